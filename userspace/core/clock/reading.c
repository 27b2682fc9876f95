// SPDX-License-Identifier: MIT
/* Times a stamp from the model: locked, in holdover, or with hindsight. */
#include <stdlib.h>

#include "core/base/numeric.h"
#include "core/clock/crystal.h"
#include "core/clock/model.h"
#include "uapi/shotevents.h"
#include "util/util.h"

/* By then the bound is days wide. */
#define REACH_NS (366 * S_PER_DAY * NS_PER_S)
#define SIGMAS 4
/* The rate may go further than it has been seen to. */
#define SWING_MARGIN 1.5
/* A mean rate beyond both ends' may have come in this share of the gap. */
#define BURST_SHARE (1.0 / 16)
/* What the temperature predicts may be out by this share of itself. */
#define PREDICTION_DOUBT 0.4
/* What is left of the swing, where the temperature has explained a gap. */
#define UNEXPLAINED_SHARE 0.25

/* A time, in ns from an origin, and the most that it can be out by. */
struct guess {
	double ns, error_ns;
};

struct question {
	const struct model *model;
	struct raw_time stamp;
	enum stamp_kind kind;
	struct tai_time origin;
};

/* What is known at one end of a span of time. */
struct end {
	double seconds; /* from the stamp; below 0 for the earlier end */
	double ns; /* the stamp's time, if the capture clock ran true from here
		    */
	double error_ns, rate, rate_sd;
};

/* The stamp's own noise, and the estimate's @variance. */
static double noise_ns(const struct question *q, double variance)
{
	const struct tracker *tracker = &q->model->tracker;
	bool by_interrupt = q->kind == STAMP_INTERRUPT;
	/* Where in a read the pin's level is taken is not known. */
	double read_ns = tracker->spread_ns / 2;

	if (q->kind == STAMP_NONE)
		return read_ns + SIGMAS * sqrt(variance);
	return read_ns + sqrt(square(SIGMAS) * variance +
			      square(tracker_coverage(tracker, by_interrupt)) *
				      tracker->scatter[by_interrupt].variance);
}

/* The phase that builds up in @seconds, if the rate moves by @swing at once. */
static double drift_ns(double swing, double wander, double seconds)
{
	double t = fabs(seconds);

	return (swing * t / (t + CRYSTAL_LOAD_S) + wander * t / 2) * t;
}

/* How far the crystal takes the stamp from where the estimate's rate would. */
static struct guess wandered(const struct question *q, const struct estimate *e)
{
	const struct thermal *thermal = &q->model->thermal;
	double seconds = seconds_between(q->stamp, e->at), gain_ns = 0;
	double swing = SWING_MARGIN * history_swing(&q->model->history);

	if (raw_diff(q->stamp, e->at) > MODEL_LOCK_NS) {
		bool predicted = thermal_predicts(thermal, e);

		if (predicted)
			gain_ns = thermal_gain(thermal, e, q->stamp);
		swing += PREDICTION_DOUBT * fabs(gain_ns) / seconds +
			 thermal_swing(thermal, predicted);
	}
	return (struct guess){ gain_ns,
			       drift_ns(swing, q->model->wander, seconds) };
}

double model_wander_ns(const struct model *model, struct raw_time stamp)
{
	struct question q = { .model = model, .stamp = stamp };
	struct guess guess = wandered(&q, &model->now);

	return fabs(guess.ns) + guess.error_ns;
}

static struct guess extrapolate(const struct question *q,
				const struct estimate *e)
{
	bool by_interrupt = q->kind == STAMP_INTERRUPT;
	struct guess guess = wandered(q, e);

	guess.ns += estimate_time(e, q->stamp, by_interrupt, q->origin);
	guess.error_ns +=
		noise_ns(q, estimate_variance(e, q->stamp, by_interrupt));
	return guess;
}

static double mean_rate(const struct end *a, const struct end *b)
{
	return (b->ns - a->ns) / (b->seconds - a->seconds);
}

/* The least that the rate must have ranged over, to get from end to end. */
static double swing_between(const struct end *a, const struct end *b)
{
	double mean = mean_rate(a, b), span_s = b->seconds - a->seconds;
	double noise = 2 * fmax(a->rate_sd, b->rate_sd);
	double beyond = fmax(fmin(a->rate, b->rate) - mean,
			     mean - fmax(a->rate, b->rate));

	beyond = fmax(beyond - noise - a->error_ns / span_s, 0);
	return fmax(fabs(a->rate - b->rate) - noise + beyond,
		    fmin(beyond / BURST_SHARE,
			 CRYSTAL_LOAD_STEP / SWING_MARGIN));
}

