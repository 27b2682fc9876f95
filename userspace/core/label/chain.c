// SPDX-License-Identifier: MIT
#include "core/label/chain.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/numeric.h"
#include "util/util.h"

#define PULSES_TO_FIND 3
#define LAPSE_NS (5500 * NS_PER_MS)
/* Wide enough for a poor crystal, and for a pulse that comes over USB. */
#define SEARCH_NS (2 * NS_PER_MS)
#define WINDOW_MIN_NS (200 * NS_PER_US)
/* Pulses may come every other second. */
#define CANDIDATE_LIFE_NS (2 * NS_PER_S + 2 * SEARCH_NS)
#define ECHO_NS NS_PER_MS
#define CHATTER_EDGES 6
#define CHATTER_DECAY_NS (20 * NS_PER_MS)
#define SAME_PHASE_S 0.02
#define RATE_DOUBT 50e-6
/* The two edges of a narrower pulse can be delivered in either order. */
#define WIDTH_MIN_NS (20 * NS_PER_US)

bool chain_is_alive(const struct chain *chain, struct raw_time at)
{
	return chain->found && llabs(raw_diff(at, chain->last)) < LAPSE_NS;
}

static double window_ns(const struct chain *chain)
{
	return clamp(8 * chain->jitter_ns, WINDOW_MIN_NS, SEARCH_NS);
}

bool chain_is_settled(const struct chain *chain, struct raw_time pulse,
		      struct raw_time now)
{
	return raw_diff(now, pulse) > 2 * window_ns(chain);
}

/* Seconds since the latest pulse, whose stamp is given half the weight. */
static double elapsed(const struct chain *chain, struct raw_time at)
{
	return (raw_diff(at, chain->last) + chain->late_ns / 2) /
	       chain->period_ns;
}

int64_t chain_place(const struct chain *chain, struct raw_time at,
		    double *fraction)
{
	double seconds = elapsed(chain, at);

	*fraction = seconds - floor(seconds);
	return chain->index + round_ns(floor(seconds));
}

struct raw_time chain_due(const struct chain *chain, int64_t index)
{
	return raw_add(chain->last,
		       round_ns((index - chain->index) * chain->period_ns));
}

static bool extend(struct chain *chain, struct raw_time stamp)
{
	double seconds = elapsed(chain, stamp);
	int64_t step = round_ns(seconds);
	double late_ns = (seconds - step) * chain->period_ns;

	if (step < 1 || fabs(late_ns) > window_ns(chain))
		return false;
	chain->index += step;
	chain->last = stamp;
	chain->late_ns = late_ns;
	chain->period_ns += late_ns / step / 8;
	chain->jitter_ns += (fabs(late_ns) - chain->jitter_ns) / 8;
	return true;
}

/* A stray just ahead of the pulse gives way to it. An echo never takes over. */
static bool improve(struct chain *chain, struct raw_time stamp)
{
	int64_t after_ns = raw_diff(stamp, chain->last);
	double late_ns = chain->late_ns + after_ns;

	if (after_ns <= 0 ||
	    chain->late_ns > -fmax(10 * NS_PER_US, 3 * chain->jitter_ns) ||
	    fabs(late_ns) >= fabs(chain->late_ns))
		return false;
	chain->last = stamp;
	chain->late_ns = late_ns;
	chain->period_ns += after_ns / 8.0;
	return true;
}

static bool is_fresh(const struct candidate *candidate, struct raw_time at)
{
	return candidate->count &&
	       raw_diff(at, candidate->last) < CANDIDATE_LIFE_NS;
}

/* Returns the candidate that this edge belongs to; NULL for an echo. */
static struct candidate *nominate(struct chain *chain, struct raw_time stamp)
{
	struct candidate *oldest = chain->candidates;

	for (int i = 0; i < CHAIN_CANDIDATES; i++) {
		struct candidate *candidate = &chain->candidates[i];
		int64_t after_ns = raw_diff(stamp, candidate->last);
		int64_t step = (after_ns + NS_PER_S / 2) / NS_PER_S;

		if (candidate->last.ns < oldest->last.ns)
			oldest = candidate;
		if (!is_fresh(candidate, stamp) ||
		    llabs(after_ns - step * NS_PER_S) > SEARCH_NS)
			continue;
		if (step < 1)
			return NULL;
		candidate->count++;
		candidate->last = stamp;
		return candidate;
	}
	*oldest = (struct candidate){ 1, stamp, stamp };
	return oldest;
}

static bool in_old_phase(const struct chain *chain, struct raw_time stamp)
{
	return chain->found &&
	       fabs(remainder(elapsed(chain, stamp), 1)) < SAME_PHASE_S;
}

/* Two trains of edges at 1 Hz: only the old phase can tell which is the pulse.
 */
static bool has_rival(const struct chain *chain, const struct candidate *ours)
{
	for (int i = 0; i < CHAIN_CANDIDATES; i++) {
		const struct candidate *other = &chain->candidates[i];

		if (other != ours && other->count > 1 &&
		    is_fresh(other, ours->last) &&
		    (!in_old_phase(chain, ours->last) ||
		     in_old_phase(chain, other->last)))
			return true;
	}
	return false;
}

