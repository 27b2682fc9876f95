/* SPDX-License-Identifier: MIT */
/*
 * Follows the pulse with the estimate: steadily while the crystal is, quickly
 * when it moves, and never after an interrupt that came late. It also learns
 * how far stamps scatter. Whether the pulse is right is not its business.
 */
#ifndef CORE_CLOCK_TRACKER_H
#define CORE_CLOCK_TRACKER_H

#include "core/clock/estimate.h"

/* Until it has had so many pulses, one bad one can mislead an estimate. */
#define YOUNG_PULSES 8

struct observation {
	struct raw_time stamp; /* with the known delays taken off */
	struct tai_time tai;
	bool by_interrupt;
	double spread_ns; /* uncertain by +- this, beyond the scatter */
	double admitted_ns; /* the error that the receiver states */
};

/* What is known of one way of stamping: precisely, or by interrupt. */
struct scatter {
	int64_t count;
	double variance;
	double tail; /* 1, or more where too many stamps fall outside */
	double lean; /* the recent mean residual, in standard deviations */
	int64_t misses; /* outliers in a row, all on one side */
	double last_miss_ns;
	struct raw_time last_used;
};

/* The latency moved by so much, at some time between these two. */
struct latency_change {
	struct raw_time after, by;
	double ns;
};

struct tracker {
	struct scatter scatter[2]; /* by_interrupt */
	double spread_ns; /* of the latest precise stamp */
	int64_t uncalibrated; /* polled pulses since an undisturbed interrupt */

	/* The evidence that the latency has moved, in standard deviations. */
	double drift;
	double earlier_ns[2]; /* the residuals of the last two calibrations */
	struct latency_change pending, change;
};

enum tracked {
	TRACKED,
	SET_ASIDE,
	RESTARTED, /* a young estimate was given up, for this pulse */
	LATENCY_CHANGED, /* tracker->change says how */
};

void tracker_init(struct tracker *tracker);
/* The variance of this pulse's stamp. */
double tracker_noise(const struct tracker *tracker,
		     const struct observation *pulse);
/* Standard deviations in a bound, for this way of stamping. */
double tracker_coverage(const struct tracker *tracker, bool by_interrupt);
/* Precise stamps were arriving then, so the latency was being measured. */
bool tracker_is_calibrating(const struct tracker *tracker, struct raw_time at);
/* This pulse follows a good precise one, so it tells only of the latency. */
bool tracker_calibrates(const struct tracker *tracker, const struct estimate *e,
			const struct observation *pulse);

/* Pulses are polled, but none has measured the latency for a while. */
bool tracker_is_uncalibrated(const struct tracker *tracker);

/* A pulse that is not @credible counts only towards the scatter. */
enum tracked tracker_follow(struct tracker *tracker, struct estimate *e,
			    const struct observation *pulse, bool credible);
/* Takes the phase afresh from this pulse; the rate may be out by @rate_sd. */
void tracker_restart(struct tracker *tracker, struct estimate *e,
		     const struct observation *pulse, double rate_sd);
/* Forgets the pulses that it has set aside. */
void tracker_forget(struct tracker *tracker);
/* What those may yet prove the estimate to be out by. */
double tracker_unexplained_ns(const struct tracker *tracker,
			      const struct estimate *e);

void tracker_state(struct tracker *tracker, struct state *state);

#endif