/*
 * The time lies within the bounds from either end, and within that of the
 * straight line between them. Inside all three, the likeliest is the cubic that
 * meets both ends, so far as it can do so without bulging.
 */
static struct guess interpolate(const struct question *q, const struct end *a,
				const struct end *b, double swing)
{
	double span_s = b->seconds - a->seconds, u = -a->seconds / span_s;
	double mean = mean_rate(a, b), middle_s = span_s * u * (1 - u);
	double leaves = a->rate - mean, arrives = b->rate - mean;
	double most = 2 * fmin(fabs(leaves), fabs(arrives));
	double wander = q->model->wander, low, high, least, ns;
	struct guess chord = { .ns = a->ns - mean * a->seconds };

	swing = SWING_MARGIN * fmax(swing, swing_between(a, b));
	/* The ends have measured the wander, so it is in the swing. */
	least = chord.error_ns =
		fmax(a->error_ns, b->error_ns) +
		fmax(drift_ns(swing, 0, span_s), drift_ns(0, wander, span_s)) *
			u * (1 - u);
	low = chord.ns - least;
	high = chord.ns + least;
	for (int i = 0; i < 2; i++) {
		const struct end *end = i ? b : a;
		double from_end = end->ns - end->rate * end->seconds;
		double error_ns = end->error_ns +
				  SIGMAS * end->rate_sd * fabs(end->seconds) +
				  drift_ns(swing, wander, end->seconds);

		low = fmax(low, from_end - error_ns);
		high = fmin(high, from_end + error_ns);
		least = fmin(least, error_ns);
	}
	ns = chord.ns + middle_s * ((1 - u) * clamp(leaves, -most, most) -
				    u * clamp(arrives, -most, most));
	if (low > high)
		return (struct guess){ chord.ns, chord.error_ns + low - high };
	ns = clamp(ns, fmax(low, high - least), fmin(high, low + least));
	return (struct guess){ ns, fmax(fmax(ns - low, high - ns),
					noise_ns(q, 0)) };
}

static struct end end_of_gap(const struct question *q, const struct estimate *e)
{
	bool by_interrupt = q->kind == STAMP_INTERRUPT;
	double seconds = seconds_between(e->at, q->stamp);

	return (struct end){
		seconds,
		estimate_time(e, q->stamp, by_interrupt, q->origin) +
			e->x[RATE] * seconds,
		noise_ns(q, estimate_variance(e, e->at, by_interrupt)),
		e->x[RATE],
		sqrt(fmax(e->p[RATE][RATE], 0)),
	};
}

static double departure(const struct end *a, const struct end *b)
{
	return fmax(fabs(mean_rate(a, b) - a->rate), fabs(b->rate - a->rate));
}

/* The temperature has a say only if it explains most of what the ends show. */
static struct guess across_gap(const struct question *q)
{
	const struct model *model = q->model;
	const struct thermal *thermal = &model->thermal;
	const struct estimate *before = &model->before;
	struct end a = end_of_gap(q, before), b = end_of_gap(q, &model->now);
	double swing = history_swing(&model->history);
	struct end cooled;
	struct guess guess;

	b.ns += model->gap_jump_ns;
	if (!thermal_predicts(thermal, before))
		return interpolate(q, &a, &b, swing);
	cooled = b;
	cooled.ns -= thermal_gain(thermal, before, model->now.at);
	cooled.rate -= thermal->rate - a.rate;
	if (departure(&a, &cooled) > UNEXPLAINED_SHARE * departure(&a, &b))
		return interpolate(q, &a, &b, swing);
	guess = interpolate(q, &a, &cooled,
			    UNEXPLAINED_SHARE *
				    fmax(swing, swing_between(&a, &b)));
	guess.ns += thermal_gain(thermal, before, q->stamp);
	return guess;
}

static struct end end_at(const struct question *q, const struct waypoint *point)
{
	const struct estimate *now = &q->model->now;
	bool by_interrupt = q->kind == STAMP_INTERRUPT;

