/* SPDX-License-Identifier: MIT */
/* A Pi's config.txt as its firmware reads it, with includes and filters. */
#ifndef BOARD_FIRMWARE_H
#define BOARD_FIRMWARE_H

#include "board/changes.h"

/* Around the rows that are ours. They are rewritten, so they are not read. */
#define BLOCK_BEGIN "# shotclock setup rewrites what is from here"
#define BLOCK_END "# to here."

struct firmware_row {
	const char *path; /* of its file */
	char *text; /* with no blanks around it */
};

struct firmware {
	struct queue paths; /* of char *: config.txt, then what it includes */
	struct queue rows; /* of struct firmware_row, that may apply here */
	char *overlays; /* what precedes the name of one */
	char *command_line; /* the file */
};

struct firmware firmware_read(struct changes *changes, const char *config);
void firmware_free(struct firmware *firmware);
/* With its end gone there is no block: what follows may be the user's own. */
bool firmware_begins_block(const char *row, const char *rest);

#endif
