// SPDX-License-Identifier: MIT
/* BeagleBoard's Debian: U-Boot loads the overlays that uEnv.txt names. */
#include <string.h>

#include "board/parts.h"

#define FOLDER "/lib/firmware/"
#define ENABLE "enable_uboot_overlays="
/* The slots below these stand in for capes that have an EEPROM. */
#define FREE_SLOTS "4567"

struct job {
	struct changes *changes;
	const char *overlays[2];
	int count;
};

static bool names_ours(const char *row)
{
	return (row_after(row, BEAGLEBONE_SLOT) ||
		row_after(row, "dtb_overlay=")) &&
	       strstr(row, BEAGLEBONE_OVERLAY);
}

/* Returns whether @row names a wanted overlay, and strikes that one out. */
static bool strike(struct job *job, const char *row)
{
	for (int i = 0; i < job->count; i++) {
		if (job->overlays[i] && strstr(row, job->overlays[i])) {
			job->overlays[i] = NULL;
			return true;
		}
	}
	return false;
}

static void edit(FILE *out, char *old, const void *context)
{
	struct job job = *(const struct job *)context;
	char slots[] = FREE_SLOTS, *free_slot = slots;
	bool enabled = !job.count;
	const char *row;

	while ((row = next_row(&old))) {
		const char *slot = row_after(row, BEAGLEBONE_SLOT);
		char *taken = slot && *slot ? strchr(slots, *slot) : NULL;

		if (names_ours(row) && !strike(&job, row))
			fputc('#', out);
		else if (taken)
			*taken = ' ';
		if (job.count && row_after(row, ENABLE)) {
			row = ENABLE "1";
			enabled = true;
		}
		fprintf(out, "%s\n", row);
	}
	if (!enabled)
		fputs(ENABLE "1\n", out);
	for (int i = 0; i < job.count; i++) {
		free_slot += strspn(free_slot, " ");
		if (job.overlays[i] && *free_slot)
			fprintf(out, BEAGLEBONE_SLOT "%c=" FOLDER "%s\n",
				*free_slot++, job.overlays[i]);
		else if (job.overlays[i])
			changes_fail(job.changes,
				     "%s: " BEAGLEBONE_SLOT
				     "4 to 7 leave no room for %s; free one",
				     BEAGLEBONE_BOOT_FILE, job.overlays[i]);
	}
}

void plan_beaglebone(struct changes *changes, const struct wiring *wiring)
{
	bool pps2 = wiring->roles[ROLE_PPS2].count;
	struct job job = { .changes = changes };
	unsigned int pins = 0;

	if (!wiring->chip) {
		job.overlays[job.count++] = pps2 ? BEAGLEBONE_OVERLAY
						    "-pps2.dtbo" :
						   BEAGLEBONE_OVERLAY ".dtbo";
		pins |= BONE_USUAL | (pps2 ? BONE_PPS2 : 0);
	}
	if (wiring_uses_port(wiring, BEAGLEBONE_SECOND_PORT)) {
		job.overlays[job.count++] = BEAGLEBONE_OVERLAY "-uart4.dtbo";
		pins |= BONE_UART4;
	}
	capes_check_pins(changes, pins);
	for (int i = 0; i < job.count; i++)
		plan_overlay(changes, job.overlays[i], FOLDER);
	changes_edit(changes, BEAGLEBONE_BOOT_FILE, edit, &job);
}
