// SPDX-License-Identifier: MIT
/* A spare receiver takes over, and hands back. */
#include <stdlib.h>

#include "tests/support/spare.h"

static int count_alarms(const struct story *story)
{
	int count = 0;

	for (size_t i = 0; i < story->alarms.count; i++)
		count += ((struct alarm *)queue_at(&story->alarms, i))->active;
	return count;
}

TEST(two_healthy_receivers_raise_nothing_and_their_offset_is_measured)
{
	for (int i = 0; i < 4; i++) {
		struct story *story = story_of_two("tsip", "ubx", i % 2);

		story->bare = i == 2;
		story->hardware = i == 3;
		story->board->load_every_s = 300;
		story->spare->late_ns = i == 3 ? 0 : i % 2 ? SPARE_LATE_NS : 0;
		story_run(story, 3600);
		assert_int_equal(count_alarms(story), 0);
		assert_in_range(story->spare_samples, 0, 3);
		if (i % 2)
			assert_near(core_spare(story->core).late_ns,
				    story->spare->late_ns, 200);
		assert_locked(story, 30, 50 * NS_PER_US);
		story_end(story);
	}
}

TEST(either_receiver_can_be_lost_with_no_gap_and_no_step)
{
	int n = 0;

	EACH(name, EVERY_RECEIVER)
		for (int i = 0; i < 2 * LOSSES; i++, n++) {
			struct story *story = story_of_two(
				*name, n % 3 ? "nmea" : "tsip", true);
			struct story *lost = i < LOSSES ? story : story->spare;
			int64_t samples;

			story->bare = n % 5 == 0;
			story_run(story, 200);
			samples = story->samples;
			story->worst_sample_ns = 0;
			story_lose(lost, i % LOSSES, true);
			story_run(story, 600);
			assert_int_equal(story_active(story, "on-spare"),
					 lost == story);
			assert_int_equal(story_active(story, "no-spare"),
					 lost != story);
			story_lose(lost, i % LOSSES, false);
			story_run(story, 200);
			assert_in_range(story->samples - samples, 799, 801);
			assert_in_range(story->worst_sample_ns, 0, 500);
			assert_locked(story, 200, 50 * NS_PER_US);
			assert_int_equal(core_alarms(story->core)->count, 0);
			assert_int_equal(story_raised(story, "on-spare"),
					 lost == story);
			assert_false(story->last_sample.from_spare);
			assert_promises_kept(story);
			story_end(story);
		}
}

TEST(interrupts_alone_fail_over_too)
{
	for (int i = 0; i < 2 * LOSSES; i++) {
		struct story *story = story_of_two("nmea", "tm4", false);

		story->bare = i >= LOSSES;
		story->spare->late_ns = 0;
		story_run(story, 400);
		story_lose(story, i % LOSSES, true);
		story_run(story, 600);
		story_lose(story, i % LOSSES, false);
		story_run(story, 200);
		assert_locked(story, 400, 60 * NS_PER_US);
		assert_false(core_spare(story->core).in_use);
		assert_int_equal(story_raised(story, "pulses-apart"), 0);
		story_end(story);
	}
}

TEST(a_first_receiver_that_comes_late_is_slewed_to)
{
	struct story *story = story_of_two("tsip", "nmea", true);
	int64_t last_ns = 0;

	story_lose(story, LOSS_POWER, true);
	story_run(story, 300);
	assert_true(story_active(story, "on-spare"));
	story_lose(story, LOSS_POWER, false);
	for (int i = 0; i < 300; i++) {
		const struct pulse *sample = &story->last_sample;
		int64_t error_ns;

		story_run(story, 1);
		error_ns = sample->offset_ns + sample->smoothing_ns -
			   story_true_offset_ns(story, sample->tai);
		if (i)
			assert_near(error_ns, last_ns, 500);
		last_ns = error_ns;
	}
	assert_near(last_ns, 0, 200);
	assert_false(story_active(story, "on-spare"));
	story_end(story);
}

TEST(a_time_code_can_be_the_spare)
{
	struct story *story = story_of_two("tsip", "irig", false);

	story_run(story, 200);
	story_lose(story, LOSS_POWER, true);
	story_run(story, 200);
	assert_true(story_active(story, "on-spare"));
	assert_locked(story, 200, 60 * NS_PER_US);
	story_end(story);
}

TEST(a_fix_that_is_admitted_lost_only_late_leaves_no_trace)
{
	struct story *story = story_of_two("nmea", "tsip", true);

	story_run(story, 300);
	story->drift_ns = 400;
	story_run(story, 6);
	story_lose(story, LOSS_FIX, true);
	story_run(story, 5);
	story->worst_sample_ns = 0;
	story_run(story, 600);
	assert_in_range(story->worst_sample_ns, 0, 500);
	assert_locked(story, 300, 50 * NS_PER_US);
	story_end(story);
}

TEST(a_receiver_that_comes_and_goes_is_not_returned_to_each_time)
{
	struct story *story = story_of_two("ubx", "nmea", true);

	story_run(story, 200);
	for (int i = 0; i < 40; i++) {
		story_lose(story, LOSS_FIX, true);
		story_run(story, 10);
		story_lose(story, LOSS_FIX, false);
		story_run(story, 110);
	}
	assert_in_range(story_raised(story, "on-spare"), 1, 3);
	story_run(story, 500);
	assert_false(core_spare(story->core).in_use);
	assert_locked(story, 200, 50 * NS_PER_US);
	story_end(story);
}

