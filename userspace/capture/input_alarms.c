// SPDX-License-Identifier: MIT
#include "capture/input_alarms.h"

#define THROTTLE_SHOWN_NS (60 * NS_PER_S)

void input_alarms_review(struct alarms *alarms, const struct module_state *was,
			 const struct module_state *state,
			 struct raw_time *throttled_at)
{
	int slow = -1;

	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		const struct shotclock_input_info *info =
			module_input(state, i);

		if (info->flags & SHOTCLOCK_INPUT_SLOW)
			slow = i;
		if (info->throttled == module_input(was, i)->throttled)
			continue;
		*throttled_at = alarms->sink->now;
		alarm_raise(
			alarms, "input-throttled",
			"%s chatters, and is masked for a second at a time: check its cable, and that it is not left floating",
			input_name(i));
	}
	if (raw_diff(alarms->sink->now, *throttled_at) > THROTTLE_SHOWN_NS)
		alarm_clear(alarms, "input-throttled");
	if (slow < 0)
		alarm_clear(alarms, "slow-input");
	else
		alarm_raise(
			alarms, "slow-input",
			"%s is stamped in a thread, as on an I2C or SPI expander, and may be later than its bound says: use a pin of the processor",
			input_name(slow));
}
