// SPDX-License-Identifier: MIT
#include "core/clock/model.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/numeric.h"
#include "core/clock/crystal.h"
#include "util/util.h"

#define SIGMAS 5.0
/* A healthy receiver's own pulse moves by less. */
#define RECEIVER_NS 500.0
#define INCREDIBLE_PULSES 3
/* The pulse may have begun to move so long before it could be seen to. */
#define ONSET_NS (3 * NS_PER_S)
/* A receiver may admit so late that it lost its fix. */
#define ADMISSION_NS (8 * NS_PER_S)
/* The mean of a rate that is on the move, as a share of its latest. */
#define RAMP_SHARE 0.75
#define RESTART_GAP_NS (20 * NS_PER_S)
#define PULSES_FOR_HINDSIGHT 16
#define STEP_DOUBT_S 3600

void model_init(struct model *model)
{
	memset(model, 0, sizeof(*model));
	estimate_init(&model->now);
	estimate_init(&model->before);
	tracker_init(&model->tracker);
}

bool model_is_calibrating(const struct model *model)
{
	return tracker_is_calibrating(&model->tracker, model->now.at);
}

bool model_doubts(const struct model *model, struct raw_time stamp)
{
	return model->excursion.stage == EXCURSION_PULLED &&
	       stamp.ns > model->now.at.ns;
}

bool model_is_locked(const struct model *model, struct raw_time stamp)
{
	return model->now.pulses && !model->coasting &&
	       !model_doubts(model, stamp) &&
	       stamp.ns >= model->locked_from.ns &&
	       raw_diff(stamp, model->now.at) <= MODEL_LOCK_NS;
}

static double rate_sd(const struct estimate *e)
{
	return sqrt(fmax(e->p[RATE][RATE], 0));
}

static void retract(struct model *model, struct raw_time from)
{
	if (!model->retracted.ns || from.ns < model->retracted.ns)
		model->retracted.ns = MAX(from.ns, 1);
}

static void open_gap(struct model *model)
{
	thermal_break(&model->thermal);
	model->pulses_since_gap = 0;
	if (model->gap_open && model->before.at.ns <= model->now.at.ns)
		return;
	model->before = model->now;
	model->admitted_before_ns = model->admitted_ns;
	model->gap_open = true;
	model->gap_jump_ns = 0;
	model->gap_doubt_ns = step_doubt_ns(&model->step);
}

/* Forgets the pulses since @to, as far as the present lock reaches back. */
static void go_back(struct model *model, struct raw_time to)
{
	struct history *history = &model->history;
	struct estimate *e = &model->now;
	int i = MAX(history_find(history, to), 0);
	const struct waypoint *point;

	while (i < history->count &&
	       history->points[i].at.ns < model->step.at.ns)
		i++;
	tracker_forget(&model->tracker);
	model->incredible = 0;
	if (i == history->count)
		return;
	point = &history->points[i];
	history->count = i + 1;
	e->at = point->at;
	e->tai = point->tai;
	e->heat_ns = point->heat_ns;
	e->x[PHASE] = point->calibrated ? 0 : e->x[LATENCY] - point->latency_ns;
	e->x[RATE] = point->rate;
	e->p[RATE][RATE] = square(point->rate_sd);
	e->p[PHASE][RATE] = e->p[RATE][PHASE] = 0;
	e->p[LATENCY][RATE] = e->p[RATE][LATENCY] = 0;
	e->pulses = MAX(e->pulses, YOUNG_PULSES);
	model->admitted_ns = point->admitted_ns;
}

/* By @error_ns or less, it may be the crystal that has moved. */
static void note_step(struct model *model, double ns, double error_ns)
{
	struct step *step = &model->step;

	step->ns += ns;
	step->error_ns += error_ns;
	step->at = model->locked_from;
	model->gap_jump_ns += ns;
	model->gap_doubt_ns = fmax(model->gap_doubt_ns, step_doubt_ns(step));
	if (fabs(step->ns) <= step->error_ns && fabs(step->ns) < fabs(ns) / 2)
		step->ns = step->error_ns = 0; /* it has stepped back */
}

