/* SPDX-License-Identifier: MIT */
/*
 * Keeps the time. timekeeper.c takes each message through utc_offset.c, vote.c
 * and leap_step.c to the evidence; count.c holds the label to the verdict;
 * seconds.c pairs each pulse with what was said of it, and turns it into a
 * sample. Each receiver's pulses have a clock model of their own, and
 * failover.c says which is in use. referee.c hears the sources that have no
 * pulse.
 */
#ifndef CORE_LABEL_TIMEKEEPER_H
#define CORE_LABEL_TIMEKEEPER_H

#include <stdlib.h>

#include "core/base/output.h"
#include "core/base/settings.h"
#include "core/clock/model.h"
#include "core/clock/pair.h"
#include "core/clock/qerr.h"
#include "core/clock/sysclock.h"
#include "core/label/chain.h"
#include "core/label/leap_tracker.h"
#include "core/link/arrival.h"

#define SECONDS_KEPT 8
#define SOURCES_OF_LABELS (RECEIVERS + REFEREES)

/* One second of the chain. Its pulse and its message come in either order. */
struct second {
	int64_t index;
	bool has_pulse, has_qerr, done;
	int64_t named_s; /* TAI, by a message that vouches for it; or 0 */
	struct edge edge;
	int64_t qerr_ps, qerr_sign;
	int64_t late_ns, error_ns; /* as the receiver admits */
	int64_t clock_epoch,
		clock_offset_ns; /* the system clock at the pulse */
};

/* Pulses a whole number of seconds apart, through the outages that can be
 * bridged. */
struct count {
	bool labelled;
	struct raw_time began;
	/* After a long outage: the label may be out by this, so it may have
	 * ended. */
	int64_t slack_s;
	struct raw_time joined; /* shots before then lie between two counts */
	struct raw_time unsure_until; /* and no evidence can clear these */
	struct verdict verdict; /* as the shots have it */
	int64_t decisions; /* changes of that, or of the label */
	int64_t jumps, choices;
	/* The latest move, and the operator's; and when. */
	int64_t jump_s, chosen_s;
	struct raw_time jump_at, chosen_at;
};

/* What the tagger has yet to act on. */
struct consequences {
	bool due;
	struct raw_time from; /* shots since then are to be worked out again */
	int64_t moved_s; /* the label has moved by this */
	struct raw_time ended; /* the count ended with this pulse; or 0 */
};

/* Why the latest valid message did not bear a label out. */
enum obstacle {
	OBSTACLE_NONE,
	OBSTACLE_BUSY_LINK,
	OBSTACLE_BATCHES,
	OBSTACLE_STRADDLES, /* its burst began just before a pulse */
	OBSTACLE_BAUD,
	OBSTACLE_RARE,
	OBSTACLE_UTC_OFFSET,
	OBSTACLE_SCALE,
	OBSTACLE_ERRATIC,
};

/* What fine stamps have shown of a shot input's interrupts. */
struct input_latency {
	int64_t ns; /* they are so much later than the pulse's */
	int64_t least_error_ns; /* and scatter too widely for a smaller bound */
};

/* One receiver: its pulses, and what it says of them. */
struct receiver {
	struct timekeeper *keeper;
	const struct receiver_settings *settings;
	enum port_id port;

	struct chain chain;
	int64_t label_s; /* a pulse's TAI second less its index in the chain */
	struct second seconds[SECONDS_KEPT];
	struct qerr_learner qerr;
	struct model model;
	int64_t pulses;
	struct raw_time used; /* the latest that the model has been given */

	struct accounts accounts;
	bool vouching; /* its latest message was valid */
	int64_t late_ns; /* and said that the pulse is so late */
	/* Its latest spell of valid messages. */
	struct raw_time valid_from, valid_to;
	int64_t agreements; /* of those, the ones that bore the label out */
	bool default_date; /* the latest was valid, but in January 1980 */
	int64_t stale_offset_s; /* its UTC offset lags the table by this */
	int64_t reading; /* a hash of the settings that they were read with */
	int64_t obstacle;
	/* A pulse falls inside each burst; and the label goes by the time
	 * message. */
	bool straddling, by_own;
	/* Its rival may be a leap second at this instant, unless it is 0. */
	struct raw_time leap_at_stake;
};

/* A navigation input, or chrony's other sources. */
struct referee {
	struct accounts accounts;
	struct raw_time heard; /* its latest valid time */
	int64_t interval_ns; /* from the one before */
	struct raw_time spell; /* they have come since then */
	int64_t off_ns; /* by its clock we are so fast, if not by whole seconds
			 */

