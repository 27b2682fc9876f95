// SPDX-License-Identifier: MIT
/* The faults that one receiver cannot reveal, by one source at a time. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/mischief.h"

#define SPEAKERS 3
/* Between two deceits, each source is heard to be honest again. */
#define HONEST_S 60

enum kind {
	WRONG_SECOND,
	SLOW_SECOND, /* as at the end of a cold start */
	LATE_MESSAGES,
	/* These need a second pulse to show them. */
	MOVED_PULSE,
	SLOW_PULL,
	WRONG_EDGE,
	KINDS,
};

struct deceit {
	struct story *by; /* NULL for chrony's sources */
	enum kind kind;
	int64_t from, until;
	int64_t size, late_ns;
};

static struct deceit choose(struct story *story, bool two_pulses, int64_t from)
{
	static const char *const names[KINDS] = {
		"a wrong second", "a slow second", "late messages",
		"a moved pulse",  "a slow pull",   "the wrong edge",
	};
	struct story *sources[] = { story, story->spare, story->nav, NULL };
	struct deceit d = { .from = from };
	int64_t who, sign = story_random(story, 2) ? 1 : -1;

	do
		who = story_random(story, ARRAY_SIZE(sources));
	while (who == SPEAKERS ? !story->ntp : !sources[who]);
	d.by = sources[who];
	d.kind = story_random(story, who == SPEAKERS	   ? LATE_MESSAGES :
				     who < 2 && two_pulses ? KINDS :
							     MOVED_PULSE);
	d.until = story_random(story, 3) ?
			  from + 20 + story_random(story, 6000) :
			  INT64_MAX - HONEST_S;
	if (d.kind == WRONG_SECOND)
		d.size = mischief_any_offset_s(story);
	else if (d.kind == SLOW_SECOND)
		d.size = -1 - story_random(story, 5);
	else if (d.kind == MOVED_PULSE)
		d.size = sign * (150 * NS_PER_US << story_random(story, 8));
	else
		d.size = sign * (5 << story_random(story, 7));
	if (getenv("MISCHIEF_LOG"))
		printf("# %" PRId64 ": %s: DECEIT: %s of %" PRId64
		       " until %" PRId64 "\n",
		       from, port_name(d.by ? d.by->port : PORT_CHRONY),
		       names[d.kind], d.size, d.until);
	return d;
}

/* Over what the source's own mischief has set for this second. */
static void deceive(struct story *story, struct deceit *d)
{
	bool on = story->second >= d->from && story->second < d->until;
	struct story *by = d->by;

	story->ntp_fast_ns = on && !by ? d->size * NS_PER_S : 0;
	if (!by)
		return;
	by->wrong_edge = on && d->kind == WRONG_EDGE;
	if (!on)
		return;
	switch (d->kind) {
	case WRONG_SECOND:
	case SLOW_SECOND:
		by->receiver.wrong_s += (int)d->size;
		break;
	case LATE_MESSAGES:
		by->delay_ns += NS_PER_S;
		break;
	case MOVED_PULSE:
		by->late_ns += d->size;
		break;
	case SLOW_PULL:
		/* While the other pulse is away, there is only one receiver. */
		if (story->last_sample.compared && !story->away &&
		    story_now(story).ns - story->last_sample.tai.ns <
			    3 * NS_PER_S)
			d->late_ns += d->size;
		by->late_ns += d->late_ns;
		break;
	default:
		/* Of a square wave, nearly: an exact half marks no second. */
		by->width_ns = 480 * NS_PER_MS;
		break;
	}
}

int64_t run_with_deceit(struct story *story, int64_t seconds,
			int64_t mean_gap_s)
{
	struct story *sources[SPEAKERS] = { story, story->spare, story->nav };
	struct mischief *mischiefs[SPEAKERS];
	int64_t calm = seconds, count = 0;
	bool two_pulses = story->spare && !story->spare->no_pulse;
	struct deceit deceit =
		choose(story, two_pulses,
		       story_random(story, 2) * story_random(story, 3000));
	int n = 0;

	for (int i = 0; i < SPEAKERS; i++)
		if (sources[i])
			mischiefs[n++] = mischief_create(sources[i], story);
	while (story->second < calm + MISCHIEF_RECOVERY_S) {
		bool stormy = story->second < seconds;

		for (int i = 0; i < n; i++) {
			int64_t until = mischief_begin(mischiefs[i],
						       stormy ? mean_gap_s : 0);

			calm = MAX(calm, until);
			count += until > 0;
			mischief_before(mischiefs[i]);
		}
		deceive(story, &deceit);
		story_run(story, 1);
		for (int i = 0; i < n; i++)
			mischief_after(mischiefs[i]);
		if (story->second < seconds &&
		    story->second > deceit.until + HONEST_S) {

			deceit = choose(story, two_pulses,
					story->second +
						story_random(story, 1000));
			count++;
		}
	}
	while (n--)
		free(mischiefs[n]);
	return count + 1;
}