TEST(a_spare_with_messages_alone_stands_in_only_for_the_port)
{
	for (enum loss loss = 0; loss < LOSSES; loss++) {
		struct story *story = story_of_two("tsip", "nmea", true);
		struct score s;

		story->spare->no_pulse = true;
		story_run(story, 200);
		assert_int_equal(count_alarms(story), 0);
		story_lose(story, loss, true);
		story_run(story, 200);
		s = story_score(story, 206, 399);
		if (loss == LOSS_PORT)
			assert_locked(story, 200, 50 * NS_PER_US);
		else
			assert_int_equal(s.first.holdover, s.fired);
		story_lose(story, loss, false);
		story_run(story, 60);
		assert_promises_kept(story);
		story_end(story);
	}
}

TEST(holdover_goes_on_from_the_receiver_that_was_lost_last)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story_run(story, 200);
	story_lose(story, LOSS_POWER, true);
	story_run(story, 3000);
	story_lose(story->spare, LOSS_POWER, true);
	story_run(story, 60);
	story_lose(story, LOSS_POWER, false);
	story_run(story, 100);
	assert_false(core_spare(story->core).in_use);
	assert_in_range(story_score(story, 200, 3350).best.widest_ns, 1,
			100 * NS_PER_US);
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_new_daemon_goes_on_with_the_spare_and_its_offset)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story_run(story, 200);
	story_lose(story, LOSS_POWER, true);
	story_run(story, 100);
	story_stop_daemon(story);
	story_run(story, 2);
	story_start_daemon(story);
	story->worst_sample_ns = 0;
	story_run(story, 100);
	assert_true(story_active(story, "on-spare"));
	assert_in_range(story->worst_sample_ns, 0, 500);
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_message_that_is_lost_costs_no_sample)
{
	struct story *story = story_of_two("tsip", "nmea", true);
	int64_t samples;

	story_run(story, 100);
	samples = story->samples;
	for (int i = 1; i <= 3; i++) {
		story->silent = true;
		story_run(story, i);
		story->silent = false;
		story_run(story, 100 - i);
	}
	assert_int_equal(story->samples - samples, 300);
	story_end(story);
}

TEST(a_spare_that_returns_alone_and_elsewhere_is_followed)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story_run(story, 200);
	story_lose(story->spare, LOSS_POWER, true);
	story_run(story, 100);
	story_lose(story, LOSS_POWER, true);
	story_run(story, 10);
	story->spare->late_ns = -30 * NS_PER_MS;
	story_lose(story->spare, LOSS_POWER, false);
	story_run(story, 60);
	assert_contains(story_cause(story, "no-spare"), "pulse-step");
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_spare_that_always_waits_for_the_first_has_the_firsts_latency)
{
	struct story *story = story_of_two("tsip", "nmea", true);
	int64_t sum_ns = 0, count = 0;

	story->spare->held_up_ns = 100 * NS_PER_US;
	story_run(story, 400);
	story_lose(story, LOSS_FIX, true);
	story_run(story, 200);
	for (size_t i = story->shots.count - 150; i < story->shots.count - 2;
	     i++, count++)
		sum_ns += story_error_ns(story, story_told(story, i),
					 &story_told(story, i)->first);
	assert_near((double)sum_ns / (double)count, 0, 1000);
	assert_locked(story, 400, 50 * NS_PER_US);
	story_end(story);
}

TEST(a_spare_whose_pulse_begins_late_raises_nothing)
{
	struct story *story = story_of_two("tsip", "nmea", true);

	story->spare->no_pulse = true;
	story_run(story, 20);
	story->spare->no_pulse = false;
	story_run(story, 60);
	assert_int_equal(count_alarms(story), 0);
	assert_true(core_spare(story->core).ready);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			two_healthy_receivers_raise_nothing_and_their_offset_is_measured),
		cmocka_unit_test(
			either_receiver_can_be_lost_with_no_gap_and_no_step),
		cmocka_unit_test(interrupts_alone_fail_over_too),
		cmocka_unit_test(a_first_receiver_that_comes_late_is_slewed_to),
		cmocka_unit_test(a_time_code_can_be_the_spare),
		cmocka_unit_test(
			a_fix_that_is_admitted_lost_only_late_leaves_no_trace),
		cmocka_unit_test(
			a_receiver_that_comes_and_goes_is_not_returned_to_each_time),
		cmocka_unit_test(
			a_spare_with_messages_alone_stands_in_only_for_the_port),
		cmocka_unit_test(
			holdover_goes_on_from_the_receiver_that_was_lost_last),
		cmocka_unit_test(
			a_new_daemon_goes_on_with_the_spare_and_its_offset),
		cmocka_unit_test(a_message_that_is_lost_costs_no_sample),
		cmocka_unit_test(
			a_spare_that_returns_alone_and_elsewhere_is_followed),
		cmocka_unit_test(
			a_spare_that_always_waits_for_the_first_has_the_firsts_latency),
		cmocka_unit_test(
			a_spare_whose_pulse_begins_late_raises_nothing),
		cmocka_unit_test(
			of_those_shots_99_percent_were_inside_their_bounds),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
