// SPDX-License-Identifier: MIT
/* The frame of the report, its summary, and the order of its sections. */
#include "report/report.h"

#include "journal/records.h"
#include "report/cruise.h"
#include "util/version.h"

static const char style[] =
	"body{font:15px/1.45 system-ui,sans-serif;color:#1c2530;background:#fff;"
	"max-width:880px;margin:2em auto;padding:0 1em}\n"
	"h1{overflow-wrap:anywhere}\n"
	"h2{margin-top:1.8em;border-bottom:1px solid #c9d0d8;break-after:avoid}\n"
	"table{border-collapse:collapse;font-size:13px;margin:.6em 0;"
	"font-variant-numeric:tabular-nums}\n"
	"th,td{padding:.25em .6em;text-align:left;vertical-align:top;"
	"border-bottom:1px solid #e3e7eb}\n"
	"th{background:#f1f4f7;vertical-align:bottom}\n"
	".n{text-align:right}td.n,.t,td:first-child{white-space:nowrap}\n"
	"#lines .t,#lines td:first-child{white-space:normal;min-width:6.5em}\n"
	"#lines td:first-child{overflow-wrap:anywhere}\n"
	"#alarms td:last-child{min-width:20em}\n"
	".wide,figure{overflow-x:auto}\n"
	"figure{margin:1.2em 0;break-inside:avoid}\n"
	"figcaption>span{margin-left:1em;font-size:13px;white-space:nowrap}\n"
	"svg{display:block;width:100%;min-width:600px}\n"
	".none,footer{color:#5d6875}footer{margin-top:3em;font-size:13px}\n"
	"@media print{body{margin:0}table{font-size:9px}}\n";

static void write_head(FILE *out, const char *title)
{
	fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n"
	      "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"/>\n"
	      "<title>",
	      out);
	html_text(out, title);
	fprintf(out, "</title>\n<style>\n%s</style></head><body>\n<h1>", style);
	html_text(out, title);
	fputs("</h1>\n", out);
}

static void include_navigation(struct cruise *cruise, int kind, int source)
{
	for (int last = 0; last <= 1; last++) {
		int64_t key = nav_key(kind, source, 0);
		sqlite3_stmt *row = cruise_query(
			cruise,
			"SELECT %s(id) FROM nav WHERE id BETWEEN %" PRId64
			" AND %" PRId64,
			last ? "max" : "min", key, key | NAV_TIME_MASK);

		while (cruise_row(cruise, row))
			period_include(&cruise->period,
				       nav_moment(cruise, sqlite3_column_int64(
								  row, 0)));
	}
}

/* They may be all that shows an outage at the end. */
static void include_alarms(struct cruise *cruise)
{
	sqlite3_stmt *row = cruise_query(
		cruise,
		"SELECT utc_ns FROM alarms WHERE utc_ns BETWEEN 1 AND 7e18");

	while (cruise_row(cruise, row)) {
		struct utc_time utc = { .ns = sqlite3_column_int64(row, 0) };
		struct tai_time tai = tai_from_utc(cruise->leaps, utc);

		period_include(&cruise->period,
			       (struct moment){ tai.ns / 1e9, utc });
	}
}

static void find_period(struct cruise *cruise, const struct tally *shots)
{
	sqlite3_stmt *row = cruise_query(
		cruise, "SELECT min(tai_s), min(utc_s), max(tai_s), max(utc_s)"
			" FROM pulses WHERE " SOUND_PULSES);

	cruise->period = shots->period;
	while (cruise_row(cruise, row))
		for (int i = 0; i <= 2; i += 2)
			period_include(
				&cruise->period,
				(struct moment){ sqlite3_column_int64(row, i),
						 { .ns = sqlite3_column_int64(
								 row, i + 1) *
							 NS_PER_S } });
	include_alarms(cruise);
	for (int kind = 0; kind < NAV_NUMBER; kind++)
		for (int source = 0; source < NAV_SOURCES; source++)
			include_navigation(cruise, kind, source);
}

static void write_summary(struct cruise *cruise, const struct tally *tally,
			  size_t lines)
{
	const int64_t counts[] = { (int64_t)lines,  tally->shots,
				   tally->locked,   tally->holdover,
				   tally->unsynced, tally->suspect,
				   tally->revised,  tally->lost };
	FILE *out = cruise->out;

	fputs("<p>Times are UTC. Each shot counts once, with its last revision.</p>\n",
	      out);
	html_table(out, "period", "From|To|>Length");
	fputs("<tr>", out);
	html_period(out, &cruise->period);
	fputs("</tr>\n", out);
	html_table_end(out);
	html_table(out, "summary",
		   ">Lines|>Shots|>Locked|>In holdover|>With no time|>Suspect|"
		   ">Revised|>Lost|>Worst error bound");
	fputs("<tr>", out);
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		html_number(out, "%" PRId64, counts[i]);
	html_duration(out, tally->worst_error_ns / 1e9 ?: NAN);
	fputs("</tr>\n", out);
	html_table_end(out);
}

static void write_shots(struct cruise *cruise, const char *their_log)
{
	struct shot_selection all = shot_selection_defaults();
	struct shot_log *log =
		shot_log_open(cruise->db, &all, &cruise->trouble);
	struct tally tally = { 0 };
	struct queue spells;

	if (!log)
		return;
	for (size_t i = 0; i < log->count; i++)
		tally_add(&tally, &log->shots[i]);
	find_period(cruise, &tally);
	pulses_read(cruise);
	spells = holdover_find(cruise, log);

	write_summary(cruise, &tally, log->line_count);
	setup_write(cruise, log);
	lines_write(cruise, log);
	if (their_log)
		comparison_write(cruise, log, their_log);
	pulses_write(cruise, log);
	holdover_write(cruise, &spells);
	shot_log_close(log, &cruise->trouble);
}

int report_write(FILE *out, sqlite3 *db, const char *title,
		 const char *their_log, const struct leap_table *leaps,
		 struct error *err)
{
	struct cruise cruise = { .out = out,
				 .db = db,
				 .leaps = leaps,
				 .holdover = QUEUE_OF(struct plot_band) };

	/* Every section sees the same moment, while a daemon writes on. */
	sqlite3_exec(db, "BEGIN", NULL, NULL, NULL);
	write_head(out, title);
	if (journal_is_simulated(db))
		fputs("<p><b>SIMULATED: no shot in this journal was fired.</b></p>\n",
		      out);
	write_shots(&cruise, their_log);
	spare_write(&cruise);
	witness_write(&cruise);
	interruptions_write(&cruise);
	oscillator_write(&cruise);
	alarms_write(&cruise);
	fputs("<footer>Made by shotclock " SHOTCLOCK_VERSION
	      ".</footer>\n</body></html>\n",
	      out);
	sqlite3_exec(db, "COMMIT", NULL, NULL, NULL);
	pulses_free(&cruise.pulses);
	queue_clear(&cruise.holdover);
	return cruise.trouble.text[0] ?
		       error_set(err, "%s", cruise.trouble.text) :
		       0;
}
