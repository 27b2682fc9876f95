// SPDX-License-Identifier: MIT
#include "tests/support/mischief.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum fault {
	SILENCE,
	NO_PULSE,
	BLACKOUT,
	NO_FIX,
	UNPLUGGED,
	LATE_BURSTS,
	HOVERING_DELAY,
	CORRUPTION,
	SHORT_JUMP,
	COLD_START,
	WILD_DATE,
	WEEK_ROLLOVER,
	STRAYS,
	CHATTER,
	PULSE_STEP,
	NARROW_PULSE,
	EVEN_SECONDS,
	RINGING,
	CLOCK_STEP,
	DAEMON_AWAY,
	OVERLOAD,
	BATCHES,
	JITTER,
	LIE,
	FAULTS
};

static const struct {
	const char *name;
	int64_t longest_s;
} faults[FAULTS] = {
	[SILENCE] = { "silence", 900 },
	[NO_PULSE] = { "no pulse", 900 },
	[BLACKOUT] = { "blackout", 7200 },
	[NO_FIX] = { "no fix", 1800 },
	[UNPLUGGED] = { "unplugged", 300 },
	[LATE_BURSTS] = { "late bursts", 1800 },
	[HOVERING_DELAY] = { "hovering delay", 900 },
	[CORRUPTION] = { "corruption", 600 },
	[SHORT_JUMP] = { "short jump", 9 },
	[COLD_START] = { "cold start", 750 },
	[WILD_DATE] = { "wild date", 300 },
	[WEEK_ROLLOVER] = { "week rollover", 3600 },
	[STRAYS] = { "strays", 600 },
	[CHATTER] = { "chatter", 2 },
	[PULSE_STEP] = { "pulse step", 1200 },
	[NARROW_PULSE] = { "narrow pulse", 900 },
	[EVEN_SECONDS] = { "even seconds", 900 },
	[RINGING] = { "ringing", 120 },
	[CLOCK_STEP] = { "clock step", 1 },
	[DAEMON_AWAY] = { "daemon away", 600 },
	[OVERLOAD] = { "overload", 900 },
	[BATCHES] = { "batches", 900 },
	[JITTER] = { "jitter", 1800 },
	[LIE] = { "lie", 2400 },
};

#define COLD_SILENCE_S 20
#define SETTLED_S 20

struct mischief {
	struct story *story, *whole;
	int64_t samples;
	int64_t from[FAULTS], until[FAULTS];
	int64_t last_jump, locked_s, sampled_at;
	int64_t drift_ns, burst_delay_ns;
	int jump_s, lie_s, load_percent;
	int64_t batch_ns, jitter_ns;
	bool lies;
	int64_t truthful_s, untruthful_s; /* in which it could be heard */
	bool unplugged, pulseless;
};

static bool is_on(const struct mischief *m, enum fault fault)
{
	return m->story->second < m->until[fault];
}

static bool one_in(struct story *story, int64_t n)
{
	return !story_random(story, n);
}

static void corrupt(struct story *story, struct speech *speech)
{
	size_t at;

	if (!speech->size || !one_in(story, 3))
		return;
	at = story_random(story, (int64_t)speech->size);
	speech->bytes[at] ^= 1U << story_random(story, 8);
}

static bool knows_leaps(const struct story *story)
{
	return story->table.expires_s == story->truth.expires_s;
}

static bool may_begin(const struct mischief *m, enum fault fault)
{
	int64_t now = m->story->second;

	if (is_on(m, fault))
		return false;
	switch (fault) {
	case SHORT_JUMP:
	case COLD_START:
		/* A wrong time that is all we have, or that lasts, is believed.
		 */
		return m->locked_s > SETTLED_S &&
		       now > m->last_jump + SETTLED_S;
	case LATE_BURSTS:
	case PULSE_STEP:
		return m->locked_s > SETTLED_S && m->story->port != PORT_NAV;
	case LIE:
		return m->lies;
	case CLOCK_STEP:
	case DAEMON_AWAY:
	case RINGING:
		return m->story == m->whole && m->story->core;
	case STRAYS:
	case CHATTER:
		return m->story->port <= PORT_GPS2;
	/* A referee's messages come within a second. */
	case OVERLOAD:
	case BATCHES:
		return m->story->port != PORT_NAV;
	default:
		return true;
	}
}

