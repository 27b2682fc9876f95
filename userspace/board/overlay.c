// SPDX-License-Identifier: MIT
/* The format is that of the Devicetree Specification, chapter 5. */
#include "board/overlay.h"

#include <endian.h>
#include <string.h>

#define MAGIC 0xd00dfeed
#define CELL sizeof(uint32_t)
#define MODE_MAX 7

enum token {
	BEGIN_NODE = 1,
	END_NODE,
	PROPERTY,
	NOP,
};

/* 0 past the end, which is no token. */
static uint32_t cell(struct content blob, uint64_t at)
{
	uint32_t value = 0;

	if (at + CELL <= blob.size)
		memcpy(&value, blob.bytes + at, CELL);
	return be32toh(value);
}

static const char *text(struct content blob, uint64_t at)
{
	return at < blob.size ? blob.bytes + at : "";
}

/* An entry is a register and a value. Newer trees add the mode as a third cell.
 */
static bool lists(struct content blob, uint64_t at, uint64_t end, uint32_t pad)
{
	uint64_t step = (end - at) % (3 * CELL) ||
					cell(blob, at + 2 * CELL) > MODE_MAX ?
				2 * CELL :
				3 * CELL;

	for (; at < MIN(end, (uint64_t)blob.size); at += step)
		if (cell(blob, at) == pad)
			return true;
	return false;
}

bool overlay_sets_pad(struct content overlay, uint32_t pad)
{
	uint64_t at = cell(overlay, 2 * CELL), names = cell(overlay, 3 * CELL);

	while (cell(overlay, 0) == MAGIC) {
		uint32_t token = cell(overlay, at);

		at += CELL;
		if (token == BEGIN_NODE) {
			at += strlen(text(overlay, at)) + 1;
		} else if (token == PROPERTY) {
			const char *name =
				text(overlay, names + cell(overlay, at + CELL));
			uint64_t value = at + 2 * CELL;

			at = value + cell(overlay, at);
			if (!strcmp(name, "pinctrl-single,pins") &&
			    lists(overlay, value, at, pad))
				return true;
		} else if (token != END_NODE && token != NOP) {
			break;
		}
		at = (at + CELL - 1) / CELL * CELL;
	}
	return false;
}
