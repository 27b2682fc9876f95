// SPDX-License-Identifier: MIT
/* What a receiver admits to, or its own messages show, is heeded and told. */
#include <string.h>

#include "tests/support/story.h"

#define QUARTER_HOUR_S 900

static struct story *locked(const char *speaker, struct speaker_state receiver)
{
	struct story *story = story_begin(speaker, NOON);

	story->receiver = receiver;
	story_run(story, 60);
	assert_promises_kept(story);
	assert_true(story->samples > 50);
	assert_int_equal(story->alarms.count, 0);
	return story;
}

/* Within a minute there is one alarm, and chrony has had nothing for most of
 * it. */
static void expect_withheld(struct story *story, const char *alarm,
			    const char *cause)
{
	int64_t samples;

	story_run(story, 10);
	samples = story->samples;
	story_run(story, 45);
	assert_int_equal(story->samples, samples);
	assert_int_equal(story->wrong_samples, 0);
	assert_true(story_active(story, alarm));
	/* A stale offset may get through once, ahead of the word against it. */
	assert_int_equal(core_alarms(story->core)->count,
			 1 + story_active(story, "utc-offset"));
	assert_contains(story_cause(story, alarm), cause);
	assert_null(strstr(story_cause(story, alarm), "baud"));
	if (strcmp(alarm, "no-fix") != 0)
		assert_null(strstr(story_cause(story, alarm), "antenna"));
}

static void expect_recovery(struct story *story)
{
	story_run(story, 90);
	assert_promises_kept(story);
	assert_int_equal(core_alarms(story->core)->count, 0);
	story_end(story);
}

