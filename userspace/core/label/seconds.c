// SPDX-License-Identifier: MIT
/* From a pulse and its message to the model, and to a sample. */
#include <stdlib.h>
#include <string.h>

#include "core/base/numeric.h"
#include "core/label/timekeeper.h"
#include "util/util.h"

/* chrony drops what is older than two of its polls, which may be 4 s. */
#define SAMPLE_AGE_NS (4 * NS_PER_S)
/* The other receiver stands in soon enough for a poll of 1 s. */
#define MESSAGE_WAIT_NS (1250 * NS_PER_MS)
#define SILENT_NS (2250 * NS_PER_MS)
#define QERR_WAIT_NS (900 * NS_PER_MS)
/* A pulse's slow errors, which no scatter shows: with its qerr, and without. */
#define QERR_LEFT_NS 5
#define SAWTOOTH_NS 25
#define QERR_MAX_PS (1000 * 1000 * 1000)

static struct second *slot(struct receiver *receiver, int64_t index)
{
	return &receiver->seconds[floor_mod(index, SECONDS_KEPT)];
}

/* NULL if that second is too far from the latest pulse. */
static struct second *second_at(struct receiver *receiver, int64_t index)
{
	struct second *second = slot(receiver, index);
	int64_t ahead = index - receiver->chain.index;

	if (ahead <= -SECONDS_KEPT || ahead >= SECONDS_KEPT ||
	    second->index > index)
		return NULL;
	if (second->index != index)
		*second = (struct second){ .index = index };
	return second;
}

static void note_clock(struct timekeeper *keeper, struct second *second)
{
	second->clock_epoch = keeper->system.epoch;
	second->clock_offset_ns = keeper->system.offset_ns;
}

void seconds_edge(struct receiver *receiver, const struct edge *edge)
{
	struct timekeeper *keeper = receiver->keeper;
	enum chain_verdict verdict;
	struct second *second;

	if (edge->flags & SHOTCLOCK_EDGE_CLEAR) {
		chain_clear(&receiver->chain, edge->stamp);
		return;
	}
	verdict = chain_assert(&receiver->chain, edge->stamp);
	if (verdict == CHAIN_STRAY)
		return;
	if (verdict == CHAIN_NEW) {
		memset(receiver->seconds, 0, sizeof(receiver->seconds));
		if (receiver->chain.moved_s)
			accounts_pulse_moved(&receiver->accounts,
					     receiver->chain.moved_s);
		count_resume(receiver);
	}
	second = second_at(receiver, receiver->chain.index);
	if (!second || second->done)
		return;
	receiver->pulses += !second->has_pulse;
	second->has_pulse = true;
	second->edge = *edge;
	note_clock(keeper, second);
}

void seconds_clock(struct timekeeper *keeper, int64_t real_ns)
{
	struct raw_time now = keeper->sink->now;
	bool is_news = keeper->system.at.ns != now.ns;

	sysclock_pair(&keeper->system, now, real_ns);
	/* A trace may give the pair after the edge that it goes with. */
	for (int i = 0; is_news && i < RECEIVERS; i++) {
		struct receiver *receiver = &keeper->receivers[i];
		struct second *second = slot(receiver, receiver->chain.index);

		if (second->has_pulse && second->edge.stamp.ns == now.ns)
			note_clock(keeper, second);
	}
}

void seconds_qerr(struct receiver *receiver, const struct qerr_report *report,
		  struct raw_time burst, const char *protocol)
{
	struct qerr_rule rule;
	struct second *second;
	double fraction;
	int64_t index, qerr_ps;

	if (!chain_is_alive(&receiver->chain, burst) ||
	    report->qerr_ps < -QERR_MAX_PS || report->qerr_ps > QERR_MAX_PS)
		return;
	index = chain_place(&receiver->chain, burst, &fraction);
	index = accounts_own_pulse(&receiver->accounts, index, fraction);
	qerr_receiver(&receiver->qerr, protocol);
	qerr_hear(&receiver->qerr, index, report);
	rule = qerr_rule(&receiver->qerr, &receiver->settings->decoder);
	qerr_ps = qerr_scaled_ps(rule, report->qerr_ps);
	if (!rule.sign || llabs(qerr_ps) > QERR_MAX_PS ||
	    !qerr_is_credible(&receiver->qerr, rule, report->qerr_ps))
		return;
	second = second_at(receiver, index + (rule.pulse == PULSE_NEXT));
	if (!second)
		return;
	second->has_qerr = true;
	second->qerr_ps = qerr_ps;
	second->qerr_sign = rule.sign;
}

void seconds_name(struct receiver *receiver, int64_t index, int64_t tai_s,
		  const struct time_report *report)
{
	struct second *second = second_at(receiver, index);

	receiver->late_ns = report->late_ns;
	if (second) {
		second->named_s = tai_s;
		second->late_ns = report->late_ns;
		second->error_ns = report->error_ns;
	}
}

