// SPDX-License-Identifier: MIT
#include "journal/records.h"

void journal_put_record(struct journal_writer *writer,
			const struct shotclock_record *record)
{
	bool timed = record->state != SHOTCLOCK_STATE_UNSYNCED;

	JOURNAL_PUT(
		writer, JOURNAL_NOW,
		"INSERT OR IGNORE INTO records (" JOURNAL_RECORD_COLUMNS ")"
		" SELECT ?1, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ? FROM meta"
		" WHERE key = 'after_position' AND ?1 > value",
		CELL_INT(record->position), CELL_INT(record->seq),
		CELL_INT(record->type == SHOTCLOCK_TYPE_REVISION),
		CELL_INT(record->input), CELL_INT(record->instance),
		CELL_INT(record->edge), CELL_INT(record->raw_ns),
		CELL_INT(record->state), CELL_INT_IF(timed, record->tai_ns),
		CELL_INT_IF(timed, record->utc_ns),
		CELL_INT_IF(timed, record->error_ns), CELL_INT(record->flags),
		CELL_INT(record->lost), CELL_INT(record->delayed_ns));
}

static void put_pulse(struct journal_writer *writer, const struct pulse *pulse)
{
	JOURNAL_PUT(writer, JOURNAL_BACKGROUND,
		    "INSERT INTO pulses (tai_s, utc_s, raw_ns, stamp, qerr_ns,"
		    " residual_ns, error_ns, offset_ns)"
		    " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
		    CELL_INT(pulse->tai.ns / NS_PER_S),
		    CELL_INT(pulse->utc.ns / NS_PER_S),
		    CELL_INT(pulse->edge.stamp.ns), CELL_INT(pulse->edge.flags),
		    CELL_INT(pulse->qerr_ns), CELL_INT(pulse->residual_ns),
		    CELL_INT(pulse->error_ns),
		    CELL_INT_IF(pulse->is_sample, pulse->offset_ns));
	if (!pulse->from_spare && !pulse->compared)
		return;
	/* The pulse's own row may have been dropped. */
	JOURNAL_PUT(writer, JOURNAL_BACKGROUND,
		    "INSERT OR IGNORE INTO spare SELECT id, ?, ? FROM pulses"
		    " WHERE id = (SELECT max(id) FROM pulses) AND raw_ns = ?",
		    CELL_INT(pulse->from_spare),
		    CELL_INT_IF(pulse->compared, pulse->spare_late_ns),
		    CELL_INT(pulse->edge.stamp.ns));
}

static void put_alarm(struct journal_writer *writer, const struct core *core,
		      const struct output *output)
{
	struct core_time now = core_time(core, output->at);
	const struct alarm *alarm = &output->alarm;

	JOURNAL_PUT(writer, JOURNAL_NOW,
		    "INSERT INTO alarms (raw_ns, utc_ns, name, active, warning,"
		    " cause) VALUES (?, ?, ?, ?, ?, ?)",
		    CELL_INT(output->at.ns), CELL_INT_IF(now.state, now.utc.ns),
		    CELL_TEXT(alarm->name), CELL_INT(alarm->active),
		    CELL_INT(alarm->warning), CELL_TEXT(alarm->cause));
}

static void put_sighting(struct journal_writer *writer,
			 const struct sighting *s)
{
	JOURNAL_PUT(writer, JOURNAL_NOW,
		    "INSERT INTO sightings (seq, utc_ns, leap, difference_ns)"
		    " VALUES (?, ?, ?, ?)",
		    CELL_INT_IF(s->seq, s->seq),
		    CELL_INT_IF(s->witnessed, s->utc.ns), CELL_INT(s->utc.leap),
		    CELL_INT_IF(s->seq && s->witnessed, s->difference_ns));
}

void journal_put_output(struct journal_writer *writer, const struct core *core,
			const struct output *output)
{
	if (output->kind == OUTPUT_RECORD)
		journal_put_record(writer, &output->record);
	else if (output->kind == OUTPUT_PULSE)
		put_pulse(writer, &output->pulse);
	else if (output->kind == OUTPUT_ALARM)
		put_alarm(writer, core, output);
	else if (output->kind == OUTPUT_SIGHTING)
		put_sighting(writer, &output->sighting);
}

