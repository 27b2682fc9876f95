// SPDX-License-Identifier: MIT
/* The label of the count, and the doubt of it, as the evidence has them. */
#include <stdlib.h>

#include "core/base/numeric.h"
#include "core/label/timekeeper.h"
#include "time/gps.h"

/* A bound that leaves no doubt of which second a pulse marks. */
#define BRIDGE_ERROR_NS (400 * NS_PER_MS)

static int64_t nearest_second(int64_t ns)
{
	return floor_div(ns + NS_PER_S / 2, NS_PER_S);
}

bool count_now(const struct timekeeper *keeper, struct tai_time *tai)
{
	struct reading reading =
		model_read(keeper->model, keeper->sink->now, STAMP_NONE);

	*tai = reading.tai;
	return reading.state;
}

static int64_t utc_now_s(const struct timekeeper *keeper)
{
	struct tai_time tai;

	return count_now(keeper, &tai) ?
		       utc_from_tai(&keeper->leaps.table, tai).ns / NS_PER_S :
		       keeper->leaps.agreed_s;
}

struct raw_time count_raw_of(const struct timekeeper *keeper, int64_t utc_s)
{
	double ago_ns = (double)(utc_now_s(keeper) - utc_s) * NS_PER_S;

	ago_ns *= 1 - clamp(keeper->model->now.x[RATE] / NS_PER_S, -1e-3, 1e-3);
	return (struct raw_time){ MAX(0, keeper->sink->now.ns -
						 round_ns(ago_ns)) };
}

bool count_doubts(const struct timekeeper *keeper, struct raw_time stamp,
		  struct tai_time tai)
{
	const struct count *count = &keeper->count;

	return (count->verdict.standing &&
		stamp.ns >= count->verdict.since.ns) ||
	       stamp.ns < count->unsure_until.ns ||
	       model_doubts(keeper->model, stamp) ||
	       failover_doubts(keeper, stamp) ||
	       leap_tracker_doubts(&keeper->leaps,
				   utc_from_tai(&keeper->leaps.table, tai));
}

void count_reconsider(struct timekeeper *keeper, struct raw_time from)
{
	struct consequences *c = &keeper->consequences;

	c->from.ns = c->due ? MIN(c->from.ns, from.ns) : from.ns;
	c->due = true;
	keeper->count.decisions++;
}

static struct reading read_latest(const struct receiver *receiver,
				  const struct model *model)
{
	return model_read(model,
			  raw_add(receiver->chain.last,
				  -receiver->settings->pulse_delay_ns),
			  STAMP_INTERRUPT);
}

static bool can_bridge(struct reading reading)
{
	return reading.state && reading.error_ns < BRIDGE_ERROR_NS;
}

/* By the other receiver's pulses, which have kept the count meanwhile. */
static void join(struct receiver *receiver, const struct receiver *other)
{
	const struct count *count = &receiver->keeper->count;
	double fraction;
	int64_t index =
		chain_place(&other->chain, receiver->chain.last, &fraction);

	receiver->label_s = index + (fraction >= 0.5) + other->label_s -
			    receiver->chain.index;
	if (!count->labelled && !count->slack_s)
		receiver->accounts = (struct accounts){ .broken = true };
}

void count_resume(struct receiver *receiver)
{
	struct timekeeper *keeper = receiver->keeper;
	const struct receiver *other = receiver_other(receiver);
	struct reading own = read_latest(receiver, &receiver->model);
	struct reading reading =
		can_bridge(own) ? own : read_latest(receiver, keeper->model);
	bool bridged = can_bridge(reading);
	struct count *count = &keeper->count;

	if (!bridged && chain_is_alive(&other->chain, receiver->chain.last)) {
		join(receiver, other);
		return;
	}
	if (!reading.state) {
		*count = (struct count){ .decisions = count->decisions + 1 };
		receiver->label_s = 0;
		for (int i = 0; i < SOURCES_OF_LABELS; i++)
			*timekeeper_accounts(keeper, i) =
				(struct accounts){ .broken = true };
		evidence_forget(&keeper->evidence);
		return;
	}
	receiver->label_s =
		nearest_second(reading.tai.ns) - receiver->chain.index;
	count->slack_s = bridged ? 0 : reading.error_ns / NS_PER_S + 1;
	count->labelled = bridged;
	for (int i = 0; !bridged && i < SOURCES_OF_LABELS; i++)
		timekeeper_accounts(keeper, i)->told.votes = 0;
}

