// SPDX-License-Identifier: MIT
#include "config/pins.h"

static const struct setting settings[] = {
	{ "delay", .type = SETTING_DURATION, "0", "-10 ms", "10 ms",
	  .reloadable = true, .recorded = true },
	{ "check_edge", .type = SETTING_BOOL, "yes", .reloadable = true,
	  .recorded = true },
	PIN_SETTINGS,
	{ 0 },
};

const struct section section_pps = { WORDS("pps", "pps2"), settings,
				     check_pin_is_used };
