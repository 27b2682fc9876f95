// SPDX-License-Identifier: GPL-2.0
/* Waits at a pin for its pulse: see window.h. */

#include <linux/gpio/consumer.h>
#include <linux/hash.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "accept.h"
#include "input.h"
#include "window.h"

/* A late end costs nothing unless the pulse is missing or too narrow. */
#define LINGER_NS 20000

/* For so long an interrupt on another CPU may wait for the shared lock. */
#define TURN_NS 2000

/* A pulse's interrupt would delay the timer of a window this soon after it. */
#define BRIDGE_NS 50000

/* Misses beyond the free ones double the rest, up to 1024 pulses. */
#define FREE_FAILURES 3
#define MAX_FAILURES (FREE_FAILURES + 10)

static struct shotclock_window *from_spinner(struct shotclock_spinner *spinner)
{
	return container_of(spinner, struct shotclock_window, spinner);
}

static bool other_is_reading(const struct shotclock_window *window)
{
	return window->other && window->other->in->low_ns;
}

void shotclock_window_cancel(struct shotclock_window *window)
{
	window->in->low_ns = 0;
	shotclock_spin_cancel(window->spin, &window->spinner);
}

void shotclock_window_miss(struct shotclock_window *window)
{
	shotclock_window_cancel(window);
	shotclock_train_missed(&window->train);
	window->missed++;
	if (window->failures < MAX_FAILURES)
		window->failures++;
	/* A window that fails also holds up the interrupt that stands in. */
	if (window->failures > FREE_FAILURES)
		window->rest = 1U << (window->failures - FREE_FAILURES);
	if (window->other)
		shotclock_accept_kept(window->other->in);
}

static void overrun(struct shotclock_spinner *spinner)
{
	shotclock_window_miss(from_spinner(spinner));
}

void shotclock_window_plan(struct shotclock_window *window)
{
	s64 due_ns = shotclock_train_due(&window->train, 1);
	s64 open_ns = due_ns - window->train.doubt_ns - window->first_ns;

	/*
	 * Reads at a fixed phase to the pulse would always round it the same
	 * way. Steps of the golden ratio spread the phase evenly.
	 */
	window->dither += GOLDEN_RATIO_32;
	open_ns -= mul_u64_u32_shr(window->dither, window->round_ns, 32);

	window->reads = 0;
	window->close_ns = due_ns + window->train.doubt_ns + LINGER_NS;
	shotclock_spin_schedule(window->spin, &window->spinner, open_ns);
}

/* Queuing an edge is slow, so it waits until neither pin is being read. */
static void stamp_pulse(struct shotclock_window *window, s64 read_ns)
{
	struct shotclock_window *other = window->other;
	struct shotclock_input *in = window->in;
	struct shotclock_edge edge = {};
	s64 now_ns = shotclock_stamp_polled(in, &edge);
	bool keep = other_is_reading(window);

	if (!keep)
		shotclock_spin_give_way(window->spin, now_ns);
	window->round_ns = min_t(s64, read_ns - in->low_ns, LINGER_NS);
	window->polled++;
	window->failures /= 2;
	shotclock_window_cancel(window);
	if (keep) {
		shotclock_accept_later(in, &edge);
		return;
	}
	shotclock_accept_polled(in, &edge);
	if (!other)
		return;
	shotclock_accept_kept(other->in);
	if (other->spinner.scheduled &&
	    other->spinner.start_ns < now_ns + BRIDGE_NS)
		shotclock_spin_schedule(window->spin, &other->spinner, now_ns);
}

/* Says whether the window is still open. */
static bool read_pin(struct shotclock_window *window, s64 now_ns)
{
	struct shotclock_input *in = window->in;
	int level = gpiod_get_value(in->gpio);

	if (++window->reads == 2)
		window->first_ns = clamp_t(s64, now_ns - in->low_ns,
					   window->first_ns * 7 / 8, LINGER_NS);
	if (level > 0 && in->low_ns && in->listening) {
		stamp_pulse(window, now_ns);
		return false;
	}
	if (level || now_ns > window->close_ns) {
		shotclock_window_miss(window);
		return false;
	}
	in->low_ns = now_ns;
	return true;
}

/* With no output to wait for us, reads can follow one another more closely. */
static void take_turn(struct shotclock_spinner *spinner, s64 now_ns)
{
	struct shotclock_window *window = from_spinner(spinner);
	s64 until_ns = now_ns + TURN_NS;

	for (;;) {
		bool open = read_pin(window, now_ns);

		if (window->shared || now_ns >= until_ns)
			return;
		if (other_is_reading(window))
			window = window->other;
		else if (!open)
			return;
		now_ns = ktime_get_raw_ns();
	}
}

u32 shotclock_window_lead_ns(const struct shotclock_window *window)
{
	if (!window->train.pulse_ns)
		return 0;
	return shotclock_spin_lead_ns(window->spin) + window->train.doubt_ns +
	       window->first_ns;
}

void shotclock_window_init(struct shotclock_window *window,
			   struct shotclock_spin *spin,
			   struct shotclock_input *in)
{
	window->in = in;
	window->spin = spin;
	window->spinner.step = take_turn;
	window->spinner.overrun = overrun;
	shotclock_spin_attach(spin, &window->spinner);
}
