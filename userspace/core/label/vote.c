// SPDX-License-Identifier: MIT
/* Places a message among the pulses. */
#include "core/base/numeric.h"
#include "core/label/timekeeper.h"

/* A fix time that is not on the second may be sent a little ahead of itself. */
#define FIX_LEAD_NS (250 * NS_PER_MS)
/* Bytes so shortly before a pulse may be no part of the burst that follows it.
 */
#define STRADDLE_FRACTION 0.9
/* Most receivers have begun to speak by then. */
#define USUAL_FRACTION 0.25
/* With no pulse, the model places a message while it is as good as this. */
#define PLACE_ERROR_NS (10 * NS_PER_MS)

static int64_t by_chain(const struct receiver *receiver, struct raw_time at,
			double *fraction)
{
	return chain_place(&receiver->chain, at, fraction) + receiver->label_s;
}

static bool by_model(const struct model *model, struct raw_time at,
		     int64_t *second, double *fraction)
{
	struct reading reading = model_read(model, at, STAMP_NONE);

	*second = reading.tai.ns / NS_PER_S;
	*fraction = (double)(reading.tai.ns % NS_PER_S) / NS_PER_S;
	return reading.state && reading.error_ns <= PLACE_ERROR_NS;
}

/* By a pulse that is another's, so only while no pulse says otherwise. */
static bool by_any(const struct timekeeper *keeper, struct raw_time at,
		   int64_t *second, double *fraction)
{
	if (failover_is_split(keeper))
		return false;
	if (by_model(keeper->model, at, second, fraction))
		return true;
	for (int i = 0; i < RECEIVERS; i++) {
		const struct receiver *receiver = &keeper->receivers[i];

		if (chain_is_alive(&receiver->chain, at) &&
		    receiver->vouching &&
		    model_read(&receiver->model, at, STAMP_NONE).error_ns <
			    FAILOVER_SPLIT_NS) {
			*second = by_chain(receiver, at, fraction);
			return true;
		}
	}
	return false;
}

bool vote_place(const struct timekeeper *keeper, const struct receiver *own,
		struct raw_time at, struct vote *vote)
{
	int64_t second;

	if (own && chain_is_alive(&own->chain, at))
		second = by_chain(own, at, &vote->fraction);
	else if (!(own &&
		   by_model(&own->model, at, &second, &vote->fraction)) &&
		 !by_any(keeper, at, &second, &vote->fraction))
		return false;
	vote->lead_s = vote->tai_s - second;
	vote->pulse =
		raw_add(at, -round_ns(vote->fraction * NS_PER_S) - NS_PER_MS);
	return true;
}

bool vote_make(struct receiver *receiver, const struct time_report *report,
	       struct utc_time utc, const struct arrival *arrival,
	       struct vote *vote)
{
	struct timekeeper *keeper = receiver->keeper;
	int64_t shift_ns = report->has_mark ?
				   NS_PER_S / 2 :
				   MIN(0, FIX_LEAD_NS - report->fraction_ns);
	struct vote by_burst;

	*vote = (struct vote){
		.tai_s = tai_from_utc(&keeper->leaps.table, utc).ns / NS_PER_S -
			 (report->pulse == PULSE_NEXT && !report->has_mark),
		.unsure = report->scale_assumed,
		.warm = report->utc_confirmed ||
			utc_offset_is_overdue(receiver) ||
			(report->has_utc_offset && !receiver->stale_offset_s),
	};
	if (!vote_place(keeper, receiver, raw_add(arrival->own, shift_ns),
			vote))
		return false;
	receiver->obstacle = arrival->wait == WAIT_BATCHED ? OBSTACLE_BATCHES :
							     OBSTACLE_BUSY_LINK;
	by_burst = *vote;
	if (arrival->wait ||
	    !vote_place(keeper, receiver, raw_add(arrival->burst, shift_ns),
			&by_burst))
		return true;
	receiver->obstacle = OBSTACLE_STRADDLES;
	by_burst.prompt = vote->prompt = true;
	/* What was sent before it may be the tail of the second before. */
	if (by_burst.lead_s != vote->lead_s && !receiver->straddling)
		receiver->by_own =
			keeper->count.labelled &&
			!accounts_continues(&receiver->accounts, &by_burst) &&
			accounts_continues(&receiver->accounts, vote);
	receiver->straddling = by_burst.lead_s != vote->lead_s;
	if (receiver->straddling && !keeper->count.labelled &&
	    by_burst.fraction >= STRADDLE_FRACTION)
		vote->prompt = false;
	else if (!receiver->straddling || !receiver->by_own)
		*vote = by_burst;
	/* At 9600 baud it began at a usual time, but after the pulse before. */
	if (!keeper->count.labelled && arrival->slowest.ns &&
	    vote_place(keeper, receiver, raw_add(arrival->slowest, shift_ns),
		       &by_burst) &&
	    by_burst.lead_s == vote->lead_s + 1 &&
	    by_burst.fraction < USUAL_FRACTION &&
	    raw_diff(arrival->burst, arrival->slowest) < NS_PER_S) {
		receiver->obstacle = OBSTACLE_BAUD;
		vote->prompt = false;
	}
	if (vote->prompt)
		receiver->obstacle = vote->unsure ? OBSTACLE_SCALE :
						    OBSTACLE_ERRATIC;
	return true;
}
