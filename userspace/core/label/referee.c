// SPDX-License-Identifier: MIT
/* Sources that tell which second it is, and have no pulse to time shots by. */
#include "core/base/numeric.h"
#include "core/label/timekeeper.h"
#include "time/calendar.h"

#define DAY_NS (S_PER_DAY * NS_PER_S)
/* A fix may be sent a little ahead of its own time. */
#define AHEAD_NS (5 * NS_PER_MS)
/* Of two talkers on a port, the later is passed over. */
#define LAGGING_S 3
#define SILENCE_NS (5 * NS_PER_S)
#define REMEMBERED_NS (60 * NS_PER_S)
/* An opinion that may be further from our pulse names no second. */
#define OPINION_NS (400 * NS_PER_MS)
/* More than placing an opinion among the pulses can be out by. */
#define PLACING_NS (20 * NS_PER_MS)

static bool is_recent(const struct timekeeper *keeper, struct raw_time then)
{
	return then.ns && raw_diff(keeper->sink->now, then) < REMEMBERED_NS;
}

static void note_spell(struct referee *referee, struct raw_time now)
{
	int64_t interval_ns = raw_diff(now, referee->heard);

	if (!referee->heard.ns ||
	    interval_ns > MAX(SILENCE_NS, 3 * referee->interval_ns)) {
		referee->accounts.broken = true;
		referee->spell = now;
	}
	referee->interval_ns = MIN(interval_ns, REMEMBERED_NS);
	referee->heard = now;
}

static void bear_out(struct timekeeper *keeper, const struct vote *vote)
{
	struct tai_time tai = { vote->tai_s * NS_PER_S };
	int64_t awaited_s = leap_step_awaited_s(keeper);

	leap_tracker_seconded(&keeper->leaps,
			      utc_from_tai(&keeper->leaps.table, tai));
	leap_step_review(keeper, awaited_s);
}

static void cast(struct timekeeper *keeper, enum port_id port,
		 const char *protocol, struct vote *vote)
{
	struct referee *referee = &keeper->referees[port - PORT_NAV];
	struct accounts *accounts = &referee->accounts;
	bool votes = keeper->settings->referees[port - PORT_NAV].votes;
	bool counts = votes && keeper->evidence.claim_count &&
		      !count_is_open(&keeper->count, vote);

	note_spell(referee, keeper->sink->now);
	vote->warm |= seconds_between(referee->heard, referee->spell) >=
		      ACCOUNTS_COLD_S;
	if (votes)
		accounts->voice =
			evidence_voice(&keeper->evidence, port, protocol, "");
	if (!accounts_vote(accounts, vote, counts ? &keeper->evidence : NULL) ||
	    !counts)
		return;
	count_decide(keeper);
	/* An outvoted receiver cannot show that no leap second has come. */
	if (!accounts->told.lead_s && !vote->lead_s &&
	    keeper->in_use->accounts.told.lead_s &&
	    !keeper->count.verdict.standing)
		bear_out(keeper, vote);
}

/* The vote for @utc, which is placed as if its whole second had been at @at. */
static bool make_vote(const struct timekeeper *keeper, struct utc_time utc,
		      struct raw_time at, struct vote *vote)
{
	*vote = (struct vote){
		.tai_s = tai_from_utc(&keeper->leaps.table, utc).ns / NS_PER_S,
		.prompt = true,
	};
	return vote_place(keeper, NULL,
			  raw_add(at, -floor_mod(utc.ns, NS_PER_S)), vote);
}

void referee_opinion(struct timekeeper *keeper, const struct opinion *opinion)
{
	struct referee *referee = &keeper->referees[PORT_CHRONY - PORT_NAV];
	struct vote vote;
	int64_t off_ns;

	if (!make_vote(keeper, opinion->utc,
		       raw_add(keeper->sink->now, NS_PER_S / 2), &vote))
		return;
	off_ns = round_ns((vote.fraction - 0.5) * NS_PER_S);
	referee->off_ns =
		keeper->count.labelled &&
				llabs(off_ns) > opinion->error_ns + PLACING_NS ?
			round_ns((double)off_ns -
				 (double)vote.lead_s * NS_PER_S) :
			0;
	vote.warm = true;
	if (llabs(off_ns) + opinion->error_ns < OPINION_NS)
		cast(keeper, PORT_CHRONY, "ntp", &vote);
	else if (referee->off_ns)
		referee->heard = keeper->sink->now;
}

