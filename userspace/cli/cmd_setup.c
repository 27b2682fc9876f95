// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "board/backup.h"
#include "board/interview.h"
#include "board/plan.h"
#include "cli/command.h"
#include "config/file.h"

#define FIRST_ROLE 256

struct request {
	struct interview interview;
	const char *root, *board, *allow;
	bool yes, dry_run, undo, headers;
};

/* Returns whether to go ahead; if not, *@status is how to end. */
static bool agree(const struct request *request, const struct changes *changes,
		  int *status)
{
	*status = EXIT_SUCCESS;
	if (changes->trouble.text[0]) {
		*status = cli_fail("%s", changes->trouble.text);
		return false;
	}
	changes_show(changes, stdout);
	if (!changes->files.count) {
		puts("Nothing needs to change.");
		return request->undo && !request->dry_run;
	}
	if (request->dry_run) {
		puts("This was a dry run: nothing has been changed.");
		return false;
	}
	if (request->yes || interview_confirm("Make these changes?"))
		return true;
	*status = cli_fail("nothing has been changed");
	return false;
}

static int undo(const struct request *request, struct changes *changes)
{
	int number = backup_plan_undo(changes), status;
	struct error err;

	if (!number)
		return cli_fail("there is nothing to undo in " BACKUP_FOLDER);
	if (!agree(request, changes, &status))
		return status;
	if (changes_apply(changes, &err) ||
	    backup_retire(changes->board, number, &err))
		return cli_fail("%s", err.text);
	puts("Undone. Reboot for it to take effect.");
	return EXIT_SUCCESS;
}

/* No error: the adapter may be plugged in later. */
static void warn_of_port(const struct board *board, const char *port)
{
	if (port && port[0] == '/' && !board_can_enable(board, port) &&
	    !board_has(board, port))
		cli_warn(
			"%s is not there now, and these changes do not create it",
			port);
}

/* A configuration that cannot be read is the plan's to report. */
static void warn_of_source(const struct board *board)
{
	char *path = xasprintf("%s" CONFIG_DEFAULT_PATH, board->root);
	struct config *config = config_create();
	struct error err;

	if (!config_read(config, path, &err) &&
	    !config_is(config, "capture", "source", "module"))
		cli_warn(
			"these pins are the module's, and the daemon will not capture from them while [capture] in %s has another source",
			path);
	config_destroy(config);
	free(path);
}

static int set_up(struct request *request, struct changes *changes)
{
	const struct board *board = changes->board;
	struct wiring wiring;
	struct error err;
	int number, status;

	if (board_is_card(board))
		return cli_fail(
			"a mounted card does not say which board it is for; give --board with " BOARD_NAMES);
	printf("This is %s.\n", board->model);
	if (board_is_32_on_64(board))
		cli_warn(BOARD_32_ON_64 "; " BOARD_32_ON_64_REMEDY);
	if (interview_run(&request->interview, board, &wiring, &err))
		return cli_fail("%s", err.text);
	for (int i = 0; i < RECEIVERS; i++)
		warn_of_port(board, wiring.ports[i]);
	warn_of_source(board);
	plan_wiring(changes, &wiring);
	if (request->allow)
		plan_serving(changes, request->allow);
	if (!agree(request, changes, &status))
		return status;
	number = backup_make(changes, &err);
	if (number < 0)
		return cli_fail("%s", err.text);
	if (changes_apply(changes, &err))
		return cli_fail("%s; --undo takes back what was done",
				err.text);
	printf("Done; the old files are in " BACKUP_FOLDER "/%d.\n"
	       "Reboot, and then run `sudo shotclock doctor`.\n",
	       number);
	return EXIT_SUCCESS;
}

