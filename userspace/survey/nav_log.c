// SPDX-License-Identifier: MIT
#include "survey/nav_log.h"

#include <math.h>
#include <stdlib.h>

#include "survey/particulars.h"
#include "survey/track.h"

/*
 * The timing receiver's positions are kept only this near to a shot, or a time
 * server ashore would fill its disk. It covers a revision by the UTC offset.
 */
#define AROUND_SHOT_S 30
#define FIX_AGE_NS (3 * NS_PER_S)
/* Less than an export holds a heading for. */
#define HEADING_AGE_NS (1500 * NS_PER_MS)

struct nav_log {
	struct journal_writer *journal;
	struct nav_stream streams[NAV_PORTS];
	struct nav_latest latest[NAV_SOURCES][NAV_KINDS];
	struct offset antennas[NAV_PORTS];
	bool antenna_stored[NAV_PORTS];
	struct known_receiver receiver;
	struct raw_time now;
	struct queue unstored; /* of the receiver's latest positions */
	struct raw_time store_until;
	int64_t unplaced_ns; /* TAI of a shot that no fix has followed yet */
};

struct nav_log *nav_log_create(struct journal_writer *journal,
			       const struct config *config)
{
	struct nav_log *log = xalloc(sizeof(*log));

	log->journal = journal;
	log->unstored = QUEUE_OF(struct nav_sample);
	for (int i = 0; i < NAV_PORTS; i++)
		nav_stream_init(&log->streams[i], i);
	nav_log_configure(log, config);
	return log;
}

void nav_log_destroy(struct nav_log *log)
{
	if (!log)
		return;
	for (int i = 0; i < NAV_PORTS; i++)
		nav_stream_destroy(&log->streams[i]);
	queue_clear(&log->unstored);
	free(log);
}

void nav_log_configure(struct nav_log *log, const struct config *config)
{
	for (int i = 0; i < NAV_PORTS; i++) {
		const char *section = nav_source_name(i);
		struct nav_rules rules = {
			config_text(config, section, "shot_pattern"),
			config_int(config, section, "shot_lead"),
			config_text(config, section, "depth_pattern"),
			config_text(config, section, "only"),
		};

		nav_stream_set_rules(&log->streams[i], &rules);
		log->antennas[i].astern_m =
			config_real(config, section, "antenna_astern");
		log->antennas[i].starboard_m =
			config_real(config, section, "antenna_starboard");
		log->antenna_stored[i] = false;
	}
	particulars_put_settings(log->journal, config);
	log->receiver = (struct known_receiver){ 0 };
}

static bool ship_has(const struct nav_log *log, enum nav_kind kind,
		     int64_t age_ns)
{
	for (int i = 0; i < NAV_PORTS; i++)
		if (log->latest[i][kind].at.ns &&
		    raw_diff(log->now, log->latest[i][kind].at) < age_ns)
			return true;
	return false;
}

/* An export uses it only for want of something better, which is coming in. */
static bool is_spare(const struct nav_log *log, const struct nav_sample *sample)
{
	if (sample->kind == NAV_COURSE)
		return ship_has(log, NAV_HEADING, HEADING_AGE_NS);
	return sample->source == NAV_RECEIVER &&
	       ship_has(log, NAV_FIX, FIX_AGE_NS);
}

/*
 * What completes a shot is committed at once, for an export that follows. What
 * is far from any shot can wait for the next.
 */
static enum journal_urgency urgency(struct nav_log *log,
				    const struct nav_sample *sample)
{
	if (is_spare(log, sample))
		return JOURNAL_BACKGROUND;
	if (sample->kind == NAV_FIX && log->unplaced_ns &&
	    sample->tai.ns >= log->unplaced_ns) {
		log->unplaced_ns = 0;
		return JOURNAL_PROMPT;
	}
	if (sample->kind == NAV_NUMBER)
		return JOURNAL_PROMPT;
	return log->now.ns < log->store_until.ns ? JOURNAL_SOON : JOURNAL_LATER;
}

