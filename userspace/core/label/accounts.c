// SPDX-License-Identifier: MIT
#include "core/label/accounts.h"

#include "core/base/numeric.h"
#include "util/util.h"

/* Under half a second, so that a step of a whole one cannot pass as drift. */
#define DRIFT_MAX_S 0.45
#define SAME_ARRIVAL_S 0.08
#define UNSEEN_NS (10 * NS_PER_S)
#define EARLY_TO_BELIEVE 3
#define EARLY_APART_NS (300 * NS_PER_S)
#define VOTES_TO_TIME_ARRIVAL 8
/* A receiver that speaks more rarely is credited with no more. */
#define SECONDS_A_VOTE_MAX 5

static double delay_of(const struct vote *vote, int64_t lead_s)
{
	return (double)(lead_s - vote->lead_s) + vote->fraction;
}

static bool fits(const struct vote *vote, int64_t lead_s, double usual_s)
{
	double delay_s = delay_of(vote, lead_s);

	return delay_s >= 0 && delay_s < fmax(1, usual_s + DRIFT_MAX_S);
}

static bool continues(const struct account *account, const struct vote *vote)
{
	return account->votes && fits(vote, account->lead_s, account->delay_s);
}

bool accounts_continues(const struct accounts *a, const struct vote *vote)
{
	return continues(&a->told, vote);
}

bool accounts_fits_label(const struct accounts *a, const struct vote *vote)
{
	return fits(vote, 0, a->usual_s);
}

bool accounts_is_usual(const struct accounts *a, const struct vote *vote)
{
	double usual_s = a->told.lead_s ? a->usual_s : a->latest_s;

	return accounts_fits_label(a, vote) &&
	       fabs(delay_of(vote, 0) - usual_s) < DRIFT_MAX_S;
}

bool accounts_may_be_cold(const struct accounts *a, const struct vote *vote)
{
	if (vote->warm || delay_of(vote, 0) > a->usual_s - DRIFT_MAX_S)
		return false;
	return a->broken ||
	       (a->cold && a->told.lead_s > 0 &&
		a->cold_s < ACCOUNTS_COLD_S - 3 * SECONDS_A_VOTE_MAX);
}

/* Messages that were known to be late, and come as before, are still as late.
 */
static struct account new_account(const struct accounts *a,
				  const struct vote *vote)
{
	int64_t late_s = round_ns(a->latest_s - vote->fraction);
	int64_t lead_s = vote->lead_s;

	if (vote->prompt && accounts_fits_label(a, vote))
		lead_s = 0;
	else if (a->told.votes && vote->prompt && late_s > 0 &&
		 fabs(vote->fraction + late_s - a->latest_s) <
			 2 * (SAME_ARRIVAL_S + a->jitter_s))
		lead_s += late_s;
	return (struct account){ 1, lead_s, vote->tai_s,
				 vote->prompt ? delay_of(vote, lead_s) : 0,
				 vote->pulse };
}

static void change_account(struct accounts *a)
{
	/* A leap second can come while it is still fast. */
	a->cold = a->broken ||
		  (a->cold && a->told.lead_s > 0 && a->next.lead_s > 0);
	/* Whether late messages have stayed so, while it was away, none can
	 * tell. */
	a->unplaced =
		a->told.votes && a->latest_s >= 1 && a->next.lead_s &&
		(a->unplaced || raw_diff(a->next.since, a->timed) > UNSEEN_NS);
	/* A source's first word has no earlier ones to have fallen behind. */
	a->maybe_late = a->next.lead_s == -1 && (a->told.votes || a->timed.ns);
	a->told = a->next;
	a->next.votes = 0;
	a->abrupt = 0;
	if (a->cold)
		a->cold_lead_s = a->told.lead_s;
	if (a->broken)
		a->cold_s = 0;
}

/*
 * Late messages that are a second fast look on time. So a delay of over a
 * second is remembered for long, or their return would seem to be a step back.
 */
