// SPDX-License-Identifier: MIT
#include "core/base/numeric.h"
#include "core/checks/checks.h"
#include "time/calendar.h"

#define NO_PULSE_NS (3500 * NS_PER_MS)
#define COVERED "; the other receiver keeps the time"

static void raise_no_pulse(struct checks *checks)
{
	const struct chain *chain = &checks->receiver->chain;
	struct alarms *alarms = checks->alarms;

	if (within(checks, chain->last_edge, NO_PULSE_NS) &&
	    chain->spacing_ns < 0.7 * NS_PER_S)
		alarm_raise(
			alarms, "no-pulse",
			"the pulse cannot be told from other edges on its pin, which has %.3g a second: set the receiver's time pulse to 1 Hz, or if it is, check the cable's screen and ground",
			NS_PER_S / fmax(chain->spacing_ns, 1));
	else if (chain->last_edge.ns > chain->last.ns + NS_PER_S &&
		 within(checks, chain->last_edge, MINUTE_NS))
		alarm_raise(
			alarms, "no-pulse",
			"edges come on the pulse's pin, but not one or two seconds apart: set the receiver's time pulse to 1 Hz, and check the pin number and the cable's screen and ground");
	else
		alarm_raise(
			alarms, "no-pulse",
			"no pulse: check its cable and pin number; some receivers give none without a fix");
}

static void check_phase(struct checks *checks)
{
	const struct model *model = &checks->receiver->model;
	bool covered = failover_is_sound(receiver_other(checks->receiver));
	bool large = fabs(model->step.ns) > MODEL_WILD_NS;

	if (begins(checks, "pulse-step", model->step.ns != 0))
		(large ? alarm_raise : alarm_warn)(
			checks->alarms, "pulse-step", "the pulse moved by %s%s",
			duration_text(round_ns(model->step.ns)).text,
			covered ?
				COVERED :
				" and is being followed; bounds are wider by that for an hour or more");
	if (begins(checks, "latency-unmeasured",
		   receiver_is_in_use(checks->receiver) &&
			   tracker_is_uncalibrated(&model->tracker)))
		alarm_warn(
			checks->alarms, "latency-unmeasured",
			"an output or another input has an edge beside every pulse, so the interrupt latency cannot be measured; shots' bounds are wider by the whole of it");
	if (begins(checks, "pulse-pulled",
		   model->excursion.stage == EXCURSION_PULLED))
		alarm_raise(
			checks->alarms, "pulse-pulled",
			"the pulse is drifting by %+.1f ppm, which the board's crystal cannot explain: the receiver may be spoofed or faulty%s",
			model->excursion.pull / 1000,
			covered ?
				COVERED :
				"; shots are in holdover and flagged, and chrony gets nothing");
}

void checks_pulse(struct checks *checks)
{
	const struct chain *chain = &checks->receiver->chain;
	struct alarms *alarms = checks->alarms;
	bool absent = !chain->found || age(checks, chain->last) > NO_PULSE_NS;

	if (checks->receiver->port != PORT_GPS && !chain->last_edge.ns)
		checks->pulseless = checks->keeper->sink->now;
	if (begins(checks, "no-pulse",
		   absent && age(checks, checks->started) > 2 * NO_PULSE_NS &&
			   !within(checks, checks->pulseless, 2 * NO_PULSE_NS)))
		raise_no_pulse(checks);
	if (begins(checks, "stray-pulses",
		   within(checks, chain->last_stray, MINUTE_NS)))
		alarm_warn(
			alarms, "stray-pulses",
			"edges between the pulses are being ignored: check the cable's screen and ground");
	if (begins(checks, "wrong-edge",
		   chain->wrong_edge && checks->receiver->settings->check_edge))
		alarm_raise(
			alarms, "wrong-edge",
			"the pulse seems to be stamped at its end, %s late: reverse the pps pin's polarity (or set check_edge = no in [pps] if it really is active for most of the second)",
			duration_text(chain->width_ns).text);
	check_phase(checks);
}
