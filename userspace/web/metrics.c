// SPDX-License-Identifier: MIT
/* Documentation/report.md lists the names, which are stable. */
#include "web/metrics.h"

#include <math.h>
#include <string.h>

#include "util/json.h"
#include "web/monitor.h"

/* A name that ends in _total is a counter. What is unknown is left out. */
struct metric {
	const char *name, *path;
	double divisor;
	const char *help;
};

/* clang-format off */
static const struct metric plain[] = {
	{ "suspect", "suspect", 1, "1 if the whole second is in doubt." },
	{ "error_bound_seconds", "error_ns", 1e9,
	  "Bound on the clock's error; a shot's adds that of its own stamp." },
	{ "rate_ratio", "rate_ppb", 1e9,
	  "How much faster true time runs than the board's oscillator." },
	{ "system_offset_seconds", "pulse.offset_ns", 1e9,
	  "True less system time, at the last pulse." },
	{ "interrupt_latency_seconds", "capture.latency_ns", 1e9,
	  "The measured lateness of an interrupt's stamp." },
	{ "pulses_total", "pulse.count", 1, "Pulses counted." },
	{ "stray_pulses_total", "pulse.strays", 1,
	  "Edges on the pulse input that were no pulse." },
	{ "pulse_age_seconds", "pulse.age_s", 1, "Time since the last pulse." },
	{ "pulse_residual_seconds", "pulse.residual_ns", 1e9,
	  "How late the last pulse was against the clock model." },
	{ "receiver_valid", "receiver.valid", 1,
	  "1 if the receiver vouches for its time." },
	{ "receiver_satellites", "receiver.satellites", 1,
	  "Satellites in use." },
	{ "receiver_temperature_celsius", "receiver.temperature_c", 1,
	  "The receiver's temperature." },
	{ "receiver_messages_total", "receiver.messages", 1,
	  "Messages decoded." },
	{ "receiver_corrupt_messages_total", "receiver.corrupt", 1,
	  "Messages that failed their checks." },
	{ "receiver2_valid", "receiver2.valid", 1,
	  "1 if the second receiver vouches for its time." },
	{ "receiver2_satellites", "receiver2.satellites", 1,
	  "Satellites that it uses." },
	{ "receiver2_temperature_celsius", "receiver2.temperature_c", 1,
	  "Its temperature." },
	{ "receiver2_messages_total", "receiver2.messages", 1,
	  "Its messages that were decoded." },
	{ "receiver2_corrupt_messages_total", "receiver2.corrupt", 1,
	  "Its messages that failed their checks." },
	{ "spare_in_use", "failover.on_spare", 1,
	  "1 if the second receiver keeps the time." },
	{ "spare_ready", "failover.ready", 1, "1 if its pulse could." },
	{ "spare_switches_total", "failover.switches", 1,
	  "Changes to the second receiver, and back." },
	{ "spare_offset_seconds", "failover.offset_ns", 1e9,
	  "How much later the second receiver's pulse is than the first's." },
	{ "shot_age_seconds", "shots.age_s", 1, "Time since the last shot." },
	{ "revisions_total", "shots.revisions", 1, "Revisions published." },
	{ "chrony_accepting", "chrony.accepting", 1,
	  "1 if chronyd takes samples." },
	{ "chrony_samples_total", "chrony.sent", 1, "Samples sent to chronyd." },
	{ "journal_writing", "journal.writing", 1,
	  "1 if the journal can be written." },
	{ "journal_waiting_rows", "journal.waiting", 1,
	  "Rows that wait to be written." },
	{ "journal_dropped_rows_total", "journal.dropped", 1,
	  "Rows that could wait no longer." },
	{ "witness_matched_total", "witness.matched", 1,
	  "Shots that the witness saw too." },
	{ "witness_missed_total", "witness.missed", 1,
	  "Shots that the witness did not see." },
	{ "witness_extra_total", "witness.extra", 1,
	  "Shots that only the witness saw." },
	{ "witness_difference_seconds", "witness.difference_ns", 1e9,
	  "Our time less the witness's, for the last shot that both saw." },
};

