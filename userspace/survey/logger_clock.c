// SPDX-License-Identifier: MIT
#include "survey/logger_clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocols/nmea/nav_sentence.h"
#include "util/queue.h"

#define HOUR_NS (3600 * NS_PER_S)
#define DAY_NS (24 * HOUR_NS)
#define ERA_NS (1024 * 7 * DAY_NS)
/* A sound clock stamps a sentence this long after the time in it. */
#define LEAST_DELAY_NS (-250 * NS_PER_MS)
#define MOST_DELAY_NS NS_PER_S
#define SAME_NS (250 * NS_PER_MS)
/* Their median passes over two odd seconds, and keeps a step where it is. */
#define WINDOW 5
#define SILENCE_NS (60 * NS_PER_S)
/* So far from another file's fixes, its measure still holds. */
#define REACH_NS DAY_NS

/* Rows over which the error is one. It starts as the rows of one second. */
struct span {
	int file, logger;
	long first_row;
	int64_t from_ns, to_ns, error_ns;
	bool dated;
};

struct logger_clock {
	struct queue spans; /* by file, and then by row */
	size_t own; /* the span that was last found in a row's own file */
	struct span *borrowed;
	int borrower;
	int64_t borrowed_s;

	/* Of the file that is being measured. */
	struct span now, window[WINDOW];
	size_t seconds;
	char stream[64];
	int64_t of_day_ns, dated_error_ns;
	bool dated;
};

struct logger_clock *logger_clock_create(void)
{
	struct logger_clock *clock = xalloc(sizeof(*clock));

	clock->spans = QUEUE_OF(struct span);
	clock->now.file = clock->borrower = -1;
	return clock;
}

void logger_clock_destroy(struct logger_clock *clock)
{
	queue_clear(&clock->spans);
	free(clock);
}

/* @ns, moved by whole @period_ns to be nearest to @near_ns. */
static int64_t nearest(int64_t ns, int64_t near_ns, int64_t period_ns)
{
	return ns -
	       floor_div(ns - near_ns + period_ns / 2, period_ns) * period_ns;
}

static struct span *span_at(const struct logger_clock *clock, size_t i)
{
	return i < clock->spans.count ? queue_at(&clock->spans, i) : NULL;
}

static int64_t beyond_delay(int64_t ns)
{
	return ns < LEAST_DELAY_NS || ns > MOST_DELAY_NS ? ns : 0;
}

static int by_error(const void *a, const void *b)
{
	const struct span *p = a, *q = b;

	return (p->error_ns > q->error_ns) - (p->error_ns < q->error_ns);
}

/* Gives the second @i the median of the window, and adds it to the spans. */
static void settle(struct logger_clock *clock, size_t i)
{
	struct span second = clock->window[i % WINDOW], sorted[WINDOW];
	struct span *last = span_at(clock, clock->spans.count - 1);
	size_t count = MIN(clock->seconds, WINDOW);

	for (size_t j = 0; j < count; j++) {
		sorted[j] = clock->window[j];
		sorted[j].error_ns =
			nearest(sorted[j].error_ns, second.error_ns, DAY_NS);
	}
	qsort(sorted, count, sizeof(*sorted), by_error);
	second.error_ns = beyond_delay(sorted[(count - 1) / 2].error_ns);
	if (last && last->file == second.file &&
	    last->logger == second.logger && last->dated == second.dated &&
	    llabs(last->error_ns - second.error_ns) < SAME_NS) {
		last->from_ns = MIN(last->from_ns, second.from_ns);
		last->to_ns = MAX(last->to_ns, second.to_ns);
	} else {
		queue_push(&clock->spans, &second);
	}
}

static void end_second(struct logger_clock *clock)
{
	if (!clock->now.logger)
		return;
	clock->window[clock->seconds++ % WINDOW] = clock->now;
	clock->now.logger = 0;
	for (size_t i = 0; clock->seconds == WINDOW && i < WINDOW / 2; i++)
		settle(clock, i);
	if (clock->seconds >= WINDOW)
		settle(clock, clock->seconds - 1 - WINDOW / 2);
}

static void end_file(struct logger_clock *clock)
{
	end_second(clock);
	for (size_t i = clock->seconds < WINDOW ? 0 :
						  clock->seconds - WINDOW / 2;
	     i < clock->seconds; i++)
		settle(clock, i);
	clock->seconds = clock->dated_error_ns = 0;
	clock->of_day_ns = -1;
	clock->dated = false;
}

static void read_time(void *context, const struct sentence *sentence)
{
	struct nav_sentence s;

	if (sentence->check <= SENTENCE_UNCHECKED &&
	    nav_sentence_read(sentence, &s) && s.of_day_ns >= 0)
		*(struct nav_sentence *)context = s;
}

