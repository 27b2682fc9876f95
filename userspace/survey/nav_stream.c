// SPDX-License-Identifier: MIT
#include "survey/nav_stream.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "survey/line.h"

#define DAY_NS (S_PER_DAY * NS_PER_S)
/* A ship turns slowly: about a sample a second says all, and bounds the
 * journal. */
#define SPACING_NS (900 * NS_PER_MS)
/* Some hours of waiting for the first fix. */
#define HELD_MAX 40000
/* Beyond this, the date of a fix would be a guess. */
#define MAX_LAG_NS (3600 * NS_PER_S)
#define BURST_NS (900 * NS_PER_MS)
#define IDLE_NS (500 * NS_PER_MS)
/* Sentences of one burst may be out of order by less than this. */
#define DISORDER_NS (10 * NS_PER_S)
#define NONE (INT64_MIN / 2)

struct held {
	struct nav_value value;
	int64_t stamp_ns, of_day_ns;
};

void nav_stream_init(struct nav_stream *stream, int source)
{
	*stream = (struct nav_stream){ source, .held = QUEUE_OF(struct held) };
	nav_stream_forget(stream);
}

void nav_stream_forget(struct nav_stream *stream)
{
	queue_clear(&stream->held);
	sentence_forget(&stream->framer);
	stream->length = 0;
	stream->number = stream->named_stamp_ns = NONE;
	for (int kind = 0; kind < NAV_KINDS; kind++)
		stream->held_ns[kind] = stream->given_ns[kind] = NONE;
}

void nav_stream_destroy(struct nav_stream *stream)
{
	queue_clear(&stream->held);
	nav_stream_set_rules(stream, &(struct nav_rules){ 0 });
}

static void set_pattern(struct nav_pattern *pattern, const char *text)
{
	if (pattern->set)
		regfree(&pattern->regex);
	pattern->set = text && !pattern_compile(&pattern->regex, text);
}

void nav_stream_set_rules(struct nav_stream *stream,
			  const struct nav_rules *rules)
{
	set_pattern(&stream->shots, rules->shot_pattern);
	set_pattern(&stream->depths, rules->depth_pattern);
	stream->lead_ns = rules->lead_ns;
	snprintf(stream->only, sizeof(stream->only), "%s", rules->only ?: "");
}

static bool has_pattern(const struct nav_stream *stream)
{
	return stream->shots.set || stream->depths.set;
}

static void pass_over(struct nav_stream *stream, const char *name,
		      const char *why)
{
	if (stream->pass_over)
		stream->pass_over(stream->context, name, why);
}

static void fault(struct nav_stream *stream, const char *what)
{
	stream->faults++;
	stream->fault = what;
}

/* Whether @ns is far enough from *@last_ns, which it then replaces. */
static bool is_due(int64_t *last_ns, int64_t ns)
{
	if (ns > *last_ns - SPACING_NS && ns < *last_ns + SPACING_NS)
		return false;
	*last_ns = ns;
	return true;
}

static int64_t arrival(const struct nav_stream *stream)
{
	if (stream->stamp_ns != NAV_UNSTAMPED)
		return stream->stamp_ns;
	return stream->has_clock ? stream->clock_ns : NONE;
}

static void hold(struct nav_stream *stream, struct nav_value value,
		 int64_t of_day_ns)
{
	struct held held = { value, arrival(stream), of_day_ns };

	if (held.stamp_ns == NONE ||
	    (value.kind != NAV_NUMBER &&
	     !is_due(&stream->held_ns[value.kind],
		     of_day_ns >= 0 ? of_day_ns : held.stamp_ns)))
		return;
	if (value.kind == NAV_NUMBER)
		held.stamp_ns += stream->lead_ns;
	if (stream->held.count == HELD_MAX)
		queue_pop(&stream->held);
	queue_push(&stream->held, &held);
}

/* The midnight from which @of_day_ns comes nearest to @near_ns. */
static int64_t midnight_for(int64_t of_day_ns, int64_t near_ns)
{
	return floor_div(near_ns - of_day_ns + DAY_NS / 2, DAY_NS) * DAY_NS;
}

