// SPDX-License-Identifier: MIT
/* Two pulses that differ: each is a check on the other. */
#include <stdlib.h>

#include "tests/support/spare.h"

TEST(a_slow_pull_on_either_is_caught_and_the_bounds_hold)
{
	for (int i = 0; i < 16; i++) {
		struct story *story = story_of_two("tsip", "nmea", i % 2);
		struct story *pulled = i / 2 % 2 ? story : story->spare;
		int64_t rate = (int64_t[]){ 10, -50, 200, -600 }[i / 4];

		story_run(story, 400);
		pulled->drift_ns = rate;
		story_run(story, 40 * NS_PER_US / llabs(rate));
		assert_true(story_active(story, "pulses-apart"));
		story_run(story, 1000);
		/* With the other gone, the pull can only be foreseen. */
		story_lose(pulled == story ? story->spare : story, LOSS_POWER,
			   true);
		story_run(story, 600);
		assert_locked(story, 400, 10 * NS_PER_MS);
		story_end(story);
	}
}

TEST(chrony_gets_nothing_from_pulses_that_have_drifted_far_apart)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story_run(story, 400);
	story->drift_ns = 200;
	story_run(story, 2000);
	assert_in_range(story->worst_sample_ns, 0, 101 * NS_PER_US);
	story_end(story);
}

TEST(a_pulse_that_jumps_or_races_is_left_out_until_it_is_back)
{
	for (int i = 0; i < 8; i++) {
		struct story *story = story_of_two("tsip", "nmea", i % 2);
		struct story *bad = i / 2 % 2 ? story : story->spare;
		int64_t was_ns = bad->late_ns;

		story_run(story, 400);
		bad->late_ns += i < 4 ? 80 * NS_PER_US : 0;
		bad->drift_ns = i < 4 ? 0 : 5000;
		story_run(story, 30);
		bad->drift_ns = 0;
		story_run(story, 6000);
		assert_contains(story_cause(story, "pulses-apart"),
				bad == story ? "pulse of gps has" :
					       "pulse of gps2 has");
		assert_locked(story, 410, 50 * NS_PER_US);
		bad->late_ns = was_ns;
		story_run(story, 5000);
		assert_int_equal(core_alarms(story->core)->count, 0);
		assert_false(core_spare(story->core).in_use);
		story_end(story);
	}
}

TEST(a_pulse_that_moved_while_the_other_was_away_widens_the_shots_since)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story_run(story, 400);
	story_lose(story->spare, LOSS_POWER, true);
	story->drift_ns = 200;
	story_run(story, 500);
	story->drift_ns = 0;
	story_lose(story->spare, LOSS_POWER, false);
	story_run(story, 60);
	assert_true(story_active(story, "pulses-apart"));
	assert_in_range(story_score(story, 400, 959).best.outside, 0, 5);
	story_end(story);
}

TEST(an_offset_from_the_start_is_the_wirings_only_if_it_is_small)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story->spare->late_ns = 60 * NS_PER_US;
	story_run(story, 300);
	assert_contains(story_cause(story, "pulses-offset"), "later");
	assert_locked(story, 60, 50 * NS_PER_US);
	story_end(story);

	story = story_of_two("tsip", "nmea", true);
	story->late_ns = 2 * NS_PER_MS;
	story_run(story, 300);
	assert_contains(story_cause(story, "pulses-apart"), "delay in [pps]");
	assert_in_range(story_score(story, 0, 299).best.outside, 0, 3);
	story->settings.receivers[0].pulse_delay_ns = 2 * NS_PER_MS;
	core_configure(story->core, &story->settings);
	story_run(story, 300);
	assert_false(story_active(story, "pulses-apart"));
	assert_locked(story, 400, 50 * NS_PER_US);
	story_end(story);
}

TEST(a_pull_from_the_start_is_not_taken_for_the_wiring)
{
	struct story *story = story_of_two("tsip", "nmea", false);

	story->spare->late_ns = 0;
	story->drift_ns = 800;
	story_run(story, 900);
	assert_in_range(story_score(story, 100, 899).best.outside, 0, 8);
	story_end(story);
}

