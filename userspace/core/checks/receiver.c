// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#include "core/checks/checks.h"

#define NO_MESSAGES_NS (6 * NS_PER_S)
/* While the line settings are being searched for, garbage is no news. */
#define SEARCH_NS (30 * NS_PER_S)
#define INVALID_TO_TELL 2
/* At the start, a TM-4 takes some seconds to say that its time is valid. */
#define SETTLING_NS (10 * NS_PER_S)
#define LINK_FULL 0.7
/* Beyond what the line can carry: it is USB, and has no baud rate. */
#define LINK_UNREAL 1.1
/* So that a cause that flickers does not fill the journal. */
#define REWORD_NS (20 * NS_PER_S)

#define SKY_ADVICE "check the antenna and its view of the sky"

static const struct {
	const char *name;
	bool warning;
} changing[CHANGING_ALARMS] = {
	[ALARM_NO_MESSAGES] = { "no-messages", false },
	[ALARM_NO_FIX] = { "no-fix", false },
	[ALARM_SPOOFING] = { "spoofing", false },
	[ALARM_DISAGREEMENT] = { "messages-disagree", false },
	[ALARM_STATUS_STOPPED] = { "status-stopped", false },
	[ALARM_DEGRADED] = { "receiver-degraded", true },
	[ALARM_LAPSED] = { "status-lapsed", true },
	[ALARM_ANTENNA] = { "antenna", true },
};

/* As begins(), but true now and then while the alarm is up, too. */
static bool is_due(struct checks *checks, enum changing_alarm alarm, bool holds)
{
	return begins(checks, changing[alarm].name, holds) ||
	       (holds &&
		!within(checks, checks->told[alarm].checked, REWORD_NS));
}

/* A count of bytes, or a step of the search for the baud rate, is no new cause.
 */
static int64_t digest_of(const char *text)
{
	uint32_t digest = 0;

	for (bool in_number = false; *text; text++) {
		in_number = isdigit((uint8_t)*text) ||
			    (in_number && isupper((uint8_t)*text));
		if (!in_number)
			digest = digest * 31 + (uint8_t)*text;
	}
	return digest | 1;
}

/* Raises the alarm; or clears it and raises it again, if its cause is new. */
PRINTF_LIKE(3, 4)
static void tell(struct checks *checks, enum changing_alarm alarm,
		 const char *format, ...)
{
	struct told_cause *told = &checks->told[alarm];
	char cause[sizeof(checks->alarms->active->cause)];
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	if (told->digest && told->digest != digest_of(cause))
		alarm_clear(checks->alarms, changing[alarm].name);
	*told = (struct told_cause){ checks->keeper->sink->now,
				     digest_of(cause) };
	(changing[alarm].warning ? alarm_warn : alarm_raise)(
		checks->alarms, changing[alarm].name, "%s", cause);
}

static const char *why_no_messages(struct checks *checks, char *text,
				   size_t size)
{
	const struct link *link = checks->link;
	const char *hint = link_hint(checks->link);

	if (link->batch_s > 1 && age(checks, link->batched_until) < 0)
		return "the bytes come in batches of several seconds: have the terminal server or adapter pass them on at once";
	if (hint)
		return hint;
	if (checks->time_gap_ns > NO_MESSAGES_NS &&
	    within(checks, checks->last_time, checks->time_gap_ns + NS_PER_S))
		return "the time comes only every several seconds: have the receiver send it every second";
	if (within(checks, link->last_read, NO_MESSAGES_NS / 2) &&
	    !decoder_counts(link->decoder).messages) {
		snprintf(
			text, size,
			"bytes come, but no message at %d baud; check the baud rate and the parity",
			link->uart.baud);
		return link->uart.baud ?
			       text :
			       "bytes come, but no message; check the protocol, the baud rate and the parity";
	}
	if (within(checks, link->last_read, NO_MESSAGES_NS / 2))
		return "bytes come, but name no new second: check that the receiver's time is running, and that it sends it every second";
	return "no time from the receiver: check its power and its data cable";
}

