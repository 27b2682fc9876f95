// SPDX-License-Identifier: MIT
#include "refclock/chronyc.h"

#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define OUTPUT_MAX 16384
/* The seconds of NTP's era, twice over. */
#define NUMBER_MAX 9e9

/* A row of `chronyc -c sources`. */
enum {
	MODE,
	STATE,
	NAME,
	STRATUM,
	POLL,
	REACH,
	AGE,
	OFFSET,
	MEASURED,
	BOUND,
	COLUMNS
};

/* In a row of `chronyc -c tracking`, which is longer. */
#define CORRECTION 4
#define FREQUENCY 7

static bool parse_number(const char *text, double *number)
{
	return parse_double(text, number) && fabs(*number) < NUMBER_MAX;
}

static bool parse_source(char **columns, struct chrony_source *source)
{
	int64_t stratum, poll;

	if (!parse_int(columns[STRATUM], &stratum) ||
	    !parse_int(columns[POLL], &poll))
		return false;
	source->is_refclock = columns[MODE][0] == '#';
	source->state = columns[STATE][0];
	snprintf(source->name, sizeof(source->name), "%s", columns[NAME]);
	source->stratum = (uint8_t)stratum;
	source->poll = (int)MAX(MIN(poll, 32), -32);
	source->reach = (uint8_t)strtoul(columns[REACH], NULL, 8);
	return parse_number(columns[AGE], &source->age_s) &&
	       parse_number(columns[OFFSET], &source->offset_s) &&
	       parse_number(columns[BOUND], &source->bound_s) &&
	       source->age_s >= 0 && source->bound_s >= 0;
}

bool chronyc_parse(char *text, struct chrony_view *view)
{
	int trackings = 0;

	*view = (struct chrony_view){ 0 };
	while (text && trackings < 2) {
		char *row = strsep(&text, "\n"), *columns[COLUMNS];
		int count = 0;

		while (row && count < COLUMNS)
			columns[count++] = strsep(&row, ",");
		if (count < COLUMNS)
			continue;
		if (strlen(columns[MODE]) > 1) {
			if (!parse_number(columns[CORRECTION],
					  &view->correction_s[trackings++]) ||
			    !parse_number(columns[FREQUENCY],
					  &view->frequency_ppm))
				return false;
		} else if (view->count < CHRONY_SOURCES_MAX &&
			   parse_source(columns, &view->sources[view->count])) {
			view->count++;
		}
	}
	return trackings == 2;
}

/* With -n it looks up no name, and so talks to nothing but this box's chronyd.
 */
static pid_t start_chronyc(int output)
{
	static char *const command[] = { "chronyc", "-n",	 "-c",
					 "-m",	    "retries 0", "tracking",
					 "sources", "tracking",	 NULL };
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t none;
	pid_t child;

	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
	posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
	posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
	if (posix_spawnp(&child, command[0], &actions, &attributes, command,
			 environ))
		child = -1;
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	return child;
}

bool chronyc_ask(struct chrony_view *view)
{
	char text[OUTPUT_MAX];
	size_t size = 0;
	ssize_t count;
	pid_t child;
	int ends[2];

	if (pipe2(ends, O_CLOEXEC))
		return false;
	child = start_chronyc(ends[1]);
	close(ends[1]);
	while ((count = read(ends[0], text + size, sizeof(text) - 1 - size)) >
	       0)
		size += count;
	close(ends[0]);
	if (child > 0)
		waitpid(child, NULL, 0);
	text[size] = '\0';
	return chronyc_parse(text, view);
}
