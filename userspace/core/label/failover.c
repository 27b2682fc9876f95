// SPDX-License-Identifier: MIT
/* Which pulse keeps the time. Documentation/second-source.md has the rules. */
#include "core/base/numeric.h"
#include "core/label/timekeeper.h"

/* A pulse every other second, whose message is late, is less far behind. */
#define BEHIND_NS (2500 * NS_PER_MS)
#define STARTING_PULSES 30
#define COMPARED_NS (15 * NS_PER_S)
#define HOLD_MIN_NS (60 * NS_PER_S)
#define HOLD_MAX_NS (480 * NS_PER_S)
/* A receiver that fails again so soon is held off for twice as long. */
#define RELAPSE_NS (1200 * NS_PER_S)

enum fitness {
	UNFIT,
	USABLE,
	SOUND,
};

static enum pair_side side_of(const struct receiver *receiver)
{
	return receiver->port == PORT_GPS ? PAIR_FIRST : PAIR_SPARE;
}

/* The second that it gives has lost the vote. */
static bool is_outvoted(const struct receiver *receiver)
{
	return receiver->accounts.told.lead_s && !receiver->accounts.cold &&
	       !receiver->keeper->count.verdict.standing;
}

static bool names_its_own(const struct receiver *receiver)
{
	return raw_diff(receiver->used, receiver->valid_to) < BEHIND_NS;
}

static enum fitness fitness(const struct receiver *receiver)
{
	const struct timekeeper *keeper = receiver->keeper;
	const struct model *model = &receiver->model;

	if (!model_is_locked(model, keeper->sink->now) ||
	    raw_diff(receiver_other(receiver)->used, receiver->used) >
		    BEHIND_NS)
		return UNFIT;
	if (model->excursion.stage || model->step.ns ||
	    model->now.pulses < YOUNG_PULSES ||
	    pair_is_blamed(&keeper->failover.pair, side_of(receiver)) ||
	    is_outvoted(receiver) || !names_its_own(receiver))
		return USABLE;
	return SOUND;
}

bool failover_is_sound(const struct receiver *receiver)
{
	return fitness(receiver) == SOUND;
}

bool failover_stands_in(const struct receiver *receiver)
{
	return receiver->keeper->failover.pair.count &&
	       failover_is_sound(receiver);
}

int64_t failover_doubt_ns(const struct timekeeper *keeper,
			  struct raw_time stamp)
{
	return pair_doubt_ns(&keeper->failover.pair, side_of(keeper->in_use),
			     stamp);
}

/* The chains show it long before the models can be compared. */
static bool chains_are_split(const struct timekeeper *keeper)
{
	const struct receiver *first = keeper->receivers, *spare = first + 1;
	struct raw_time now = keeper->sink->now;
	int64_t apart_ns = floor_mod(
		raw_diff(spare->chain.last, first->chain.last), NS_PER_S);

	return MIN(apart_ns, NS_PER_S - apart_ns) >= FAILOVER_SPLIT_NS &&
	       first->vouching && chain_is_alive(&first->chain, now) &&
	       spare->vouching && chain_is_alive(&spare->chain, now);
}

bool failover_is_split(const struct timekeeper *keeper)
{
	const struct pair *pair = &keeper->failover.pair;

	return keeper->failover.split ||
	       (pair->suspect == PAIR_SIDES &&
		!pair_is_blamed(pair, PAIR_FIRST) &&
		!pair_is_blamed(pair, PAIR_SPARE) && chains_are_split(keeper));
}

bool failover_doubts(const struct timekeeper *keeper, struct raw_time stamp)
{
	const struct failover *failover = &keeper->failover;

	return stamp.ns >= failover->split_from.ns &&
	       (failover->split || stamp.ns < failover->split_to.ns);
}

static void review_split(struct timekeeper *keeper)
{
	struct failover *failover = &keeper->failover;
	const struct comparison *c = &failover->pair.now;
	struct raw_time now = keeper->sink->now;
	int64_t doubt_ns = failover_doubt_ns(keeper, now);
	bool split = c->at.ns ? doubt_ns >= FAILOVER_SPLIT_NS /
						    (failover->split ? 2 : 1) :
				chains_are_split(keeper);

	if (split && !failover->split)
		failover->split_from = c->drifted || !c->at.ns ? c->agreed :
								 now;
	/* Until the models bear it out, it may be a pulse that is settling. */
	if (split && c->at.ns)
		failover->split_to = now;
	if (split != failover->split)
		count_reconsider(keeper, failover->split_from);
	failover->split = split;
}

struct reading failover_read(const struct timekeeper *keeper,
			     struct raw_time stamp, enum stamp_kind kind)
{
	struct reading reading = model_read(keeper->model, stamp, kind);

