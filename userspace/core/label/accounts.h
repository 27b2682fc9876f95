/* SPDX-License-Identifier: MIT */
/*
 * Follows what one receiver says, from message to message. A message tells the
 * time and takes time to come, so its lead and its delay are found together.
 */
#ifndef CORE_LABEL_ACCOUNTS_H
#define CORE_LABEL_ACCOUNTS_H

#include "core/label/evidence.h"

/* A message, read as if it came within a second of its pulse. */
struct vote {
	int64_t tai_s; /* the second that it gives that pulse */
	int64_t lead_s; /* over the label in use */
	double fraction; /* of a second, from that pulse to the message */
	/* Else it may have waited, and the lead may be any amount greater. */
	bool prompt;
	bool unsure; /* its time scale is only assumed */
	bool warm; /* the receiver has its UTC offset from the satellites */
	struct raw_time pulse;
};

/* Messages that agree with each other. */
struct account {
	int64_t votes; /* 0 if there is none */
	int64_t lead_s, last_s;
	double delay_s; /* the usual; it may pass 1 */
	struct raw_time since;
};

struct accounts {
	int64_t voice;
	struct account told;
	struct account next; /* a lone message that differs: noise, so far */
	double latest_s; /* the delay of the latest prompt message, and when: */
	struct raw_time timed;
	int64_t abrupt; /* votes in a row at another delay than the usual */
	double usual_s, jitter_s; /* when it last bore out the label in use */
	bool maybe_late; /* @told may be that label, a second late */
	int64_t early; /* messages that came too soon for @told; the latest: */
	struct raw_time early_at;
	bool unplaced; /* @told may be a second out, either way */
	bool overtaken; /* the pulse has moved to after its messages */
	bool vague; /* the latest word was */

	bool broken; /* it has been away, and may have started afresh */
	int64_t cold_lead_s, cold_s; /* what it said then, for how long; or 0 */
	bool cold; /* @told is that */
};

/* GPS sends the UTC offset every 12.5 minutes. */
#define ACCOUNTS_COLD_S 900

/* The vote bears out the label in use, on time or as late as is usual. */
bool accounts_fits_label(const struct accounts *accounts,
			 const struct vote *vote);
/* It does so at the usual delay. */
bool accounts_is_usual(const struct accounts *accounts,
		       const struct vote *vote);
/* It goes on with what the receiver has been saying. */
bool accounts_continues(const struct accounts *accounts,
			const struct vote *vote);
/* It could be fast from a cold start. */
bool accounts_may_be_cold(const struct accounts *accounts,
			  const struct vote *vote);

/*
 * True if the vote belongs to @accounts->told, which it may have replaced.
 * What it shows goes into @evidence, unless that is NULL.
 */
bool accounts_vote(struct accounts *accounts, const struct vote *vote,
		   struct evidence *evidence);
/* The label with this lead is now the one in use. */
void accounts_shift(struct accounts *accounts, int64_t lead_s);
/* The pulse has come back so much later in the second. */
void accounts_pulse_moved(struct accounts *accounts, double moved_s);
/* A leap second has shown that this lead was the label in use. */
void accounts_withdraw(struct accounts *accounts, int64_t lead_s);
/* The pulse that a message at this place follows, allowing for the delay. */
int64_t accounts_own_pulse(const struct accounts *accounts, int64_t index,
			   double fraction);

void accounts_state(struct accounts *accounts, struct state *state);

#endif
