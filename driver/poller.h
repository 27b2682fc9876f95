/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Polled capture. A pulse is predictable, so we wait for it at the pin, and its
 * stamp is free of the interrupt's latency. Some pulses are left to the
 * interrupt, to measure that latency. This part decides which, for pps and
 * pps2.
 */
#ifndef SHOTCLOCK_POLLER_H
#define SHOTCLOCK_POLLER_H

#include <linux/types.h>

struct shotclock_inputs;
struct shotclock_instance;
struct shotclock_poller;
struct shotclock_pulse_info;
struct shotclock_spin;

/*
 * It stays idle unless it is @wanted and a pulse's input can be polled. The
 * inputs must have their interrupts already.
 */
struct shotclock_poller *
shotclock_poller_create(struct shotclock_instance *inst,
			struct shotclock_inputs *inputs,
			struct shotclock_spin *spin, bool wanted);
/*
 * Fills in the members of @info that tell of polling, for the @input pps or
 * pps2. Under the shared lock.
 */
void shotclock_poller_describe(const struct shotclock_poller *poller,
			       unsigned int input,
			       struct shotclock_pulse_info *info);

#endif