static struct utc_time on_nearest_day(int64_t of_day_ns, int64_t near_ns)
{
	return (struct utc_time){ of_day_ns + floor_div(near_ns - of_day_ns +
								DAY_NS / 2,
							DAY_NS) *
						      DAY_NS,
				  false };
}

/*
 * A time with no date bears out the claim that has that time of day. False if
 * two have: it cannot choose between them.
 */
static bool fit_day(const struct evidence *evidence, struct vote *vote)
{
	int64_t days_s = 0;
	int fitting = 0;

	for (int i = 0; i < evidence->claim_count; i++) {
		int64_t lead_s = evidence->claims[i].lead_s;

		if ((lead_s - vote->lead_s) % S_PER_DAY ||
		    (lead_s && !evidence_speaker(evidence, lead_s)))
			continue;
		days_s = lead_s - vote->lead_s;
		fitting++;
	}
	vote->lead_s += days_s;
	vote->tai_s += days_s;
	return fitting <= 1;
}

static void take_time(struct timekeeper *keeper, enum port_id port,
		      int64_t of_day_ns)
{
	struct referee *referee = &keeper->referees[port - PORT_NAV];
	bool dated = is_recent(keeper, referee->dated);
	struct tai_time near = { referee->date_s * NS_PER_S };
	struct vote vote;

	if ((!dated && !count_now(keeper, &near)) ||
	    !make_vote(keeper, on_nearest_day(of_day_ns, near.ns),
		       raw_add(keeper->sink->now, AHEAD_NS), &vote))
		return;
	if (dated || fit_day(&keeper->evidence, &vote)) {
		cast(keeper, port, "nmea", &vote);
		return;
	}
	note_spell(referee, keeper->sink->now);
	evidence_dismiss(&keeper->evidence, port);
	count_decide(keeper);
}

struct hearing_of_port {
	struct timekeeper *keeper;
	enum port_id port;
	bool priming;
};

static void take_sentence(void *context, const struct sentence *sentence)
{
	const struct hearing_of_port *on = context;
	struct timekeeper *keeper = on->keeper;
	struct referee *referee = &keeper->referees[on->port - PORT_NAV];
	struct nav_sentence s;
	struct utc_time utc;

	if (on->priming || sentence->check > SENTENCE_UNCHECKED ||
	    !nav_sentence_is_wanted(
		    keeper->settings->referees[on->port - PORT_NAV].only,
		    sentence->field[0]) ||
	    !nav_sentence_read(sentence, &s))
		return;
	if (s.is_fix && (s.of_day_ns >= 0 || !s.count))
		referee->fixed = keeper->sink->now;
	if (s.of_day_ns < 0 || s.of_day_ns >= DAY_NS)
		return;
	utc = (struct utc_time){ s.midnight_ns + s.of_day_ns, false };
	if (s.midnight_ns >= 0 && timekeeper_resolve(keeper->in_use, &utc)) {
		referee->dated = keeper->sink->now;
		referee->date_s = utc.ns / NS_PER_S;
	}
	/* ZDA goes on with no fix, so beside fixes it gives only the date. */
	if ((!s.is_fix && is_recent(keeper, referee->fixed)) ||
	    floor_mod(referee->named_s - s.of_day_ns / NS_PER_S, S_PER_DAY) <=
		    LAGGING_S)
		return;
	referee->named_s = s.of_day_ns / NS_PER_S;
	take_time(keeper, on->port, s.of_day_ns);
}

void referee_bytes(struct timekeeper *keeper, const struct input *input)
{
	struct hearing_of_port on = { keeper, input->serial.port,
				      input->priming };

	sentence_bytes(&keeper->referees[on.port - PORT_NAV].framer,
		       input->serial.bytes, input->serial.count, 0,
		       take_sentence, &on);
}

void referee_state(struct referee *referee, struct state *state)
{
	state_group(state, "referee", -1);
	state_raw(state, "heard", &referee->heard);
	state_int(state, "interval", &referee->interval_ns, 0, REMEMBERED_NS);
	state_raw(state, "spell", &referee->spell);
	state_int(state, "off", &referee->off_ns, -STATE_RAW_MAX,
		  STATE_RAW_MAX);
	state_seconds(state, "named", &referee->named_s);
	state_raw(state, "fixed", &referee->fixed);
	state_raw(state, "dated", &referee->dated);
	state_seconds(state, "date", &referee->date_s);
	accounts_state(&referee->accounts, state);
}