static void follow_delay(struct accounts *a, double delay_s)
{
	struct account *told = &a->told;
	double was_s = told->delay_s, moved_s = delay_s - was_s;

	a->latest_s = delay_s;
	if (fabs(moved_s) < DRIFT_MAX_S) {
		told->delay_s += moved_s / (told->lead_s ?
						    MIN(told->votes,
							VOTES_TO_TIME_ARRIVAL) :
						    4);
		a->abrupt = 0;
	} else if (++a->abrupt >=
		   (told->delay_s >= 1 &&
				    fabs(moved_s + 1) <
					    2 * (SAME_ARRIVAL_S + a->jitter_s) ?
			    ACCOUNTS_COLD_S :
			    2)) {
		told->delay_s = delay_s;
		a->abrupt = 0;
	}
	/* The delay is the link's, whichever label it carries. */
	if (told->lead_s && told->votes > VOTES_TO_TIME_ARRIVAL &&
	    !a->maybe_late && fabs(moved_s) < DRIFT_MAX_S)
		a->usual_s = fmax(a->usual_s + told->delay_s - was_s, 0);
	if (told->lead_s)
		return;
	a->usual_s = told->delay_s;
	a->jitter_s += (fmin(fabs(moved_s), DRIFT_MAX_S) - a->jitter_s) / 16;
}

/*
 * A receiver that changes its mind speaks at the same point in the second as
 * before. One second back at another point may only be messages that are late.
 */
static bool is_vague(struct accounts *a, const struct vote *vote)
{
	if (a->told.votes == VOTES_TO_TIME_ARRIVAL &&
	    fabs(a->told.delay_s - a->usual_s) <
		    SAME_ARRIVAL_S + 1.5 * a->jitter_s)
		a->maybe_late = false;
	return a->maybe_late || a->unplaced ||
	       (a->overtaken && a->told.lead_s == 1) || !vote->prompt ||
	       vote->unsure;
}

/* A cold start ends in a step back. If it goes on, or comes again, it was none.
 */
static void testify(struct accounts *a, const struct vote *vote,
		    int64_t seconds, struct evidence *evidence)
{
	struct word word = { (int)a->voice, a->told.lead_s, seconds,
			     HEARD_FIRM,    a->told.since,  vote->pulse };

	if (a->vague) {
		word.hearing = HEARD_VAGUE;
	} else if (a->cold) {
		word.hearing = HEARD_COLD;
		a->cold_s += seconds;
	} else if (a->cold_lead_s == word.lead_s) {
		evidence_confirm(evidence, word.lead_s, a->cold_s);
		a->cold_s = 0;
	}
	evidence_hear(evidence, &word);
}

/*
 * Now and then a message comes before the pulse that it would follow. A wrong
 * digit would come at the usual point in the second; so the others are a second
 * late.
 */
static bool proves_late(struct accounts *a, const struct vote *vote)
{
	double delay_s = delay_of(vote, a->told.lead_s);

	if (!a->told.votes || !vote->prompt || delay_s >= 0 ||
	    delay_s < a->told.delay_s - 1 + 2 * (SAME_ARRIVAL_S + a->jitter_s))
		return false;
	a->early = raw_diff(vote->pulse, a->early_at) < EARLY_APART_NS ?
			   a->early + 1 :
			   1;
	a->early_at = vote->pulse;
	if (a->early < EARLY_TO_BELIEVE)
		return false;
	a->early = 0;
	a->next = (struct account){ 1, a->told.lead_s + 1, vote->tai_s - 1,
				    a->told.delay_s + 1, vote->pulse };
	return true;
}

/*
 * It fits both the label and the rival, one of them as a late message. It is
 * the label's if it would have had to change its delay to be the rival's: at
 * once while we watched, or from on time to late while we did not.
 */
static bool returns(const struct accounts *a, const struct vote *vote)
{
	double delay_s = delay_of(vote, a->told.lead_s);

	if (!a->told.lead_s || !accounts_is_usual(a, vote))
		return false;
	if (raw_diff(vote->pulse, a->timed) > UNSEEN_NS)
		return delay_s >= 1;
	return fmin(fabs(delay_s - a->latest_s),
		    fabs(delay_s - a->told.delay_s)) >= DRIFT_MAX_S;
}