TEST(an_unconfirmed_utc_offset_is_withheld_until_it_is_confirmed)
{
	static const struct {
		const char *speaker;
		struct speaker_state receiver;
	} cases[] = {
		{ "nmea", { .dialect = DIALECT_FURUNO } },
		{ "ubx", { .ubx_messages = UBX_USUAL } },
		{ "ubx", { .ubx_messages = UBX_NMEA | UBX_NAV_TIMELS } },
		{ "ubx", { .ubx_messages = UBX_NAV_PVT | UBX_NAV_TIMEGPS } },
		{ "novatel-timea", { 0 } },
		{ "tm4", { 0 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct story *story = story_begin(cases[i].speaker, NOON);

		story->receiver = cases[i].receiver;
		story->receiver.utc_default = true;
		story->receiver.stale_s = 2;
		expect_withheld(story, "no-fix", "UTC offset");
		assert_null(strstr(story_cause(story, "no-fix"), "antenna"));
		story->receiver = cases[i].receiver;
		expect_recovery(story);
	}
}

TEST(a_spoofed_receiver_is_not_followed)
{
	for (int i = 0; i < 3; i++) {
		struct story *story =
			locked(i ? "ubx" : "novatel-timea",
			       (struct speaker_state){
				       .spoofing = DETECTOR_CLEAR,
				       .ubx_messages = i == 2 ? UBX_NMEA : 0 });

		story->receiver.spoofing = DETECTOR_ALARM;
		story->receiver.wrong_s = -5400;
		expect_withheld(story, "spoofing", "spoofing");
		assert_int_equal(story_score(story, 70, 110).first.locked, 0);
		story->receiver.spoofing = DETECTOR_CLEAR;
		story->receiver.wrong_s = 0;
		expect_recovery(story);
	}
}

TEST(a_doubt_outlasts_its_message_by_a_quarter_of_an_hour)
{
	struct story *story = locked("ubx", (struct speaker_state){ 0 });
	int64_t samples;

	story->receiver.spoofing = DETECTOR_ALARM;
	story_run(story, 3);
	story->receiver.spoofing = DETECTOR_OFF;
	samples = story->samples;
	story_run(story, QUARTER_HOUR_S - 5);
	assert_int_equal(story->samples, samples);
	story_run(story, 60);
	assert_true(story->samples > samples + 40);
	assert_false(story_active(story, "spoofing"));
	assert_contains(story_cause(story, "status-lapsed"), "NAV-STATUS");
	story->receiver.spoofing = DETECTOR_CLEAR;
	expect_recovery(story);
}

TEST(a_doubt_outlasts_the_daemon_and_the_port)
{
	EACH(protocol, "ubx", "auto") {
		struct story *story =
			locked("ubx", (struct speaker_state){
					      .spoofing = DETECTOR_CLEAR });
		int64_t samples;

		story->settings.receivers[0].protocol =
			protocol_find(*protocol);
		story->receiver.spoofing = DETECTOR_ALARM;
		story_run(story, 20);
		story->receiver.spoofing = DETECTOR_OFF;
		samples = story->samples;
		story_stop_daemon(story);
		story_start_daemon(story);
		story_run(story, 30);
		story_port(story, 0, false);
		story_port(story, 2 * NS_PER_S, true);
		story_run(story, 30);
		assert_int_equal(story->samples, samples);
		assert_contains(story_cause(story, "spoofing"),
				"it detects spoofing");
		story->receiver.spoofing = DETECTOR_CLEAR;
		expect_recovery(story);
	}
}

TEST(jamming_that_leaves_the_fix_is_a_warning)
{
	EACH(name, "ubx", "novatel-timea") {
		struct story *story =
			locked(*name, (struct speaker_state){ 0 });

		story->receiver.jamming = DETECTOR_ALARM;
		story_run(story, 30);
		assert_true(story_active(story, "jamming"));
		assert_true(story->samples > 80);
		story->receiver.jamming = DETECTOR_CLEAR;
		expect_recovery(story);
	}
}

TEST(gns_and_gll_deny_the_fix_between_rare_ggas)
{
	struct story *story = locked(
		"nmea", (struct speaker_state){ .dialect = DIALECT_GNS });

	story_run(story, 17);
	story->receiver.no_fix = true;
	expect_withheld(story, "no-fix", "no fix (GNS)");
	story->receiver.no_fix = false;
	expect_recovery(story);
}

TEST(status_packets_that_stop_mean_holdover)
{
	EACH(name, "tsip", "tm4") {
		struct story *story =
			locked(*name, (struct speaker_state){ 0 });

		story->receiver.setup.status_off = true;
		story_run(story, 3);
		expect_withheld(story, "status-stopped",
				strcmp(*name, "tm4") ? "8F-AC" : "#61");
		story->receiver.setup.status_off = false;
		expect_recovery(story);
	}
}

TEST(a_trimble_that_never_sends_its_status_is_used_with_a_warning)
{
	struct story *story = story_begin("tsip", NOON);

	story->receiver.setup.status_off = true;
	story_run(story, 55);
	assert_promises_kept(story);
	assert_contains(story_cause(story, "receiver-degraded"), "8F-AC");
	story_end(story);
}

TEST(a_meinberg_on_its_quartz_is_in_holdover)
{
	struct story *story = locked("meinberg", (struct speaker_state){ 0 });

	story->receiver.on_quartz = true;
	expect_withheld(story, "no-fix", "quartz");
	story->receiver.on_quartz = false;
	expect_recovery(story);
}

TEST(zda_against_the_other_sentences)
{
	static const int wrong_s[] = { 1, -1, 2, -2, 18, -3600, 86400, -86400 };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(wrong_s); i++) {
		struct story *story =
			i % 2 ? locked("nmea", (struct speaker_state){ 0 }) :
				story_begin("nmea", NOON);

		/* Just after the lock, it would put the label in doubt too. */
		if (i % 2)
			story_run(story, 120);
		story->receiver.zda_wrong_s = wrong_s[i / 2];
		expect_withheld(story, "messages-disagree", "ZDA");
		assert_contains(story_cause(story, "messages-disagree"), "RMC");
		story->receiver.zda_wrong_s = 0;
		expect_recovery(story);
	}
}

TEST(a_pos_mv_is_timed_by_its_gga_and_not_by_its_late_zda)
{
	story_end(locked("nmea",
			 (struct speaker_state){ .dialect = DIALECT_POS_MV }));
}

TEST(ubx_against_its_nmea)
{
	static const int wrong_s[] = { 1, -1, 3, -60, 86400 };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(wrong_s); i++) {
		struct story *story = story_begin("ubx", NOON);

		story->receiver.ubx_messages =
			UBX_NMEA | (i % 2 ? UBX_TIM_TP : UBX_NAV_PVT);
		story->receiver.nmea_wrong_s = wrong_s[i / 2];
		expect_withheld(story, "messages-disagree",
				i % 2 ? "TIM-TP" : "NAV-PVT");
		story->receiver.nmea_wrong_s = 0;
		expect_recovery(story);
	}
}

TEST(a_novatel_that_states_its_offset_is_corrected)
{
	EACH(name, "novatel", "novatel-tm1b", "novatel-timea") {
		struct story *story = story_begin(*name, NOON);

		for (int s = 0; s < 120; s++) {
			story->receiver.early_ns = 500 * s - 400 * NS_PER_US;
			story->late_ns = -story->receiver.early_ns;
			story_run(story, 1);
		}
		assert_promises_kept(story);
		assert_true(story->worst_sample_ns < 60 * NS_PER_US);
		assert_true(story_score(story, 30, 119).best.widest_ns <
			    20 * NS_PER_US);
		story_end(story);
	}
}

static int64_t widest_bound_ns(const char *speaker, int64_t accuracy_ns)
{
	struct story *story = locked(
		speaker, (struct speaker_state){ .accuracy_ns = accuracy_ns });
	int64_t widest_ns = story_score(story, 30, 59).first.widest_ns;

	story_end(story);
	return widest_ns;
}

TEST(a_stated_error_widens_the_bound_unless_it_is_a_healthy_one)
{
	EACH(name, "ubx", "novatel", "novatel-timea", "irig") {
		int64_t usual_ns = widest_bound_ns(*name, 0);

		assert_int_equal(widest_bound_ns(*name, 80), usual_ns);
		assert_true(widest_bound_ns(*name, 3000) >= usual_ns + 6000);
	}
}

