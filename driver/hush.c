// SPDX-License-Identifier: GPL-2.0
/* Keeps a pulse's interrupt out of the way: see hush.h. */

#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>

#include "accept.h"
#include "hush.h"
#include "input.h"

/* The pulse must outlast the hush, even if the timer that ends it is late. */
#define MIN_WIDTH_NS (2 * SHOTCLOCK_MAX_HUSH_NS)
/* An edge that the controller has latched interrupts within this time. */
#define LATCHED_NS 100000

/* A controller that is served from a thread takes a sleeping lock to mask. */
bool shotclock_hush_masks(const struct shotclock_hush *hush)
{
	return hush->in->width_ns >= MIN_WIDTH_NS &&
	       !(hush->in->info.flags & SHOTCLOCK_INPUT_SLOW);
}

static void begin(struct shotclock_hush *hush, s64 now_ns)
{
	struct shotclock_input *in = hush->in;

	if (!in->listening || (in->both_edges && in->asserted) ||
	    gpiod_get_value(in->gpio)) {
		shotclock_hush_cancel(hush);
		return;
	}
	hush->begun = true;
	hush->low_ns = now_ns;
	hush->held_until_ns = SHOTCLOCK_NEVER;
	hush->masked = shotclock_hush_masks(hush);
	if (hush->masked)
		disable_irq_nosync(in->irq);
	shotclock_spin_schedule(hush->spin, &hush->spinner, hush->end_ns);
}

void shotclock_hush_end(struct shotclock_hush *hush)
{
	struct shotclock_input *in = hush->in;
	struct shotclock_edge edge = {};
	bool unseen = hush->masked;

	if (shotclock_hush_cancel(hush))
		return;
	hush->begun = false;
	hush->masked = false;
	shotclock_hush_cancel(hush);

	/* Unmask first, so that an edge is either read here or interrupts. */
	if (unseen) {
		enable_irq(in->irq);
		unseen = in->listening && !in->asserted &&
			 gpiod_get_value(in->gpio) > 0;
	}
	shotclock_snapshot(&edge.raw_ns, &edge.real_ns);
	hush->held_until_ns = edge.raw_ns + LATCHED_NS;
	if (!unseen)
		return;
	shotclock_accept_polled(in, &edge);
	irq_wake_thread(in->irq, in->dev_id);
}

static void step(struct shotclock_spinner *spinner, s64 now_ns)
{
	struct shotclock_hush *hush =
		container_of(spinner, struct shotclock_hush, spinner);

	if (hush->begun)
		shotclock_hush_end(hush);
	else
		begin(hush, now_ns);
}

static void overrun(struct shotclock_spinner *spinner)
{
	shotclock_hush_end(
		container_of(spinner, struct shotclock_hush, spinner));
}

void shotclock_hush_plan(struct shotclock_hush *hush, s64 begin_ns, s64 end_ns)
{
	if (hush->begun)
		return;
	hush->end_ns = end_ns;
	shotclock_spin_schedule(hush->spin, &hush->spinner, begin_ns);
}

bool shotclock_hush_cancel(struct shotclock_hush *hush)
{
	if (hush->begun)
		return false;
	shotclock_spin_cancel(hush->spin, &hush->spinner);
	return true;
}

bool shotclock_hush_flag(struct shotclock_hush *hush,
			 struct shotclock_edge *edge)
{
	if (edge->raw_ns > hush->held_until_ns ||
	    edge->flags & SHOTCLOCK_EDGE_POLLED)
		return false;
	edge->flags = SHOTCLOCK_EDGE_DELAYED;
	edge->spread_ns = clamp_t(s64, edge->raw_ns - hush->low_ns,
				  edge->spread_ns, U32_MAX);
	return true;
}

void shotclock_hush_init(struct shotclock_hush *hush,
			 struct shotclock_spin *spin,
			 struct shotclock_input *in)
{
	hush->spin = spin;
	hush->in = in;
	hush->spinner.step = step;
	hush->spinner.overrun = overrun;
	shotclock_spin_attach(spin, &hush->spinner);
}
