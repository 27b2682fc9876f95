// SPDX-License-Identifier: MIT
#include "core/clock/tracker.h"

#include "core/base/numeric.h"
#include "util/util.h"

#define OUTLIER_SIGMAS 4.5
#define BOUND_SIGMAS 4.0
#define SCATTER_PULSES 128
#define SCATTER_MIN_NS 5.0
#define UNCALIBRATED_PULSES 20
/* A latency that is known so well gains nothing from a delayed stamp. */
#define LATENCY_KNOWN_NS 2000
#define CALIBRATING_NS (8 * NS_PER_S)
/*
 * The bound grows at each stamp that is outside it, and shrinks a little at
 * each that is not. Whatever the shape of the tail, it so settles where 0.44 %
 * are outside. For interrupts it starts near where a Pi 4's settles.
 */
#define TAIL_GROWTH 1.2
#define TAIL_DECAY 0.9992
#define TAIL_AT_FIRST 3.1
/* Residuals that keep to one side make the filter quicker. */
#define LEAN_PULSES 3
#define LEAN_MAX 1.25
#define WALK_GAIN 0.5
#define WALK_EASING 0.97
#define WALK_LEAP 20
/* A cumulative sum, which takes three calibrations or more to get there. */
#define DRIFT_CLIP 3.5
#define DRIFT_MAX 6.0

void tracker_init(struct tracker *tracker)
{
	*tracker = (struct tracker){
		.scatter = { { .variance = square(200), .tail = 1 },
			     { .variance = square(1000),
			       .tail = TAIL_AT_FIRST } },
	};
}

double tracker_coverage(const struct tracker *tracker, bool by_interrupt)
{
	const struct scatter *scatter = &tracker->scatter[by_interrupt];

	/* As Student's t does, for a scatter measured from few pulses. */
	return BOUND_SIGMAS * scatter->tail + 10.0 / (scatter->count + 2);
}

bool tracker_is_calibrating(const struct tracker *tracker, struct raw_time at)
{
	const struct scatter *precise = &tracker->scatter[false];

	return precise->last_used.ns &&
	       raw_diff(at, precise->last_used) < CALIBRATING_NS;
}

bool tracker_calibrates(const struct tracker *tracker, const struct estimate *e,
			const struct observation *pulse)
{
	const struct scatter *precise = &tracker->scatter[false];

	return pulse->by_interrupt && e->pulses >= YOUNG_PULSES &&
	       !precise->misses && precise->last_used.ns == e->at.ns &&
	       tracker_is_calibrating(tracker, pulse->stamp);
}

bool tracker_is_uncalibrated(const struct tracker *tracker)
{
	return tracker->uncalibrated >= UNCALIBRATED_PULSES;
}

double tracker_noise(const struct tracker *tracker,
		     const struct observation *pulse)
{
	double variance = tracker->scatter[pulse->by_interrupt].variance;
	double spread = square(pulse->spread_ns);

	/* A polled edge lies evenly within one round of reads, which is about
	 * its spread. */
	return pulse->by_interrupt ? variance + spread :
				     fmax(variance, spread / 12);
}

void tracker_forget(struct tracker *tracker)
{
	tracker->drift = 0;
	for (int i = 0; i < 2; i++) {
		tracker->scatter[i].misses = 0;
		tracker->scatter[i].lean = 0;
	}
}

void tracker_restart(struct tracker *tracker, struct estimate *e,
		     const struct observation *pulse, double rate_sd)
{
	e->p[RATE][RATE] += square(rate_sd);
	estimate_restart(e, pulse->stamp, pulse->tai,
			 tracker_noise(tracker, pulse), pulse->by_interrupt);
	tracker_forget(tracker);
}

