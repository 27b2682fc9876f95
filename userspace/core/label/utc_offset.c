// SPDX-License-Identifier: MIT
/* Holds the UTC offset that a receiver states against the leap table's. */
#include "core/base/numeric.h"
#include "core/label/timekeeper.h"
#include "time/gps.h"

/* More than GPS time will be ahead of UTC for decades. */
#define OFFSET_MAX_S 30
#define AGREEMENTS_TO_BE_WARM 4

static int offset_lag(const struct receiver *receiver,
		      const struct time_report *report, struct utc_time utc)
{
	const struct timekeeper *keeper = receiver->keeper;

	return leaps_tai_minus_utc(&keeper->leaps.table, utc.ns / NS_PER_S) -
	       TAI_MINUS_GPS_S - report->gps_minus_utc_s;
}

bool utc_offset_is_overdue(const struct receiver *receiver)
{
	return seconds_between(receiver->valid_to, receiver->valid_from) >=
	       ACCOUNTS_COLD_S;
}

/* Across a possible leap that the table is silent on, nothing can be mended. */
static bool check_crossing(struct receiver *receiver,
			   const struct time_report *report, int64_t midnight_s,
			   bool was_stale)
{
	struct utc_time eve = { (midnight_s - 2) * NS_PER_S, false };
	int lag_s = offset_lag(receiver, report, eve);

	if (lag_s <= 0 || lag_s > OFFSET_MAX_S ||
	    (!was_stale && receiver->agreements >= AGREEMENTS_TO_BE_WARM) ||
	    (lag_s == 1 && utc_offset_is_overdue(receiver)))
		return true;
	receiver->stale_offset_s = lag_s;
	return false;
}

bool utc_offset_check(struct receiver *receiver,
		      const struct time_report *report, struct utc_time *utc)
{
	struct timekeeper *keeper = receiver->keeper;
	int64_t utc_s = utc->ns / NS_PER_S;
	int64_t midnight_s = leaps_last_chance(utc_s + 1);
	bool was_stale = receiver->stale_offset_s;
	int lag_s;

	receiver->stale_offset_s = 0;
	if (!report->has_utc_offset)
		return true;
	lag_s = offset_lag(receiver, report, *utc);
	if (leap_tracker_is_crossing(&keeper->leaps, *utc)) {
		if (midnight_s >= keeper->leaps.given.expires_s)
			return check_crossing(receiver, report, midnight_s,
					      was_stale);
		/* Around a leap, a good offset may be one from the table's. */
		if (lag_s <= !was_stale || lag_s > OFFSET_MAX_S)
			return true;
		if (utc_s - midnight_s <= lag_s + 1) {
			receiver->stale_offset_s = lag_s;
			return false;
		}
	}
	if (!keeper->model->now.pulses)
		leap_tracker_catch_up(&keeper->leaps, *utc, -lag_s);
	/* An old recording, read with a later not_before, is right as sent. */
	if (lag_s <= 0 || lag_s > OFFSET_MAX_S ||
	    !offset_lag(receiver, report, report->utc))
		return true;
	/* Beyond the table, one second could be a deleted leap second. */
	if (lag_s == 1 && !leap_tracker_covers(&keeper->leaps, *utc)) {
		receiver->stale_offset_s = !utc_offset_is_overdue(receiver);
		return !receiver->stale_offset_s;
	}
	receiver->stale_offset_s = lag_s;
	utc->ns -= lag_s * NS_PER_S;
	return true;
}
