// SPDX-License-Identifier: MIT
/* Sources that disagree about the second: a spare, and referees. */
#include <stdio.h>
#include <string.h>

#include "tests/support/story.h"

#define CHRONY NAV_PORTS

static struct story *two(const char *first, const char *start)
{
	struct story *story = story_begin(first, start);

	story_add(story, PORT_GPS2, "ubx");
	return story;
}

static struct story *three(const char *first, const char *start)
{
	struct story *story = two(first, start);

	story_add(story, PORT_NAV, "nmea");
	story->settings.referees[0].votes = true;
	return story;
}

static struct story *source(struct story *story, int i)
{
	return i == 0 ? story : i == 1 ? story->spare : story->nav;
}

static void assert_flagged(const struct story *story, int64_t from)
{
	struct score s = story_score(story, from, story->second - 1);

	assert_true(s.fired > 0);
	assert_int_equal(s.best.suspect, s.fired);
}

static void assert_trusted(const struct story *story, int64_t from, int64_t to)
{
	struct score s = story_score(story, from, to);

	assert_true(s.fired > 0);
	assert_int_equal(s.best.suspect + s.best.wrong + s.best.unsynced, 0);
}

TEST(two_that_disagree_from_the_start_leave_every_shot_suspect)
{
	static const int wrong_s[] = { 1, -1, 3, -18, 3600, -S_PER_DAY };

	for (size_t i = 0; i < 4 * ARRAY_SIZE(wrong_s); i++) {
		struct story *story = two("tsip", NOON);

		story->spare->no_pulse = i % 4 >= 2;
		source(story, i % 2)->receiver.wrong_s = wrong_s[i / 4];
		story_run(story, i < 2 ? 8000 : 300);
		assert_flagged(story, 0);
		assert_int_equal(story->samples, 0);
		assert_int_equal(story_score(story, 0, 300).first.wrong, 0);
		assert_contains(story_cause(story, "label-doubt"),
				"gps (tsip)");
		assert_contains(story_cause(story, "label-doubt"),
				"gps2 (ubx)");
		story_end(story);
	}
}

TEST(one_of_two_that_changes_its_story_flags_only_the_shots_since)
{
	for (int i = 0; i < 2; i++) {
		struct story *story = two("tsip", NOON);

		story_run(story, 100);
		source(story, i)->receiver.wrong_s = 7;
		story_run(story, 8000);
		assert_trusted(story, 0, 99);
		assert_flagged(story, 101);
		assert_int_equal(story->wrong_samples, 0);
		source(story, i)->receiver.wrong_s = 0;
		story_run(story, 30);
		assert_promises_kept(story);
		story_end(story);
	}
}

TEST(silence_settles_nothing_but_the_operator_does)
{
	struct story *story = two("tsip", NOON);

	story->receiver.wrong_s = -40;
	story_run(story, 100);
	story->spare->silent = story->spare->no_pulse = true;
	story_run(story, 8000);
	assert_flagged(story, 0);
	story_choose(story, 0);
	story_run(story, 60);
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_cold_start_of_either_is_no_disagreement)
{
	for (int i = 0; i < 4; i++) {
		struct story *story = story_begin("nmea", NOON), *cold;

		story_add(story, PORT_GPS2, "nmea");
		cold = source(story, i % 2);
		story_run(story, i < 2 ? 0 : 300);
		cold->silent = cold->no_pulse = true;
		story_run(story, 20);
		cold->silent = cold->no_pulse = false;
		cold->receiver.stale_s = 2;
		story_run(story, 700);
		cold->receiver.stale_s = 0;
		story_run(story, 60);
		assert_int_equal(story_raised(story, "label-doubt"), 0);
		assert_promises_kept(story);
		story_end(story);
	}
}

