// SPDX-License-Identifier: MIT
#include "core/clock/pair.h"

#include "core/base/numeric.h"
#include "core/clock/crystal.h"
#include "util/util.h"

#define SETTLED_PULSES 16
#define MEAN_PULSES 32
#define OUTSET_PULSES 100
#define SIGMAS 5
/* The models lag a pull, and the size of a jump is not known exactly. */
#define MARGIN 1.125
/* Two healthy receivers wander about each other by so much. */
#define RECEIVERS_NS 100
#define LIMIT_MIN_NS 500
/* No wiring delays a pulse by more, unless a setting says so. */
#define WIRING_NS MODEL_WILD_NS
/* And no setting can say more than this. */
#define DELAY_MAX_NS (10 * NS_PER_MS)
#define ADMISSION_NS (8 * NS_PER_S)
/* A jump is weighed sooner. After longer, the other may have moved too. */
#define JUMP_NS (60 * NS_PER_S)
#define WILD_FOR_NS (3600 * NS_PER_S)

void pair_init(struct pair *pair)
{
	*pair = (struct pair){ .suspect = PAIR_SIDES };
}

double pair_usual_ns(const struct pair *pair)
{
	return fabs(pair->initial_ns) <= WIRING_NS ? pair->initial_ns : 0;
}

/* All of a difference that is clearly no noise; none of one that may be. */
static double real_ns(const struct comparison *c, double ns)
{
	return clamp(2 * (fabs(ns) - c->noise_ns - c->queued_ns), 0, fabs(ns));
}

static bool is_steady(const struct model *model)
{
	return model->now.pulses >= SETTLED_PULSES && !model->coasting &&
	       !model->excursion.stage && !model->incredible &&
	       !tracker_unexplained_ns(&model->tracker, &model->now);
}

static double lateness_ns(const struct estimate *first,
			  const struct estimate *spare, bool by_interrupt)
{
	struct raw_time at = { MIN(first->at.ns, spare->at.ns) };

	return estimate_time(first, at, by_interrupt, first->tai) -
	       estimate_time(spare, at, by_interrupt, first->tai);
}

static double unexplained_ns(const struct pair *pair)
{
	const struct comparison *c = &pair->now;

	return c->offset_ns - pair_usual_ns(pair) - c->blame_ns[PAIR_FIRST] -
	       c->blame_ns[PAIR_SPARE];
}

static void judge(struct pair *pair, const struct comparison *last)
{
	struct comparison *c = &pair->now;
	double *blame_ns = c->blame_ns, moved_ns;

	if (pair->suspect != PAIR_SIDES &&
	    (pair->pulled || raw_diff(c->at, last->at) < JUMP_NS)) {
		moved_ns = blame_ns[pair->suspect] + c->offset_ns -
			   last->offset_ns;
		blame_ns[pair->suspect] = real_ns(c, moved_ns) ? moved_ns : 0;
		/* It has joined the other, so it was wrong before. */
		if (!last->drifted && real_ns(c, pair->initial_ns) &&
		    !real_ns(c, c->offset_ns))
			pair->initial_ns = c->taken_ns = c->offset_ns;
	}
	/* One may have jumped back while they were not compared. */
	if (!pair->pulled && raw_diff(c->at, last->at) >= JUMP_NS &&
	    real_ns(c, unexplained_ns(pair)))
		blame_ns[PAIR_FIRST] = blame_ns[PAIR_SPARE] = 0;
	pair->suspect = PAIR_SIDES;
	pair->pulled = false;
	moved_ns = real_ns(c, c->offset_ns - pair_usual_ns(pair));
	c->apart = moved_ns > c->limit_ns / (c->apart ? 2 : 1);
	if (!moved_ns)
		blame_ns[PAIR_FIRST] = blame_ns[PAIR_SPARE] = 0;
	moved_ns = real_ns(c, unexplained_ns(pair));
	c->drifted = moved_ns > c->limit_ns / (c->drifted ? 2 : 1);
	if (!moved_ns)
		c->agreed = c->at;
	/* An offset that drifts from the outset is not the wiring's. */
	if (c->drifted && pair->count < OUTSET_PULSES && pair_usual_ns(pair)) {
		pair->count = OUTSET_PULSES;
		pair->initial_ns = 0;
	}
}

