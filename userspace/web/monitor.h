/* SPDX-License-Identifier: MIT */
/*
 * Asks the daemon for its status each second, and looks into the journal. It
 * has a thread of its own, so a daemon or a disk that hangs does not hang the
 * page, and the daemon's load does not depend on the number of viewers.
 */
#ifndef WEB_MONITOR_H
#define WEB_MONITOR_H

#include <jansson.h>

#include "util/queue.h"
#include "util/util.h"

#define HISTORY_S 1800
#define RECENT_SHOTS 300

/* What is unknown is NaN. */
struct past_second {
	double at_s; /* CLOCK_MONOTONIC */
	double error_s, offset_s, satellites;
	double spare_late_s;
};

struct recent_shot {
	int input;
	double tai_s, utc_s;
};

struct outlook {
	json_t *status; /* NULL if the daemon is gone; then: */
	struct error trouble;
	double heard_s; /* CLOCK_MONOTONIC; NaN if it never answered */
	struct queue history; /* of struct past_second */

	char *journal; /* its path */
	struct error journal_trouble; /* empty if it can be read */
	json_t *lines; /* their names */
	struct queue shots; /* of struct recent_shot, oldest first */
};

struct monitor;

/* Unless @fixed, the daemon's own journal takes the place of @journal. */
struct monitor *monitor_start(const char *journal, bool fixed);
void monitor_stop(struct monitor *monitor);

const struct outlook *monitor_lock(struct monitor *monitor);
void monitor_unlock(struct monitor *monitor);

double monotonic_s(void);

#endif
