// SPDX-License-Identifier: MIT
#include "core/label/timekeeper.h"

#include <stdlib.h>

#include "core/base/numeric.h"
#include "time/calendar.h"
#include "time/gps.h"
#include "time/zone.h"

#define VOTES_TO_LABEL 4
#define VOTES_TO_WAIT 10
#define SPELL_BREAK_NS (5 * NS_PER_S)
/* A status message may come once a minute, and be lost once. */
#define RAREST_MESSAGE_S 130
#define ERA_NS (GPS_ERA_S * NS_PER_S)

void timekeeper_init(struct timekeeper *keeper,
		     const struct core_settings *settings,
		     const struct sink *sink)
{
	struct leap_table table;

	keeper->settings = settings;
	keeper->sink = sink;
	for (int i = 0; i < RECEIVERS; i++) {
		struct receiver *receiver = &keeper->receivers[i];

		receiver->keeper = keeper;
		receiver->settings = &settings->receivers[i];
		receiver->port = PORT_GPS + i;
		model_init(&receiver->model);
	}
	pair_init(&keeper->failover.pair);
	keeper->in_use = keeper->receivers;
	keeper->model = &keeper->in_use->model;
	leaps_builtin(&table);
	leap_tracker_set_table(&keeper->leaps, &table);
}

struct accounts *timekeeper_accounts(struct timekeeper *keeper, int source)
{
	return source < RECEIVERS ?
		       &keeper->receivers[source].accounts :
		       &keeper->referees[source - RECEIVERS].accounts;
}

static bool has_vote(const struct timekeeper *keeper, int source)
{
	if (source < RECEIVERS)
		return !source || keeper->settings->has_spare;
	return keeper->settings->referees[source - RECEIVERS].votes;
}

void timekeeper_configure(struct timekeeper *keeper)
{
	const struct core_settings *settings = keeper->settings;
	bool shared = evidence_is_shared(&keeper->evidence);

	for (int i = 0; i < RECEIVERS; i++)
		keeper->receivers[i].model.wander =
			settings->wander_ppm_per_hour * 1000 / 3600;
	for (int i = 0; i < SOURCES_OF_LABELS; i++)
		if (!has_vote(keeper, i))
			evidence_dismiss(&keeper->evidence,
					 i < RECEIVERS ?
						 PORT_GPS + i :
						 PORT_NAV + i - RECEIVERS);
	if (shared)
		count_decide(keeper);
	failover_configure(keeper);
}

/* The label came from UTC: a leap that it did not know of moves TAI instead. */
void timekeeper_set_leaps(struct timekeeper *keeper,
			  const struct leap_table *table)
{
	struct leap_tracker *leaps = &keeper->leaps;
	int was_s = leaps_tai_minus_utc(&leaps->table, leaps->agreed_s);
	int64_t expired_s = leaps->given.expires_s;
	int moved_s;

	leap_tracker_set_table(leaps, table);
	moved_s = leaps_tai_minus_utc(&leaps->table, leaps->agreed_s) - was_s;
	if (leaps->agreed_s && moved_s)
		count_move(keeper, moved_s);
	else if (leaps->agreed_s && table->expires_s != expired_s)
		count_reconsider(
			keeper,
			leaps->unsure_s ?
				(struct raw_time){ 0 } :
				count_raw_of(keeper,
					     leaps_last_chance(leaps->agreed_s +
							       S_PER_WEEK) -
						     2));
}

bool timekeeper_resolve(const struct receiver *receiver, struct utc_time *utc)
{
	const struct timekeeper *keeper = receiver->keeper;
	const struct estimate *known = &keeper->model->now;
	int64_t ahead_ns = known->tai.ns - utc->ns;
	int64_t eras = floor_div(ahead_ns + ERA_NS / 2, ERA_NS);

	/* Once the date is known, the week number can roll over as it likes. */
	if (known->pulses &&
	    llabs(ahead_ns - eras * ERA_NS) < 100 * S_PER_DAY * NS_PER_S) {
		utc->ns += eras * ERA_NS;
		return true;
	}
	if (gps_is_default_date(*utc))
		return false;
	*utc = gps_unroll(*utc, receiver->settings->not_before);
	return utc->ns / NS_PER_S < STATE_SECONDS_MAX - S_PER_WEEK;
}