TEST(two_against_one_settle_it_while_the_one_goes_on)
{
	static const int wrong_s[] = { 1, -1, -2, 18, -3600, S_PER_DAY };

	for (size_t i = 0; i < 6 * ARRAY_SIZE(wrong_s); i++) {
		struct story *story = three(i % 5 ? "tsip" : "nmea", NOON);
		int64_t samples;

		story_run(story, i % 2 ? 0 : 200);
		source(story, i / 2 % 3)->receiver.wrong_s = wrong_s[i / 6];
		story_run(story, 60);
		samples = story->samples;
		story_run(story, 1200);
		assert_in_range(story->samples - samples, 1199, 1201);
		assert_trusted(story, 0, story->second - 1);
		assert_true(story_active(story, "label-outvoted"));
		assert_false(story_active(story, "label-doubt"));
		story_end(story);
	}
}

TEST(a_second_that_was_wrong_for_hours_is_revised_when_two_others_come)
{
	struct story *story = three("tsip", NOON);

	story->receiver.wrong_s = 1;
	story->spare->silent = story->nav->silent = true;
	story_run(story, 8000);
	story->spare->silent = false;
	story_run(story, 60);
	assert_flagged(story, 0);
	story->nav->silent = false;
	story_run(story, 60);
	assert_trusted(story, 0, story->second - 1);
	assert_true(story_active(story, "on-spare"));
	story_end(story);
}

TEST(two_that_are_spoofed_together_do_not_move_the_shots)
{
	struct story *story = three("tsip", NOON);

	story_run(story, 4000);
	story->receiver.wrong_s = story->spare->receiver.wrong_s = 600;
	story_run(story, 8000);
	assert_flagged(story, 0);
	story->receiver.wrong_s = story->spare->receiver.wrong_s = 0;
	story_run(story, 60);
	assert_promises_kept(story);
	story_end(story);
}

TEST(a_referee_only_warns_unless_it_has_a_vote)
{
	for (int i = 0; i < 4; i++) {
		struct story *story = story_begin("tsip", NOON);
		bool votes = i % 2;

		story->ntp = i >= 2;
		if (!story->ntp)
			story_add(story, PORT_NAV, "nmea");
		story->settings.referees[story->ntp ? CHRONY : 0].votes = votes;
		story->receiver.wrong_s = 1;
		story_run(story, 100);
		assert_int_equal(story_active(story, "referee-disagrees"),
				 !votes);
		assert_int_equal(story_active(story, "label-doubt"), votes);
		assert_contains(story_cause(story, votes ? "label-doubt" :
							   "referee-disagrees"),
				story->ntp ? "chrony" : "nav");
		if (votes)
			assert_flagged(story, 0);
		else
			assert_int_equal(story_score(story, 0, 99).best.suspect,
					 0);
		story_end(story);
	}
}

TEST(two_referees_outvote_the_only_receiver)
{
	struct story *story = story_begin("tsip", NOON);

	story_add(story, PORT_NAV, "nmea");
	story->ntp = true;
	story->settings.referees[0].votes = true;
	story->settings.referees[CHRONY].votes = true;
	story->receiver.wrong_s = -2;
	story_run(story, 100);
	assert_trusted(story, 0, 99);
	assert_int_equal(story->wrong_samples, 0);
	assert_true(story->samples > 50);
	story_end(story);
}

TEST(a_referee_that_loses_its_vote_loses_its_veto)
{
	struct story *story = story_begin("tsip", NOON);

	story_add(story, PORT_NAV, "nmea")->receiver.wrong_s = -9;
	story->settings.referees[0].votes = true;
	story_run(story, 100);
	assert_flagged(story, 0);
	story->settings.referees[0].votes = false;
	core_configure(story->core, &story->settings);
	story_run(story, 30);
	assert_promises_kept(story);
	story_end(story);
}

static void keep_only_gga(struct story *story UNUSED, struct speech *speech)
{
	for (size_t i = 0; i + 6 < speech->size; i++)
		if (speech->bytes[i] == '$' &&
		    memcmp(speech->bytes + i + 3, "GGA", 3) != 0)
			speech->bytes[i] = '\n';
}

TEST(a_referee_with_no_date_judges_only_the_time_of_day)
{
	for (int i = 0; i < 2; i++) {
		struct story *story = three("tsip", "2027-03-01T23:58:00Z");

		story->nav->garble = keep_only_gga;
		story->receiver.wrong_s = i ? S_PER_DAY : S_PER_DAY + 9;
		story_run(story, 300);
		if (i)
			assert_flagged(story, 0);
		else
			assert_trusted(story, 0, 299);
		story_end(story);
	}
}

