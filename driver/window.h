/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The window in which a spin waits at a pin for its pulse. Two windows that
 * overlap, or nearly, share a spin and take turns to read.
 *
 * While a window is open and the pin has been read, its input's low_ns is not
 * 0. Whatever else the spin does then makes the stamp coarser. All of it is
 * called under the shared lock.
 */
#ifndef SHOTCLOCK_WINDOW_H
#define SHOTCLOCK_WINDOW_H

#include "spin.h"
#include "train.h"

struct shotclock_input;

/**
 * struct shotclock_window - the polling of one pulse; starts as zeros
 * @in: its input
 * @spinner: the owner may set its heed()
 * @train: the owner gives it the edges
 * @other: the other pulse's window, or NULL; set by the owner
 * @shared: an output has an edge coming; set by the owner
 * @rest: pulses to let by before the next try; the owner counts it down
 * @polled: windows that ended with a stamp
 * @missed: windows that ended without
 */
struct shotclock_window {
	struct shotclock_input *in;
	struct shotclock_spinner spinner;
	struct shotclock_train train;
	struct shotclock_window *other;
	bool shared;
	u32 rest;
	u64 polled;
	u64 missed;
	/* private: */
	struct shotclock_spin *spin;
	s64 close_ns;
	u32 round_ns; /* from one read to the next */
	u32 first_ns; /* the same for a window's first, which may wake a bus */
	u32 reads; /* in this window */
	u32 dither;
	u32 failures; /* rises with missed windows and falls with stamps */
};

void shotclock_window_init(struct shotclock_window *window,
			   struct shotclock_spin *spin,
			   struct shotclock_input *in);
/* For the train's next pulse. */
void shotclock_window_plan(struct shotclock_window *window);
void shotclock_window_cancel(struct shotclock_window *window);
/* Closes it, and counts a failure. */
void shotclock_window_miss(struct shotclock_window *window);
/* How long before the pulse its spin starts; 0 before the first pulse. */
u32 shotclock_window_lead_ns(const struct shotclock_window *window);

#endif
