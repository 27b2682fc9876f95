/* SPDX-License-Identifier: MIT */
/* The daemon's hold on /dev/shotclock. */
#ifndef CAPTURE_MODULE_H
#define CAPTURE_MODULE_H

#include "uapi/shotclock.h"
#include "util/util.h"

#define MODULE_DEVICE "/dev/shotclock"
#define STREAM_DEVICE "/dev/shotevents"

struct module {
	int fd; /* does not block */
	int64_t instance;
};

struct module_state {
	struct shotclock_info info;
	struct shotclock_pulse_info pps2; /* zeros from a module without it */
};

/* For any input below SHOTCLOCK_ALL_INPUTS. */
const struct shotclock_input_info *
module_input(const struct module_state *state, int input);

/* Only one at a time can be open @to_write. NULL, with errno, on failure. */
struct module *module_open(bool to_write, struct error *err);
/* @module may be NULL. */
void module_close(struct module *module);

/* Each returns 0, or -1 with errno; ENODEV once the device is unbound. */
int module_info(const struct module *module, struct shotclock_info *info);
int module_state(const struct module *module, struct module_state *state);
int module_publish(struct module *module,
		   const struct shotclock_record *record);
int module_release(struct module *module, int input, uint64_t number);
int module_set_guard(struct module *module, int input, int64_t guard_ns);

#endif
