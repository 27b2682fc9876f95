/* SPDX-License-Identifier: MIT */
/* What has to change for a board to capture from its wiring. */
#ifndef BOARD_PLAN_H
#define BOARD_PLAN_H

#include "board/changes.h"
#include "board/wiring.h"

/*
 * The file through which the maker's system loads an overlay; NULL if there is
 * none, as on Debian's own images. The pins then go in module parameters.
 */
const char *board_boot_file(const struct board *board);
/* The UART on the header, which the overlay turns on; or NULL. */
const char *board_header_port(const struct board *board);

/* Whether the plan turns that UART on. */
bool board_can_enable(const struct board *board, const char *port);

/* Trouble is left in @changes. */
void plan_wiring(struct changes *changes, const struct wiring *wiring);
/* Lets @network, which is "all" or as 192.168.1.0/24, ask chronyd the time. */
void plan_serving(struct changes *changes, const char *network);

#endif