static void follow_time(struct nav_stream *stream, const struct nav_sentence *s)
{
	int64_t midnight_ns = 0;

	if (stream->has_clock)
		midnight_ns = midnight_for(s->of_day_ns, stream->clock_ns);
	/* Noise that wanders a day at a time must not overflow the count. */
	if (llabs(midnight_ns) > 10000 * DAY_NS)
		midnight_ns = 0;
	if (stream->has_clock &&
	    midnight_ns + s->of_day_ns < stream->clock_ns - DISORDER_NS) {
		stream->went_back = true;
		stream->has_date = false;
	}
	stream->has_clock = true;
	stream->clock_ns = midnight_ns + s->of_day_ns;
	if (s->midnight_ns >= 0) {
		stream->has_date = true;
		stream->date_offset_ns = s->midnight_ns - midnight_ns;
	}
	stream->named_of_day_ns = s->of_day_ns;
	stream->named_stamp_ns = arrival(stream);
}

/* A fix with no time is of the time that its burst has named. */
static int64_t fix_time(const struct nav_stream *stream,
			const struct nav_sentence *s)
{
	if (s->of_day_ns < 0 && stream->named_stamp_ns != NONE &&
	    arrival(stream) < stream->named_stamp_ns + BURST_NS)
		return stream->named_of_day_ns;
	return s->of_day_ns;
}

/*
 * One receiver talks as GP, GN and so on, and a maker's own sentence names no
 * talker. A sounder's DBT differs from its other depths by the draft.
 */
static void note_sender(struct nav_senders *senders, const char *address)
{
	const char *first = senders->first;

	if (*address == 'P' || strlen(address) != sizeof(senders->first) - 1)
		return;
	if (!*first)
		memcpy(senders->first, address, sizeof(senders->first));
	else if (strncmp(first, address, *first == 'G' ? 1 : 2) != 0 ||
		 !strcmp(first + 2, "DBT") != !strcmp(address + 2, "DBT"))
		memcpy(senders->other, address, sizeof(senders->other));
}

static void take_sentence(void *context, const struct sentence *sentence)
{
	struct nav_stream *stream = context;
	const char *name;
	struct nav_sentence s;

	if (sentence->check != SENTENCE_CORRUPT &&
	    !nav_sentence_is_wanted(stream->only, sentence->field[0])) {
		stream->sentences++;
		pass_over(stream, sentence->field[0], "not chosen");
		return;
	}
	if (sentence->check == SENTENCE_CORRUPT) {
		stream->row_is_corrupt = true;
		fault(stream, "a sentence with a wrong checksum or a bad byte");
		return;
	}
	if (sentence->check == SENTENCE_CUT ||
	    !nav_sentence_read(sentence, &s)) {
		fault(stream,
		      "a sentence that is cut short or has a bad field");
		return;
	}
	stream->sentences++;
	if (s.of_day_ns >= 0)
		follow_time(stream, &s);
	name = nav_sentence_name(sentence);
	if (!s.known)
		pass_over(stream, name, "not a kind that is read");
	else if (!s.count && s.of_day_ns < 0)
		pass_over(stream, name, "empty, or marked as not valid");
	else if (s.count && arrival(stream) == NONE)
		pass_over(stream, name, "with nothing to time it by");
	for (int i = 0; i < s.count; i++) {
		note_sender(&stream->senders[s.values[i].kind],
			    sentence->field[0]);
		hold(stream, s.values[i],
		     s.values[i].kind == NAV_FIX ? fix_time(stream, &s) : -1);
	}
}

/* Copies the first group to @group, which is as long as a row. */
static bool matches(struct nav_stream *stream, struct nav_pattern *pattern,
		    char *group)
{
	regmatch_t match[2];

	if (!pattern->set ||
	    regexec(&pattern->regex, stream->row, 2, match, 0) ||
	    match[1].rm_so < 0)
		return false;
	*(char *)mempcpy(group, stream->row + match[1].rm_so,
			 match[1].rm_eo - match[1].rm_so) = '\0';
	pattern->matches++;
	return true;
}

