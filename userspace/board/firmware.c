// SPDX-License-Identifier: MIT
#include "board/firmware.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>

struct reading {
	struct changes *changes;
	struct firmware *firmware;
	const char *boot;
	bool other_model, never; /* what the filters in force say */
};

/* Models before the 4 are not told apart. */
static bool is_model(const struct board *board, const char *filter)
{
	const char *chip = filter[3] == '5' ? "pinctrl-rp1" :
			   filter[3] == '4' ? "pinctrl-bcm2711" :
					      "pinctrl-bcm2835";

	if (row_after(filter, "[cm") && !strstr(board->model, "Compute Module"))
		return false;
	if (strstr(filter, "00]") && !strstr(board->model, "Pi 400") &&
	    !strstr(board->model, "Pi 500"))
		return false;
	return !strcmp(board->chip, chip);
}

/* A filter by monitor, serial number or pin may hold, so its rows count. */
static void follow_filter(struct reading *reading, const char *filter)
{
	if (row_after(filter, "[all]"))
		reading->other_model = reading->never = false;
	else if (row_after(filter, "[none]") || row_after(filter, "[tryboot]"))
		reading->never = true;
	else if (row_after(filter, "[pi") || row_after(filter, "[cm"))
		reading->other_model =
			!is_model(reading->changes->board, filter);
}

static char *trim(char *row)
{
	size_t length = strcspn(row, "#");

	while (length && strchr(" \t\r", row[length - 1]))
		length--;
	row[length] = '\0';
	return row + strspn(row, " \t");
}

bool firmware_begins_block(const char *row, const char *rest)
{
	return row_after(row, BLOCK_BEGIN) && rest &&
	       strstr(rest, "\n" BLOCK_END);
}

/* Takes over @path. No file is read twice, so a loop of includes ends. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void read_file(struct reading *reading, char *path)
{
	struct queue *paths = &reading->firmware->paths;
	struct content content;
	bool ours = false;
	char *rest, *row;

	for (size_t i = 0; i < paths->count; i++) {
		if (!strcmp(*(char **)queue_at(paths, i), path)) {
			free(path);
			return;
		}
	}
	queue_push(paths, &path);
	content = changes_read(reading->changes, path);
	for (rest = content.bytes; (row = next_row(&rest));) {
		const char *text, *name;

		ours = ours ? !row_after(row, BLOCK_END) :
			      firmware_begins_block(row, rest);
		text = trim(row);
		name = row_after(text, "include ");
		if (*text == '[')
			follow_filter(reading, text);
		else if (!*text || ours || reading->other_model ||
			 reading->never)
			continue;
		else if (name)
			read_file(reading,
				  xasprintf("%s/%s", reading->boot,
					    name + strspn(name, " /")));
		else
			queue_push(&reading->firmware->rows,
				   &(struct firmware_row){ path,
							   xstrdup(text) });
	}
	free(content.bytes);
}

/* The last one holds. */
static const char *setting(const struct firmware *firmware, const char *start,
			   const char *value)
{
	for (size_t i = 0; i < firmware->rows.count; i++) {
		const struct firmware_row *row = queue_at(&firmware->rows, i);

		value = row_after(row->text, start) ?: value;
	}
	return value;
}

/* os_prefix counts only if @sign is there, and not for a name from the top. */
static char *locate(const struct reading *reading, const char *name,
		    const char *sign)
{
	const char *prefix = setting(reading->firmware, "os_prefix=", "");
	char *path;

	prefix += *prefix == '/';
	path = xasprintf("%s/%s%s%s", reading->boot, prefix, name, sign);
	if (*name == '/' || !board_has(reading->changes->board, path))
		prefix = "";
	free(path);
	return xasprintf("%s/%s%s", reading->boot, prefix,
			 name + (*name == '/'));
}

struct firmware firmware_read(struct changes *changes, const char *config)
{
	struct firmware firmware = { QUEUE_OF(char *),
				     .rows = QUEUE_OF(struct firmware_row) };
	char *boot = dirname(xstrdup(config));
	struct reading reading = { changes, &firmware, .boot = boot };

	read_file(&reading, xstrdup(config));
	firmware.overlays = locate(
		&reading, setting(&firmware, "overlay_prefix=", "overlays/"),
		"README");
	firmware.command_line = locate(
		&reading, setting(&firmware, "cmdline=", "cmdline.txt"), "");
	free(boot);
	return firmware;
}

void firmware_free(struct firmware *firmware)
{
	for (size_t i = 0; i < firmware->paths.count; i++)
		free(*(char **)queue_at(&firmware->paths, i));
	for (size_t i = 0; i < firmware->rows.count; i++)
		free(((struct firmware_row *)queue_at(&firmware->rows, i))
			     ->text);
	queue_clear(&firmware->paths);
	queue_clear(&firmware->rows);
	free(firmware->overlays);
	free(firmware->command_line);
}