	struct sentence_framer framer;
	int64_t named_s; /* the second of the day, in the latest sentence */
	struct raw_time fixed; /* when one last told of a fix, or of none */
	struct raw_time dated; /* when one last gave the date, with: */
	int64_t date_s;
};

struct failover {
	struct pair pair;
	int64_t switches;
	struct raw_time left; /* when the first receiver last failed; or 0 */
	struct raw_time sound_from; /* it has been sound since; or 0 */
	int64_t hold_ns; /* and must be for so long, before it is used again */
	bool split; /* as failover_is_split(), and the latest spell of that: */
	struct raw_time split_from, split_to;
	struct raw_time covered; /* the other one timed the shots until then */
	struct raw_time retracted; /* those since are to be timed again; or 0 */
};

struct timekeeper {
	const struct core_settings *settings;
	const struct sink *sink;
	struct receiver receivers[RECEIVERS];
	struct referee referees[REFEREES];
	struct count count;
	struct evidence evidence;
	struct leap_tracker leaps;
	struct consequences consequences;

	struct failover failover;
	struct receiver *in_use;
	struct model *model; /* of that one */
	struct input_latency latencies[SHOTCLOCK_SHOT_INPUTS];
	struct sysclock system;

	struct pulse last_pulse;
	struct raw_time given; /* its stamp */
	int64_t samples;
};

static inline struct receiver *receiver_other(const struct receiver *receiver)
{
	return &receiver->keeper->receivers[receiver->port == PORT_GPS];
}

static inline bool receiver_is_in_use(const struct receiver *receiver)
{
	return receiver == receiver->keeper->in_use;
}

static inline bool timekeeper_is_on_spare(const struct timekeeper *keeper)
{
	return keeper->in_use->port == PORT_GPS2;
}

/* How a shot is stamped, where this edge is a pulse. */
static inline enum stamp_kind stamp_kind_of(const struct edge *edge)
{
	return edge->flags & EDGE_HARDWARE ? STAMP_PRECISE : STAMP_INTERRUPT;
}

/* The vote contradicts no label, so it may give the first. */
static inline bool count_is_open(const struct count *count,
				 const struct vote *vote)
{
	return !count->labelled &&
	       (!count->slack_s || llabs(vote->lead_s) <= count->slack_s);
}

void timekeeper_init(struct timekeeper *keeper,
		     const struct core_settings *settings,
		     const struct sink *sink);
/* After a change of the settings, or a checkpoint that others made. */
void timekeeper_configure(struct timekeeper *keeper);
/* The receivers' come first, and then the referees'. */
struct accounts *timekeeper_accounts(struct timekeeper *keeper, int source);
void timekeeper_set_leaps(struct timekeeper *keeper,
			  const struct leap_table *table);

/* @protocol and @model tell one receiver from another; @model may be empty. */
void timekeeper_time(struct receiver *receiver,
		     const struct time_report *report,
		     const struct arrival *arrival, const char *protocol,
		     const char *model);
/* A date from a receiver, in the right era of 1024 weeks; false if none. */
bool timekeeper_resolve(const struct receiver *receiver, struct utc_time *utc);
void timekeeper_state(struct timekeeper *keeper, struct state *state);

/*
 * A message cannot come before the instant that it names. Only on a link that
 * was idle does the start of its burst show that it did not come long after.
 */
bool vote_make(struct receiver *receiver, const struct time_report *report,
	       struct utc_time utc, const struct arrival *arrival,
	       struct vote *vote);

/*
 * Sets all of @vote that tells where a message came: by @own's pulses, which
 * may be NULL, or else by any clock that we have. False if none can tell.
 */
bool vote_place(const struct timekeeper *keeper, const struct receiver *own,
		struct raw_time at, struct vote *vote);

/* False while it looks as if a leap second has just come, and that is not sure.
 */
bool leap_step_at_midnight(struct receiver *receiver, struct utc_time utc,
			   struct vote *vote);
/* A step that may be a leap second taken late. Returns when that was due, or 0.
 */
struct raw_time leap_step_taken_late(struct receiver *receiver,
				     struct utc_time utc);
/* If a leap second that we know nothing of may have come, when; or else 0. */
int64_t leap_step_awaited_s(const struct timekeeper *keeper);
/* If that is no longer @was_s, the shots since are to be worked out again. */
void leap_step_review(struct timekeeper *keeper, int64_t was_s);

