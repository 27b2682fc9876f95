/* SPDX-License-Identifier: MIT */
/* The parts of a plan, for the files of this folder. */
#ifndef BOARD_PARTS_H
#define BOARD_PARTS_H

#include "board/firmware.h"
#include "board/plan.h"

#define BEAGLEBONE_BOOT_FILE "/boot/uEnv.txt"
#define BEAGLEBONE_SLOT "uboot_overlay_addr"
#define BEAGLEBONE_OVERLAY \
	"shotclock-boneblack" /* how the name of each begins */

/* pi.c */
const char *pi_boot_file(const struct board *board);
void plan_pi(struct changes *changes, const struct wiring *wiring);
/* pi_pins.c */
void pi_check_pins(struct changes *changes, const struct firmware *firmware,
		   const struct wiring *wiring);
/* beaglebone.c */
void plan_beaglebone(struct changes *changes, const struct wiring *wiring);
/* capes.c: what one of our overlays takes, and no other may. */
enum bone_pins {
	BONE_USUAL = 1,
	BONE_PPS2 = 2,
	BONE_UART4 = 4,
};
void capes_check_pins(struct changes *changes, unsigned int wanted);
/* parameters.c: with no chip in @wiring, it takes the pins out. */
void plan_parameters(struct changes *changes, const struct wiring *wiring);
/* port.c */
void plan_ports(struct changes *changes, const struct wiring *wiring);

/* system.c: copies the installed overlay @name to @prefix and that name. */
void plan_overlay(struct changes *changes, const char *name,
		  const char *prefix);
void plan_mask(struct changes *changes, const char *unit);
void plan_latency(struct changes *changes);

#endif
