// SPDX-License-Identifier: MIT
/* The way to the time daemon, and what chronyd makes of our samples. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "doctor/finding.h"
#include "refclock/chronyc.h"

#define REFERENCE_ID "GPS"
/* Beyond a source's own bound, and below the width of most pulses. */
#define SLACK_S 0.05
#define GPS_LEAD_S 18

struct sources {
	struct chrony_view view;
	const struct chrony_source *ours;
};

/* Ours is the reference clock with the usual name, or else the first. */
static bool ask_chronyd(struct sources *sources)
{
	sources->ours = NULL;
	if (!chronyc_ask(&sources->view))
		return false;
	for (int i = 0; i < sources->view.count; i++) {
		const struct chrony_source *source = &sources->view.sources[i];

		if (source->is_refclock &&
		    (!sources->ours || !strcmp(source->name, REFERENCE_ID)))
			sources->ours = source;
	}
	return sources->ours != NULL;
}

static void check_shm(const struct patient *patient, struct finding *finding)
{
	const char *cause = alarm_cause(patient, "no-shm")	       ?:
				    alarm_cause(patient, "shm-shared") ?:
				    alarm_cause(patient, "shm-unread");
	double unit = status_number(patient, "shm.unit");

	if (cause) {
		found_error(finding, VERDICT_FAILED, cause);
	} else if (status_number(patient, "shm.taken") > 0) {
		found(finding, VERDICT_OK, "NTP SHM unit %.0f is being read",
		      unit);
	} else if (status_number(patient, "shm.sent") > 0) {
		found(finding, VERDICT_PENDING,
		      "nothing has read NTP SHM unit %.0f", unit);
		advise(finding,
		       "start ntpd with `refclock shm unit %.0f refid GPS`",
		       unit);
	}
}

void check_refclock(const struct patient *patient, struct finding *finding)
{
	const char *socket = status_text(patient, "chrony.socket");
	const char *trouble = status_text(patient, "chrony.trouble");

	if (!patient->status)
		return;
	if (*trouble) {
		found_error(finding, VERDICT_FAILED, trouble);
		if (strstr(trouble, "permission denied"))
			advise(finding,
			       "run `sudo systemctl daemon-reload; sudo systemctl restart chrony`; without systemd, `chown shotclock %s` after each start of chronyd",
			       socket);
		return;
	}
	if (status_member(patient, "shm"))
		check_shm(patient, finding);
	else if (*socket)
		found(finding, VERDICT_OK, "%s takes samples", socket);
	else
		found(finding, VERDICT_WARNING,
		      "none is set, so the system clock gets no samples");
}

static bool reaches_chronyd(const struct patient *patient)
{
	return status_flag(patient, "chrony.accepting") &&
	       status_number(patient, "chrony.sent") > 0;
}

static void found_disagreement(struct finding *finding,
			       const struct chrony_source *other, double lead_s)
{
	long seconds = lround(lead_s);

	if (!seconds ||
	    fabs(lead_s - (double)seconds) > other->bound_s + SLACK_S) {
		found(finding, VERDICT_WARNING,
		      "the receiver is %+.3f s from %s; if that is the width of the pulse, its wrong edge is stamped",
		      lead_s, other->name);
		return;
	}
	found(finding, VERDICT_FAILED, "the receiver is %ld s %s %s",
	      labs(seconds), seconds > 0 ? "ahead of" : "behind", other->name);
	if (seconds == GPS_LEAD_S)
		advise(finding,
		       "it sends GPS time and calls it UTC; set the receiver to UTC");
	else if (labs(seconds) == 1)
		advise(finding,
		       "its messages are matched to the wrong pulse; raise the baud rate or send fewer of them, or if they name the %s pulse set names_pulse = %s in [receiver], " RESTART,
		       seconds > 0 ? "coming" : "past",
		       seconds > 0 ? "next" : "last");
	else
		advise(finding,
		       "after a cold start a receiver can take 15 minutes to learn the UTC offset; if this lasts, check it and the other source against a third clock");
}

void check_agreement(const struct patient *patient, struct finding *finding)
{
	const struct chrony_source *dissenter = NULL;
	int others = 0, agreeing = 0;
	struct sources sources;

	if (!reaches_chronyd(patient) || !ask_chronyd(&sources) ||
	    !sources.ours->reach)
		return;
	for (const struct chrony_source *s = sources.view.sources;
	     s < sources.view.sources + sources.view.count; s++) {
		if (s == sources.ours || !s->reach)
			continue;
		others++;
		if (fabs(s->offset_s - sources.ours->offset_s) <=
		    s->bound_s + SLACK_S)
			agreeing++;
		else if (!dissenter || s->bound_s < dissenter->bound_s)
			dissenter = s;
	}
	if (dissenter && 2 * agreeing <= others)
		found_disagreement(finding, dissenter,
				   dissenter->offset_s -
					   sources.ours->offset_s);
	else if (others)
		found(finding, VERDICT_OK,
		      "agrees with %d of chronyd's %d other sources", agreeing,
		      others);
	else
		found(finding, VERDICT_OK,
		      "chronyd has no other source to compare it with");
}

void check_selection(const struct patient *patient, struct finding *finding)
{
	struct sources sources;

	if (!status_flag(patient, "chrony.accepting") ||
	    strcmp(status_text(patient, "state"), "locked") != 0)
		return;
	if (!ask_chronyd(&sources)) {
		found(finding, VERDICT_FAILED,
		      "chronyc shows no reference clock");
		advise(finding, "see what `sudo chronyc sources` says");
	} else if (sources.ours->state == '*') {
		found(finding, VERDICT_OK, "the system clock follows %s",
		      sources.ours->name);
	} else {
		found(finding, VERDICT_PENDING, "chronyd has not selected %s",
		      sources.ours->name);
		advise(finding,
		       "`chronyc sources -v` says what it makes of it; its refclock line needs `poll 0 filter 1 maxsamples 4 prefer`");
	}
}