static void shift_models(struct timekeeper *keeper, int64_t seconds)
{
	for (int i = 0; i < RECEIVERS; i++)
		model_shift(&keeper->receivers[i].model, seconds);
}

static void shift_accounts(struct timekeeper *keeper, int64_t lead_s)
{
	for (int i = 0; i < SOURCES_OF_LABELS; i++)
		accounts_shift(timekeeper_accounts(keeper, i), lead_s);
}

void count_move(struct timekeeper *keeper, int64_t seconds)
{
	struct count *count = &keeper->count;

	count->unsure_until.ns = MAX(count->unsure_until.ns, count->joined.ns);
	shift_models(keeper, seconds);
	for (int i = 0; i < RECEIVERS; i++) {
		keeper->receivers[i].label_s += seconds;
		seconds_withdraw(&keeper->receivers[i]);
	}
	keeper->consequences.moved_s += seconds;
	count_reconsider(keeper, (struct raw_time){ 0 });
}

/* The old count's shots are beyond the new one's evidence, so a doubt of them
 * stays. */
static void start_count(struct timekeeper *keeper, int64_t lead_s)
{
	struct count *count = &keeper->count;
	struct raw_time now = keeper->sink->now;

	if (count->slack_s && count->verdict.standing >= LABEL_OPEN)
		count->unsure_until = now;
	else if (count->slack_s)
		keeper->consequences.ended = keeper->model->now.at;
	count->joined.ns = count->slack_s ? now.ns : 0;
	for (int i = 0; i < RECEIVERS; i++)
		keeper->receivers[i].label_s += lead_s;
	count->labelled = true;
	count->slack_s = 0;
	count->began = now;
	count->decisions++;
	evidence_forget(&keeper->evidence);
	shift_accounts(keeper, lead_s);
}

/*
 * A label that wins after a possible leap second may be a second out for the
 * shots before it. Returns that midnight; or 0, as after a cold start that has
 * no need of a leap to explain it.
 */
static int64_t unsure_midnight_s(const struct timekeeper *keeper,
				 int64_t moved_s)
{
	const struct evidence *evidence = &keeper->evidence;
	const struct claim *was = evidence_claim(evidence, -moved_s);
	int64_t midnight_s = leaps_last_chance(utc_now_s(keeper));
	struct raw_time midnight = count_raw_of(keeper, midnight_s - 3);

	if (keeper->count.began.ns > midnight.ns)
		return 0;
	return was && claim_is_cold(was) && moved_s < -1 &&
			       !evidence_claim(evidence, 1) &&
			       !evidence_claim(evidence, -1) ?
		       0 :
		       midnight_s;
}

static void adopt(struct timekeeper *keeper, int64_t lead_s)
{
	count_move(keeper, lead_s);
	evidence_shift(&keeper->evidence, lead_s);
	shift_accounts(keeper, lead_s);
	keeper->leaps.agreed_s = utc_now_s(keeper);
	keeper->leaps.unsure_s = unsure_midnight_s(keeper, lead_s);
}

/* Across an outage that could not be bridged, no old shot can follow the label.
 */
static void take_label(struct timekeeper *keeper, int64_t lead_s)
{
	if (!keeper->count.slack_s) {
		adopt(keeper, lead_s);
		return;
	}
	keeper->count.verdict.standing = LABEL_OPEN;
	start_count(keeper, lead_s);
	shift_models(keeper, lead_s);
	keeper->leaps.agreed_s = utc_now_s(keeper);
	count_reconsider(keeper, (struct raw_time){ 0 });
}

void count_begin(struct receiver *receiver)
{
	start_count(receiver->keeper, receiver->accounts.told.lead_s);
}

static struct verdict weigh(const struct timekeeper *keeper)
{
	const struct leap_tracker *leaps = &keeper->leaps;

