// SPDX-License-Identifier: MIT
/* The alarms of the spare receiver and of the referees. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "core/base/numeric.h"
#include "core/checks/checks.h"
#include "time/calendar.h"

#define DISAGREEING_NS (10 * NS_PER_S)
#define REFEREE_GONE_NS (300 * NS_PER_S)

/* Tells of the spare's oldest alarm, or warning, under one name. */
static void sum_up(struct checks *checks, const struct alarms *spare,
		   bool warning)
{
	const char *name = warning ? "spare-warning" : "no-spare";
	char *told = checks->spare_cause[warning];
	const struct alarm *cause = NULL;

	for (int i = spare->count; i--;)
		if (spare->active[i].warning == warning)
			cause = &spare->active[i];
	if (!cause || strcmp(told, cause->name) != 0)
		alarm_clear(checks->alarms, name);
	if (!cause)
		return;
	memcpy(told, cause->name, sizeof(cause->name));
	(warning ? alarm_warn : alarm_raise)(checks->alarms, name,
					     "gps2 has %s: %s", cause->name,
					     cause->cause);
}

static void raise_apart(struct checks *checks, const struct pair *pair)
{
	double usual_ns = pair_usual_ns(pair);
	enum pair_side blamed = pair_is_blamed(pair, PAIR_FIRST) ? PAIR_FIRST :
								   PAIR_SPARE;
	struct time_text by =
		duration_text(round_ns(fabs(pair->now.offset_ns - usual_ns)));

	if (!pair->now.drifted && pair_is_blamed(pair, blamed))
		alarm_raise(
			checks->alarms, "pulses-apart",
			"the pulse of %s has moved by %s from that of %s, and is used only if that is lost: check the receiver and its antenna",
			port_name(PORT_GPS + blamed), by.text,
			port_name(PORT_GPS2 - blamed));
	else if (usual_ns != pair->initial_ns)
		alarm_raise(
			checks->alarms, "pulses-apart",
			"the pulses of gps and gps2 have been %s apart from the start, so bounds are wider by that: check the polarity of each, or set delay in [%s]",
			by.text, pair->initial_ns > 0 ? "pps2" : "pps");
	else
		alarm_raise(
			checks->alarms, "pulses-apart",
			"the pulses of gps and gps2 have drifted %s apart, so one of them is being pulled or has lost its fix; bounds are wider by the drift",
			by.text);
}

static void check_pair(struct checks *checks)
{
	const struct pair *pair = &checks->keeper->failover.pair;
	double usual_ns = pair_usual_ns(pair);

	if (begins(checks, "pulses-apart", pair->now.apart))
		raise_apart(checks, pair);
	if (begins(checks, "pulses-offset",
		   fabs(usual_ns) >
			   pair->now.queued_ns +
				   pair->now.limit_ns /
					   (alarm_is_active(checks->alarms,
							    "pulses-offset") ?
						    4 :
						    1) +
				   pair->now.noise_ns))
		alarm_warn(
			checks->alarms, "pulses-offset",
			"the pulse of gps2 is %s %s than that of gps, which is taken to be right: set delay in [pps] and [pps2] for their cables and converters",
			duration_text(round_ns(fabs(usual_ns))).text,
			usual_ns > 0 ? "later" : "earlier");
}

void checks_spare(struct checks *checks, const struct checks *spare)
{
	const struct timekeeper *keeper = checks->keeper;

	if (!keeper->settings->has_spare)
		return;
	sum_up(checks, spare->alarms, false);
	sum_up(checks, spare->alarms, true);
	check_pair(checks);
	if (begins(checks, "on-spare",
		   timekeeper_is_on_spare(keeper) && keeper->failover.left.ns))
		alarm_warn(
			checks->alarms, "on-spare",
			"gps2 keeps the time, until gps has been sound again for %" PRId64
			" s",
			(int64_t)(keeper->failover.hold_ns / NS_PER_S));
}

/* One that has a vote raises label-doubt or label-outvoted instead. */
static int64_t disagreement_ns(const struct checks *checks, int i)
{
	const struct timekeeper *keeper = checks->keeper;
	const struct referee *referee = &keeper->referees[i];
	const struct account *told = &referee->accounts.told;

	if (!keeper->count.labelled ||
	    !within(checks, referee->heard, MINUTE_NS))
		return 0;
	if (referee->off_ns || keeper->settings->referees[i].votes ||
	    !told->votes ||
	    raw_diff(referee->heard, told->since) < DISAGREEING_NS)
		return -referee->off_ns;
	return told->lead_s * NS_PER_S;
}

static void warn_of_disagreement(struct checks *checks, int i)
{
	const char *advice = ": check which is right";
	int64_t ns = disagreement_ns(checks, i);

	if (llabs(ns) < NS_PER_S)
		advice = ": check that the right edge of the pulse is stamped";
	else if (ns == -NS_PER_S && i < NAV_PORTS)
		advice = ", or its messages take over a second to come";
	alarm_warn(checks->alarms, "referee-disagrees",
		   "the time from %s is %+.*f s from that of %s%s",
		   i < NAV_PORTS ? port_name(PORT_NAV + i) :
				   "chrony's other sources",
		   ns % NS_PER_S ? 3 : 0, (double)ns / NS_PER_S,
		   port_name(checks->keeper->in_use->port), advice);
}

void checks_referees(struct checks *checks)
{
	const struct timekeeper *keeper = checks->keeper;
	int disagrees = -1, gone = -1;

	for (int i = REFEREES; i--;) {
		if (disagreement_ns(checks, i))
			disagrees = i;
		if (keeper->settings->referees[i].votes &&
		    within(checks, keeper->given, MINUTE_NS) &&
		    age(checks, checks->started) > REFEREE_GONE_NS &&
		    !within(checks, keeper->referees[i].heard, REFEREE_GONE_NS))
			gone = i;
	}
	if (begins(checks, "referee-disagrees", disagrees >= 0))
		warn_of_disagreement(checks, disagrees);
	if (begins(checks, "no-referee", gone >= 0))
		alarm_warn(
			checks->alarms, "no-referee",
			"[%s] has a vote, but has given no time for 5 minutes: %s",
			port_name(PORT_NAV + gone),
			gone < NAV_PORTS ?
				"it must send GGA, RMC, GLL, GNS or ZDA, with a fix" :
				"`chronyc sources` must show a server that answers");
}
