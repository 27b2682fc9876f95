// SPDX-License-Identifier: MIT
#include "tests/support/spare.h"

struct story *story_of_two(const char *first, const char *spare, bool polled)
{
	struct story *story = story_begin(first, NOON);

	story->board->kind = BOARD_PI4_REAL;
	story->polled = polled;
	story->shot_every_ns = 500 * NS_PER_MS;
	story_add(story, PORT_GPS2, spare)->late_ns = SPARE_LATE_NS;
	return story;
}

void story_lose(struct story *receiver, enum loss loss, bool lost)
{
	receiver->receiver.no_fix = lost && loss == LOSS_FIX;
	receiver->silent = lost && loss == LOSS_POWER;
	receiver->no_pulse = lost && (loss == LOSS_PULSE || loss == LOSS_POWER);
	if (loss == LOSS_PORT)
		story_port(receiver, 500 * NS_PER_MS, !lost);
}

static int64_t fired, outside;

void assert_locked(const struct story *story, int64_t from, int64_t widest_ns)
{
	struct score s = story_score(story, from, story->second - 1);

	assert_int_equal(s.first.locked, s.fired);
	assert_int_equal(s.first.suspect + s.best.suspect, 0);
	fired += s.fired;
	outside += MAX(s.first.outside, s.best.outside);
	/* A short story may meet more late interrupts than its share. */
	assert_in_range(MAX(s.first.outside, s.best.outside), 0,
			s.fired / 50 + 2);
	assert_in_range(s.best.widest_ns, 1, widest_ns);
}

void of_those_shots_99_percent_were_inside_their_bounds(void **state UNUSED)
{
	assert_true(fired > 10000);
	assert_in_range(outside, 0, fired / 100);
}