	return evidence_verdict(&keeper->evidence,
				leaps_tai_minus_utc(&leaps->table,
						    leaps->agreed_s) -
					TAI_MINUS_GPS_S);
}

/* The earliest that a receiver's rival may be a leap second; or 0. */
static struct raw_time leap_in_question(const struct timekeeper *keeper)
{
	struct raw_time at = { 0 };

	for (int i = 0; i < RECEIVERS; i++) {
		const struct receiver *receiver = &keeper->receivers[i];

		if (llabs(receiver->accounts.told.lead_s) == 1 &&
		    receiver->leap_at_stake.ns &&
		    (!at.ns || receiver->leap_at_stake.ns < at.ns))
			at = receiver->leap_at_stake;
	}
	return at;
}

void count_decide(struct timekeeper *keeper)
{
	struct raw_time leap_at_stake = leap_in_question(keeper);
	struct count *count = &keeper->count;
	struct verdict is = weigh(keeper), was = count->verdict;

	if (is.winner_s && !leap_at_stake.ns) {
		count->jumps++;
		count->jump_s = is.winner_s;
		count->jump_at = keeper->sink->now;
		take_label(keeper, is.winner_s);
		is = weigh(keeper);
	}
	if (is.standing && leap_at_stake.ns)
		is.since.ns = MIN(is.since.ns, leap_at_stake.ns);
	/* One doubt runs into the next. */
	if (is.standing == LABEL_CHALLENGED && was.standing == LABEL_CHALLENGED)
		is.since.ns = MIN(is.since.ns, was.since.ns);
	count->verdict = is;
	if (is.standing && (!was.standing || is.since.ns < was.since.ns))
		count_reconsider(keeper, is.since);
	else if (was.standing && (!is.standing || is.since.ns > was.since.ns))
		count_reconsider(keeper, was.since);
}

void count_choose(struct timekeeper *keeper, struct utc_time now)
{
	struct count *count = &keeper->count;
	struct tai_time ours;
	int64_t lead_s;

	if (!count_now(keeper, &ours))
		return;
	lead_s = nearest_second(tai_from_utc(&keeper->leaps.table, now).ns -
				ours.ns);
	count->choices++;
	count->chosen_s = lead_s;
	count->chosen_at = keeper->sink->now;
	count->unsure_until.ns = 0;
	evidence_choose(&keeper->evidence, lead_s, keeper->sink->now);
	if (lead_s)
		take_label(keeper, lead_s);
	evidence_choose(&keeper->evidence, 0, keeper->sink->now);
	keeper->leaps.unsure_s = 0;
	keeper->leaps.step_votes = 0;
	keeper->leaps.agreed_s = utc_now_s(keeper);
	for (int i = 0; i < RECEIVERS; i++)
		keeper->receivers[i].leap_at_stake.ns = 0;
	count_decide(keeper);
	count_reconsider(keeper, (struct raw_time){ 0 });
}

void count_state(struct timekeeper *keeper, struct state *state)
{
	struct consequences *consequences = &keeper->consequences;
	struct count *count = &keeper->count;

	state_group(state, "label", -1);
	state_flag(state, "labelled", &count->labelled);
	state_raw(state, "began", &count->began);
	state_int(state, "slack", &count->slack_s, 0, STATE_SECONDS_MAX);
	state_raw(state, "joined", &count->joined);
	state_raw(state, "unsure", &count->unsure_until);
	STATE_INT(state, "standing", count->verdict.standing, LABEL_SURE,
		  LABEL_DISPUTED);
	state_seconds(state, "rival", &count->verdict.rival_s);
	state_raw(state, "since", &count->verdict.since);
	state_count(state, "jumps", &count->jumps);
	state_count(state, "choices", &count->choices);
	state_seconds(state, "chosen", &count->chosen_s);
	state_raw(state, "chosen_at", &count->chosen_at);
	state_group(state, "consequences", -1);
	state_flag(state, "due", &consequences->due);
	state_raw(state, "from", &consequences->from);
	state_seconds(state, "moved", &consequences->moved_s);
	state_raw(state, "ended", &consequences->ended);
}