static void learn_scatter(struct tracker *tracker,
			  const struct observation *pulse, double late_ns,
			  double total)
{
	struct scatter *scatter = &tracker->scatter[pulse->by_interrupt];
	double noise = tracker_noise(tracker, pulse), seen;

	/* A pulse that the model could not predict says nothing of stamps. */
	if (total > 4 * noise || (pulse->by_interrupt && pulse->spread_ns))
		return;
	/* Nor does a step. */
	if (scatter->misses && (late_ns > 0) == (scatter->last_miss_ns > 0) &&
	    square(late_ns) > square(OUTLIER_SIGMAS) * total)
		return;
	if (fabs(late_ns) >
	    tracker_coverage(tracker, pulse->by_interrupt) * sqrt(total))
		scatter->tail = fmin(scatter->tail * TAIL_GROWTH, 1000);
	else
		scatter->tail = fmax(scatter->tail * TAIL_DECAY, 1);
	seen = noise * fmin(square(late_ns) / total, square(OUTLIER_SIGMAS));
	scatter->count++;
	scatter->variance += (seen - scatter->variance) /
			     MIN(scatter->count + 2, SCATTER_PULSES);
	scatter->variance = fmax(scatter->variance, square(SCATTER_MIN_NS));
}

static void count_miss(struct scatter *scatter, double late_ns)
{
	if ((late_ns > 0) != (scatter->last_miss_ns > 0))
		scatter->misses = 0;
	/* The first was no late interrupt after all. */
	if (++scatter->misses == 2 &&
	    square(scatter->last_miss_ns) >
		    square(BOUND_SIGMAS * scatter->tail / TAIL_GROWTH) *
			    scatter->variance)
		scatter->tail = fmax(scatter->tail / TAIL_GROWTH, 1);
	scatter->last_miss_ns = late_ns;
}

static void set_walk(struct estimate *e, double walk)
{
	e->walk = clamp(walk, ESTIMATE_WALK_MIN, ESTIMATE_WALK_MAX);
}

/* A filter that is just quick enough has residuals that are unrelated. */
static void adapt(struct scatter *scatter, struct estimate *e, double sigmas)
{
	set_walk(e, e->walk * WALK_EASING *
			    exp(WALK_GAIN * sigmas * scatter->lean));
	scatter->lean += (sigmas - scatter->lean) / LEAN_PULSES;
	if (fabs(scatter->lean) < LEAN_MAX)
		return;
	scatter->lean /= 2;
	set_walk(e, e->walk * WALK_LEAP);
	e->p[PHASE][PHASE] += scatter->variance / 4;
	e->p[RATE][RATE] *= 4;
}

static double median_of_three(double a, double b, double c)
{
	return fmax(fmin(a, b), fmin(fmax(a, b), c));
}

/* True if this calibration shows, with those before it, a new latency. */
static bool latency_moved(struct tracker *tracker, struct estimate *e,
			  double late_ns, double sigmas)
{
	double was = tracker->drift, *earlier = tracker->earlier_ns;
	double sum = was + clamp(sigmas, -DRIFT_CLIP, DRIFT_CLIP);
	double moved_ns = median_of_three(late_ns, earlier[0], earlier[1]);

	earlier[1] = earlier[0];
	earlier[0] = late_ns;
	tracker->drift = copysign(fmax(fabs(sum) - 1, 0), sum);
	if (!tracker->drift)
		tracker->pending.after = e->at;
	if (fabs(was) < 1 || was * sum < 0)
		tracker->pending.by = e->at;
	if (fabs(tracker->drift) < DRIFT_MAX)
		return false;
	tracker->change = tracker->pending;
	tracker->change.ns = moved_ns;
	tracker->drift = 0;
	tracker->pending.after = e->at;
	tracker->scatter[true].misses = 0;
	e->x[LATENCY] += moved_ns;
	e->p[LATENCY][LATENCY] += tracker->scatter[true].variance;
	return true;
}

/* Widens the estimate, so that it takes a pulse that it did not expect. */
static void give_way(struct tracker *tracker, struct estimate *e,
		     const struct observation *pulse, double late_ns)
{
	e->p[PHASE][PHASE] += square(late_ns);
	if (!pulse->by_interrupt &&
	    !tracker_is_calibrating(tracker, pulse->stamp)) {
		/* Interrupts alone could not see the latency change. */
		e->p[LATENCY][LATENCY] += square(late_ns);
		e->p[PHASE][LATENCY] += square(late_ns);
		e->p[LATENCY][PHASE] += square(late_ns);
		return;
	}
	e->p[PHASE][RATE] += square(late_ns) / 4;
	e->p[RATE][PHASE] = e->p[PHASE][RATE];
	e->p[RATE][RATE] += square(late_ns / 2);
	set_walk(e, e->walk * WALK_LEAP);
}