void seconds_withdraw(struct receiver *receiver)
{
	for (int i = 0; i < SECONDS_KEPT; i++)
		receiver->seconds[i].named_s = 0;
}

static struct observation observe(const struct receiver *receiver,
				  const struct second *second, int64_t qerr_ns)
{
	const struct edge *edge = &second->edge;
	struct observation pulse = {
		.stamp = raw_add(edge->stamp,
				 second->qerr_sign * qerr_ns - second->late_ns -
					 receiver->settings->pulse_delay_ns),
		.tai = { second->named_s * NS_PER_S },
		.by_interrupt = !(edge->flags &
				  (SHOTCLOCK_EDGE_POLLED | EDGE_HARDWARE)),
		.spread_ns = edge->spread_ns,
		.admitted_ns = second->error_ns,
	};

	return pulse;
}

/*
 * Where the pulse really was. The model stands in for a stamp that is known to
 * be worse than its neighbours: an outlier, one that was left to the interrupt
 * on purpose, or one that our own spin held up. So there is a sample for
 * each second.
 */
static struct raw_time true_edge(const struct model *model,
				 const struct edge *edge,
				 const struct observation *pulse, bool outlier)
{
	double late_ns = pulse->by_interrupt * model->now.x[LATENCY];

	if (outlier || edge->flags & SHOTCLOCK_EDGE_DELAYED ||
	    (pulse->by_interrupt && model_is_calibrating(model)))
		late_ns = estimate_time(&model->now, pulse->stamp, false,
					pulse->tai);
	return raw_add(pulse->stamp, -round_ns(late_ns));
}

static bool may_sample(const struct timekeeper *keeper,
		       const struct second *second, const struct pulse *pulse)
{
	/* In 23:59:60 the system clock may or may not have gone back yet. */
	return second->clock_epoch &&
	       second->clock_epoch == keeper->system.epoch &&
	       raw_diff(keeper->sink->now, second->edge.stamp) <
		       SAMPLE_AGE_NS &&
	       !pulse->utc.leap &&
	       !count_doubts(keeper, second->edge.stamp, pulse->tai);
}

/* Each second goes out once: from the receiver in use, if it can. */
static bool may_give(const struct receiver *receiver, struct raw_time stamp,
		     bool wild)
{
	const struct timekeeper *keeper = receiver->keeper;

	if (raw_diff(stamp, keeper->given) < NS_PER_S / 2)
		return false;
	if (receiver_is_in_use(receiver))
		return !wild || !failover_stands_in(receiver_other(receiver));
	return !wild && failover_stands_in(receiver);
}

static void use(struct receiver *receiver, struct second *second)
{
	struct timekeeper *keeper = receiver->keeper;
	struct output output = { .kind = OUTPUT_PULSE };
	struct model *model = &receiver->model;
	struct pulse *pulse = &output.pulse;
	struct observation seen;
	struct residual residual;
	struct raw_time edge;

	second->done = true;
	qerr_pulse(&receiver->qerr, second->index, &second->edge,
		   second->late_ns);
	pulse->edge = second->edge;
	pulse->qerr_ns = round_ns(second->qerr_ps / 1000.0);
	seen = observe(receiver, second, pulse->qerr_ns);
	residual = failover_pulse(receiver, &seen, &second->edge);
	if (!may_give(receiver, second->edge.stamp, residual.wild))
		return;
	pulse->tai = seen.tai;
	pulse->utc = utc_from_tai(&keeper->leaps.table, seen.tai);
	pulse->residual_ns = round_ns(residual.late_ns);
	pulse->error_ns =
		model_read(model, seen.stamp, stamp_kind_of(&second->edge))
			.error_ns;
	pulse->is_steady = !residual.wild && !model->excursion.stage;
	pulse->late_ns = raw_diff(second->edge.stamp, seen.stamp);
	pulse->doubt_ns =
		round_ns(seen.admitted_ns + step_doubt_ns(&model->step)) +
		(second->has_qerr ? QERR_LEFT_NS : SAWTOOTH_NS);
	edge = true_edge(model, &second->edge, &seen, residual.outlier);
	pulse->is_sample = !residual.wild &&
			   may_sample(keeper, second, pulse) &&
			   !__builtin_sub_overflow(pulse->utc.ns - edge.ns,
						   second->clock_offset_ns,
						   &pulse->offset_ns);
	pulse->smoothing_ns =
		round_ns(estimate_time(&model->now, edge, false, seen.tai));
	pulse->leap = leap_tracker_today(&keeper->leaps, pulse->utc);
	failover_correct(receiver, pulse);
	keeper->given = second->edge.stamp;
	keeper->samples += pulse->is_sample;
	keeper->last_pulse = *pulse;
	sink_emit(keeper->sink, &output);
}