TEST(chrony_is_not_fed_a_drift_that_can_no_longer_be_measured)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story_run(story, 400);
	story->spare->drift_ns = 200;
	story_run(story, 300);
	story_lose(story, LOSS_POWER, true);
	story_run(story, 2000);
	assert_in_range(story->worst_sample_ns, 0, 100 * NS_PER_US);
	story_end(story);
}

TEST(pulses_are_compared_even_if_one_is_named_a_second_later)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story_run(story, 100);
	for (int i = 0; i < 130; i++) {
		story->spare->delay_ns += 10 * NS_PER_MS;
		story_run(story, 1);
	}
	story->drift_ns = 100;
	story_run(story, 600);
	assert_true(story_active(story, "pulses-apart"));
	assert_locked(story, 100, 100 * NS_PER_US);
	story_end(story);
}

TEST(the_wrong_edge_of_either_pulse_flags_the_shots)
{
	for (int i = 0; i < 6; i++) {
		struct story *story = story_of_two("tsip", "nmea", false);
		struct story *bad = i % 2 ? story : story->spare;
		struct score s;

		story->spare->late_ns = 0;
		story->settings.receivers[!(i % 2)].check_edge = false;
		bad->wrong_edge = true;
		bad->width_ns = (int64_t[]){ 100, 200, 500 }[i / 2] * NS_PER_MS;
		story_run(story, 200);
		assert_true(story_active(story, "pulses-apart"));
		story_lose(story, LOSS_POWER, true);
		story_run(story, 200);
		s = story_score(story, 0, 399);
		assert_int_equal(s.best.suspect, s.fired);
		assert_int_equal(story->samples, 0);
		story_end(story);
	}
}

TEST(a_pulse_that_is_out_of_phase_for_a_while_leaves_no_lasting_doubt)
{
	for (int i = 0; i < 36; i++) {
		struct story *story = story_of_two("tsip", "nmea", false);
		struct story *bad = i % 2 ? story : story->spare;
		bool at_start = i / 2 % 2;

		story->spare->late_ns = 0;
		story_run(story, at_start ? 0 : 200);
		bad->receiver.no_fix = at_start;
		bad->late_ns = (50 + 100 * (i / 4)) * NS_PER_MS;
		story_run(story, 30);
		bad->receiver.no_fix = false;
		story_run(story, 1);
		bad->late_ns = 0;
		story_run(story, 1200);
		assert_false(story_active(story, "label-doubt"));
		assert_false(story_active(story, "label-outvoted"));
		assert_int_equal(
			story_score(story, 0, story->second).best.wrong, 0);
		assert_locked(story, 1000, NS_PER_S);
		story_end(story);
	}
}

TEST(a_spare_that_has_jumped_may_jump_back_unseen)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story_run(story, 200);
	story->spare->late_ns += 80 * NS_PER_US;
	story_run(story, 200);
	story_lose(story, LOSS_POWER, true);
	story_run(story, 200);
	story->spare->late_ns = SPARE_LATE_NS;
	story_run(story, 600);
	assert_promises_kept(story);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_slow_pull_on_either_is_caught_and_the_bounds_hold),
		cmocka_unit_test(
			chrony_gets_nothing_from_pulses_that_have_drifted_far_apart),
		cmocka_unit_test(
			a_pulse_that_jumps_or_races_is_left_out_until_it_is_back),
		cmocka_unit_test(
			a_pulse_that_moved_while_the_other_was_away_widens_the_shots_since),
		cmocka_unit_test(
			an_offset_from_the_start_is_the_wirings_only_if_it_is_small),
		cmocka_unit_test(
			a_pull_from_the_start_is_not_taken_for_the_wiring),
		cmocka_unit_test(
			chrony_is_not_fed_a_drift_that_can_no_longer_be_measured),
		cmocka_unit_test(
			pulses_are_compared_even_if_one_is_named_a_second_later),
		cmocka_unit_test(
			the_wrong_edge_of_either_pulse_flags_the_shots),
		cmocka_unit_test(
			a_pulse_that_is_out_of_phase_for_a_while_leaves_no_lasting_doubt),
		cmocka_unit_test(a_spare_that_has_jumped_may_jump_back_unseen),
		cmocka_unit_test(
			of_those_shots_99_percent_were_inside_their_bounds),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
