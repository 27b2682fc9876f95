/* SPDX-License-Identifier: MIT */
/* Looks over the core, and raises and clears its alarms. */
#ifndef CORE_CHECKS_CHECKS_H
#define CORE_CHECKS_CHECKS_H

#include "core/base/alarms.h"
#include "core/link/link.h"
#include "core/shots/tagger.h"

/* The receiver's alarms whose cause can change while they are up. */
enum changing_alarm {
	ALARM_NO_MESSAGES,
	ALARM_NO_FIX,
	ALARM_SPOOFING,
	ALARM_DISAGREEMENT,
	ALARM_STATUS_STOPPED,
	ALARM_DEGRADED,
	ALARM_LAPSED,
	ALARM_ANTENNA,
	CHANGING_ALARMS,
};

/* Each receiver has its own. What is of neither goes with the first's. */
struct checks {
	struct alarms *alarms;
	const struct timekeeper *keeper;
	const struct receiver *receiver;
	const struct tagger *tagger;
	struct link *link;
	int64_t jumps, choices; /* of the label, that have had their alarm */
	struct raw_time stuck_since;
	char spare_cause[2]
			[32]; /* its alarm, and its warning, that were told */

	struct health_report health;
	struct raw_time started; /* nothing is overdue at first */
	struct raw_time port_opened;
	struct raw_time pulseless; /* until then, a spare had messages alone */
	struct raw_time last_time; /* report, valid or not */
	int64_t time_gap_ns; /* from the one before */
	int64_t invalid; /* reports in a row */
	struct raw_time link_full_at;
	struct told_cause {
		struct raw_time checked;
		int64_t digest; /* of its text; 0 if unknown */
	} told[CHANGING_ALARMS];
};

void checks_time_report(struct checks *checks,
			const struct time_report *report);
void checks_port(struct checks *checks, const struct input *input);
void checks_state(struct checks *checks, struct state *state);

/* Each file here raises and clears the alarms of one subject. */
void checks_pulse(struct checks *checks);
void checks_receiver(struct checks *checks);
void checks_messages(struct checks *checks);
void checks_label(struct checks *checks);
void checks_label_state(struct checks *checks, struct state *state);
void checks_spare(struct checks *checks, const struct checks *spare);
void checks_referees(struct checks *checks);
void checks_shots(struct checks *checks);

/* How long an alarm for something that is over stays in view. */
#define MINUTE_NS (60 * NS_PER_S)
#define HOUR_NS (3600 * NS_PER_S)

static inline int64_t age(const struct checks *checks, struct raw_time then)
{
	return raw_diff(checks->keeper->sink->now, then);
}

static inline bool within(const struct checks *checks, struct raw_time then,
			  int64_t span_ns)
{
	return then.ns && age(checks, then) < span_ns;
}

/* True if the alarm is to be raised now; clears it if it no longer holds. */
static inline bool begins(struct checks *checks, const char *name, bool holds)
{
	if (!holds)
		alarm_clear(checks->alarms, name);
	return holds && !alarm_is_active(checks->alarms, name);
}

#endif
