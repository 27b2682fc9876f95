// SPDX-License-Identifier: MIT
#include "core/shots/witness.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/numeric.h"
#include "time/calendar.h"

/* A tagger reports with its next burst, which can be late. */
#define PATIENCE_NS (5 * NS_PER_S)
/* Our own edge may be delivered after the word of it. */
#define EVENT_PATIENCE_NS NS_PER_S
/* Further apart than this within the second, they are two events. */
#define SAME_EVENT_NS (50 * NS_PER_MS)
/* An interrupt that was so late is no disagreement, if the mark mends it. */
#define MENDED_NS (950 * NS_PER_US)

static void tell(const struct witness *witness, struct sighting sighting)
{
	struct output output = { .kind = OUTPUT_SIGHTING,
				 .sighting = sighting };

	sink_emit(witness->keeper->sink, &output);
}

static void forget(struct witness *witness, int i)
{
	witness->count--;
	memmove(&witness->shots[i], &witness->shots[i + 1],
		(witness->count - i) * sizeof(witness->shots[0]));
}

static void forget_event(struct witness *witness, int i)
{
	witness->event_count--;
	memmove(&witness->events[i], &witness->events[i + 1],
		(witness->event_count - i) * sizeof(witness->events[0]));
}

static struct utc_time utc_of_event(const struct witness *witness,
				    const struct unclaimed *event)
{
	return utc_from_tai(&witness->keeper->leaps.table, event->tai);
}

static void give_up_shot(struct witness *witness)
{
	struct unmatched shot = witness->shots[0];

	forget(witness, 0);
	if (shot.late ||
	    (!witness->heard && !witness->keeper->settings->witness_expected))
		return;
	witness->missed++;
	tell(witness, (struct sighting){ .seq = shot.seq });
	alarm_warn(witness->alarms, "witness-missed",
		   "the witness did not tag shot %" PRId64
		   ": noise on our input, or its cable or event tagging is off",
		   shot.seq);
}

static void give_up_event(struct witness *witness)
{
	struct utc_time utc = utc_of_event(witness, &witness->events[0]);

	forget_event(witness, 0);
	witness->extra++;
	tell(witness, (struct sighting){ .witnessed = true, .utc = utc });
	alarm_raise(
		witness->alarms, "witness-extra",
		"the witness tagged a shot at %s that we did not: check the cable and the guard time of %s",
		utc_text(utc).text,
		input_name(witness->keeper->settings->witness_input));
}

/*
 * By the fraction of the second, so that a whole-second error is seen for what
 * it is. The whole seconds only choose between shots that are alike in that.
 */
static int best_match(const struct witness *witness,
		      const struct unclaimed *event)
{
	double least = HUGE_VAL;
	int best = -1;

	for (int i = 0; i < witness->count; i++) {
		const struct unmatched *shot = &witness->shots[i];
		int64_t apart_ns = shot->tai.ns - event->tai.ns;
		int64_t within_ns =
			llabs(floor_mod(apart_ns + NS_PER_S / 2, NS_PER_S) -
			      NS_PER_S / 2);
		double cost =
			within_ns + MIN(llabs(apart_ns), 10 * NS_PER_S) / 1e4;

		if (shot->stamp.ns > event->heard.ns)
			continue;
		if (!shot->tai.ns)
			cost = 2.0 * NS_PER_S + i;
		else if (within_ns > SAME_EVENT_NS + shot->error_ns)
			continue;
		if (cost < least) {
			least = cost;
			best = i;
		}
	}
	return best;
}

static void compare(struct witness *witness, const struct unmatched *shot,
		    const struct unclaimed *event)
{
	struct utc_time utc = utc_of_event(witness, event);
	const struct core_settings *settings = witness->keeper->settings;
	int64_t limit_ns = settings->witness_limit_ns;
	int64_t difference_ns = shot->tai.ns - event->tai.ns;

	if (settings->witness_refines) {
		difference_ns += settings->witness_delay_ns;
		if (difference_ns > 0)
			limit_ns = MAX(limit_ns, MENDED_NS);
	}
	witness->matched++;
	witness->difference_ns = difference_ns;
	tell(witness, (struct sighting){ shot->seq, true, utc, difference_ns });
	alarm_clear(witness->alarms, "witness-missed");
	alarm_clear(witness->alarms, "witness-extra");
	if (llabs(difference_ns) <= MAX(limit_ns, shot->error_ns))
		alarm_clear(witness->alarms, "witness-disagrees");
	else
		alarm_raise(
			witness->alarms, "witness-disagrees",
			"shot %" PRId64 " is %s from the witness's time: %s",
			shot->seq, duration_text(difference_ns).text,
			llabs(difference_ns) > NS_PER_S / 2 ?
				"one of the two receivers has the wrong second" :
				"check the polarity and the delays of both");
}

