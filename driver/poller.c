// SPDX-License-Identifier: GPL-2.0
/*
 * Polled capture: see poller.h. Each pulse plans for the next one of its input,
 * so when the pulses stop, so does the timer.
 */

#include <linux/device.h>
#include <linux/minmax.h>

#include "hush.h"
#include "input.h"
#include "instance.h"
#include "poller.h"
#include "window.h"

/*
 * One pulse in two is left to the interrupt for the first 128, so that its
 * latency is soon known, and one in four after that.
 */
#define EARLY_POLLED 64
#define POLLED_IN_A_ROW 3
/* Now and then an interrupt is very late, and must not count for much. */
#define MAX_LATENCY_STEP_NS 750

/* Another spinner this near to the pulse is in the way of its interrupt. */
#define NEAR_NS (SHOTCLOCK_MAX_HUSH_NS / 2)
/* An edge that leads a pulse by a time in this range hastens its interrupt. */
#define MIN_HEAD_START_NS 200
#define MAX_HEAD_START_NS 50000

/* What is to become of an input's next pulse. */
enum role {
	ROLE_POLL, /* unless the window is resting */
	ROLE_CALIBRATE,
	ROLE_YIELD, /* to the other, which comes with it and calibrates */
};

/* Under the shared lock. */
struct pulse {
	struct shotclock_window window;
	struct shotclock_hush hush;
	struct shotclock_pps_listener listener;
	struct shotclock_spin *spin;
	struct pulse *other; /* NULL unless both are polled */
	enum role role;
	bool was_polled; /* its last pulse */
	s64 tried_ns; /* the last that was left to calibrate */
	u32 until_calibration;
};

struct shotclock_poller {
	raw_spinlock_t *lock; /* the shared lock */
	struct pulse pps;
	struct pulse pps2;
};

static s64 next_due(const struct pulse *pulse)
{
	return shotclock_train_due(&pulse->window.train, 1);
}

static bool is_near(const struct pulse *pulse, s64 instant_ns)
{
	s64 due_ns = next_due(pulse);

	return instant_ns >= due_ns - NEAR_NS && instant_ns <= due_ns + NEAR_NS;
}

static void poll_next(struct pulse *pulse)
{
	pulse->role = ROLE_POLL;
	if (!pulse->window.rest)
		shotclock_window_plan(&pulse->window);
}

static bool calibration_is_due(struct pulse *pulse)
{
	if (pulse->window.polled > EARLY_POLLED && --pulse->until_calibration)
		return false;
	pulse->until_calibration = POLLED_IN_A_ROW;
	return true;
}

static void calibrate(struct pulse *pulse, struct shotclock_edge *edge)
{
	struct shotclock_inputs *inputs = pulse->window.in->inputs;
	const struct shotclock_train *train = &pulse->window.train;
	s32 late_ns = edge->raw_ns - shotclock_train_due(train, 0);
	s32 step_ns = (late_ns - inputs->latency_ns) / 4;

	pulse->tried_ns = edge->raw_ns;
	if (edge->flags || !train->anchor_polled)
		return;
	edge->flags = SHOTCLOCK_EDGE_CALIBRATION;
	inputs->latency_ns +=
		clamp(step_ns, -MAX_LATENCY_STEP_NS, MAX_LATENCY_STEP_NS);
	inputs->latency_ns = max(inputs->latency_ns, 0);
}

static bool can_calibrate(const struct pulse *pulse)
{
	const struct pulse *other = pulse->other;
	s64 head_start_ns = next_due(pulse) - next_due(other);

	/* A pulse on even seconds only could otherwise yield every time. */
	if (!pulse->was_polled || !(other->was_polled || other->window.rest))
		return false;
	return shotclock_hush_masks(&other->hush) ||
	       head_start_ns < MIN_HEAD_START_NS ||
	       head_start_ns > MAX_HEAD_START_NS;
}

/*
 * If two pulses come together, neither can be polled while one calibrates. So
 * they keep one count between them, and take turns.
 */
static void share_calibration(struct pulse *pulse, struct pulse *other)
{
	if (pulse->role != ROLE_CALIBRATE && other->role != ROLE_CALIBRATE)
		return;
	if (!other->window.train.pulse_ns || !is_near(pulse, next_due(other)))
		return;

	if (!can_calibrate(pulse) ||
	    (can_calibrate(other) && other->tried_ns < pulse->tried_ns))
		swap(pulse, other);
	pulse->until_calibration = POLLED_IN_A_ROW;
	other->until_calibration = POLLED_IN_A_ROW;
	shotclock_hush_cancel(&pulse->hush);
	if (!can_calibrate(pulse)) {
		shotclock_hush_cancel(&other->hush);
		poll_next(pulse);
		poll_next(other);
		return;
	}

	pulse->role = ROLE_CALIBRATE;
	other->role = ROLE_YIELD;
	shotclock_window_cancel(&pulse->window);
	shotclock_window_cancel(&other->window);
	shotclock_hush_plan(&other->hush,
			    min(next_due(pulse), next_due(other)) - NEAR_NS,
			    next_due(pulse) + NEAR_NS);
}

