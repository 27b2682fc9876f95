// SPDX-License-Identifier: MIT
#include "print/outputs.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "time/calendar.h"
#include "util/json.h"
#include "util/util.h"

const char *state_name(int state)
{
	return state == SHOTCLOCK_STATE_LOCKED	 ? "locked" :
	       state == SHOTCLOCK_STATE_HOLDOVER ? "holdover" :
						   "unsynced";
}

const char *flag_name(unsigned int flag)
{
	static const char *const names[] = { "leap",	"suspect",  "seq-jump",
					     "clear",	"delayed",  "hardware",
					     "refined", "simulated" };
	size_t bit = ffs(flag) - 1;

	return bit < ARRAY_SIZE(names) ? names[bit] : NULL;
}

const char *stamp_name(const struct edge *edge)
{
	if (edge->flags & EDGE_HARDWARE)
		return "hardware";
	if (edge->flags & SHOTCLOCK_EDGE_POLLED)
		return "polled";
	if (edge->flags & SHOTCLOCK_EDGE_DELAYED)
		return "delayed";
	return edge->flags & SHOTCLOCK_EDGE_CALIBRATION ? "calibration" :
							  "interrupt";
}

static void print_flags(FILE *out, unsigned int flags, const char *quote,
			const char *joint)
{
	for (const char *before = ""; flag_name(flags); flags &= flags - 1) {
		fprintf(out, "%s%s%s%s", before, quote, flag_name(flags),
			quote);
		before = joint;
	}
}

/* By hand, for speed: no field of a record or a sample needs escaping. */
static void print_record_json(FILE *out, const struct shotclock_record *r)
{
	fprintf(out,
		"{\"type\":\"%s\",\"seq\":%llu,\"channel\":\"shot%d\",\"raw\":\"%s\",",
		r->type == SHOTCLOCK_TYPE_SHOT ? "shot" : "revision", r->seq,
		r->input, seconds_text(r->raw_ns).text);
	if (r->state == SHOTCLOCK_STATE_UNSYNCED)
		fputs("\"utc\":null,\"state\":\"unsynced\",\"error_ns\":null,\"tai\":null",
		      out);
	else
		fprintf(out,
			"\"utc\":\"%s\",\"state\":\"%s\",\"error_ns\":%llu,\"tai\":\"%s\"",
			utc_text(record_utc(r)).text, state_name(r->state),
			r->error_ns, seconds_text(r->tai_ns).text);
	fputs(",\"flags\":[", out);
	print_flags(out, r->flags, "\"", ",");
	fprintf(out, "],\"position\":%llu,\"lost\":%u,\"missed\":%u}\n",
		r->position, r->lost, r->missed);
}

void print_record(FILE *out, const struct shotclock_record *record, bool json)
{
	if (json)
		print_record_json(out, record);
	else
		print_record_text(out, record, "");
}

void print_record_text(FILE *out, const struct shotclock_record *record,
		       const char *ending)
{
	if (record->missed)
		fprintf(out, "missed   %u records were no longer held\n",
			record->missed);
	fprintf(out, "%-8s %llu  shot%d  ",
		record->type == SHOTCLOCK_TYPE_SHOT ? "shot" : "revision",
		record->seq, record->input);
	if (record->state == SHOTCLOCK_STATE_UNSYNCED)
		fprintf(out, "no time yet (raw %s)  unsynced",
			seconds_text(record->raw_ns).text);
	else
		fprintf(out, "%s +- %s  %s", utc_text(record_utc(record)).text,
			duration_text(record->error_ns).text,
			state_name(record->state));
	if (flag_name(record->flags))
		fputs("  ", out);
	print_flags(out, record->flags, "", " ");
	if (record->lost)
		fprintf(out, "  (%u lost before it)", record->lost);
	fprintf(out, "%s\n", ending);
}