/* What is to be taken out of the spare's time, if the first's was right. */
static double by_first_ns(const struct comparison *c)
{
	return c->offset_ns - c->blame_ns[PAIR_FIRST];
}

/* And if its own was. */
static double by_spare_ns(const struct pair *pair)
{
	return pair_usual_ns(pair) + pair->now.blame_ns[PAIR_SPARE];
}

bool pair_compare(struct pair *pair, const struct model *first,
		  const struct model *spare, enum stamp_kind kind,
		  enum pair_side in_use)
{
	const struct estimate *a = &first->now, *b = &spare->now;
	/* Unless both are polled, only their interrupts are alike. */
	bool by_interrupt = !model_is_calibrating(first) ||
			    !model_is_calibrating(spare);
	struct comparison *c = &pair->now, last = *c;
	double weight;

	if (!is_steady(first) || !is_steady(spare) || a->at.ns < pair->from.ns)
		return false;
	if (raw_diff(c->at, pair->earlier[0].at) >= ADMISSION_NS) {
		pair->earlier[1] = pair->earlier[0];
		pair->earlier[0] = *c;
	}
	c->at.ns = MIN(a->at.ns, b->at.ns);
	c->offset_ns = lateness_ns(a, b, by_interrupt);
	c->noise_ns = RECEIVERS_NS + first->admitted_ns + spare->admitted_ns +
		      SIGMAS * sqrt(estimate_variance(a, a->at, by_interrupt) +
				    estimate_variance(b, b->at, by_interrupt));
	c->limit_ns =
		fmax(LIMIT_MIN_NS,
		     (double)MIN(model_read(first, a->at, kind).error_ns,
				 model_read(spare, b->at, kind).error_ns));
	if (!by_interrupt)
		c->queued_ns = 0;
	if (++pair->count <= MEAN_PULSES)
		pair->initial_ns +=
			(c->offset_ns - pair->initial_ns) / (double)pair->count;
	judge(pair, &last);
	/* The spare's time is slewed to the first's, unless they differ. */
	weight = 1.0 / (in_use == PAIR_SPARE ?
				MEAN_PULSES :
				(double)MIN(pair->count, MEAN_PULSES));
	c->latency_ns += weight * (lateness_ns(a, b, false) - c->offset_ns -
				   c->latency_ns);
	if (real_ns(c, c->offset_ns - last.offset_ns) && in_use == PAIR_FIRST)
		weight = 1;
	if (!c->drifted || in_use == PAIR_FIRST)
		c->taken_ns += weight * (by_first_ns(c) - c->taken_ns);
	return true;
}

void pair_queued(struct pair *pair, double ns)
{
	pair->now.queued_ns += (ns - pair->now.queued_ns) / MEAN_PULSES;
}

bool pair_blame(struct pair *pair, enum pair_side side, double pull)
{
	struct comparison *c = &pair->now;
	double drift_ns = unexplained_ns(pair);
	bool is_news = pull && !pair->pulled;

	pair->suspect = side;
	pair->pulled |= is_news;
	/* A pull creeps up for long before the crystal can tell. */
	if (!is_news || pair->initial_ns != pair_usual_ns(pair) ||
	    (side == PAIR_SPARE ? pull : -pull) * drift_ns <= 0)
		return false;
	c->blame_ns[side] += drift_ns;
	c->taken_ns = by_first_ns(c);
	c->drifted = false;
	return true;
}

bool pair_is_blamed(const struct pair *pair, enum pair_side side)
{
	return fabs(pair->now.blame_ns[side]) > pair->now.limit_ns;
}

bool pair_has_converged(const struct pair *pair)
{
	const struct comparison *c = &pair->now;

	return !c->apart && !real_ns(c, c->offset_ns - c->taken_ns);
}