static int64_t reading_of(const struct receiver_settings *settings)
{
	const struct decoder_options *d = &settings->decoder;
	int64_t parts[] = { settings->not_before.ns / NS_PER_S, d->year,
			    d->irig_ieee1344, d->pulse_set ? 1 + d->pulse : 0 };
	uint64_t sum = 0;

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		sum = sum * 1000003 + parts[i];
	for (const char *p = d->zone ? d->zone->name : ""; *p; p++)
		sum = sum * 1000003 + *p;
	return 1 + (int64_t)(sum % (STATE_COUNT_MAX - 1));
}

/* A new label that comes with new settings is those settings' doing. */
static void note_settings(struct receiver *receiver)
{
	struct timekeeper *keeper = receiver->keeper;
	int64_t reading = reading_of(receiver->settings);

	if (receiver->reading && receiver->reading != reading &&
	    receiver->accounts.told.lead_s)
		evidence_discredit(&keeper->evidence, receiver->port);
	receiver->reading = reading;
}

/*
 * Not on the other's pulses, for which only that can vouch; and not while a
 * source that has only begun to speak may be about to disagree.
 */
static bool may_open(const struct receiver *receiver)
{
	struct timekeeper *keeper = receiver->keeper;
	struct raw_time now = keeper->sink->now;

	for (int i = 0; i < SOURCES_OF_LABELS; i++) {
		const struct accounts *other = timekeeper_accounts(keeper, i);

		if (has_vote(keeper, i) && other->next.votes &&
		    !other->told.votes &&
		    receiver->accounts.told.votes < VOTES_TO_WAIT)
			return false;
	}
	return chain_is_alive(&receiver->chain, now) ||
	       !chain_is_alive(&receiver_other(receiver)->chain, now);
}

static void bear_out(struct receiver *receiver, struct utc_time utc,
		     enum leap_warning warning)
{
	struct leap_tracker *leaps = &receiver->keeper->leaps;

	if (evidence_is_shared(&receiver->keeper->evidence))
		leap_tracker_seconded(leaps, utc);
	else
		leap_tracker_agreed(leaps, utc);
	/* A warning must come several times running, and theirs may differ. */
	if (receiver_is_in_use(receiver))
		leap_tracker_warned(leaps, utc, warning);
}

static void count_vote(struct receiver *receiver,
		       const struct time_report *report, struct utc_time utc,
		       const struct vote *vote)
{
	struct timekeeper *keeper = receiver->keeper;
	struct accounts *accounts = &receiver->accounts;
	const struct account *told = &accounts->told;
	struct count *count = &keeper->count;
	int next = report->pulse == PULSE_NEXT && !report->has_mark;
	/* It contradicts no label, so it may be the first. */
	bool opens = count_is_open(count, vote);
	int64_t index = vote->tai_s + next - receiver->label_s;

	if (opens && !vote->prompt)
		return;
	if (!accounts_vote(accounts, vote, opens ? NULL : &keeper->evidence)) {
		if (opens)
			seconds_name(receiver, index - vote->lead_s,
				     vote->tai_s + next, report);
		return;
	}
	/* The pulse is on the count, whatever the receiver calls it. */
	index -= told->lead_s;
	seconds_name(receiver, index,
		     index + receiver->label_s + (opens ? told->lead_s : 0),
		     report);
	if (opens && !vote->unsure)
		receiver->obstacle = OBSTACLE_RARE;
	if (opens && (told->votes < VOTES_TO_LABEL || vote->unsure ||
		      !may_open(receiver)))
		return;
	if (opens)
		count_begin(receiver);
	if (!vote->prompt)
		return;
	receiver->obstacle = OBSTACLE_NONE;
	note_settings(receiver);
	if (!told->lead_s) {
		receiver->agreements++;
		bear_out(receiver, utc, report->leap);
	} else if (!count->verdict.standing && !accounts->cold &&
		   !evidence_is_shared(&keeper->evidence)) {
		/* A receiver that is overruled still shows that no leap has
		 * come. */
		bear_out(receiver,
			 (struct utc_time){ utc.ns - told->lead_s * NS_PER_S,
					    false },
			 LEAP_UNKNOWN);
	}
}

