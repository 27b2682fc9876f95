// SPDX-License-Identifier: MIT
#include "core/label/leap_tracker.h"

#include <stdlib.h>

#define WARNINGS_TO_BELIEVE 3
#define LEARNED_MAX 8
#define SEEN_HAPPEN_S 60
#define HEARD_OUT_S 10
/* Some receivers take a leap second only with their next almanac, or two. */
#define TAKEN_LATE_S 1800

static int64_t whole(struct utc_time utc)
{
	return floor_div(utc.ns, NS_PER_S);
}

static int64_t next_midnight(struct utc_time utc)
{
	return (floor_div(whole(utc), S_PER_DAY) + 1) * S_PER_DAY;
}

bool leap_tracker_covers(const struct leap_tracker *tracker,
			 struct utc_time utc)
{
	return leaps_last_chance(whole(utc)) < tracker->given.expires_s;
}

/* Only what was learned can be unlearned. */
static bool set_step(const struct leap_tracker *tracker,
		     struct leap_table *table, int64_t midnight_s, int step)
{
	return !leaps_step_at(&tracker->given, midnight_s) &&
	       leaps_step_at(table, midnight_s) != step &&
	       table->count < tracker->given.count + LEARNED_MAX &&
	       leaps_set_step(table, midnight_s, step);
}

void leap_tracker_set_table(struct leap_tracker *tracker,
			    const struct leap_table *table)
{
	struct leap_table old = tracker->table;
	int first_learned = tracker->given.count;

	tracker->given = *table;
	tracker->table = *table;
	for (int i = first_learned; i < old.count; i++) {
		int64_t start_s = old.leaps[i].start_s;

		if (start_s >= table->expires_s)
			set_step(tracker, &tracker->table, start_s,
				 leaps_step_at(&old, start_s));
	}
}

void leap_tracker_agreed(struct leap_tracker *tracker, struct utc_time utc)
{
	int64_t midnight_s = next_midnight(utc);

	/* What was learned of the future came with a false date. */
	while (tracker->table.count > tracker->given.count &&
	       tracker->table.leaps[tracker->table.count - 1].start_s >
		       midnight_s)
		tracker->table.count--;
	tracker->agreed_s = whole(utc);
	tracker->step_votes = 0;
}

void leap_tracker_seconded(struct leap_tracker *tracker, struct utc_time utc)
{
	int64_t midnight_s = leaps_last_chance(whole(utc));

	if (leap_tracker_covers(tracker, utc) ||
	    whole(utc) >= midnight_s + HEARD_OUT_S || !tracker->agreed_s ||
	    tracker->agreed_s > midnight_s)
		leap_tracker_agreed(tracker, utc);
	else if (whole(utc) > midnight_s)
		tracker->settled_s = midnight_s;
}

void leap_tracker_warned(struct leap_tracker *tracker, struct utc_time utc,
			 enum leap_warning warning)
{
	int64_t midnight_s = next_midnight(utc);

	tracker->warnings =
		warning == tracker->warning ? tracker->warnings + 1 : 1;
	tracker->warning = warning;
	/* A warning stands for months, and carries no date. */
	if (warning == LEAP_UNKNOWN ||
	    tracker->warnings < WARNINGS_TO_BELIEVE ||
	    midnight_s < tracker->given.expires_s || utc.leap ||
	    leaps_last_chance(midnight_s) != midnight_s)
		return;
	set_step(tracker, &tracker->table, midnight_s,
		 (warning == LEAP_INSERT) - (warning == LEAP_DELETE));
}

/*
 * The last chance of a leap, counted from 23:59:59 (which a deleted one takes
 * away). It stays open until 00:00:01 has been borne out, since 00:00:00 may be
 * sent twice.
 */
static bool open_chance(const struct leap_tracker *tracker, struct utc_time utc,
			int64_t *midnight_s)
{
	*midnight_s = leaps_last_chance(whole(utc) + 1);
	return tracker->agreed_s && tracker->agreed_s <= *midnight_s;
}

bool leap_tracker_is_crossing(const struct leap_tracker *tracker,
			      struct utc_time utc)
{
	int64_t midnight_s;

	return open_chance(tracker, utc, &midnight_s) ||
	       whole(utc) <= midnight_s + 1;
}

bool leap_tracker_explains(struct leap_tracker *tracker, struct utc_time utc,
			   const struct accounts *accounts, struct vote vote)
{
	int64_t lead_s =
		vote.lead_s - tai_from_utc(&tracker->table, utc).ns / NS_PER_S;
	int64_t midnight_s;

	if (!open_chance(tracker, utc, &midnight_s) ||
	    tracker->settled_s == midnight_s ||
	    (midnight_s < tracker->given.expires_s &&
	     whole(utc) - tracker->agreed_s > SEEN_HAPPEN_S))
		return false;
	for (int step = utc.leap ? 1 : -1; step <= 1; step++) {
		struct leap_table table = tracker->table;

		if (!set_step(tracker, &table, midnight_s, step))
			continue;
		vote.lead_s = tai_from_utc(&table, utc).ns / NS_PER_S + lead_s;
		if (!accounts_fits_label(accounts, &vote))
			continue;
		/* Two receivers that misspell one second give one vote. */
		if (step != tracker->step || !tracker->step_votes)
			tracker->step_votes = 1;
		else if (raw_diff(vote.pulse, tracker->step_at) > NS_PER_S / 2)
			tracker->step_votes++;
		tracker->step = step;
		tracker->step_at = vote.pulse;
		if (tracker->step_votes >= LEAP_VOTES_TO_BELIEVE) {
			tracker->table = table;
			tracker->changed_s = whole(utc);
		}
		return true;
	}
	return false;
}

