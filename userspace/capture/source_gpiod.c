// SPDX-License-Identifier: MIT
/* Edges from the kernel's GPIO character device, where there is no module. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "capture/gpio_inputs.h"

struct gpiod_source {
	struct source source;
	struct gpio_inputs inputs;
};

static void close_gpiod(struct source *source)
{
	struct gpiod_source *gpiod = (struct gpiod_source *)source;

	gpio_inputs_close(&gpiod->inputs);
	if (source->fd >= 0)
		close(source->fd);
	free(gpiod);
}

static int set_up(struct gpiod_source *gpiod, const struct config *config,
		  struct error *err)
{
	struct source *source = &gpiod->source;

	source->fd = epoll_create1(EPOLL_CLOEXEC);
	if (source->fd < 0)
		return error_set(err, "cannot wait for pins: %s",
				 strerror(errno));
	if (gpio_inputs_open(&gpiod->inputs, true, config, source, err))
		return -1;
	if (!source->inputs)
		return error_set(
			err,
			"source = gpiod has no pins; set pin in [pps] and in [shot0]");
	source->instance = source_instance();
	snprintf(source->description, sizeof(source->description),
		 "%s, through libgpiod %s",
		 config_text(config, "capture", "chip"),
		 gpio_library_version());
	return 0;
}

static struct source *open_gpiod(const struct config *config, struct error *err)
{
	struct gpiod_source *gpiod = xalloc(sizeof(*gpiod));

	if (!set_up(gpiod, config, err))
		return &gpiod->source;
	close_gpiod(&gpiod->source);
	return NULL;
}

static int read_gpiod(struct source *source, struct captured *edges,
		      struct error *err)
{
	struct gpiod_source *gpiod = (struct gpiod_source *)source;
	int count = gpio_inputs_read(&gpiod->inputs, edges, err);

	if (count > 0)
		captured_sort(edges, count);
	return count;
}

const struct source_kind source_gpiod = {
	.name = "gpiod",
	.open = open_gpiod,
	.close = close_gpiod,
	.read = read_gpiod,
};
