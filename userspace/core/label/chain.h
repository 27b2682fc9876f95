/* SPDX-License-Identifier: MIT */
/*
 * Finds and counts the pulses that lie a whole number of seconds apart, among
 * strays, echoes and chatter. It knows nothing of what time they mark.
 */
#ifndef CORE_LABEL_CHAIN_H
#define CORE_LABEL_CHAIN_H

#include "core/base/state.h"

#define CHAIN_CANDIDATES 8

struct chain {
	bool found;
	int64_t index; /* of the latest pulse: seconds since the first */
	struct raw_time last; /* its stamp */
	double late_ns; /* how much later that was than expected */
	double period_ns, jitter_ns;
	double moved_s; /* at CHAIN_NEW: its phase is clearly so much later; or
			   0 */

	/* Edges that may be the start of another chain. */
	struct candidate {
		int64_t count;
		struct raw_time first, last;
	} candidates[CHAIN_CANDIDATES];

	struct raw_time last_edge;
	double spacing_ns; /* the recent mean, of all edges */
	double chatter; /* about the number of edges just before this one */
	int64_t strays;
	struct raw_time last_stray;

	/* The duty cycle. */
	struct raw_time last_clear;
	int64_t inverted; /* 0 to 3: evidence that "assert" ends the pulse */
	bool wrong_edge;
	int64_t width_ns;
};

enum chain_verdict {
	CHAIN_STRAY,
	CHAIN_PULSE, /* chain->index; it may replace an earlier edge there */
	CHAIN_NEW, /* the same, and the count starts again */
};

enum chain_verdict chain_assert(struct chain *chain, struct raw_time stamp);
void chain_clear(struct chain *chain, struct raw_time stamp);

/* Pulses have come lately enough that the count holds at this instant. */
bool chain_is_alive(const struct chain *chain, struct raw_time at);
/* No later edge can be a better pulse than this one. */
bool chain_is_settled(const struct chain *chain, struct raw_time pulse,
		      struct raw_time now);
/* The index of the second that holds this instant, and how far into it. */
int64_t chain_place(const struct chain *chain, struct raw_time at,
		    double *fraction);
/* When the pulse with this index is due. */
struct raw_time chain_due(const struct chain *chain, int64_t index);

void chain_state(struct chain *chain, struct state *state);

#endif