int mischief_any_offset_s(struct story *story)
{
	static const int64_t limits_s[] = {
		1, 5, 30, 7200, 2 * S_PER_DAY, 3000 * S_PER_DAY
	};
	int64_t size_s =
		1 +
		story_random(
			story,
			limits_s[story_random(story, ARRAY_SIZE(limits_s))]);

	return (int)(one_in(story, 2) ? size_s : -size_s);
}

static void begin(struct mischief *m, enum fault fault)
{
	struct story *story = m->story;
	int64_t longest_s = faults[fault].longest_s;
	/* Short ones as often as long ones. */
	int64_t span_s = 1 + story_random(story, one_in(story, 2) ?
							 longest_s :
							 MIN(longest_s, 12));

	if (getenv("MISCHIEF_LOG"))
		printf("# %ld: %s: %s for %ld s\n", (long)story->second,
		       port_name(story->port), faults[fault].name,
		       (long)span_s);
	m->from[fault] = story->second;
	m->until[fault] = story->second + span_s;
	if (fault == SHORT_JUMP || fault == COLD_START)
		m->last_jump = m->until[fault];
	if (fault == LIE)
		m->lie_s = mischief_any_offset_s(story);
	/* An unknown leap second could make that true, with nothing to show. */
	if (fault == LIE && abs(m->lie_s) <= 2 && !story->samples &&
	    !knows_leaps(m->whole))
		m->lie_s *= 3;
	if (fault == LIE && getenv("MISCHIEF_LOG"))
		printf("# by %d s\n", m->lie_s);
	if (fault == OVERLOAD)
		m->load_percent = 90 + (int)story_random(story, 100);
	/* Shorter ones take longer to show than a first label does. */
	if (fault == BATCHES)
		m->batch_ns = ((m->whole->samples ? 1100 : 2000) +
			       story_random(story, 4000)) *
			      NS_PER_MS;
	if (fault == JITTER)
		m->jitter_ns = (1 + story_random(story, 300)) * NS_PER_MS;
	if (fault == SHORT_JUMP)
		m->jump_s = (int)(one_in(story, 2) ?
					  1 + story_random(story, 3) :
					  -1 - story_random(story, 20));
}

static void disturb_receiver(struct mischief *m)
{
	struct story *story = m->story;
	struct speaker_state *receiver = &story->receiver;
	bool restarting = is_on(m, COLD_START) &&
			  story->second < m->from[COLD_START] + COLD_SILENCE_S;
	bool dark = is_on(m, BLACKOUT) || restarting;

	story->silent = dark || is_on(m, SILENCE);
	story->no_pulse = dark || is_on(m, NO_PULSE) || m->pulseless;
	story->garble = is_on(m, CORRUPTION) ? corrupt : NULL;
	receiver->no_fix = is_on(m, NO_FIX) || is_on(m, WILD_DATE);
	receiver->stale_s = is_on(m, COLD_START) ? 2 : 0;
	receiver->wrong_s = is_on(m, SHORT_JUMP) ? m->jump_s : 0;
	if (is_on(m, LIE))
		receiver->wrong_s = m->lie_s;
	/* A TM-4 tells of a lost fix only every third second. */
	if (is_on(m, WILD_DATE) && story->second > m->from[WILD_DATE] + 3)
		receiver->wrong_s = 3000 * S_PER_DAY;
	receiver->era_early = is_on(m, WEEK_ROLLOVER);
	receiver->even_second = is_on(m, EVEN_SECONDS);
	if (m->unplugged != is_on(m, UNPLUGGED))
		story_port(story, story_random(story, 200 * NS_PER_MS),
			   m->unplugged);
	m->unplugged = is_on(m, UNPLUGGED);
}

/*
 * Unseen, a second more of delay is a jump. A second less is too, if there may
 * have been a leap second; that is at 3600 s.
 */
static void disturb_delay(struct mischief *m)
{
	struct story *story = m->story;
	int64_t goal_ns = is_on(m, LATE_BURSTS)	   ? 1100 * NS_PER_MS :
			  is_on(m, HOVERING_DELAY) ? 450 * NS_PER_MS :
						     0;
	int64_t step_ns = 10 * NS_PER_MS;

	if (m->locked_s > 3 ||
	    (goal_ns < m->burst_delay_ns &&
	     (knows_leaps(m->whole) || m->sampled_at > 3700)))
		m->burst_delay_ns += MAX(
			-step_ns, MIN(goal_ns - m->burst_delay_ns, step_ns));
	story->delay_ns = m->burst_delay_ns;
	story->load_percent = is_on(m, OVERLOAD) ? m->load_percent : 0;
	story->batch_ns = is_on(m, BATCHES) ? m->batch_ns : 0;
	story->jitter_ns = is_on(m, JITTER) ? m->jitter_ns : 0;
	if (is_on(m, HOVERING_DELAY))
		story->delay_ns += story_random(story, 80 * NS_PER_MS);
}