static int serve(struct request *request, const char *root)
{
	struct board board = board_recognise(strcmp(root, "/") ? root : "");
	struct changes changes = changes_begin(&board);
	int status = EXIT_SUCCESS;
	struct error err;

	if (request->board && board_assume(&board, request->board, &err)) {
		status = cli_fail("%s", err.text);
	} else if (request->headers) {
		char *package = board_headers(&board);

		if (board_is_32_on_64(&board))
			status = cli_fail(BOARD_32_ON_64
					  "; " BOARD_32_ON_64_REMEDY);
		else if (!package)
			status = cli_fail(
				"no kernel is running there; ask on the board itself");
		else
			puts(package);
		free(package);
	} else if (request->undo) {
		status = undo(request, &changes);
	} else {
		status = set_up(request, &changes);
	}
	changes_end(&changes);
	return status;
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "pps", required_argument, NULL, FIRST_ROLE + ROLE_PPS },
		{ "pps2", required_argument, NULL, FIRST_ROLE + ROLE_PPS2 },
		{ "shots", required_argument, NULL, FIRST_ROLE + ROLE_SHOTS },
		{ "irig", required_argument, NULL, FIRST_ROLE + ROLE_IRIG },
		{ "outputs", required_argument, NULL,
		  FIRST_ROLE + ROLE_OUTPUTS },
		{ "chip", required_argument, NULL, 'c' },
		{ "port", required_argument, NULL, 'p' },
		{ "port2", required_argument, NULL, 'P' },
		{ "protocol", required_argument, NULL, 't' },
		{ "protocol2", required_argument, NULL, 'T' },
		{ "allow", required_argument, NULL, 'a' },
		{ "root", required_argument, NULL, 'r' },
		{ "board", required_argument, NULL, 'b' },
		{ "yes", no_argument, NULL, 'y' },
		{ "dry-run", no_argument, NULL, 'n' },
		{ "undo", no_argument, NULL, 'u' },
		{ "headers", no_argument, NULL, 'H' },
		{ 0 },
	};
	struct request request = { .root = "/" };
	struct interview *interview = &request.interview;
	int option, status;
	char *root;

	while ((option = cli_option(argc, argv, options)) != -1) {
		if (option >= FIRST_ROLE)
			interview->pins[option - FIRST_ROLE] = optarg;
		else if (option == 'c')
			interview->chip = optarg;
		else if (option == 'p' || option == 'P')
			interview->ports[option == 'P'] = optarg;
		else if (option == 't' || option == 'T')
			interview->protocols[option == 'T'] = optarg;
		else if (option == 'a')
			request.allow = optarg;
		else if (option == 'r')
			request.root = optarg;
		else if (option == 'b')
			request.board = optarg;
		request.yes |= option == 'y';
		request.dry_run |= option == 'n';
		request.undo |= option == 'u';
		request.headers |= option == 'H';
	}
	if (optind < argc)
		return cli_usage("it takes no argument, and got '%s'",
				 argv[optind]);
	interview->silent = request.yes;
	root = realpath(request.root, NULL);
	if (!root)
		return cli_fail("%s: %s", request.root, strerror(errno));
	status = serve(&request, root);
	free(root);
	return status;
}

const struct command command_setup = {
	.name = "setup",
	.summary = "set this board up: its pins, its UART and the port",
	.help = "Usage: shotclock setup [OPTION]...\n"
		"\n"
		"Recognises the board, asks for what the options leave out, shows what it will\n"
		"change, and does so with a backup. Pins are GPIO numbers; add :falling or\n"
		":inverted to one that is active low. It refuses pins that are unsafe.\n"
		"\n"
		"  --pps PIN        the receiver's pulse, or none\n"
		"  --shots PIN,...  the shot inputs, or none\n"
		"  --irig PIN       an IRIG-B input\n"
		"  --outputs PIN,...  timed outputs\n"
		"  --chip LABEL     use module parameters for this GPIO chip, and no overlay\n"
		"  --port PORT      the receiver's, or none\n"
		"  --protocol NAME  its protocol, if that is not to be detected\n"
		"  --port2 PORT     a second receiver's; without this there is none\n"
		"  --protocol2 NAME  the second's protocol\n"
		"  --pps2 PIN       the second's pulse, if it has one\n"
		"  --allow NETWORK  serve NTP to it: all, or such as 192.168.1.0/24\n"
		"  --yes            ask nothing\n"
		"  --dry-run        only show the changes\n"
		"  --undo           take back the last run\n"
		"  --headers        only print the package of this kernel's headers\n"
		"  --root FOLDER    work on the system whose files are there\n"
		"  --board NAME     for a mounted card: " BOARD_NAMES "\n",
	.run = run,
};
