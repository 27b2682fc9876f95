// SPDX-License-Identifier: MIT
/* A counter refines the shots, whatever the board, the pulse and the daemon do.
 */
#include <stdlib.h>

#include "tests/support/ticc.h"

TEST(shots_are_published_at_once_and_then_refined_through_load_steps)
{
	struct story *story = ticc_settled();

	story->board->load_every_s = 200;
	ticc_run(story, 3000, 1);
	assert_refined(story, 0);
	for (size_t i = 0; i < story->shots.count; i++)
		assert_false(story_told(story, i)->first.flags &
			     SHOTCLOCK_FLAG_HARDWARE);
	assert_int_equal(ticc_counts(story).refined, 3000);
	EACH(name, "stamper-missed", "stamper-faults", "stamper-silent")
		assert_int_equal(story_raised(story, *name), 0);
	story_end(story);
}

TEST(shots_from_before_the_first_fix_are_refined_too)
{
	struct story *story = ticc_begin("tsip");

	ticc_run(story, 6, 0);
	ticc_run(story, 30, 1);
	assert_refined(story, 0);
	story_end(story);
}

TEST(the_quantization_error_and_both_cables_apply)
{
	struct story *story = ticc_begin("ubx");

	story->late_ns = story->settings.receivers[0].pulse_delay_ns = 450;
	ticc.cable_ns = story->settings.shots[0].delay_ns = 1700;
	for (int i = 0; i < 200; i++) {
		story->receiver.late_ps = story->receiver.next_late_ps;
		story->receiver.next_late_ps =
			story_random(story, 300000) - 150000;
		ticc_run(story, 1, i > 20);
	}
	story->receiver.late_ps = story->receiver.next_late_ps;
	story->receiver.next_late_ps = 0;
	ticc_run(story, 1, 0);
	story->receiver.late_ps = 0;
	assert_refined(story, 0);
	story_end(story);
}

TEST(a_pulse_that_jitters_and_a_coarse_counter_widen_the_bound)
{
	struct story *story = ticc_begin("nmea");
	struct outcome o;

	ticc.step_ns = 100;
	for (int i = 0; i < 2000; i++) {
		story->late_ns = story_random(story, 120) - 60;
		ticc_run(story, 1, i > 20);
	}
	o = ticc_outcome(story);
	assert_int_equal(o.refined, o.fired);
	assert_in_range(o.outside, 0, 1);
	assert_in_range(o.widest_ns, 100, 700);
	story_end(story);
}

TEST(the_stamps_of_very_late_interrupts_are_accepted)
{
	static const int64_t late_us[] = { 20, 50, 100, 300, 500, 850 };
	struct story *story = ticc_settled();

	for (size_t i = 0; i < 2 * ARRAY_SIZE(late_us); i++) {
		ticc.interrupt_ns = late_us[i / 2] * NS_PER_US;
		ticc.harm[0].bounce_ns = i % 2 * 17 * NS_PER_US;
		ticc_run(story, 3, 3);
	}
	assert_refined(story, 0);
	assert_int_equal(ticc_counts(story).bounced, 3 * ARRAY_SIZE(late_us));
	assert_true(core_lateness(story->core, 0).worst_ns > 800 * NS_PER_US);
	story_end(story);
}

TEST(a_hold_waits_out_a_glitch_and_keeps_a_very_late_interrupts_stamp)
{
	struct story *story = ticc_begin("tsip");

	story->settings.shots[0].hold_ns = 5 * NS_PER_MS;
	ticc.fraction_ns = NS_PER_S / 2;
	ticc_run(story, 40, 0);
	ticc.harm[0].glitch_ns = 400 * NS_PER_US;
	ticc_run(story, 3, 3);
	ticc.interrupt_ns = 400 * NS_PER_US;
	ticc_run(story, 3, 3);
	for (int i = 0; i < 2; i++)
		assert_near(story_error_ns(story, story_told(story, i),
					   &story_told(story, i)->first),
			    0, WORST_NS);
	assert_refined(story, 0);
	story_end(story);
}

TEST(a_slow_input_is_measured_and_corrected_when_the_stamper_fails)
{
	struct story *story = ticc_settled();
	struct score score;
	int64_t from;

	ticc.slower_ns = 9000;
	ticc_run(story, 60, 1);
	assert_near(core_lateness(story->core, 0).median_ns, 9000, 1000);
	assert_near(core_lateness(story->core, 0).sd_ns, 1000, 600);
	ticc.no_shots = ticc.no_pulses = true;
	from = story->second;
	ticc_run(story, 100, 1);
	score = story_score(story, from, story->second);
	assert_in_range(score.first.outside, 0, 4);
	story_end(story);
}

TEST(a_hold_gives_plain_readers_the_fine_time_and_never_loses_a_shot)
{
	struct story *story = ticc_begin("tsip");

	story->settings.shots[0].hold_ns = 5 * NS_PER_MS;
	ticc_run(story, 40, 0);
	for (int i = 0; i < 200; i++) {
		const struct told_shot *shot;

		ticc.harm[0].lost = i % 20 == 19;
		ticc_run(story, 2, 2);
		shot = story_told(story, i);
		assert_int_equal(!(shot->first.flags & SHOTCLOCK_FLAG_HARDWARE),
				 i % 20 == 19);
		if (i % 20 != 19)
			assert_in_range(
				llabs(story_error_ns(story, shot,
						     &shot->first)),
				0, MIN(shot->first.error_ns, 2 * WORST_NS));
	}
	assert_refined(story, 10);
	assert_int_equal(ticc_counts(story).refined, 190);
	assert_int_equal(ticc_counts(story).doubled, 0);
	story_end(story);
}

