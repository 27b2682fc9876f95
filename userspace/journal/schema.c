// SPDX-License-Identifier: MIT
/* Documentation/journal.md describes each column. */
#include "journal/schema.h"

#include "util/util.h"

/* clang-format off */
const char *const journal_steps[] = {
	"CREATE TABLE meta (key TEXT PRIMARY KEY, value) WITHOUT ROWID;"
	"INSERT INTO meta VALUES ('after_position', 0), ('after_seq', 0);"

	"CREATE TABLE records ("
	" position INTEGER PRIMARY KEY, seq INTEGER NOT NULL,"
	" revision INTEGER NOT NULL, input INTEGER NOT NULL,"
	" instance INTEGER NOT NULL, edge INTEGER NOT NULL,"
	" raw_ns INTEGER NOT NULL, state INTEGER NOT NULL,"
	" tai_ns INTEGER, utc_ns INTEGER, error_ns INTEGER,"
	" flags INTEGER NOT NULL, lost INTEGER NOT NULL,"
	" delayed_ns INTEGER NOT NULL);"
	"CREATE INDEX records_by_seq ON records (seq);"
	/* The stamp too: a board with no entropy may draw an instance twice. */
	"CREATE UNIQUE INDEX records_by_edge"
	" ON records (instance, input, edge, raw_ns) WHERE revision = 0;"
	"CREATE VIEW shots AS SELECT * FROM records AS r WHERE position ="
	" (SELECT max(position) FROM records WHERE seq = r.seq);"

	"CREATE TABLE pulses ("
	" id INTEGER PRIMARY KEY, tai_s INTEGER NOT NULL,"
	" utc_s INTEGER NOT NULL, raw_ns INTEGER NOT NULL,"
	" stamp INTEGER NOT NULL, qerr_ns INTEGER NOT NULL,"
	" residual_ns INTEGER NOT NULL, error_ns INTEGER NOT NULL,"
	" offset_ns INTEGER);"

	"CREATE TABLE alarms ("
	" id INTEGER PRIMARY KEY, raw_ns INTEGER NOT NULL, utc_ns INTEGER,"
	" name TEXT NOT NULL, active INTEGER NOT NULL,"
	" warning INTEGER NOT NULL, cause TEXT NOT NULL);"

	"CREATE TABLE sightings ("
	" id INTEGER PRIMARY KEY, seq INTEGER, utc_ns INTEGER,"
	" leap INTEGER NOT NULL, difference_ns INTEGER);"

	/* Documentation/shot-logs.md describes the rest. */
	"CREATE TABLE lines ("
	" id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE,"
	" first_seq INTEGER NOT NULL, last_seq INTEGER,"
	" first_shot INTEGER NOT NULL, step INTEGER NOT NULL,"
	" counted INTEGER NOT NULL, inputs INTEGER NOT NULL,"
	" trigger_input INTEGER, window_ns INTEGER NOT NULL,"
	" astern_m REAL, starboard_m REAL);"
	"CREATE TABLE renumberings ("
	" line INTEGER NOT NULL, seq INTEGER NOT NULL,"
	" number INTEGER NOT NULL, PRIMARY KEY (line, seq)) WITHOUT ROWID;"

	"CREATE TABLE nav (id INTEGER PRIMARY KEY, a REAL NOT NULL, b REAL);"
	"CREATE VIEW navigation AS SELECT CASE id >> 48"
	" WHEN 0 THEN 'fix' WHEN 1 THEN 'heading' WHEN 2 THEN 'course'"
	" WHEN 3 THEN 'depth' ELSE 'number' END AS kind,"
	" id >> 44 & 15 AS source, id & 0xfffffffffff AS tai_ms, a, b"
	" FROM nav;",

	"CREATE TABLE dropped (seq INTEGER PRIMARY KEY);"
	"CREATE TABLE antennas ("
	" source INTEGER NOT NULL, from_ms INTEGER NOT NULL, to_ms INTEGER,"
	" astern_m REAL NOT NULL, starboard_m REAL NOT NULL,"
	" PRIMARY KEY (source, from_ms)) WITHOUT ROWID;"
	"CREATE TABLE source_depths ("
	" line INTEGER PRIMARY KEY, depth_m REAL NOT NULL);",

	/* Apart from the pulses, so that one receiver writes no more. */
	"CREATE TABLE spare ("
	" id INTEGER PRIMARY KEY, in_use INTEGER NOT NULL, late_ns INTEGER);",
};
/* clang-format on */

const int journal_version = ARRAY_SIZE(journal_steps);
