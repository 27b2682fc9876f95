/* SPDX-License-Identifier: MIT */
/* What story.c and stage.c share. */
#ifndef TESTS_SUPPORT_STAGE_H
#define TESTS_SUPPORT_STAGE_H

#include "config/core_setup.h"
#include "tests/support/story.h"

#define BOOT_NS (100 * NS_PER_S)
#define OFFSETS_KEPT 16
#define READ_MAX 64

struct happening {
	int64_t at_ns, order; /* from the start */
	struct input input;
	int64_t step_ns; /* of the system clock */
	uint8_t bytes[READ_MAX];
};

struct stage {
	struct tai_time start;
	struct core_setup setup;
	struct happening *coming;
	size_t count;
	int64_t order, next_shot_ns;
	int64_t uart_free_ns[PORT_COUNT], read_ns[PORT_COUNT];
	int64_t served_ns; /* when the first pulse's interrupt was stamped */
	struct raw_time now;
	bool port_down[PORT_COUNT];
	int64_t told_offset_ns, offsets_ns[OFFSETS_KEPT];
	int64_t edges[SHOTCLOCK_SHOT_INPUTS];
	struct queue waiting; /* edges, while the daemon is away */
	struct handover handover;
};

static inline struct raw_time raw_at(const struct story *story, int64_t ns)
{
	return (struct raw_time){ BOOT_NS + ns +
				  board_gain_ns(story->board, ns) };
}

/* Adds all that happens by itself in the second that is run next. */
void stage_plan_second(struct story *story);

#endif
