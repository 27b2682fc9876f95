// SPDX-License-Identifier: MIT
/* The report's tables of each input, and of when it fell silent. */
#include <stdlib.h>

#include "os/wear.h"
#include "report/cruise.h"
#include "survey/nav_history.h"

#define STREAMS_MAX (1 + SHOTCLOCK_SHOT_INPUTS + NAV_SOURCES * NAV_NUMBER)

struct stream {
	char name[32];
	int64_t count;
	struct period period;
	struct queue gaps; /* of struct period */
};

struct streams {
	size_t count;
	struct stream at[STREAMS_MAX];
};

/* It is taken up again by the next call, unless it gets a count. */
static struct stream *next_stream(struct streams *streams, const char *name,
				  const char *kind)
{
	struct stream *stream;

	if (!streams->count || streams->at[streams->count - 1].count)
		streams->count++;
	stream = &streams->at[streams->count - 1];
	stream->gaps = QUEUE_OF(struct period);
	snprintf(stream->name, sizeof(stream->name), "%s%s", name, kind);
	return stream;
}

static void note_gap(struct stream *stream, struct period gap)
{
	/* Stamps are good to a millisecond here, and 10.000 s is not over. */
	if (gap.from.tai_s && period_s(&gap) > INTERRUPTION_S + 0.0005)
		queue_push(&stream->gaps, &gap);
}

static void read_pulses(const struct cruise *cruise, struct stream *stream)
{
	stream->count = cruise->pulses.count;
	stream->period = cruise->pulses.period;
	for (size_t i = 0; i < cruise->pulses.gaps.count; i++)
		note_gap(stream,
			 *(struct period *)queue_at(&cruise->pulses.gaps, i));
}

static void read_input(const struct shot_log *log, int input,
		       struct stream *stream)
{
	struct moment last = { 0 };

	for (size_t i = 0; i < log->count; i++) {
		const struct survey_shot *shot = &log->shots[i];
		struct moment now = shot_moment(shot);

		if (shot->input != input)
			continue;
		if (shot->marks & SHOT_AFTER_GAP || shot->lost)
			note_gap(stream, (struct period){ last, now });
		stream->count++;
		period_include(&stream->period, now);
		last = now;
	}
}

static void read_shots(struct cruise *cruise, struct streams *streams)
{
	struct shot_selection each = shot_selection_defaults();
	struct shot_log *log;

	each.no_lines = true;
	log = shot_log_open(cruise->db, &each, &cruise->trouble);
	for (int input = 0; log && input < SHOTCLOCK_SHOT_INPUTS; input++)
		read_input(log, input,
			   next_stream(streams, input_name(input), ""));
	shot_log_close(log, &cruise->trouble);
}

/* In a live journal, courses may be waiting to be written with the pulses. */
static struct moment written_until(const struct cruise *cruise,
				   enum nav_kind kind)
{
	struct period waiting = { cruise->pulses.period.to, cruise->period.to };

	return kind == NAV_COURSE && period_s(&waiting) * NS_PER_S <=
					     WEAR_WAIT_MAX_NS ?
		       waiting.from :
		       waiting.to;
}

static void read_navigation(struct cruise *cruise, enum nav_kind kind,
			    int source, struct stream *stream)
{
	int64_t series = nav_key(kind, source, 0);
	sqlite3_stmt *row =
		cruise_query(cruise,
			     "SELECT id FROM nav WHERE id BETWEEN %" PRId64
			     " AND %" PRId64 " ORDER BY id",
			     series, series | NAV_TIME_MASK);
	int64_t last = 0, thinned_ms = 0;

	nav_thinned_until(cruise->db, &thinned_ms, &cruise->trouble);
	while (cruise_row(cruise, row)) {
		int64_t key = sqlite3_column_int64(row, 0);

		if (!stream->count++)
			stream->period.from = nav_moment(cruise, key);
		else if (key - last > INTERRUPTION_S * 1000 &&
			 (last & NAV_TIME_MASK) >= thinned_ms)
			note_gap(stream,
				 (struct period){ nav_moment(cruise, last),
						  nav_moment(cruise, key) });
		last = key;
	}
	if (!stream->count)
		return;
	stream->period.to = nav_moment(cruise, last);
	note_gap(stream, (struct period){ stream->period.to,
					  written_until(cruise, kind) });
}

/* Returns how many interruptions there are. */
static size_t write_inputs(FILE *out, const struct streams *streams)
{
	size_t count = 0;

	html_table(out, "inputs",
		   "Input|First|Last|>Readings|>Interruptions|>In all");
	for (size_t i = 0; i < streams->count; i++) {
		const struct stream *stream = &streams->at[i];
		double total_s = 0;

		for (size_t j = 0; j < stream->gaps.count; j++)
			total_s += period_s(queue_at(&stream->gaps, j));
		fputs("<tr>", out);
		html_cell(out, stream->name);
		html_instant(out, stream->period.from.utc);
		html_instant(out, stream->period.to.utc);
		html_number(out, "%" PRId64, stream->count);
		html_number(out, "%zu", stream->gaps.count);
		html_duration(out, total_s ?: NAN);
		fputs("</tr>\n", out);
		count += stream->gaps.count;
	}
	html_table_end(out);
	return count;
}

static void write_gaps(struct cruise *cruise, struct streams *streams)
{
	FILE *out = cruise->out;

	html_table(out, "interruptions", "Input|From|To|>Length");
	for (size_t i = 0; i < streams->count; i++) {
		struct stream *stream = &streams->at[i];
		size_t shown = periods_longest(&stream->gaps);

		for (size_t j = 0; j < shown; j++) {
			fputs("<tr>", out);
			html_cell(out, stream->name);
			html_period(out, queue_at(&stream->gaps, j));
			fputs("</tr>\n", out);
		}
	}
	html_table_end(out);
	for (size_t i = 0; i < streams->count; i++) {
		struct stream *stream = &streams->at[i];
		char *which = xasprintf("longest on %s", stream->name);

		cruise_cut_short(cruise, which, stream->gaps.count);
		queue_clear(&stream->gaps);
		free(which);
	}
}

void interruptions_write(struct cruise *cruise)
{
	static const char *const kinds[NAV_NUMBER] = {
		[NAV_FIX] = " position",
		[NAV_HEADING] = " heading",
		[NAV_COURSE] = " course",
		[NAV_DEPTH] = " depth",
	};
	struct streams streams = { 0 };

	read_pulses(cruise, next_stream(&streams, "pps", ""));
	read_shots(cruise, &streams);
	for (int source = 0; source < NAV_SOURCES; source++)
		for (int kind = 0; kind < NAV_NUMBER; kind++)
			read_navigation(cruise, kind, source,
					next_stream(&streams,
						    nav_source_name(source),
						    kinds[kind]));
	streams.count -= !streams.at[streams.count - 1].count;

	if (!streams.count)
		return;
	fprintf(cruise->out,
		"<h2>Interruptions</h2>\n"
		"<p>Silences of over %d s. On a shot input, only those in which"
		" the rhythm shows shots to be missing, or edges were lost.</p>\n",
		INTERRUPTION_S);
	if (write_inputs(cruise->out, &streams))
		write_gaps(cruise, &streams);
}
