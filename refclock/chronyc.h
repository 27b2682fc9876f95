/* SPDX-License-Identifier: MIT */
/* What chronyd tells any user of its sources, by way of chronyc. */
#ifndef REFCLOCK_CHRONYC_H
#define REFCLOCK_CHRONYC_H

#include "util/util.h"

#define CHRONY_SOURCES_MAX 64

/*
 * Offsets are of chronyd's own idea of the time, which the system clock may
 * still be slewing towards. They are of the source's latest sample, adjusted
 * for all that chronyd has corrected since.
 */
struct chrony_source {
	bool is_refclock;
	char state; /* '*' if it is selected */
	char name[64]; /* a server's address */
	int stratum;
	int poll; /* log2 of the interval in seconds */
	unsigned int
		reach; /* bit 0: the last reply was of a synchronised one */
	double age_s; /* over a century if there is no sample */
	double offset_s; /* chronyd's time less the source's */
	double bound_s;
};

struct chrony_view {
	struct chrony_source sources[CHRONY_SOURCES_MAX];
	int count;
	/* chronyd's time less the system clock, before and after the list. */
	double correction_s[2];
	double frequency_ppm; /* what chronyd takes the oscillator's error to be
			       */
};

/* Waits for chronyc, which takes a second or two if chronyd hangs. */
bool chronyc_ask(struct chrony_view *view);
/* Of chronyc's output, which it cuts up. False unless that is whole. */
bool chronyc_parse(char *text, struct chrony_view *view);

#endif
