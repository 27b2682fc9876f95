// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/checks/checks.h"
#include "time/calendar.h"

#define STUCK_NS (30 * NS_PER_S)
#define SEE_LABEL "`shotclock label` shows the evidence"

struct names {
	char text[120];
};

/* "gps (tsip) and nav (nmea)"; or @none. */
static struct names who_says(const struct evidence *evidence, int64_t lead_s,
			     const char *none)
{
	struct names names = { "" };

	for (int i = 0; i < evidence->voice_count; i++) {
		const struct voice *voice = &evidence->voices[i];
		size_t length = strlen(names.text);

		if (voice->speaking && voice->lead_s == lead_s)
			snprintf(names.text + length,
				 sizeof(names.text) - length, "%s%s (%s)",
				 length ? " and " : "", port_name(voice->port),
				 voice->protocol);
	}
	if (!names.text[0])
		snprintf(names.text, sizeof(names.text), "%s", none);
	return names;
}

static struct names who_dissents(const struct evidence *evidence,
				 int64_t lead_s)
{
	return evidence_is_shared(evidence) ?
		       who_says(evidence, lead_s, "a source") :
		       (struct names){ "the receiver" };
}

static void check_outvoted(struct checks *checks)
{
	const struct evidence *evidence = &checks->keeper->evidence;
	const struct count *count = &checks->keeper->count;
	const struct voice *loser = NULL;

	for (int i = 0; i < evidence->voice_count; i++)
		if (evidence->voices[i].speaking && evidence->voices[i].lead_s)
			loser = &evidence->voices[i];
	if (begins(checks, "label-outvoted",
		   loser && count->labelled && !count->verdict.standing) &&
	    loser)
		alarm_warn(
			checks->alarms, "label-outvoted",
			"the time from %s is %+" PRId64
			" s from the count of pulses%s, and is not used; " SEE_LABEL,
			who_dissents(evidence, loser->lead_s).text,
			loser->lead_s,
			loser->cold ? ", as after a cold start" : "");
}

static void check_verdict(struct checks *checks)
{
	const struct evidence *evidence = &checks->keeper->evidence;
	const struct count *count = &checks->keeper->count;
	const struct verdict *verdict = &count->verdict;
	struct alarms *alarms = checks->alarms;
	bool new_doubt = begins(checks, "label-doubt", verdict->standing);

	if (new_doubt && !verdict->rival_s)
		alarm_raise(
			alarms, "label-doubt",
			"the receiver has admitted that the time it gave may be false; shots are flagged until it gives a valid time again; " SEE_LABEL);
	else if (new_doubt && evidence_is_shared(evidence))
		alarm_raise(
			alarms, "label-doubt",
			"the time from %s is %+" PRId64
			" s from that of %s; shots are flagged, and chrony gets nothing; " SEE_LABEL,
			who_dissents(evidence, verdict->rival_s).text,
			verdict->rival_s,
			who_says(evidence, 0, "the count of pulses").text);
	else if (new_doubt)
		alarm_raise(
			alarms, "label-doubt",
			"the receiver has given a time %+" PRId64
			" s from the count of pulses%s; shots are flagged, and chrony gets nothing; " SEE_LABEL,
			verdict->rival_s,
			verdict->rival_s == -1 ?
				", or its messages have become a second later" :
				"");
	if (begins(checks, "label-dispute",
		   verdict->standing == LABEL_DISPUTED))
		alarm_raise(
			alarms, "label-dispute",
			"two times %" PRId64
			" s apart have each been given for an hour, so every shot of the count is flagged: check against another clock, and run `shotclock label choose`",
			(int64_t)llabs(verdict->rival_s));
	check_outvoted(checks);
	/* Each move and each choice is journalled, however soon after the last.
	 */
	if (count->jumps != checks->jumps)
		alarm_clear(alarms, "label-jump");
	if (begins(checks, "label-jump",
		   within(checks, count->jump_at, HOUR_NS)))
		alarm_raise(
			alarms, "label-jump",
			"the time from %s has outweighed the earlier one, so the label jumped by %+" PRId64
			" s and every shot of the count is being revised; " SEE_LABEL,
			who_dissents(evidence, 0).text, count->jump_s);
	if (count->choices != checks->choices)
		alarm_clear(alarms, "label-chosen");
	if (begins(checks, "label-chosen",
		   within(checks, count->chosen_at, HOUR_NS)))
		alarm_warn(
			alarms, "label-chosen",
			"the operator settled the second, which moved the count and its shots by %+" PRId64
			" s",
			count->chosen_s);
	checks->jumps = count->jumps;
	checks->choices = count->choices;
}

/* Pulses and valid messages come, so no other alarm says why they give no time.
 */
