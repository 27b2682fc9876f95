// SPDX-License-Identifier: MIT
/* The quantization error is learnt from the pulses, and then applied. */
#include <math.h>
#include <string.h>

#include "tests/support/story.h"

#define TICK_PS 30550
#define TEN_MINUTES_S 600

/* By how much the receiver's clock slips against the second, each second. */
static int64_t slip_ps;

static struct story *begin(const char *speaker, enum speaker_qerr way)
{
	struct story *story = story_begin(speaker, NOON);

	story->hardware = true;
	story->shot_every_ns = 0;
	story->receiver.qerr = way;
	slip_ps = 7300;
	return story;
}

static void saw(struct story *story, int seconds)
{
	struct speaker_state *receiver = &story->receiver;

	while (seconds--) {
		receiver->late_ps = receiver->next_late_ps;
		receiver->next_late_ps =
			(receiver->late_ps + TICK_PS / 2 + slip_ps) % TICK_PS -
			TICK_PS / 2;
		story_run(story, 1);
	}
}

static struct qerr_status status_of(const struct story *story)
{
	return core_receiver(story->core, 0).qerr;
}

/* The RMS of the true sawtooth, less what is taken off the stamps. */
static double left_ns(struct story *story)
{
	double sum = 0;

	for (int i = 0; i < 100; i++) {
		double left;

		saw(story, 1);
		left = story->receiver.late_ps / 1000.0 +
		       status_of(story).rule.sign * story->last_sample.qerr_ns;
		sum += left * left;
	}
	return sqrt(sum / 100);
}

TEST(a_sawtooth_falls_below_2_ns_for_either_sign_and_either_pulse)
{
	/* Fast, backwards, near half a tick, a third, and a hanging bridge. */
	static const int64_t slips[] = { 7300, 27000, 15000, 10183, 400 };

	for (size_t i = 0; i < 4 * ARRAY_SIZE(slips); i++) {
		struct story *story = begin(i % 3 ? "tsip" : "mx4200",
					    QERR_LAST_LATE + i % 4);
		struct qerr_status status;

		slip_ps = slips[i / 4];
		saw(story, 20);
		assert_int_equal(status_of(story).rule.sign, 0);
		saw(story, TEN_MINUTES_S - 120);
		assert_true(left_ns(story) < 2);
		status = status_of(story);
		assert_int_equal(status.rule.sign, i % 2 ? 1 : -1);
		assert_int_equal(status.rule.pulse, i % 4 / 2);
		assert_near(status.sawtooth_ns, TICK_PS / 1000.0 / sqrt(12), 1);
		/* The board's stamps are within 4 ns; the sawtooth adds 15. */
		story->worst_sample_ns = 0;
		saw(story, 60);
		assert_true(story->worst_sample_ns <= 7);
		story_end(story);
	}
}

TEST(so_it_does_in_seconds_and_in_tsip_v1)
{
	static const enum speaker_model models[] = { MODEL_RESOLUTION_T_OLD,
						     MODEL_RESOLUTION_SMTX,
						     MODEL_RES_720 };

	for (size_t i = 0; i < ARRAY_SIZE(models); i++) {
		struct story *story = begin("tsip", QERR_BY_MODEL);

		story->receiver.model = models[i];
		saw(story, 120);
		assert_true(left_ns(story) < 2);
		story_end(story);
	}
}

TEST(a_field_that_means_nothing_is_left_alone)
{
	struct story *story = begin("tsip", QERR_MEANINGLESS);

	for (int i = 0; i < 3 * TEN_MINUTES_S; i++) {
		saw(story, 1);
		assert_int_equal(status_of(story).rule.sign, 0);
	}
	assert_int_equal(status_of(story).finding, QERR_UNRELATED);
	story_end(story);

	story = begin("tsip", QERR_BY_MODEL);
	story->receiver.model = MODEL_THUNDERBOLT;
	saw(story, 120);
	assert_int_equal(status_of(story).rule.sign, 0);
	story_end(story);
}

TEST(a_known_model_is_used_until_the_pulses_say_otherwise)
{
	struct story *story = begin("tsip", QERR_NEXT_EARLY);

	strcpy(story->settings.receivers[0].decoder.model, "resolution-t");
	saw(story, 20);
	assert_int_equal(status_of(story).basis, QERR_BY_DEFAULT);
	assert_int_equal(status_of(story).rule.sign, -1);
	saw(story, 100);
	assert_true(left_ns(story) < 2);
	story_end(story);
}

TEST(a_setting_wins)
{
	for (int off = 0; off <= 1; off++) {
		struct story *story = begin("tsip", QERR_LAST_LATE);

		story->settings.receivers[0].decoder.qerr_off = off;
		story->settings.receivers[0].decoder.qerr_sign = !off;
		saw(story, 120);
		assert_int_equal(status_of(story).learnt.sign, -1);
		assert_int_equal(status_of(story).basis, QERR_BY_SETTING);
		assert_near(left_ns(story), off ? 8.8 : 17.6, 1);
		story_end(story);
	}
}

