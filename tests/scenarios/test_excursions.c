// SPDX-License-Identifier: MIT
/* A pulse that goes where no crystal could: steps, and pulls. */
#include <stdlib.h>

#include "tests/support/story.h"

static struct story *locked(bool polled, uint64_t seed)
{
	struct story *story = story_begin("nmea", NOON);

	story->board->kind = BOARD_PI4_REAL;
	story->seed = story->board->seed = seed;
	story->polled = polled;
	story->shot_every_ns = 500 * NS_PER_MS;
	story->read_bytes = 64;
	story_run(story, 400);
	return story;
}

static void jam(struct story *story, int64_t seconds)
{
	story->silent = story->no_pulse = true;
	story_run(story, seconds);
	story->silent = story->no_pulse = false;
}

/* From that second on, but for the odd late interrupt. */
static void assert_bounded_or_flagged(const struct story *story, int64_t from)
{
	struct score score = story_score(story, from, story->second - 1);

	assert_int_equal(score.lost + score.best.unsynced, 0);
	assert_in_range(score.best.outside, 0, score.fired / 100 + 1);
}

static void assert_recovered(struct story *story)
{
	int64_t samples = story->samples;
	struct score score;

	story->worst_sample_ns = 0;
	story_run(story, 30);
	score = story_score(story, story->second - 30, story->second - 1);
	assert_int_equal(story->samples, samples + 30);
	assert_true(story->worst_sample_ns < 10 * NS_PER_US);
	assert_int_equal(score.first.locked, score.fired);
	assert_true(score.first.widest_ns < 40 * NS_PER_US);
	assert_int_equal(story_score(story, 0, story->second).best.suspect, 0);
	assert_false(story_active(story, "pulse-pulled"));
	assert_false(story_active(story, "pulse-step"));
}

TEST(a_step_is_told_from_a_crystal_that_is_warming)
{
	for (int i = 0; i < 8; i++) {
		struct story *story = locked(i % 2, i);

		story->board->loaded = true;
		story_run(story, 1 + 9 * (i / 2));
		story->late_ns = i % 4 < 2 ? 20000 : -20000;
		story_run(story, 200);
		assert_int_equal(story_raised(story, "pulse-step"), 1);
		assert_int_equal(story->alarms.count, 1);
		assert_bounded_or_flagged(story, 390);
		story->late_ns = 0;
		story_run(story, 40);
		assert_recovered(story);
		story_end(story);
	}
}

TEST(a_step_across_a_short_outage_is_not_believed)
{
	static const int64_t cases[][2] = {
		{ 3, 15000 },	  { 10, 20000 },    { 10, -400000 },
		{ 30, 60000 },	  { 60, 200000 },   { 60, -5000000 },
		{ 300, 3000000 }, { 10, 25000000 }, { 1200, 20000000 },
	};

	for (size_t i = 0; i < 2 * ARRAY_SIZE(cases); i++) {
		struct story *story = locked(i % 2, i);

		jam(story, cases[i / 2][0]);
		story->late_ns = cases[i / 2][1];
		story_run(story, 200);
		assert_true(story_active(story, "pulse-step"));
		assert_int_equal(story_raised(story, "pulse-pulled"), 0);
		assert_bounded_or_flagged(story, 390);
		story->late_ns = 0;
		story_run(story, 60);
		assert_recovered(story);
		story_end(story);
	}
}

TEST(a_pulled_pulse_is_refused_until_it_is_back)
{
	static const int64_t pulls_ns[] = { 2000, -3000, 20000, -20000,
					    150000 };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(pulls_ns); i++) {
		struct story *story = locked(i % 2, i);
		int64_t samples;

		story->worst_sample_ns = 0;
		story->drift_ns = pulls_ns[i / 2];
		story_run(story, 20);
		samples = story->samples;
		story_run(story, 280);
		assert_true(story_active(story, "pulse-pulled"));
		assert_int_equal(story->samples, samples);
		assert_true(story->worst_sample_ns < 15 * NS_PER_US);
		assert_int_equal(story_score(story, 405, 699).best.suspect,
				 story_score(story, 405, 699).fired);
		assert_bounded_or_flagged(story, 390);
		/* Dragged back is still dragged. */
		story->drift_ns = -story->drift_ns;
		story_run(story, 150);
		assert_int_equal(story->samples, samples);
		story->drift_ns = story->late_ns = 0;
		story_run(story, 80);
		assert_recovered(story);
		assert_bounded_or_flagged(story, 390);
		assert_int_equal(story_raised(story, "pulse-pulled"), 1);
		story_end(story);
	}
}

TEST(a_pull_that_ends_somewhere_else_is_a_step)
{
	struct story *story = locked(true, 1);

	story->drift_ns = 20000;
	story_run(story, 100);
	story_stop_daemon(story);
	story_run(story, 20);
	story_start_daemon(story);
	jam(story, 30);
	story_run(story, 150);
	assert_true(story_active(story, "pulse-pulled"));
	story->drift_ns = 0;
	story_run(story, 4000);
	assert_false(story_active(story, "pulse-pulled"));
	assert_contains(story_cause(story, "pulse-step"), " ms");
	assert_bounded_or_flagged(story, 390);
	story_end(story);
}

TEST(a_pull_that_begins_in_an_outage_is_refused)
{
	for (int64_t gap_s = 4; gap_s < 2000; gap_s *= 4) {
		struct story *story = locked(gap_s == 16, gap_s);
		int64_t samples;

		jam(story, gap_s);
		story->worst_sample_ns = 0;
		story->drift_ns = 20000;
		story_run(story, 10);
		samples = story->samples;
		story_run(story, 90);
		assert_true(story_active(story, "pulse-pulled"));
		assert_int_equal(story->samples, samples);
		/* The first few pulses after an outage show no pull. */
		assert_true(story->worst_sample_ns < 100 * NS_PER_US);
		assert_bounded_or_flagged(story, 390);
		story_end(story);
	}
}

TEST(a_pull_that_creeps_up_takes_back_the_shots_since_it_began)
{
	/* ns a second, each second. */
	for (int64_t growth = 20; growth < 2000; growth *= 3) {
		struct story *story = locked(growth == 60, growth);

		while (story->drift_ns < 30000) {
			story->drift_ns += growth;
			story_run(story, 1);
		}
		story_run(story, 30);
		assert_true(story_active(story, "pulse-pulled"));
		assert_bounded_or_flagged(story, 390);
		story_end(story);
	}
}

TEST(a_pulse_that_moves_past_its_messages_does_not_move_the_second)
{
	struct story *story = locked(false, 1);

	story->late_ns = 200 * NS_PER_MS;
	story_run(story, 3000);
	story->late_ns = 0;
	story_run(story, 100);
	assert_int_equal(story_raised(story, "label-jump"), 0);
	assert_false(story_active(story, "label-doubt"));
	assert_int_equal(story_score(story, 0, story->second).best.wrong, 0);
	assert_int_equal(story->wrong_samples, 0);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_step_is_told_from_a_crystal_that_is_warming),
		cmocka_unit_test(a_step_across_a_short_outage_is_not_believed),
		cmocka_unit_test(a_pulled_pulse_is_refused_until_it_is_back),
		cmocka_unit_test(a_pull_that_ends_somewhere_else_is_a_step),
		cmocka_unit_test(a_pull_that_begins_in_an_outage_is_refused),
		cmocka_unit_test(
			a_pull_that_creeps_up_takes_back_the_shots_since_it_began),
		cmocka_unit_test(
			a_pulse_that_moves_past_its_messages_does_not_move_the_second),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
