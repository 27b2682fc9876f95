// SPDX-License-Identifier: MIT
/* A spare's pulse: taking over, going back, and catching the first's. */
#include <stdlib.h>

#include "tests/support/story.h"

#define OFFSET_NS 3000

enum loss {
	FIX,
	PORT,
	PULSE,
	POWER,
	LOSSES
};

static struct story *two(const char *first, const char *spare, bool polled)
{
	struct story *story = story_begin(first, NOON);

	story->board->kind = BOARD_PI4_REAL;
	story->polled = polled;
	story->shot_every_ns = 500 * NS_PER_MS;
	story_add(story, PORT_GPS2, spare)->late_ns = OFFSET_NS;
	return story;
}

static void lose(struct story *receiver, enum loss loss, bool lost)
{
	receiver->receiver.no_fix = lost && loss == FIX;
	receiver->silent = lost && loss == POWER;
	receiver->no_pulse = lost && (loss == PULSE || loss == POWER);
	if (loss == PORT)
		story_port(receiver, 500 * NS_PER_MS, !lost);
}

static int count_alarms(const struct story *story)
{
	int count = 0;

	for (size_t i = 0; i < story->alarms.count; i++)
		count += ((struct alarm *)queue_at(&story->alarms, i))->active;
	return count;
}

static int64_t fired, outside;

static void assert_locked(const struct story *story, int64_t from,
			  int64_t widest_ns)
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

TEST(two_healthy_receivers_raise_nothing_and_their_offset_is_measured)
{
	for (int i = 0; i < 4; i++) {
		struct story *story = two("tsip", "ubx", i % 2);

		story->bare = i == 2;
		story->hardware = i == 3;
		story->board->load_every_s = 300;
		story->spare->late_ns = i == 3 ? 0 : i % 2 ? OFFSET_NS : 0;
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
			struct story *story =
				two(*name, n % 3 ? "nmea" : "tsip", true);
			struct story *lost = i < LOSSES ? story : story->spare;
			int64_t samples;

			story->bare = n % 5 == 0;
			story_run(story, 200);
			samples = story->samples;
			story->worst_sample_ns = 0;
			lose(lost, i % LOSSES, true);
			story_run(story, 600);
			assert_int_equal(story_active(story, "on-spare"),
					 lost == story);
			assert_int_equal(story_active(story, "no-spare"),
					 lost != story);
			lose(lost, i % LOSSES, false);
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
		struct story *story = two("nmea", "tm4", false);

		story->bare = i >= LOSSES;
		story->spare->late_ns = 0;
		story_run(story, 400);
		lose(story, i % LOSSES, true);
		story_run(story, 600);
		lose(story, i % LOSSES, false);
		story_run(story, 200);
		assert_locked(story, 400, 60 * NS_PER_US);
		assert_false(core_spare(story->core).in_use);
		assert_int_equal(story_raised(story, "pulses-apart"), 0);
		story_end(story);
	}
}

TEST(a_first_receiver_that_comes_late_is_slewed_to)
{
	struct story *story = two("tsip", "nmea", true);
	int64_t last_ns = 0;

	lose(story, POWER, true);
	story_run(story, 300);
	assert_true(story_active(story, "on-spare"));
	lose(story, POWER, false);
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
	struct story *story = two("tsip", "irig", false);

	story_run(story, 200);
	lose(story, POWER, true);
	story_run(story, 200);
	assert_true(story_active(story, "on-spare"));
	assert_locked(story, 200, 60 * NS_PER_US);
	story_end(story);
}

TEST(a_fix_that_is_admitted_lost_only_late_leaves_no_trace)
{
	struct story *story = two("nmea", "tsip", true);

	story_run(story, 300);
	story->drift_ns = 400;
	story_run(story, 6);
	lose(story, FIX, true);
	story_run(story, 5);
	story->worst_sample_ns = 0;
	story_run(story, 600);
	assert_in_range(story->worst_sample_ns, 0, 500);
	assert_locked(story, 300, 50 * NS_PER_US);
	story_end(story);
}

