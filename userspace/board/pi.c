// SPDX-License-Identifier: MIT
/* Raspberry Pi OS: config.txt, the overlay, and the header's UART. */
#include <string.h>

#include "board/parts.h"

/* Older firmware ignores what is past this in a row. */
#define ROW_MAX 78
#define OVERLAY_SHOTS 4
#define OVERLAY_OUTPUTS 2

struct job {
	const struct wiring *wiring;
	const struct board *board;
	bool pi5, uart;
	bool included; /* this file loses its rivals, and gets no block */
};

const char *pi_boot_file(const struct board *board)
{
	if (board_has(board, "/boot/firmware/config.txt"))
		return board_has(board, "/boot/firmware/overlays") ?
			       "/boot/firmware/config.txt" :
			       NULL;
	return board_has(board, "/boot/config.txt") &&
			       board_has(board, "/boot/overlays") ?
		       "/boot/config.txt" :
		       NULL;
}

/* Returns the row's new length. */
static int write_wire(FILE *out, int column, enum role role, int index,
		      struct wire wire)
{
	static const char *const stems[ROLES] = { "pps", "pps2", "shot", "irig",
						  "out" };
	char name[16], text[64];
	int length;

	if (role == ROLE_SHOTS || role == ROLE_OUTPUTS)
		snprintf(name, sizeof(name), "%s%d", stems[role], index);
	else
		snprintf(name, sizeof(name), "%s", stems[role]);
	length = snprintf(text, sizeof(text), "%s=%d", name, wire.pin);
	if (wire.active_low)
		length += snprintf(text + length, sizeof(text) - length,
				   ",%s_%s", name,
				   role <= ROLE_SHOTS ? "falling" : "inverted");
	if (column + 1 + length <= ROW_MAX)
		return column + fprintf(out, ",%s", text);
	fputc('\n', out);
	return fprintf(out, "dtparam=%s", text);
}

static void write_overlay(FILE *out, const struct wiring *wiring)
{
	int column = fprintf(out, "dtoverlay=shotclock%s",
			     wiring->roles[ROLE_PPS].count ? "" : ",no_pps");

	for (enum role role = 0; role < ROLES; role++)
		for (int i = 0; i < wiring->roles[role].count; i++)
			column = write_wire(out, column, role, i,
					    wiring->roles[role].at[i]);
	fputc('\n', out);
}

/* Before the 5, Bluetooth has the good UART and the header has the mini one. */
static void write_block(FILE *out, const struct job *job)
{
	fputs(BLOCK_BEGIN "\n[all]\n", out);
	if (!job->wiring->chip)
		write_overlay(out, job->wiring);
	if (job->uart)
		fputs(job->pi5 ? "dtparam=uart0=on\n" :
				 "enable_uart=1\ndtoverlay=disable-bt\n",
		      out);
	for (int i = 0; i < RECEIVERS; i++) {
		const struct pi_uart *uart =
			pi_uart_of(job->board, job->wiring->ports[i]);

		if (uart)
			fprintf(out, "dtoverlay=%s\n", uart->overlay);
	}
	fputs(BLOCK_END "\n", out);
}

static bool has_word(const char *row, const char *start)
{
	const char *rest = row_after(row, start);

	return rest && strchr(",: \t\r", *rest);
}

/* A parameter of our overlay or of pps-gpio, and not of the board's tree. */
static bool is_pin_parameter(const char *row)
{
	static const char *const starts[] = {
		"pps",	   "no_pps",	     "shot",	      "irig", "out",
		"gpiopin", "assert_falling", "capture_clear", "pull",
	};
	const char *name = row_after(row, "dtparam=");

	for (size_t i = 0; name && i < ARRAY_SIZE(starts); i++)
		if (row_after(name, starts[i]))
			return true;
	return false;
}

static bool spoils_uart(const char *row)
{
	return has_word(row, "enable_uart=0") ||
	       has_word(row, "dtoverlay=miniuart-bt") ||
	       has_word(row, "dtparam=uart0=off") ||
	       row_after(row, "dtparam=uart0_console");
}

static void edit_config(FILE *out, char *old, const void *context)
{
	const struct job *job = context;
	bool written = job->included, in_block = false, in_rival = false;
	char *row;

	while ((row = next_row(&old))) {
		if (firmware_begins_block(row, old)) {
			if (!written)
				write_block(out, job);
			written = in_block = true;
		}
		if (in_block) {
			in_block = !row_after(row, BLOCK_END);
			continue;
		}
		if (row_after(row, "dtoverlay="))
			in_rival = has_word(row, "dtoverlay=shotclock") ||
				   has_word(row, "dtoverlay=pps-gpio");
		if ((in_rival &&
		     (row_after(row, "dtoverlay=") || is_pin_parameter(row))) ||
		    (job->uart && spoils_uart(row)))
			fputc('#', out);
		if (!row_after(row, BLOCK_BEGIN))
			fprintf(out, "%s%s", row, old || !written ? "\n" : "");
	}
	if (!written)
		write_block(out, job);
}

/* With no console named, the kernel would take the tree's, which is serial. */
static void edit_command_line(FILE *out, char *old, const void *context UNUSED)
{
	const char *gap = "", *word;
	bool has_console = false;

	while ((word = strsep(&old, " \t\r\n"))) {
		if (!*word || has_word(word, "console=serial0") ||
		    has_word(word, "console=ttyAMA0") ||
		    has_word(word, "console=ttyS0"))
			continue;
		has_console |= row_after(word, "console=") != NULL;
		fprintf(out, "%s%s", gap, word);
		gap = " ";
	}
	if (*gap)
		fputs(has_console ? "\n" : " console=tty1\n", out);
}

void plan_pi(struct changes *changes, const struct wiring *wiring)
{
	const char *config = pi_boot_file(changes->board);
	struct job job = { wiring, changes->board,
			   changes->board->kind == BOARD_PI5,
			   .uart = wiring_uses_port(wiring, PI_HEADER_PORT) };
	struct firmware firmware = firmware_read(changes, config);

	if (!wiring->chip &&
	    (wiring->roles[ROLE_SHOTS].count > OVERLAY_SHOTS ||
	     wiring->roles[ROLE_OUTPUTS].count > OVERLAY_OUTPUTS))
		changes_fail(
			changes,
			"the overlay takes %d shot inputs and %d outputs; for more, add --chip %s",
			OVERLAY_SHOTS, OVERLAY_OUTPUTS, changes->board->chip);
	pi_check_pins(changes, &firmware, wiring);
	if (!wiring->chip)
		plan_overlay(changes, "shotclock.dtbo", firmware.overlays);
	for (size_t i = 0; i < firmware.paths.count; i++) {
		job.included = i > 0;
		changes_edit(changes, *(char **)queue_at(&firmware.paths, i),
			     edit_config, &job);
	}
	if (job.uart)
		changes_edit(changes, firmware.command_line, edit_command_line,
			     NULL);
	if (job.uart && !job.pi5 &&
	    board_has(changes->board, "/lib/systemd/system/hciuart.service"))
		plan_mask(changes, "hciuart.service");
	firmware_free(&firmware);
}
