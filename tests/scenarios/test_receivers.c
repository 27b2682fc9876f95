// SPDX-License-Identifier: MIT
/* What goes wrong with NMEA, the serial line, local time and IRIG-B. */
#include <string.h>

#include "os/zone_file.h"
#include "sim/uart.h"
#include "tests/support/story.h"

static void keep_only(struct speech *speech, size_t size)
{
	speech->size = speech->bursts[0].size = size;
}

/* Of a 1 Hz NMEA burst. */
static void drop_sentence(struct speech *speech, const char *address)
{
	uint8_t *end = speech->bytes + speech->size, *next;
	uint8_t *at =
		memmem(speech->bytes, speech->size, address, strlen(address));

	assert_non_null(at);
	next = (uint8_t *)memchr(at, '\n', end - at) + 1;
	memmove(at, next, end - next);
	keep_only(speech, speech->size - (next - at));
}

static void only_rmc_has_the_time(struct story *story UNUSED,
				  struct speech *speech)
{
	drop_sentence(speech, "$GPGGA");
	drop_sentence(speech, "$GPZDA");
}

TEST(a_long_satellite_list_pushes_rmc_past_the_next_pulse)
{
	/* From the first second or later on; with or without a GGA in front. */
	for (int i = 0; i < 8; i++) {
		struct story *story = story_begin("nmea", NOON);
		bool slow = i & 4;

		story->uart.baud = slow ? 4800 : 9600;
		story->garble = i & 1 ? only_rmc_has_the_time : NULL;
		story->delay_ns = 400 * NS_PER_MS;
		story->receiver.satellites = 4;
		story_run(story, i & 2 ? 60 : 0);
		story->receiver.satellites = (slow ? 16 : 40) + (i & 1) * 4;
		story_run(story, 120);
		assert_promises_kept(story);
		assert_true(story->samples > story->second - 12);
		assert_true(story_active(story, "link-full"));
		assert_int_equal(story_raised(story, "label-doubt"), 0);
		story_end(story);
	}
}

TEST(nmea_at_up_to_10_hz_gives_a_sample_a_second)
{
	for (int rate_hz = 2; rate_hz <= 10; rate_hz++) {
		struct story *story = story_begin("nmea", NOON);

		story->uart.baud = 38400;
		story->receiver.nmea_rate_hz = rate_hz;
		story_run(story, 60);
		assert_promises_kept(story);
		assert_in_range(story->samples, 52, 60);
		assert_int_equal(story->alarms.count, 0);
		story_end(story);
	}
}

static void a_date_every_tenth_second(struct story *story,
				      struct speech *speech)
{
	drop_sentence(speech, "$GPZDA");
	if (story->second % 10 != 5)
		drop_sentence(speech, "$GPRMC");
}

TEST(dateless_sentences_on_either_side_of_midnight)
{
	EACH(start, "2027-03-01T23:59:00Z", "2027-12-31T23:59:00Z",
	     "2028-12-30T23:59:00Z", "2028-12-31T23:59:00Z") {
		struct story *story = story_begin("nmea", *start);

		story->garble = a_date_every_tenth_second;
		story_run(story, 120);
		assert_promises_kept(story);
		assert_true(story->samples > 105);
		assert_int_equal(story_raised(story, "label-doubt"), 0);
		story_end(story);
	}
}

static void through_the_wrong_uart(struct story *story, struct speech *speech)
{
	struct speech sent = *speech;

	speech->burst_count = 1;
	keep_only(speech, uart_receive(story->context, &story->uart, sent.bytes,
				       sent.size, speech->bytes,
				       sizeof(speech->bytes)));
}

