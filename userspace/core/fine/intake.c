// SPDX-License-Identifier: MIT
/* Takes the stamps of each source, and keeps them until they can be used. */
#include "core/fine/fine.h"

/* Where the receiver's decoder does not know how good a mark is. */
#define MARK_ERROR_NS 200
#define MARK_COUNT_WRAP 65536

static const struct timekeeper *keeper_of(const struct fine *fine)
{
	return fine->tagger->keeper;
}

static void keep(struct fine *fine, struct fine_stamp stamp)
{
	if (fine->count == FINE_PENDING) {
		fine_fault(fine, &fine->counts.overflows);
		return;
	}
	stamp.heard = keeper_of(fine)->sink->now;
	fine->pending[fine->count++] = stamp;
}

static void take_count(struct fine *fine, const struct stamp *stamp,
		       bool checked)
{
	struct raw_time now = keeper_of(fine)->sink->now;
	enum tick_verdict verdict;

	if (stamp->input != SHOTCLOCK_INPUT_PPS) {
		keep(fine, (struct fine_stamp){ .input = stamp->input,
						.clear = stamp->clear,
						.checked = checked,
						.ns = stamp->count_ns });
		return;
	}
	if (stamp->clear)
		return;
	verdict = counter_tick(&fine->counter, stamp->count_ns, now);
	fine->counts.pulses += verdict != TICK_DOUBLED;
	fine->last_tick = now;
	if (verdict == TICK_DOUBLED)
		fine_fault(fine, &fine->counts.doubled);
	if (verdict == TICK_RESTART)
		fine_fault(fine, &fine->counts.restarts);
}

void fine_count(struct fine *fine, const struct stamp *stamp)
{
	if (!keeper_of(fine)->settings->stamper.channels[stamp->input])
		return;
	if (stamp->overflow)
		fine_fault(fine, &fine->counts.overflows);
	else
		take_count(fine, stamp, true);
}

void fine_bytes(struct fine *fine, const uint8_t *bytes, size_t count)
{
	const struct stamper_settings *settings =
		&keeper_of(fine)->settings->stamper;

	for (size_t i = 0; settings->source == STAMPER_TICC && i < count; i++) {
		struct ticc_stamp row;
		enum ticc_result result =
			ticc_byte(&fine->ticc, bytes[i], &row);

		if (result == TICC_CORRUPT)
			fine_garble(fine, &fine->counts.corrupt);
		for (int input = 0;
		     result == TICC_STAMP && input <= SHOTCLOCK_INPUT_PPS;
		     input++)
			if (settings->channels[input] == row.channel)
				take_count(fine,
					   &(struct stamp){
						   .input = input,
						   .count_ns = row.count_ns },
					   false);
	}
}

void fine_mark(struct fine *fine, const struct event_report *event,
	       bool independent)
{
	const struct timekeeper *keeper = keeper_of(fine);
	const struct core_settings *settings = keeper->settings;
	struct utc_time utc = event->utc;
	int64_t edges = 1;

	if (!settings->witness_refines)
		return;
	if (event->counted && fine->mark_count)
		edges = floor_mod(event->count + 1 - fine->mark_count,
				  MARK_COUNT_WRAP);
	fine->mark_count = event->counted ? event->count + 1 : 0;
	if (!event->valid || !timekeeper_resolve(keeper->receivers, &utc) ||
	    utc.ns / NS_PER_S >= STATE_SECONDS_MAX - S_PER_WEEK)
		return;
	keep(fine, (struct fine_stamp){
			   .input = settings->witness_input,
			   .is_mark = true,
			   .checked = event->checked,
			   .independent = independent,
			   .ns = tai_from_utc(&keeper->leaps.table, utc).ns,
			   .error_ns = event->error_ns ?: MARK_ERROR_NS,
			   .edges = edges });
}

void fine_pulse(struct fine *fine, const struct pulse *pulse)
{
	if (keeper_of(fine)->settings->stamper.source && pulse->is_steady)
		counter_vouch(&fine->counter, pulse);
}

void fine_port(struct fine *fine, const struct input *input)
{
	fine->ticc = (struct ticc){ 0 };
	fine->down = !input->port.up;
	fine->last_tick = input->at;
	if (fine->down)
		alarm_warn(fine->alarms, "stamper-down", "%s", input->port.why);
	else
		alarm_clear(fine->alarms, "stamper-down");
}

