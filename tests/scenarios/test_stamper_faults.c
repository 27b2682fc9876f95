// SPDX-License-Identifier: MIT
/* The counter, or the link to it, goes wrong. */
#include <string.h>

#include "tests/support/ticc.h"

TEST(a_harmed_stamp_of_a_shot_costs_that_shot_its_precision_at_most)
{
	static const struct {
		struct harm harm;
		int missed;
	} cases[] = {
		{ { .lost = true }, 1 },
		{ { .doubled = true }, 0 },
		{ { .bounce_ns = 300 }, 0 },
		{ { .glitch_ns = 400 * NS_PER_US }, 0 },
		{ { .late_ns = 6 * NS_PER_S }, 0 },
		{ { .digit_lost = true }, 1 },
		{ { .error_ns = 20 * NS_PER_US }, 1 },
		{ { .error_ns = -NS_PER_MS }, 1 },
		{ { .error_ns = 30 * NS_PER_MS }, 1 },
		{ { .error_ns = NS_PER_S }, 1 },
		{ { .error_ns = -2 * NS_PER_S }, 1 },
		{ { .error_ns = 500 * NS_PER_S }, 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct story *story = ticc_settled();

		ticc_run(story, 5, 1);
		ticc.harm[0] = cases[i].harm;
		ticc_run(story, 10, 1);
		assert_refined(story, cases[i].missed);
		assert_int_equal(ticc_counts(story).doubled,
				 cases[i].harm.doubled);
		assert_int_equal(ticc_counts(story).corrupt,
				 cases[i].harm.digit_lost);
		assert_int_equal(ticc_counts(story).missed, cases[i].missed);
		assert_int_equal(story->alarms.count, 0);
		story_end(story);
	}
}

TEST(on_a_noisy_link_a_wrong_digit_and_a_late_interrupt_are_both_in_bounds)
{
	static const struct harm signs[] = { { .digit_lost = true },
					     { .error_ns = 30 * NS_PER_MS } };
	static const int64_t early_us[] = { 50, 100, 900 };

	for (int i = 0; i < 4; i++) {
		struct story *story = ticc_begin("tsip");
		const struct told_shot *late;
		struct outcome o;

		story->settings.shots[0].hold_ns = i / 2 * 5 * NS_PER_MS;
		ticc.fraction_ns = NS_PER_S / 2;
		ticc_run(story, 200, 0);
		ticc.harm[0] = signs[i % 2];
		ticc_run(story, 30, 30);
		for (size_t k = 0; k < ARRAY_SIZE(early_us); k++) {
			ticc.harm[0].error_ns = -early_us[k] * NS_PER_US;
			ticc_run(story, 3, 3);
		}
		ticc.interrupt_ns = 400 * NS_PER_US;
		ticc_run(story, 6, 3);
		o = ticc_outcome(story);
		assert_int_equal(o.refined, o.fired - 1);
		assert_int_equal(o.outside, 0);
		late = story_told(story, 4);
		assert_near(story_error_ns(story, late, &late->best), 0,
			    WORST_NS);
		assert_in_range(story_told(story, 5)->best.error_ns, 1,
				6 * WORST_NS);

		ticc_run(story, 3600, 0);
		ticc.interrupt_ns = 400 * NS_PER_US;
		ticc_run(story, 9, 9);
		assert_in_range(story_told(story, 6)->best.error_ns, 1,
				6 * WORST_NS);
		story_end(story);
	}
}

TEST(a_harmed_stamp_of_a_pulse_costs_nothing)
{
	static const struct harm cases[] = {
		{ .lost = true },
		{ .doubled = true },
		{ .bounce_ns = 300 },
		{ .late_ns = 2 * NS_PER_S },
		{ .glitch_ns = 60 * NS_PER_US },
		{ .digit_lost = true },
		{ .error_ns = 200 },
		{ .error_ns = -3000 },
		{ .error_ns = 70 * NS_PER_US },
		{ .error_ns = -NS_PER_MS },
		{ .error_ns = 300 * NS_PER_MS },
		{ .error_ns = NS_PER_S },
		{ .error_ns = 2 * NS_PER_S },
		{ .error_ns = -NS_PER_S },
		{ .error_ns = 40 * NS_PER_S },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct story *story = ticc_settled();

		ticc_run(story, 5, 1);
		ticc.harm[1] = cases[i];
		ticc_run(story, 10, 1);
		assert_refined(story, 0);
		assert_int_equal(story->alarms.count, 0);
		story_end(story);
	}
}

/* A shot's count that is out by less than a millisecond cannot be told. */
static struct harm random_harm(struct story *story, bool is_pulse)
{
	int64_t digit = story_random(story, 9) + 1;

	for (int64_t i = is_pulse ? story_random(story, 11) :
				    6 + story_random(story, 5);
	     i; i--)
		digit *= 10;
	switch (story_random(story, 40)) {
	case 0:
		return (struct harm){ .lost = true };
	case 1:
		return (struct harm){ .doubled = true };
	case 2:
		return (struct harm){ .digit_lost = true };
	case 3:
		return (struct harm){ .error_ns = digit };
	case 4:
		return (struct harm){ .error_ns = -(digit % NS_PER_S) };
	case 5:
		return (struct harm){ .late_ns = digit % (5 * NS_PER_S) };
	case 6:
		return (struct harm){ .bounce_ns = 100 + digit % 70000 };
	default:
		return (struct harm){ 0 };
	}
}

TEST(bounds_hold_through_faults_at_random)
{
	struct story *story = ticc_settled();
	struct outcome o;

	story->board->load_every_s = 300;
	ticc.wrap_s = 100;
	for (int i = 0; i < 6000; i++) {
		ticc.harm[0] = random_harm(story, false);
		ticc.harm[1] = random_harm(story, true);
		if (!story_random(story, 400))
			ticc.zero_ns = (story->second - 1) * NS_PER_S -
				       story_random(story, NS_PER_S);
		ticc_run(story, 1, 1);
	}
	o = ticc_outcome(story);
	assert_in_range(o.refined, o.fired * 85 / 100, o.fired);
	assert_in_range(o.outside, 0, o.refined / 1000);
	assert_in_range(o.worst_ns, 0, 1000);
	assert_in_range(llround(o.rms_ns), 0, RMS_NS);
	story_end(story);
}

TEST(a_counter_that_slips_leaves_no_shot_outside_its_bound)
{
	static const int64_t slips_ns[] = { 100,   -100,   700,
					    -5000, 100000, -100000 };

	for (size_t i = 0; i < ARRAY_SIZE(slips_ns); i++) {
		struct story *story = ticc_settled();
		struct outcome o;

		for (int slip = 0; slip < 20; slip++) {
			bool before_shot = slip % 2;

			ticc_run(story, 9, 1);
			ticc_stamp(story, 0, true);
			ticc.zero_ns += before_shot * slips_ns[i];
			ticc_fire(story, (25 + 50 * slip) * NS_PER_MS);
			ticc.zero_ns += !before_shot * slips_ns[i];
			story_run(story, 1);
		}
		o = ticc_outcome(story);
		assert_in_range(o.refined, o.fired - 20, o.fired);
		assert_int_equal(o.outside, 0);
		story_end(story);
	}
}

TEST(the_counter_may_wrap)
{
	for (int wrap_s = 10; wrap_s <= 100; wrap_s *= 10) {
		struct story *story = ticc_settled();

		ticc.wrap_s = wrap_s;
		ticc_run(story, 10, 0);
		ticc_run(story, 250, 1);
		assert_refined(story, 0);
		story_end(story);
	}
}

TEST(the_counter_may_restart_again_and_again)
{
	struct story *story = ticc_settled();

	for (int i = 1; i <= 4; i++) {
		ticc_run(story, 12, 1);
		ticc.zero_ns = story->second * NS_PER_S - i * 111 * NS_PER_MS;
	}
	ticc_run(story, 12, 1);
	assert_refined(story, 0);
	assert_int_equal(ticc_counts(story).restarts, 4);
	story_end(story);
}

TEST(rows_that_come_in_pairs_or_late_do_not_shift_shots_that_are_all_alike)
{
	for (int i = 0; i < 2; i++) {
		struct story *story = ticc_begin("tsip");

		ticc.in_pairs = i;
		ticc_run(story, 41, 0);
		for (int shot = 0; shot < 60; shot++) {
			ticc.fraction_ns =
				NS_PER_S / 4 + story_random(story, 2000);
			/* The port stalls for 6 s. */
			if (!ticc.in_pairs && shot >= 20 && shot <= 26)
				ticc.delay_ns = (26 - shot) * NS_PER_S;
			ticc_run(story, 1, shot % 7 != 3);
		}
		assert_refined(story, 0);
		story_end(story);
	}
}

TEST(a_link_that_is_always_seconds_late_is_learnt)
{
	struct story *story = ticc_begin("tsip");

	ticc.delay_ns = 2300 * NS_PER_MS;
	ticc_run(story, 40, 0);
	ticc_run(story, 100, 5);
	assert_refined(story, 0);
	story_end(story);
}

TEST(faults_that_last_are_warnings_until_they_end)
{
	struct story *story = ticc_settled();
	static const char noise[] = "\xf8\x80x\r\n";

	ticc.no_shots = true;
	ticc_run(story, 20, 2);
	assert_contains(story_cause(story, "stamper-missed"), "shot0");
	ticc.no_shots = false;
	ticc_run(story, 20, 2);
	assert_false(story_active(story, "stamper-missed"));

	ticc.no_pulses = true;
	ticc_run(story, 15, 0);
	assert_true(story_active(story, "stamper-silent"));
	ticc.no_pulses = false;
	for (int i = 0; i < 12; i++) {
		story_bytes(story, NS_PER_S / 2, PORT_STAMPER, noise,
			    strlen(noise));
		ticc_run(story, 1, 0);
	}
	assert_false(story_active(story, "stamper-silent"));
	assert_contains(story_cause(story, "stamper-faults"), "corrupt");
	ticc_run(story, 90, 0);
	assert_false(story_active(story, "stamper-faults"));
	for (size_t i = 0; i < story->alarms.count; i++)
		assert_true(
			((struct alarm *)queue_at(&story->alarms, i))->warning);
	assert_refined(story, 10);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_harmed_stamp_of_a_shot_costs_that_shot_its_precision_at_most),
		cmocka_unit_test(
			on_a_noisy_link_a_wrong_digit_and_a_late_interrupt_are_both_in_bounds),
		cmocka_unit_test(a_harmed_stamp_of_a_pulse_costs_nothing),
		cmocka_unit_test(bounds_hold_through_faults_at_random),
		cmocka_unit_test(
			a_counter_that_slips_leaves_no_shot_outside_its_bound),
		cmocka_unit_test(the_counter_may_wrap),
		cmocka_unit_test(the_counter_may_restart_again_and_again),
		cmocka_unit_test(
			rows_that_come_in_pairs_or_late_do_not_shift_shots_that_are_all_alike),
		cmocka_unit_test(a_link_that_is_always_seconds_late_is_learnt),
		cmocka_unit_test(faults_that_last_are_warnings_until_they_end),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