/* False if no shot is this event. */
static bool claim(struct witness *witness, const struct unclaimed *event)
{
	int i = best_match(witness, event);

	if (i < 0)
		return false;
	if (witness->shots[i].tai.ns)
		compare(witness, &witness->shots[i], event);
	forget(witness, i);
	return true;
}

static void claim_waiting(struct witness *witness)
{
	for (int i = 0; i < witness->event_count;) {
		if (claim(witness, &witness->events[i]))
			forget_event(witness, i);
		else
			i++;
	}
}

void witness_shot(struct witness *witness, const struct shotclock_record *shot)
{
	const struct timekeeper *keeper = witness->keeper;

	if (shot->type != SHOTCLOCK_TYPE_SHOT ||
	    shot->input != keeper->settings->witness_input ||
	    shot->flags & SHOTCLOCK_FLAG_CLEAR)
		return;
	if (witness->count == WITNESS_PENDING)
		give_up_shot(witness);
	witness->shots[witness->count++] = (struct unmatched){
		.seq = shot->seq,
		.stamp = { shot->raw_ns },
		.tai = { shot->tai_ns },
		.error_ns = shot->error_ns,
		.late = keeper->sink->now.ns - shot->raw_ns > NS_PER_S,
	};
}

void witness_event(struct witness *witness, const struct event_report *report)
{
	const struct timekeeper *keeper = witness->keeper;
	struct utc_time utc = report->utc;

	witness->heard = true;
	if (!report->valid || !timekeeper_resolve(keeper->receivers, &utc)) {
		alarm_warn(
			witness->alarms, "witness-no-fix",
			"the witness does not vouch for its time, so shots are not compared: check its antenna");
		if (witness->count)
			forget(witness, 0);
		return;
	}
	alarm_clear(witness->alarms, "witness-no-fix");
	if (witness->event_count == WITNESS_PENDING)
		give_up_event(witness);
	witness->events[witness->event_count++] =
		(struct unclaimed){ keeper->sink->now,
				    tai_from_utc(&keeper->leaps.table, utc) };
	claim_waiting(witness);
}

void witness_review(struct witness *witness, bool kept_back)
{
	struct raw_time now = witness->keeper->sink->now;

	claim_waiting(witness);
	while (witness->count &&
	       raw_diff(now, witness->shots[0].stamp) > PATIENCE_NS)
		give_up_shot(witness);
	while (witness->event_count && !kept_back &&
	       raw_diff(now, witness->events[0].heard) > EVENT_PATIENCE_NS)
		give_up_event(witness);
}

void witness_state(struct witness *witness, struct state *state)
{
	state_group(state, "witness", -1);
	state_flag(state, "heard", &witness->heard);
	STATE_INT(state, "count", witness->count, 0, WITNESS_PENDING);
	STATE_INT(state, "events", witness->event_count, 0, WITNESS_PENDING);
	state_count(state, "matched", &witness->matched);
	state_count(state, "missed", &witness->missed);
	state_count(state, "extra", &witness->extra);
	for (int i = 0; i < witness->count; i++) {
		struct unmatched *shot = &witness->shots[i];

		state_group(state, "unmatched", i);
		state_count(state, "seq", &shot->seq);
		state_raw(state, "stamp", &shot->stamp);
		state_int(state, "tai", &shot->tai.ns, 0,
			  STATE_SECONDS_MAX * NS_PER_S);
		state_int(state, "error", &shot->error_ns, 0, STATE_RAW_MAX);
		state_flag(state, "late", &shot->late);
	}
	for (int i = 0; i < witness->event_count; i++) {
		state_group(state, "unclaimed", i);
		state_raw(state, "heard", &witness->events[i].heard);
		state_int(state, "tai", &witness->events[i].tai.ns, 0,
			  STATE_SECONDS_MAX * NS_PER_S);
	}
}
