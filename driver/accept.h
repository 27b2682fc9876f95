/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Turns stamps into numbered, queued edges: one for each edge at the pin that
 * passes the guard time, whether a spin saw it, an interrupt did, or both. All
 * of it is called under the shared lock, for an input that is listening.
 */
#ifndef SHOTCLOCK_ACCEPT_H
#define SHOTCLOCK_ACCEPT_H

#include "compat.h"
#include "input.h"

/* Takes an interrupt's stamp. @level counts only if both edges are captured. */
void shotclock_accept_interrupt(struct shotclock_input *in,
				const struct shotclock_edge *edge, bool level);
/* Takes an assert edge that was read at the pin, ahead of its interrupt. */
void shotclock_accept_polled(struct shotclock_input *in,
			     const struct shotclock_edge *edge);
/* The same, but only keeps it until the next call below, or an interrupt. */
void shotclock_accept_later(struct shotclock_input *in,
			    const struct shotclock_edge *edge);
/* Takes the edge that was kept, if there is one. */
void shotclock_accept_kept(struct shotclock_input *in);

/*
 * Stamps the edge that a spin has just read. The level is sampled somewhere
 * within a read, so the edge lies between the start of the last low read and
 * the end of the first high one, which is returned. Inline, so that no call
 * precedes the stamp.
 */
static __always_inline s64 shotclock_stamp_polled(
	const struct shotclock_input *in, struct shotclock_edge *edge)
{
	shotclock_snapshot(&edge->raw_ns, &edge->real_ns);
	edge->flags = SHOTCLOCK_EDGE_POLLED;
	edge->spread_ns = (edge->raw_ns - in->low_ns + 1) >> 1;
	edge->raw_ns -= edge->spread_ns;
	edge->real_ns -= edge->spread_ns;
	return edge->raw_ns + edge->spread_ns;
}

#endif