TEST(it_survives_a_restart_and_follows_a_new_receiver)
{
	struct story *story = begin("tsip", QERR_NEXT_EARLY);

	saw(story, 1000);
	story_stop_daemon(story);
	saw(story, 3);
	story_start_daemon(story);
	saw(story, 8);
	assert_true(left_ns(story) < 1);
	story->receiver.qerr = QERR_LAST_LATE;
	saw(story, TEN_MINUTES_S - 100);
	assert_true(left_ns(story) < 2);
	story_end(story);
}

static void damage(struct story *story, struct speech *speech)
{
	/* 8F-AC's bytes 60 and 61, from its end: 768 ns. */
	if (story->second % 37 == 36)
		memcpy(speech->bytes + speech->size - 10, "\x44\x40", 2);
}

TEST(damaged_reports_and_late_stamps_do_not_mislead_it)
{
	struct story *story = begin("tsip", QERR_LAST_EARLY);

	story->garble = damage;
	for (int i = 0; i < TEN_MINUTES_S; i++) {
		story->late_ns = i % 29 == 28 ? 3000 : 0;
		saw(story, 1);
	}
	assert_int_equal(status_of(story).rule.sign, 1);
	assert_int_equal(status_of(story).decisions, 1);
	story_end(story);
}

TEST(polled_stamps_take_hours_and_never_get_it_wrong)
{
	struct story *story = begin("tsip", QERR_NEXT_LATE);

	story->hardware = false;
	story->polled = true;
	saw(story, 6 * 3600);
	assert_int_equal(status_of(story).rule.sign, -1);
	assert_int_equal(status_of(story).rule.pulse, PULSE_NEXT);
	assert_int_equal(status_of(story).decisions, 1);
	story_end(story);
}

TEST(another_unit_is_found_too)
{
	static const struct decoder_options options;
	struct qerr_learner learner = { 0 };
	struct qerr_rule rule;

	for (int64_t i = 0; i < 100; i++) {
		int64_t late_ns = i * 7 % 30 - 15;
		struct edge edge = { .stamp = { i * 1000023000 + late_ns } };

		qerr_pulse(&learner, i, &edge, 0);
		/* In microseconds, which the decoder has taken for ns. */
		qerr_hear(&learner, i,
			  &(struct qerr_report){ .qerr_ps = late_ns });
	}
	rule = qerr_rule(&learner, &options);
	assert_int_equal(rule.sign * qerr_scaled_ps(rule, 12), -12000);
	qerr_receiver(&learner, "mx4200");
	assert_int_equal(qerr_rule(&learner, &options).sign, 0);
}

TEST(seconds_are_understood_whatever_the_model)
{
	struct story *story = begin("tsip", QERR_BY_MODEL);

	story->receiver.model = MODEL_RESOLUTION_T_OLD;
	strcpy(story->settings.receivers[0].decoder.model, "resolution-smt");
	saw(story, 120);
	assert_true(left_ns(story) < 2);
	story_end(story);
}

TEST(the_pulse_is_not_guessed_while_the_reports_only_alternate)
{
	struct story *story = begin("tsip", QERR_NEXT_LATE);

	slip_ps = TICK_PS / 2 - 30;
	story->receiver.next_late_ps = -TICK_PS / 4;
	for (int i = 0; i < TEN_MINUTES_S; i++) {
		saw(story, 1);
		assert_true(!status_of(story).rule.sign ||
			    status_of(story).rule.pulse == PULSE_NEXT);
	}
	assert_true(left_ns(story) < 2);
	story_end(story);
}

static void damage_a_little(struct story *story, struct speech *speech)
{
	/* 128 ns, which a sample's other checks would let through. */
	if (story->second % 37 == 36)
		memcpy(speech->bytes + speech->size - 10, "\x43\x00", 2);
}

TEST(a_report_far_above_the_others_is_not_applied)
{
	struct story *story = begin("tsip", QERR_LAST_EARLY);

	saw(story, 200);
	story->garble = damage_a_little;
	story->worst_sample_ns = 0;
	saw(story, 200);
	/* A pulse that goes without its report keeps its sawtooth. */
	assert_true(story->worst_sample_ns <= 7 + TICK_PS / 2000);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_sawtooth_falls_below_2_ns_for_either_sign_and_either_pulse),
		cmocka_unit_test(so_it_does_in_seconds_and_in_tsip_v1),
		cmocka_unit_test(a_field_that_means_nothing_is_left_alone),
		cmocka_unit_test(
			a_known_model_is_used_until_the_pulses_say_otherwise),
		cmocka_unit_test(a_setting_wins),
		cmocka_unit_test(
			it_survives_a_restart_and_follows_a_new_receiver),
		cmocka_unit_test(
			damaged_reports_and_late_stamps_do_not_mislead_it),
		cmocka_unit_test(
			polled_stamps_take_hours_and_never_get_it_wrong),
		cmocka_unit_test(another_unit_is_found_too),
		cmocka_unit_test(seconds_are_understood_whatever_the_model),
		cmocka_unit_test(
			the_pulse_is_not_guessed_while_the_reports_only_alternate),
		cmocka_unit_test(a_report_far_above_the_others_is_not_applied),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