static void hear_first_word(struct timekeeper *keeper,
			    struct accounts *accounts, int64_t seconds)
{
	struct word word = { (int)accounts->voice,
			     accounts->told.lead_s,
			     seconds,
			     accounts->cold ? HEARD_COLD : HEARD_FIRM,
			     keeper->sink->now,
			     keeper->sink->now };

	if (accounts->cold)
		accounts->cold_s = seconds;
	evidence_hear(&keeper->evidence, &word);
}

/*
 * A label that has just been found, or that a checkpoint of 0.1.0 gave. What
 * the others have been saying counts at once, before chrony gets a sample.
 */
static void keep_first_words(struct receiver *receiver)
{
	struct timekeeper *keeper = receiver->keeper;
	struct accounts *own = &receiver->accounts;

	if (!keeper->count.labelled || keeper->evidence.claim_count)
		return;
	if (!own->told.votes) {
		own->told = (struct account){ VOTES_TO_LABEL,
					      .delay_s = own->usual_s };
		own->cold = true;
	}
	hear_first_word(keeper, own, MAX(receiver->agreements, VOTES_TO_LABEL));
	for (int i = 0; i < SOURCES_OF_LABELS; i++) {
		struct accounts *other = timekeeper_accounts(keeper, i);

		if (other != own && has_vote(keeper, i) && other->told.votes &&
		    raw_diff(keeper->sink->now, other->timed) < SPELL_BREAK_NS)
			hear_first_word(keeper, other,
					MIN(other->told.votes, VOTES_TO_LABEL));
	}
}

/* After a silence, a change of receiver or a leap second, its UTC offset may be
 * stale. */
static void note_spell(struct receiver *receiver, int voice,
		       struct utc_time utc)
{
	struct timekeeper *keeper = receiver->keeper;
	int64_t midnight_s = leaps_last_chance(utc.ns / NS_PER_S);
	struct raw_time now = keeper->sink->now;

	if (!receiver->valid_to.ns || voice != receiver->accounts.voice ||
	    raw_diff(now, receiver->valid_to) > SPELL_BREAK_NS) {
		receiver->valid_from = now;
		receiver->agreements = 0;
		receiver->accounts.broken = true;
	}
	if (utc.ns / NS_PER_S == midnight_s &&
	    leaps_step_at(&keeper->leaps.given, midnight_s))
		receiver->accounts.broken = true;
	receiver->accounts.voice = voice;
	receiver->valid_to = now;
}

/*
 * A message that comes rarely, or a detector that is slow, admits to a fault in
 * what has already been said. A label that was sound for long is not touched.
 */
static void weigh_admission(struct receiver *receiver,
			    const struct time_report *report,
			    const struct arrival *arrival)
{
	struct timekeeper *keeper = receiver->keeper;
	const struct account *told = &receiver->accounts.told;
	const struct claim *claim =
		evidence_claim(&keeper->evidence, told->lead_s);
	struct utc_time utc = report->utc;
	struct vote vote;
	bool same, young;

	if (!claim || claim->denied ||
	    raw_diff(keeper->sink->now, receiver->valid_to) > SPELL_BREAK_NS)
		return;
	same = timekeeper_resolve(receiver, &utc) &&
	       vote_make(receiver, report, utc, arrival, &vote) &&
	       accounts_continues(&receiver->accounts, &vote);
	young = claim_heard_on_s(&keeper->evidence, claim, receiver->port) <
		RAREST_MESSAGE_S;
	if ((report->doubts & DOUBT_DISAGREEMENT && young) ||
	    (report->doubts & DOUBT_UTC_UNKNOWN && same &&
	     (young || claim_is_cold(claim))) ||
	    (report->doubts & DOUBT_SPOOFED && same &&
	     (young || claim->number != keeper->evidence.claims[0].number))) {
		evidence_deny(&keeper->evidence, receiver->port, told->lead_s);
		receiver->leap_at_stake.ns = 0;
		count_decide(keeper);
	}
}

static bool has_near_rival(const struct timekeeper *keeper)
{
	const struct verdict *verdict = &keeper->count.verdict;
	const struct claim *rival =
		evidence_claim(&keeper->evidence, verdict->rival_s);

	return verdict->standing && llabs(verdict->rival_s) <= 2 && rival &&
	       !claim_is_cold(rival) &&
	       claim_heard_s(rival) >= EVIDENCE_TO_WIN_S;
}

