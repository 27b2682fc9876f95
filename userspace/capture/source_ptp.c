// SPDX-License-Identifier: MIT
/* Edges from the EXTTS channels of a PTP clock that nobody steers. */
#include <errno.h>
#include <linux/ptp_clock.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "capture/ptp_card.h"
#include "capture/ptp_reader.h"
#include "capture/source.h"

#define KERNEL_QUEUE 128

/* After a step it is another clock, and no checkpoint is of any use. */
static unsigned int steps_seen;

/* On a Pi, 99 % of interrupts come within this of the usual latency. */
#define INTERRUPT_TAIL_NS (15 * NS_PER_US)

struct ptp_source {
	struct source source;
	struct ptp_card card;
	struct ptp_reader reader;
	struct channel {
		int index; /* -1 if the input is not in use */
		bool both; /* the card cannot tell one edge from the other */
		bool trailing; /* the last edge was */
		int unsure; /* edges to come before that can be told again */
		int64_t number, last_ns, level_ns;
	} channels[SHOTCLOCK_ALL_INPUTS];
};

static int enable(struct ptp_source *ptp, const struct config *config,
		  int input, struct error *err)
{
	struct channel *channel = &ptp->channels[input];
	const char *name = input_name(input);

	channel->index = (int)config_int(config, name, "pin");
	for (int i = 0; i < input; i++)
		if (ptp->channels[i].index == channel->index)
			return error_set(
				err,
				"%s: [%s] and [%s] both ask for EXTTS channel %d; give each its own pin",
				ptp->card.path, input_name(i), name,
				channel->index);
	return ptp_card_enable(&ptp->card, channel->index, name,
			       config_is(config, name, "polarity", "falling"),
			       &channel->both, err);
}

static void close_ptp(struct source *source)
{
	struct ptp_source *ptp = (struct ptp_source *)source;

	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
		if (source->inputs & 1U << i)
			ptp_card_disable(&ptp->card, ptp->channels[i].index);
	steps_seen += ptp->reader.stepped;
	ptp_card_close(&ptp->card);
	free(ptp);
}

/* Its read() blocks, whatever the flags of the file. */
static int take_events(struct ptp_source *ptp, struct ptp_extts_event *events)
{
	struct pollfd wait = { .fd = ptp->source.fd, .events = POLLIN };
	int count = 0;

	while (count < SOURCE_READ_MAX && poll(&wait, 1, 0) > 0) {
		ssize_t size =
			read(wait.fd, events + count,
			     (SOURCE_READ_MAX - count) * sizeof(*events));

		if (size <= 0)
			return count ?: -1;
		count += (int)(size / sizeof(*events));
	}
	return count;
}

static int set_up(struct ptp_source *ptp, const struct config *config,
		  struct error *err)
{
	struct ptp_extts_event stale[SOURCE_READ_MAX];
	struct source *source = &ptp->source;

	if (ptp_card_open(&ptp->card, config_text(config, "capture", "device"),
			  err))
		return -1;
	source->fd = ptp->card.fd;
	ptp_reader_init(&ptp->reader, &ptp->card);
	take_events(ptp, stale);
	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		if (i == SHOTCLOCK_INPUT_IRIG ||
		    (i != SHOTCLOCK_INPUT_PPS &&
		     !config_given(config, input_name(i), "pin")))
			continue;
		if (enable(ptp, config, i, err))
			return -1;
		source->inputs |= 1U << i;
	}
	return 0;
}

static struct source *open_ptp(const struct config *config, struct error *err)
{
	struct ptp_source *ptp = xalloc(sizeof(*ptp));
	struct source *source = &ptp->source;

	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
		ptp->channels[i].index = -1;
	if (set_up(ptp, config, err)) {
		close_ptp(source);
		return NULL;
	}
	source->instance = source_instance();
	snprintf(source->clock, sizeof(source->clock), "%.48s %u",
		 ptp->card.path, steps_seen);
	snprintf(source->description, sizeof(source->description),
		 "the EXTTS channels of %s", ptp->card.path);
	return source;
}

static struct clock_pair now_ptp(struct source *source)
{
	return ptp_reader_now(&((struct ptp_source *)source)->reader, false);
}

/*
 * Where both edges come alike, the one that ends the longer level is on time:
 * pulses and shots are shorter than the pauses between them.
 */
static bool is_trailing(struct channel *channel, int64_t stamp_ns)
{
	int64_t level_ns = stamp_ns - channel->last_ns;

	channel->trailing = channel->both && !channel->trailing &&
			    !channel->unsure && channel->last_ns &&
			    level_ns < MIN(channel->level_ns, NS_PER_S / 2);
	channel->last_ns = stamp_ns;
	channel->level_ns = level_ns;
	return channel->trailing;
}

/* A full queue has overwritten in silence; a gap tells the readers. */
static void note_overflow(struct ptp_source *ptp)
{
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		ptp->channels[i].number++;
		ptp->channels[i].unsure = ptp->channels[i].both ? 2 : 0;
	}
}

static int input_of(const struct ptp_source *ptp, unsigned int index)
{
	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
		if (ptp->channels[i].index == (int)index)
			return i;
	return -1;
}

static struct captured capture(struct ptp_source *ptp, int input,
			       struct raw_time stamp, struct clock_pair now)
{
	struct channel *channel = &ptp->channels[input];
	bool late = ptp->card.habits.by_interrupt &&
		    input < SHOTCLOCK_SHOT_INPUTS;

	return (struct captured){
		.edge = { .input = input,
			  .spread_ns = late ? INTERRUPT_TAIL_NS : 0,
			  .flags = EDGE_HARDWARE |
				   (late ? SHOTCLOCK_EDGE_DELAYED : 0) |
				   (is_trailing(channel, stamp.ns) ?
					    SHOTCLOCK_EDGE_CLEAR :
					    0),
			  .stamp = stamp,
			  .number = ++channel->number },
		.real_ns = ptp_reader_real_ns(&ptp->reader, now, stamp),
	};
}

static int read_ptp(struct source *source, struct captured *edges,
		    struct error *err)
{
	struct ptp_source *ptp = (struct ptp_source *)source;
	struct ptp_extts_event events[SOURCE_READ_MAX];
	int got = take_events(ptp, events), count = 0;
	struct clock_pair now;

	if (got < 0)
		return error_set(err, "%s: %s", ptp->card.path,
				 strerror(errno));
	now = ptp_reader_now(&ptp->reader, got > 0);
	if (ptp->reader.stepped)
		return error_set(
			err,
			"%s: another program has set it, or it has gone; a capture clock must run free",
			ptp->card.path);
	if (got >= KERNEL_QUEUE - 1)
		note_overflow(ptp);
	for (int i = 0; i < got; i++) {
		struct raw_time stamp = { ptp_time_ns(events[i].t) };
		int input = input_of(ptp, events[i].index);

		if (input < 0)
			continue;
		edges[count] = capture(ptp, input, stamp, now);
		if (ptp->channels[input].unsure)
			ptp->channels[input].unsure--;
		else
			count++;
	}
	return count;
}

const struct source_kind source_ptp = {
	.name = "ptp",
	.open = open_ptp,
	.close = close_ptp,
	.read = read_ptp,
	.now = now_ptp,
};
