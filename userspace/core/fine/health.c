// SPDX-License-Identifier: MIT
/* Counts what goes wrong with the fine stamps, and warns when it lasts. */
#include <inttypes.h>

#include "core/base/numeric.h"
#include "core/fine/fine.h"

/* A shot that has no fine time by then counts as missed. */
#define AUDIT_NS (8 * NS_PER_S)
#define SILENT_NS (10 * NS_PER_S)
/* Three misses in a row warn, and so does missing more than one in three. */
#define MISSES_TO_WARN 3
#define FORGIVEN 0.5
/* The same for about this many faults a minute. */
#define FAULTS_TO_WARN 8
#define FAULTS_MEMORY_S 60
#define NOISY_NS (3600 * NS_PER_S)

void fine_fault(struct fine *fine, int64_t *count)
{
	++*count;
	fine->faults = fmin(fine->faults + 1, 2 * FAULTS_TO_WARN);
}

void fine_garble(struct fine *fine, int64_t *count)
{
	fine_fault(fine, count);
	fine->garbled = fine->tagger->keeper->sink->now;
}

/* Most of what noise does to a row shows, so a noisy link is soon known. */
bool fine_link_is_noisy(const struct fine *fine)
{
	return fine->garbled.ns && raw_diff(fine->tagger->keeper->sink->now,
					    fine->garbled) < NOISY_NS;
}

static void audit(struct fine *fine, const struct shotclock_record *shot)
{
	const struct core_settings *settings = fine->tagger->keeper->settings;

	if (shot->flags & SHOTCLOCK_FLAG_REFINED) {
		fine->misses = fmax(fine->misses - FORGIVEN, 0);
		if (fine->misses <= MISSES_TO_WARN - 2 * FORGIVEN)
			alarm_clear(fine->alarms, "stamper-missed");
		return;
	}
	/* Without the pulse, or the daemon, no stamper could have helped. */
	if (!fine_covers(settings, shot->input) ||
	    shot->flags & SHOTCLOCK_FLAG_CLEAR ||
	    shot->state != SHOTCLOCK_STATE_LOCKED ||
	    shot->raw_ns < fine->since.ns)
		return;
	fine->counts.missed++;
	fine->misses = fmin(fine->misses + 1, MISSES_TO_WARN);
	if (fine->misses >= MISSES_TO_WARN)
		alarm_warn(
			fine->alarms, "stamper-missed",
			"shots on %s get no fine stamp, and keep their interrupt's time: check the wire to the %s, its edge and the delays",
			input_name(shot->input),
			settings->stamper.channels[shot->input] ?
				"stamper" :
				"receiver's event input");
}

static void audit_shots(struct fine *fine, struct raw_time now)
{
	const struct queue *held = &fine->tagger->ledger.held;
	size_t i = held->count;

	while (i &&
	       (int64_t)((const struct shotclock_record *)queue_at(held, i - 1))
			       ->seq > fine->audited_seq)
		i--;
	for (; i < held->count; i++) {
		const struct shotclock_record *shot = queue_at(held, i);

		if (!(shot->flags & SHOTCLOCK_FLAG_REFINED) &&
		    now.ns - shot->raw_ns < AUDIT_NS)
			return;
		audit(fine, shot);
		fine->audited_seq = (int64_t)shot->seq;
	}
}

static void check_silence(struct fine *fine, const struct timekeeper *keeper)
{
	struct raw_time now = keeper->sink->now;

	if (!fine->last_tick.ns ||
	    !chain_is_alive(&keeper->receivers[0].chain, now))
		fine->last_tick = now;
	if (fine->down || raw_diff(now, fine->last_tick) < SILENT_NS)
		alarm_clear(fine->alarms, "stamper-silent");
	else
		alarm_warn(
			fine->alarms, "stamper-silent",
			"the stamper does not stamp the pulse, so no shot is refined: check its wire, and pps in [stamper]%s",
			keeper->settings->stamper.source == STAMPER_TICC ?
				"; a TICC needs its 10 MHz, and timestamp mode" :
				"");
}

static void check_faults(struct fine *fine, struct raw_time now)
{
	const struct fine_counts *counts = &fine->counts;

	fine->faults /= 1 + fmax(seconds_between(now, fine->judged), 0) /
				    FAULTS_MEMORY_S;
	fine->judged = now;
	if (fine->faults < FAULTS_TO_WARN / 2.0)
		alarm_clear(fine->alarms, "stamper-faults");
	else if (fine->faults >= FAULTS_TO_WARN)
		alarm_warn(
			fine->alarms, "stamper-faults",
			"so far %" PRId64 " corrupt rows, %" PRId64
			" doubled stamps, %" PRId64
			" that fit no shot, %" PRId64 " restarts and %" PRId64
			" overflows: check the baud rate, the power, and the wires for noise",
			counts->corrupt, counts->doubled, counts->strays,
			counts->restarts, counts->overflows);
}

void fine_check(struct fine *fine)
{
	const struct timekeeper *keeper = fine->tagger->keeper;

	if (!keeper->settings->stamper.source &&
	    !keeper->settings->witness_refines)
		return;
	audit_shots(fine, keeper->sink->now);
	check_faults(fine, keeper->sink->now);
	if (keeper->settings->stamper.source)
		check_silence(fine, keeper);
}
