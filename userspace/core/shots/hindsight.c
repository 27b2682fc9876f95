// SPDX-License-Identifier: MIT
#include "core/shots/hindsight.h"

#include <stdlib.h>

#include "core/base/numeric.h"

/* A pull that creeps up may take so long to show. */
#define RETRACTABLE_NS (1200 * NS_PER_S)
#define RETRACTABLE_SHOTS 4096
/* Edges of different inputs may be out of order by this, or delayed. */
#define DISORDER_NS (2 * NS_PER_S)
#define MATERIAL_NS NS_PER_US

struct reading hindsight_read(const struct timekeeper *keeper,
			      const struct shotclock_record *shot)
{
	const struct input_latency *latency = &keeper->latencies[shot->input];
	int64_t delay_ns =
		keeper->settings->shots[shot->input].delay_ns + latency->ns;
	struct reading reading = failover_read(
		keeper, (struct raw_time){ shot->raw_ns - delay_ns },
		shot->flags & SHOTCLOCK_FLAG_HARDWARE ? STAMP_PRECISE :
							STAMP_INTERRUPT);

	/* Most edges that a spin may have held up were not: the time stays. */
	if (reading.state)
		reading.error_ns =
			MAX(reading.error_ns, latency->least_error_ns) +
			shot->delayed_ns;
	return reading;
}

bool hindsight_awaits(const struct ledger *ledger)
{
	const struct shotclock_record *shot = queue_at(&ledger->held, 0);
	const struct model *model = ledger->keeper->model;

	return shot->state == SHOTCLOCK_STATE_UNSYNCED ||
	       (shot->state == SHOTCLOCK_STATE_HOLDOVER &&
		(model->gap_open || shot->raw_ns > model->now.at.ns)) ||
	       (ledger->held.count < RETRACTABLE_SHOTS &&
		ledger->keeper->sink->now.ns - shot->raw_ns < RETRACTABLE_NS);
}

/* Which second a time is in is the label's business. */
static struct reading read_again(const struct ledger *ledger,
				 const struct shotclock_record *shot)
{
	struct reading is = hindsight_read(ledger->keeper, shot);

	if (shot->state && is.state && shot->error_ns < NS_PER_S / 2)
		is.tai.ns -= whole_seconds_ns(is.tai.ns - shot->tai_ns);
	return is;
}

static bool is_material(struct reading was, struct reading is)
{
	return llabs(is.tai.ns - was.tai.ns) >
		       MIN(MATERIAL_NS, was.error_ns / 2) ||
	       is.error_ns < was.error_ns - was.error_ns / 4 ||
	       is.error_ns > was.error_ns + was.error_ns / 4;
}

/* A fine time rests on the first pulse, and stands as long as that does. */
static bool stays_refined(struct ledger *ledger, size_t i)
{
	struct shotclock_record *shot = queue_at(&ledger->held, i);
	const struct model *model = ledger->keeper->model;

	if (!(shot->flags & SHOTCLOCK_FLAG_REFINED))
		return false;
	if (!timekeeper_is_on_spare(ledger->keeper) &&
	    !model_doubts(model, (struct raw_time){ shot->raw_ns }) &&
	    (shot->raw_ns <= model->before.at.ns ||
	     (double)shot->error_ns >= fabs(model->gap_jump_ns)))
		return true;
	shot->flags &= ~LEDGER_REFINED;
	return false;
}

/* With @thoroughly, even if the time that it has is still within its bound. */
static void revise(struct ledger *ledger, size_t i, bool thoroughly)
{
	const struct shotclock_record *shot = queue_at(&ledger->held, i);
	struct reading was = ledger_reading(shot),
		       is = read_again(ledger, shot);

	if (!is.state)
		return;
	if (was.state && !model_doubts(ledger->keeper->model,
				       (struct raw_time){ shot->raw_ns }))
		is.state = was.state;
	if (!was.state || llabs(is.tai.ns - was.tai.ns) > was.error_ns ||
	    (thoroughly && is_material(was, is)))
		was = is;
	/* Its flag may have changed, if nothing else has. */
	was.state = is.state;
	ledger_restate(ledger, i, was);
}

static void look_again(struct ledger *ledger, struct second_look look)
{
	const struct model *model = ledger->keeper->model;
	int64_t gap_from_ns =
		MAX(model->before.pulses ? model->before.at.ns : INT64_MIN,
		    ledger->keeper->failover.covered.ns);

	for (size_t i = 0; i < ledger->held.count; i++) {
		const struct shotclock_record *shot =
			queue_at(&ledger->held, i);
		bool in_gap = look.gap &&
			      (!shot->state || shot->raw_ns > gap_from_ns);
		bool retracted = look.retracted.ns && shot->state &&
				 shot->raw_ns > look.retracted.ns;
		bool thoroughly = retracted ||
				  shot->state != SHOTCLOCK_STATE_LOCKED ||
				  shot->flags & SHOTCLOCK_FLAG_REFINED;

		if ((retracted || in_gap) && !stays_refined(ledger, i))
			revise(ledger, i, thoroughly);
	}
}

/* Only a stamp as fine as the pulse's gains by having one on each side. */
static void refine(struct ledger *ledger, struct raw_time from)
{
	const struct model *model = ledger->keeper->model;
	double noise_ns = 2 * sqrt(model->tracker.scatter[false].variance);

	for (size_t i = ledger->held.count; i--;) {
		const struct shotclock_record *shot =
			queue_at(&ledger->held, i);
		struct reading is;

		if (shot->raw_ns < from.ns - DISORDER_NS)
			return;
		if ((shot->flags & LEDGER_REFINED) != SHOTCLOCK_FLAG_HARDWARE ||
		    shot->state != SHOTCLOCK_STATE_LOCKED ||
		    shot->raw_ns <= from.ns || shot->raw_ns > model->now.at.ns)
			continue;
		is = read_again(ledger, shot);
		if ((double)llabs(is.tai.ns - shot->tai_ns) > noise_ns)
			ledger_restate(ledger, i, is);
	}
}

void hindsight_review(struct ledger *ledger, bool last)
{
	const struct model *model = ledger->keeper->model;
	const struct shotclock_record *oldest =
		ledger->held.count ? queue_at(&ledger->held, 0) : NULL;
	struct second_look look;

	/* The last daemon may have ended before it had published them all. */
	if (!model->gap_open && model->now.pulses && oldest && !oldest->state)
		revise(ledger, 0, true);
	look = failover_second_look(ledger->keeper, last);
	if (look.gap || look.retracted.ns)
		look_again(ledger, look);
	if (look.bracketed.ns && !model->tracker.spread_ns &&
	    model_is_calibrating(model))
		refine(ledger, look.bracketed);
}
