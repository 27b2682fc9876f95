// SPDX-License-Identifier: MIT
/* The report's sections on how the survey was set up, and on its warnings. */
#include <stdlib.h>

#include "report/cruise.h"
#include "survey/caveats.h"
#include "survey/sql.h"

static void item(FILE *out, bool *begun, const char *name, const char *text)
{
	if (!*begun) {
		fputs("<h2>Set-up</h2>\n", out);
		html_table(out, "setup", "Item|As last recorded");
	}
	*begun = true;
	fputs("<tr>", out);
	html_cell(out, name);
	html_cell(out, text);
	fputs("</tr>\n", out);
}

char *offset_text(struct offset offset)
{
	char depth[32] = "";

	if (offset.depth_m)
		snprintf(depth, sizeof(depth), ", %g m deep", offset.depth_m);
	return xasprintf("%g m %s, %g m to %s%s", fabs(offset.astern_m),
			 offset.astern_m < 0 ? "ahead" : "astern",
			 fabs(offset.starboard_m),
			 offset.starboard_m < 0 ? "port" : "starboard", depth);
}

static void offset_item(FILE *out, bool *begun, const char *name,
			struct offset offset)
{
	char *text = offset_text(offset);

	item(out, begun, name, text);
	free(text);
}

void setup_write(struct cruise *cruise, const struct shot_log *log)
{
	static const char *const keys[][2] = {
		{ "survey", "Survey" },
		{ "vessel", "Vessel" },
		{ "receiver", "Receiver" },
		{ "receiver2", "Second receiver" },
		{ "delays", "Delays corrected for" },
	};
	sqlite3_stmt *row = NULL;
	bool begun = false;

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		char *text = sql_meta_text(cruise->db, keys[i][0]);

		if (text)
			item(cruise->out, &begun, keys[i][1], text);
		free(text);
	}
	if (log->count)
		offset_item(cruise->out, &begun, "Source",
			    shot_log_offset(log, NULL));
	if (sql_has(cruise->db, "antennas"))
		row = cruise_query(
			cruise,
			"SELECT source & 7, astern_m, starboard_m, max(from_ms) FROM antennas"
			" GROUP BY source HAVING astern_m OR starboard_m");
	while (cruise_row(cruise, row)) {
		char *name =
			xasprintf("Antenna of %s",
				  nav_source_name(sqlite3_column_int(row, 0)));

		offset_item(cruise->out, &begun, name,
			    (struct offset){ sqlite3_column_double(row, 1),
					     sqlite3_column_double(row, 2),
					     0 });
		free(name);
	}
	if (begun)
		html_table_end(cruise->out);
}

void caveats_write(FILE *out, const struct caveats *caveats)
{
	bool begun = false;

	for (int i = 0; i < CAVEATS; i++) {
		char *text = caveat_text(caveats, i);

		if (!text)
			continue;
		fputs(begun ? "<li>" :
			      "<h2>Warnings</h2>\n<ul id=\"warnings\"><li>",
		      out);
		html_text(out, text);
		fputs("</li>\n", out);
		begun = true;
		free(text);
	}
	fputs(begun ? "</ul>\n" : "", out);
}
