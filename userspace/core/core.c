// SPDX-License-Identifier: MIT
/* Makes the core, and hands each input to the part that it is for. */
#include <stdlib.h>

#include "core/parts.h"

#define CHECK_EVERY_NS (200 * NS_PER_MS)
#define TICKS_MISSED_NS (750 * NS_PER_MS)

static void pass_on(void *context, const struct output *output)
{
	struct core *core = context;

	core->emit(core->context, output);
	if (output->kind == OUTPUT_RECORD)
		witness_shot(&core->witness, &output->record);
	/* A stamper is wired to the first pulse. */
	else if (output->kind == OUTPUT_PULSE && !output->pulse.from_spare)
		fine_pulse(&core->fine, &output->pulse);
}

static void drop(void *context UNUSED, const struct output *output UNUSED)
{
}

void core_configure(struct core *core, const struct core_settings *settings)
{
	static const struct decoder_options plain;

	core->settings = *settings;
	timekeeper_configure(&core->keeper);
	for (int i = 0; i < RECEIVERS; i++)
		link_configure(&core->ears[i].link,
			       settings->receivers[i].protocol,
			       &settings->receivers[i].decoder,
			       settings->receivers[i].baud);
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
	link_init(&core->second_opinion, ear_witness_report, core);
	timekeeper_init(&core->keeper, &core->settings, &core->sink);
	tagger_init(&core->tagger, &core->keeper);
	core->witness.keeper = &core->keeper;
	core->witness.alarms = &core->alarms;
	core->fine.tagger = &core->tagger;
	core->fine.alarms = &core->alarms;
	core->spare_alarms.sink = &core->muted;
	core->muted.emit = drop;
	ear_init(&core->ears[0], core, &core->alarms);
	ear_init(&core->ears[1], core, &core->spare_alarms);
	core_configure(core, settings);
	return core;
}

void core_destroy(struct core *core)
{
	if (!core)
		return;
	for (int i = 0; i < RECEIVERS; i++)
		link_destroy(&core->ears[i].link);
	link_destroy(&core->second_opinion);
	tagger_destroy(&core->tagger);
	free(core);
}

void core_set_leaps(struct core *core, const struct leap_table *table)
{
	timekeeper_set_leaps(&core->keeper, table);
}

/* NULL for the spare, if there is none. */
static struct ear *ear_for(struct core *core, bool spare)
{
	return spare && !core->settings.has_spare ? NULL : &core->ears[spare];
}

static void take_edge(struct core *core, const struct edge *edge)
{
	struct ear *ear = ear_for(core, edge->input == SHOTCLOCK_INPUT_PPS2);

	if (edge->input == SHOTCLOCK_INPUT_IRIG)
		ear_time_code(&core->ears[core->settings.has_spare &&
					  ear_has_time_code(&core->ears[1])],
			      edge);
	else if (core->priming)
		return;
	else if (edge->input < SHOTCLOCK_SHOT_INPUTS)
		tagger_edge(&core->tagger, edge);
	else if (ear)
		ear_pulse(ear, edge);
}

static void take_serial(struct core *core, const struct input *input)
{
	enum port_id port = input->serial.port;
	struct ear *ear = ear_for(core, port == PORT_GPS2);

	if (port <= PORT_GPS2 && ear) {
		link_bytes(&ear->link, input);
	} else if (port == PORT_WITNESS) {
		core->witness.heard = true;
		link_bytes(&core->second_opinion, input);
	} else if (port == PORT_STAMPER && !core->priming) {
		fine_bytes(&core->fine, input->serial.bytes,
			   input->serial.count);
	} else if (port >= PORT_NAV) {
		referee_bytes(&core->keeper, input);
	}
}

static void take_port(struct core *core, const struct input *input)
{
	enum port_id port = input->port.port;
	struct ear *ear = ear_for(core, port == PORT_GPS2);

	if (port <= PORT_GPS2 && ear) {
		link_port(&ear->link, input);
		checks_port(&ear->checks, input);
	} else if (port == PORT_WITNESS) {
		link_port(&core->second_opinion, input);
	} else if (port == PORT_STAMPER) {
		fine_port(&core->fine, input);
	}
}

static void take_temperature(struct core *core, const struct input *input)
{
	if (input->millidegrees < MILLIDEGREES_MIN ||
	    input->millidegrees > MILLIDEGREES_MAX)
		return;
	for (int i = 0; i <= core->settings.has_spare; i++)
		model_temperature(&core->keeper.receivers[i].model, input->at,
				  (double)input->millidegrees / 1000);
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
		take_temperature(core, input);
		break;
	case INPUT_STAMP:
		fine_count(&core->fine, &input->stamp);
		break;
	case INPUT_OPINION:
		referee_opinion(&core->keeper, &input->opinion);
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
	struct checks *first = &core->ears[0].checks;

	for (int i = 0; i <= core->settings.has_spare; i++) {
		checks_pulse(&core->ears[i].checks);
		checks_receiver(&core->ears[i].checks);
		checks_messages(&core->ears[i].checks);
	}
	checks_label(first);
	checks_spare(first, &core->ears[1].checks);
	checks_referees(first);
	checks_shots(first);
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
	core->sink.now = core->muted.now = input->at;
	for (int i = 0; i < RECEIVERS; i++) {
		if (!core->ears[i].checks.started.ns)
			core->ears[i].checks.started = input->at;
		link_inherit_doubts(&core->ears[i].link);
	}
	core->started = true;
	failover_review(&core->keeper);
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
	for (int i = 0; i < RECEIVERS; i++)
		decoder_flush(core->ears[i].link.decoder);
	decoder_flush(core->second_opinion.decoder);
	seconds_settle(&core->keeper, true);
	tagger_review(&core->tagger, true);
	fine_release(&core->fine, true);
	refine(core, true);
	if (core->started)
		check_all(core);
}
