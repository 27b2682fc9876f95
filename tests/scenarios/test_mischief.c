// SPDX-License-Identifier: MIT
/*
 * The promises hold under faults that are mixed at random. MISCHIEF_HOURS sets
 * how long with one receiver and DECEIT_HOURS with several sources,
 * MISCHIEF_TEST picks a test, MISCHIEF_SEED the first story, and MISCHIEF_LOG=1
 * prints the faults.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/mischief.h"

#define STORY_S 7200

static const char *const receivers[] = { EVERY_RECEIVER };

static int64_t setting(const char *name, int64_t fallback)
{
	if (getenv(name))
		assert_true(parse_int(getenv(name), &fallback));
	return fallback;
}

static struct story *story_of(int64_t seed)
{
	static const char *const starts[] = {
		NOON,
		"2027-06-30T23:00:00Z",
		"2028-12-31T23:00:00Z",
		"2038-11-20T23:00:00Z",
		"2027-06-30T23:00:00Z",
	};
	int64_t which = seed % (int64_t)ARRAY_SIZE(starts);
	struct story *story =
		story_begin(receivers[seed % (int64_t)ARRAY_SIZE(receivers)],
			    starts[which]);

	story->seed = seed;
	board_choose(story->board, seed);
	story->polled = story_random(story, 2);
	story->bare = seed % 3 == 0;
	story->shot_every_ns = 5 * NS_PER_S;
	story->receiver.leap_spelling = story_random(story, 3);
	if (story_random(story, 2))
		story->system_offset_ns = 0;
	if (which == 1)
		story_leap(story, "2027-07-01", story_random(story, 4) ? 1 : -1,
			   story_random(story, 2));
	return story;
}

static void log_output(void *context, const struct output *output)
{
	const struct story *story = context;

	if (output->kind == OUTPUT_RECORD &&
	    output->record.type == SHOTCLOCK_TYPE_SHOT &&
	    story_score(story, story->second, story->second + 1).first.wrong)
		printf("# %" PRId64 ": WRONG shot\n", story->second);
	if (output->kind == OUTPUT_ALARM)
		printf("# %" PRId64 ": %s %s %s\n", story->second,
		       output->alarm.active ? "alarm" : "cleared",
		       output->alarm.name, output->alarm.cause);
}

/* Each of the ways to have two sources, or three. */
static void add_sources(struct story *story, int64_t seed)
{
	int64_t kind = seed / 2 % 8;
	const char *speaker =
		receivers[story_random(story, ARRAY_SIZE(receivers))];

	if (kind < 6)
		story_add(story, PORT_GPS2, speaker)->no_pulse = kind == 1 ||
								 kind == 5;
	if (kind == 3 || kind >= 5)
		story_add(story, PORT_NAV, "nmea");
	story->ntp = kind == 4 || kind == 7;
	story->settings.referees[0].votes = story->nav;
	story->settings.referees[NAV_PORTS].votes = story->ntp;
}

static void run_stories(int64_t hours, bool several)
{
	int64_t seed = setting("MISCHIEF_SEED", 1);
	int64_t seconds = 0, faults = 0, shots = 0, outside = 0,
		outside_at_end = 0;
	int64_t trusted = 0, decidable = 0;
	int broken = 0;

	for (; seconds < hours * 3600; seed++) {
		struct story *story = story_of(seed);
		bool lies = several || seed % 2;
		struct score s;

		story->observer = getenv("MISCHIEF_LOG") ? log_output : NULL;
		story->context = story;
		if (several)
			add_sources(story, seed);
		faults += several ?
				  run_with_deceit(story, STORY_S, 400) :
				  run_with_mischief(story, STORY_S, 200, lies);
		s = story_score(story, 0, story->second - 1);
		/* Until a lie is found out, it cannot be told from the truth.
		 */
		if (story->spurious || s.lost || s.doubled || s.best.wrong ||
		    s.best.unsynced ||
		    (!lies && (story->wrong_samples || s.first.wrong ||
			       s.best.suspect))) {
			printf("# seed %" PRId64 ": wrong samples %" PRId64
			       ", wrong shots %" PRId64 " then %" PRId64
			       ", lost %" PRId64 ", doubled %" PRId64
			       ", left in doubt %" PRId64 "\n",
			       seed, story->wrong_samples, s.first.wrong,
			       s.best.wrong, s.lost,
			       s.doubled + story->spurious,
			       s.best.unsynced + s.best.suspect);
			broken++;
		}
		seconds += story->second;
		shots += s.fired;
		/* If one of two sources lies to the end, a doubt must stay. */
		if (!!story->spare + !!story->nav + story->ntp != 1) {
			decidable += s.fired;
			trusted += s.fired - s.best.suspect - s.best.unsynced;
		}
		outside += s.first.outside - s.first.wrong;
		outside_at_end += s.best.outside;
		story_end(story);
	}
	printf("# %" PRId64 " hours, %" PRId64 " faults, %" PRId64
	       " shots; inside their bound: %.2f %% as published, %.2f %% as revised; %.2f %% end trusted\n",
	       seconds / 3600, faults, shots,
	       100 - 100.0 * (double)outside / (double)shots,
	       100 - 100.0 * (double)outside_at_end / (double)shots,
	       100.0 * (double)trusted / (double)MAX(decidable, 1));
	assert_int_equal(broken, 0);
	/* One story that ends in doubt is 6 % of a short run. */
	if (hours >= 1000)
		assert_true(trusted >= decidable * (several ? 90 : 95) / 100);
	assert_true(outside <= shots / 100);
	assert_true(outside_at_end <= shots / 100);
}

TEST(no_wrong_second_no_lost_shot_and_bounds_that_hold)
{
	run_stories(setting("MISCHIEF_HOURS", 40), false);
}

TEST(nor_when_one_of_several_sources_deceives)
{
	run_stories(setting("DECEIT_HOURS", 50), true);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			no_wrong_second_no_lost_shot_and_bounds_that_hold),
		cmocka_unit_test(nor_when_one_of_several_sources_deceives),
	};

	cmocka_set_test_filter(getenv("MISCHIEF_TEST"));
	return cmocka_run_group_tests(tests, NULL, NULL);
}
