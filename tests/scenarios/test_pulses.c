// SPDX-License-Identifier: MIT
/* Trouble with the edges themselves. */
#include <string.h>

#include "tests/support/story.h"

TEST(the_wrong_edge_is_told_by_the_duty_cycle)
{
	struct story *story = story_begin("tsip", NOON);

	story->wrong_edge = true;
	story_run(story, 60);
	assert_contains(story_cause(story, "wrong-edge"), "100.0 ms late");
	assert_int_equal(story->samples, 0);
	assert_int_equal(story_score(story, 0, 59).first.locked, 0);
	story->wrong_edge = false;
	story_run(story, 60);
	assert_false(story_active(story, "wrong-edge"));
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_pulse_of_one_microsecond_works)
{
	struct story *story = story_begin("tsip", NOON);

	story->width_ns = NS_PER_US;
	story_run(story, 1000);
	assert_promises_kept(story);
	assert_int_equal(story->alarms.count, 0);
	story_end(story);
}

TEST(a_pulse_every_other_second_works)
{
	EACH(name, EVERY_RECEIVER) {
		struct story *story = story_begin(*name, NOON);

		story->receiver.even_second = true;
		story_run(story, 600);
		assert_promises_kept(story);
		assert_int_equal(story->alarms.count, 0);
		assert_in_range(story->samples, 290, 300);
		assert_int_equal(story_score(story, 20, 600).first.holdover, 0);
		story_end(story);
	}
}

TEST(a_ringing_shot_input_gives_one_shot_and_counts_the_echoes)
{
	struct story *story = story_begin("tsip", NOON);

	story->shot_every_ns = 0;
	for (int i = 0; i < 50; i++) {
		story_shot(story, 400 * NS_PER_MS, 3);
		/* After the latest that the first interrupt can be. */
		story_edge(story, 400 * NS_PER_MS + 60 * NS_PER_US, 3);
		story_edge(story, 400 * NS_PER_MS + 300 * NS_PER_US, 3);
		story_run(story, 2);
	}
	assert_promises_kept(story);
	assert_int_equal(core_status(story->core).inputs[3].shots, 50);
	assert_int_equal(core_status(story->core).inputs[3].guarded, 100);
	story_end(story);
}

TEST(missing_and_stray_pulses_and_chatter_bend_nothing)
{
	for (int polled = 0; polled < 2; polled++) {
		struct story *story = story_begin("tsip", NOON);

		story->polled = polled;
		story_run(story, 100);
		story->no_pulse = true;
		story_run(story, 1);
		story_edge(story, 370 * NS_PER_MS, SHOTCLOCK_INPUT_PPS);
		story_run(story, 1);
		story->no_pulse = false;
		story_edge(story, 370 * NS_PER_MS, SHOTCLOCK_INPUT_PPS);
		story_run(story, 20);
		for (int i = 0; i < 20000; i++)
			story_edge(story,
				   200 * NS_PER_MS + 30 * NS_PER_US +
					   100 * NS_PER_US * i,
				   SHOTCLOCK_INPUT_PPS);
		story_run(story, 100);
		assert_promises_kept(story);
		assert_true(story->worst_sample_ns < 60 * NS_PER_US);
		assert_true(story->samples > story->second - 15);
		assert_true(story_score(story, 100, 140).first.widest_ns <
			    10 * NS_PER_US);
		assert_int_equal(story_raised(story, "stray-pulses"), 1);
		story_end(story);
	}
}

TEST(a_pulse_that_steps_is_logged_and_followed)
{
	for (int polled = 0; polled < 2; polled++) {
		struct story *story = story_begin("tsip", NOON);

		story->polled = polled;
		story_run(story, 600);
		story->late_ns = 13700;
		story_run(story, 1200);
		assert_contains(story_cause(story, "pulse-step"), " us");
		assert_near(story->last_sample.residual_ns, 0, 4000);
		story->late_ns = 0;
		story_run(story, 600);
		assert_false(story_active(story, "pulse-step"));
		assert_promises_kept(story);
		assert_true(story->samples > story->second - 10);
		story_end(story);
	}
}

TEST(polling_measures_the_latency_and_takes_it_off_samples_and_shots)
{
	struct story *story = story_begin("tsip", NOON);
	int64_t sum_ns = 0;

	story->polled = true;
	story_run(story, 3000);
	assert_promises_kept(story);
	assert_near(core_status(story->core).latency_ns, 4000, 200);
	for (size_t i = 100; i < 1100; i++)
		sum_ns += story_error_ns(story, story_told(story, i),
					 &story_told(story, i)->first);
	assert_near(sum_ns / 1000.0, 0, 400);
	story->worst_sample_ns = 0;
	story_run(story, 100);
	assert_true(story->worst_sample_ns < 300);
	story_end(story);
}

TEST(the_quantization_error_and_the_delays_are_applied)
{
	struct story *story = story_begin("tsip", NOON);

	story->polled = true;
	strcpy(story->settings.receivers[0].decoder.model, "resolution-t");
	story->late_ns = 25 * NS_PER_US;
	story->settings.receivers[0].pulse_delay_ns = 25 * NS_PER_US;
	story->settings.shots[1].delay_ns = 7 * NS_PER_MS;
	for (int i = 0; i < 400; i++) {
		story->receiver.late_ps = (i * 37 % 81 - 40) * INT64_C(1000);
		if (i == 300)
			story->worst_sample_ns = 0;
		story_run(story, 1);
		assert_true(i < 10 || story->last_sample.qerr_ns * 1000 ==
					      story->receiver.late_ps);
	}
	assert_promises_kept(story);
	/* Polling is good to 100 ns, and the sawtooth would add 40. */
	assert_true(story->worst_sample_ns < 110);
	story->shot_every_ns = 0;
	story_shot(story, 500 * NS_PER_MS, 1);
	story_run(story, 1);
	assert_near(story_score(story, 400, 401).first.worst_ns, 7 * NS_PER_MS,
		    5000);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_wrong_edge_is_told_by_the_duty_cycle),
		cmocka_unit_test(a_pulse_of_one_microsecond_works),
		cmocka_unit_test(a_pulse_every_other_second_works),
		cmocka_unit_test(
			a_ringing_shot_input_gives_one_shot_and_counts_the_echoes),
		cmocka_unit_test(
			missing_and_stray_pulses_and_chatter_bend_nothing),
		cmocka_unit_test(a_pulse_that_steps_is_logged_and_followed),
		cmocka_unit_test(
			polling_measures_the_latency_and_takes_it_off_samples_and_shots),
		cmocka_unit_test(
			the_quantization_error_and_the_delays_are_applied),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