/* A step stays in doubt while the crystal could still tell the two apart. */
static void age_step(struct model *model, struct raw_time now)
{
	double seconds = seconds_between(now, model->step.at);

	if (seconds > STEP_DOUBT_S &&
	    model->wander * square(seconds) / 2 > fabs(model->step.ns))
		model->step.ns = model->step.error_ns = 0;
}

/* What may have moved the rate since then, beyond the crystal's own limit. */
static double rate_leeway(const struct model *model,
			  const struct waypoint *point, double seconds)
{
	double warmed = point->celsius ? thermal_celsius(&model->thermal) -
						 point->celsius :
					 0;

	return SIGMAS * point->rate_sd + model->wander * seconds +
	       CRYSTAL_TEMPCO * fabs(warmed);
}

/*
 * The latest waypoint from which no crystal could get to this pulse, or to the
 * estimate's rate; NULL if there is none.
 */
static const struct waypoint *contradicted(const struct model *model,
					   const struct observation *pulse)
{
	const struct estimate *e = &model->now;
	double noise_ns = RECEIVER_NS + pulse->admitted_ns +
			  SIGMAS * sqrt(tracker_noise(&model->tracker, pulse));
	double noise_rate = SIGMAS * rate_sd(e);

	for (int i = model->history.count; i--;) {
		const struct waypoint *point = &model->history.points[i];
		double t = seconds_between(pulse->stamp, point->at);
		double leeway = rate_leeway(model, point, t);
		double late_ns = waypoint_time(point, pulse->stamp, pulse->tai);

		if (fabs(e->x[RATE] - point->rate) >
		    crystal_rate_limit(t) + leeway + noise_rate +
			    (pulse->admitted_ns + point->admitted_ns) / t)
			return point;
		if (point->at.ns < model->step.at.ns ||
		    !(pulse->by_interrupt || point->calibrated))
			continue;
		if (pulse->by_interrupt)
			late_ns -= point->calibrated ? e->x[LATENCY] :
						       point->latency_ns;
		if (fabs(late_ns) > crystal_phase_limit(t) + leeway * t +
					    noise_ns + point->admitted_ns)
			return point;
	}
	return NULL;
}

static void remember(struct model *model)
{
	const struct estimate *e = &model->now;
	struct history *history = &model->history;

	if (e->pulses < YOUNG_PULSES)
		return;
	thermal_pulse(&model->thermal, e);
	if (history->count && !model->bracketed.ns)
		model->bracketed = history->points[history->count - 1].at;
	history_add(history,
		    (struct waypoint){
			    .at = e->at,
			    .tai = { e->tai.ns + round_ns(e->x[PHASE]) },
			    .rate = e->x[RATE],
			    .rate_sd = rate_sd(e),
			    .latency_ns = e->x[LATENCY],
			    .calibrated = model_is_calibrating(model),
			    .heat_ns = e->heat_ns,
			    .celsius = thermal_celsius(&model->thermal),
			    .admitted_ns = model->admitted_ns,
		    });
}

/* The pulse has settled on this course: takes it up from there. */
static void rejoin(struct model *model, const struct observation *pulse,
		   const struct course *course, double late_ns)
{
	struct excursion was = model->excursion;
	struct estimate *e = &model->now;
	double variance =
		estimate_variance(e, pulse->stamp, pulse->by_interrupt);
	/* A slope that is no pull is the crystal's, which may be warming. */
	double slope = course->slope - clamp(course->slope,
					     -2 * course->slope_sd,
					     2 * course->slope_sd);
	double warmed_ns =
		slope * RAMP_SHARE *
		fmin(seconds_between(pulse->stamp, e->at), CRYSTAL_LOAD_S);
	double step_ns = course->ns - warmed_ns;
	double error_ns = model_wander_ns(model, pulse->stamp) +
			  fabs(warmed_ns) +
			  SIGMAS * sqrt(variance + square(course->noise_ns));

	model->excursion = (struct excursion){ 0 };
	model->locked_from = pulse->stamp;
	if (was.stage == EXCURSION_WEIGHING)
		model->gap_doubt_ns += was.farthest_ns;
	if (fabs(step_ns) > fmin(error_ns, was.farthest_ns / 3) &&
	    fabs(step_ns) > SIGMAS * course->noise_ns)
		note_step(model, step_ns, error_ns);
	tracker_restart(&model->tracker, e, pulse, 2 * course->slope_sd);
	e->x[PHASE] += late_ns - course->ns;
	e->x[RATE] -= course->slope;
	e->pulses = YOUNG_PULSES;
}

