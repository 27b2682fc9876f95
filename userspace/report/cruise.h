/* SPDX-License-Identifier: MIT */
/* What the sections of the report share. */
#ifndef REPORT_CRUISE_H
#define REPORT_CRUISE_H

#include <inttypes.h>

#include "report/html.h"
#include "report/plot.h"
#include "survey/caveats.h"
#include "time/leaps.h"

#define PLOT_WIDTH 880
#define PLOT_HEIGHT 210
/* Of one table, or of one input's part of it. */
#define ROWS_MAX 500
#define INTERRUPTION_S 10

/* For the WHERE of a query: what is outside could not be a pulse. */
#define SOUND_PULSES                                                     \
	"tai_s BETWEEN 1 AND 7e9 AND utc_s BETWEEN 1 AND 7e9 AND raw_ns" \
	" BETWEEN -4e18 AND 4e18"

/* TAI measures a length, and UTC names it. 0 is unknown. */
struct moment {
	double tai_s;
	struct utc_time utc;
};

struct period {
	struct moment from, to;
};

/* Pulses on one run of the capture clock. */
struct pulse_run {
	int64_t first_id, last_id, count, polled;
	struct period period;
};

struct pulse_summary {
	int64_t count;
	struct period period;
	struct queue gaps; /* of struct period; too long to stay locked */
	struct pulse_run longest;
	struct series bound, residual, offset;
};

/* How many shots are of each kind. */
struct tally {
	int64_t shots, locked, holdover, unsynced, suspect, revised;
	int64_t missed, extra, lost;
	int64_t worst_error_ns; /* 0 if none states one */
	struct period period;
};

struct cruise {
	FILE *out;
	sqlite3 *db;
	const struct leap_table *leaps;
	struct error trouble; /* empty while all is well */
	struct period period; /* of everything in the journal */
	struct pulse_summary pulses;
	struct queue holdover; /* of struct plot_band */
};

/* NULL on failure, which the next call takes as having no rows. */
sqlite3_stmt *cruise_query(struct cruise *cruise, const char *format, ...)
	PRINTF_LIKE(2, 3);
/* Frees @query when it returns false. A failure is noted in @cruise. */
bool cruise_row(struct cruise *cruise, sqlite3_stmt *query);

/* A plot against the cruise's time, with holdover shaded. */
struct plot cruise_plot(const struct cruise *cruise, const char *id,
			const char *title, const char *if_empty);
/* For a series of such a plot: about a pixel. */
double cruise_bin_s(const struct cruise *cruise);
/* Says so, if a table shows only ROWS_MAX of @count. */
void cruise_cut_short(const struct cruise *cruise, const char *which,
		      size_t count);

struct moment shot_moment(const struct survey_shot *shot);
/* Of a row of the table nav. */
struct moment nav_moment(const struct cruise *cruise, int64_t key);
void period_include(struct period *period, struct moment moment);
/*
 * Brings the ROWS_MAX longest to the front, in order of time, and returns how
 * many that is. Each item starts with a struct period, and none was popped.
 */
size_t periods_longest(struct queue *periods);
void tally_add(struct tally *tally, const struct survey_shot *shot);

static inline double period_s(const struct period *period)
{
	return period->to.tai_s - period->from.tai_s;
}

static inline double utc_seconds(struct utc_time utc)
{
	return utc.ns / 1e9;
}

/* Three cells: from, to and length. */
void html_period(FILE *out, const struct period *period);

/* "223.1 m astern, 0 m to starboard", to be freed. */
char *offset_text(struct offset offset);

/* The sections. One with nothing to show is left out. */
void setup_write(struct cruise *cruise, const struct shot_log *log);
void caveats_write(FILE *out, const struct caveats *caveats);
void comparison_write(struct cruise *cruise, const struct shot_log *log,
		      const char *path);
void pulses_read(struct cruise *cruise);
void pulses_write(struct cruise *cruise, const struct shot_log *log);
void pulses_free(struct pulse_summary *pulses);
/* Returns a queue for holdover_write(), which frees it. */
struct queue holdover_find(struct cruise *cruise, const struct shot_log *log);
void holdover_write(struct cruise *cruise, struct queue *spells);
void lines_write(struct cruise *cruise, struct shot_log *log);
void spare_write(struct cruise *cruise);
void witness_write(struct cruise *cruise);
void alarms_write(struct cruise *cruise);
void interruptions_write(struct cruise *cruise);
void oscillator_write(struct cruise *cruise);

#endif
