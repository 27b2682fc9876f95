// SPDX-License-Identifier: MIT
#include <arpa/inet.h>

#include "config/survey.h"
#include "config/uart.h"

static int check_sender(const char *value, struct error *err)
{
	struct in6_addr address;

	if (inet_pton(AF_INET, value, &address) ||
	    inet_pton(AF_INET6, value, &address))
		return 0;
	return error_set(err, "it must be an IP address, as in 10.0.0.7");
}

static const struct setting settings[] = {
	{ "port", .type = SETTING_TEXT },
	UART_SETTINGS(false),
	{ "shot_pattern", .type = SETTING_TEXT, .check = check_pattern,
	  .reloadable = true, .recorded = true },
	{ "shot_lead", .type = SETTING_DURATION, NULL, "-10 min", "10 min",
	  .reloadable = true, .recorded = true },
	{ "depth_pattern", .type = SETTING_TEXT, .check = check_pattern,
	  .reloadable = true, .recorded = true },
	{ "only", .type = SETTING_TEXT, .check = check_only, .reloadable = true,
	  .recorded = true },
	{ "referee", .type = SETTING_BOOL, "no", .reloadable = true,
	  .recorded = true },
	{ "sender", .type = SETTING_TEXT, .check = check_sender,
	  .reloadable = true },
	{ "prefix", .type = SETTING_TEXT, .reloadable = true },
	{ "antenna_astern", .type = SETTING_REAL, NULL, "-" OFFSET_LIMIT,
	  OFFSET_LIMIT, .reloadable = true, .recorded = true },
	{ "antenna_starboard", .type = SETTING_REAL, NULL, "-" OFFSET_LIMIT,
	  OFFSET_LIMIT, .reloadable = true, .recorded = true },
	{ 0 },
};

const struct section section_nav = {
	WORDS("nav", "nav1", "nav2", "nav3", "nav4", "nav5", "nav6", "nav7"),
	settings,
	NULL,
};
