// SPDX-License-Identifier: MIT
/* The report's section on the second receiver. */
#include "report/cruise.h"
#include "survey/sql.h"

/* The first receiver's alarm comes about when the spare takes over. */
#define ALARM_NEAR_S 10

struct spare_summary {
	int64_t compared;
	double sum_s, least_s, most_s;
	struct series offsets;
	struct queue failovers; /* of struct period */
};

static void read_spare(struct cruise *cruise, struct spare_summary *s)
{
	sqlite3_stmt *row = cruise_query(
		cruise,
		"SELECT id, tai_s, utc_s, in_use, late_ns / 1e9 FROM spare"
		" JOIN pulses USING (id) WHERE " SOUND_PULSES " ORDER BY id");
	int64_t last_in_use = 0;

	while (cruise_row(cruise, row)) {
		int64_t id = sqlite3_column_int64(row, 0);
		double late_s = sqlite3_column_double(row, 4);
		struct moment now = {
			sqlite3_column_int64(row, 1),
			{ .ns = sqlite3_column_int64(row, 2) * NS_PER_S },
		};

		if (sqlite3_column_int(row, 3)) {
			if (!s->failovers.count || id - 1 != last_in_use)
				queue_push(&s->failovers,
					   &(struct period){ 0 });
			period_include(queue_at(&s->failovers,
						s->failovers.count - 1),
				       now);
			last_in_use = id;
		}
		if (sqlite3_column_type(row, 4) == SQLITE_NULL)
			continue;
		s->compared++;
		s->sum_s += late_s;
		s->least_s = fmin(s->least_s, late_s);
		s->most_s = fmax(s->most_s, late_s);
		series_add(&s->offsets, utc_seconds(now.utc), late_s);
	}
}

static void write_cause(struct cruise *cruise, const struct period *period)
{
	sqlite3_stmt *row = cruise_query(
		cruise,
		"SELECT ifnull(group_concat(name, ', '), '') FROM (SELECT DISTINCT"
		" name FROM alarms WHERE active AND name != 'on-spare'"
		" AND abs(utc_ns / 1e9 - %.0f) <= %d ORDER BY name)",
		utc_seconds(period->from.utc), ALARM_NEAR_S);

	while (cruise_row(cruise, row))
		html_cell(cruise->out,
			  (const char *)sqlite3_column_text(row, 0));
}

static void write_failovers(struct cruise *cruise, struct queue *failovers)
{
	size_t shown = periods_longest(failovers);
	FILE *out = cruise->out;

	if (!shown) {
		fputs("<p>The first receiver was in use throughout.</p>\n",
		      out);
		return;
	}
	fputs("<p>The second receiver kept the time in these periods.</p>\n",
	      out);
	html_table(out, "failovers", "From|To|>Length|Alarms as it began");
	for (size_t i = 0; i < shown; i++) {
		fputs("<tr>", out);
		html_period(out, queue_at(failovers, i));
		write_cause(cruise, queue_at(failovers, i));
		fputs("</tr>\n", out);
	}
	html_table_end(out);
	cruise_cut_short(cruise, "longest", failovers->count);
}

static void write_offset(struct cruise *cruise, const struct spare_summary *s)
{
	struct plot plot = cruise_plot(cruise, "pulses-apart",
				       "The second pulse less the first",
				       "The two pulses were never compared.");
	FILE *out = cruise->out;

	html_table(out, "spare",
		   ">Pulses compared|>Mean offset|>Least|>Greatest");
	fputs("<tr>", out);
	html_number(out, "%" PRId64, s->compared);
	html_duration(out, s->compared ? s->sum_s / s->compared : NAN);
	html_duration(out, s->least_s);
	html_duration(out, s->most_s);
	fputs("</tr>\n", out);
	html_table_end(out);
	plot.series[0] = &s->offsets;
	plot_write(out, &plot);
}

void spare_write(struct cruise *cruise)
{
	struct spare_summary s = {
		.least_s = NAN,
		.most_s = NAN,
		.offsets = SERIES(NULL, PLOT_BLUE, .bin = cruise_bin_s(cruise)),
		.failovers = QUEUE_OF(struct period),
	};

	if (sql_has(cruise->db, "spare"))
		read_spare(cruise, &s);
	if (!s.compared && !s.failovers.count)
		return;
	fputs("<h2>Second receiver</h2>\n", cruise->out);
	write_offset(cruise, &s);
	write_failovers(cruise, &s.failovers);
	series_clear(&s.offsets);
	queue_clear(&s.failovers);
}