static void check_messages(struct checks *checks, bool silent)
{
	bool overdue = age(checks, checks->started) > NO_MESSAGES_NS &&
		       !within(checks, checks->port_opened, NO_MESSAGES_NS);
	char text[100];

	/* A search for the baud rate opens the port again and again. */
	if (is_due(checks, ALARM_NO_MESSAGES,
		   silent && !checks->link->down &&
			   (overdue ||
			    alarm_is_active(checks->alarms, "no-messages"))))
		tell(checks, ALARM_NO_MESSAGES, "%s",
		     why_no_messages(checks, text, sizeof(text)));
}

static const char *advice_for(unsigned int doubt)
{
	switch (doubt) {
	case DOUBT_HOLDOVER:
	case DOUBT_NO_FIX:
		return SKY_ADVICE;
	case DOUBT_UTC_UNKNOWN:
		return "wait: the satellites send the offset every 12.5 minutes";
	case DOUBT_FAULT:
		return "look at its status with the maker's program, or restart it";
	case DOUBT_PULSE:
		return "if this lasts, check its timing settings";
	case DOUBT_SETTING:
		return "check its settings, and those in [receiver]";
	default:
		return "if this lasts, restart it";
	}
}

/* There is one alarm for a time that is not valid: that of the gravest doubt.
 */
static void check_validity(struct checks *checks, bool silent)
{
	const char *state = checks->health.state;
	bool invalid = !silent && checks->invalid >= INVALID_TO_TELL &&
		       (checks->receiver->valid_to.ns ||
			age(checks, checks->started) > SETTLING_NS);
	unsigned int doubt =
		gravest_doubt(checks->health.doubts & DOUBTS_NOT_VALID);
	bool spoofed = doubt == DOUBT_SPOOFED;
	bool disagrees = doubt == DOUBT_DISAGREEMENT;
	bool stopped = doubt == DOUBT_STATUS_STOPPED;
	char coasting[48] = "";

	if (checks->health.holdover && checks->health.coast_s)
		snprintf(coasting, sizeof(coasting),
			 ", with its coast timer at %d s",
			 checks->health.coast_s);
	if (is_due(checks, ALARM_SPOOFING, spoofed))
		tell(checks, ALARM_SPOOFING,
		     "the receiver's time is not used, since %s: check the time against another clock",
		     state);
	if (is_due(checks, ALARM_DISAGREEMENT, invalid && disagrees))
		tell(checks, ALARM_DISAGREEMENT,
		     "the receiver's %s, so neither is used: find the one that is wrong or late and switch it off; the doubt ends 15 minutes later",
		     state);
	if (is_due(checks, ALARM_STATUS_STOPPED, invalid && stopped))
		tell(checks, ALARM_STATUS_STOPPED,
		     "the receiver's time is not used, since %s: switch that message on again",
		     state);
	if (is_due(checks, ALARM_NO_FIX,
		   invalid && !spoofed && !disagrees && !stopped))
		tell(checks, ALARM_NO_FIX,
		     "the receiver does not vouch for its time (%s)%s: %s",
		     doubt ? state : "it says January 1980", coasting,
		     link_hint(checks->link) ?: advice_for(doubt));
}

