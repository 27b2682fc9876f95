// SPDX-License-Identifier: MIT
/*
 * Which shot a stamp is of. An interrupt is late and never early, so a true
 * stamp may lie well before the shot's bound, but not after it.
 */
#include <stdlib.h>

#include "core/base/numeric.h"
#include "core/fine/fine.h"
#include "core/shots/hindsight.h"

/* The ledger holds a shot for longer. */
#define PATIENCE_NS (20 * NS_PER_S)
/* By then the pulses after a count have come, if they are going to. */
#define SETTLE_NS (4 * NS_PER_S)
/* Our own edge may be delivered after the stamp of it. */
#define DELIVERY_NS (2 * NS_PER_S)
/*
 * How late an interrupt can be. Where a digit may be corrupt, an error of a
 * whole millisecond must not pass for one.
 */
#define LATE_MAX_NS (10 * NS_PER_MS)
#define LATE_MAX_UNCHECKED_NS (950 * NS_PER_US)
/* Interrupts may be this much quicker than the pulse's, as on a busy Pi 5. */
#define EARLY_MAX_NS (6 * NS_PER_US)
/* A shot that is less sure than this could be taken for another. */
#define UNSURE_NS (100 * NS_PER_MS)
/* An input seldom rings for longer, and an interrupt is seldom later. */
#define RINGING_NS (100 * NS_PER_US)
#define VOTES_FOR_LAG 3

enum fit {
	FIT_NONE,
	FIT_SHOT,
	FIT_EARLY, /* its shot, but the interrupt seems to have come first */
	FIT_DOUBLED,
	FIT_BOUNCE,
};

struct pairing {
	enum fit fit;
	size_t index; /* among the held shots */
	struct fine_time time; /* of the event: the cable's delay is off */
};

static struct timekeeper *keeper_of(const struct fine *fine)
{
	return fine->tagger->keeper;
}

static bool time_of(const struct fine *fine, const struct fine_stamp *stamp,
		    int64_t lag_s, struct fine_time *time)
{
	const struct timekeeper *keeper = keeper_of(fine);
	const struct core_settings *settings = keeper->settings;
	const struct step *step = &keeper->model->step;

	if (stamp->is_mark)
		*time = (struct fine_time){ { stamp->ns },
					    stamp->error_ns,
					    true };
	else if (!counter_time(&fine->counter, keeper->model, stamp->ns,
			       stamp->heard, (int)lag_s, time))
		return false;
	time->tai.ns -= stamp->is_mark ? settings->witness_delay_ns :
					 settings->shots[stamp->input].delay_ns;
	/* If the receiver's time has stepped, what rests on it has too. */
	if (!stamp->independent && stamp->heard.ns >= step->at.ns)
		time->error_ns =
			MAX(time->error_ns, round_ns(step_doubt_ns(step)));
	/* And so does the doubt of it that a second pulse casts. */
	if (stamp->is_mark && !stamp->independent)
		time->error_ns += failover_doubt_ns(keeper, stamp->heard);
	return true;
}

static bool is_of_input(const struct fine_stamp *stamp,
			const struct shotclock_record *shot)
{
	return shot->input == stamp->input &&
	       !!(shot->flags & SHOTCLOCK_FLAG_CLEAR) == stamp->clear;
}

/* @by_edge is the shot's time so far. */
static enum fit judge(const struct fine *fine, const struct fine_stamp *stamp,
		      const struct fine_time *time,
		      const struct shotclock_record *shot,
		      struct reading by_edge)
{
	int64_t guard_ns =
		keeper_of(fine)->settings->shots[shot->input].guard_ns;
	int64_t late_ns = by_edge.tai.ns - time->tai.ns;
	int64_t bound_ns = by_edge.error_ns + time->error_ns;
	int64_t late_max_ns = stamp->checked ? LATE_MAX_NS :
					       LATE_MAX_UNCHECKED_NS;

