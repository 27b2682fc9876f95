// SPDX-License-Identifier: MIT
#include <string.h>

#include "config/core_setup.h"
#include "config/uart.h"
#include "util/version.h"

static const struct setting settings[] = {
	{ "port", .type = SETTING_TEXT, .recorded = true },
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

static int refuse(const struct config *config, const char *key, const char *why,
		  struct error *err)
{
	error_set(err, "%s", why);
	return config_blame(config, "receiver2", key, err);
}

static int check(const struct config *config, const char *name,
		 struct error *err)
{
	const char *port = config_text(config, name, "port");

	if (strcmp(name, "receiver2") != 0)
		return 0;
	if (port && config_is(config, "receiver", "port", port))
		return refuse(
			config, "port",
			"that is the first receiver's port; the second needs its own",
			err);
	if (config_is(config, name, "protocol", "irig") &&
	    config_is(config, "receiver", "protocol", "irig"))
		return refuse(
			config, "protocol",
			"there is one irig input, and the first receiver has it",
			err);
	for (const struct setting *s = settings; s->key; s++)
		if (!config_has_spare(config) &&
		    config_given(config, name, s->key))
			return refuse(config, s->key,
				      "it needs port in [receiver2] too", err);
	return 0;
}

const struct section section_receiver = { WORDS("receiver", "receiver2"),
					  settings, check };
