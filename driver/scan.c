// SPDX-License-Identifier: GPL-2.0
/* Reads the shot inputs while an output spins: see scan.h. */

#include <linux/gpio/consumer.h>

#include "accept.h"
#include "input.h"
#include "scan.h"
#include "spin.h"

/* Says whether it read the pin. */
static bool look_at(struct shotclock_scan *scan, struct shotclock_input *in,
		    s64 now_ns)
{
	struct shotclock_edge edge = {};
	int level;

	if (in->sleeps || !in->listening || in->asserted)
		return false;
	level = gpiod_get_value(in->gpio);
	if (!level)
		in->low_ns = now_ns;
	if (level > 0 && in->low_ns >= shotclock_spin_entry_ns(scan->spin)) {
		now_ns = shotclock_stamp_polled(in, &edge);
		shotclock_spin_give_way(scan->spin, now_ns);
		shotclock_accept_polled(in, &edge);
	}
	return true;
}

bool shotclock_scan_next(struct shotclock_scan *scan, s64 now_ns)
{
	struct shotclock_input *pins = scan->inputs->pins;
	unsigned int i;

	for (i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		scan->last = (scan->last + 1) % SHOTCLOCK_SHOT_INPUTS;
		if (pins[scan->last].gpio)
			return look_at(scan, &pins[scan->last], now_ns);
	}
	return false;
}

void shotclock_scan_all(struct shotclock_scan *scan)
{
	struct shotclock_input *pins = scan->inputs->pins;
	unsigned int i;

	for (i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++)
		if (pins[i].gpio)
			look_at(scan, &pins[i], ktime_get_raw_ns());
}

/* A pulse that is over already may have come and gone between two looks. */
s64 shotclock_scan_since(const struct shotclock_input *in,
			 const struct shotclock_spin *spin)
{
	if (!shotclock_is_shot(in) || !in->low_ns ||
	    in->low_ns < shotclock_spin_entry_ns(spin))
		return 0;
	return gpiod_get_value(in->gpio) > 0 ? in->low_ns : 0;
}

void shotclock_scan_init(struct shotclock_scan *scan,
			 struct shotclock_inputs *inputs,
			 struct shotclock_spin *spin)
{
	*scan = (struct shotclock_scan){ .inputs = inputs, .spin = spin };
}
