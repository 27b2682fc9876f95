// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "config/core_setup.h"
#include "config/file.h"
#include "decode/input.h"
#include "decode/print.h"
#include "time/gps.h"

struct decode {
	bool json, times_only, messages, unroll;
	struct utc_time not_before;
	struct decoder *decoder;
	struct report_printer *printer;
};

/* A receiver that does not know the date counts from 1980, and may say "valid".
 */
static void resolve(const struct decode *decode, struct utc_time *utc,
		    bool *valid)
{
	if (gps_is_default_date(*utc))
		*valid = false;
	else if (decode->unroll)
		*utc = gps_unroll(*utc, decode->not_before);
}

static void take_report(void *context, const struct report *report)
{
	struct decode *decode = context;
	struct report resolved;

	if (report->kind == REPORT_TIME || report->kind == REPORT_EVENT) {
		resolved = *report;
		report = &resolved;
		if (resolved.kind == REPORT_TIME)
			resolve(decode, &resolved.time.utc,
				&resolved.time.valid);
		else
			resolve(decode, &resolved.event.utc,
				&resolved.event.valid);
	} else if (decode->times_only && report->kind != REPORT_MESSAGE) {
		return;
	}
	report_print(decode->printer, decoder_protocol(decode->decoder)->name,
		     report);
}

/* A receiver that has no time to give is no failure; the wrong protocol is. */
static int sum_up(struct decoder *decoder, const char *name, bool json)
{
	struct decoder_counts counts = decoder_counts(decoder);
	const char *hint = decoder_hint(decoder, NULL);

	if (!counts.times && (!counts.messages || decoder_misfits(decoder)))
		return cli_fail(
			"%s: %s", name,
			hint ? hint :
			       "it holds no whole message; record for longer");
	if (hint)
		cli_warn("%s: %s", name, hint);
	if (!json || counts.corrupt)
		cli_warn("%s: %s: %" PRIu64 " seconds in %" PRIu64
			 " messages; %" PRIu64 " corrupt and skipped",
			 name, decoder_protocol(decoder)->title, counts.times,
			 counts.messages, counts.corrupt);
	return EXIT_SUCCESS;
}

static int decode_input(struct decode *decode, struct decode_input *input,
			struct core_settings *settings)
{
	struct error err;
	int more, status;

	settings->receivers[0].decoder.messages = decode->messages;
	decode->printer = report_printer_create(decode->json);
	decode->decoder = decoder_create(decode_input_protocol(input),
					 &settings->receivers[0].decoder,
					 take_report, decode);
	/* Flushed after each read, so that a live stream is shown as it comes.
	 */
	do
		more = decode_input_next(input, decode->decoder, &err);
	while (more > 0 && report_printer_flush(decode->printer));
	decoder_flush(decode->decoder);
	if (!report_printer_flush(decode->printer))
		status = EXIT_FAILURE;
	else if (more < 0)
		status = cli_fail("%s", err.text);
	else
		status = sum_up(decode->decoder, decode_input_name(input),
				decode->json);
	decoder_destroy(decode->decoder);
	report_printer_destroy(decode->printer);
	return status;
}

static int decode_file(struct decode *decode, const struct config *config,
		       const char *path)
{
	struct decode_input *input = NULL;
	struct core_setup setup = { 0 };
	struct error err;
	int status;

	if (!core_setup_load(&setup, config, &err))
		input = decode_input_open(
			path, setup.settings.receivers[0].protocol, &err);
	decode->unroll = config_given(config, "receiver", "not_before");
	decode->not_before = setup.settings.receivers[0].not_before;
	status = input ? decode_input(decode, input, &setup.settings) :
			 cli_fail("%s", err.text);
	decode_input_close(input);
	core_setup_destroy(&setup);
	return status;
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "protocol", required_argument, NULL, 0 },
		{ "not-before", required_argument, NULL, 1 },
		{ "zone", required_argument, NULL, 2 },
		{ "year", required_argument, NULL, 3 },
		{ "model", required_argument, NULL, 4 },
		{ "config", required_argument, NULL, 'c' },
		{ "times", no_argument, NULL, 't' },
		{ "messages", no_argument, NULL, 'm' },
		{ "json", no_argument, NULL, 'J' },
		{ NULL, 0, NULL, 0 },
	};
	static const char *const keys[] = { "protocol", "not_before", "zone",
					    "year", "model" };
	const char *values[ARRAY_SIZE(keys)] = { NULL }, *config_path = NULL;
	struct decode decode = { 0 };
	struct config *config;
	int option, status;

	while ((option = cli_option(argc, argv, options)) != -1) {
		if (option == 'c')
			config_path = optarg;
		else if (option == 't')
			decode.times_only = true;
		else if (option == 'm')
			decode.messages = true;
		else if (option == 'J')
			decode.json = true;
		else
			values[option] = optarg;
	}
	if (argc - optind != 1)
		return cli_usage("name one file, or - for standard input");
	config = config_create();
	status = cli_receiver_settings(config, config_path, keys, values,
				       ARRAY_SIZE(keys));
	if (!status)
		status = decode_file(&decode, config, argv[optind]);
	config_destroy(config);
	return status;
}

const struct command command_decode = {
	.name = "decode",
	.summary = "show what a receiver's recorded bytes say",
	.help = "Usage: shotclock decode FILE [OPTION]...\n"
		"\n"
		"Prints each second that the receiver names, with its health, its\n"
		"position and its quantization error. FILE may be - for standard input.\n"
		"For IRIG-B it has a frame a line, as 100 characters of 0, 1 and P,\n"
		"or an edge a line, as SECONDS LEVEL.\n"
		"\n"
		"  --protocol P       tsip, tm4, nmea, ubx, novatel, mx4200, ree,\n"
		"                     meinberg, irig or auto (the default)\n"
		"  --not-before DATE  add 1024 weeks to dates until they reach this;\n"
		"                     without it they are printed as sent\n"
		"  --zone TZ          of a receiver that sends local time\n"
		"  --year YEAR        of the first frame, for IRIG-B003\n"
		"  --model NAME       of a Trimble, such as resolution-t\n"
		"  --config FILE      take [receiver] settings from a file\n"
		"  --times            only the seconds, and the shots that it tagged\n"
		"  --messages         every field of every message too\n"
		"  --json             one JSON object a line\n",
	.run = run,
};
