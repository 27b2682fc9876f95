// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>

#include "cli/command.h"
#include "config/file.h"
#include "journal/curve.h"
#include "journal/records.h"
#include "print/outputs.h"
#include "survey/nav_log.h"
#include "trace/player.h"
#include "trace/trace.h"

#define TRIM_EVERY_PULSES 1000

struct replay {
	bool json;
	struct config *config;
	const char *journal_path;
	struct journal_writer *journal;
	struct nav_log *nav;
	struct player *player;
	int64_t inputs, pulses;
};

static void take_output(void *context, const struct output *output)
{
	struct replay *replay = context;

	print_output(stdout, output, replay->json);
	replay->pulses += output->kind == OUTPUT_PULSE;
	if (!replay->journal)
		return;
	journal_put_output(replay->journal, player_core(replay->player),
			   output);
	nav_log_output(replay->nav, player_core(replay->player), output);
	if (output->kind == OUTPUT_PULSE &&
	    replay->pulses % TRIM_EVERY_PULSES == 0)
		journal_trim_pulses(replay->journal,
				    config_int(replay->config, "journal",
					       "pulse_history") /
					    NS_PER_S);
}

static void take_input(void *context, const struct input *input)
{
	struct replay *replay = context;

	replay->inputs++;
	if (replay->nav)
		nav_log_input(replay->nav, player_core(replay->player), input);
}

static void take_settings(void *context, const struct config *config)
{
	struct replay *replay = context;

	if (replay->nav)
		nav_log_configure(replay->nav, config);
}

/* A trace brings its own shot numbers, which would clash with a journal's. */
static int open_journal(struct replay *replay, struct error *err)
{
	sqlite3 *db = journal_open(replay->journal_path, NULL);
	struct journal_end end = { 0 };

	if (db)
		journal_end(db, &end, NULL);
	sqlite3_close(db);
	if (end.position || end.reserved_position)
		return error_set(
			err,
			"%s: it holds shots already; replay into a new journal",
			replay->journal_path);
	replay->journal =
		journal_writer_start(replay->journal_path, JOURNAL_BATCH, err);
	if (!replay->journal)
		return -1;
	replay->nav = nav_log_create(replay->journal, replay->config);
	return 0;
}

static int play_files(struct replay *replay, char **paths, struct error *err)
{
	int status = 0;

	for (; *paths && !status; paths++) {
		struct text_file *file =
			text_file_open(*paths, TRACE_ROW_MAX, err);

		if (!file)
			return -1;
		if (replay->journal_path && !replay->journal)
			status = open_journal(replay, err);
		if (!status)
			status = player_play(replay->player, file, err);
		text_file_close(file);
	}
	return status;
}

static int play(struct replay *replay, char **paths)
{
	struct player_hooks hooks = { .output = take_output,
				      .input = take_input,
				      .settings = take_settings,
				      .context = replay };
	int status = EXIT_SUCCESS;
	const char *hint;
	struct error err;

	replay->player = player_create(replay->config, hooks, &err);
	if (!replay->player)
		return cli_fail("%s", err.text);
	if (play_files(replay, paths, &err))
		status = cli_fail("%s", err.text);
	if (player_finish(replay->player, &err))
		status = cli_fail("%s", err.text);
	hint = replay->pulses ? NULL :
				core_hint(player_core(replay->player), 0);
	if (!status && !replay->inputs)
		cli_warn("the trace is empty: it has no edge and no bytes");
	else if (hint)
		cli_warn("%s", hint);
	nav_log_destroy(replay->nav);
	if (replay->journal)
		journal_put_curve(replay->journal, player_core(replay->player),
				  "trace");
	if (replay->journal && journal_writer_stop(replay->journal, &err))
		status = cli_fail("%s", err.text);
	player_destroy(replay->player);
	return status;
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "protocol", required_argument, NULL, 0 },
		{ "not-before", required_argument, NULL, 1 },
		{ "zone", required_argument, NULL, 2 },
		{ "config", required_argument, NULL, 'c' },
		{ "journal", required_argument, NULL, 'j' },
		{ "json", no_argument, NULL, 'J' },
		{ NULL, 0, NULL, 0 },
	};
	static const char *const keys[] = { "protocol", "not_before", "zone" };
	const char *values[ARRAY_SIZE(keys)] = { NULL }, *config_path = NULL;
	struct replay replay = { 0 };
	int option, status;

	while ((option = cli_option(argc, argv, options)) != -1) {
		if (option == 'c')
			config_path = optarg;
		else if (option == 'j')
			replay.journal_path = optarg;
		else if (option == 'J')
			replay.json = true;
		else
			values[option] = optarg;
	}
	if (optind == argc)
		return cli_usage("name a trace, or - for standard input");
	replay.config = config_create();
	status = cli_receiver_settings(replay.config, config_path, keys, values,
				       ARRAY_SIZE(keys));
	if (!status)
		status = play(&replay, argv + optind);
	config_destroy(replay.config);
	return status;
}

const struct command command_replay = {
	.name = "replay",
	.summary = "show what the daemon would have done with a trace",
	.help = "Usage: shotclock replay TRACE... [OPTION]...\n"
		"\n"
		"Prints the samples, shots, revisions and alarms that a trace gives.\n"
		"TRACE may be - for standard input. Options beat the configuration\n"
		"file, which beats the settings that the trace recorded.\n"
		"\n"
		"  --protocol P       tsip, tm4, nmea, ubx, novatel, mx4200, ree,\n"
		"                     meinberg, irig or auto (the default)\n"
		"  --not-before DATE  add 1024 weeks to dates until they reach this\n"
		"  --zone TZ          of a receiver that sends local time\n"
		"  --config FILE      take settings from a configuration file\n"
		"  --journal FILE     write a new journal too, with the navigation\n"
		"  --json             one JSON object a line\n",
	.run = run,
};
