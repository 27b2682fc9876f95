// SPDX-License-Identifier: MIT
#include "config/uart.h"
#include "util/version.h"

static const struct setting settings[] = {
	{ "port", .type = SETTING_TEXT },
	{ "protocol", .type = SETTING_TEXT, "auto", .check = check_protocol,
	  .recorded = true },
	UART_SETTINGS(true),
	{ "model", .type = SETTING_CHOICE, .choices = decoder_models,
	  .automatic = true, .reloadable = true, .recorded = true },
	{ "qerr", .type = SETTING_CHOICE,
	  .choices = WORDS("subtract", "off", "add"), .automatic = true,
	  .reloadable = true, .recorded = true },
	{ "qerr_pulse", .type = SETTING_CHOICE,
	  .choices = WORDS("last", "next"), .automatic = true,
	  .reloadable = true, .recorded = true },
	{ "names_pulse", .type = SETTING_CHOICE,
	  .choices = WORDS("last", "next"), .automatic = true,
	  .recorded = true },
	{ "assume_fix", .type = SETTING_BOOL, "no", .reloadable = true,
	  .recorded = true },
	{ "splitter", .type = SETTING_BOOL, "no", .reloadable = true,
	  .recorded = true },
	{ "zone", .type = SETTING_TEXT, .recorded = true },
	{ "year", .type = SETTING_INT, NULL, "1980", "2199", .recorded = true },
	{ "irig_offset", .type = SETTING_CHOICE, "c37.118",
	  .choices = WORDS("c37.118", "ieee1344"), .recorded = true },
	{ "not_before", .type = SETTING_DATE, SHOTCLOCK_RELEASE_DATE,
	  "1980-01-06", "2150-01-01", .recorded = true },
	{ 0 },
};

const struct section section_receiver = { WORDS("receiver", "receiver2"),
					  settings, NULL };