static bool is_ready(struct receiver *receiver, const struct second *second)
{
	struct timekeeper *keeper = receiver->keeper;
	const struct second *previous = slot(receiver, second->index - 1);
	struct raw_time now = keeper->sink->now;

	/* A pulse that is named ahead may be given its error only after. */
	if (!second->has_qerr && previous->has_qerr &&
	    raw_diff(now, second->edge.stamp) < QERR_WAIT_NS)
		return false;
	return chain_is_settled(&receiver->chain, second->edge.stamp, now);
}

/* The receiver in use may yet give this second. */
static bool must_wait(struct receiver *receiver, const struct second *second)
{
	struct receiver *other = receiver_other(receiver);
	int64_t index = second->named_s - other->label_s;
	const struct second *rival = slot(other, index);
	const struct second *next = slot(other, index + 1);
	bool came = rival->index == index && rival->has_pulse;
	bool passed = next->index == index + 1 && next->has_pulse &&
		      next->named_s && !(came && rival->named_s);

	return !receiver_is_in_use(receiver) && !(came && rival->done) &&
	       !passed &&
	       raw_diff(receiver->keeper->sink->now, second->edge.stamp) <
		       (came ? MESSAGE_WAIT_NS : NS_PER_S / 2);
}

/*
 * A receiver that vouched for its pulse, and then fell silent, may have lost
 * only its port. If the other has no pulse to offer, it names this one.
 */
static void borrow_name(struct receiver *receiver, struct second *second)
{
	const struct receiver *other = receiver_other(receiver);
	struct raw_time now = receiver->keeper->sink->now;

	if (!receiver->vouching || !other->vouching ||
	    raw_diff(now, receiver->valid_to) < SILENT_NS ||
	    raw_diff(now, other->valid_to) >= SILENT_NS ||
	    second->edge.stamp.ns < receiver->valid_to.ns ||
	    !other->accounts.told.votes || failover_is_sound(other) ||
	    (receiver->chain.wrong_edge && receiver->settings->check_edge))
		return;
	second->named_s = second->index + receiver->label_s;
	second->late_ns = receiver->late_ns;
	second->error_ns = round_ns(receiver->model.admitted_ns);
}

static void settle(struct receiver *receiver, bool last)
{
	for (int age = SECONDS_KEPT - 1; age >= 0; age--) {
		int64_t index = receiver->chain.index - age;
		struct second *second = slot(receiver, index);

		if (second->index != index || !second->has_pulse ||
		    second->done)
			continue;
		if (!second->named_s)
			borrow_name(receiver, second);
		if (!second->named_s ||
		    second->named_s != index + receiver->label_s)
			continue;
		if (!last && (!is_ready(receiver, second) ||
			      must_wait(receiver, second)))
			return;
		use(receiver, second);
	}
}

void seconds_settle(struct timekeeper *keeper, bool last)
{
	if (!keeper->count.labelled)
		return;
	/* A second that the other must give goes out before later ones. */
	settle(receiver_other(keeper->in_use), false);
	settle(keeper->in_use, last);
	failover_review(keeper);
	for (int i = 0; keeper->settings->has_spare && i < RECEIVERS; i++)
		settle(&keeper->receivers[i], last);
}

void seconds_state(struct receiver *receiver, struct state *state)
{
	for (int i = 0; i < SECONDS_KEPT; i++) {
		struct second *second = &receiver->seconds[i];

		state_group(state, "second", i);
		state_seconds(state, "index", &second->index);
		state_flag(state, "pulse", &second->has_pulse);
		state_flag(state, "has_qerr", &second->has_qerr);
		state_flag(state, "done", &second->done);
		state_int(state, "named", &second->named_s, 0,
			  STATE_SECONDS_MAX);
		STATE_INT(state, "input", second->edge.input, 0,
			  SHOTCLOCK_ALL_INPUTS - 1);
		STATE_INT(state, "flags", second->edge.flags, 0, UINT16_MAX);
		state_raw(state, "stamp", &second->edge.stamp);
		state_int(state, "spread", &second->edge.spread_ns, 0,
			  UINT32_MAX);
		state_int(state, "qerr", &second->qerr_ps, -QERR_MAX_PS,
			  QERR_MAX_PS);
		state_int(state, "sign", &second->qerr_sign, -1, 1);
		state_int(state, "late", &second->late_ns, -NS_PER_S, NS_PER_S);
		state_int(state, "error", &second->error_ns, 0, NS_PER_S);
		state_count(state, "epoch", &second->clock_epoch);
		state_int(state, "offset", &second->clock_offset_ns,
			  -STATE_RAW_MAX, STATE_RAW_MAX);
	}
}
