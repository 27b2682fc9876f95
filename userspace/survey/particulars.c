// SPDX-License-Identifier: MIT
#include "survey/particulars.h"

#include <stdio.h>
#include <string.h>

#include "config/core_setup.h"
#include "survey/nav.h"

static void put_delays(struct journal_writer *journal,
		       const struct config *config)
{
	char text[400];
	int length = snprintf(text, sizeof(text), "pps %lld ns",
			      (long long)config_int(config, "pps", "delay"));

	if (config_has_spare(config))
		length += snprintf(
			text + length, sizeof(text) - length, ", pps2 %lld ns",
			(long long)config_int(config, "pps2", "delay"));
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++)
		if (!i || config_int(config, input_name(i), "delay"))
			length += snprintf(text + length, sizeof(text) - length,
					   ", %s %lld ns", input_name(i),
					   (long long)config_int(config,
								 input_name(i),
								 "delay"));
	JOURNAL_PUT(journal, JOURNAL_NOW,
		    "INSERT OR REPLACE INTO meta VALUES ('delays', ?)",
		    CELL_TEXT(text));
}

void particulars_put_settings(struct journal_writer *journal,
			      const struct config *config)
{
	const char *shot_pattern = NULL;

	for (int i = 0; i < NAV_PORTS && !shot_pattern; i++)
		shot_pattern =
			config_text(config, nav_source_name(i), "shot_pattern");
	JOURNAL_PUT(
		journal, JOURNAL_NOW,
		"INSERT OR REPLACE INTO meta VALUES"
		" ('astern_m', ?), ('starboard_m', ?), ('source_depth_m', ?),"
		" ('survey', ?), ('vessel', ?), ('shot_pattern', ?)",
		CELL_REAL(config_real(config, "survey", "astern")),
		CELL_REAL(config_real(config, "survey", "starboard")),
		CELL_REAL(config_real(config, "survey", "source_depth")),
		CELL_TEXT(config_text(config, "survey", "name") ?: ""),
		CELL_TEXT(config_text(config, "survey", "vessel") ?: ""),
		CELL_TEXT(shot_pattern ?: ""));
	put_delays(journal, config);
}

void particulars_put_receiver(struct journal_writer *journal,
			      const struct core *core,
			      struct known_receiver *known)
{
	for (int i = 0; i < RECEIVERS; i++) {
		struct receiver_status status = core_receiver(core, i);
		char text[sizeof(known->text[i])];

		if (!status.counts.times)
			continue;
		snprintf(text, sizeof(text), "%s%s%s", status.protocol->title,
			 *status.health.model ? ", " : "", status.health.model);
		if (!strcmp(text, known->text[i]))
			continue;
		memcpy(known->text[i], text, sizeof(text));
		JOURNAL_PUT(journal, JOURNAL_SOON,
			    "INSERT OR REPLACE INTO meta VALUES (?, ?)",
			    CELL_TEXT(receiver_sections[i]), CELL_TEXT(text));
	}
}