/* Of several numbers that come at once, the last is the current one. */
static void store(struct nav_log *log, const struct nav_sample *sample)
{
	JOURNAL_PUT(log->journal, urgency(log, sample),
		    "INSERT OR REPLACE INTO nav VALUES (?, ?, ?)",
		    CELL_INT(nav_sample_key(sample)), CELL_REAL(sample->a),
		    CELL_REAL(sample->b));
}

static void remember(struct nav_log *log, const struct nav_sample *sample)
{
	log->latest[sample->source][sample->kind] =
		(struct nav_latest){ *sample, log->now };
}

/* It holds from this fix on, so moving an antenna moves no earlier shot. */
static void store_antenna(struct nav_log *log, const struct nav_sample *fix)
{
	const struct offset *antenna = &log->antennas[fix->source];

	if (!log->antenna_stored[fix->source])
		JOURNAL_PUT(
			log->journal, JOURNAL_SOON,
			"INSERT OR REPLACE INTO antennas VALUES (?, ?, NULL, ?, ?)",
			CELL_INT(fix->source),
			CELL_INT(nav_sample_key(fix) & NAV_TIME_MASK),
			CELL_REAL(antenna->astern_m),
			CELL_REAL(antenna->starboard_m));
	log->antenna_stored[fix->source] = true;
}

static void take_sample(void *context, const struct nav_sample *sample)
{
	if (sample->kind == NAV_FIX)
		store_antenna(context, sample);
	remember(context, sample);
	store(context, sample);
}

static void flush(struct nav_log *log, const struct core *core)
{
	for (int i = 0; i < NAV_PORTS; i++) {
		struct core_time time;

		nav_stream_idle(&log->streams[i], log->now.ns);
		if (!nav_stream_holds(&log->streams[i]))
			continue;
		time = core_time(core, log->now);
		if (time.state == SHOTCLOCK_STATE_UNSYNCED)
			return;
		nav_stream_flush(&log->streams[i], time.utc.ns - log->now.ns,
				 core_leaps(core), take_sample, log);
	}
}

void nav_log_input(struct nav_log *log, const struct core *core,
		   const struct input *input)
{
	if (input->at.ns < log->now.ns) {
		for (int i = 0; i < NAV_PORTS; i++)
			nav_stream_forget(&log->streams[i]);
		log->store_until.ns = 0;
	}
	log->now = input->at;
	if (input->kind == INPUT_SERIAL && input->serial.port >= PORT_NAV)
		nav_stream_bytes(&log->streams[input->serial.port - PORT_NAV],
				 input->serial.bytes, input->serial.count,
				 input->at.ns);
	flush(log, core);
}

static void take_position(struct nav_log *log, const struct core *core,
			  const struct position *position)
{
	struct nav_sample sample = {
		NAV_FIX,
		NAV_RECEIVER,
		tai_from_utc(core_leaps(core), position->utc),
		position->at.latitude_deg,
		position->at.longitude_deg,
	};
	int64_t last_ns = log->latest[NAV_RECEIVER][NAV_FIX].sample.tai.ns;

	if (!(fabs(sample.a) <= 90 && fabs(sample.b) <= 180) ||
	    sample.tai.ns / NS_PER_S == last_ns / NS_PER_S)
		return;
	remember(log, &sample);
	if (log->now.ns < log->store_until.ns) {
		store(log, &sample);
		return;
	}
	if (log->unstored.count == AROUND_SHOT_S)
		queue_pop(&log->unstored);
	queue_push(&log->unstored, &sample);
}

void nav_log_output(struct nav_log *log, const struct core *core,
		    const struct output *output)
{
	if (output->kind == OUTPUT_POSITION)
		take_position(log, core, &output->position);
	if (output->kind != OUTPUT_RECORD)
		return;
	particulars_put_receiver(log->journal, core, &log->receiver);
	for (; log->unstored.count; queue_pop(&log->unstored))
		store(log, queue_at(&log->unstored, 0));
	log->store_until = raw_add(output->at, AROUND_SHOT_S * NS_PER_S);
	log->unplaced_ns = output->record.tai_ns;
}

const struct nav_stream *nav_log_stream(const struct nav_log *log, int source)
{
	return &log->streams[source];
}

const struct nav_latest *nav_log_latest(const struct nav_log *log, int source,
					enum nav_kind kind)
{
	return &log->latest[source][kind];
}
