// SPDX-License-Identifier: MIT
/* Receivers that change their story: one count has one label. */
#include <stdlib.h>

#include "tests/support/story.h"

static void lie(struct story *story, int wrong_s, int64_t for_s)
{
	story->receiver.wrong_s = wrong_s;
	story_run(story, for_s);
	story->receiver.wrong_s = 0;
}

static void black_out(struct story *story, int64_t for_s)
{
	story->silent = story->no_pulse = true;
	story_run(story, for_s);
	story->silent = story->no_pulse = false;
}

static void restart_daemon(struct story *story)
{
	story_stop_daemon(story);
	story_run(story, 3);
	story_start_daemon(story);
}

static struct score so_far(const struct story *story)
{
	return story_score(story, 0, story->second - 1);
}

#define assert_all_end_right(story)                                      \
	do {                                                             \
		struct score s_ = so_far(story);                         \
		assert_int_equal(s_.best.wrong + s_.best.suspect +       \
					 s_.best.unsynced + s_.lost +    \
					 s_.doubled + (story)->spurious, \
				 0);                                     \
		assert_false(story_active(story, "label-doubt"));        \
	} while (0)

#define assert_all_suspect(story) \
	assert_int_equal(so_far(story).best.suspect, so_far(story).fired)

TEST(a_spell_of_false_time_spoils_no_shot_before_it)
{
	static const int offsets_s[] = {
		-7, 1, 3, 40, -5400, 86400, -40000000
	};
	size_t i = 0;

	EACH(name, EVERY_RECEIVER) {
		struct story *story = story_begin(*name, NOON);

		story_run(story, 400);
		lie(story, offsets_s[i++ % ARRAY_SIZE(offsets_s)], 150);
		assert_int_equal(story_score(story, 0, 399).best.suspect, 0);
		assert_int_equal(story_score(story, 401, 549).best.suspect,
				 story_score(story, 401, 549).fired);
		story_run(story, 30);
		assert_promises_kept(story);
		story_end(story);
	}
}

TEST(a_wrong_date_at_the_start_is_put_right)
{
	EACH(name, EVERY_RECEIVER, "irig") {
		struct story *story = story_begin(*name, NOON);

		lie(story, -900 * S_PER_DAY, 45);
		story_run(story, 40);
		assert_all_suspect(story);
		story_run(story, 80);
		assert_all_end_right(story);
		story_end(story);
	}
}

TEST(a_step_back_that_looked_like_a_cold_start_is_undone)
{
	struct story *story = story_begin("nmea", NOON);

	story_run(story, 300);
	lie(story, -2, 30);
	assert_true(story_active(story, "label-jump"));
	lie(story, -2, 90);
	story_run(story, 30);
	assert_all_end_right(story);
	story_end(story);
}

TEST(a_correction_is_seen_through_jitter)
{
	for (int jitter_ms = 0; jitter_ms <= 400; jitter_ms += 100) {
		struct story *story = story_begin("nmea", NOON);

		story->jitter_ns = jitter_ms * NS_PER_MS;
		lie(story, 1, 200);
		story_run(story, 30);
		assert_all_end_right(story);
		story_end(story);
	}
}

TEST(no_dropout_or_restart_settles_a_doubt)
{
	struct story *story = story_begin("nmea", NOON);

	lie(story, 3, 200);
	story_run(story, 8);
	black_out(story, 20);
	story->receiver.no_fix = true;
	story_run(story, 60);
	restart_daemon(story);
	story_run(story, 60);
	assert_all_suspect(story);
	story->receiver.no_fix = false;
	story_run(story, 40);
	assert_all_end_right(story);
	story_end(story);
}