static double moved_s(const struct chain *chain, struct raw_time stamp)
{
	double seconds = chain->found ? elapsed(chain, stamp) : 0;
	double moved = remainder(seconds, 1);

	return fabs(moved) > SAME_PHASE_S / 4 + seconds * RATE_DOUBT ? moved :
								       0;
}

static bool takes_over(struct chain *chain, const struct candidate *candidate)
{
	int64_t span_ns = raw_diff(candidate->last, candidate->first);
	int64_t seconds = (span_ns + NS_PER_S / 2) / NS_PER_S;

	if (candidate->count < PULSES_TO_FIND || seconds < 1 ||
	    (chain->found &&
	     raw_diff(candidate->last, chain->last) < CANDIDATE_LIFE_NS) ||
	    has_rival(chain, candidate))
		return false;
	chain->moved_s = moved_s(chain, candidate->last);
	chain->found = true;
	chain->index = 0;
	chain->last = candidate->last;
	chain->late_ns = 0;
	chain->period_ns = (double)span_ns / seconds;
	chain->jitter_ns = SEARCH_NS / 8.0;
	memset(chain->candidates, 0, sizeof(chain->candidates));
	return true;
}

/* A pulse is the short part of its second. */
static void check_duty(struct chain *chain, struct raw_time stamp)
{
	int64_t high_ns = raw_diff(chain->last_clear, chain->last_edge);
	int64_t low_ns = raw_diff(stamp, chain->last_clear);

	if (raw_diff(stamp, chain->last_edge) < 900 * NS_PER_MS)
		return;
	if (high_ns > 0 && high_ns < 2 * NS_PER_S && low_ns > WIDTH_MIN_NS &&
	    high_ns / 6 > low_ns / 5) {
		chain->inverted = MIN(chain->inverted + 1, 3);
		chain->width_ns = low_ns;
	} else if (chain->inverted) {
		chain->inverted--;
	}
	chain->wrong_edge = chain->inverted >= (chain->wrong_edge ? 1 : 2);
}

static enum chain_verdict stray(struct chain *chain, struct raw_time stamp)
{
	chain->strays++;
	chain->last_stray = stamp;
	return CHAIN_STRAY;
}

enum chain_verdict chain_assert(struct chain *chain, struct raw_time stamp)
{
	double quiet =
		(double)raw_diff(stamp, chain->last_edge) / CHATTER_DECAY_NS;
	struct candidate *candidate;

	/* A new daemon is given again what its checkpoint already counts. */
	if (chain->chatter > 0 && quiet <= 0)
		return CHAIN_STRAY;
	check_duty(chain, stamp);
	chain->spacing_ns += (fmin((double)raw_diff(stamp, chain->last_edge),
				   1.0 * NS_PER_S) -
			      chain->spacing_ns) /
			     2;
	chain->last_edge = stamp;
	chain->chatter =
		clamp(chain->chatter - quiet, 0, 2 * CHATTER_EDGES) + 1;
	/* In chatter, some stray always falls where the pulse is due. */
	if (chain->chatter > CHATTER_EDGES)
		return stray(chain, stamp);
	if (chain_is_alive(chain, stamp)) {
		if (extend(chain, stamp) || improve(chain, stamp))
			return CHAIN_PULSE;
		if (raw_diff(stamp, chain->last) < ECHO_NS)
			return CHAIN_STRAY;
	}
	candidate = nominate(chain, stamp);
	if (!candidate)
		return CHAIN_STRAY;
	if (takes_over(chain, candidate))
		return CHAIN_NEW;
	if (chain_is_alive(chain, stamp) || candidate->count >= PULSES_TO_FIND)
		return stray(chain, stamp);
	return CHAIN_STRAY;
}

void chain_clear(struct chain *chain, struct raw_time stamp)
{
	chain->last_clear = stamp;
}

void chain_state(struct chain *chain, struct state *state)
{
	state_group(state, "chain", -1);
	state_flag(state, "found", &chain->found);
	state_seconds(state, "index", &chain->index);
	state_raw(state, "last", &chain->last);
	state_real(state, "late", &chain->late_ns);
	state_real(state, "period", &chain->period_ns);
	state_real(state, "jitter", &chain->jitter_ns);
	state_raw(state, "edge", &chain->last_edge);
	state_real(state, "spacing", &chain->spacing_ns);
	state_real(state, "chatter", &chain->chatter);
	state_count(state, "strays", &chain->strays);
	state_raw(state, "stray", &chain->last_stray);
	state_raw(state, "clear", &chain->last_clear);
	state_count(state, "inverted", &chain->inverted);
	state_flag(state, "wrong", &chain->wrong_edge);
	state_count(state, "width", &chain->width_ns);
	if (chain->found && !(fabs(chain->period_ns / NS_PER_S - 1) < 0.01 &&
			      fabs(chain->late_ns) < NS_PER_S)) {
		chain->found = false;
		state->bad_key = "period";
	}
	for (int i = 0; i < CHAIN_CANDIDATES; i++) {
		state_group(state, "candidate", i);
		state_count(state, "count", &chain->candidates[i].count);
		state_raw(state, "first", &chain->candidates[i].first);
		state_raw(state, "last", &chain->candidates[i].last);
	}
}