static void check_health(struct checks *checks)
{
	static const char *const faults[] = {
		[ANTENNA_OPEN] = "an open circuit",
		[ANTENNA_SHORT] = "a short circuit",
		[ANTENNA_FAULT] = "a fault",
	};
	const struct health_report *health = &checks->health;

	if (begins(checks, "position-doubt", health->doubts & DOUBT_POSITION))
		alarm_raise(
			checks->alarms, "position-doubt",
			"the receiver doubts its stored position, so error bounds are widened: on a ship, set ship mode (shotclock receiver configure --mode ship); ashore, survey again");
	if (begins(checks, "jamming", health->doubts & DOUBT_JAMMED))
		alarm_warn(
			checks->alarms, "jamming",
			"the receiver detects jamming, and may lose its fix: look for a transmitter nearby");
	if (begins(checks, "almanac", health->almanac > ALMANAC_GOOD))
		alarm_warn(
			checks->alarms, "almanac",
			"the receiver's almanac %s: it collects one in 12.5 minutes of open sky; if this lasts, check the antenna",
			health->almanac == ALMANAC_OLD ? "is old" :
							 "is missing");
	if (is_due(checks, ALARM_DEGRADED,
		   gravest_doubt(health->doubts) == DOUBT_DEGRADED))
		tell(checks, ALARM_DEGRADED, "the receiver is %s",
		     health->state);
	if (is_due(checks, ALARM_LAPSED, health->lapsed))
		tell(checks, ALARM_LAPSED,
		     "%s raised a doubt, and then did not come for 15 minutes, so the doubt no longer counts: switch that message on again",
		     health->lapsed);
	if (is_due(checks, ALARM_ANTENNA, health->antenna > ANTENNA_OK))
		tell(checks, ALARM_ANTENNA,
		     "the receiver reports %s at its antenna: check the cable",
		     faults[health->antenna]);
}

void checks_receiver(struct checks *checks)
{
	bool silent = !within(checks, checks->last_time, NO_MESSAGES_NS);

	check_messages(checks, silent);
	check_validity(checks, silent);
	check_health(checks);
	if (begins(checks, "link-full",
		   within(checks, checks->link_full_at, MINUTE_NS)))
		alarm_warn(
			checks->alarms, "link-full",
			"the serial link is nearly full: raise the baud rate, or turn off messages such as GSV");
}

void checks_time_report(struct checks *checks, const struct time_report *report)
{
	struct raw_time now = checks->keeper->sink->now;
	double load = link_load(checks->link);
	bool valid = report->valid && !checks->receiver->default_date;

	if (begins(checks, "irig-year", report->carried_year))
		alarm_warn(
			checks->alarms, "irig-year",
			"a new year has begun: set year = %d in [receiver], or the next start will be a year out",
			report->carried_year);
	if (checks->last_time.ns &&
	    age(checks, checks->last_time) > NS_PER_S / 2)
		checks->time_gap_ns = age(checks, checks->last_time);
	checks->last_time = now;
	checks->invalid = valid ? 0 : checks->invalid + 1;
	if (load > LINK_FULL && load < LINK_UNREAL)
		checks->link_full_at = now;
}

void checks_port(struct checks *checks, const struct input *input)
{
	if (!input->port.up) {
		alarm_raise(checks->alarms, "port-down", "%s", input->port.why);
	} else if (alarm_is_active(checks->alarms, "port-down")) {
		alarm_clear(checks->alarms, "port-down");
		checks->port_opened = input->at;
	} else if (link_counts(checks->link).bytes &&
		   age(checks, checks->started) < SEARCH_NS) {
		checks->port_opened = input->at;
	}
}

void checks_state(struct checks *checks, struct state *state)
{
	state_group(state, "watch", -1);
	state_raw(state, "started", &checks->started);
	state_raw(state, "pulseless", &checks->pulseless);
	state_raw(state, "opened", &checks->port_opened);
	state_raw(state, "time", &checks->last_time);
	state_int(state, "gap", &checks->time_gap_ns, 0, STATE_RAW_MAX);
	state_count(state, "invalid", &checks->invalid);
	state_raw(state, "full", &checks->link_full_at);
	STATE_INT(state, "antenna", checks->health.antenna, ANTENNA_UNKNOWN,
		  ANTENNA_FAULT);
	for (int i = 0; i < CHANGING_ALARMS; i++) {
		state_group(state, "cause", i);
		state_raw(state, "checked", &checks->told[i].checked);
		state_int(state, "digest", &checks->told[i].digest, 0,
			  UINT32_MAX);
	}
}
