// SPDX-License-Identifier: MIT
/* The receivers' ports: in the configuration, and free of a login console. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "board/parts.h"
#include "config/file.h"
#include "config/section.h"
#include "os/address.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

struct entry {
	const char *section, *key, *value;
};

static bool sets(const char *row, const char *key)
{
	row += strspn(row, " \t");
	return !strncasecmp(row, key, strlen(key)) &&
	       (row_after(row + strlen(key), "=") ||
		row_after(row + strlen(key), ":"));
}

/* Returns whether @row is in @section, given whether the last one was. */
static bool in_section(const char *row, const char *section, bool was)
{
	const char *name =
		row_after(row_after(row, BYTE_ORDER_MARK) ?: row, "[");

	if (!name)
		return was;
	return !strncasecmp(name, section, strlen(section)) &&
	       name[strlen(section)] == ']';
}

/*
 * The row that the setting takes the place of: the one that it has, or else the
 * sample in a comment. Failing those it follows the heading. -1 without one.
 */
static int find_place(const char *text, const struct entry *entry,
		      bool *replaces)
{
	char *copy = xstrdup(text), *rest = copy;
	int place = -1, best = 0;
	bool inside = false;
	const char *row;

	for (int i = 0; (row = next_row(&rest)); i++) {
		int rank = sets(row, entry->key)		    ? 3 :
			   *row == '#' && sets(row + 1, entry->key) ? 2 :
								      1;

		inside = in_section(row, entry->section, inside);
		if (inside && rank > best) {
			best = rank;
			place = i;
		}
	}
	free(copy);
	*replaces = best > 1;
	return place;
}

static void set_entry(FILE *out, char *old, const void *context)
{
	const struct entry *entry = context;
	bool replaces;
	int place = find_place(old, entry, &replaces);
	const char *row;

	for (int i = 0; (row = next_row(&old)); i++) {
		if (i != place || !replaces)
			fprintf(out, "%s\n", row);
		if (i == place)
			fprintf(out, "%s = %s%s\n", entry->key, entry->value,
				strchr(row, '\r') ? "\r" : "");
	}
	if (place < 0)
		fprintf(out, "[%s]\n%s = %s\n", entry->section, entry->key,
			entry->value);
}

/* Its settings become comments. */
static void retire_section(FILE *out, char *old, const void *section)
{
	bool inside = false;
	const char *row;

	while ((row = next_row(&old))) {
		char first = row[strspn(row, " \t\r")];

		inside = in_section(row, section, inside);
		fprintf(out, "%s%s%s",
			inside && !strchr("#;[" BYTE_ORDER_MARK, first) ? "#" :
									  "",
			row, old ? "\n" : "");
	}
}

/* The file as the plan has it so far, as the daemon would read it; or NULL. */
static struct config *read_config(struct changes *changes, struct error *err)
{
	struct content text = changes_read(changes, CONFIG_DEFAULT_PATH);
	FILE *file = text.size ? fmemopen(text.bytes, text.size, "r") : NULL;
	struct config *config = config_create();

	if (file) {
		struct text_file *reader = text_file_adopt(
			file, CONFIG_DEFAULT_PATH, CONFIG_ROW_MAX);

		if (config_read_text(config, reader, CONFIG_DEFAULT_PATH,
				     err)) {
			config_destroy(config);
			config = NULL;
		}
		text_file_close(reader);
	}
	free(text.bytes);
	return config;
}

static bool holds(const struct config *config, const struct entry *entry)
{
	return config &&
	       !strcmp(config_text(config, entry->section, entry->key) ?: "",
		       entry->value);
}

static void plan_entries(struct changes *changes, const struct entry *entries,
			 size_t count, const char *second)
{
	struct error err;
	struct config *config = read_config(changes, &err);

	for (size_t i = 0; i < count; i++)
		if (!holds(config, &entries[i]))
			changes_edit(changes, CONFIG_DEFAULT_PATH, set_entry,
				     &entries[i]);
	config_destroy(config);
	config = read_config(changes, &err);
	if (!config)
		changes_fail(changes, "%s", err.text);
	for (size_t i = 0; i < count; i++)
		if (!holds(config, &entries[i]))
			changes_fail(changes, "%s: it cannot hold the %s '%s'",
				     CONFIG_DEFAULT_PATH, entries[i].key,
				     entries[i].value);
	if (second &&
	    holds(config, &(struct entry){ "receiver", "port", second }))
		changes_fail(changes,
			     "--port2 %s: that is the first receiver's",
			     second);
	config_destroy(config);
}

static void plan_no_login(struct changes *changes, const char *port)
{
	char *unit = xasprintf("serial-getty@%s.service",
			       row_after(port, "/dev/") ?: "");
	char *wanted =
		xasprintf("/etc/systemd/system/getty.target.wants/%s", unit);

	if (board_has(changes->board, wanted))
		plan_mask(changes, unit);
	free(wanted);
	free(unit);
}

void plan_ports(struct changes *changes, const struct wiring *wiring)
{
	static const char *const names[RECEIVERS] = { "receiver", "receiver2" };
	struct entry entries[2 * RECEIVERS];
	size_t count = 0;
	struct error err;

	for (int i = 0; i < RECEIVERS; i++) {
		const char *port = wiring->ports[i],
			   *protocol = wiring->protocols[i];

		if (!port)
			continue;
		if (port_check_address(port, &err))
			changes_fail(changes, "--port%s: %s",
				     receiver_suffixes[i], err.text);
		if (protocol && check_protocol(protocol, &err))
			changes_fail(changes, "--protocol%s %s: %s",
				     receiver_suffixes[i], protocol, err.text);
		plan_no_login(changes, port);
		entries[count++] = (struct entry){ names[i], "port", port };
		if (protocol)
			entries[count++] = (struct entry){ names[i], "protocol",
							   protocol };
	}
	if (!wiring->ports[1]) {
		changes_edit(changes, CONFIG_DEFAULT_PATH, retire_section,
			     names[1]);
		changes_edit(changes, CONFIG_DEFAULT_PATH, retire_section,
			     "pps2");
	}
	if (count)
		plan_entries(changes, entries, count, wiring->ports[1]);
}
