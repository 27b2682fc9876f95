/* SPDX-License-Identifier: MIT */
/*
 * The leap table in use: tzdata's, and what the receiver has shown since. It
 * learns from a warning, from the leap second itself in any spelling, and from
 * a UTC offset that is ahead of the table.
 */
#ifndef CORE_LABEL_LEAP_TRACKER_H
#define CORE_LABEL_LEAP_TRACKER_H

#include "core/label/accounts.h"
#include "protocols/base/report.h"
#include "time/leaps.h"

/* A known leap spelled 59,00,00 gives one vote for there being none. */
#define LEAP_VOTES_TO_BELIEVE 2

struct leap_tracker {
	struct leap_table given, table;
	int64_t agreed_s; /* UTC of the last message that fitted; 0 if none */
	int64_t warning, warnings; /* an enum leap_warning, so many in a row */
	int64_t step, step_votes; /* a leap that would explain the messages */
	struct raw_time step_at; /* the pulse of the latest such vote */
	int64_t settled_s; /* a receiver has borne the table out after this
			      midnight */
	int64_t ahead_votes;
	int64_t changed_s; /* when a step of the time last changed the table */
	/* A step after this midnight was a leap or a correction: none can tell.
	 */
	int64_t unsure_s;
};

/* Keeps what was learned, unless the new table says otherwise. */
void leap_tracker_set_table(struct leap_tracker *tracker,
			    const struct leap_table *table);

/* A message that fitted the label. */
void leap_tracker_agreed(struct leap_tracker *tracker, struct utc_time utc);
/*
 * The same, where other sources may yet differ. After a midnight that the table
 * is silent on, they have some seconds to do so before it is believed.
 */
void leap_tracker_seconded(struct leap_tracker *tracker, struct utc_time utc);
/* What that message said of a coming leap second. */
void leap_tracker_warned(struct leap_tracker *tracker, struct utc_time utc,
			 enum leap_warning warning);

/*
 * A message that does not fit. True if a leap second since the last that did
 * would explain it; the table is changed once that is sure. @vote was made from
 * @utc with the table as it stands.
 */
bool leap_tracker_explains(struct leap_tracker *tracker, struct utc_time utc,
			   const struct accounts *accounts, struct vote vote);

/*
 * The receiver has been @lead_s from the label since @began, with the count
 * older than the last chance of a leap. Returns how long that must last to be a
 * leap second that it took late, or took back; 0 if it cannot be one.
 */
int64_t leap_tracker_late_after_s(const struct leap_tracker *tracker,
				  struct utc_time began, int64_t lead_s);
/* It has lasted, until @utc. */
void leap_tracker_take_late(struct leap_tracker *tracker, struct utc_time utc,
			    int64_t lead_s);

/* Before there is a label: the receiver's UTC offset is this far ahead. */
void leap_tracker_catch_up(struct leap_tracker *tracker, struct utc_time utc,
			   int ahead_s);

/* The table vouches for this date. */
bool leap_tracker_covers(const struct leap_tracker *tracker,
			 struct utc_time utc);
/* A June or December has ended since the last message that fitted, or is
 * ending. */
bool leap_tracker_is_crossing(const struct leap_tracker *tracker,
			      struct utc_time utc);
/* A leap second that we know nothing of may bear on this instant. */
bool leap_tracker_doubts(const struct leap_tracker *tracker,
			 struct utc_time utc);
/* As chrony counts: 1 or 2 on a day that ends with a leap, and otherwise 0. */
int leap_tracker_today(const struct leap_tracker *tracker, struct utc_time utc);

void leap_tracker_state(struct leap_tracker *tracker, struct state *state);

#endif