TEST(chronys_sources_show_the_wrong_edge_of_a_square_wave)
{
	struct story *story = story_begin("tsip", NOON);

	story->ntp = story->wrong_edge = true;
	story->width_ns = 480 * NS_PER_MS;
	story->delay_ns = 500 * NS_PER_MS;
	story_run(story, 100);
	assert_contains(story_cause(story, "referee-disagrees"), "edge");
	story_end(story);

	story = story_begin("tsip", NOON);
	story->ntp = true;
	story->ntp_fast_ns = 2750 * NS_PER_MS;
	story_run(story, 100);
	assert_contains(story_cause(story, "referee-disagrees"), "+2.7");
	story_end(story);
}

TEST(a_leap_second_is_no_disagreement)
{
	int n = 0;

	EACH(name, EVERY_RECEIVER)
		for (int i = 0; i < 8; i++, n++) {
			struct story *story =
				three(*name, "2027-06-30T23:40:00Z");

			story_leap(story, "2027-07-01", i % 4 ? 1 : -1, i >= 4);
			story->receiver.leap_spelling = n % 3;
			story->spare->receiver.leap_spelling = n / 3 % 3;
			story->nav->receiver.leap_spelling = n / 9 % 3;
			story_run(story, 1300);
			assert_promises_kept(story);
			assert_false(story_active(story, "label-outvoted"));
			story_end(story);
		}
}

TEST(a_leap_second_that_one_takes_late_is_in_doubt_until_it_does)
{
	for (int i = 0; i < 2; i++) {
		struct story *story =
			story_begin("nmea", "2027-06-30T23:40:00Z");
		struct leap_table before = story->truth;

		story_add(story, PORT_GPS2, "nmea");
		story_leap(story, "2027-07-01", 1, false);
		source(story, i)->receiver_leaps = &before;
		story_run(story, 1500);
		assert_flagged(story, 1201);
		assert_int_equal(story->wrong_samples, 0);
		assert_int_equal(story_score(story, 0, 1499).first.wrong, 0);
		source(story, i)->receiver_leaps = NULL;
		story_run(story, 60);
		assert_trusted(story, 0, story->second - 1);
		story_end(story);
	}
}

TEST(a_leap_second_that_one_of_three_misses_is_taken)
{
	for (int i = 0; i < 9; i++) {
		struct story *story =
			story_begin("nmea", "2027-06-30T23:40:00Z");
		struct leap_table before = story->truth;

		story_add(story, PORT_GPS2, "nmea");
		story_add(story, PORT_NAV, "nmea");
		story->settings.referees[0].votes = true;
		story_leap(story, "2027-07-01", 1, false);
		for (int j = 0; j < 3; j++)
			source(story, j)->receiver.leap_spelling = i / 3;
		source(story, i % 3)->receiver_leaps = &before;
		story_run(story, 1300);
		assert_true(story_active(story, "label-outvoted"));
		assert_promises_kept(story);
		story_end(story);
	}
}

TEST(referees_show_that_no_leap_has_come_while_the_receiver_is_outvoted)
{
	struct story *story = story_begin("nmea", "2027-06-30T23:40:00Z");

	story->table.expires_s -= 310 * S_PER_DAY;
	story_add(story, PORT_NAV, "nmea");
	story->ntp = true;
	story->settings.referees[0].votes = true;
	story->settings.referees[CHRONY].votes = true;
	story->receiver.wrong_s = -30;
	story_run(story, 1300);
	assert_true(story_active(story, "leap-table-expired"));
	assert_trusted(story, 0, 1299);
	story_end(story);
}

TEST(a_step_back_that_the_other_does_not_share_is_in_doubt)
{
	struct story *story = story_begin("nmea", NOON);

	story_add(story, PORT_GPS2, "nmea");
	story->receiver.stale_s = story->spare->receiver.stale_s = 2;
	story_run(story, 300);
	story->spare->receiver.stale_s = 0;
	story_run(story, 100);
	assert_flagged(story, 0);
	story->receiver.stale_s = 0;
	story_run(story, 30);
	assert_trusted(story, 0, story->second - 1);
	story_end(story);
}

