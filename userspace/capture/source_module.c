// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "capture/source.h"

static struct source *open_module(const struct config *config UNUSED,
				  struct error *err)
{
	struct module *module = module_open(true, err);
	struct module_state state = { 0 };
	struct source *source;

	if (!module)
		return NULL;
	source = xalloc(sizeof(*source));
	source->module = module;
	source->fd = module->fd;
	source->instance = module->instance;
	module_state(module, &state);
	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
		if (module_input(&state, i)->flags & SHOTCLOCK_INPUT_PRESENT)
			source->inputs |= 1U << i;
	snprintf(source->description, sizeof(source->description),
		 "the module");
	return source;
}

static void close_module(struct source *source)
{
	module_close(source->module);
	free(source);
}

static int read_module(struct source *source, struct captured *edges,
		       struct error *err)
{
	struct shotclock_edge got[SOURCE_READ_MAX];
	ssize_t size = read(source->fd, got, sizeof(got));
	int count = (int)(size / (ssize_t)sizeof(got[0]));

	if (size < 0 && (errno == EAGAIN || errno == EINTR))
		return 0;
	if (size < 0)
		return error_set(
			err, "%s: %s", MODULE_DEVICE,
			errno == ENODEV ?
				"the module was unbound from its pins" :
				strerror(errno));
	for (int i = 0; i < count; i++)
		edges[i] = (struct captured){
			.edge = { .input = got[i].input,
				  .flags = got[i].flags,
				  .stamp = { got[i].raw_ns },
				  .spread_ns = got[i].spread_ns,
				  .number = (int64_t)got[i].number },
			.real_ns = got[i].real_ns,
		};
	return count;
}

const struct source_kind source_module = {
	.name = "module",
	.open = open_module,
	.close = close_module,
	.read = read_module,
};
