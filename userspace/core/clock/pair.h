/* SPDX-License-Identifier: MIT */
/*
 * Compares the two receivers' pulses, each through its own clock model. The
 * offset that they begin with is the wiring's. Whatever is added to it later is
 * an error of one of them, and widens the bounds unless the crystal shows
 * whose.
 */
#ifndef CORE_CLOCK_PAIR_H
#define CORE_CLOCK_PAIR_H

#include "core/clock/model.h"

enum pair_side {
	PAIR_FIRST,
	PAIR_SPARE,
	PAIR_SIDES,
};

/* One comparison, and what followed from it. */
struct comparison {
	struct raw_time at; /* 0 if there has been none */
	double offset_ns; /* the spare's pulse is so much later */
	double noise_ns; /* the most that the models' own errors add to that */
	double limit_ns; /* the bound of a locked shot */
	double queued_ns; /* the most that an interrupt waited for the other */
	double taken_ns; /* what is taken out of the spare's time */
	double latency_ns; /* and this too, for a stamp with no interrupt */
	double blame_ns[PAIR_SIDES]; /* of the offset, each is known to have
					added */
	struct raw_time agreed; /* when that last explained it all */
	bool drifted; /* what is not explained is beyond the limit */
	bool apart; /* the offset is beyond the limit from the usual */
};

struct pair {
	struct comparison now;
	struct comparison earlier[2]; /* to go back to; the older one last */
	int64_t count;
	double initial_ns; /* the mean of the first offsets */
	/* Since the last comparison, this side alone has jumped. */
	int suspect; /* an enum pair_side; PAIR_SIDES if neither has */
	bool pulled;
	int64_t delays_ns; /* the settings that they are compared with, from: */
	struct raw_time from;
};

void pair_init(struct pair *pair);
/*
 * Both models have had a pulse lately. @kind is how shots are
 * stamped. False if either is too unsteady to tell.
 */
bool pair_compare(struct pair *pair, const struct model *first,
		  const struct model *spare, enum stamp_kind kind,
		  enum pair_side in_use);
/* A stamp of either pulse may have waited so long for the other's interrupt. */
void pair_queued(struct pair *pair, double ns);
/*
 * This side's model has met a jump, or a pull of @pull ns a second, and the
 * other's has not. True if that explains what they had drifted apart by.
 */
bool pair_blame(struct pair *pair, enum pair_side side, double pull);
/* It is known to have moved by more than the limit. */
bool pair_is_blamed(const struct pair *pair, enum pair_side side);
/* To go from the spare to the first would make no step. */
bool pair_has_converged(const struct pair *pair);
/* A receiver admits, perhaps late, that its last pulses were not good. */
void pair_go_back(struct pair *pair);

/* The offset that is put down to the wiring. */
double pair_usual_ns(const struct pair *pair);
/* To be added to the time by this side's model. */
int64_t pair_correction_ns(const struct pair *pair, enum pair_side side,
			   enum stamp_kind kind);
/* And to its bound. */
int64_t pair_doubt_ns(const struct pair *pair, enum pair_side side,
		      struct raw_time stamp);
/* This side may be too far out to set a clock by. */
bool pair_is_wild(const struct pair *pair, enum pair_side side,
		  struct raw_time now);

void pair_state(struct pair *pair, struct state *state);

#endif
