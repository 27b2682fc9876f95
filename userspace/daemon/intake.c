// SPDX-License-Identifier: MIT
/* The way into the core, and the way out. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/daemon.h"
#include "journal/records.h"

/* Less than the smallest step of the system clock that the core looks for. */
#define OFFSET_MOVED_NS (100 * NS_PER_US)
/* An older pulse cannot become a sample. */
#define RECENT_NS (5 * NS_PER_S)

struct raw_time intake_time(struct daemon *daemon, struct raw_time now)
{
	daemon->sink.now.ns = MAX(daemon->sink.now.ns, now.ns);
	return daemon->sink.now;
}

void intake_input(struct daemon *daemon, struct input *input)
{
	input->at = intake_time(daemon, input->at);
	recorder_input(daemon->recorder, input);
	core_input(daemon->core, input);
	checkpoint_follow(&daemon->recovery);
	services_input(input);
}

static void intake_clock(struct daemon *daemon, struct clock_pair pair)
{
	struct input input = { .kind = INPUT_CLOCK,
			       .at = intake_time(daemon, pair.raw) };

	daemon->offset_ns = pair.real_ns - pair.raw.ns;
	input.real_ns = input.at.ns + daemon->offset_ns;
	intake_input(daemon, &input);
}

void intake_edge(struct daemon *daemon, const struct captured *captured)
{
	const struct edge *edge = &captured->edge;
	struct input input = { INPUT_EDGE, edge->stamp, .edge = *edge };

	if (edge->input >= SHOTCLOCK_SHOT_INPUTS &&
	    !(edge->flags & SHOTCLOCK_EDGE_CLEAR) &&
	    raw_diff(daemon->sink.now, edge->stamp) < RECENT_NS)
		intake_clock(daemon, (struct clock_pair){ edge->stamp,
							  captured->real_ns });
	daemon->last_edge[edge->input] = edge->number;
	daemon->pulsed2 |= edge->input == SHOTCLOCK_INPUT_PPS2;
	intake_input(daemon, &input);
}

struct raw_time intake_now(struct daemon *daemon)
{
	int64_t run = daemon->runs;
	struct clock_pair pair = source_now(daemon->source);

	run_drain(daemon);
	/* The device has gone, and its clock with it. */
	if (run != daemon->runs)
		pair = source_now(daemon->source);
	if (llabs(pair.real_ns - pair.raw.ns - daemon->offset_ns) >
	    OFFSET_MOVED_NS)
		intake_clock(daemon, pair);
	return intake_time(daemon, pair.raw);
}

static struct daemon *daemon_of(struct host *host)
{
	return (struct daemon *)host;
}

static struct raw_time read_clock(struct host *host)
{
	return source_now(daemon_of(host)->source).raw;
}

static void take_input(struct host *host, struct input *input)
{
	struct daemon *daemon = daemon_of(host);

	/* The pieces of one read share its stamp. */
	if (!input->at.ns)
		input->at = intake_now(daemon);
	intake_input(daemon, input);
}

void intake_start(struct daemon *daemon)
{
	daemon->sink = (struct sink){ intake_output, daemon, { 0 } };
	daemon->host.now = read_clock;
	daemon->host.take = take_input;
}

static void publish(struct daemon *daemon,
		    const struct shotclock_record *record)
{
	struct module *module = daemon->host.module;

	if (module && module_publish(module, record) && errno != ENODEV)
		alarm_raise(
			&daemon->alarms, "not-published",
			"the module refused shot %llu (%s); it is in the journal",
			record->seq, strerror(errno));
	recovery_note(&daemon->recovery, record);
}

static void log_alarm(const struct alarm *alarm)
{
	if (!alarm->active)
		log_info("cleared %s%s%s", alarm->name,
			 alarm->cause[0] ? ": " : "", alarm->cause);
	else if (alarm->warning)
		log_warning("warning %s: %s", alarm->name, alarm->cause);
	else
		log_error("alarm %s: %s", alarm->name, alarm->cause);
}

void intake_output(void *context, const struct output *output)
{
	struct daemon *daemon = context;
	struct output marked;

	if (output->kind == OUTPUT_RECORD && daemon->simulated) {
		marked = *output;
		marked.record.flags |= SHOTCLOCK_FLAG_SIMULATED;
		output = &marked;
	}
	if (output->kind == OUTPUT_RECORD)
		publish(daemon, &output->record);
	journal_put_output(daemon->host.journal, daemon->core, output);
	if (output->kind == OUTPUT_RECORD)
		stream_server_push(daemon->host.stream, &output->record);
	else if (output->kind == OUTPUT_ALARM)
		log_alarm(&output->alarm);
	services_output(output);
}
