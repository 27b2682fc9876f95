// SPDX-License-Identifier: MIT
#include "trace/recorder.h"

#include <stdlib.h>
#include <string.h>

#include "os/clocks.h"
#include "time/calendar.h"
#include "trace/spool.h"
#include "trace/trace.h"
#include "util/queue.h"

#define FILES_KEPT 8
#define FILE_BYTES_MAX (32 << 20)
/* Seconds of the busiest receiver, or of IRIG-B's edges. */
#define PRIMER_BYTES_MAX (48 << 10)
#define RETRY_TICKS 20

/* The latest rows for one port's decoder, which no checkpoint covers. */
struct primer {
	struct queue rows;
	int64_t bytes;
};

struct recorder {
	const struct config *config;
	const struct leap_table *leaps;
	struct alarms *alarms;
	struct core *core;
	struct spool *spool;
	int64_t folder_bytes, file_bytes, written;
	int64_t ticks; /* since this file began */
	struct primer primers[PORT_COUNT];
};

struct recorder *recorder_start(const struct config *config,
				const struct leap_table *leaps,
				struct alarms *alarms)
{
	const char *folder = config_path(config, "recorder", "folder");
	struct recorder *recorder;

	if (!folder)
		return NULL;
	recorder = xalloc(sizeof(*recorder));
	recorder->config = config;
	recorder->leaps = leaps;
	recorder->alarms = alarms;
	recorder->folder_bytes = config_int(config, "recorder", "size");
	recorder->file_bytes =
		MIN(recorder->folder_bytes / FILES_KEPT, FILE_BYTES_MAX);
	/* A file runs over while edges are being kept back. */
	recorder->spool = spool_start(folder, recorder->folder_bytes,
				      2 * recorder->file_bytes);
	for (int i = 0; i < PORT_COUNT; i++)
		recorder->primers[i].rows = QUEUE_OF(char *);
	return recorder;
}

static void trim_primer(struct primer *primer, int64_t bytes)
{
	for (; primer->bytes > bytes; queue_pop(&primer->rows)) {
		char *row = *(char **)queue_at(&primer->rows, 0);

		primer->bytes -= (int64_t)strlen(row);
		free(row);
	}
}

static void empty_primers(struct recorder *recorder)
{
	for (int i = 0; i < PORT_COUNT; i++) {
		trim_primer(&recorder->primers[i], 0);
		queue_clear(&recorder->primers[i].rows);
	}
}

void recorder_stop(struct recorder *recorder)
{
	if (!recorder)
		return;
	spool_stop(recorder->spool);
	empty_primers(recorder);
	free(recorder);
}

static void begin_file(struct recorder *recorder, struct raw_time now)
{
	size_t size, most = recorder->folder_bytes / 4;
	struct time_text at = seconds_text(now.ns);
	char *head = NULL;
	FILE *out = open_memstream(&head, &size);

	if (!out)
		return;
	trace_write_head(out, now, boot_id(), recorder->config, recorder->leaps,
			 recorder->core);
	fflush(out);
	/* So many held shots would leave room for nothing else. */
	if (size > most)
		fseek(out, (char *)memrchr(head, '\n', most) + 1 - head,
		      SEEK_SET);
	for (int port = 0; port < PORT_COUNT; port++) {
		const struct queue *rows = &recorder->primers[port].rows;

		for (size_t i = 0; i < rows->count; i++)
			fprintf(out, "%s prime %s", at.text,
				*(char **)queue_at(rows, i));
	}
	fclose(out);
	spool_begin(recorder->spool, head, size);
	recorder->written = 0;
	recorder->ticks = 0;
}

void recorder_begin(struct recorder *recorder, struct core *core,
		    struct raw_time now)
{
	if (!recorder)
		return;
	recorder->core = core;
	empty_primers(recorder);
	begin_file(recorder, now);
}

/* Whose decoder the input is for; -1 if nobody's. */
static int port_of(const struct recorder *recorder, const struct input *input)
{
	if (input->kind == INPUT_SERIAL && input->serial.port != PORT_STAMPER)
		return input->serial.port;
	if (input->kind != INPUT_EDGE ||
	    input->edge.input != SHOTCLOCK_INPUT_IRIG)
		return -1;
	return config_is(recorder->config, "receiver2", "protocol", "irig") ?
		       PORT_GPS2 :
		       PORT_GPS;
}

/* The receivers and the witness share half a file. */
static int64_t primer_room(const struct recorder *recorder)
{
	int sharing = 0;

	for (int i = 0; i < PORT_STAMPER; i++)
		sharing += recorder->primers[i].bytes > 0;
	return MIN(recorder->file_bytes / 2 / MAX(sharing, 1),
		   PRIMER_BYTES_MAX);
}

static void keep_for_priming(struct recorder *recorder,
			     const struct input *input, const char *row)
{
	int port = port_of(recorder, input);
	struct primer *primer;
	char *copy;

	/* Its decoder starts afresh. */
	if (input->kind == INPUT_PORT && input->port.port < PORT_STAMPER)
		trim_primer(&recorder->primers[input->port.port], 0);
	if (port < 0)
		return;
	primer = &recorder->primers[port];
	/* A referee needs only the sentence that is under way. */
	if (port >= PORT_NAV &&
	    (memchr(input->serial.bytes, '$', input->serial.count) ||
	     memchr(input->serial.bytes, '\n', input->serial.count)))
		trim_primer(primer, 0);
	copy = xstrdup(row);
	queue_push(&primer->rows, &copy);
	primer->bytes += (int64_t)strlen(copy);
	trim_primer(primer, primer_room(recorder));
}

void recorder_input(struct recorder *recorder, const struct input *input)
{
	char row[TRACE_INPUT_SIZE];
	size_t size;

	if (!recorder)
		return;
	if (recorder->written >= recorder->file_bytes &&
	    core_can_save(recorder->core))
		begin_file(recorder, input->at);
	size = trace_format_input(row, input);
	spool_write(recorder->spool, row, size,
		    input->kind == INPUT_EDGE &&
			    input->edge.input < SHOTCLOCK_SHOT_INPUTS);
	recorder->written += (int64_t)size;
	keep_for_priming(recorder, input, row);
}

void recorder_settings(struct recorder *recorder, struct raw_time now)
{
	char *text = NULL;
	size_t size;
	FILE *out = recorder ? open_memstream(&text, &size) : NULL;

	if (!out)
		return;
	trace_write_settings(out, now, recorder->config);
	trace_write_leaps(out, now, recorder->leaps);
	fclose(out);
	spool_write(recorder->spool, text, size, false);
	free(text);
}

void recorder_tick(struct recorder *recorder, struct raw_time now)
{
	struct error why;

	if (!recorder)
		return;
	recorder->ticks++;
	if (!spool_trouble(recorder->spool, &why)) {
		alarm_clear(recorder->alarms, "recorder-failing");
		return;
	}
	alarm_warn(recorder->alarms, "recorder-failing",
		   "%s; no trace is being kept", why.text);
	if (recorder->ticks >= RETRY_TICKS && core_can_save(recorder->core))
		begin_file(recorder, now);
}
