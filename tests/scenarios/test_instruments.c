// SPDX-License-Identifier: MIT
/* What only a RES 720, a TM-4 or an antenna splitter does. */
#include <string.h>

#include "tests/support/story.h"

static struct story *res_720(const char *start)
{
	struct story *story = story_begin("tsip", start);

	story->receiver.model = MODEL_RES_720;
	story->uart = (struct uart_settings){ 115200, 8, 'N', 1 };
	return story;
}

TEST(a_res_720_keeps_time_through_a_leap_second_on_either_scale)
{
	for (int gps = 0; gps <= 1; gps++) {
		struct story *story = res_720("2027-06-30T23:58:00Z");

		story->receiver.gps_scale = gps;
		story_leap(story, "2027-07-01", 1, true);
		story_run(story, 240);
		assert_promises_kept(story);
		assert_true(story->samples > 220);
		assert_int_equal(story->alarms.count, 0);
		story_end(story);
	}
}

TEST(what_a_res_720_admits_is_heeded)
{
	static const struct {
		struct speaker_state receiver;
		const char *alarm;
		bool withheld;
	} cases[] = {
		{ { .no_fix = true }, "no-fix", true },
		{ { .utc_unknown = true }, "no-fix", true },
		{ { .spoofing = DETECTOR_ALARM }, "spoofing", true },
		{ { .setup.status_off = true }, "status-stopped", true },
		{ { .jamming = DETECTOR_ALARM }, "jamming", false },
		{ { .antenna = ANTENNA_SHORT }, "antenna", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct story *story = res_720(NOON);
		int64_t samples;

		story_run(story, 40);
		story->receiver = cases[i].receiver;
		story->receiver.model = MODEL_RES_720;
		story_run(story, 10);
		samples = story->samples;
		story_run(story, 10);
		assert_true(story_active(story, cases[i].alarm));
		assert_int_equal(story->samples - samples,
				 cases[i].withheld ? 0 : 10);
		story_end(story);
	}
}

static void flip_a_bit(struct story *story, struct speech *speech)
{
	/* In A1-00's bias, which nothing but the checksum covers. */
	if (story->second % 10 == 9)
		speech->bytes[30] ^= 0x40;
}

TEST(a_res_720_as_it_leaves_the_factory_is_used_and_its_checksum_too)
{
	struct story *story = res_720(NOON);

	story->receiver.gps_scale = story->receiver.setup.status_off = true;
	story->garble = flip_a_bit;
	story_run(story, 65);
	assert_promises_kept(story);
	assert_int_equal(core_receiver(story->core, 0).counts.corrupt, 6);
	assert_contains(story_cause(story, "receiver-degraded"), "A3-00");
	story_end(story);
}

TEST(behind_a_splitter_an_open_antenna_is_no_fault)
{
	EACH(name, "tsip", "tm4") {
		struct story *story = story_begin(*name, NOON);

		story->settings.receivers[0].splitter = true;
		story->receiver.antenna = ANTENNA_OPEN;
		story_run(story, 40);
		assert_int_equal(story->alarms.count, 0);
		story->receiver.antenna = ANTENNA_SHORT;
		story_run(story, 10);
		/* A TM-4 does not tell the two apart. */
		assert_int_equal(story_active(story, "antenna"),
				 !strcmp(*name, "tsip"));
		story_end(story);
	}
}

TEST(a_tm4s_faults_and_its_coast_timer_are_told)
{
	struct story *story = story_begin("tm4", NOON);
	struct health_report health;

	story_run(story, 40);
	assert_int_equal(core_receiver(story->core, 0).health.almanac,
			 ALMANAC_GOOD);
	story->receiver.frequency_fault = true;
	story->receiver.almanac = 2;
	story_run(story, 10);
	assert_contains(story_cause(story, "receiver-degraded"), "10 MHz");
	assert_contains(story_cause(story, "almanac"), "is old");
	assert_promises_kept(story);

	story->receiver.no_fix = true;
	story->receiver.coast_s = 3725;
	story_run(story, 30);
	health = core_receiver(story->core, 0).health;
	assert_true(health.has_frequency_output && health.frequency_fault);
	assert_int_equal(health.coast_s, 3725);
	assert_contains(story_cause(story, "no-fix"), "coast timer at 3725 s");

	story->receiver = (struct speaker_state){ 0 };
	story_run(story, 60);
	assert_int_equal(core_alarms(story->core)->count, 0);
	story_end(story);
}

TEST(an_old_tm4_keeps_time)
{
	struct story *story = story_begin("tm4", NOON);

	story->receiver.old_tm4 = true;
	story_run(story, 60);
	assert_promises_kept(story);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_res_720_keeps_time_through_a_leap_second_on_either_scale),
		cmocka_unit_test(what_a_res_720_admits_is_heeded),
		cmocka_unit_test(
			a_res_720_as_it_leaves_the_factory_is_used_and_its_checksum_too),
		cmocka_unit_test(behind_a_splitter_an_open_antenna_is_no_fault),
		cmocka_unit_test(a_tm4s_faults_and_its_coast_timer_are_told),
		cmocka_unit_test(an_old_tm4_keeps_time),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
