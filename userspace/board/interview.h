/* SPDX-License-Identifier: MIT */
/* Gets the wiring from the options, and asks for what they leave out. */
#ifndef BOARD_INTERVIEW_H
#define BOARD_INTERVIEW_H

#include "board/wiring.h"

#define ANSWER_SIZE 256

struct interview {
	/* As the options gave them; NULL if they did not. */
	const char *pins[ROLES], *chip;
	const char *ports[RECEIVERS], *protocols[RECEIVERS];
	bool silent; /* what is missing is an error, and no question */
	char answers[ROLES + 1][ANSWER_SIZE]; /* the wiring points into these */
};

/* The wiring that it gives has been checked. */
int interview_run(struct interview *interview, const struct board *board,
		  struct wiring *wiring, struct error *err);
/* False unless the user answers yes. */
bool interview_confirm(const char *question);

#endif