	if (!by_edge.state || by_edge.error_ns > UNSURE_NS ||
	    late_ns > MAX(late_max_ns, bound_ns) ||
	    shot->raw_ns - stamp->heard.ns > MAX(late_max_ns, bound_ns))
		return FIT_NONE;
	if (stamp->seq)
		return (int64_t)shot->seq == stamp->seq ? FIT_SHOT : FIT_NONE;
	if (shot->flags & SHOTCLOCK_FLAG_REFINED) {
		if (llabs(late_ns) <= bound_ns)
			return FIT_DOUBLED;
	} else if (-late_ns <= bound_ns) {
		return FIT_SHOT;
	} else if (-late_ns <= bound_ns + EARLY_MAX_NS) {
		/* The PIO can neither garble a count nor skip to a bounce. */
		return stamp->checked && !stamp->is_mark ? FIT_SHOT : FIT_EARLY;
	}
	return late_ns < 0 && -late_ns < guard_ns ? FIT_BOUNCE : FIT_NONE;
}

static const struct shotclock_record *held(const struct fine *fine, size_t i)
{
	return queue_at(&fine->tagger->ledger.held, i);
}

/* The first held shot that was stamped at or after this instant. */
static size_t first_from(const struct fine *fine, int64_t raw_ns)
{
	size_t low = 0, high = fine->tagger->ledger.held.count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (held(fine, middle)->raw_ns < raw_ns)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/*
 * The earliest shot that the stamp can be of, or else that it rang after. Of
 * several stamps the first is the shot's, since the rest then ring after it.
 */
static struct pairing pair(const struct fine *fine,
			   const struct fine_stamp *stamp, int64_t lag_s)
{
	const struct timekeeper *keeper = keeper_of(fine);
	const struct shot_settings *input =
		&keeper->settings->shots[stamp->input];
	struct reading heard =
		model_read(keeper->model, stamp->heard, STAMP_NONE);
	struct pairing pairing = { FIT_NONE };
	int64_t before_ns, raw_ns, margin_ns;

	if (!heard.state || !time_of(fine, stamp, lag_s, &pairing.time))
		return pairing;
	before_ns = heard.tai.ns - pairing.time.tai.ns;
	if (llabs(before_ns) > 2 * PATIENCE_NS)
		return pairing;
	raw_ns = stamp->heard.ns - before_ns + input->delay_ns;
	margin_ns = 2 * LATE_MAX_NS + 2 * MIN(heard.error_ns, UNSURE_NS);
	for (size_t i = first_from(fine,
				   raw_ns - margin_ns -
					   MIN(input->guard_ns, PATIENCE_NS));
	     i < fine->tagger->ledger.held.count &&
	     held(fine, i)->raw_ns < raw_ns + margin_ns;
	     i++) {
		const struct shotclock_record *shot = held(fine, i);
		enum fit fit;

		if (!is_of_input(stamp, shot))
			continue;
		fit = judge(fine, stamp, &pairing.time, shot,
			    ledger_reading(shot));
		if (fit == FIT_NONE)
			continue;
		pairing.fit = fit;
		pairing.index = i;
		break;
	}
	return pairing;
}

/*
 * A u-blox tells only of the last edge of each epoch. That is the shot's own
 * if each edge since its last mark was a shot of ours; otherwise it may ring.
 */
static bool may_be_ringing(const struct fine *fine,
			   const struct fine_stamp *stamp, size_t index)
{
	int64_t unmarked = 1;

	while (unmarked < stamp->edges && index--) {
		const struct shotclock_record *shot = held(fine, index);

		if (!is_of_input(stamp, shot))
			continue;
		if (shot->flags & SHOTCLOCK_FLAG_REFINED ||
		    stamp->heard.ns - shot->raw_ns > DELIVERY_NS)
			break;
		unmarked++;
	}
	return unmarked < stamp->edges;
}

static bool is_long_before(const struct fine_time *time, struct reading by_edge)
{
	return by_edge.tai.ns - time->tai.ns > by_edge.error_ns + RINGING_NS;
}

/*
 * A stamp long before the edge is of a glitch that only the stamper saw, if a
 * later one needs no late interrupt to explain it.
 */
static bool is_glitch(const struct fine *fine, const struct fine_stamp *stamp,
		      const struct fine_time *time, struct reading by_edge)
{
	const struct fine_stamp *end = fine->pending + fine->count;
	struct fine_time later;

	if (!is_long_before(time, by_edge))
		return false;
	for (const struct fine_stamp *rival = stamp + 1; rival < end; rival++)
		if (rival->input == stamp->input &&
		    rival->clear == stamp->clear &&
		    time_of(fine, rival, fine->lag_s, &later) &&
		    llabs(by_edge.tai.ns - later.tai.ns) <= by_edge.error_ns)
			return true;
	return false;
}

static void measure(struct fine *fine, const struct shotclock_record *shot,
		    struct reading by_edge, struct tai_time truth)
{
	struct input_latency *latency =
		&keeper_of(fine)->latencies[shot->input];
	struct lateness_log *lateness = &fine->lateness[shot->input];

	if (by_edge.state != SHOTCLOCK_STATE_LOCKED || shot->delayed_ns ||
	    shot->flags & SHOTCLOCK_FLAG_HARDWARE)
		return;
	lateness_note(lateness, by_edge.tai.ns + latency->ns - truth.ns);
	*latency = lateness_correction(lateness);
}

/*
 * A stamp before the shot's bound is of a late interrupt, or has a wrong digit.
 * The first is the likelier, but on a noisy link the bound allows for both.
 */
static struct reading refined(const struct fine *fine,
			      const struct fine_stamp *stamp,
			      const struct fine_time *time,
			      struct reading by_edge)
{
	int64_t late_ns = by_edge.tai.ns - time->tai.ns;
	bool in_doubt = !stamp->checked && late_ns > by_edge.error_ns &&
			fine_link_is_noisy(fine);

	by_edge.tai = time->tai;
	by_edge.error_ns =
		MAX(time->error_ns, in_doubt ? late_ns + by_edge.error_ns : 0);
	return by_edge;
}

/* A shot on hold may have been published with this stamp already. */
static struct reading read_edge(const struct fine *fine,
				struct shotclock_record shot)
{
	if (shot.flags & SHOTCLOCK_FLAG_REFINED)
		shot.flags &= ~LEDGER_REFINED;
	return hindsight_read(keeper_of(fine), &shot);
}

static void use(struct fine *fine, const struct fine_stamp *stamp,
		const struct pairing *pairing)
{
	const struct shotclock_record *shot = held(fine, pairing->index);
	const struct fine_time *time = &pairing->time;
	struct reading was = ledger_reading(shot);
	struct reading by_edge = read_edge(fine, *shot);

	if (model_doubts(keeper_of(fine)->model,
			 (struct raw_time){ shot->raw_ns }))
		return;
	if (!stamp->seq)
		measure(fine, shot, by_edge, time->tai);
	if (pairing->fit == FIT_EARLY) {
		fine_fault(fine, &fine->counts.strays);
		return;
	}
	if (time->error_ns >= was.error_ns &&
	    llabs(time->tai.ns - was.tai.ns) <= time->error_ns + was.error_ns)
		return;
	fine->counts.refined += !stamp->seq;
	by_edge.state = was.state;
	ledger_refine(&fine->tagger->ledger, pairing->index,
		      refined(fine, stamp, time, by_edge));
}

/* Counts that keep fitting shots whole seconds earlier are all that late. */
static void probe_lag(struct fine *fine, struct fine_stamp *stamp)
{
	stamp->probed = true;
	for (int64_t lag_s = 0; lag_s <= FINE_LAG_MAX_S; lag_s++) {
		if (lag_s == fine->lag_s ||
		    pair(fine, stamp, lag_s).fit != FIT_SHOT)
			continue;
		if (lag_s != fine->rival_lag_s)
			fine->rival_votes = 0;
		fine->rival_lag_s = lag_s;
		if (++fine->rival_votes >= VOTES_FOR_LAG)
			fine->lag_s = lag_s;
		return;
	}
}

/* True once there is nothing more to do with it. */
static bool settle(struct fine *fine, struct fine_stamp *stamp, bool last)
{
	int64_t age_ns = raw_diff(keeper_of(fine)->sink->now, stamp->heard);
	struct pairing pairing = pair(fine, stamp, fine->lag_s);

	if (pairing.fit == FIT_NONE) {
		if (!stamp->is_mark && !stamp->probed && !stamp->seq &&
		    age_ns > DELIVERY_NS && pairing.time.final)
			probe_lag(fine, stamp);
		if (age_ns <
		    (fine->count < FINE_PENDING / 2 ? PATIENCE_NS : SETTLE_NS))
			return false;
		/* One that could not be timed is no fault of the stamper's. */
		if (pairing.time.error_ns && !stamp->seq)
			fine_garble(fine, &fine->counts.strays);
		return true;
	}
	if (!pairing.time.final && age_ns < SETTLE_NS && !last)
		return false;
	if (!stamp->is_mark)
		fine->rival_votes = 0;
	if (pairing.fit == FIT_DOUBLED)
		fine_fault(fine, &fine->counts.doubled);
	else if (pairing.fit == FIT_BOUNCE ||
		 may_be_ringing(fine, stamp, pairing.index))
		fine->counts.bounced++;
	else if (is_glitch(fine, stamp, &pairing.time,
			   ledger_reading(held(fine, pairing.index))))
		fine_fault(fine, &fine->counts.strays);
	else
		use(fine, stamp, &pairing);
	return true;
}

void fine_review(struct fine *fine, bool last)
{
	int kept = 0;

	for (int i = 0; i < fine->count; i++)
		if (!settle(fine, &fine->pending[i], last))
			fine->pending[kept++] = fine->pending[i];
	fine->count = kept;
}

/* With the pulses so far. The stamp stays, for the pulse after it. */
static bool release_refined(struct fine *fine,
			    const struct shotclock_record *shot, bool due)
{
	struct reading by_edge = hindsight_read(keeper_of(fine), shot);

	for (int i = 0; i < fine->count; i++) {
		struct fine_stamp *stamp = &fine->pending[i];
		struct fine_time time;

		if (stamp->seq || stamp->edges > 1 ||
		    !is_of_input(stamp, shot) ||
		    shot->raw_ns - stamp->heard.ns > LATE_MAX_NS ||
		    !time_of(fine, stamp, fine->lag_s, &time) ||
		    time.error_ns >= by_edge.error_ns ||
		    judge(fine, stamp, &time, shot, by_edge) != FIT_SHOT ||
		    (!due && is_long_before(&time, by_edge)) ||
		    is_glitch(fine, stamp, &time, by_edge))
			continue;
		measure(fine, shot, by_edge, time.tai);
		fine->counts.refined++;
		stamp->seq = fine->tagger->next_seq;
		by_edge = refined(fine, stamp, &time, by_edge);
		tagger_publish(fine->tagger, &by_edge);
		return true;
	}
	return false;
}

void fine_release(struct fine *fine, bool last)
{
	const struct timekeeper *keeper = keeper_of(fine);
	struct tagger *tagger = fine->tagger;

	while (tagger->on_hold.count) {
		const struct shotclock_record *shot =
			queue_at(&tagger->on_hold, 0);
		bool due = last ||
			   keeper->sink->now.ns >= tagger_due(tagger).ns;

		if (release_refined(fine, shot, due))
			continue;
		if (!due)
			return;
		tagger_publish(tagger, NULL);
	}
}
