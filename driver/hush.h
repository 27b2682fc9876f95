/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps one pulse's interrupt out of the way while the other pulse measures the
 * latency. Else the controller would always serve the same pin first, and early
 * if the other had raised the interrupt.
 *
 * Some controllers latch nothing while masked, so the pin is read afterwards.
 * All of it is called under the shared lock.
 */
#ifndef SHOTCLOCK_HUSH_H
#define SHOTCLOCK_HUSH_H

#include "spin.h"

/* The longest hush that may be planned after the pulse is due. */
#define SHOTCLOCK_MAX_HUSH_NS 400000

struct shotclock_edge;
struct shotclock_input;

/* Private. */
struct shotclock_hush {
	struct shotclock_spin *spin;
	struct shotclock_spinner spinner;
	struct shotclock_input *in;
	s64 end_ns; /* at the latest */
	s64 low_ns; /* when it last began, with the pin low */
	s64 held_until_ns; /* it may have delayed a stamp up to then */
	bool begun;
	bool masked;
};

/* @hush starts as zeros. */
void shotclock_hush_init(struct shotclock_hush *hush,
			 struct shotclock_spin *spin,
			 struct shotclock_input *in);
/* Whether it would mask the input. A narrow pulse could be lost that way. */
bool shotclock_hush_masks(const struct shotclock_hush *hush);
void shotclock_hush_plan(struct shotclock_hush *hush, s64 begin_ns, s64 end_ns);
/* Drops a hush that has not begun. False if it has. */
bool shotclock_hush_cancel(struct shotclock_hush *hush);
/* Drops or ends it, and accepts the pulse if that came in the meantime. */
void shotclock_hush_end(struct shotclock_hush *hush);
/* Flags an assert edge that a hush may have delayed, and says if it did so. */
bool shotclock_hush_flag(struct shotclock_hush *hush,
			 struct shotclock_edge *edge);

#endif