static const struct metric by_input[] = {
	{ "shots_total", "shots", 1, "Shots tagged." },
	{ "guarded_edges_total", "guarded", 1,
	  "Edges that fell in the guard time." },
	{ "lost_edges_total", "lost", 1, "Edges lost from a full ring." },
};

static const struct metric by_referee[] = {
	{ "referee_votes", "votes", 1, "1 if it has a vote on the second." },
	{ "referee_lead_seconds", "lead_s", 1,
	  "Whole seconds by which its time is ahead of ours." },
	{ "referee_age_seconds", "age_s", 1, "Time since it last gave one." },
};
/* clang-format on */

static void head(FILE *out, const char *name, const char *help)
{
	fprintf(out, "# HELP shotclock_%s %s\n# TYPE shotclock_%s %s\n", name,
		help, name, strstr(name, "_total") ? "counter" : "gauge");
}

/* @label may be NULL. */
static void sample(FILE *out, const char *name, const char *label,
		   const char *text, double value)
{
	fprintf(out, "shotclock_%s", name);
	if (label) {
		fprintf(out, "{%s=\"", label);
		for (const char *p = text ?: ""; *p; p++) {
			if (strchr("\\\"\n", *p))
				fputc('\\', out);
			fputc(*p == '\n' ? 'n' : *p, out);
		}
		fputs("\"}", out);
	}
	fprintf(out, " %.15g\n", value);
}

static const char *text_at(const json_t *object, const char *path)
{
	return json_text_at(object, path) ?: "";
}

static void write_states(FILE *out, const json_t *status)
{
	static const char *const states[] = { "locked", "holdover",
					      "unsynced" };

	head(out, "info", "The daemon's version.");
	sample(out, "info", "version", text_at(status, "version"), 1);
	head(out, "state", "1 for the state that the clock is in.");
	for (size_t i = 0; i < ARRAY_SIZE(states); i++)
		sample(out, "state", "state", states[i],
		       !strcmp(text_at(status, "state"), states[i]));
}

static void write_alarms(FILE *out, const json_t *alarms)
{
	size_t i, warnings = 0;
	const json_t *alarm;

	head(out, "alarm", "1 for each alarm or warning that is raised.");
	json_array_foreach(alarms, i, alarm) {
		sample(out, "alarm", "name", text_at(alarm, "name"), 1);
		warnings += json_is_true(json_at(alarm, "warning"));
	}
	head(out, "alarms", "How many are raised.");
	sample(out, "alarms", "kind", "alarm",
	       json_array_size(alarms) - warnings);
	sample(out, "alarms", "kind", "warning", warnings);
}

static void write_each(FILE *out, const struct metric *metric,
		       const char *label, const json_t *items)
{
	const json_t *item;
	size_t i;

	head(out, metric->name, metric->help);
	json_array_foreach(items, i, item) {
		double value = json_number_at(item, metric->path);

		if (!isnan(value))
			sample(out, metric->name, label, text_at(item, "name"),
			       value / metric->divisor);
	}
}

void metrics_write(FILE *out, const json_t *status)
{
	head(out, "up", "1 if shotclockd answers.");
	sample(out, "up", NULL, NULL, !!status);
	if (!status)
		return;
	write_states(out, status);
	write_alarms(out, json_at(status, "alarms"));
	for (const struct metric *m = plain; m < plain + ARRAY_SIZE(plain);
	     m++) {
		double value = json_number_at(status, m->path);

		if (isnan(value))
			continue;
		head(out, m->name, m->help);
		sample(out, m->name, NULL, NULL, value / m->divisor);
	}
	for (size_t i = 0; i < ARRAY_SIZE(by_input); i++)
		write_each(out, &by_input[i], "input",
			   json_at(status, "capture.inputs"));
	for (size_t i = 0; i < ARRAY_SIZE(by_referee); i++)
		write_each(out, &by_referee[i], "referee",
			   json_at(status, "referees"));
}
