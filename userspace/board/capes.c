// SPDX-License-Identifier: MIT
/* The pins that a BeagleBone's capes use, by the overlays that U-Boot will
 * load. */
#include <stdlib.h>
#include <string.h>

#include "board/overlay.h"
#include "board/parts.h"

#define SLOTS 8
#define EEPROM_SLOTS 4
#define EEPROM_MAGIC "\xaa\x55\x33\xee"
#define NAME_SIZE 256

static const struct pin {
	enum bone_pins group;
	int header, position;
	uint32_t pad; /* the offset of its register */
	const char
		*alike; /* an overlay with this in its name does as ours does */
} pins[] = {
	{ BONE_USUAL, 8, 7, 0x090, NULL },
	{ BONE_USUAL, 8, 9, 0x09c, NULL },
	{ BONE_USUAL, 8, 10, 0x098, NULL },
	{ BONE_USUAL, 9, 24, 0x184, "-UART1" },
	{ BONE_USUAL, 9, 26, 0x180, "-UART1" },
	{ BONE_PPS2, 8, 8, 0x094, NULL },
	{ BONE_UART4, 9, 11, 0x070, "-UART4" },
	{ BONE_UART4, 9, 13, 0x074, "-UART4" },
};

/* The last value that uEnv.txt gives @key; "" for none. */
static char *setting(struct changes *changes, const char *key,
		     char value[NAME_SIZE])
{
	struct content text = changes_read(changes, BEAGLEBONE_BOOT_FILE);
	char *rest = text.bytes;
	const char *row;

	*value = '\0';
	while ((row = next_row(&rest))) {
		row = row_after(row, key);
		if (row && *row++ == '=')
			snprintf(value, NAME_SIZE, "%.*s",
				 (int)strcspn(row, " \t\r"), row);
	}
	free(text.bytes);
	return value;
}

/* A cape's overlay is named for the part number and version in its EEPROM. */
static void name_from_eeprom(const struct board *board, int slot,
			     char name[NAME_SIZE])
{
	struct {
		char magic[4], format[2], title[32], version[4], maker[16],
			part[16];
	} id;
	char path[48];
	int length = 0;

	snprintf(path, sizeof(path), "/sys/bus/i2c/devices/2-%04x/eeprom",
		 0x54 + slot);
	if (board_read(board, path, &id, sizeof(id)) != sizeof(id) ||
	    memcmp(id.magic, EEPROM_MAGIC, sizeof(id.magic)) != 0)
		return;
	/* Makers pad it with zeros, blanks, dots or 0xff. */
	while (length < (int)sizeof(id.part) &&
	       !strchr(" .\xff", id.part[length]))
		length++;
	snprintf(name, NAME_SIZE, "%.*s-%.4s.dtbo", length, id.part,
		 id.version);
}

/* From where U-Boot looks. One that it cannot find takes no pin. */
static struct content read_overlay(struct changes *changes, const char *name)
{
	char release[NAME_SIZE];
	char *paths[] = {
		xasprintf("/boot/dtbs/%s/%s",
			  setting(changes, "uname_r", release), name),
		xasprintf("/boot/dtbs/%s/overlays/%s", release, name),
		xasprintf("/lib/firmware/%s", name),
		xasprintf("/%s", name),
	};
	struct content overlay = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		if (!overlay.bytes && board_has(changes->board, paths[i]))
			overlay = changes_read(changes, paths[i]);
		free(paths[i]);
	}
	return overlay;
}

/* Newer overlays name a pin's helper or its modes, and older ones set its pad.
 */
static bool takes(struct content overlay, const struct pin *pin)
{
	char name[16];
	int length = snprintf(name, sizeof(name), "P%d_%02d_", pin->header,
			      pin->position);

	return memmem(overlay.bytes, overlay.size, name, length) ||
	       overlay_sets_pad(overlay, pin->pad);
}

static void check_overlay(struct changes *changes, unsigned int wanted,
			  const char *name, const char *origin)
{
	struct content overlay;

	/* Ours take their pins from the universal cape. */
	if (!*name || strstr(name, BEAGLEBONE_OVERLAY) || strstr(name, "univ"))
		return;
	overlay = read_overlay(changes, name);
	for (size_t i = 0; overlay.bytes && i < ARRAY_SIZE(pins); i++) {
		const struct pin *pin = &pins[i];

		if ((wanted & pin->group) &&
		    !(pin->alike && strstr(name, pin->alike)) &&
		    takes(overlay, pin))
			changes_fail(
				changes,
				"P%d_%d is used by %s, %s, or give --chip with other pins and another port",
				pin->header, pin->position, name, origin);
	}
	free(overlay.bytes);
}

void capes_check_pins(struct changes *changes, unsigned int wanted)
{
	static const char by_row[] = "in " BEAGLEBONE_BOOT_FILE
				     "; remove that line";
	static const char by_eeprom[] =
		"for a cape that is fitted; take the cape off";
	char name[NAME_SIZE], key[48];

	for (int slot = 0; slot < SLOTS; slot++) {
		snprintf(key, sizeof(key), "disable_" BEAGLEBONE_SLOT "%d",
			 slot);
		if (slot < EEPROM_SLOTS && *setting(changes, key, name))
			continue;
		if (*setting(changes, key + strlen("disable_"), name)) {
			check_overlay(changes, wanted, name, by_row);
		} else if (slot < EEPROM_SLOTS) {
			name_from_eeprom(changes->board, slot, name);
			check_overlay(changes, wanted, name, by_eeprom);
		}
	}
	check_overlay(changes, wanted, setting(changes, "dtb_overlay", name),
		      by_row);
}