TEST(a_receiver_that_comes_and_goes_is_not_returned_to_each_time)
{
	struct story *story = two("ubx", "nmea", true);

	story_run(story, 200);
	for (int i = 0; i < 40; i++) {
		lose(story, FIX, true);
		story_run(story, 10);
		lose(story, FIX, false);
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
		struct story *story = two("tsip", "nmea", true);
		struct score s;

		story->spare->no_pulse = true;
		story_run(story, 200);
		assert_int_equal(count_alarms(story), 0);
		lose(story, loss, true);
		story_run(story, 200);
		s = story_score(story, 206, 399);
		if (loss == PORT)
			assert_locked(story, 200, 50 * NS_PER_US);
		else
			assert_int_equal(s.first.holdover, s.fired);
		lose(story, loss, false);
		story_run(story, 60);
		assert_promises_kept(story);
		story_end(story);
	}
}

TEST(holdover_goes_on_from_the_receiver_that_was_lost_last)
{
	struct story *story = two("tsip", "nmea", true);

	story_run(story, 200);
	lose(story, POWER, true);
	story_run(story, 3000);
	lose(story->spare, POWER, true);
	story_run(story, 60);
	lose(story, POWER, false);
	story_run(story, 100);
	assert_false(core_spare(story->core).in_use);
	assert_in_range(story_score(story, 200, 3350).best.widest_ns, 1,
			100 * NS_PER_US);
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_new_daemon_goes_on_with_the_spare_and_its_offset)
{
	struct story *story = two("tsip", "nmea", true);

	story_run(story, 200);
	lose(story, POWER, true);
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

TEST(a_slow_pull_on_either_is_caught_and_the_bounds_hold)
{
	for (int i = 0; i < 16; i++) {
		struct story *story = two("tsip", "nmea", i % 2);
		struct story *pulled = i / 2 % 2 ? story : story->spare;
		int64_t rate = (int64_t[]){ 10, -50, 200, -600 }[i / 4];

		story_run(story, 400);
		pulled->drift_ns = rate;
		story_run(story, 40 * NS_PER_US / llabs(rate));
		assert_true(story_active(story, "pulses-apart"));
		story_run(story, 1000);
		/* With the other gone, the pull can only be foreseen. */
		lose(pulled == story ? story->spare : story, POWER, true);
		story_run(story, 600);
		assert_locked(story, 400, 10 * NS_PER_MS);
		story_end(story);
	}
}

TEST(chrony_gets_nothing_from_pulses_that_have_drifted_far_apart)
{
	struct story *story = two("tsip", "nmea", true);

	story_run(story, 400);
	story->drift_ns = 200;
	story_run(story, 2000);
	assert_in_range(story->worst_sample_ns, 0, 101 * NS_PER_US);
	story_end(story);
}

TEST(a_pulse_that_jumps_or_races_is_left_out_until_it_is_back)
{
	for (int i = 0; i < 8; i++) {
		struct story *story = two("tsip", "nmea", i % 2);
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
	struct story *story = two("tsip", "nmea", true);

	story_run(story, 400);
	lose(story->spare, POWER, true);
	story->drift_ns = 200;
	story_run(story, 500);
	story->drift_ns = 0;
	lose(story->spare, POWER, false);
	story_run(story, 60);
	assert_true(story_active(story, "pulses-apart"));
	assert_in_range(story_score(story, 400, 959).best.outside, 0, 5);
	story_end(story);
}

TEST(an_offset_from_the_start_is_the_wirings_only_if_it_is_small)
{
	struct story *story = two("tsip", "nmea", true);

	story->spare->late_ns = 60 * NS_PER_US;
	story_run(story, 300);
	assert_contains(story_cause(story, "pulses-offset"), "later");
	assert_locked(story, 60, 50 * NS_PER_US);
	story_end(story);

	story = two("tsip", "nmea", true);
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
	struct story *story = two("tsip", "nmea", false);

	story->spare->late_ns = 0;
	story->drift_ns = 800;
	story_run(story, 900);
	assert_in_range(story_score(story, 100, 899).best.outside, 0, 8);
	story_end(story);
}

TEST(chrony_is_not_fed_a_drift_that_can_no_longer_be_measured)
{
	struct story *story = two("tsip", "nmea", true);

	story_run(story, 400);
	story->spare->drift_ns = 200;
	story_run(story, 300);
	lose(story, POWER, true);
	story_run(story, 2000);
	assert_in_range(story->worst_sample_ns, 0, 100 * NS_PER_US);
	story_end(story);
}

TEST(pulses_are_compared_even_if_one_is_named_a_second_later)
{
	struct story *story = two("tsip", "nmea", true);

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
		struct story *story = two("tsip", "nmea", false);
		struct story *bad = i % 2 ? story : story->spare;
		struct score s;

		story->spare->late_ns = 0;
		story->settings.receivers[!(i % 2)].check_edge = false;
		bad->wrong_edge = true;
		bad->width_ns = (int64_t[]){ 100, 200, 500 }[i / 2] * NS_PER_MS;
		story_run(story, 200);
		assert_true(story_active(story, "pulses-apart"));
		lose(story, POWER, true);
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
		struct story *story = two("tsip", "nmea", false);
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

TEST(a_message_that_is_lost_costs_no_sample)
{
	struct story *story = two("tsip", "nmea", true);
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

TEST(a_spare_that_has_jumped_may_jump_back_unseen)
{
	struct story *story = two("tsip", "nmea", true);

	story_run(story, 200);
	story->spare->late_ns += 80 * NS_PER_US;
	story_run(story, 200);
	lose(story, POWER, true);
	story_run(story, 200);
	story->spare->late_ns = OFFSET_NS;
	story_run(story, 600);
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_spare_that_returns_alone_and_elsewhere_is_followed)
{
	struct story *story = two("tsip", "nmea", true);

	story_run(story, 200);
	lose(story->spare, POWER, true);
	story_run(story, 100);
	lose(story, POWER, true);
	story_run(story, 10);
	story->spare->late_ns = -30 * NS_PER_MS;
	lose(story->spare, POWER, false);
	story_run(story, 60);
	assert_contains(story_cause(story, "no-spare"), "pulse-step");
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_spare_that_always_waits_for_the_first_has_the_firsts_latency)
{
	struct story *story = two("tsip", "nmea", true);
	int64_t sum_ns = 0, count = 0;

	story->spare->held_up_ns = 100 * NS_PER_US;
	story_run(story, 400);
	lose(story, FIX, true);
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
	struct story *story = two("tsip", "nmea", true);

	story->spare->no_pulse = true;
	story_run(story, 20);
	story->spare->no_pulse = false;
	story_run(story, 60);
	assert_int_equal(count_alarms(story), 0);
	assert_true(core_spare(story->core).ready);
	story_end(story);
}

TEST(of_all_those_shots_99_percent_were_inside_their_bounds)
{
	assert_true(fired > 50000);
	assert_in_range(outside, 0, fired / 100);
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
		cmocka_unit_test(a_message_that_is_lost_costs_no_sample),
		cmocka_unit_test(a_spare_that_has_jumped_may_jump_back_unseen),
		cmocka_unit_test(
			a_spare_that_returns_alone_and_elsewhere_is_followed),
		cmocka_unit_test(
			a_spare_that_always_waits_for_the_first_has_the_firsts_latency),
		cmocka_unit_test(
			a_spare_whose_pulse_begins_late_raises_nothing),
		cmocka_unit_test(
			of_all_those_shots_99_percent_were_inside_their_bounds),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
