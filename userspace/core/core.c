// SPDX-License-Identifier: MIT
#include "core/core.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/numeric.h"
#include "core/checks/checks.h"
#include "core/fine/fine.h"
#include "core/shots/witness.h"

#define CHECK_EVERY_NS (200 * NS_PER_MS)
/* Time to find the line, the protocol and the chain, and to hear four votes. */
#define CONFIRM_NS (10 * NS_PER_S)
#define TICKS_MISSED_NS (750 * NS_PER_MS)
#define LATENCY_KNOWN_NS 2000
/* No receiver pauses for so long within a burst. */
#define IDLE_NS (200 * NS_PER_MS)

struct core {
	struct core_settings settings;
	struct sink sink;
	output_fn *emit;
	void *context;
	bool started, priming;
	struct raw_time checked, clock_checked;

	struct link gps, second_opinion;
	struct timekeeper keeper;
	struct tagger tagger;
	struct witness witness;
	struct fine fine;
	struct alarms alarms;
	struct checks checks;

	struct time_report last_time; /* for the position that follows it */
	struct edge time_code_edge; /* the latest that may prove to be a mark */
};

static void pass_on(void *context, const struct output *output)
{
	struct core *core = context;

	core->emit(core->context, output);
	if (output->kind == OUTPUT_RECORD)
		witness_shot(&core->witness, &output->record);
	else if (output->kind == OUTPUT_PULSE)
		fine_pulse(&core->fine, &output->pulse);
}

static bool arrival_of(struct core *core, const struct report *report,
		       struct arrival *arrival)
{
	int64_t window_ns =
		decoder_protocol(core->gps.decoder)->window_start_ns;

	if (!link_arrival(&core->gps, report, arrival))
		return false;
	arrival->own.ns -= window_ns;
	arrival->burst.ns -= window_ns;
	return true;
}

static void take_time(struct core *core, const struct report *report)
{
	struct arrival arrival = { .own = report->time.mark,
				   .burst = report->time.mark };
	bool placed = report->time.has_mark ||
		      arrival_of(core, report, &arrival);

	core->last_time = report->time;
	if (core->priming)
		return;
	if (placed)
		timekeeper_time(&core->keeper, &report->time, &arrival,
				decoder_protocol(core->gps.decoder)->name,
				core->checks.health.model);
	checks_time_report(&core->checks, &report->time);
}

static void take_position(struct core *core, const struct report *report)
{
	struct output output = {
		.kind = OUTPUT_POSITION,
		.position = { core->last_time.utc, report->position },
	};

	if (!core->last_time.valid ||
	    !timekeeper_resolve(&core->keeper, &output.position.utc))
		return;
	output.position.utc.ns += core->last_time.fraction_ns;
	if (core->last_time.pulse == PULSE_NEXT)
		output.position.utc.ns -= NS_PER_S;
	sink_emit(&core->sink, &output);
}

static void take_mark(struct core *core, struct raw_time mark)
{
	struct edge edge = { .input = SHOTCLOCK_INPUT_IRIG, .stamp = mark };

	if (core->time_code_edge.stamp.ns == mark.ns)
		edge = core->time_code_edge;
	seconds_edge(&core->keeper, &edge);
}

static void take_event(struct core *core, const struct event_report *event,
		       bool independent)
{
	int channel = core->settings.witness_channel;

	if (channel >= 0 && event->channel != channel)
		return;
	witness_event(&core->witness, event);
	fine_mark(&core->fine, event, independent);
}

/* Behind a splitter no current flows, which a TM-4 calls only a fault. */
static void take_health(struct core *core, const struct health_report *health)
{
	core->checks.health = *health;
	if (core->settings.splitter && (health->antenna == ANTENNA_OPEN ||
					health->antenna == ANTENNA_FAULT))
		core->checks.health.antenna = ANTENNA_UNKNOWN;
}

static void from_receiver(void *context, const struct report *report)
{
	struct core *core = context;
	struct arrival arrival;

	if (report->kind == REPORT_EVENT)
		link_event(&core->gps, report);
	if (report->kind == REPORT_TIME)
		take_time(core, report);
	else if (report->kind == REPORT_HEALTH)
		take_health(core, &report->health);
	else if (core->priming)
		return;
	else if (report->kind == REPORT_QERR &&
		 arrival_of(core, report, &arrival) && !arrival.wait)
		seconds_qerr(&core->keeper, &report->qerr, arrival.burst,
			     decoder_protocol(core->gps.decoder)->name);
	else if (report->kind == REPORT_POSITION)
		take_position(core, report);
	else if (report->kind == REPORT_MARK)
		take_mark(core, report->mark);
	else if (report->kind == REPORT_EVENT && !core->second_opinion.offset)
		take_event(core, &report->event, false);
}