	if (!reading.state)
		return reading;
	reading.tai.ns += pair_correction_ns(&keeper->failover.pair,
					     side_of(keeper->in_use), kind);
	reading.error_ns += failover_doubt_ns(keeper, stamp);
	return reading;
}

void failover_correct(const struct receiver *receiver, struct pulse *pulse)
{
	const struct pair *pair = &receiver->keeper->failover.pair;
	struct raw_time stamp = pulse->edge.stamp;
	enum pair_side side = side_of(receiver);
	int64_t doubt_ns = pair_doubt_ns(pair, side, stamp);

	pulse->from_spare = side == PAIR_SPARE;
	pulse->compared = pair->now.at.ns &&
			  raw_diff(stamp, pair->now.at) < BEHIND_NS;
	pulse->spare_late_ns = round_ns(pair->now.offset_ns);
	pulse->error_ns += doubt_ns;
	pulse->doubt_ns += doubt_ns;
	pulse->is_sample = pulse->is_sample &&
			   !pair_is_wild(pair, side, stamp) &&
			   !__builtin_add_overflow(
				   pulse->offset_ns,
				   pair_correction_ns(pair, side, STAMP_NONE),
				   &pulse->offset_ns);
}

static void retract(struct failover *failover, struct raw_time from)
{
	if (!failover->retracted.ns || from.ns < failover->retracted.ns)
		failover->retracted.ns = MAX(from.ns, 1);
}

struct second_look failover_second_look(struct timekeeper *keeper, bool last)
{
	struct failover *failover = &keeper->failover;
	struct second_look look = model_second_look(keeper->model, last);

	/* The other model has timed no shot, but has its own gaps to close. */
	model_second_look(&receiver_other(keeper->in_use)->model, last);
	if (look.retracted.ns)
		retract(failover,
			(struct raw_time){
				MAX(look.retracted.ns, failover->covered.ns) });
	look.retracted = failover->retracted;
	failover->retracted.ns = 0;
	return look;
}

/* Its pulse has moved as no crystal could, and the other's has not. */
static void apportion_blame(const struct receiver *receiver)
{
	const struct excursion *excursion = &receiver->model.excursion;
	const struct model *other = &receiver_other(receiver)->model;
	struct failover *failover = &receiver->keeper->failover;
	struct pair *pair = &failover->pair;
	bool blamed = pair->suspect == (int)side_of(receiver);

	if (!excursion->stage || !pair->now.at.ns)
		return;
	if (other->excursion.stage || (other->incredible && !blamed))
		pair->suspect = PAIR_SIDES;
	else if ((blamed ||
		  (raw_diff(receiver->used, pair->now.at) < COMPARED_NS &&
		   model_is_locked(other, receiver->used))) &&
		 pair_blame(pair, side_of(receiver),
			    excursion->stage == EXCURSION_PULLED ?
				    excursion->pull :
				    0)) {
		failover->covered.ns =
			MIN(failover->covered.ns, pair->now.agreed.ns);
		retract(failover, pair->now.agreed);
	}
}

/* Once a second: when the one that is behind has had its pulse. */
static void compare(const struct receiver *receiver, enum stamp_kind kind)
{
	struct timekeeper *keeper = receiver->keeper;
	int64_t ahead_ns =
		raw_diff(receiver->used, receiver_other(receiver)->used);
	const struct receiver *first = keeper->receivers, *spare = first + 1;
	struct failover *failover = &keeper->failover;
	struct pair *pair = &failover->pair;
	struct raw_time before = pair->now.at;

	if (ahead_ns > NS_PER_S / 4 * 3 || ahead_ns < -BEHIND_NS ||
	    !names_its_own(first) || !names_its_own(spare) ||
	    !pair_compare(pair, &first->model, &spare->model, kind,
			  side_of(keeper->in_use)))
		return;
	/* They parted at some time while only one of them was to be had. */
	if (pair->now.drifted && raw_diff(pair->now.at, before) > MODEL_LOCK_NS)
		retract(failover, before);
}

struct residual failover_pulse(struct receiver *receiver,
			       const struct observation *pulse,
			       const struct edge *edge)
{
	struct timekeeper *keeper = receiver->keeper;
	struct pair *pair = &keeper->failover.pair;
	const struct model *in_use = keeper->model;
	struct residual residual;

	/* After both were lost, the holdover goes on from the later loss. */
	if (!receiver_is_in_use(receiver) && in_use->now.pulses &&
	    !model_is_locked(in_use, keeper->sink->now) &&
	    raw_diff(in_use->now.at, receiver->used) > MODEL_LOCK_NS)
		model_copy(&receiver->model, in_use,
			   pair_correction_ns(pair, side_of(receiver),
					      STAMP_INTERRUPT) -
				   pair_correction_ns(pair,
						      side_of(keeper->in_use),
						      STAMP_INTERRUPT));
	residual = model_pulse(&receiver->model, pulse);
	receiver->used = edge->stamp;
	if (!keeper->settings->has_spare)
		return residual;
	model_share(&receiver->model, &receiver_other(receiver)->model);
	if (edge->flags & SHOTCLOCK_EDGE_DELAYED &&
	    !model_is_calibrating(&receiver->model))
		pair_queued(pair, (double)edge->spread_ns);
	compare(receiver, stamp_kind_of(edge));
	apportion_blame(receiver);
	return residual;
}

