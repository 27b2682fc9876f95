/* SPDX-License-Identifier: MIT */
/* Which board this is, and what system it runs. */
#ifndef BOARD_BOARD_H
#define BOARD_BOARD_H

#include "util/util.h"

enum board_kind {
	BOARD_OTHER,
	BOARD_PI, /* up to the 4 */
	BOARD_PI5,
	BOARD_BEAGLEBONE,
};

struct board {
	const char *root; /* of its files; "" for the running system */
	enum board_kind kind;
	char model[96];
	const char *chip; /* the label of a Pi's GPIO chip; otherwise NULL */
};

/* From the device tree. Keeps @root. */
struct board board_recognise(const char *root);

/* A mounted card has a board's boot files, but no tree to say which board. */
bool board_is_card(const struct board *board);
#define BOARD_NAMES "pi1, pi2, pi3, pi4, pi5 or beaglebone"
int board_assume(struct board *board, const char *name, struct error *err);

static inline bool board_is_pi(const struct board *board)
{
	return board->kind == BOARD_PI || board->kind == BOARD_PI5;
}

/* These take a path as the board itself sees it. */
bool board_has(const struct board *board, const char *path);
/* The start of a file. Returns how many bytes there were. */
size_t board_read(const struct board *board, const char *path, void *bytes,
		  size_t size);
/* Returns @text, which is "" if the file cannot be read. */
char *board_row(const struct board *board, const char *path, char *text,
		size_t size);

/* Then the kernel's headers cannot be installed, and DKMS builds nothing. */
bool board_is_32_on_64(const struct board *board);
#define BOARD_32_ON_64 \
	"this is a 32-bit system on a 64-bit kernel, whose headers it cannot install"
#define BOARD_32_ON_64_REMEDY \
	"install the 64-bit image of the system, or boot a 32-bit kernel (arm_64bit=0 in the config.txt of a Pi 4)"

/*
 * The package of the kernel's headers: the one that follows upgrades, if there
 * is one. The caller frees it. NULL if the system is not running.
 */
char *board_headers(const struct board *board);

#endif