enum tracked tracker_follow(struct tracker *tracker, struct estimate *e,
			    const struct observation *pulse, bool credible)
{
	struct scatter *scatter = &tracker->scatter[pulse->by_interrupt];
	bool calibrates = tracker_calibrates(tracker, e, pulse);
	double noise = tracker_noise(tracker, pulse), total, late_ns, sigmas;

	estimate_advance(e, pulse->stamp);
	if (!pulse->spread_ns)
		tracker->uncalibrated = 0;
	else if (!pulse->by_interrupt)
		tracker->uncalibrated++;
	else if (calibrates &&
		 e->p[LATENCY][LATENCY] < square(LATENCY_KNOWN_NS))
		return SET_ASIDE;
	late_ns = estimate_time(e, e->at, pulse->by_interrupt, pulse->tai);
	total = noise + estimate_variance(e, e->at, pulse->by_interrupt);
	sigmas = late_ns / sqrt(total);
	if (!calibrates || fabs(tracker->drift) < DRIFT_CLIP - 1)
		learn_scatter(tracker, pulse, late_ns, total);
	if (calibrates && latency_moved(tracker, e, late_ns, sigmas))
		return LATENCY_CHANGED;
	if (!credible || fabs(sigmas) > OUTLIER_SIGMAS) {
		count_miss(scatter, late_ns);
		/* One outlier is a late interrupt. Two alike are not. */
		if (!credible || calibrates ||
		    (scatter->misses < 2 &&
		     (pulse->by_interrupt || e->pulses < YOUNG_PULSES)))
			return SET_ASIDE;
		if (e->pulses < YOUNG_PULSES) {
			tracker_restart(tracker, e, pulse, late_ns);
			return RESTARTED;
		}
		give_way(tracker, e, pulse, late_ns);
		sigmas = copysign(OUTLIER_SIGMAS / 2, sigmas);
	}
	scatter->misses = 0;
	scatter->last_used = pulse->stamp;
	estimate_update(e, late_ns, noise, pulse->by_interrupt);
	if (!pulse->by_interrupt)
		tracker->spread_ns = pulse->spread_ns;
	if (!calibrates)
		adapt(scatter, e, sigmas);
	return TRACKED;
}

double tracker_unexplained_ns(const struct tracker *tracker,
			      const struct estimate *e)
{
	int64_t enough = e->pulses < YOUNG_PULSES ? 1 : 2;
	double most_ns = 0;

	for (int i = 0; i < 2; i++)
		if (tracker->scatter[i].misses >= enough)
			most_ns = fmax(
				most_ns,
				2 * fabs(tracker->scatter[i].last_miss_ns));
	return most_ns;
}

void tracker_state(struct tracker *tracker, struct state *state)
{
	for (int i = 0; i < 2; i++) {
		struct scatter *scatter = &tracker->scatter[i];

		state_group(state, "scatter", i);
		state_count(state, "count", &scatter->count);
		state_real(state, "variance", &scatter->variance);
		state_real(state, "tail", &scatter->tail);
		state_real(state, "lean", &scatter->lean);
		state_count(state, "misses", &scatter->misses);
		state_real(state, "last_miss", &scatter->last_miss_ns);
		state_raw(state, "used", &scatter->last_used);
	}
	state_group(state, "latency", -1);
	state_real(state, "spread", &tracker->spread_ns);
	state_count(state, "uncalibrated", &tracker->uncalibrated);
	state_real(state, "drift", &tracker->drift);
	state_real(state, "last", &tracker->earlier_ns[0]);
	state_real(state, "earlier", &tracker->earlier_ns[1]);
	state_raw(state, "steady", &tracker->pending.after);
	state_raw(state, "unsteady", &tracker->pending.by);
	state_raw(state, "after", &tracker->change.after);
	state_raw(state, "by", &tracker->change.by);
	state_real(state, "change", &tracker->change.ns);
}