void failover_coast(struct receiver *receiver)
{
	struct timekeeper *keeper = receiver->keeper;
	struct pair *pair = &keeper->failover.pair;

	if (!receiver->model.coasting &&
	    raw_diff(keeper->sink->now, pair->now.at) < COMPARED_NS)
		pair_go_back(pair);
	model_coast(&receiver->model);
}

static void change_over(struct timekeeper *keeper)
{
	struct failover *failover = &keeper->failover;
	const struct model *old = keeper->model;

	failover->covered = old->gap_open ? old->before.at : old->now.at;
	retract(failover, failover->covered);
	failover->switches++;
	keeper->in_use = receiver_other(keeper->in_use);
	keeper->model = &keeper->in_use->model;
}

/* The first has been sound for long, and going back to it makes no step. */
static bool has_recovered(const struct failover *failover, struct raw_time now)
{
	return failover->sound_from.ns &&
	       raw_diff(now, failover->sound_from) >= failover->hold_ns &&
	       pair_has_converged(&failover->pair);
}

static void note_failure(struct failover *failover, struct raw_time now)
{
	bool relapse = failover->left.ns &&
		       raw_diff(now, failover->left) < RELAPSE_NS;

	failover->hold_ns = relapse ? MIN(2 * failover->hold_ns, HOLD_MAX_NS) :
				      HOLD_MIN_NS;
	failover->left = now;
}

void failover_review(struct timekeeper *keeper)
{
	struct failover *failover = &keeper->failover;
	struct raw_time now = keeper->sink->now;
	enum fitness first, spare;
	bool has_begun;

	if (!keeper->settings->has_spare)
		return;
	review_split(keeper);
	first = fitness(&keeper->receivers[0]);
	spare = fitness(&keeper->receivers[1]);
	/* One that is only the slower to start has not failed. */
	has_begun = keeper->model->pulses_since_gap >= STARTING_PULSES ||
		    keeper->receivers[0].model.now.pulses >= STARTING_PULSES;
	if (first < SOUND)
		failover->sound_from.ns = 0;
	else if (!failover->sound_from.ns)
		failover->sound_from = now;
	if (!timekeeper_is_on_spare(keeper)) {
		if (first < spare && failover->left.ns)
			note_failure(failover, now);
		if (first < spare)
			change_over(keeper);
	} else if (first > spare || has_recovered(failover, now)) {
		change_over(keeper);
	} else if (!failover->left.ns && has_begun) {
		note_failure(failover, now);
	}
}

void failover_configure(struct timekeeper *keeper)
{
	const struct core_settings *settings = keeper->settings;
	struct pair *pair = &keeper->failover.pair;
	int64_t delays_ns = settings->receivers[1].pulse_delay_ns -
			    settings->receivers[0].pulse_delay_ns;

	if (pair->count &&
	    (!settings->has_spare || delays_ns != pair->delays_ns)) {
		pair_init(pair);
		/* A model takes a new delay for a step. */
		pair->from = raw_add(keeper->sink->now, COMPARED_NS);
	}
	pair->delays_ns = delays_ns;
	if (!settings->has_spare)
		keeper->failover.split = false;
	if (!settings->has_spare && timekeeper_is_on_spare(keeper))
		change_over(keeper);
}

void failover_state(struct timekeeper *keeper, struct state *state)
{
	struct failover *failover = &keeper->failover;
	bool on_spare = timekeeper_is_on_spare(keeper);

	state_group(state, "failover", -1);
	state_flag(state, "on_spare", &on_spare);
	state_count(state, "switches", &failover->switches);
	state_raw(state, "left", &failover->left);
	state_raw(state, "sound", &failover->sound_from);
	state_int(state, "hold", &failover->hold_ns, 0, HOLD_MAX_NS);
	state_flag(state, "split", &failover->split);
	state_raw(state, "split_from", &failover->split_from);
	state_raw(state, "split_to", &failover->split_to);
	state_raw(state, "covered", &failover->covered);
	state_raw(state, "retracted", &failover->retracted);
	pair_state(&failover->pair, state);
	keeper->in_use = &keeper->receivers[on_spare];
	keeper->model = &keeper->in_use->model;
}