TEST(a_trimble_that_has_sailed_names_ship_mode_and_keeps_its_bounds)
{
	for (int sailed_before = 0; sailed_before < 2; sailed_before++) {
		struct story *story = story_begin("tsip", NOON);

		/* 100 km; and light crosses a second's run at 20 knots in 34
		 * ns. */
		story->late_ns = sailed_before * 333 * NS_PER_US;
		story_run(story, sailed_before ? 0 : 60);
		story->drift_ns = 34;
		story_run(story, sailed_before ? 0 : 30);
		story->receiver.position_doubtful = true;
		story_run(story, 1200);
		assert_promises_kept(story);
		assert_contains(story_cause(story, "position-doubt"),
				"--mode ship");
		story_end(story);
	}
}

TEST(a_healthy_ublox_locks_on_any_system_with_any_sensible_messages)
{
	static const unsigned int sets[] = {
		UBX_USUAL,
		UBX_NAV_PVT,
		UBX_NAV_TIMEUTC,
		UBX_NAV_PVT | UBX_NAV_TIMEGPS,
		UBX_NAV_PVT | UBX_TIM_TP,
		UBX_NAV_TIMEUTC | UBX_TIM_TP,
		UBX_NAV_TIMEUTC | UBX_NAV_OWN_TIME,
		UBX_NMEA | UBX_TIM_TP,
		UBX_NMEA | UBX_NAV_TIMEGPS,
		UBX_NMEA | UBX_USUAL,
	};

	for (size_t i = 0; i < 8 * ARRAY_SIZE(sets); i++) {
		struct story *story = story_begin("ubx", NOON);

		story->settings.receivers[0].protocol =
			protocol_find(i & 4 ? "auto" : "ubx");
		story->receiver.ubx_messages = sets[i / 8];
		story->receiver.system = i % 4;
		story->receiver.gps_scale = true;
		story_run(story, 30);
		if (story->samples < 20 || story->alarms.count)
			fail_msg("messages %#x, system %zu: %d samples",
				 sets[i / 8], i % 8, (int)story->samples);
		assert_promises_kept(story);
		story_end(story);
	}
	for (int system = SYSTEM_BEIDOU; system <= SYSTEM_GALILEO; system++)
		story_end(
			locked("ubx", (struct speaker_state){
					      .system = system,
					      .gps_scale = true,
					      .ubx_messages = UBX_NAV_OWN_TIME |
							      UBX_TIM_TP }));
}

TEST(a_ublox_that_cannot_give_utc_is_told_which_message_would)
{
	for (int system = SYSTEM_GPS; system <= SYSTEM_GALILEO; system++) {
		struct story *story = story_begin("ubx", NOON);

		story->receiver.ubx_messages = UBX_TIM_TP;
		story->receiver.gps_scale = true;
		story->receiver.system = system;
		expect_withheld(story,
				system == SYSTEM_GLONASS ? "no-messages" :
							   "no-fix",
				"NAV-TIMEUTC");
		story_end(story);
	}
}

TEST(an_alarm_follows_its_cause)
{
	struct story *story = locked("tsip", (struct speaker_state){ 0 });

	story->receiver.no_fix = story->receiver.utc_unknown = true;
	expect_withheld(story, "no-fix", "antenna");
	story->receiver.no_fix = false;
	expect_withheld(story, "no-fix", "UTC offset");
	assert_int_equal(story_raised(story, "no-fix"), 2);
	story->receiver.utc_unknown = false;
	expect_recovery(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			an_unconfirmed_utc_offset_is_withheld_until_it_is_confirmed),
		cmocka_unit_test(a_spoofed_receiver_is_not_followed),
		cmocka_unit_test(
			a_doubt_outlasts_its_message_by_a_quarter_of_an_hour),
		cmocka_unit_test(a_doubt_outlasts_the_daemon_and_the_port),
		cmocka_unit_test(jamming_that_leaves_the_fix_is_a_warning),
		cmocka_unit_test(gns_and_gll_deny_the_fix_between_rare_ggas),
		cmocka_unit_test(status_packets_that_stop_mean_holdover),
		cmocka_unit_test(
			a_trimble_that_never_sends_its_status_is_used_with_a_warning),
		cmocka_unit_test(a_meinberg_on_its_quartz_is_in_holdover),
		cmocka_unit_test(zda_against_the_other_sentences),
		cmocka_unit_test(
			a_pos_mv_is_timed_by_its_gga_and_not_by_its_late_zda),
		cmocka_unit_test(ubx_against_its_nmea),
		cmocka_unit_test(a_novatel_that_states_its_offset_is_corrected),
		cmocka_unit_test(
			a_stated_error_widens_the_bound_unless_it_is_a_healthy_one),
		cmocka_unit_test(
			a_trimble_that_has_sailed_names_ship_mode_and_keeps_its_bounds),
		cmocka_unit_test(
			a_healthy_ublox_locks_on_any_system_with_any_sensible_messages),
		cmocka_unit_test(
			a_ublox_that_cannot_give_utc_is_told_which_message_would),
		cmocka_unit_test(an_alarm_follows_its_cause),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