static void disturb_edges(struct mischief *m)
{
	struct story *story = m->story;

	m->drift_ns = story->receiver.no_fix ? m->drift_ns + 1000 : 0;
	story->late_ns = m->drift_ns + (is_on(m, PULSE_STEP) ? 13700 : 0);
	story->width_ns = is_on(m, NARROW_PULSE) ? NS_PER_US : 100 * NS_PER_MS;
	if (is_on(m, STRAYS) && one_in(story, 2))
		story_edge(story, story_random(story, NS_PER_S),
			   story_pulse_input(story));
	for (int i = 0; is_on(m, CHATTER) && i < 10000; i++)
		story_edge(story, 100 * NS_PER_US * i + 50 * NS_PER_US,
			   story_pulse_input(story));
	if (is_on(m, RINGING) && story->second % 10 == 0) {
		story_shot(story, 600 * NS_PER_MS, 1);
		story_edge(story, 600 * NS_PER_MS + 300 * NS_PER_US, 1);
	}
}

static void disturb_host(struct mischief *m)
{
	struct story *story = m->story;

	if (is_on(m, CLOCK_STEP))
		story_step_clock(
			story, NS_PER_MS + story_random(story, 990 * NS_PER_MS),
			story_random(story, 20 * NS_PER_S) - 10 * NS_PER_S);
	if (is_on(m, DAEMON_AWAY) && !story->away)
		story_stop_daemon(story);
	else if (!is_on(m, DAEMON_AWAY) && story->away)
		story_start_daemon(story);
}

struct mischief *mischief_create(struct story *story, struct story *whole)
{
	struct mischief *m = xalloc(sizeof(*m));

	m->story = story;
	m->whole = whole;
	m->pulseless = story->no_pulse;
	return m;
}

void mischief_before(struct mischief *m)
{
	disturb_receiver(m);
	disturb_delay(m);
	disturb_edges(m);
	if (m->story == m->whole)
		disturb_host(m);
	m->samples = m->whole->samples;
}

void mischief_after(struct mischief *m)
{
	struct story *story = m->story, *whole = m->whole;
	bool heard = !story->silent && !story->receiver.no_fix &&
		     !whole->away && !m->unplugged;
	/* With a spare, a sample does not show that this one was followed. */
	bool sampled = whole->samples > m->samples && (heard || !whole->spare);

	if (heard)
		*(story->receiver.wrong_s ? &m->untruthful_s :
					    &m->truthful_s) += 1;
	if (sampled)
		m->sampled_at = story->second;
	if (sampled)
		m->locked_s++;
	else if (!story->receiver.even_second || story->silent ||
		 story_now(story).ns - whole->last_sample.tai.ns > 3 * NS_PER_S)
		m->locked_s = 0;
}

int64_t mischief_begin(struct mischief *m, int64_t mean_gap_s)
{
	struct story *story = m->story;
	enum fault fault = m->lies && one_in(story, 12) ?
				   LIE :
				   story_random(story, FAULTS);

	if (!mean_gap_s || !one_in(story, mean_gap_s) || !may_begin(m, fault))
		return 0;
	begin(m, fault);
	return m->until[fault];
}

static void run_second(struct mischief *m)
{
	mischief_before(m);
	story_run(m->story, 1);
	mischief_after(m);
}

int64_t run_with_mischief(struct story *story, int64_t seconds,
			  int64_t mean_gap_s, bool lies)
{
	struct mischief m = { .story = story, .whole = story, .lies = lies };
	int64_t end = story->second + seconds, calm = end, count = 0;

	if (lies && one_in(story, 3))
		begin(&m, LIE);
	run_second(&m);
	while (story->second < calm + MISCHIEF_RECOVERY_S ||
	       m.truthful_s <= m.untruthful_s) {
		int64_t until = mischief_begin(
			&m, story->second < end ? mean_gap_s : 0);

		calm = MAX(calm, until);
		count += until > 0;
		run_second(&m);
	}
	return count;
}