/* A pulse that a spin would hold up is no calibration: poll it after all. */
static void heed_outputs(struct pulse *pulse)
{
	s64 instant_ns = shotclock_spin_next_instant(pulse->spin);
	struct pulse *other = pulse->other;

	pulse->window.shared = instant_ns != SHOTCLOCK_NEVER;
	if (pulse->role != ROLE_CALIBRATE || !is_near(pulse, instant_ns))
		return;
	if (other && other->role == ROLE_YIELD) {
		if (!shotclock_hush_cancel(&other->hush))
			return;
		poll_next(other);
	}
	pulse->until_calibration = 1;
	poll_next(pulse);
}

static void heed(struct shotclock_spinner *spinner)
{
	heed_outputs(container_of(spinner, struct pulse, window.spinner));
}

/* Says whether the edge is a pulse of the train. */
static bool follow_train(struct pulse *pulse, struct shotclock_edge *edge)
{
	s64 raw_ns = edge->raw_ns;

	/* A long hush is no reason to think that the pulse has moved. */
	if (shotclock_hush_flag(&pulse->hush, edge))
		raw_ns = clamp(next_due(pulse), raw_ns - edge->spread_ns,
			       raw_ns);
	return shotclock_train_edge(&pulse->window.train, raw_ns,
				    edge->flags & SHOTCLOCK_EDGE_POLLED);
}

static void follow_edge(struct shotclock_pps_listener *listener,
			struct shotclock_edge *edge)
{
	struct pulse *pulse = container_of(listener, struct pulse, listener);
	struct shotclock_window *window = &pulse->window;
	bool calibrating = pulse->role == ROLE_CALIBRATE;
	struct pulse *other = pulse->other;

	if (!follow_train(pulse, edge))
		return;
	pulse->was_polled = edge->flags & SHOTCLOCK_EDGE_POLLED;

	/* The pulse came before the timer did. */
	if (window->spinner.scheduled)
		shotclock_window_miss(window);
	if (calibrating)
		calibrate(pulse, edge);

	pulse->role = pulse->was_polled && calibration_is_due(pulse) ?
			      ROLE_CALIBRATE :
			      ROLE_POLL;
	if (window->rest)
		window->rest--;
	else if (pulse->role == ROLE_POLL)
		shotclock_window_plan(window);

	if (other) {
		shotclock_hush_end(&pulse->hush);
		if (calibrating && other->role == ROLE_YIELD) {
			other->role = ROLE_POLL;
			shotclock_hush_end(&other->hush);
		}
		share_calibration(pulse, other);
		heed_outputs(other);
	}
	heed_outputs(pulse);
}

void shotclock_poller_describe(const struct shotclock_poller *poller,
			       unsigned int input,
			       struct shotclock_pulse_info *info)
{
	const struct pulse *pulse =
		input == SHOTCLOCK_INPUT_PPS ? &poller->pps : &poller->pps2;

	lockdep_assert_held(poller->lock);
	info->polled = pulse->window.polled;
	info->poll_missed = pulse->window.missed;
	info->poll_window_ns = shotclock_window_lead_ns(&pulse->window);
}

/* Says whether the input can be polled. */
static bool start_pulse(struct pulse *pulse, struct shotclock_spin *spin,
			struct shotclock_input *in)
{
	if (!in->gpio || in->sleeps)
		return false;

	pulse->spin = spin;
	pulse->until_calibration = POLLED_IN_A_ROW;
	pulse->window.spinner.heed = heed;
	pulse->listener.edge = follow_edge;
	shotclock_window_init(&pulse->window, spin, in);
	in->listener = &pulse->listener;
	in->info.flags |= SHOTCLOCK_INPUT_POLLING;
	return true;
}

static void pair(struct pulse *pulse, struct pulse *other)
{
	pulse->other = other;
	pulse->window.other = &other->window;
	shotclock_hush_init(&pulse->hush, pulse->spin, pulse->window.in);
}

/* No hush may outlast the interrupts, which are freed next. */
static void stop_hushing(void *data)
{
	struct shotclock_poller *poller = data;

	raw_spin_lock_irq(poller->lock);
	if (poller->pps.other) {
		poller->pps.other = NULL;
		poller->pps2.other = NULL;
		shotclock_hush_end(&poller->pps.hush);
		shotclock_hush_end(&poller->pps2.hush);
	}
	raw_spin_unlock_irq(poller->lock);
}

struct shotclock_poller *
shotclock_poller_create(struct shotclock_instance *inst,
			struct shotclock_inputs *inputs,
			struct shotclock_spin *spin, bool wanted)
{
	struct shotclock_input *pins = inputs->pins;
	struct shotclock_poller *poller;
	bool first, second;
	int err;

	poller = shotclock_instance_alloc(inst, sizeof(*poller));
	if (!poller)
		return ERR_PTR(-ENOMEM);

	poller->lock = inputs->lock;
	if (!wanted)
		return poller;

	raw_spin_lock_irq(poller->lock);
	first = start_pulse(&poller->pps, spin, &pins[SHOTCLOCK_INPUT_PPS]);
	second = start_pulse(&poller->pps2, spin, &pins[SHOTCLOCK_INPUT_PPS2]);
	if (first && second) {
		pair(&poller->pps, &poller->pps2);
		pair(&poller->pps2, &poller->pps);
	}
	raw_spin_unlock_irq(poller->lock);

	err = devm_add_action_or_reset(inst->dev, stop_hushing, poller);
	return err ? ERR_PTR(err) : poller;
}