TEST(a_lie_that_outlasts_the_truth_is_flagged_and_then_undone)
{
	struct story *story = story_begin("tsip", NOON);

	story_run(story, 600);
	lie(story, 30, 1100);
	assert_all_suspect(story);
	assert_int_equal(story->wrong_samples, 0);
	lie(story, 30, 300);
	assert_true(story_active(story, "label-jump"));
	story_run(story, 150);
	assert_all_suspect(story);
	restart_daemon(story);
	story_run(story, 2200);
	assert_all_end_right(story);
	story_end(story);
}

TEST(a_label_that_was_wrong_for_days_is_disputed_until_the_operator_chooses)
{
	struct story *story = story_begin("tsip", NOON);
	int64_t samples;

	story->shot_every_ns = 20 * NS_PER_S;
	lie(story, 1, S_PER_DAY);
	restart_daemon(story);
	lie(story, 1, S_PER_DAY);
	story_run(story, 5);
	samples = story->samples;
	story_run(story, 4000);
	assert_true(story_active(story, "label-dispute"));
	assert_all_suspect(story);
	assert_int_equal(story->samples, samples);
	assert_int_equal(story_told(story, 10)->best.tai_ns,
			 story_told(story, 10)->first.tai_ns);
	/* Only those of the last 20 minutes: the rest were recalled. */
	assert_true(core_held_count(story->core) <= 60);

	/* A wrong choice can be taken back. */
	story_choose(story, 1);
	story_run(story, 60);
	assert_int_equal(so_far(story).best.wrong, so_far(story).fired);
	assert_true(story_active(story, "label-outvoted"));
	story_choose(story, 0);
	story_run(story, 5);
	restart_daemon(story);
	story_run(story, 60);
	assert_all_end_right(story);
	assert_true(so_far(story).best.worst_ns < 100 * NS_PER_US);
	assert_int_equal(story_raised(story, "label-chosen"), 3);
	assert_true(story->samples > samples + 100);
	story_end(story);
}

TEST(dropouts_do_not_make_hours_of_good_time_look_like_a_cold_start)
{
	struct story *story = story_begin("nmea", NOON);

	for (int i = 0; i < 10; i++) {
		story_run(story, 500);
		black_out(story, 10);
	}
	story_run(story, 60);
	lie(story, -2, 600);
	assert_int_equal(so_far(story).best.wrong + story->wrong_samples, 0);
	story_end(story);
}

TEST(many_cold_starts_make_no_dispute_and_flag_no_shot)
{
	struct story *story = story_begin("nmea", NOON);

	story_run(story, 4000);
	for (int i = 0; i < 7; i++) {
		black_out(story, 30);
		lie(story, 2, 750);
		assert_true(story_active(story, "label-outvoted"));
		story_run(story, 60);
	}
	assert_promises_kept(story);
	assert_int_equal(story_raised(story, "label-doubt"), 0);
	story_end(story);
}

TEST(a_cold_start_that_is_corrected_just_after_new_year)
{
	for (int fast_s = 1; fast_s <= 3; fast_s++) {
		for (int expired = 0; expired < 2; expired++) {
			struct story *story =
				story_begin("nmea", "2027-12-31T23:53:00Z");

			if (expired)
				story->table.expires_s =
					utc_of("2027-06-28").ns / NS_PER_S;
			lie(story, fast_s, 700);
			story_run(story, 60);
			assert_int_equal(so_far(story).best.wrong, 0);
			/* One second could have been a leap second, until a
			 * table says. */
			assert_int_equal(so_far(story).best.suspect > 0,
					 expired && fast_s == 1);
			core_set_leaps(story->core, &story->truth);
			story_run(story, 5);
			assert_all_end_right(story);
			story_end(story);
		}
	}
}

/* Until it takes the leap second, it goes on as if there had been none. */
TEST(a_leap_second_that_is_taken_late_is_no_rival)
{
	for (int step = -1; step <= 1; step += 2) {
		for (int known = 0; known < 2; known++) {
			struct story *story =
				story_begin("nmea", "2027-06-30T22:30:00Z");
			struct leap_table unaware = story->truth;

			story_leap(story, "2027-07-01", step, known);
			story->receiver_leaps = &unaware;
			story_run_to(story, "2027-07-01T00:09:00Z");
			story->receiver_leaps = NULL;
			story_run(story, 60);
			assert_all_end_right(story);
			assert_int_equal(story_raised(story, "label-jump"), 0);
			story_end(story);
		}
	}
}

