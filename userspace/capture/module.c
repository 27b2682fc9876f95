// SPDX-License-Identifier: MIT
#include "capture/module.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const char *remedy(int code)
{
	switch (code) {
	case ENOENT:
	case ENODEV:
	case ENXIO:
		return access("/sys/module/shotclock", F_OK) ?
			       "the module is not loaded; enable its overlay, or run `modprobe shotclock chip=LABEL pps=PIN shots=PIN`" :
			       "the module is loaded but has no pins; `dmesg` says why";
	case EACCES:
	case EPERM:
		return "permission denied; run as root, or as the user that the udev rule names";
	case EBUSY:
		return "another shotclockd has it; stop that one first";
	default:
		return strerror(code);
	}
}

struct module *module_open(bool to_write, struct error *err)
{
	int fd = open(MODULE_DEVICE,
		      (to_write ? O_RDWR : O_RDONLY) | O_NONBLOCK | O_CLOEXEC);
	struct shotclock_info info = { 0 };
	struct module *module;
	int code = EPROTO;

	if (fd < 0 || ioctl(fd, SHOTCLOCK_GET_INFO, &info)) {
		code = errno;
		error_set(err, "%s: %s", MODULE_DEVICE, remedy(code));
	} else if (info.abi != SHOTCLOCK_ABI_VERSION) {
		error_set(
			err,
			"%s: the module has interface %u and this program %d; load the module of this release",
			MODULE_DEVICE, info.abi, SHOTCLOCK_ABI_VERSION);
	} else {
		/* It fails if there is no pps2, as on an older module. */
		if (to_write)
			ioctl(fd, SHOTCLOCK_READ_PPS2);
		module = xalloc(sizeof(*module));
		module->fd = fd;
		module->instance = (int64_t)info.instance;
		return module;
	}
	if (fd >= 0)
		close(fd);
	errno = code;
	return NULL;
}

void module_close(struct module *module)
{
	if (module)
		close(module->fd);
	free(module);
}

int module_info(const struct module *module, struct shotclock_info *info)
{
	return ioctl(module->fd, SHOTCLOCK_GET_INFO, info);
}

int module_state(const struct module *module, struct module_state *state)
{
	if (ioctl(module->fd, SHOTCLOCK_GET_PPS2, &state->pps2))
		state->pps2 = (struct shotclock_pulse_info){ 0 };
	return module_info(module, &state->info);
}

const struct shotclock_input_info *
module_input(const struct module_state *state, int input)
{
	return input == SHOTCLOCK_INPUT_PPS2 ? &state->pps2.input :
					       &state->info.inputs[input];
}

int module_publish(struct module *module, const struct shotclock_record *record)
{
	return write(module->fd, record, sizeof(*record)) < 0 ? -1 : 0;
}

static int set(struct module *module, unsigned long request, int input,
	       uint64_t value)
{
	struct shotclock_input_value argument = { input, 0, value };

	return ioctl(module->fd, request, &argument);
}

int module_release(struct module *module, int input, uint64_t number)
{
	return set(module, SHOTCLOCK_RELEASE, input, number);
}

int module_set_guard(struct module *module, int input, int64_t guard_ns)
{
	return set(module, SHOTCLOCK_SET_GUARD, input, guard_ns);
}