void journal_trim_pulses(struct journal_writer *writer, int64_t count)
{
	/* A little at a time, so that no shot waits behind it. */
	JOURNAL_PUT(writer, JOURNAL_BACKGROUND,
		    "DELETE FROM pulses WHERE id <= min("
		    "(SELECT max(id) FROM pulses) - ?,"
		    " (SELECT min(id) FROM pulses) + 2000)",
		    CELL_INT(count));
	journal_put(writer, JOURNAL_BACKGROUND,
		    "DELETE FROM spare WHERE id <"
		    " ifnull((SELECT min(id) FROM pulses), 1e18)",
		    NULL, 0);
}

void journal_end_alarms(struct journal_writer *writer, struct raw_time at)
{
	JOURNAL_PUT(writer, JOURNAL_NOW,
		    "INSERT INTO alarms (raw_ns, name, active, warning, cause)"
		    " SELECT ?, name, 0, warning, 'the daemon started again'"
		    " FROM alarms WHERE active AND id IN"
		    " (SELECT max(id) FROM alarms GROUP BY name)",
		    CELL_INT(at.ns));
}

static struct shotclock_record column_record(sqlite3_stmt *statement)
{
	return (struct shotclock_record){
		.version = SHOTCLOCK_RECORD_VERSION,
		.size = sizeof(struct shotclock_record),
		.position = sqlite3_column_int64(statement, 0),
		.seq = sqlite3_column_int64(statement, 1),
		.type = sqlite3_column_int(statement, 2) ?
				SHOTCLOCK_TYPE_REVISION :
				SHOTCLOCK_TYPE_SHOT,
		.input = sqlite3_column_int(statement, 3) &
			 (SHOTCLOCK_SHOT_INPUTS - 1),
		.instance = sqlite3_column_int64(statement, 4),
		.edge = sqlite3_column_int64(statement, 5),
		.raw_ns = sqlite3_column_int64(statement, 6),
		.state = sqlite3_column_int(statement, 7),
		.tai_ns = sqlite3_column_int64(statement, 8),
		.utc_ns = sqlite3_column_int64(statement, 9),
		.error_ns = sqlite3_column_int64(statement, 10),
		.flags = sqlite3_column_int64(statement, 11),
		.lost = sqlite3_column_int64(statement, 12),
		.delayed_ns = sqlite3_column_int64(statement, 13),
	};
}

int journal_select_records(sqlite3 *db, const char *sql, int64_t argument,
			   record_fn *take, void *context, struct error *err)
{
	sqlite3_stmt *statement;

	if (sqlite3_prepare_v2(db, sql, -1, &statement, NULL))
		return journal_error(db, err);
	sqlite3_bind_int64(statement, 1, argument);
	while (sqlite3_step(statement) == SQLITE_ROW) {
		struct shotclock_record record = column_record(statement);

		take(context, &record);
	}
	return sqlite3_finalize(statement) ? journal_error(db, err) : 0;
}

#define META(key) "SELECT value FROM meta WHERE key = '" key "'"
#define LAST(column)                                                    \
	"SELECT max(ifnull((SELECT max(" column ") FROM records), 0), " \
	"(" META("after_" column) "))"

int journal_end(sqlite3 *db, struct journal_end *end, struct error *err)
{
	if (journal_query_int(db, LAST("position"), &end->position, err) ||
	    journal_query_int(db, LAST("seq"), &end->seq, err) ||
	    journal_query_int(db, META("reserved_position"),
			      &end->reserved_position, err))
		return -1;
	return journal_query_int(db, META("reserved_seq"), &end->reserved_seq,
				 err);
}

void journal_put_reservation(struct journal_writer *writer, int64_t position,
			     int64_t seq)
{
	JOURNAL_PUT(writer, JOURNAL_NOW,
		    "INSERT OR REPLACE INTO meta VALUES"
		    " ('reserved_position', ?), ('reserved_seq', ?)",
		    CELL_INT(position), CELL_INT(seq));
}

bool journal_is_simulated(sqlite3 *db)
{
	int64_t marked = 0, flags = 0;

	journal_query_int(db, "SELECT value FROM meta WHERE key = 'simulated'",
			  &marked, NULL);
	journal_query_int(
		db, "SELECT flags FROM records ORDER BY position DESC LIMIT 1",
		&flags, NULL);
	return marked || flags & SHOTCLOCK_FLAG_SIMULATED;
}