static void from_witness(void *context, const struct report *report)
{
	struct core *core = context;

	if (report->kind == REPORT_EVENT && !core->priming)
		take_event(core, &report->event, true);
}

void core_configure(struct core *core, const struct core_settings *settings)
{
	static const struct decoder_options plain;

	core->settings = *settings;
	core->keeper.model.wander = settings->wander_ppm_per_hour * 1000 / 3600;
	link_configure(&core->gps, settings->protocol, &settings->decoder,
		       settings->baud);
	link_configure(&core->second_opinion, settings->witness_protocol,
		       &plain, 0);
}

struct core *core_create(const struct core_settings *settings, output_fn *emit,
			 void *context)
{
	struct core *core = xalloc(sizeof(*core));

	core->emit = emit;
	core->context = context;
	core->sink = (struct sink){ .emit = pass_on, .context = core };
	core->alarms.sink = &core->sink;
	link_init(&core->gps, from_receiver, core);
	link_init(&core->second_opinion, from_witness, core);
	timekeeper_init(&core->keeper, &core->settings, &core->sink);
	tagger_init(&core->tagger, &core->keeper);
	core->witness.keeper = &core->keeper;
	core->witness.alarms = &core->alarms;
	core->fine.tagger = &core->tagger;
	core->fine.alarms = &core->alarms;
	core->checks = (struct checks){ .alarms = &core->alarms,
					.keeper = &core->keeper,
					.tagger = &core->tagger,
					.link = &core->gps,
					.health.satellites = -1 };
	core_configure(core, settings);
	return core;
}

void core_destroy(struct core *core)
{
	if (!core)
		return;
	link_destroy(&core->gps);
	link_destroy(&core->second_opinion);
	tagger_destroy(&core->tagger);
	free(core);
}

void core_set_leaps(struct core *core, const struct leap_table *table)
{
	timekeeper_set_leaps(&core->keeper, table);
}

/* A time code is the only source of the pulse, once it is being decoded. */
static bool uses_time_code(const struct core *core)
{
	const struct protocol *protocol = decoder_protocol(core->gps.decoder);

	return !protocol->uart.baud && strcmp(protocol->name, "auto") != 0;
}

static void take_edge(struct core *core, const struct edge *edge)
{
	bool clear = edge->flags & SHOTCLOCK_EDGE_CLEAR;

	if (edge->input == SHOTCLOCK_INPUT_IRIG) {
		if (!clear)
			core->time_code_edge = *edge;
		decoder_edge(core->gps.decoder, edge->stamp, clear);
	} else if (core->priming) {
		return;
	} else if (edge->input < SHOTCLOCK_SHOT_INPUTS) {
		tagger_edge(&core->tagger, edge);
	} else if (edge->input == SHOTCLOCK_INPUT_PPS &&
		   !uses_time_code(core)) {
		if (!clear &&
		    raw_diff(edge->stamp, core->gps.last_read) > IDLE_NS)
			decoder_idle_pulse(core->gps.decoder);
		seconds_edge(&core->keeper, edge);
	}
}

static void take_serial(struct core *core, const struct input *input)
{
	if (input->serial.port == PORT_GPS) {
		link_bytes(&core->gps, input);
	} else if (input->serial.port == PORT_WITNESS) {
		core->witness.heard = true;
		link_bytes(&core->second_opinion, input);
	} else if (input->serial.port == PORT_STAMPER && !core->priming) {
		fine_bytes(&core->fine, input->serial.bytes,
			   input->serial.count);
	}
}

static void take_port(struct core *core, const struct input *input)
{
	if (input->port.port == PORT_GPS) {
		link_port(&core->gps, input);
		checks_port(&core->checks, input);
	} else if (input->port.port == PORT_WITNESS) {
		link_port(&core->second_opinion, input);
	} else if (input->port.port == PORT_STAMPER) {
		fine_port(&core->fine, input);
	}
}

static void take(struct core *core, const struct input *input)
{
	switch (input->kind) {
	case INPUT_TICK:
		break;
	case INPUT_CLOCK:
		seconds_clock(&core->keeper, input->real_ns);
		break;
	case INPUT_EDGE:
		take_edge(core, &input->edge);
		break;
	case INPUT_SERIAL:
		take_serial(core, input);
		break;
	case INPUT_PORT:
		take_port(core, input);
		break;
	case INPUT_TEMPERATURE:
		if (input->millidegrees >= MILLIDEGREES_MIN &&
		    input->millidegrees <= MILLIDEGREES_MAX)
			model_temperature(&core->keeper.model, input->at,
					  (double)input->millidegrees / 1000);
		break;
	case INPUT_STAMP:
		fine_count(&core->fine, &input->stamp);
		break;
	case INPUT_CHOICE:
		count_choose(&core->keeper, input->choice);
		break;
	case INPUT_RECALL:
		ledger_recall(&core->tagger.ledger, input->recalled);
		break;
	}
}