TEST(an_outage_and_its_hindsight_leave_refined_shots_alone)
{
	struct story *story = ticc_settled();
	struct outcome o;

	ticc_run(story, 30, 1);
	story->silent = true;
	ticc_run(story, 10, 1);
	story->silent = false;
	ticc_run(story, 40, 1);
	o = ticc_outcome(story);
	assert_in_range(o.refined, 70, o.fired);
	assert_int_equal(o.outside, 0);
	assert_in_range(o.widest_ns, 1, 2000);
	assert_int_equal(story_raised(story, "stamper-missed"), 0);
	story_end(story);
}

TEST(a_change_of_latency_leaves_refined_shots_alone)
{
	for (int polled = 0; polled < 2; polled++) {
		struct story *story = ticc_begin("tsip");
		struct outcome o;

		story->polled = polled;
		ticc_run(story, 200, 0);
		for (int i = 0; i < 4; i++) {
			ticc_run(story, 100, 1);
			story->board->link_awake = !story->board->link_awake;
		}
		o = ticc_outcome(story);
		assert_in_range(o.refined, o.fired - 8, o.fired);
		assert_in_range(o.worst_ns, 0, WORST_NS);
		story_end(story);
	}
}

TEST(fine_bounds_hold_when_the_pulse_jumps_is_pulled_or_strays)
{
	for (int kind = 0; kind < 3; kind++) {
		struct story *story = ticc_settled();

		ticc_run(story, 200, 1);
		for (int i = 0; i < 200; i++) {
			int64_t late_us[] = { 40, 20 * i, i < 5 ? 40 : 0 };

			story->late_ns = late_us[kind] * NS_PER_US;
			ticc_run(story, 1, 1);
		}
		ticc_run(story, 1, 0);
		for (size_t i = 0; i < story->shots.count; i++) {
			const struct told_shot *shot = story_told(story, i);

			if (i < 190)
				assert_true(shot->best.flags &
					    SHOTCLOCK_FLAG_REFINED);
			if (shot->best.flags & SHOTCLOCK_FLAG_REFINED)
				assert_in_range(
					llabs(story_error_ns(story, shot,
							     &shot->best)),
					0, shot->best.error_ns);
		}
		story_end(story);
	}
}

TEST(fine_bounds_hold_when_a_step_shows_only_as_an_outage_is_closed)
{
	for (int64_t step_us = 40; step_us <= 120; step_us += 20) {
		struct story *story = ticc_settled();

		ticc_run(story, 200, 0);
		story->silent = story->no_pulse = ticc.no_pulses = true;
		ticc_run(story, 30, 0);
		story->silent = story->no_pulse = ticc.no_pulses = false;
		story->late_ns = step_us * NS_PER_US;
		ticc_run(story, 40, 1);
		assert_true(story_active(story, "pulse-step"));
		assert_int_equal(ticc_outcome(story).outside, 0);
		story_end(story);
	}
}

TEST(a_new_label_moves_refined_shots_by_whole_seconds)
{
	struct story *story = ticc_begin("nmea");

	story->receiver.wrong_s = 2;
	ticc_run(story, 20, 0);
	ticc_run(story, 80, 2);
	story->receiver.wrong_s = 0;
	ticc_run(story, 60, 0);
	assert_refined(story, 0);
	story_end(story);
}

TEST(a_restart_of_the_daemon_costs_only_the_shots_that_it_missed)
{
	struct story *story = ticc_settled();

	ticc_run(story, 19, 2);
	story_stop_daemon(story);
	ticc_run(story, 20, 2);
	story_start_daemon(story);
	ticc_run(story, 8, 0);
	ticc_run(story, 20, 2);
	assert_refined(story, 10);
	assert_int_equal(ticc_counts(story).missed, 0);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			shots_are_published_at_once_and_then_refined_through_load_steps),
		cmocka_unit_test(
			shots_from_before_the_first_fix_are_refined_too),
		cmocka_unit_test(the_quantization_error_and_both_cables_apply),
		cmocka_unit_test(
			a_pulse_that_jitters_and_a_coarse_counter_widen_the_bound),
		cmocka_unit_test(
			the_stamps_of_very_late_interrupts_are_accepted),
		cmocka_unit_test(
			a_hold_waits_out_a_glitch_and_keeps_a_very_late_interrupts_stamp),
		cmocka_unit_test(
			a_slow_input_is_measured_and_corrected_when_the_stamper_fails),
		cmocka_unit_test(
			a_hold_gives_plain_readers_the_fine_time_and_never_loses_a_shot),
		cmocka_unit_test(
			an_outage_and_its_hindsight_leave_refined_shots_alone),
		cmocka_unit_test(
			a_change_of_latency_leaves_refined_shots_alone),
		cmocka_unit_test(
			fine_bounds_hold_when_the_pulse_jumps_is_pulled_or_strays),
		cmocka_unit_test(
			fine_bounds_hold_when_a_step_shows_only_as_an_outage_is_closed),
		cmocka_unit_test(
			a_new_label_moves_refined_shots_by_whole_seconds),
		cmocka_unit_test(
			a_restart_of_the_daemon_costs_only_the_shots_that_it_missed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