int64_t leap_tracker_late_after_s(const struct leap_tracker *tracker,
				  struct utc_time began, int64_t lead_s)
{
	int64_t midnight_s = leaps_last_chance(whole(began));
	int64_t step = leaps_step_at(&tracker->table, midnight_s) - lead_s;

	if (llabs(lead_s) != 1 || llabs(step) > 1 ||
	    leap_tracker_covers(tracker, began))
		return 0;
	if (whole(began) - midnight_s < TAKEN_LATE_S)
		return EVIDENCE_TO_WIN_S;
	if (tracker->changed_s < midnight_s ||
	    whole(began) - midnight_s > S_PER_DAY)
		return 0;
	return MAX(EVIDENCE_TO_WIN_S,
		   MIN(2 * (whole(began) - tracker->changed_s),
		       EVIDENCE_CAP_S));
}

void leap_tracker_take_late(struct leap_tracker *tracker, struct utc_time utc,
			    int64_t lead_s)
{
	int64_t midnight_s = leaps_last_chance(whole(utc));

	set_step(tracker, &tracker->table, midnight_s,
		 leaps_step_at(&tracker->table, midnight_s) - (int)lead_s);
	tracker->changed_s = whole(utc);
}

void leap_tracker_catch_up(struct leap_tracker *tracker, struct utc_time utc,
			   int ahead_s)
{
	int64_t chances[LEARNED_MAX], midnight_s = whole(utc) + 1;

	if (ahead_s <= 0 || ahead_s > LEARNED_MAX) {
		tracker->ahead_votes = 0;
		return;
	}
	if (++tracker->ahead_votes < LEAP_VOTES_TO_BELIEVE)
		return;
	/* When they happened is not known, and matters to no shot to come. */
	for (int i = 0; i < ahead_s; i++)
		chances[i] = midnight_s = leaps_last_chance(midnight_s - 1);
	while (midnight_s >= tracker->given.expires_s && ahead_s--)
		set_step(tracker, &tracker->table, chances[ahead_s], 1);
}

bool leap_tracker_doubts(const struct leap_tracker *tracker,
			 struct utc_time utc)
{
	int64_t midnight_s;
	bool told;

	if (whole(utc) < tracker->unsure_s &&
	    tracker->unsure_s >= tracker->given.expires_s)
		return true;
	if (!open_chance(tracker, utc, &midnight_s))
		return false;
	/* Most warnings have no sign, and may stand for a deleted second. */
	told = tracker->warning != LEAP_UNKNOWN &&
	       tracker->warning != LEAP_INSERT &&
	       tracker->warnings >= WARNINGS_TO_BELIEVE &&
	       tracker->agreed_s >= midnight_s - S_PER_DAY;
	if (leaps_step_at(&tracker->given, midnight_s))
		return false;
	return tracker->step_votes ||
	       (midnight_s >= tracker->given.expires_s && !told);
}

int leap_tracker_today(const struct leap_tracker *tracker, struct utc_time utc)
{
	int step = leaps_step_at(&tracker->table, next_midnight(utc));

	return step < 0 ? 2 : step;
}

void leap_tracker_state(struct leap_tracker *tracker, struct state *state)
{
	state_group(state, "leap", -1);
	state_seconds(state, "agreed", &tracker->agreed_s);
	state_int(state, "warning", &tracker->warning, LEAP_UNKNOWN,
		  LEAP_DELETE);
	state_count(state, "warnings", &tracker->warnings);
	state_int(state, "step", &tracker->step, -1, 1);
	state_count(state, "votes", &tracker->step_votes);
	state_raw(state, "step_at", &tracker->step_at);
	state_seconds(state, "settled", &tracker->settled_s);
	state_count(state, "ahead", &tracker->ahead_votes);
	state_seconds(state, "changed", &tracker->changed_s);
	state_seconds(state, "unsure", &tracker->unsure_s);

	for (int i = 0; i < LEARNED_MAX; i++) {
		int at = tracker->given.count + i;
		int64_t start_s = 0, step = 0;

		if (!state->loading) {
			if (at >= tracker->table.count)
				break;
			start_s = tracker->table.leaps[at].start_s;
			step = leaps_step_at(&tracker->table, start_s);
		}
		state_group(state, "learned", i);
		state_seconds(state, "start", &start_s);
		state_int(state, "step", &step, -1, 1);
		if (state->selected)
			set_step(tracker, &tracker->table, start_s, step);
	}
}