static void take_depth(struct nav_stream *stream, const char *text)
{
	double depth_m = 0;

	if ((*text && !parse_double(text, &depth_m)) || depth_m < 0 ||
	    depth_m > DEEPEST_M) {
		fault(stream, "a depth that is not 0 to 12000 m");
		return;
	}
	stream->sentences++;
	if (depth_m)
		hold(stream, (struct nav_value){ NAV_DEPTH, depth_m, NAN }, -1);
	else
		stream->empty_depths++;
}

static void take_number(struct nav_stream *stream, const char *text)
{
	int64_t number;

	if (!parse_int(text, &number) || number < 0 ||
	    number > LINE_NUMBER_MAX) {
		fault(stream, "a shot number that is not 0 to 999999999");
		return;
	}
	stream->sentences++;
	/* Some systems repeat the number until the next shot. */
	if (number != stream->number)
		hold(stream, (struct nav_value){ NAV_NUMBER, number, NAN }, -1);
	stream->number = number;
}

static void end_row(struct nav_stream *stream)
{
	char group[sizeof(stream->row)];

	stream->row[stream->length] = '\0';
	if (stream->length && !stream->row_is_corrupt) {
		if (matches(stream, &stream->shots, group))
			take_number(stream, group);
		if (matches(stream, &stream->depths, group))
			take_depth(stream, group);
	}
	stream->length = 0;
	stream->row_is_corrupt = false;
}

void nav_stream_idle(struct nav_stream *stream, int64_t stamp_ns)
{
	if (stream->length && stamp_ns > stream->stamp_ns + IDLE_NS)
		end_row(stream);
}

void nav_stream_bytes(struct nav_stream *stream, const uint8_t *bytes,
		      size_t count, int64_t stamp_ns)
{
	size_t start = 0;

	nav_stream_idle(stream, stamp_ns);
	stream->stamp_ns = stamp_ns;
	for (size_t i = 0; has_pattern(stream) && i < count; i++) {
		if (bytes[i] >= ' ' || bytes[i] == '\t') {
			if (stream->length < SENTENCE_MAX)
				stream->row[stream->length++] = bytes[i];
			else
				stream->row_is_corrupt = true;
			continue;
		}
		sentence_bytes(&stream->framer, bytes + start, i + 1 - start, 0,
			       take_sentence, stream);
		start = i + 1;
		end_row(stream);
	}
	sentence_bytes(&stream->framer, bytes + start, count - start, 0,
		       take_sentence, stream);
}

static bool date_fix(struct nav_stream *stream, int64_t of_day_ns,
		     struct utc_time *utc)
{
	int64_t ns = midnight_for(of_day_ns, utc->ns) + of_day_ns;

	stream->lag_ns = utc->ns - ns;
	utc->leap = of_day_ns >= DAY_NS;
	utc->ns = ns - utc->leap * NS_PER_S;
	if (llabs(stream->lag_ns) <= MAX_LAG_NS)
		return true;
	fault(stream,
	      "a fix whose time is over an hour from when it came; both must be UTC");
	return false;
}

void nav_stream_flush(struct nav_stream *stream, int64_t offset_ns,
		      const struct leap_table *leaps, nav_sample_fn *take,
		      void *context)
{
	for (; stream->held.count; queue_pop(&stream->held)) {
		const struct held *held = queue_at(&stream->held, 0);
		struct utc_time utc = { held->stamp_ns + offset_ns, false };
		struct nav_sample sample = { held->value.kind, stream->source,
					     .a = held->value.a,
					     .b = held->value.b };

		if ((held->of_day_ns >= 0 &&
		     !date_fix(stream, held->of_day_ns, &utc)) ||
		    utc.ns < 0)
			continue;
		sample.tai = tai_from_utc(leaps, utc);
		if (sample.kind == NAV_NUMBER ||
		    is_due(&stream->given_ns[sample.kind], sample.tai.ns))
			take(context, &sample);
	}
}