static int64_t error_of(struct logger_clock *clock,
			const struct nav_sentence *s, int64_t stamp_ns)
{
	int64_t ns = stamp_ns - s->of_day_ns, in_era_ns;

	if (s->midnight_ns < 0)
		return nearest(ns, clock->dated_error_ns, DAY_NS);
	ns -= s->midnight_ns;
	/* A week rollover is the receiver's fault. */
	in_era_ns = nearest(ns, 0, ERA_NS);
	if (llabs(in_era_ns) < DAY_NS)
		ns = in_era_ns;
	clock->dated = true;
	return clock->dated_error_ns = ns;
}

void logger_clock_measure(struct logger_clock *clock, int file, long number,
			  const struct log_row *row)
{
	struct nav_sentence s = { .of_day_ns = -1 };
	struct sentence_framer framer = { 0 };
	int64_t stamp_ns = row->stamp.ns, error_ns;
	struct span *now = &clock->now;

	/* One instrument is followed for as long as it speaks. */
	if (file == now->file && llabs(stamp_ns - now->to_ns) < SILENCE_NS &&
	    strncmp(row->stream, clock->stream, sizeof(clock->stream) - 1) != 0)
		return;
	sentence_bytes(&framer, (const uint8_t *)row->message,
		       strlen(row->message), 0, read_time, &s);
	sentence_bytes(&framer, (const uint8_t *)"\n", 1, 0, read_time, &s);
	if (s.of_day_ns < 0)
		return;
	if (file != now->file)
		end_file(clock);
	error_ns = error_of(clock, &s, stamp_ns);
	if (!now->logger || stamp_ns / NS_PER_S != now->from_ns / NS_PER_S) {
		/* A time that stands still measures nothing. */
		if (s.of_day_ns == clock->of_day_ns)
			return;
		end_second(clock);
		*now = (struct span){ file,	row->logger, number, stamp_ns,
				      stamp_ns, error_ns,    false };
		snprintf(clock->stream, sizeof(clock->stream), "%s",
			 row->stream);
	}
	/* The promptest sentence of the second is the best measure. */
	now->error_ns = MIN(nearest(now->error_ns, error_ns, DAY_NS), error_ns);
	now->dated = clock->dated;
	clock->of_day_ns = s.of_day_ns;
}

/* The logger's span that is nearest to @stamp_ns, from the first file named. */
static struct span *borrow(const struct logger_clock *clock, int logger,
			   int64_t stamp_ns, bool dated)
{
	struct span *best = NULL, *span;
	int64_t best_ns = REACH_NS;

	for (size_t i = 0; (span = span_at(clock, i)); i++) {
		int64_t ns = MAX(0, MAX(span->from_ns - stamp_ns,
					stamp_ns - span->to_ns));

		if (span->logger == logger && span->dated >= dated &&
		    ns < best_ns) {
			best = span;
			best_ns = ns;
		}
	}
	return best;
}

void logger_clock_finish(struct logger_clock *clock)
{
	struct span *span;

	end_file(clock);
	/* GGA has no date: a ZDA later in the file, or in another, gives it. */
	for (size_t i = 0; (span = span_at(clock, i)); i++) {
		const struct span *dated =
			span->dated ?
				NULL :
				borrow(clock, span->logger, span->to_ns, true);
		int64_t ns = dated ? nearest(span->error_ns, dated->error_ns,
					     DAY_NS) :
				     0;

		if (dated && llabs(ns - dated->error_ns) < HOUR_NS) {
			span->error_ns = ns;
			span->dated = true;
		}
	}
}

/* Rows are asked for in order. */
static struct span *own_span(struct logger_clock *clock, int file, long number)
{
	struct span *span = span_at(clock, clock->own), *next;

	while ((next = span_at(clock, clock->own + 1)) &&
	       (span->file < file ?
			next->file <= file :
			next->file == file && next->first_row <= number)) {
		span = next;
		clock->own++;
	}
	return span && span->file == file ? span : NULL;
}

struct logger_error logger_clock_error(struct logger_clock *clock, int file,
				       long number, const struct log_row *row)
{
	const struct span *span = own_span(clock, file, number);
	int64_t stamp_s = row->stamp.ns / NS_PER_S;

	if (!span || span->logger != row->logger) {
		if (clock->borrower != file || clock->borrowed_s != stamp_s)
			clock->borrowed = borrow(clock, row->logger,
						 row->stamp.ns, false);
		clock->borrower = file;
		clock->borrowed_s = stamp_s;
		span = clock->borrowed;
	}
	if (!span)
		return (struct logger_error){ .file = -1 };
	return (struct logger_error){
		span->error_ns, span->file,
		!span->dated && llabs(span->error_ns) > HOUR_NS + SILENCE_NS
	};
}