/* It has been valid for long enough to have heard the UTC offset. */
bool utc_offset_is_overdue(const struct receiver *receiver);
/*
 * After a cold start a receiver uses the UTC offset that it was built with, and
 * the table knows better. False if it is not yet known which of them is right.
 */
bool utc_offset_check(struct receiver *receiver,
		      const struct time_report *report, struct utc_time *utc);

/* The chain has started again. The model carries the count over, if it can. */
void count_resume(struct receiver *receiver);
/* The label that the receiver now tells is the first of a new count. */
void count_begin(struct receiver *receiver);
/*
 * Holds the label and the doubt to the evidence. A rival that may be a leap
 * second bears on all since that, and cannot win.
 */
void count_decide(struct timekeeper *keeper);
/* The operator says what the time is now, to the nearest second. */
void count_choose(struct timekeeper *keeper, struct utc_time now);
/* Moves TAI, and leaves the evidence as it is. */
void count_move(struct timekeeper *keeper, int64_t seconds);
/* The shots since @from are to be worked out again. */
void count_reconsider(struct timekeeper *keeper, struct raw_time from);
/* The whole second of this stamp of the count is in doubt. */
bool count_doubts(const struct timekeeper *keeper, struct raw_time stamp,
		  struct tai_time tai);
/* The time now under the label in use; false if there is none. */
bool count_now(const struct timekeeper *keeper, struct tai_time *tai);
/* When it was this POSIX second, to within a second or so. */
struct raw_time count_raw_of(const struct timekeeper *keeper, int64_t utc_s);
void count_state(struct timekeeper *keeper, struct state *state);

void seconds_edge(struct receiver *receiver, const struct edge *edge);
void seconds_clock(struct timekeeper *keeper, int64_t real_ns);
void seconds_qerr(struct receiver *receiver, const struct qerr_report *report,
		  struct raw_time burst, const char *protocol);
void seconds_name(struct receiver *receiver, int64_t index, int64_t tai_s,
		  const struct time_report *report);
/* Withdraws the receiver's word from the pulses that have not been used. */
void seconds_withdraw(struct receiver *receiver);
/* Uses the pulses that are ready; with @last, those that could still improve.
 */
void seconds_settle(struct timekeeper *keeper, bool last);
void seconds_state(struct receiver *receiver, struct state *state);

/* As model_read(), by the receiver in use, and with the spare's offset out. */
struct reading failover_read(const struct timekeeper *keeper,
			     struct raw_time stamp, enum stamp_kind kind);
/* What the other pulse's disagreement adds to that stamp's bound. */
int64_t failover_doubt_ns(const struct timekeeper *keeper,
			  struct raw_time stamp);
/* Under the commonest width of a pulse, which the wrong edge would give. */
#define FAILOVER_SPLIT_NS (70 * NS_PER_MS)
/*
 * The pulses are so far apart that a message may belong to either, and nothing
 * shows which is right.
 */
bool failover_is_split(const struct timekeeper *keeper);
/* They were at this stamp. */
bool failover_doubts(const struct timekeeper *keeper, struct raw_time stamp);
/* As model_second_look(), for whichever models have timed the shots. */
struct second_look failover_second_look(struct timekeeper *keeper, bool last);
/* Its pulses could take the other's place now, with nothing lost. */
bool failover_is_sound(const struct receiver *receiver);
/* It can give a second that the other has missed: their offset is known. */
bool failover_stands_in(const struct receiver *receiver);
/* Gives the receiver's model a pulse, and compares it with the other's. */
struct residual failover_pulse(struct receiver *receiver,
			       const struct observation *pulse,
			       const struct edge *edge);
/* Brings a pulse that is to go out in line with failover_read(). */
void failover_correct(const struct receiver *receiver, struct pulse *pulse);
/* The receiver says that its time is no longer good. */
void failover_coast(struct receiver *receiver);
/* Chooses the receiver to use. */
void failover_review(struct timekeeper *keeper);
void failover_configure(struct timekeeper *keeper);
void failover_state(struct timekeeper *keeper, struct state *state);

/* A read of a navigation input. */
void referee_bytes(struct timekeeper *keeper, const struct input *input);
void referee_opinion(struct timekeeper *keeper, const struct opinion *opinion);
void referee_state(struct referee *referee, struct state *state);

#endif