TEST(a_wrong_baud_rate_or_parity_gets_a_hint_and_no_sample)
{
	static const struct {
		const char *speaker;
		struct uart_settings sent, read;
		const char *hint;
	} cases[] = {
		{ "nmea",
		  { 4800, 8, 'N', 1 },
		  { 9600, 8, 'N', 1 },
		  "use 4800" },
		{ "ubx",
		  { 38400, 8, 'N', 1 },
		  { 9600, 8, 'N', 1 },
		  "use 38400" },
		{ "mx4200",
		  { 4800, 8, 'N', 1 },
		  { 9600, 8, 'N', 1 },
		  "is 4800 8N1" },
		{ "tsip",
		  { 9600, 8, 'N', 1 },
		  { 9600, 8, 'O', 1 },
		  "parity = none" },
		{ "tsip",
		  { 9600, 8, 'O', 1 },
		  { 9600, 8, 'N', 1 },
		  "is 9600 8O1" },
		{ "tm4",
		  { 9600, 8, 'N', 1 },
		  { 9600, 7, 'O', 1 },
		  "is 9600 8N1" },
		{ "meinberg",
		  { 9600, 7, 'E', 2 },
		  { 9600, 8, 'N', 1 },
		  "data_bits = 7 and parity = even" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct story *story = story_begin(cases[i].speaker, NOON);
		struct uart_settings sent = cases[i].sent;

		story->uart = cases[i].read;
		story->context = &sent;
		story->garble = through_the_wrong_uart;
		story_run(story, 60);
		assert_int_equal(story->samples, 0);
		assert_contains(story_cause(story, "no-messages"),
				cases[i].hint);
		story->garble = NULL;
		story_run(story, 30);
		assert_promises_kept(story);
		assert_false(story_active(story, "no-messages"));
		story_end(story);
	}
}

TEST(the_wrong_protocol_is_named_in_the_alarm)
{
	struct story *story = story_begin("ubx", NOON);

	story->settings.receivers[0].protocol = protocol_find("tsip");
	story_run(story, 20);
	assert_int_equal(story->samples, 0);
	assert_contains(story_cause(story, "no-messages"), "protocol = ubx");
	story_end(story);
}

static void with_an_unknown_packet(struct story *story UNUSED,
				   struct speech *speech)
{
	static const char packet[] = "\x10\x8f\x77\x10\x10\x03\x10\x10\x10\x03";

	memcpy(speech->bytes + speech->size, packet, strlen(packet));
	keep_only(speech, speech->size + strlen(packet));
}

TEST(an_unknown_packet_is_skipped)
{
	struct story *story = story_begin("tsip", NOON);

	story->garble = with_an_unknown_packet;
	story_run(story, 60);
	assert_promises_kept(story);
	assert_true(story->samples > 55);
	assert_int_equal(core_receiver(story->core, 0).counts.corrupt, 0);
	story_end(story);
}

TEST(local_time_goes_through_both_changes_with_no_gap)
{
	struct zone *zone = zone_load("Europe/Madrid", NULL);

	EACH(start, "2027-03-28T00:59:00Z", "2027-10-31T00:59:00Z",
	     "2027-10-31T00:30:00Z", "2027-10-31T01:30:00Z") {
		EACH(name, "ree", "meinberg", "irig") {
			struct story *story = story_begin(*name, *start);

			story->receiver.zone = zone;
			story->settings.receivers[0].decoder.zone = zone;
			story_run(story, 120);
			assert_promises_kept(story);
			assert_true(story->samples > 112);
			assert_int_equal(story->alarms.count, 0);
			story_end(story);
		}
	}
	zone_destroy(zone);
}

TEST(local_time_with_no_zone_or_the_wrong_one_is_never_used)
{
	struct zone *zone = zone_load("Europe/Madrid", NULL);

	EACH(name, "ree", "meinberg") {
		/* The one is set to UTC, and the other has no zone. */
		struct story *story =
			story_begin(*name, "2027-07-01T12:00:00Z");

		story->receiver.zone = zone;
		story_run(story, 30);
		assert_int_equal(story->samples, 0);
		assert_contains(story_cause(story, "no-fix"), "set zone");
		story_end(story);
	}
	zone_destroy(zone);
}

static struct story *b003(const char *start, int year, const struct zone *zone)
{
	struct story *story = story_begin("irig", start);

	story->receiver.irig_b003 = true;
	story->receiver.zone = story->settings.receivers[0].decoder.zone = zone;
	story->settings.receivers[0].decoder.year = year;
	story_run(story, 120);
	return story;
}

TEST(b003_goes_through_new_year_and_the_repeated_hour)
{
	struct zone *zone = zone_load("Europe/Madrid", NULL);

	EACH(start, "2028-12-31T22:59:00Z", "2028-10-28T23:59:00Z") {
		struct story *story = b003(*start, 2028, zone);

		story->shot_every_ns = 60 * NS_PER_S;
		story_run(story, strstr(*start, "-10-") ? 3700 : 200);
		assert_promises_kept(story);
		assert_true(story->samples > story->second - 8);
		assert_int_equal(story_active(story, "irig-year"),
				 !strstr(*start, "-10-"));
		story_end(story);
	}
	zone_destroy(zone);
}

TEST(b003_without_a_year_asks_for_it)
{
	struct story *story = b003(NOON, 0, NULL);

	assert_int_equal(story->samples, 0);
	assert_contains(story_cause(story, "no-messages"), "set year");
	story_end(story);
}

TEST(auto_points_to_a_time_code_but_does_not_take_it)
{
	struct story *story = story_begin("irig", NOON);

	story->settings.receivers[0].protocol = protocol_find("auto");
	story_run(story, 20);
	assert_int_equal(story->samples, 0);
	assert_contains(story_cause(story, "no-messages"), "protocol = irig");
	story_end(story);
}

/* Every seventh frame has a glitch, lacks a marker, or has a wrong bit. */
static void harm_a_frame(struct story *story, struct speaker_edge *edges)
{
	struct speaker_edge *element = edges + 2 * story_random(story, 75);
	struct speaker_edge *marker = edges + 18 + 20 * story_random(story, 10);

	if (story->second % 21 == 0) {
		story_edge(story, element->delay_ns + 100 * NS_PER_US,
			   SHOTCLOCK_INPUT_IRIG);
	} else if (story->second % 21 == 7) {
		marker[0].delay_ns = marker[1].delay_ns = -1;
	} else if (story->second % 21 == 14) {
		bool zero = element[1].delay_ns - element[0].delay_ns <
			    3 * NS_PER_MS;

		element[1].delay_ns += (zero ? 3 : -3) * NS_PER_MS;
	}
}

TEST(a_damaged_irig_frame_is_dropped_and_the_next_is_used)
{
	struct story *story = story_begin("irig", NOON);
	int64_t before;

	story_run(story, 21);
	before = story->samples;
	story->garble_irig = harm_a_frame;
	story_run(story, 700);
	assert_promises_kept(story);
	assert_in_range(story->samples - before, 595, 601);
	assert_true(story->worst_sample_ns < 60 * NS_PER_US);
	assert_int_equal(story_raised(story, "label-doubt"), 0);
	assert_int_equal(story_score(story, 21, 720).first.holdover, 0);
	story_end(story);
}

TEST(an_irig_clock_in_its_own_holdover_gives_no_samples)
{
	struct story *story = story_begin("irig", NOON);
	int64_t before;

	story_run(story, 30);
	story->receiver.no_fix = true;
	story_run(story, 2);
	before = story->samples;
	story_run(story, 30);
	assert_int_equal(story->samples, before);
	assert_contains(story_cause(story, "no-fix"), "holdover");
	story->receiver.no_fix = false;
	story_run(story, 30);
	assert_promises_kept(story);
	story_end(story);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_long_satellite_list_pushes_rmc_past_the_next_pulse),
		cmocka_unit_test(nmea_at_up_to_10_hz_gives_a_sample_a_second),
		cmocka_unit_test(dateless_sentences_on_either_side_of_midnight),
		cmocka_unit_test(
			a_wrong_baud_rate_or_parity_gets_a_hint_and_no_sample),
		cmocka_unit_test(the_wrong_protocol_is_named_in_the_alarm),
		cmocka_unit_test(an_unknown_packet_is_skipped),
		cmocka_unit_test(
			local_time_goes_through_both_changes_with_no_gap),
		cmocka_unit_test(
			local_time_with_no_zone_or_the_wrong_one_is_never_used),
		cmocka_unit_test(
			b003_goes_through_new_year_and_the_repeated_hour),
		cmocka_unit_test(b003_without_a_year_asks_for_it),
		cmocka_unit_test(
			auto_points_to_a_time_code_but_does_not_take_it),
		cmocka_unit_test(
			a_damaged_irig_frame_is_dropped_and_the_next_is_used),
		cmocka_unit_test(
			an_irig_clock_in_its_own_holdover_gives_no_samples),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