TEST(a_late_navigation_input_does_not_overrule_the_receiver)
{
	struct story *story = story_begin("nmea", NOON);

	story_add(story, PORT_NAV, "nmea")->delay_ns = 1100 * NS_PER_MS;
	story->settings.referees[0].votes = true;
	story_run(story, 600);
	assert_flagged(story, 0);
	assert_int_equal(story->wrong_samples, 0);
	story_end(story);
}

static void say(struct story *story, int64_t after_ms, const char *format,
		int behind_s)
{
	int64_t s = story->second - behind_s + 12 * 3600LL;
	char time[16], text[100];

	snprintf(time, sizeof(time), "%02d%02d%02d", (int)(s / 3600),
		 (int)(s / 60 % 60), (int)(s % 60));
	snprintf(text, sizeof(text), "$%.5s,%s,%s\r\n", format, time,
		 format + 6);
	story_bytes(story, after_ms * NS_PER_MS, PORT_NAV, text, strlen(text));
}

TEST(a_rare_zda_beside_a_position_with_no_time_is_a_referee)
{
	static const char gll[] = "$GPGLL,2200.1,S,01756.3,W\r\n";
	struct story *story = story_begin("tsip", NOON);

	story->settings.referees[0].votes = true;
	story->receiver.wrong_s = -2;
	while (story->second < 1000) {
		story_bytes(story, 200 * NS_PER_MS, PORT_NAV, gll, strlen(gll));
		say(story, 300, "GPZDA,01,03,2027,,", 0);
		story_run(story, 20);
	}
	assert_flagged(story, 0);
	story_end(story);
}

TEST(of_two_talkers_on_a_port_the_prompt_one_counts)
{
	struct story *story = story_begin("tsip", NOON);

	story->settings.referees[0].votes = true;
	for (; story->second < 200; story_run(story, 1)) {
		if (story->second >= 100)
			say(story, 100,
			    "GPGGA,2200.1,S,01756.3,W,1,08,0.9,1,M,0,M,,", 0);
		say(story, 300, "INGGA,2200.1,S,01756.3,W,1,08,0.9,1,M,0,M,,",
		    1);
	}
	assert_int_equal(story_raised(story, "label-doubt"), 1);
	assert_promises_kept(story);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			two_that_disagree_from_the_start_leave_every_shot_suspect),
		cmocka_unit_test(
			one_of_two_that_changes_its_story_flags_only_the_shots_since),
		cmocka_unit_test(silence_settles_nothing_but_the_operator_does),
		cmocka_unit_test(a_cold_start_of_either_is_no_disagreement),
		cmocka_unit_test(
			two_against_one_settle_it_while_the_one_goes_on),
		cmocka_unit_test(
			a_second_that_was_wrong_for_hours_is_revised_when_two_others_come),
		cmocka_unit_test(
			two_that_are_spoofed_together_do_not_move_the_shots),
		cmocka_unit_test(a_referee_only_warns_unless_it_has_a_vote),
		cmocka_unit_test(two_referees_outvote_the_only_receiver),
		cmocka_unit_test(a_referee_that_loses_its_vote_loses_its_veto),
		cmocka_unit_test(
			a_referee_with_no_date_judges_only_the_time_of_day),
		cmocka_unit_test(
			chronys_sources_show_the_wrong_edge_of_a_square_wave),
		cmocka_unit_test(a_leap_second_is_no_disagreement),
		cmocka_unit_test(
			a_leap_second_that_one_takes_late_is_in_doubt_until_it_does),
		cmocka_unit_test(
			a_leap_second_that_one_of_three_misses_is_taken),
		cmocka_unit_test(
			referees_show_that_no_leap_has_come_while_the_receiver_is_outvoted),
		cmocka_unit_test(
			a_step_back_that_the_other_does_not_share_is_in_doubt),
		cmocka_unit_test(
			a_late_navigation_input_does_not_overrule_the_receiver),
		cmocka_unit_test(
			a_rare_zda_beside_a_position_with_no_time_is_a_referee),
		cmocka_unit_test(
			of_two_talkers_on_a_port_the_prompt_one_counts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
