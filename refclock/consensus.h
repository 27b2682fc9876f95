/* SPDX-License-Identifier: MIT */
/* What those of chronyd's servers that cannot have it from us make the time. */
#ifndef REFCLOCK_CONSENSUS_H
#define REFCLOCK_CONSENSUS_H

#include "refclock/chronyc.h"

/* What an oscillator that nobody steers may be out by. */
#define CRYSTAL_ERROR 100e-6

struct this_box {
	bool (*has_address)(const char *address);
	bool serves_ntp;
	double steady_s; /* since the system clock was last stepped */
};

struct consensus {
	int servers, counted; /* that chronyd has; that have a say */
	bool found; /* most of those agree that true time is: */
	double ahead_s, error_s; /* so far ahead of the system clock */
	char why_not[160]; /* for people, if there are servers */
};

struct consensus consensus_of(const struct chrony_view *view,
			      const struct this_box *box);

#endif
