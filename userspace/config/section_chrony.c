// SPDX-License-Identifier: MIT
#include "config/section.h"

static const struct setting settings[] = {
	/* Debian's AppArmor profile lets chronyd make /run/chrony.*.sock. */
	{ "socket", .type = SETTING_TEXT, "/run/chrony.shotclock.sock",
	  .check = check_path_or_none },
	{ "referee", .type = SETTING_BOOL, "no", .reloadable = true,
	  .recorded = true },
	{ 0 },
};

const struct section section_chrony = { WORDS("chrony"), settings, NULL };
