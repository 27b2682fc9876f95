// SPDX-License-Identifier: GPL-2.0
/* From a stamp to a queued edge: see accept.h. */

#include "accept.h"

/* The second interrupt of a narrow pulse is pending when the first returns. */
#define ECHO_NS 50000
/* The interrupt of a polled edge may be a thread, and wait for others. */
#define POLLED_ECHO_NS (100 * NSEC_PER_MSEC)

/*
 * PPS and PTP cannot say how an edge was stamped, so what they get has to be
 * alike: with the latency taken off all that was not polled. Nor can they
 * report a loss, so none is counted.
 */
static void queue_news(struct shotclock_input *in, struct shotclock_edge edge)
{
	if (!(edge.flags & SHOTCLOCK_EDGE_POLLED)) {
		edge.raw_ns -= in->inputs->latency_ns;
		edge.real_ns -= in->inputs->latency_ns;
	}
	kfifo_put(&in->news, edge);
}

/* Queues an edge, unless it falls within the guard time. */
static void accept_edge(struct shotclock_input *in, struct shotclock_edge edge,
			bool assert)
{
	s64 *last_ns = &in->accepted_ns[!assert];

	lockdep_assert_held(in->lock);
	if (*last_ns && abs(edge.raw_ns - *last_ns) < in->info.guard_ns) {
		in->info.guarded++;
		return;
	}
	*last_ns = edge.raw_ns;

	edge.number = ++in->info.accepted;
	edge.input = in->index;
	if (!assert) {
		edge.flags |= SHOTCLOCK_EDGE_CLEAR;
		in->width_ns = edge.raw_ns - in->accepted_ns[0];
	} else if (in->listener) {
		in->listener->edge(in->listener, &edge);
	}

	/* A shot that waits is a promise; an old pulse is only history. */
	if (!shotclock_queue_push(&in->queue, &edge, !shotclock_is_shot(in)))
		in->info.lost++;
	queue_news(in, edge);
}

void shotclock_accept_polled(struct shotclock_input *in,
			     const struct shotclock_edge *edge)
{
	/* The edge's interrupt is still to come, and will wake the thread. */
	in->polled_until_ns = edge->raw_ns + POLLED_ECHO_NS;
	in->asserted = true;
	accept_edge(in, *edge, true);
}

void shotclock_accept_later(struct shotclock_input *in,
			    const struct shotclock_edge *edge)
{
	in->kept = *edge;
	in->has_kept = true;
}

void shotclock_accept_kept(struct shotclock_input *in)
{
	if (!in->has_kept)
		return;
	in->has_kept = false;
	shotclock_accept_polled(in, &in->kept);
}

/*
 * An interrupt does not say which edge it is for, and the level is read later.
 * If the level has not changed, a whole pulse has gone by, and both its edges
 * get this stamp. The trailing one may then interrupt as well.
 */
static void accept_both(struct shotclock_input *in,
			const struct shotclock_edge *edge, bool level)
{
	bool echo = edge->raw_ns < in->echo_until_ns;

	in->echo_until_ns = 0;
	if (level != in->asserted) {
		accept_edge(in, *edge, level);
	} else if (!echo) {
		accept_edge(in, *edge, !level);
		accept_edge(in, *edge, level);
		in->echo_until_ns = edge->raw_ns + ECHO_NS;
	}
}

void shotclock_accept_interrupt(struct shotclock_input *in,
				const struct shotclock_edge *edge, bool level)
{
	bool polled;

	shotclock_accept_kept(in);
	polled = edge->raw_ns < in->polled_until_ns;
	in->polled_until_ns = 0;
	if (!polled && in->both_edges) {
		accept_both(in, edge, level);
	} else if (!polled) {
		accept_edge(in, *edge, true);
	} else if (in->both_edges && !level) {
		/* Polling has queued the assert edge, and the pulse is over. */
		accept_edge(in, *edge, false);
		in->echo_until_ns = edge->raw_ns + ECHO_NS;
	}
}