/* Meanwhile the model is in holdover, from its last good pulse. */
static struct residual watch(struct model *model,
			     const struct observation *pulse)
{
	struct excursion *excursion = &model->excursion;
	const struct estimate *e = &model->now;
	struct lateness offset = {
		seconds_between(pulse->stamp, e->at),
		estimate_time(e, pulse->stamp, pulse->by_interrupt, pulse->tai),
	};
	struct leeway leeway = {
		.noise_ns = sqrt(tracker_noise(&model->tracker, pulse)),
		.rate_sd = rate_sd(e),
		.swing = history_swing(&model->history),
		.wander = model->wander,
	};
	struct course course;
	int stage = excursion->stage;
	/* A calibration would only blur what the polled pulses show. */
	bool calibrates = pulse->by_interrupt && excursion->precise;

	excursion->precise = !pulse->by_interrupt;
	if (!calibrates && excursion_watch(excursion, offset, &leeway, &course))
		rejoin(model, pulse, &course, offset.ns);
	if (excursion->stage != stage)
		retract(model, model->before.at);
	return (struct residual){ offset.ns, true,
				  excursion->stage == EXCURSION_PULLED ||
					  fabs(offset.ns) > MODEL_WILD_NS };
}

static void begin_excursion(struct model *model)
{
	struct raw_time since = model->incredible_since;
	struct step *step = &model->step;

	/* What was taken for a step was part of this. */
	if (since.ns < step->at.ns)
		*step = (struct step){ 0, step_doubt_ns(step), since };
	go_back(model, raw_add(since, -ONSET_NS));
	open_gap(model);
	model->excursion = (struct excursion){ .stage = EXCURSION_WEIGHING };
}

/* True once enough pulses in a row have been incredible, and alike. */
static bool count_incredible(struct model *model, double late_ns,
			     struct raw_time since)
{
	int side = late_ns > 0 ? 1 : -1;

	if (model->incredible * side < 0)
		model->incredible = 0;
	if (!model->incredible || since.ns < model->incredible_since.ns)
		model->incredible_since = since;
	model->incredible += side;
	return llabs(model->incredible) >= INCREDIBLE_PULSES;
}

/* A young estimate that had to start again has yet to learn the rate. */
static bool is_on_probation(const struct model *model)
{
	return model->now.pulses < YOUNG_PULSES / 2 &&
	       model->pulses_since_gap > model->now.pulses + 1;
}

