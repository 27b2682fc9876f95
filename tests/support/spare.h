/* SPDX-License-Identifier: MIT */
/* Stories with two receivers that each have a pulse. */
#ifndef TESTS_SUPPORT_SPARE_H
#define TESTS_SUPPORT_SPARE_H

#include "tests/support/story.h"

#define SPARE_LATE_NS 3000

enum loss {
	LOSS_FIX,
	LOSS_PORT,
	LOSS_PULSE,
	LOSS_POWER,
	LOSSES
};

struct story *story_of_two(const char *first, const char *spare, bool polled);
void story_lose(struct story *receiver, enum loss loss, bool lost);

/* Each shot since that second was locked, unflagged, and no wider than this. */
void assert_locked(const struct story *story, int64_t from, int64_t widest_ns);
/* A last test, of all the shots that assert_locked() has seen. */
void of_those_shots_99_percent_were_inside_their_bounds(void **state);

#endif
