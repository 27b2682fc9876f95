/* SPDX-License-Identifier: MIT */
/*
 * Changes to a board's files: gathered first, so that they can be shown, and
 * then made.
 */
#ifndef BOARD_CHANGES_H
#define BOARD_CHANGES_H

#include <stdio.h>

#include "board/board.h"
#include "util/queue.h"

struct content {
	char *bytes; /* with a zero after them; NULL if there is no such file */
	size_t size;
};

struct change {
	char *path; /* as the board sees it */
	struct content before, after;
};

struct changes {
	const struct board *board;
	struct queue files; /* of struct change; none that stays the same */
	struct error trouble; /* the first; nothing may be applied after any */
};

struct changes changes_begin(const struct board *board);
void changes_end(struct changes *changes);
void changes_fail(struct changes *changes, const char *format, ...)
	PRINTF_LIKE(2, 3);

/* The file as the changes so far leave it. The caller frees the bytes. */
struct content changes_read(struct changes *changes, const char *path);
bool content_equal(struct content a, struct content b);

/* This takes over the bytes. */
void changes_put(struct changes *changes, const char *path,
		 struct content after);
void changes_put_text(struct changes *changes, const char *path,
		      const char *text);

/* Writes the new text, given the old: which it may spoil, and "" for none. */
typedef void edit_fn(FILE *out, char *old, const void *context);
void changes_edit(struct changes *changes, const char *path, edit_fn *edit,
		  const void *context);
/* For an edit_fn: the next row without its newline, or NULL at the end. */
char *next_row(char **rest);
/* What follows @start, if the row begins with it after any blanks; or NULL. */
const char *row_after(const char *row, const char *start);

void changes_show(const struct changes *changes, FILE *out);
/* In order. Each file is replaced whole or not at all. */
int changes_apply(const struct changes *changes, struct error *err);

#endif
