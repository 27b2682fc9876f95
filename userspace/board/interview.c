// SPDX-License-Identifier: MIT
#include "board/interview.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "board/plan.h"

/* NULL at the end of the input. */
static const char *read_answer(char answer[ANSWER_SIZE])
{
	size_t length;

	fflush(stdout);
	if (!fgets(answer, ANSWER_SIZE, stdin)) {
		putchar('\n');
		return NULL;
	}
	for (length = strlen(answer);
	     length && strchr(" \t\r\n", answer[length - 1]);)
		answer[--length] = '\0';
	return answer + strspn(answer, " \t");
}

bool interview_confirm(const char *question)
{
	char text[ANSWER_SIZE];
	const char *answer;

	printf("%s [y/N] ", question);
	answer = read_answer(text);
	return answer &&
	       (!strcasecmp(answer, "y") || !strcasecmp(answer, "yes"));
}

struct question {
	const char *option, *text;
	const char *usual; /* or NULL */
	const char **value;
};

/* Returns the value, or NULL. */
static const char *ask(const struct question *question, bool silent,
		       char answer[ANSWER_SIZE], struct error *err)
{
	const char **value = question->value;

	while (!*value && !silent) {
		if (question->usual)
			printf("%s [%s]: ", question->text, question->usual);
		else
			printf("%s: ", question->text);
		*value = read_answer(answer);
		if (!*value)
			break;
		if (!**value)
			*value = question->usual;
	}
	if (!*value)
		error_set(err, "%s: give it with --%s", question->text,
			  question->option);
	return *value;
}

static int ask_pins(struct interview *interview, const struct board *board,
		    struct error *err)
{
	bool pi = board_is_pi(board);
	const struct question questions[] = {
		{ "chip", "The label of the GPIO chip, from gpiodetect",
		  board->chip, &interview->chip },
		{ "pps", "The GPIO number of the pulse", pi ? "18" : NULL,
		  &interview->pins[ROLE_PPS] },
		{ "shots", "The GPIO numbers of the shot inputs, or none",
		  pi ? "23" : NULL, &interview->pins[ROLE_SHOTS] },
	};

	for (size_t i = board_boot_file(board) != NULL;
	     i < ARRAY_SIZE(questions); i++)
		if (!ask(&questions[i], interview->silent,
			 interview->answers[i], err))
			return -1;
	return 0;
}

/* Of a BeagleBone's pins only the second pulse can be had or left out. */
static int parse_fixed(struct wiring *wiring, enum role role, const char *text,
		       struct error *err)
{
	bool has = !strcmp(text, BEAGLEBONE_PPS2);

	if (role != ROLE_PPS2 || (!has && strcmp(text, "none") != 0))
		return error_set(
			err,
			"--%s: a BeagleBone's overlay has the pulse on P8_7, shots on P8_9 and P8_10, and may have --pps2 " BEAGLEBONE_PPS2
			"; for other pins give --chip too",
			role_names[role]);
	wiring->roles[role].count = has;
	return 0;
}

int interview_run(struct interview *interview, const struct board *board,
		  struct wiring *wiring, struct error *err)
{
	bool fixed = board->kind == BOARD_BEAGLEBONE &&
		     board_boot_file(board) && !interview->chip;
	const struct question port = { "port", "The receiver's port",
				       board_header_port(board),
				       &interview->ports[0] };

	if ((!fixed && ask_pins(interview, board, err)) ||
	    !ask(&port, interview->silent, interview->answers[ROLES], err))
		return -1;
	*wiring = (struct wiring){ .chip = interview->chip };
	for (int i = 0; i < RECEIVERS; i++) {
		if (strcmp(interview->ports[i] ?: "none", "none") != 0)
			wiring->ports[i] = interview->ports[i];
		wiring->protocols[i] = interview->protocols[i];
	}
	for (enum role role = 0; role < ROLES; role++) {
		const char *text = interview->pins[role];

		if (text && (fixed ? parse_fixed : wiring_parse)(wiring, role,
								 text, err))
			return -1;
	}
	return wiring_check(wiring, board, err);
}
