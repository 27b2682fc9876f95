// SPDX-License-Identifier: MIT
/* Tells a step of the time that is a leap second from one that is a rival. */
#include <stdlib.h>

#include "core/label/timekeeper.h"

static void take_leap(struct timekeeper *keeper, struct utc_time utc,
		      int64_t lead_s)
{
	evidence_withdraw(&keeper->evidence, lead_s);
	for (int i = 0; i < SOURCES_OF_LABELS; i++)
		accounts_withdraw(timekeeper_accounts(keeper, i), lead_s);
	count_reconsider(
		keeper,
		count_raw_of(keeper,
			     leaps_last_chance(utc.ns / NS_PER_S + 1) - 3));
}

/* In a doubt, a neighbour that was well heard before midnight explains a step
 * too. */
static bool has_older_neighbour(const struct timekeeper *keeper,
				struct utc_time utc)
{
	struct raw_time midnight = count_raw_of(
		keeper, leaps_last_chance(utc.ns / NS_PER_S + 1) - 3);

	for (int side = -1; side <= 1 && keeper->count.verdict.standing;
	     side += 2) {
		const struct claim *claim =
			evidence_claim(&keeper->evidence, side);

		if (claim && !claim_is_cold(claim) &&
		    claim->first.ns < midnight.ns &&
		    claim_heard_s(claim) / 2 >= EVIDENCE_TO_WIN_S)
			return true;
	}
	return false;
}

/* It has not stepped: it goes on with a time that the others do not give. */
static bool still_dissents(const struct receiver *receiver,
			   const struct vote *vote)
{
	return receiver->accounts.told.lead_s &&
	       evidence_is_shared(&receiver->keeper->evidence) &&
	       accounts_continues(&receiver->accounts, vote);
}

bool leap_step_at_midnight(struct receiver *receiver, struct utc_time utc,
			   struct vote *vote)
{
	struct timekeeper *keeper = receiver->keeper;
	const struct accounts *accounts = &receiver->accounts;
	struct leap_tracker *leaps = &keeper->leaps;
	int64_t moved_s = -tai_from_utc(&leaps->table, utc).ns / NS_PER_S;

	if (!keeper->count.labelled || !vote->prompt ||
	    accounts_is_usual(accounts, vote) ||
	    accounts_may_be_cold(accounts, vote) ||
	    still_dissents(receiver, vote) ||
	    has_older_neighbour(keeper, utc) ||
	    !leap_tracker_explains(leaps, utc, accounts, *vote))
		return true;
	if (leaps->step_votes < LEAP_VOTES_TO_BELIEVE)
		return false;
	moved_s += tai_from_utc(&leaps->table, utc).ns / NS_PER_S;
	vote->tai_s += moved_s;
	vote->lead_s += moved_s;
	if (moved_s)
		take_leap(keeper, utc, -moved_s);
	return true;
}

/* A source that has not stepped since midnight says that there was no leap. */
static bool is_opposed(const struct evidence *evidence,
		       const struct claim *ours, int64_t lead_s,
		       struct raw_time midnight)
{
	int against = evidence_speakers(evidence, 0);

	return against && ours->last.ns > midnight.ns + 2 * NS_PER_S &&
	       evidence_speakers(evidence, lead_s) <= against;
}

struct raw_time leap_step_taken_late(struct receiver *receiver,
				     struct utc_time utc)
{
	struct timekeeper *keeper = receiver->keeper;
	const struct accounts *accounts = &receiver->accounts;
	const struct claim *ours = evidence_claim(&keeper->evidence, 0);
	int64_t lead_s = accounts->told.lead_s, midnight_s, needed_s;
	int64_t lasted_ns = raw_diff(keeper->sink->now, accounts->told.since);
	struct utc_time began = { utc.ns - lasted_ns, false };
	struct raw_time midnight;
	bool unsure;

	if (llabs(lead_s) != 1 || !ours ||
	    ours->number == keeper->evidence.chosen ||
	    (lead_s > 0 && accounts->cold) || has_older_neighbour(keeper, utc))
		return (struct raw_time){ 0 };
	/* One that took it on time is only a rival while another has not. */
	if (evidence_is_shared(&keeper->evidence))
		began.ns += 3 * NS_PER_S;
	midnight_s = leaps_last_chance(utc.ns / NS_PER_S);
	midnight = count_raw_of(keeper, midnight_s);
	needed_s = leap_tracker_late_after_s(&keeper->leaps, began, lead_s);
	if (!needed_s || keeper->count.began.ns > midnight.ns)
		return (struct raw_time){ 0 };
	if (accounts->vague || lasted_ns < needed_s * NS_PER_S ||
	    is_opposed(&keeper->evidence, ours, lead_s, midnight))
		return raw_add(midnight, -2 * NS_PER_S);
	leap_tracker_take_late(&keeper->leaps, utc, lead_s);
	/* It may be that the label was wrong all along. */
	unsure = (lead_s < 0 && claim_is_cold(ours)) ||
		 (evidence_is_shared(&keeper->evidence) &&
		  !claim_heard_on_s(&keeper->evidence, ours, receiver->port));
	if (keeper->leaps.unsure_s || unsure)
		count_reconsider(keeper, (struct raw_time){ 0 });
	keeper->leaps.unsure_s = unsure ? midnight_s : 0;
	take_leap(keeper, utc, lead_s);
	return (struct raw_time){ 0 };
}

int64_t leap_step_awaited_s(const struct timekeeper *keeper)
{
	struct utc_time utc;
	struct tai_time tai;

	if (!count_now(keeper, &tai))
		return 0;
	utc = utc_from_tai(&keeper->leaps.table, tai);
	return leap_tracker_doubts(&keeper->leaps, utc) ?
		       leaps_last_chance(utc.ns / NS_PER_S + 1) :
		       0;
}

void leap_step_review(struct timekeeper *keeper, int64_t was_s)
{
	int64_t is_s = leap_step_awaited_s(keeper);

	if (was_s != is_s)
		count_reconsider(keeper,
				 count_raw_of(keeper, MAX(was_s, is_s) - 3));
}