void fine_take_over(struct fine *fine)
{
	fine->ticc = (struct ticc){ 0 };
	fine->mark_count = 0;
	fine->down = false;
	fine->misses = fine->faults = 0;
	fine->since = fine->last_tick = keeper_of(fine)->sink->now;
}

static void counts_state(struct fine_counts *counts, struct state *state)
{
	state_group(state, "fine-counts", -1);
	state_count(state, "refined", &counts->refined);
	state_count(state, "missed", &counts->missed);
	state_count(state, "pulses", &counts->pulses);
	state_count(state, "doubled", &counts->doubled);
	state_count(state, "bounced", &counts->bounced);
	state_count(state, "strays", &counts->strays);
	state_count(state, "corrupt", &counts->corrupt);
	state_count(state, "restarts", &counts->restarts);
	state_count(state, "overflows", &counts->overflows);
}

static void ticc_state(struct ticc *ticc, struct state *state)
{
	state_group(state, "ticc", -1);
	state_int(state, "stage", &ticc->stage, TICC_START, TICC_SPOILT);
	state_int(state, "seconds", &ticc->seconds, 0, TICC_SECONDS_MAX);
	state_int(state, "fraction", &ticc->fraction_ns, 0, NS_PER_S);
	state_int(state, "places", &ticc->places, 0, TICC_PLACES_MAX);
	state_int(state, "channel", &ticc->channel, 0, 'Z');
	state_int(state, "last", &ticc->last_places, 0, TICC_PLACES_MAX);
	state_int(state, "alike", &ticc->alike, 0, TICC_ALIKE_MAX);
	state_int(state, "usual", &ticc->usual_places, 0, TICC_PLACES_MAX);
}

static void stamp_state(struct fine_stamp *stamp, struct state *state)
{
	STATE_INT(state, "input", stamp->input, 0, SHOTCLOCK_SHOT_INPUTS - 1);
	state_flag(state, "clear", &stamp->clear);
	state_flag(state, "mark", &stamp->is_mark);
	state_flag(state, "checked", &stamp->checked);
	state_flag(state, "independent", &stamp->independent);
	state_flag(state, "probed", &stamp->probed);
	state_int(state, "ns", &stamp->ns, 0, STATE_SECONDS_MAX * NS_PER_S);
	if (!stamp->is_mark)
		stamp->ns = MIN(stamp->ns, STAMP_COUNT_MAX);
	state_count(state, "error", &stamp->error_ns);
	state_count(state, "edges", &stamp->edges);
	state_raw(state, "heard", &stamp->heard);
	state_count(state, "seq", &stamp->seq);
}

void fine_state(struct fine *fine, struct state *state)
{
	state_group(state, "fine", -1);
	state_int(state, "lag", &fine->lag_s, 0, FINE_LAG_MAX_S);
	state_int(state, "rival_lag", &fine->rival_lag_s, 0, FINE_LAG_MAX_S);
	state_count(state, "rival_votes", &fine->rival_votes);
	state_count(state, "mark_count", &fine->mark_count);
	STATE_INT(state, "pending", fine->count, 0, FINE_PENDING);
	state_flag(state, "down", &fine->down);
	state_raw(state, "since", &fine->since);
	state_raw(state, "last_tick", &fine->last_tick);
	state_raw(state, "judged", &fine->judged);
	state_raw(state, "garbled", &fine->garbled);
	state_count(state, "audited", &fine->audited_seq);
	state_real(state, "misses", &fine->misses);
	state_real(state, "faults", &fine->faults);
	counts_state(&fine->counts, state);
	ticc_state(&fine->ticc, state);
	counter_state(&fine->counter, state);
	for (int i = 0; i < fine->count; i++) {
		state_group(state, "pending", i);
		stamp_state(&fine->pending[i], state);
	}
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		lateness_state(&fine->lateness[i], state, i);
		if (fine_covers(keeper_of(fine)->settings, i))
			fine->tagger->keeper->latencies[i] =
				lateness_correction(&fine->lateness[i]);
	}
}
