// SPDX-License-Identifier: MIT
/* Holdover, hindsight, and what the host does to us. */
#include "tests/support/story.h"

TEST(a_pulse_that_drifts_with_no_fix_is_not_used)
{
	EACH(name, EVERY_RECEIVER) {
		struct story *story = story_begin(*name, NOON);
		struct score score;
		int64_t samples;

		story_run(story, 600);
		story->receiver.no_fix = true;
		story->drift_ns = 1000;
		/* A TM-4 says so only every third second. */
		story_run(story, 4);
		samples = story->samples;
		story_run(story, 896);
		assert_int_equal(story->samples, samples);
		assert_true(story_active(story, "no-fix"));
		story->receiver.no_fix = false;
		story->drift_ns = story->late_ns = 0;
		story_run(story, 120);
		score = story_score(story, 604, 1500);
		assert_int_equal(score.first.holdover, score.fired);
		assert_promises_kept(story);
		story_end(story);
	}
}

TEST(shots_in_an_outage_are_revised_from_both_sides)
{
	EACH(name, "tsip", "tm4") {
		for (int64_t gap_s = 900; gap_s <= 7200; gap_s *= 8) {
			struct story *story = story_begin(*name, NOON);
			struct score score;

			story_run(story, 600);
			story->silent = story->no_pulse = true;
			story_run(story, gap_s);
			assert_true(story_active(story, "no-pulse"));
			assert_true(story_active(story, "no-messages"));
			story->silent = story->no_pulse = false;
			story_run(story, 60);
			score = story_score(story, 605, 600 + gap_s);
			assert_int_equal(score.first.holdover, score.fired);
			assert_true(score.best.widest_ns <
				    score.first.widest_ns / 2);
			assert_true(score.best.worst_ns < score.first.worst_ns);
			assert_promises_kept(story);
			assert_int_equal(core_alarms(story->core)->count, 0);
			assert_int_equal(story->alarms.count, 4);
			story_end(story);
		}
	}
}

TEST(shots_before_the_first_fix_are_unsynced_and_then_revised)
{
	EACH(name, EVERY_RECEIVER) {
		struct story *story = story_begin(*name, NOON);
		struct score score;

		story->receiver.no_fix = story->no_pulse = true;
		story_run(story, 300);
		story->receiver.no_fix = story->no_pulse = false;
		story_run(story, 60);
		score = story_score(story, 0, 300);
		assert_int_equal(score.first.unsynced, score.fired);
		assert_int_equal(score.best.holdover, score.fired);
		assert_true(score.best.worst_ns < NS_PER_MS);
		assert_promises_kept(story);
		story_end(story);
	}
}

TEST(shots_are_right_while_the_system_clock_is_in_1970)
{
	struct story *story = story_begin("tsip", NOON);

	story->system_offset_ns = 0;
	story_run(story, 60);
	assert_promises_kept(story);
	assert_true(story->last_sample.offset_ns >
		    57 * 365 * S_PER_DAY * NS_PER_S);
	story_end(story);
}

TEST(no_sample_from_before_a_step_is_sent_after_it)
{
	struct story *story = story_begin("tsip", NOON);
	int64_t samples;

	story->delay_ns = 400 * NS_PER_MS;
	story_run(story, 60);
	samples = story->samples;
	story_step_clock(story, 100 * NS_PER_MS, -3600 * NS_PER_S);
	story_shot(story, 200 * NS_PER_MS, 1);
	story_run(story, 1);
	assert_int_equal(story->samples, samples);
	story_run(story, 20);
	assert_int_equal(story->samples, samples + 20);
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_port_that_is_pulled_in_mid_packet_gives_one_alarm)
{
	EACH(name, EVERY_RECEIVER) {
		struct story *story = story_begin(*name, NOON);

		story_run(story, 60);
		story_port(story, 70 * NS_PER_MS, false);
		story_port(story, 20 * NS_PER_S + 40 * NS_PER_MS, true);
		story_run(story, 80);
		assert_promises_kept(story);
		assert_int_equal(story_raised(story, "port-down"), 1);
		assert_int_equal(story->alarms.count, 2);
		story_end(story);
	}
}

TEST(reads_may_be_split_at_any_byte)
{
	EACH(name, EVERY_RECEIVER) {
		for (size_t size = 1; size < 64; size += 1 + size / 2) {
			/* The 16th, at 16:16:16, is full of DLE bytes. */
			struct story *story =
				story_begin(*name, "2027-03-16T16:16:00Z");

			story->read_bytes = size;
			story_run(story, 40);
			assert_promises_kept(story);
			assert_int_equal(
				core_receiver(story->core, 0).counts.corrupt,
				0);
			story_end(story);
		}
	}
}

TEST(a_new_daemon_tags_what_waited_for_it)
{
	EACH(name, "tsip", "tm4", "nmea", "irig") {
		for (int64_t away_s = 1; away_s < 1000; away_s *= 5) {
			struct story *story = story_begin(*name, NOON);

			story->polled = true;
			story_run(story, 300);
			story_stop_daemon(story);
			story_run(story, away_s);
			story_start_daemon(story);
			story_run(story, 60);
			assert_promises_kept(story);
			assert_int_equal(
				story_score(story, 300, 999).first.unsynced, 0);
			assert_true(story_score(story, 300, 999).best.worst_ns <
				    100 * NS_PER_US);
			story_end(story);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_pulse_that_drifts_with_no_fix_is_not_used),
		cmocka_unit_test(
			shots_in_an_outage_are_revised_from_both_sides),
		cmocka_unit_test(
			shots_before_the_first_fix_are_unsynced_and_then_revised),
		cmocka_unit_test(
			shots_are_right_while_the_system_clock_is_in_1970),
		cmocka_unit_test(no_sample_from_before_a_step_is_sent_after_it),
		cmocka_unit_test(
			a_port_that_is_pulled_in_mid_packet_gives_one_alarm),
		cmocka_unit_test(reads_may_be_split_at_any_byte),
		cmocka_unit_test(a_new_daemon_tags_what_waited_for_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