	return (struct end){
		seconds_between(point->at, q->stamp),
		tai_ahead(point->tai, point->at, q->stamp, q->origin) -
			by_interrupt * point->latency_ns,
		noise_ns(q, estimate_variance(now, now->at, by_interrupt)),
		point->rate,
		point->rate_sd,
	};
}

/* The waypoints since the latency changed were made before that was known. */
static struct guess between_waypoints(const struct question *q, int i)
{
	const struct model *model = q->model;
	const struct latency_change *change = &model->tracker.change;
	const struct waypoint *points = &model->history.points[i];
	struct end a = end_at(q, &points[0]), b = end_at(q, &points[1]);
	double unsure_ns = 0;
	struct guess guess;

	if (q->kind == STAMP_INTERRUPT && change->ns &&
	    q->stamp.ns > change->after.ns) {
		if (q->stamp.ns < change->by.ns)
			unsure_ns = change->ns / 2;
		a.ns += points[0].latency_ns - model->now.x[LATENCY] +
			unsure_ns;
		b.ns += points[1].latency_ns - model->now.x[LATENCY] +
			unsure_ns;
	}
	guess = interpolate(q, &a, &b, history_swing(&model->history));
	guess.error_ns += fabs(unsure_ns) +
			  fmax(points[0].admitted_ns, points[1].admitted_ns);
	return guess;
}

/* What a step adds to the bound. */
static double step_ns(const struct question *q)
{
	const struct step *step = &q->model->step;

	return q->stamp.ns >= step->at.ns ? step_doubt_ns(step) : 0;
}

static struct guess guess_time(const struct question *q)
{
	const struct model *model = q->model;
	const struct estimate *before = &model->before;
	int i = history_find(&model->history, q->stamp);
	struct guess guess;

	if (before->pulses && q->stamp.ns > before->at.ns &&
	    q->stamp.ns < MIN(model->locked_from.ns, model->now.at.ns)) {
		guess = across_gap(q);
		guess.error_ns +=
			fmax(model->gap_doubt_ns, step_ns(q)) +
			fmax(model->admitted_before_ns, model->admitted_ns);
		return guess;
	}
	if (i >= 0 && i + 1 < model->history.count &&
	    (q->stamp.ns < model->locked_from.ns ||
	     model->history.points[i].at.ns >= model->locked_from.ns)) {
		guess = between_waypoints(q, i);
	} else if (before->pulses && q->stamp.ns <= before->at.ns &&
		   before->at.ns < model->now.at.ns) {
		guess = extrapolate(q, before);
		guess.error_ns += model->admitted_before_ns;
	} else {
		guess = extrapolate(q, &model->now);
		guess.error_ns += model->admitted_ns;
	}
	guess.error_ns += step_ns(q);
	return guess;
}

/* Pulses that the model has set aside may yet prove it wrong. */
static double unexplained_ns(const struct model *model)
{
	const struct excursion *excursion = &model->excursion;

	if (excursion->stage == EXCURSION_WEIGHING && excursion->count)
		return 2 * fabs(excursion->offsets[excursion->count - 1].ns);
	return tracker_unexplained_ns(&model->tracker, &model->now);
}

struct reading model_read(const struct model *model, struct raw_time stamp,
			  enum stamp_kind kind)
{
	const struct estimate *now = &model->now;
	struct question q = { model, stamp, kind, now->tai };
	int64_t ahead_ns = raw_diff(stamp, now->at);
	struct guess guess;

	if (!now->pulses || llabs(ahead_ns) > REACH_NS)
		return (struct reading){ 0 };
	q.origin.ns += ahead_ns;
	guess = guess_time(&q);
	guess.error_ns += unexplained_ns(model);
	/* A Pi 5's latency halves or doubles, as its link to the pins sleeps.
	 */
	if (kind == STAMP_INTERRUPT && tracker_is_uncalibrated(&model->tracker))
		guess.error_ns += fabs(now->x[LATENCY]);
	return (struct reading){
		.state = model_is_locked(model, stamp) ?
				 SHOTCLOCK_STATE_LOCKED :
				 SHOTCLOCK_STATE_HOLDOVER,
		.tai = { q.origin.ns + round_ns(guess.ns) },
		.error_ns = round_ns(ceil(fmax(guess.error_ns, 1))),
	};
}