TEST(a_false_step_after_a_possible_leap_is_taken_back)
{
	struct story *story = story_begin("nmea", "2027-06-30T22:30:00Z");

	story->table.expires_s = utc_of("2027-06-28").ns / NS_PER_S;
	story_run_to(story, "2027-07-01T00:20:00Z");
	lie(story, -1, 900);
	story_run(story, 60);
	assert_int_equal(so_far(story).best.wrong, 0);
	story_run(story, 1800);
	assert_all_end_right(story);
	story_end(story);
}

TEST(another_receiver_that_agrees_settles_a_dispute)
{
	struct story *story = story_begin("tsip", NOON);

	story->settings.receivers[0].protocol = protocol_find("auto");
	story->shot_every_ns = 20 * NS_PER_S;
	lie(story, -9, 4000);
	story_run(story, 4000);
	assert_true(story_active(story, "label-dispute"));
	black_out(story, 100);
	story->speaker = speaker_find("tm4");
	story->uart = story->speaker->uart;
	restart_daemon(story);
	story_run(story, 120);
	assert_all_end_right(story);
	story_end(story);
}

TEST(a_corrected_setting_puts_earlier_shots_right)
{
	struct story *story = story_begin("tm4", NOON);

	story->settings.receivers[0].decoder.pulse_set = true;
	story->settings.receivers[0].decoder.pulse = PULSE_LAST;
	story_run(story, 4000);
	assert_int_equal(so_far(story).best.wrong, so_far(story).fired);
	story->settings.receivers[0].decoder.pulse_set = false;
	restart_daemon(story);
	story_run(story, 40);
	assert_all_end_right(story);
	story_end(story);
}

TEST(a_count_ends_with_an_outage_that_cannot_be_bridged)
{
	struct story *story = story_begin("nmea", NOON);

	story->shot_every_ns = 60 * NS_PER_S;
	story_run(story, 4000);
	story->shot_every_ns = 0;
	black_out(story, 2 * S_PER_DAY);
	story->shot_every_ns = 2 * NS_PER_S;
	lie(story, 3000, 100);
	assert_int_equal(so_far(story).best.wrong + story->wrong_samples, 0);
	lie(story, 2, 300);
	story_run(story, 60);
	assert_int_equal(so_far(story).best.wrong, 0);
	assert_int_equal(story_score(story, 0, 4000).best.suspect, 0);
	assert_int_equal(story_score(story, story->second - 300, story->second)
				 .best.suspect,
			 0);
	story_end(story);
}

static void count_revision(void *count, const struct output *output)
{
	*(int64_t *)count += output->kind == OUTPUT_RECORD &&
			     output->record.type == SHOTCLOCK_TYPE_REVISION;
}

TEST(revisions_leave_a_reader_minutes_to_take_a_shot)
{
	struct story *story = story_begin("nmea", NOON);
	int64_t revisions = 0;

	story->shot_every_ns = 0;
	story->receiver.wrong_s = 2;
	story_run(story, 30);
	for (int second = 0; second < 700; second++) {
		for (int i = 0; i < 100; i++)
			story_shot(story, 5 * NS_PER_MS + i * 9 * NS_PER_MS, 0);
		story_run(story, 1);
	}
	story->observer = count_revision;
	story->context = &revisions;
	lie(story, 0, 120);
	assert_in_range(revisions, 20000, 65536 - 20000);
	story_run(story, 300);
	assert_all_end_right(story);
	story_end(story);
}

