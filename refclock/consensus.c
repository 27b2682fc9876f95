// SPDX-License-Identifier: MIT
/*
 * No reference clock has a say: our socket, SHM unit, PPS device and PTP clock
 * are such, and so is gpsd on the same receiver. What chronyd thinks of a
 * server does not matter, since it calls one that disagrees with us a
 * falseticker.
 */
#include "refclock/consensus.h"

#include <math.h>
#include <stdio.h>

/*
 * chronyd takes no sample from a server that names this box as its source. One
 * that is further down may have our time through another, and not say so.
 */
#define STRATUM_MAX_IF_SERVING 2
/* By custom a server that has only its own clock (`local`) claims 8 or 10. */
#define STRATUM_MAX 7
#define LAST_TWO_POLLS 3
#define STALE_POLLS 4
/* chronyd counts an age in whole seconds. */
#define AGE_SLACK_S 2
/* It misses another program's step of up to this, and so misjudges the age. */
#define UNSEEN_STEP_S 10
/* Its reports have 24 significant bits. */
#define REPORT_ERROR 0x1p-23
/* Servers whose own bounds are too small still agree. */
#define SLACK_S 0.005

struct interval {
	double low_s, high_s;
};

/* NULL if it has a say. */
static const char *objection(const struct chrony_source *server,
			     const struct this_box *box)
{
	if (box->has_address(server->name))
		return "is this box";
	if (!(server->reach & LAST_TWO_POLLS))
		return "does not answer, or is not synchronised";
	if (server->age_s > ldexp(STALE_POLLS, server->poll) + AGE_SLACK_S)
		return "gives no usable sample, as when it has the time from this box";
	if (server->stratum > STRATUM_MAX)
		return "seems to have only its own clock, by its stratum";
	if (box->serves_ntp && server->stratum > STRATUM_MAX_IF_SERVING)
		return "is beyond stratum 2, and so may have the time from this box";
	if (server->age_s + AGE_SLACK_S + UNSEEN_STEP_S > box->steady_s)
		return "has not been polled since the system clock was stepped";
	return NULL;
}

/*
 * chronyd may have adjusted its offsets between the two corrections. It carries
 * them on at a frequency that it has from us, and that may be wrong.
 */
static struct interval interval_of(const struct chrony_source *server,
				   const struct chrony_view *view)
{
	const double *correction_s = view->correction_s;
	double drift = CRYSTAL_ERROR + fabs(view->frequency_ppm) / 1e6;
	double error_s =
		server->bound_s + SLACK_S +
		(server->age_s + AGE_SLACK_S) * drift +
		(fabs(correction_s[0]) + fabs(server->offset_s)) * REPORT_ERROR;

	return (struct interval){
		fmin(correction_s[0], correction_s[1]) - server->offset_s -
			error_s,
		fmax(correction_s[0], correction_s[1]) - server->offset_s +
			error_s,
	};
}

static bool most_allow(const struct interval *all, int count, double ahead_s)
{
	int allowing = 0;

	for (int i = 0; i < count; i++)
		allowing += all[i].low_s <= ahead_s && ahead_s <= all[i].high_s;
	return 2 * allowing > count;
}

struct consensus consensus_of(const struct chrony_view *view,
			      const struct this_box *box)
{
	struct interval all[CHRONY_SOURCES_MAX] = { 0 };
	double low_s = INFINITY, high_s = -INFINITY;
	struct consensus c = { 0 };

	for (int i = 0; i < view->count; i++) {
		const struct chrony_source *source = &view->sources[i];
		const char *why;

		if (source->is_refclock)
			continue;
		c.servers++;
		why = objection(source, box);
		if (why)
			snprintf(c.why_not, sizeof(c.why_not), "%s %s",
				 source->name, why);
		else
			all[c.counted++] = interval_of(source, view);
	}
	/* It spans every time that most of them allow. */
	for (int i = 0; i < c.counted; i++) {
		if (most_allow(all, c.counted, all[i].low_s))
			low_s = fmin(low_s, all[i].low_s);
		if (most_allow(all, c.counted, all[i].high_s))
			high_s = fmax(high_s, all[i].high_s);
	}
	c.found = low_s <= high_s;
	if (c.found) {
		c.ahead_s = (low_s + high_s) / 2;
		c.error_s = (high_s - low_s) / 2;
		c.why_not[0] = '\0';
	} else if (c.counted) {
		snprintf(c.why_not, sizeof(c.why_not),
			 "they disagree among themselves");
	}
	return c;
}