bool accounts_vote(struct accounts *a, const struct vote *vote,
		   struct evidence *evidence)
{
	int64_t seconds;

	/* It may have waited for any time, so it agrees and shows nothing. */
	if (a->told.votes && !vote->prompt &&
	    delay_of(vote, a->told.lead_s) >= 0) {
		a->next.votes = 0;
		return true;
	}
	if (continues(&a->told, vote) && !returns(a, vote)) {
		a->next.votes = 0;
	} else if (proves_late(a, vote) || (continues(&a->next, vote) &&
					    vote->tai_s > a->next.last_s)) {
		change_account(a);
	} else {
		a->next = new_account(a, vote);
		return false;
	}
	seconds = MAX(0, MIN(vote->tai_s - a->told.last_s, SECONDS_A_VOTE_MAX));
	a->broken = false;
	a->told.votes += seconds > 0;
	a->told.last_s = vote->tai_s;
	if (vote->prompt) {
		follow_delay(a, delay_of(vote, a->told.lead_s));
		a->timed = vote->pulse;
	}
	a->vague = is_vague(a, vote);
	a->cold = a->cold && !vote->warm && a->cold_s < ACCOUNTS_COLD_S;
	if (evidence)
		testify(a, vote, seconds, evidence);
	return true;
}

void accounts_shift(struct accounts *a, int64_t lead_s)
{
	a->told.lead_s -= lead_s;
	a->cold_lead_s -= lead_s;
	a->next.votes = 0;
	if (a->told.lead_s)
		return;
	a->usual_s = a->told.delay_s;
	a->maybe_late = a->unplaced = false;
}

/* Their delay from where it was must not make the messages seem late now. */
void accounts_pulse_moved(struct accounts *a, double moved_s)
{
	if (a->latest_s >= 1)
		return;
	*a = (struct accounts){
		.voice = a->voice,
		.overtaken = a->told.votes && !a->told.lead_s &&
			     moved_s > a->usual_s - SAME_ARRIVAL_S,
		.broken = a->broken || a->cold,
	};
}

void accounts_withdraw(struct accounts *a, int64_t lead_s)
{
	a->next.votes = 0;
	if (a->told.lead_s != lead_s)
		return;
	a->told.lead_s = 0;
	a->maybe_late = a->unplaced = a->cold = false;
}

int64_t accounts_own_pulse(const struct accounts *a, int64_t index,
			   double fraction)
{
	return a->latest_s < fraction ?
		       index :
		       index - round_ns(a->latest_s - fraction);
}

static void account_state(struct account *account, struct state *state,
			  const char *name)
{
	state_group(state, name, -1);
	state_count(state, "votes", &account->votes);
	state_seconds(state, "lead", &account->lead_s);
	state_seconds(state, "last", &account->last_s);
	state_real(state, "delay", &account->delay_s);
	state_raw(state, "since", &account->since);
}

void accounts_state(struct accounts *a, struct state *state)
{
	state_group(state, "label", -1);
	state_real(state, "delay", &a->usual_s);
	state_group(state, "accounts", -1);
	state_int(state, "voice", &a->voice, 0, EVIDENCE_VOICES - 1);
	state_real(state, "latest", &a->latest_s);
	state_count(state, "abrupt", &a->abrupt);
	state_real(state, "jitter", &a->jitter_s);
	state_flag(state, "maybe_late", &a->maybe_late);
	state_flag(state, "unplaced", &a->unplaced);
	state_raw(state, "timed", &a->timed);
	state_count(state, "early", &a->early);
	state_raw(state, "early_at", &a->early_at);
	state_flag(state, "overtaken", &a->overtaken);
	state_flag(state, "vague", &a->vague);
	state_flag(state, "broken", &a->broken);
	state_seconds(state, "cold_lead", &a->cold_lead_s);
	state_count(state, "cold_for", &a->cold_s);
	state_flag(state, "cold", &a->cold);
	account_state(&a->told, state, "told");
	account_state(&a->next, state, "next");
}