static void check_all(struct core *core)
{
	checks_pulse(&core->checks);
	checks_receiver(&core->checks);
	checks_label(&core->checks);
	checks_shots(&core->checks);
}

static void refine(struct core *core, bool last)
{
	fine_review(&core->fine, last);
	ledger_publish(&core->tagger.ledger, last);
	fine_check(&core->fine);
}

void core_input(struct core *core, const struct input *input)
{
	core->priming = input->priming;
	if (input->priming) {
		if (input->kind == INPUT_SERIAL || input->kind == INPUT_EDGE)
			take(core, input);
		core->priming = false;
		return;
	}
	core->sink.now = input->at;
	if (!core->started)
		core->checks.started = input->at;
	core->started = true;
	link_inherit_doubts(&core->gps);
	take(core, input);
	/*
	 * The system clock is checked for a step before all but an edge.
	 * Another tool's trace of a time code has nothing else.
	 */
	if (input->kind != INPUT_EDGE)
		core->clock_checked = input->at;
	if (input->kind != INPUT_EDGE ||
	    raw_diff(input->at, core->clock_checked) > TICKS_MISSED_NS)
		seconds_settle(&core->keeper, false);
	tagger_review(&core->tagger, false);
	fine_release(&core->fine, false);
	if (raw_diff(input->at, core->checked) >= CHECK_EVERY_NS ||
	    input->kind == INPUT_CHOICE) {
		core->checked = input->at;
		refine(core, false);
		witness_review(&core->witness, !core_can_save(core));
		check_all(core);
	}
}

void core_finish(struct core *core)
{
	decoder_flush(core->gps.decoder);
	decoder_flush(core->second_opinion.decoder);
	seconds_settle(&core->keeper, true);
	tagger_review(&core->tagger, true);
	fine_release(&core->fine, true);
	refine(core, true);
	if (core->started)
		check_all(core);
}

struct core_time core_time(const struct core *core, struct raw_time at)
{
	const struct timekeeper *keeper = &core->keeper;
	struct reading reading = model_read(&keeper->model, at, STAMP_NONE);

	if (!reading.state)
		return (struct core_time){ 0 };
	return (struct core_time){
		.state = reading.state,
		.suspect = count_doubts(keeper, at, reading.tai),
		.tai = reading.tai,
		.utc = utc_from_tai(&keeper->leaps.table, reading.tai),
		.error_ns = reading.error_ns,
		.rate_ppb = keeper->model.now.x[RATE],
	};
}

const struct leap_table *core_leaps(const struct core *core)
{
	return &core->keeper.leaps.table;
}

const struct curve *core_curve(const struct core *core)
{
	return &core->keeper.model.thermal.curve;
}

void core_set_curve(struct core *core, const struct curve *curve)
{
	struct thermal *thermal = &core->keeper.model.thermal;

	if (!thermal->heat.at.ns)
		thermal->curve = *curve;
}

const struct alarms *core_alarms(const struct core *core)
{
	return &core->alarms;
}

struct core_status core_status(const struct core *core)
{
	const struct timekeeper *keeper = &core->keeper;
	const struct estimate *estimate = &keeper->model.now;
	const struct tagger *tagger = &core->tagger;
	struct core_status status = {
		.protocol = decoder_protocol(core->gps.decoder),
		.counts = link_counts(&core->gps),
		.health = core->checks.health,
		.receiver_valid = keeper->valid_to.ns &&
				  !core->checks.invalid &&
				  raw_diff(core->sink.now, keeper->valid_to) <
					  MODEL_LOCK_NS,
		.message_delay_s = keeper->accounts.latest_s,
		.pulses = keeper->pulses,
		.strays = keeper->chain.strays,
		.samples = keeper->samples,
		.last_edge = keeper->chain.last,
		.last_pulse = keeper->last_pulse,
		.qerr = qerr_status(&keeper->qerr, &core->settings.decoder),
		.scatter_ns =
			sqrt(keeper->model.tracker.scatter[true].variance),
		.latency_ns = estimate->x[LATENCY],
		.latency_error_ns = sqrt(estimate->p[LATENCY][LATENCY]),
		.revisions = tagger->ledger.revisions,
		.unrevised = tagger->ledger.unrevised,
		.last_shot = tagger->ledger.last,
		.has_witness = core->witness.heard ||
			       core->settings.witness_expected,
		.matched = core->witness.matched,
		.missed = core->witness.missed,
		.extra = core->witness.extra,
		.difference_ns = core->witness.difference_ns,
	};