void timekeeper_time(struct receiver *receiver,
		     const struct time_report *report,
		     const struct arrival *arrival, const char *protocol,
		     const char *model)
{
	struct timekeeper *keeper = receiver->keeper;
	struct utc_time utc = report->utc;
	bool dated = report->valid && timekeeper_resolve(receiver, &utc);
	int64_t was_s;
	struct vote vote;

	receiver->default_date = report->valid && !dated;
	receiver->vouching = dated && !(receiver->chain.wrong_edge &&
					receiver->settings->check_edge);
	if (!receiver->vouching) {
		weigh_admission(receiver, report, arrival);
		seconds_withdraw(receiver);
		failover_coast(receiver);
		return;
	}
	note_spell(receiver,
		   evidence_voice(&keeper->evidence, receiver->port, protocol,
				  model),
		   utc);
	keep_first_words(receiver);
	was_s = leap_step_awaited_s(keeper);
	receiver->obstacle = OBSTACLE_UTC_OFFSET;
	if (!utc_is_possible(utc) ||
	    !utc_offset_check(receiver, report, &utc) ||
	    !vote_make(receiver, report, utc, arrival, &vote))
		return;
	if (leap_step_at_midnight(receiver, utc, &vote))
		count_vote(receiver, report, utc, &vote);
	keep_first_words(receiver);
	/* It may as well be a rival that has come through the leap second. */
	if (was_s && has_near_rival(keeper) &&
	    !leap_tracker_covers(&keeper->leaps, utc) &&
	    !leap_step_awaited_s(keeper)) {
		keeper->leaps.unsure_s = was_s;
		count_reconsider(keeper, (struct raw_time){ 0 });
	}
	receiver->leap_at_stake = leap_step_taken_late(receiver, utc);
	count_decide(keeper);
	leap_step_review(keeper, was_s);
}

static void receiver_state(struct receiver *receiver, struct state *state)
{
	state_group(state, "keeper", -1);
	state_raw(state, "valid_from", &receiver->valid_from);
	state_raw(state, "valid_to", &receiver->valid_to);
	state_flag(state, "vouching", &receiver->vouching);
	state_int(state, "late", &receiver->late_ns, -NS_PER_S, NS_PER_S);
	state_count(state, "agreements", &receiver->agreements);
	state_flag(state, "default_date", &receiver->default_date);
	state_seconds(state, "stale", &receiver->stale_offset_s);
	state_flag(state, "straddling", &receiver->straddling);
	state_flag(state, "by_own", &receiver->by_own);
	state_count(state, "reading", &receiver->reading);
	state_int(state, "obstacle", &receiver->obstacle, OBSTACLE_NONE,
		  OBSTACLE_ERRATIC);
	state_raw(state, "leap_at_stake", &receiver->leap_at_stake);
	state_count(state, "pulses", &receiver->pulses);
	state_raw(state, "used", &receiver->used);
	state_group(state, "label", -1);
	state_seconds(state, "label", &receiver->label_s);
	chain_state(&receiver->chain, state);
	accounts_state(&receiver->accounts, state);
	model_state(&receiver->model, state);
	qerr_state(&receiver->qerr, state);
	seconds_state(receiver, state);
}

void timekeeper_state(struct timekeeper *keeper, struct state *state)
{
	state_group(state, "keeper", -1);
	state_seconds(state, "jump", &keeper->count.jump_s);
	state_raw(state, "jump_at", &keeper->count.jump_at);
	state_raw(state, "given", &keeper->given);
	state_count(state, "samples", &keeper->samples);
	count_state(keeper, state);
	evidence_state(&keeper->evidence, state);
	leap_tracker_state(&keeper->leaps, state);
	sysclock_state(&keeper->system, state);
	receiver_state(&keeper->receivers[0], state);
	if (state_scope(state, port_name(PORT_GPS2),
			keeper->settings->has_spare)) {
		receiver_state(&keeper->receivers[1], state);
		failover_state(keeper, state);
	}
	for (int i = 0; i < REFEREES; i++)
		if (state_scope(state, port_name(PORT_NAV + i),
				keeper->referees[i].heard.ns))
			referee_state(&keeper->referees[i], state);
	state_scope(state, NULL, true);
}
