/* SPDX-License-Identifier: MIT */
/* Looks into a compiled device tree overlay. */
#ifndef BOARD_OVERLAY_H
#define BOARD_OVERLAY_H

#include "board/changes.h"

/* Whether a pinctrl-single,pins in it has that register. False for other files.
 */
bool overlay_sets_pad(struct content overlay, uint32_t pad);

#endif
