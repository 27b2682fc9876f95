/* SPDX-License-Identifier: MIT */
/*
 * What has been said of one count of pulses, and the verdict that follows. Only
 * one label can be true for the whole count. Each is given here as its lead:
 * the seconds by which it is ahead of the label in use.
 */
#ifndef CORE_LABEL_EVIDENCE_H
#define CORE_LABEL_EVIDENCE_H

#include "core/base/settings.h"
#include "core/base/state.h"

#define EVIDENCE_CLAIMS 12
#define VOICES_A_PORT 4
#define EVIDENCE_VOICES (RECEIVERS * VOICES_A_PORT + REFEREES)
/* A label that has been heard for longer is no more sure. */
#define EVIDENCE_CAP_S 3600
/* No label takes the place of another on less than this. */
#define EVIDENCE_TO_WIN_S 15
/* A source that has not been heard for so long has fallen silent. */
#define EVIDENCE_SILENT_NS (60 * NS_PER_S)

/* A source of labels. Another receiver on the same port is another voice. */
struct voice {
	int64_t port; /* an enum port_id */
	char protocol[16], model[32]; /* as state_word() takes them; or empty */
	bool speaking; /* until another has spoken on its port */
	int64_t lead_s; /* what it said last */
	bool cold; /* and that may come from a stale UTC offset */
	bool vague; /* or have been misplaced */
	struct raw_time heard;
	struct raw_time dissent; /* when it last left the label in use */
};

/* A label, and who has claimed it for how long. */
struct claim {
	int64_t number; /* for the operator; it does not change */
	int64_t lead_s;
	int64_t heard_s[EVIDENCE_VOICES];
	int64_t cold_s, vague_s; /* of those, the seconds that were heard so */
	struct raw_time
		corroborated; /* two ports first claimed it at once; or 0 */
	struct raw_time first, last;
	bool overruled; /* the operator chose another */
	bool denied; /* its source has since admitted that it may be false */
};

struct evidence {
	struct voice voices[EVIDENCE_VOICES];
	struct claim claims[EVIDENCE_CLAIMS];
	int64_t voice_count, claim_count, numbered;
	int64_t chosen; /* the number of the operator's claim; 0 if none */
};

enum hearing {
	HEARD_FIRM,
	HEARD_COLD, /* from a receiver that may not have the UTC offset yet */
	HEARD_VAGUE, /* it may only have come late: it raises doubt, and never
			wins */
};

/* One source's word for some seconds, up to @at. */
struct word {
	int voice;
	int64_t lead_s, seconds;
	enum hearing hearing;
	struct raw_time since, at; /* since: when it began to say this */
};

enum standing_of_label {
	LABEL_SURE,
	LABEL_CHALLENGED, /* a rival is live: shots since it began are suspect
			   */
	LABEL_OPEN, /* a rival could win: all the count's shots are */
	LABEL_DISPUTED, /* the same, and more of the same word cannot settle it
			 */
};

struct verdict {
	int64_t winner_s; /* a rival that has clearly won; 0 if none has */
	enum standing_of_label standing;
	int64_t rival_s; /* the one that causes the doubt */
	struct raw_time
		since; /* shots from then on are suspect, unless it is sure */
};

/* Finds or adds the voice. @model may be empty until the receiver has told it.
 */
int evidence_voice(struct evidence *evidence, int port, const char *protocol,
		   const char *model);
void evidence_hear(struct evidence *evidence, const struct word *word);
/* So many seconds that were heard cold have proved not to be. */
void evidence_confirm(struct evidence *evidence, int64_t lead_s,
		      int64_t seconds);
/* The port takes back its word; the claim stands only if others made it. */
void evidence_deny(struct evidence *evidence, int port, int64_t lead_s);
/* All that was heard on this port was misread, as with a wrong time zone. */
void evidence_discredit(struct evidence *evidence, int port);
/* The port has no say, and what it has said counts for nothing. */
void evidence_dismiss(struct evidence *evidence, int port);
/* This label was the one in use, but for a leap second. */
void evidence_withdraw(struct evidence *evidence, int64_t lead_s);
/* The operator's choice outweighs all that has been heard. */
void evidence_choose(struct evidence *evidence, int64_t lead_s,
		     struct raw_time now);
/* The label with this lead is now the one in use. */
void evidence_shift(struct evidence *evidence, int64_t lead_s);
/* For a new count. */
void evidence_forget(struct evidence *evidence);

/* NULL if nobody has claimed it. */
const struct claim *evidence_claim(const struct evidence *evidence,
				   int64_t lead_s);
/* One that says so now, or that did when it fell silent; or NULL. */
const struct voice *evidence_speaker(const struct evidence *evidence,
				     int64_t lead_s);
/* How many say so. */
int evidence_speakers(const struct evidence *evidence, int64_t lead_s);
/* More than one port has a say. */
bool evidence_is_shared(const struct evidence *evidence);
/* The seconds for which this port has claimed it. */
int64_t claim_heard_on_s(const struct evidence *evidence,
			 const struct claim *claim, int port);
int64_t claim_heard_s(const struct claim *claim);
/* A cold start could explain all of it. */
bool claim_is_cold(const struct claim *claim);

/* In verdict.c. @gps_minus_utc_s is the lead of a receiver that knows no
 * offset. */
struct verdict evidence_verdict(const struct evidence *evidence,
				int64_t gps_minus_utc_s);

void evidence_state(struct evidence *evidence, struct state *state);

#endif
