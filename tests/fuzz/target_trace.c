// SPDX-License-Identifier: MIT
/* A trace, through the core. A refusal must name the line. */
#include <stdlib.h>
#include <string.h>

#include "print/outputs.h"
#include "target.h"
#include "time/calendar.h"
#include "trace/player.h"
#include "trace/trace.h"

#define SECONDS 10
#define SPEAKERS 4

static void print(void *context UNUSED, const struct output *output)
{
	print_output(nowhere(), output, output->at.ns & 1);
}

static struct player *play(struct config *config, const void *bytes,
			   size_t size, int *status)
{
	struct text_file *file = lines_of(bytes, size, TRACE_ROW_MAX);
	struct player *player;
	struct error err;

	config_set(config, "clock", "leap_table", "none", "fuzz", NULL);
	player = player_create(config, (struct player_hooks){ .output = print },
			       &err);
	REQUIRE(player);
	*status = player_play(player, file, &err);
	REQUIRE(!*status || strstr(err.text, "input: line "));
	text_file_close(file);
	return player;
}

static void run(const char *name UNUSED, const uint8_t *bytes, size_t size)
{
	struct config *config = config_create();
	int status;
	struct player *player = play(config, bytes, size, &status);
	struct core *core = player_core(player);

	player_finish(player, NULL);
	core_status(core);
	core_spare(core);
	for (int i = 0; i < RECEIVERS; i++)
		fputs(core_hint(core, i) ?: "", nowhere());
	for (int i = 0; i < REFEREES; i++)
		core_referee(core, i);
	trace_write_head(nowhere(), (struct raw_time){ 0 }, "boot", config,
			 core_leaps(core), core);
	player_destroy(player);
	config_destroy(config);
}

static void write_count(FILE *out, int raw_s, int second)
{
	char text[32], row[TRACE_INPUT_SIZE];
	struct input input = {
		INPUT_SERIAL,
		{ raw_s * NS_PER_S + 200 * NS_PER_MS },
		.serial = { PORT_STAMPER, (const uint8_t *)text,
			    sprintf(text, "%d.00000000000 chA\r\n", second) }
	};

	trace_format_input(row, &input);
	fputs(row, out);
}

static void write_speech(FILE *out, enum port_id port, int64_t at_ns,
			 const struct speaker *speaker,
			 const struct speaker_state *state)
{
	struct input input = { INPUT_SERIAL, { at_ns }, .serial.port = port };
	char row[TRACE_INPUT_SIZE];
	struct speech speech;

	speaker_speak(speaker, state, &speech);
	input.serial.bytes = speech.bytes;
	input.serial.count = speech.size;
	trace_format_input(row, &input);
	fputs(row, out);
}

/* The first speaker's stories have a spare and referees too. */
static bool has_others(int index)
{
	return index < STORIES;
}

static void write_others(FILE *out, int raw_s,
			 const struct speaker_state *state)
{
	write_speech(out, PORT_GPS2, raw_s * NS_PER_S + 250 * NS_PER_MS,
		     speakers[1], state);
	write_speech(out, PORT_NAV, raw_s * NS_PER_S + 300 * NS_PER_MS,
		     speaker_find("nmea"), state);
	if (raw_s % 4 == 0)
		fprintf(out, "%d.4 opinion %s 5000000\n", raw_s,
			utc_text((struct utc_time){ .ns = state->pulse.ns -
							  36600 * NS_PER_MS })
				.text);
}

static void write_second(FILE *out, int index, int second)
{
	struct speaker_state state = story_at(index % STORIES, second);
	int raw_s = 100 + second;

	fprintf(out, "%d.000004 clock %d.25\n", raw_s, 1805213000 + second);
	fprintf(out, "%d.000004 edge pps assert %s\n", raw_s,
		second % 2 ? "polled=150" : "calibration");
	if (has_others(index))
		fprintf(out, "%d.000007 edge pps2 assert delayed=900\n", raw_s);
	write_speech(out, PORT_GPS, raw_s * NS_PER_S + 90 * NS_PER_MS,
		     speakers[index / STORIES], &state);
	fprintf(out, "%d.1 edge pps clear\n", raw_s);
	write_count(out, raw_s, second);
	if (has_others(index))
		write_others(out, raw_s, &state);
	if (second % 4 == 2)
		fprintf(out,
			"%d.6 edge shot0 assert at=%d.5 n=%d delayed=90\n"
			"%d.7 stamp shot0 assert %d.49999\n",
			raw_s, raw_s, second, raw_s, second);
}

static void write_story(FILE *out, int index)
{
	fputs("99.0 settings receiver.not_before=2010-01-01 witness.port=receiver shot0.delay=5%20us"
	      " stamper.source=ticc stamper.pps=chA stamper.shot0=chB",
	      out);
	fputs(has_others(index) ?
		      " receiver2.port=x nav.referee=yes chrony.referee=yes\n" :
		      "\n",
	      out);
	fputs("99.5 port gps up 9600 8N1\n", out);
	for (int second = 0; second < SECONDS; second++)
		write_second(out, index, second);
}

/* As the recorder begins its second file. */
static void write_sequel(FILE *out, int index)
{
	struct config *config = config_create();
	char *text;
	size_t size;
	FILE *story = open_memstream(&text, &size);
	struct player *player;
	int status;

	if (has_others(index))
		config_set(config, "receiver2", "port", "x", "fuzz", NULL);
	write_story(story, index);
	fclose(story);
	player = play(config, text, size, &status);
	REQUIRE(!status && core_status(player_core(player)).last_shot.seq);
	trace_write_head(out, (struct raw_time){ (100 + SECONDS) * NS_PER_S },
			 "boot", config, core_leaps(player_core(player)),
			 player_core(player));
	for (int second = SECONDS; second < SECONDS + 5; second++)
		write_second(out, index, second);
	player_destroy(player);
	config_destroy(config);
	free(text);
}

static bool seed(const char *name UNUSED, int index, FILE *out)
{
	if (index >= 2 * SPEAKERS * STORIES)
		return false;
	(index % 2 ? write_sequel : write_story)(out, index / 2);
	fputs("120.0 port gps down unplugged\n130.0 tick\n"
	      "131.0 edge shot1 assert hardware\n",
	      out);
	return true;
}

const struct target target_trace = { NAMES("trace"), run, seed, false };
