// SPDX-License-Identifier: MIT
#include <string.h>

#include "core/parts.h"

/* No receiver pauses for so long within a burst. */
#define IDLE_NS (200 * NS_PER_MS)

static bool arrival_of(struct ear *ear, const struct report *report,
		       struct arrival *arrival)
{
	int64_t window_ns =
		decoder_protocol(ear->link.decoder)->window_start_ns;

	if (!link_arrival(&ear->link, report, arrival))
		return false;
	arrival->own.ns -= window_ns;
	arrival->burst.ns -= window_ns;
	return true;
}

static void take_time(struct ear *ear, const struct report *report)
{
	struct arrival arrival = { .own = report->time.mark,
				   .burst = report->time.mark };
	bool placed = report->time.has_mark ||
		      arrival_of(ear, report, &arrival);

	ear->last_time = report->time;
	if (ear->core->priming)
		return;
	if (placed)
		timekeeper_time(ear->receiver, &report->time, &arrival,
				decoder_protocol(ear->link.decoder)->name,
				ear->checks.health.model);
	checks_time_report(&ear->checks, &report->time);
}

static void take_position(struct ear *ear, const struct report *report)
{
	struct output output = {
		.kind = OUTPUT_POSITION,
		.position = { ear->last_time.utc, report->position },
	};

	if (!ear->last_time.valid ||
	    !timekeeper_resolve(ear->receiver, &output.position.utc))
		return;
	output.position.utc.ns += ear->last_time.fraction_ns;
	if (ear->last_time.pulse == PULSE_NEXT)
		output.position.utc.ns -= NS_PER_S;
	sink_emit(&ear->core->sink, &output);
}

static void take_mark(struct ear *ear, struct raw_time mark)
{
	struct edge edge = { .input = SHOTCLOCK_INPUT_IRIG, .stamp = mark };

	if (ear->time_code_edge.stamp.ns == mark.ns)
		edge = ear->time_code_edge;
	seconds_edge(ear->receiver, &edge);
}

static void take_event(struct core *core, const struct event_report *event,
		       bool independent)
{
	int channel = core->settings.witness_channel;

	if (channel >= 0 && event->channel != channel)
		return;
	witness_event(&core->witness, event);
	if (independent || !timekeeper_is_on_spare(&core->keeper))
		fine_mark(&core->fine, event, independent);
}

/* Behind a splitter no current flows, which a TM-4 calls only a fault. */
static void take_health(struct ear *ear, const struct health_report *health)
{
	ear->checks.health = *health;
	if (ear->receiver->settings->splitter &&
	    (health->antenna == ANTENNA_OPEN ||
	     health->antenna == ANTENNA_FAULT))
		ear->checks.health.antenna = ANTENNA_UNKNOWN;
}

static void from_receiver(void *context, const struct report *report)
{
	struct ear *ear = context;
	struct core *core = ear->core;
	/* The spare has another antenna, and no event input. */
	bool is_first = ear->receiver->port == PORT_GPS;
	struct arrival arrival;

	if (report->kind == REPORT_EVENT)
		link_event(&ear->link, report);
	if (report->kind == REPORT_TIME)
		take_time(ear, report);
	else if (report->kind == REPORT_HEALTH)
		take_health(ear, &report->health);
	else if (core->priming)
		return;
	else if (report->kind == REPORT_QERR &&
		 arrival_of(ear, report, &arrival) && !arrival.wait)
		seconds_qerr(ear->receiver, &report->qerr, arrival.burst,
			     decoder_protocol(ear->link.decoder)->name);
	else if (report->kind == REPORT_MARK)
		take_mark(ear, report->mark);
	else if (report->kind == REPORT_POSITION && is_first)
		take_position(ear, report);
	else if (report->kind == REPORT_EVENT && is_first &&
		 !core->second_opinion.offset)
		take_event(core, &report->event, false);
}

void ear_witness_report(void *context, const struct report *report)
{
	struct core *core = context;

	if (report->kind == REPORT_EVENT && !core->priming)
		take_event(core, &report->event, true);
}

void ear_init(struct ear *ear, struct core *core, struct alarms *alarms)
{
	ear->core = core;
	ear->receiver = &core->keeper.receivers[ear - core->ears];
	link_init(&ear->link, from_receiver, ear);
	ear->checks = (struct checks){ .alarms = alarms,
				       .keeper = &core->keeper,
				       .receiver = ear->receiver,
				       .tagger = &core->tagger,
				       .link = &ear->link,
				       .health.satellites = -1 };
}

bool ear_has_time_code(const struct ear *ear)
{
	const struct protocol *protocol = decoder_protocol(ear->link.decoder);

	return !protocol->uart.baud && strcmp(protocol->name, "auto") != 0;
}

void ear_time_code(struct ear *ear, const struct edge *edge)
{
	bool clear = edge->flags & SHOTCLOCK_EDGE_CLEAR;

	if (!clear)
		ear->time_code_edge = *edge;
	decoder_edge(ear->link.decoder, edge->stamp, clear);
}

void ear_pulse(struct ear *ear, const struct edge *edge)
{
	if (ear_has_time_code(ear))
		return;
	if (!(edge->flags & SHOTCLOCK_EDGE_CLEAR) &&
	    raw_diff(edge->stamp, ear->link.last_read) > IDLE_NS)
		decoder_idle_pulse(ear->link.decoder);
	seconds_edge(ear->receiver, edge);
}
