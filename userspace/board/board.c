// SPDX-License-Identifier: MIT
#include "board/board.h"

#include <elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>

#include "os/files.h"

#define TREE "/sys/firmware/devicetree/base"

static const struct {
	const char *compatible, *name;
	enum board_kind kind;
	const char *chip;
} known[] = {
	{ "brcm,bcm2712", "pi5", BOARD_PI5, "pinctrl-rp1" },
	{ "brcm,bcm2711", "pi4", BOARD_PI, "pinctrl-bcm2711" },
	{ "brcm,bcm2837", "pi3", BOARD_PI, "pinctrl-bcm2835" },
	{ "brcm,bcm2836", "pi2", BOARD_PI, "pinctrl-bcm2835" },
	{ "brcm,bcm2835", "pi1", BOARD_PI, "pinctrl-bcm2835" },
	{ "ti,am335x-bone-black", "beaglebone", BOARD_BEAGLEBONE, NULL },
};

size_t board_read(const struct board *board, const char *path, void *bytes,
		  size_t size)
{
	char *full = xasprintf("%s%s", board->root, path);
	FILE *file = fopen(full, "re");

	size = file ? fread(bytes, 1, size, file) : 0;
	if (file)
		fclose(file);
	free(full);
	return size;
}

struct board board_recognise(const char *root)
{
	struct board board = { .root = root };
	char names[512] = "";
	size_t size = board_read(&board, TREE "/compatible", names,
				 sizeof(names) - 1);

	for (const char *name = names; name < names + size && !board.kind;
	     name += strlen(name) + 1) {
		for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
			if (strcmp(name, known[i].compatible) != 0)
				continue;
			board.kind = known[i].kind;
			board.chip = known[i].chip;
		}
	}
	if (!*board_row(&board, TREE "/model", board.model,
			sizeof(board.model)))
		snprintf(board.model, sizeof(board.model), "%.90s",
			 size ? names : "a computer with no device tree");
	return board;
}

int board_assume(struct board *board, const char *name, struct error *err)
{
	for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
		if (strcmp(name, known[i].name) != 0)
			continue;
		board->kind = known[i].kind;
		board->chip = known[i].chip;
		snprintf(board->model, sizeof(board->model), "taken to be a %s",
			 name);
		return 0;
	}
	return error_set(err, "--board %s: give " BOARD_NAMES, name);
}

bool board_is_card(const struct board *board)
{
	return !board->kind && *board->root && !board_has(board, TREE) &&
	       (board_has(board, "/boot/firmware/config.txt") ||
		board_has(board, "/boot/config.txt") ||
		board_has(board, "/boot/uEnv.txt"));
}

bool board_has(const struct board *board, const char *path)
{
	char *full = xasprintf("%s%s", board->root, path);
	struct stat status;
	bool has = !lstat(full, &status);

	free(full);
	return has;
}

char *board_row(const struct board *board, const char *path, char *text,
		size_t size)
{
	char *full = xasprintf("%s%s", board->root, path);

	first_row(full, text, size);
	free(full);
	return text;
}

/* dpkg is of the architecture whose packages it installs. */
bool board_is_32_on_64(const struct board *board)
{
	struct utsname system = { 0 };
	char elf[EI_NIDENT] = "";

	/* Linux has had this file since 6.1. */
	if (!*board_row(board, "/proc/sys/kernel/arch", system.machine,
			sizeof(system.machine)) &&
	    !*board->root)
		uname(&system);
	board_read(board, "/usr/bin/dpkg", elf, sizeof(elf));
	return strstr(system.machine, "64") && !memcmp(elf, ELFMAG, SELFMAG) &&
	       elf[EI_CLASS] == ELFCLASS32;
}

/*
 * A release ends in its flavour, but makers differ on where that begins:
 * 6.1.0-28-rt-amd64, 6.1.0-rpi4-rpi-v8, 6.12.25+rpt-rpi-2712. The flavour is
 * the longest ending for which a kernel package is installed.
 */
char *board_headers(const struct board *board)
{
	char release[80];
	const char *flavour = board_row(board, "/proc/sys/kernel/osrelease",
					release, sizeof(release));

	if (!*release)
		return NULL;
	while ((flavour = strchr(flavour, '-'))) {
		char *folder =
			xasprintf("/usr/share/doc/linux-image-%s", ++flavour);
		bool installed = board_has(board, folder);

		free(folder);
		if (installed)
			break;
	}
	return xasprintf("linux-headers-%s", flavour ?: release);
}