json_t *record_json(const struct shotclock_record *record)
{
	char text[1024] = "";
	FILE *out = fmemopen(text, sizeof(text) - 1, "w");

	if (out) {
		print_record_json(out, record);
		fclose(out);
	}
	return json_loads(text, 0, NULL) ?: json_null();
}

static void print_sample_json(FILE *out, const struct pulse *pulse)
{
	fprintf(out,
		"{\"type\":\"sample\",\"raw\":\"%s\",\"utc\":\"%s\",\"offset_ns\":%" PRId64
		",\"qerr_ns\":%" PRId64
		",\"leap\":%d,\"stamp\":\"%s\",\"smoothing_ns\":%" PRId64,
		seconds_text(pulse->edge.stamp.ns).text,
		utc_text(pulse->utc).text, pulse->offset_ns, pulse->qerr_ns,
		pulse->leap, stamp_name(&pulse->edge), pulse->smoothing_ns);
	if (pulse->from_spare || pulse->compared)
		fprintf(out, ",\"receiver\":\"%s\"",
			port_name(PORT_GPS + pulse->from_spare));
	if (pulse->compared)
		fprintf(out, ",\"spare_late_ns\":%" PRId64,
			pulse->spare_late_ns);
	fputs("}\n", out);
}

static void print_sample(FILE *out, const struct pulse *pulse, bool json)
{
	if (json)
		print_sample_json(out, pulse);
	else
		fprintf(out,
			"sample   %.19sZ  true less system time %s s%s%s\n",
			utc_text(pulse->utc).text,
			seconds_text(pulse->offset_ns).text,
			pulse->from_spare ? "  from gps2" : "",
			pulse->leap ? "  (leap second today)" : "");
}

static void print_json(FILE *out, json_t *object)
{
	json_dumpf(object, out, JSON_COMPACT);
	fputc('\n', out);
	json_decref(object);
}

static void print_alarm(FILE *out, const struct output *output, bool json)
{
	const struct alarm *alarm = &output->alarm;
	json_t *object;

	if (!json) {
		fprintf(out, "%-8s %s at %s%s%s\n",
			!alarm->active ? "cleared" :
			alarm->warning ? "warning" :
					 "alarm",
			alarm->name, seconds_text(output->at.ns).text,
			alarm->active ? ": " : "", alarm->cause);
		return;
	}
	object = json_pack("{ss ss ss sb sb}", "type", "alarm", "raw",
			   seconds_text(output->at.ns).text, "name",
			   alarm->name, "active", alarm->active, "warning",
			   alarm->warning);
	if (alarm->active)
		json_object_set_new(object, "cause", json_text(alarm->cause));
	print_json(out, object);
}

static void print_sighting(FILE *out, const struct sighting *s, bool json)
{
	struct time_text utc = utc_text(s->utc);

	if (json)
		print_json(out,
			   json_pack("{ss so? ss? so?}", "type", "witness",
				     "seq",
				     s->seq ? json_integer(s->seq) : NULL,
				     "utc", s->witnessed ? utc.text : NULL,
				     "difference_ns",
				     s->seq && s->witnessed ?
					     json_integer(s->difference_ns) :
					     NULL));
	else if (!s->witnessed)
		fprintf(out, "witness  %" PRIu64 "  not seen\n", s->seq);
	else if (!s->seq)
		fprintf(out, "witness  saw a shot at %s that we did not\n",
			utc.text);
	else
		fprintf(out, "witness  %" PRIu64 "  %s  ours less its: %s\n",
			s->seq, utc.text, duration_text(s->difference_ns).text);
}

void print_output(FILE *out, const struct output *output, bool json)
{
	if (output->kind == OUTPUT_RECORD)
		print_record(out, &output->record, json);
	else if (output->kind == OUTPUT_PULSE && output->pulse.is_sample)
		print_sample(out, &output->pulse, json);
	else if (output->kind == OUTPUT_ALARM)
		print_alarm(out, output, json);
	else if (output->kind == OUTPUT_SIGHTING)
		print_sighting(out, &output->sighting, json);
}
