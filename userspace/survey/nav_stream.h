/* SPDX-License-Identifier: MIT */
/*
 * Turns one source's bytes into samples. A fix keeps its own time of day and
 * takes its date from when it arrived; the rest is timed by its arrival. What
 * arrives is held until the caller can say what its stamps are in UTC.
 */
#ifndef SURVEY_NAV_STREAM_H
#define SURVEY_NAV_STREAM_H

#include "config/survey.h"
#include "survey/nav.h"
#include "time/leaps.h"
#include "util/queue.h"

/* For bytes that have no stamp: the times in the sentences serve instead. */
#define NAV_UNSTAMPED INT64_MIN

typedef void nav_sample_fn(void *context, const struct nav_sample *sample);

/* What to take from a source. Each text may be NULL, and has been checked. */
struct nav_rules {
	/* Rows that match announce a shot's number, @lead_ns before it. */
	const char *shot_pattern;
	int64_t lead_ns;
	const char *depth_pattern; /* metres */
	const char *only; /* sentences whose address begins as one of these */
};

struct nav_pattern {
	bool set;
	regex_t regex;
	int64_t matches;
};

/* The address that first gave a kind of value, and one of another instrument.
 */
struct nav_senders {
	char first[6], other[6];
};

struct nav_stream {
	int source;
	int64_t sentences, faults;
	const char *fault; /* the latest */
	/* If set, it is told of each sound sentence that gives nothing. */
	void (*pass_over)(void *context, const char *name, const char *why);
	void *context;
	struct nav_pattern shots, depths;
	int64_t empty_depths; /* matches that were blank or zero */
	struct nav_senders senders[NAV_KINDS];
	int64_t lag_ns; /* the latest fix came so long after its own time */

	/* By the sentences' own times. It counts from the first one's day. */
	bool has_clock, has_date;
	bool went_back; /* so days may have passed, and no count is sure */
	int64_t clock_ns;
	int64_t date_offset_ns; /* UTC less @clock_ns */

	/* Private. */
	struct sentence_framer framer;
	struct queue held;
	int64_t stamp_ns, named_stamp_ns, named_of_day_ns;
	int64_t held_ns[NAV_KINDS], given_ns[NAV_KINDS];
	bool row_is_corrupt;
	char only[ONLY_MAX + 1];
	int64_t lead_ns, number;
	size_t length;
	char row[SENTENCE_MAX + 1];
};

void nav_stream_init(struct nav_stream *stream, int source);
void nav_stream_destroy(struct nav_stream *stream);

void nav_stream_set_rules(struct nav_stream *stream,
			  const struct nav_rules *rules);

/* They may be split anywhere. */
void nav_stream_bytes(struct nav_stream *stream, const uint8_t *bytes,
		      size_t count, int64_t stamp_ns);
/* Ends a line that has had no end for a while, as in a datagram. */
void nav_stream_idle(struct nav_stream *stream, int64_t stamp_ns);

static inline bool nav_stream_holds(const struct nav_stream *stream)
{
	return stream->held.count;
}

/* Gives out what is held. UTC is a stamp plus @offset_ns. */
void nav_stream_flush(struct nav_stream *stream, int64_t offset_ns,
		      const struct leap_table *leaps, nav_sample_fn *take,
		      void *context);
/* The stamps' clock has begun again. */
void nav_stream_forget(struct nav_stream *stream);

#endif