TEST(a_step_back_under_the_right_utc_offset_is_no_cold_start)
{
	EACH(name, "tsip", "tm4", "ubx", "novatel") {
		for (int first_s = 0; first_s <= 2; first_s += 2) {
			struct story *story = story_begin(*name, NOON);

			lie(story, first_s, 300);
			lie(story, first_s - 2, 200);
			assert_all_suspect(story);
			story_run(story, 430);
			assert_all_end_right(story);
			if (!first_s)
				assert_promises_kept(story);
			story_end(story);
		}
	}
}

TEST(a_cold_start_that_takes_two_almanacs_leaves_no_shot_wrong)
{
	struct story *story = story_begin("nmea", NOON);

	lie(story, 3, 1500);
	story_run(story, 30);
	assert_all_suspect(story);
	story_run(story, 3000);
	assert_all_end_right(story);
	story_end(story);
}

TEST(an_admission_just_after_the_lock_flags_what_was_believed)
{
	struct story *story = story_begin("nmea", NOON);

	lie(story, 2, 40);
	story->receiver.zda_wrong_s = -2;
	lie(story, 2, 60);
	assert_all_suspect(story);
	assert_contains(story_cause(story, "label-doubt"), "admitted");
	story->receiver.zda_wrong_s = 0;
	story_run(story, 40);
	assert_all_end_right(story);
	story_end(story);
}

TEST(a_spoofer_that_is_detected_late_loses_the_label_again)
{
	struct story *story = story_begin("ubx", NOON);

	story->receiver.spoofing = DETECTOR_CLEAR;
	story_run(story, 100);
	lie(story, 5400, 230);
	assert_true(story_active(story, "label-jump"));
	story->receiver.spoofing = DETECTOR_ALARM;
	lie(story, 5400, 30);
	assert_int_equal(so_far(story).best.wrong, 0);
	assert_true(llabs(story_error_ns(story, story_told(story, 10),
					 &story_told(story, 10)->best)) <
		    NS_PER_MS);
	story->receiver.spoofing = DETECTOR_CLEAR;
	story_run(story, 30);
	assert_all_end_right(story);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_spell_of_false_time_spoils_no_shot_before_it),
		cmocka_unit_test(a_wrong_date_at_the_start_is_put_right),
		cmocka_unit_test(
			a_step_back_that_looked_like_a_cold_start_is_undone),
		cmocka_unit_test(a_correction_is_seen_through_jitter),
		cmocka_unit_test(no_dropout_or_restart_settles_a_doubt),
		cmocka_unit_test(
			a_lie_that_outlasts_the_truth_is_flagged_and_then_undone),
		cmocka_unit_test(
			a_label_that_was_wrong_for_days_is_disputed_until_the_operator_chooses),
		cmocka_unit_test(
			dropouts_do_not_make_hours_of_good_time_look_like_a_cold_start),
		cmocka_unit_test(
			many_cold_starts_make_no_dispute_and_flag_no_shot),
		cmocka_unit_test(
			a_cold_start_that_is_corrected_just_after_new_year),
		cmocka_unit_test(a_leap_second_that_is_taken_late_is_no_rival),
		cmocka_unit_test(
			a_false_step_after_a_possible_leap_is_taken_back),
		cmocka_unit_test(
			another_receiver_that_agrees_settles_a_dispute),
		cmocka_unit_test(a_corrected_setting_puts_earlier_shots_right),
		cmocka_unit_test(
			a_count_ends_with_an_outage_that_cannot_be_bridged),
		cmocka_unit_test(
			revisions_leave_a_reader_minutes_to_take_a_shot),
		cmocka_unit_test(
			a_step_back_under_the_right_utc_offset_is_no_cold_start),
		cmocka_unit_test(
			a_cold_start_that_takes_two_almanacs_leaves_no_shot_wrong),
		cmocka_unit_test(
			an_admission_just_after_the_lock_flags_what_was_believed),
		cmocka_unit_test(
			a_spoofer_that_is_detected_late_loses_the_label_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
