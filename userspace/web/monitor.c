// SPDX-License-Identifier: MIT
#include "web/monitor.h"

#include <stdlib.h>
#include <string.h>

#include "control/client.h"
#include "journal/file.h"
#include "os/clocks.h"
#include "os/thread.h"
#include "survey/line.h"
#include "util/json.h"

#define ANSWER_NS (3 * NS_PER_S)
/* A status that is older than this is not shown as the present one. */
#define STALE_S 5
#define JOURNAL_EVERY_S 5

struct monitor {
	pthread_t thread;
	pthread_mutex_t lock;
	pthread_cond_t wake;
	bool stopping, fixed;
	struct outlook outlook;
};

double monotonic_s(void)
{
	return clock_ns(CLOCK_MONOTONIC) / 1e9;
}

static void remember(struct queue *history, const json_t *status)
{
	bool on_spare = json_is_true(json_at(status, "failover.on_spare"));
	struct past_second now = {
		.at_s = monotonic_s(),
		.error_s = json_number_at(status, "error_ns") / 1e9,
		.offset_s = json_number_at(status, "pulse.offset_ns") / 1e9,
		.satellites = json_number_at(status,
					     on_spare ? "receiver2.satellites" :
							"receiver.satellites"),
		.spare_late_s =
			json_number_at(status, "failover.offset_ns") / 1e9,
	};
	const char *state = json_text_at(status, "state");

	/* The last pulse stays in the status when no more come. */
	if (!state || strcmp(state, "locked") != 0)
		now.offset_s = NAN;
	queue_push(history, &now);
	while (((struct past_second *)queue_at(history, 0))->at_s <
	       now.at_s - HISTORY_S)
		queue_pop(history);
}

static void ask_daemon(struct monitor *monitor)
{
	struct outlook *outlook = &monitor->outlook;
	struct error err = { "" };
	json_t *status = control_ask(json_pack("{ss}", "command", "status"),
				     ANSWER_NS, &err);
	const char *path = json_text_at(status, "journal.path");

	pthread_mutex_lock(&monitor->lock);
	json_decref(outlook->status);
	outlook->status = status;
	outlook->trouble = err;
	if (status)
		outlook->heard_s = monotonic_s();
	if (path && !monitor->fixed) {
		free(outlook->journal);
		outlook->journal = xstrdup(path);
	}
	remember(&outlook->history, status);
	pthread_mutex_unlock(&monitor->lock);
}

static int read_shots(sqlite3 *db, struct queue *shots, struct error *err)
{
	sqlite3_stmt *row;

	if (sqlite3_prepare_v2(
		    db,
		    "SELECT input, tai_ns, utc_ns FROM shots WHERE seq >"
		    " (SELECT max(seq) FROM records) - ? AND NOT flags & ?"
		    " AND utc_ns > 0 ORDER BY seq",
		    -1, &row, NULL))
		return journal_error(db, err);
	sqlite3_bind_int(row, 1, RECENT_SHOTS);
	sqlite3_bind_int(row, 2, SHOTCLOCK_FLAG_CLEAR);
	while (sqlite3_step(row) == SQLITE_ROW)
		queue_push(shots, &(struct recent_shot){
					  sqlite3_column_int(row, 0) &
						  (SHOTCLOCK_SHOT_INPUTS - 1),
					  sqlite3_column_int64(row, 1) / 1e9,
					  sqlite3_column_int64(row, 2) / 1e9 });
	return sqlite3_finalize(row) ? journal_error(db, err) : 0;
}

/* It is not kept open, or it could not be closed at the end of a cruise. */
static void read_journal(struct monitor *monitor)
{
	struct outlook *outlook = &monitor->outlook;
	struct queue shots = QUEUE_OF(struct recent_shot);
	struct survey_line *lines = NULL;
	struct error err = { "" };
	json_t *names = json_array();
	sqlite3 *db = journal_open(outlook->journal, &err);
	size_t count = 0;

	if (db && !read_shots(db, &shots, &err) &&
	    !lines_read(db, &lines, &count, &err))
		for (size_t i = 0; i < count; i++)
			json_array_append_new(names, json_text(lines[i].name));
	sqlite3_close(db);
	free(lines);

	pthread_mutex_lock(&monitor->lock);
	outlook->journal_trouble = err;
	json_decref(outlook->lines);
	outlook->lines = names;
	queue_clear(&outlook->shots);
	outlook->shots = shots;
	pthread_mutex_unlock(&monitor->lock);
}

static void *follow_daemon(void *context)
{
	struct monitor *monitor = context;
	int64_t next_ns = clock_ns(CLOCK_MONOTONIC);
	bool stopping = false;

	for (unsigned int turn = 0; !stopping; turn++) {
		ask_daemon(monitor);
		if (turn % JOURNAL_EVERY_S == 0)
			read_journal(monitor);
		next_ns = MAX(next_ns + NS_PER_S, clock_ns(CLOCK_MONOTONIC));
		pthread_mutex_lock(&monitor->lock);
		if (!monitor->stopping)
			wait_until(&monitor->wake, &monitor->lock, next_ns);
		stopping = monitor->stopping;
		pthread_mutex_unlock(&monitor->lock);
	}
	return NULL;
}

struct monitor *monitor_start(const char *journal, bool fixed)
{
	struct monitor *monitor = xalloc(sizeof(*monitor));

	monitor->fixed = fixed;
	monitor->outlook = (struct outlook){
		.trouble = { "shotclockd has not answered yet" },
		.heard_s = NAN,
		.history = QUEUE_OF(struct past_second),
		.journal = xstrdup(journal),
		.lines = json_array(),
		.shots = QUEUE_OF(struct recent_shot),
	};
	pthread_mutex_init(&monitor->lock, NULL);
	pthread_cond_init(&monitor->wake, NULL);
	monitor->thread = thread_start("monitor", follow_daemon, monitor);
	return monitor;
}

void monitor_stop(struct monitor *monitor)
{
	struct outlook *outlook = &monitor->outlook;

	pthread_mutex_lock(&monitor->lock);
	monitor->stopping = true;
	pthread_cond_signal(&monitor->wake);
	pthread_mutex_unlock(&monitor->lock);
	pthread_join(monitor->thread, NULL);
	json_decref(outlook->status);
	json_decref(outlook->lines);
	queue_clear(&outlook->history);
	queue_clear(&outlook->shots);
	free(outlook->journal);
	free(monitor);
}

const struct outlook *monitor_lock(struct monitor *monitor)
{
	struct outlook *outlook = &monitor->outlook;

	pthread_mutex_lock(&monitor->lock);
	if (outlook->status && monotonic_s() - outlook->heard_s > STALE_S) {
		json_decref(outlook->status);
		outlook->status = NULL;
		error_set(&outlook->trouble,
			  "no status for %d s; is the journal's disk hanging?",
			  STALE_S);
	}
	return outlook;
}

void monitor_unlock(struct monitor *monitor)
{
	pthread_mutex_unlock(&monitor->lock);
}