	status.latency_known = status.latency_error_ns < LATENCY_KNOWN_NS;
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		status.inputs[i].shots = tagger->inputs[i].shots;
		status.inputs[i].guarded = tagger->inputs[i].guarded;
		status.inputs[i].lost = tagger->inputs[i].lost;
	}
	return status;
}

struct fine_counts core_fine_counts(const struct core *core)
{
	return core->fine.counts;
}

struct lateness_figures core_lateness(const struct core *core, int input)
{
	return lateness_figures(&core->fine.lateness[input]);
}

struct raw_time core_due(const struct core *core)
{
	return tagger_due(&core->tagger);
}

const char *core_hint(struct core *core)
{
	return link_hint(&core->gps);
}

static void visit(struct core *core, struct state *state)
{
	state_group(state, "core", -1);
	state_flag(state, "started", &core->started);
	state_raw(state, "now", &core->sink.now);
	state_raw(state, "watched", &core->checked);
	state_raw(state, "clock_checked", &core->clock_checked);
	link_state(&core->gps, state, "gps");
	link_state(&core->second_opinion, state, "second-opinion");
	timekeeper_state(&core->keeper, state);
	tagger_state(&core->tagger, state);
	witness_state(&core->witness, state);
	fine_state(&core->fine, state);
	checks_state(&core->checks, state);
	checks_label_state(&core->checks, state);
	alarms_state(&core->alarms, state);
	state_end(state);
}

void core_save(struct core *core, state_row_fn *emit, void *context)
{
	struct state state = { .emit = emit, .context = context };

	visit(core, &state);
}

int core_load(struct core *core, const char *row, struct error *err)
{
	struct state state = { .loading = row };

	visit(core, &state);
	if (state.bad_key)
		return error_set(err, "the checkpoint has a bad value for '%s'",
				 state.bad_key);
	return 0;
}

static void visit_learnt(struct core *core, struct state *state)
{
	qerr_learnt_state(&core->keeper.qerr, state);
	state_end(state);
}

void core_save_learnt(const struct core *core, state_row_fn *emit,
		      void *context)
{
	struct state state = { .emit = emit, .context = context };

	/* Saving changes nothing. */
	visit_learnt((struct core *)core, &state);
}

int core_load_learnt(struct core *core, const char *row, struct error *err)
{
	struct state state = { .loading = row };

	visit_learnt(core, &state);
	return state.bad_key ?
		       error_set(err, "'%s' has a bad value", state.bad_key) :
		       0;
}

int64_t core_learnt_decisions(const struct core *core)
{
	return core->keeper.qerr.decisions;
}

int64_t core_wanted(const struct core *core)
{
	return core_can_save(core) ? ledger_wanted(&core->tagger.ledger) : 0;
}

struct core_label core_label(const struct core *core)
{
	const struct timekeeper *keeper = &core->keeper;

	return (struct core_label){ &keeper->evidence, keeper->count.verdict,
				    keeper->count.decisions,
				    core->tagger.ledger.recall_seq };
}

bool core_can_save(const struct core *core)
{
	return !core->tagger.waiting.count && !core->tagger.on_hold.count;
}

size_t core_held_count(const struct core *core)
{
	return core->tagger.ledger.held.count;
}

const struct shotclock_record *core_held(const struct core *core, size_t i)
{
	return queue_at(&core->tagger.ledger.held, i);
}

void core_hold(struct core *core, const struct shotclock_record *record)
{
	ledger_hold(&core->tagger.ledger, record);
}

void core_take_over(struct core *core, const struct handover *handover)
{
	struct tagger *tagger = &core->tagger;

	core->sink.now = handover->now;
	core->started = true;
	core->checks.started = core->clock_checked = handover->now;
	core->alarms.count = 0;
	core->witness.count = core->witness.event_count = 0;
	core->gps.down = false;
	fine_take_over(&core->fine);
	tagger->instance = handover->instance;
	tagger->next_seq = handover->next_seq;
	tagger->ledger.next_position = handover->next_position;
	tagger->jumped = handover->jumped;
	ledger_take_over(&tagger->ledger, handover->next_seq);
	tagger->wait_until = raw_add(handover->now, CONFIRM_NS);
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		const struct shotclock_record *last = &handover->last[i];
		struct shot_input *input = &tagger->inputs[i];
		bool clear = last->flags & SHOTCLOCK_FLAG_CLEAR;

		input->number = handover->last_edge[i];
		input->unreported = 0;
		input->seen[clear] = last->seq;
		input->seen[!clear] = false;
		input->last[clear].ns = last->raw_ns;
		if (last->seq > tagger->ledger.last.seq)
			tagger->ledger.last = *last;
	}
}
