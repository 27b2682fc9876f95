// SPDX-License-Identifier: MIT
#include "tests/support/ticc.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct ticc ticc;

static void send(struct story *story, int64_t after_ns, const char *row)
{
	story_bytes(story, after_ns + 2 * NS_PER_MS + ticc.delay_ns,
		    PORT_STAMPER, row, strlen(row));
}

static void print(struct story *story, int64_t after_ns, char channel,
		  struct harm harm)
{
	int64_t ns = story->second * NS_PER_S + after_ns;
	int64_t count_ns = ns + board_gain_ns(story->board, ns) -
			   ns / 1000 * 31 / 1000 - ticc.zero_ns;
	char row[48];

	count_ns += harm.error_ns - floor_mod(count_ns, ticc.step_ns);
	snprintf(row, sizeof(row), "%" PRId64 ".%09" PRId64 "%s ch%c\r\n",
		 count_ns / NS_PER_S % ticc.wrap_s, count_ns % NS_PER_S,
		 harm.digit_lost ? "0" : "00", channel);
	if (harm.digit_lost)
		memmove(strchr(row, '.') + 6, strchr(row, '.') + 7, 12);
	if (ticc.in_pairs && !ticc.waiting[0]) {
		memcpy(ticc.waiting, row, sizeof(row));
		return;
	}
	if (ticc.in_pairs) {
		bool swap = channel == 'A' && strchr(ticc.waiting, 'B');

		send(story, after_ns, swap ? row : ticc.waiting);
		send(story, after_ns, swap ? ticc.waiting : row);
		ticc.waiting[0] = '\0';
		return;
	}
	for (int i = harm.lost; i <= harm.doubled; i++)
		send(story, after_ns + harm.late_ns, row);
}

void ticc_stamp(struct story *story, int64_t after_ns, bool is_pulse)
{
	struct harm harm = ticc.harm[is_pulse];

	ticc.harm[is_pulse] = (struct harm){ 0 };
	if (is_pulse ? ticc.no_pulses : ticc.no_shots)
		return;
	if (harm.glitch_ns)
		print(story, after_ns - harm.glitch_ns, is_pulse ? 'A' : 'B',
		      (struct harm){ 0 });
	print(story, after_ns, is_pulse ? 'A' : 'B', harm);
	for (int i = 1; harm.bounce_ns && i <= 3; i++)
		print(story, after_ns + i * harm.bounce_ns,
		      is_pulse ? 'A' : 'B', (struct harm){ 0 });
}

void ticc_fire(struct story *story, int64_t after_ns)
{
	story->board->slower_ns = ticc.slower_ns + ticc.interrupt_ns;
	story_shot(story, after_ns, 0);
	story_told(story, story->shots.count - 1)->truth.ns -= ticc.cable_ns;
	story->board->slower_ns = ticc.interrupt_ns = 0;
	ticc_stamp(story, after_ns, false);
}

void ticc_run(struct story *story, int seconds, int every)
{
	for (int i = 0; i < seconds; i++) {
		ticc_stamp(story,
			   story->late_ns + story->receiver.late_ps / 1000,
			   true);
		if (every && i % every == 0)
			ticc_fire(story,
				  ticc.fraction_ns ?:
						     NS_PER_MS + story_random(
									 story,
									 997 * NS_PER_MS));
		story_run(story, 1);
	}
}

struct story *ticc_begin(const char *receiver)
{
	struct story *story = story_begin(receiver, NOON);

	memset(&ticc, 0, sizeof(ticc));
	ticc.zero_ns = -73 * NS_PER_S - 123456789;
	ticc.step_ns = 10;
	ticc.wrap_s = INT32_MAX;
	story->board->kind = BOARD_PI5_REAL;
	story->shot_every_ns = 0;
	story->settings.stamper = (struct stamper_settings){
		STAMPER_TICC, { [0] = 'B', [SHOTCLOCK_INPUT_PPS] = 'A' }
	};
	return story;
}

struct story *ticc_settled(void)
{
	struct story *story = ticc_begin("tsip");

	ticc_run(story, 40, 0);
	return story;
}

struct outcome ticc_outcome(struct story *story)
{
	struct outcome o = { 0 };

	ticc_run(story, 25, 0);
	for (size_t i = 0; i < story->shots.count; i++) {
		const struct told_shot *shot = story_told(story, i);
		int64_t error_ns =
			llabs(story_error_ns(story, shot, &shot->best));

		o.fired++;
		assert_int_equal(shot->published, 1);
		if (!(shot->best.flags & SHOTCLOCK_FLAG_HARDWARE))
			continue;
		o.refined++;
		o.outside += error_ns > (int64_t)shot->best.error_ns;
		o.worst_ns = MAX(o.worst_ns, error_ns);
		o.widest_ns = MAX(o.widest_ns, (int64_t)shot->best.error_ns);
		o.rms_ns += pow((double)error_ns, 2);
	}
	o.rms_ns = sqrt(o.rms_ns / (double)MAX(o.refined, 1));
	assert_int_equal(story->spurious, 0);
	return o;
}

struct fine_counts ticc_counts(const struct story *story)
{
	return core_fine_counts(story->core);
}