static struct residual follow(struct model *model,
			      const struct observation *pulse)
{
	struct tracker *tracker = &model->tracker;
	struct estimate *e = &model->now;
	int64_t gap_ns = raw_diff(pulse->stamp, e->at);
	bool young = e->pulses < YOUNG_PULSES;
	bool calibrates = tracker_calibrates(tracker, e, pulse);
	const struct waypoint *broken = calibrates ? NULL :
						     contradicted(model, pulse);
	double late_ns = e->pulses ? estimate_time(e, pulse->stamp,
						   pulse->by_interrupt,
						   pulse->tai) :
				     0;
	enum tracked tracked;

	/* A young estimate may itself be what is wrong: it gets its chance. */
	if (broken && !young && count_incredible(model, late_ns, broken->at)) {
		begin_excursion(model);
		return watch(model, pulse);
	}
	if (!broken && !calibrates)
		model->incredible = 0;
	if (broken && gap_ns > MODEL_LOCK_NS && !young)
		return (struct residual){ late_ns, true, true };
	if (!e->pulses || model->coasting || gap_ns > MODEL_LOCK_NS) {
		open_gap(model);
		model->locked_from = pulse->stamp;
	}
	model->coasting = false;
	model->pulses_since_gap++;
	/* After a long gap the old phase adds nothing to what one pulse tells.
	 */
	if (!e->pulses || gap_ns > RESTART_GAP_NS) {
		tracker_restart(
			tracker, e, pulse,
			e->pulses ? crystal_rate_limit((double)gap_ns / 1e9) /
					    SIGMAS :
				    0);
		return (struct residual){ .wild = broken };
	}
	tracked = tracker_follow(tracker, e, pulse, !broken || young);
	if (tracked == LATENCY_CHANGED)
		retract(model, (struct raw_time){ MAX(tracker->change.after.ns,
						      model->locked_from.ns) });
	if (young)
		return (struct residual){ late_ns, tracked == SET_ASIDE,
					  tracked != TRACKED ||
						  contradicted(model, pulse) ||
						  is_on_probation(model) };
	return (struct residual){ late_ns, tracked != TRACKED,
				  (broken && model->gap_open) ||
					  (tracked != TRACKED &&
					   fabs(late_ns) > MODEL_WILD_NS) };
}

struct residual model_pulse(struct model *model,
			    const struct observation *pulse)
{
	struct excursion *excursion = &model->excursion;
	struct estimate *e = &model->now;
	struct residual residual;
	bool watching;

	if (e->pulses && pulse->stamp.ns <= e->at.ns)
		return (struct residual){ .wild = true };
	age_step(model, pulse->stamp);
	if (excursion->count &&
	    seconds_between(pulse->stamp, e->at) -
			    excursion->offsets[excursion->count - 1].seconds >
		    (double)MODEL_LOCK_NS / NS_PER_S)
		excursion_interrupt(excursion);
	watching = excursion->stage;
	residual = watching ? watch(model, pulse) : follow(model, pulse);
	if (e->at.ns != pulse->stamp.ns)
		return residual;
	model->coasting = false;
	model->admitted_ns = pulse->admitted_ns;
	e->heat_ns = thermal_heat(&model->thermal, e->at);
	if (!residual.outlier || watching)
		remember(model);
	return residual;
}

void model_temperature(struct model *model, struct raw_time at, double celsius)
{
	thermal_read(&model->thermal, at, celsius,
		     model->now.pulses &&
			     (model->gap_open ||
			      raw_diff(at, model->now.at) > MODEL_LOCK_NS));
}

void model_coast(struct model *model)
{
	struct raw_time to = raw_add(model->now.at, -ADMISSION_NS);
	int i = history_find(&model->history, to);

	if (model->coasting)
		return;
	model->coasting = true;
	if (model->excursion.stage)
		excursion_interrupt(&model->excursion);
	else if (i >= 0 &&
		 model->history.points[i].at.ns >= model->locked_from.ns)
		go_back(model, to);
}

/* With both its ends known, a gap may show a step that one end could not. */
static void close_gap(struct model *model)
{
	const struct estimate *a = &model->before, *b = &model->now;
	bool by_interrupt = !model_is_calibrating(model);
	double span_s = seconds_between(b->at, a->at), late_ns, limit_ns;
	double noise_ns = sqrt(model->tracker.scatter[by_interrupt].variance +
			       estimate_variance(a, a->at, by_interrupt));

	model->gap_open = false;
	if (!a->pulses || span_s < 1)
		return;
	late_ns = estimate_time(a, b->at, by_interrupt, b->tai) -
		  estimate_time(b, b->at, by_interrupt, b->tai) -
		  model->gap_jump_ns;
	/* Half of what the rate could add by going and coming back. */
	limit_ns = crystal_phase_limit(fmax(span_s - YOUNG_PULSES, 0) / 2) +
		   (model->wander * span_s + rate_sd(a) + rate_sd(b)) * span_s +
		   RECEIVER_NS + SIGMAS * noise_ns + model->admitted_ns +
		   model->admitted_before_ns;
	if (fabs(late_ns + (b->x[RATE] - a->x[RATE]) * span_s / 2) > limit_ns) {
		note_step(model, late_ns, limit_ns);
		retract(model, a->at);
	} else if (!model->gap_jump_ns) {
		history_saw_rate(&model->history, a->x[RATE] - late_ns / span_s,
				 2 * noise_ns / span_s);
	}
}