void pair_go_back(struct pair *pair)
{
	if (pair->earlier[1].at.ns && pair->suspect == PAIR_SIDES)
		pair->now = pair->earlier[0] = pair->earlier[1];
}

int64_t pair_correction_ns(const struct pair *pair, enum pair_side side,
			   enum stamp_kind kind)
{
	const struct comparison *c = &pair->now;

	if (side == PAIR_FIRST)
		return 0;
	return round_ns(c->taken_ns +
			(kind == STAMP_INTERRUPT ? 0 : c->latency_ns));
}

/* The most that this side is out by, whichever of the two was right. */
static double error_ns(const struct pair *pair, enum pair_side side)
{
	const struct comparison *c = &pair->now;
	double taken_ns = side == PAIR_SPARE ? c->taken_ns : c->offset_ns;
	double ns = fmax(real_ns(c, taken_ns - by_first_ns(c)),
			 real_ns(c, taken_ns - by_spare_ns(pair)));

	/* A pulse that has jumped may jump back while it is alone. */
	return fmax(ns, fabs(c->blame_ns[side]));
}

/* Beside an offset that was there from the start. */
static double drift_ns(const struct pair *pair)
{
	return fmin(fabs(unexplained_ns(pair)),
		    fabs(unexplained_ns(pair) + pair_usual_ns(pair) -
			 pair->initial_ns));
}

int64_t pair_doubt_ns(const struct pair *pair, enum pair_side side,
		      struct raw_time stamp)
{
	const struct comparison *c = &pair->now;
	/* A pull goes on when it can no longer be measured, and may quicken. */
	double pull = 2 * real_ns(c, drift_ns(pair)) /
		      fmax(seconds_between(c->at, c->agreed), 1);
	double ns = side == PAIR_SPARE ? c->queued_ns : 0;

	if (!c->at.ns || (c->drifted && stamp.ns < c->agreed.ns))
		return 0;
	if (c->drifted)
		ns += fmin(pull, crystal_rate_limit(CRYSTAL_SETTLES_S)) *
		      fmax(seconds_between(stamp, c->at), 0);
	return round_ns(ns + MARGIN * error_ns(pair, side));
}

bool pair_is_wild(const struct pair *pair, enum pair_side side,
		  struct raw_time now)
{
	double ns = (double)pair_doubt_ns(pair, side, now) / MARGIN;

	return raw_diff(now, pair->now.at) < WILD_FOR_NS &&
	       (ns > DELAY_MAX_NS ||
		ns - fabs(pair->initial_ns - pair_usual_ns(pair)) >
			MODEL_WILD_NS);
}

static void comparison_state(struct comparison *c, struct state *state, int i)
{
	state_group(state, "comparison", i);
	state_raw(state, "at", &c->at);
	state_real(state, "offset", &c->offset_ns);
	state_real(state, "noise", &c->noise_ns);
	state_real(state, "limit", &c->limit_ns);
	state_real(state, "queued", &c->queued_ns);
	state_real(state, "taken", &c->taken_ns);
	state_real(state, "latency", &c->latency_ns);
	state_raw(state, "agreed", &c->agreed);
	state_real(state, "first", &c->blame_ns[PAIR_FIRST]);
	state_real(state, "spare", &c->blame_ns[PAIR_SPARE]);
	state_flag(state, "drifted", &c->drifted);
	state_flag(state, "apart", &c->apart);
}

void pair_state(struct pair *pair, struct state *state)
{
	state_group(state, "pair", -1);
	state_count(state, "count", &pair->count);
	state_real(state, "initial", &pair->initial_ns);
	STATE_INT(state, "suspect", pair->suspect, PAIR_FIRST, PAIR_SIDES);
	state_flag(state, "pulled", &pair->pulled);
	state_int(state, "delays", &pair->delays_ns, -NS_PER_S, NS_PER_S);
	state_raw(state, "from", &pair->from);
	comparison_state(&pair->now, state, 0);
	comparison_state(&pair->earlier[0], state, 1);
	comparison_state(&pair->earlier[1], state, 2);
}
