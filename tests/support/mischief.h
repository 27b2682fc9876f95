/* SPDX-License-Identifier: MIT */
/* Faults from the field, mixed at random into a story. */
#ifndef TESTS_SUPPORT_MISCHIEF_H
#define TESTS_SUPPORT_MISCHIEF_H

#include "tests/support/story.h"

/*
 * Runs the story for so long, with a new fault every @mean_gap_s on average,
 * and then until all is well again. Returns how many faults there were.
 * Documentation/seconds.md lists the faults that are left out, because one
 * receiver cannot reveal them. With @lies the receiver also gives false time,
 * from the start too, though for less time than it tells the truth.
 */
int64_t run_with_mischief(struct story *story, int64_t seconds,
			  int64_t mean_gap_s, bool lies);

/*
 * The same for a story with several sources. Each has its own faults, and one
 * at a time also commits those that are left out above, to the very end.
 */
int64_t run_with_deceit(struct story *story, int64_t seconds,
			int64_t mean_gap_s);

/* For deceit.c. */
struct mischief;

/* Of one receiver of the @whole story, which may be that itself. */
struct mischief *mischief_create(struct story *story, struct story *whole);
/* Perhaps begins a fault. Returns when it will end, or 0. */
int64_t mischief_begin(struct mischief *mischief, int64_t mean_gap_s);
/* Sets the receiver up for the second that is run next. */
void mischief_before(struct mischief *mischief);
void mischief_after(struct mischief *mischief);
/* A second or a few, a leap table's worth, a time zone, a day, or years. */
int mischief_any_offset_s(struct story *story);

/* The longest that a doubtful UTC offset is waited out, and a little more. */
#define MISCHIEF_RECOVERY_S 1000

#endif