struct second_look model_second_look(struct model *model, bool last)
{
	struct second_look look = {
		.gap = model->gap_open && !model->excursion.stage &&
		       (last ||
			(model->pulses_since_gap >= PULSES_FOR_HINDSIGHT &&
			 model->now.pulses >= YOUNG_PULSES &&
			 !model->incredible)),
	};

	if (look.gap)
		close_gap(model);
	look.retracted = model->retracted;
	look.bracketed = model->bracketed;
	model->retracted.ns = model->bracketed.ns = 0;
	return look;
}

void model_shift(struct model *model, int64_t seconds)
{
	struct estimate *all[] = { &model->now, &model->before };

	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		if (!all[i]->pulses || !tai_shift(&all[i]->tai, seconds))
			estimate_init(all[i]);
	history_shift(&model->history, seconds);
	thermal_break(&model->thermal);
	if (model->now.pulses)
		return;
	model->history.count = 0;
	model->excursion = (struct excursion){ 0 };
}

void model_copy(struct model *model, const struct model *from, int64_t late_ns)
{
	*model = *from;
	model->now.tai.ns -= late_ns;
	if (model->before.pulses)
		model->before.tai.ns -= late_ns;
	for (int i = 0; i < model->history.count; i++)
		model->history.points[i].tai.ns -= late_ns;
	model->excursion = (struct excursion){ 0 };
	model->incredible = 0;
}

void model_share(struct model *model, const struct model *other)
{
	const struct scatter *known = &other->tracker.scatter[true];
	struct scatter *scatter = &model->tracker.scatter[true];
	struct estimate *e = &model->now;

	if (known->count > 2 * scatter->count) {
		scatter->count = known->count;
		scatter->variance = known->variance;
		scatter->tail = known->tail;
	}
	if (!tracker_is_uncalibrated(&model->tracker) ||
	    tracker_is_uncalibrated(&other->tracker) ||
	    !tracker_is_calibrating(&other->tracker, e->at))
		return;
	e->x[LATENCY] = other->now.x[LATENCY];
	for (int i = 0; i < STATES; i++)
		e->p[LATENCY][i] = e->p[i][LATENCY] = 0;
	e->p[LATENCY][LATENCY] = other->now.p[LATENCY][LATENCY];
}

void model_state(struct model *model, struct state *state)
{
	state_group(state, "model", -1);
	state_flag(state, "coasting", &model->coasting);
	state_raw(state, "locked", &model->locked_from);
	state_flag(state, "gap", &model->gap_open);
	state_count(state, "since_gap", &model->pulses_since_gap);
	state_real(state, "gap_jump", &model->gap_jump_ns);
	state_real(state, "gap_doubt", &model->gap_doubt_ns);
	state_real(state, "admitted", &model->admitted_ns);
	state_real(state, "admitted_before", &model->admitted_before_ns);
	state_int(state, "incredible", &model->incredible, -INCREDIBLE_PULSES,
		  INCREDIBLE_PULSES);
	state_raw(state, "since", &model->incredible_since);
	state_real(state, "step", &model->step.ns);
	state_real(state, "step_error", &model->step.error_ns);
	state_raw(state, "step_at", &model->step.at);
	state_raw(state, "retracted", &model->retracted);
	state_raw(state, "bracketed", &model->bracketed);
	estimate_state(&model->now, state, "now");
	estimate_state(&model->before, state, "before");
	tracker_state(&model->tracker, state);
	history_state(&model->history, state);
	excursion_state(&model->excursion, state);
	thermal_state(&model->thermal, state);
}