static void check_progress(struct checks *checks)
{
	static const char *const causes[] = {
		[OBSTACLE_NONE] =
			"the messages do not name the pulses that come: check that both are from the same receiver",
		[OBSTACLE_BUSY_LINK] =
			"the serial link is never idle, so a message may have queued for seconds: turn off messages such as GSV, or raise the baud rate",
		[OBSTACLE_BATCHES] =
			"the bytes come in batches of several seconds, so none can be matched to its pulse: have the terminal server or adapter pass them on at once",
		[OBSTACLE_STRADDLES] =
			"each burst of messages begins just before a pulse and names the second just after it, so either pulse could be meant: have the receiver send its time first, or send less",
		[OBSTACLE_BAUD] =
			"each read holds a whole burst, and which pulse that followed depends on the baud rate, which the trace does not give: set baud in [receiver]",
		[OBSTACLE_RARE] =
			"the time comes so rarely that a label takes minutes: have the receiver send it every second",
		[OBSTACLE_UTC_OFFSET] =
			"the receiver's UTC offset differs from the leap table's, and it is not yet known which is right; that takes up to 15 minutes",
		[OBSTACLE_SCALE] =
			"the receiver has not said whether it sends UTC or GPS time",
		[OBSTACLE_ERRATIC] =
			"the time in the messages does not advance with the pulses: check that only one receiver talks on the port, and that its time is running",
	};
	const struct timekeeper *keeper = checks->keeper;
	const struct receiver *receiver = checks->receiver;
	bool stuck = chain_is_alive(&receiver->chain, keeper->sink->now) &&
		     within(checks, receiver->valid_to, STUCK_NS) &&
		     !checks->invalid &&
		     !within(checks, receiver->used, 2 * MODEL_LOCK_NS) &&
		     !keeper->count.verdict.standing;

	if (!stuck)
		checks->stuck_since.ns = 0;
	else if (!checks->stuck_since.ns)
		checks->stuck_since = keeper->sink->now;
	if (begins(checks, "no-label",
		   stuck && age(checks, checks->stuck_since) > STUCK_NS))
		alarm_raise(checks->alarms, "no-label", "%s",
			    causes[receiver->obstacle]);
}

void checks_label_state(struct checks *checks, struct state *state)
{
	state_group(state, "label-checks", -1);
	state_count(state, "jumps", &checks->jumps);
	state_count(state, "choices", &checks->choices);
	state_raw(state, "stuck", &checks->stuck_since);
	state_word(state, "spare_alarm", checks->spare_cause[0],
		   sizeof(checks->spare_cause[0]));
	state_word(state, "spare_warning", checks->spare_cause[1],
		   sizeof(checks->spare_cause[1]));
}

void checks_messages(struct checks *checks)
{
	const struct timekeeper *keeper = checks->keeper;
	const struct receiver *receiver = checks->receiver;
	struct alarms *alarms = checks->alarms;
	double late_s = alarm_is_active(alarms, "late-messages") ? 0.85 : 0.95;

	if (begins(checks, "late-messages",
		   keeper->count.labelled &&
			   receiver->accounts.latest_s > late_s))
		alarm_warn(
			alarms, "late-messages",
			"messages come %.2f s after their pulse; the count carries the label, but a fresh start would be a second out: raise the baud rate or send less",
			receiver->accounts.latest_s);
	check_progress(checks);
	if (begins(checks, "utc-offset", receiver->stale_offset_s != 0))
		alarm_warn(alarms, "utc-offset",
			   "the receiver's UTC offset is %" PRId64
			   " s behind the leap table, as after a cold start",
			   receiver->stale_offset_s);
}

void checks_label(struct checks *checks)
{
	const struct leap_tracker *leaps = &checks->keeper->leaps;
	struct alarms *alarms = checks->alarms;

	check_verdict(checks);
	if (begins(checks, "leap-table-expired",
		   leaps->agreed_s >= leaps->given.expires_s))
		alarm_warn(
			alarms, "leap-table-expired",
			"the leap table ran out on %.10s: update tzdata; until then leap seconds come from the receiver",
			utc_text((struct utc_time){ leaps->given.expires_s *
							    NS_PER_S,
						    false })
				.text);
}

void checks_shots(struct checks *checks)
{
	const struct tagger *tagger = checks->tagger;

	if (begins(checks, "shots-lost",
		   within(checks, tagger->lost_at, HOUR_NS)))
		alarm_raise(
			checks->alarms, "shots-lost",
			"more edges came than could wait for the daemon; the next shot on that input counts them");
	if (begins(checks, "unrevised-shots",
		   within(checks, tagger->ledger.unrevised_at, HOUR_NS)))
		alarm_warn(
			checks->alarms, "unrevised-shots",
			"more than %d shots were waiting for a better time; the oldest keep the one they have",
			LEDGER_HELD_MAX);
}
