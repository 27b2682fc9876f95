// SPDX-License-Identifier: MIT
#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "board/parts.h"

const char *board_boot_file(const struct board *board)
{
	if (board->kind == BOARD_BEAGLEBONE &&
	    board_has(board, BEAGLEBONE_BOOT_FILE))
		return BEAGLEBONE_BOOT_FILE;
	return board_is_pi(board) ? pi_boot_file(board) : NULL;
}

const char *board_header_port(const struct board *board)
{
	if (!board_boot_file(board))
		return NULL;
	return board_is_pi(board) ? PI_HEADER_PORT : BEAGLEBONE_HEADER_PORT;
}

bool board_can_enable(const struct board *board, const char *port)
{
	if (!board_boot_file(board))
		return false;
	return !strcmp(port, board_header_port(board)) ||
	       pi_uart_of(board, port) ||
	       (board->kind == BOARD_BEAGLEBONE &&
		!strcmp(port, BEAGLEBONE_SECOND_PORT));
}

void plan_wiring(struct changes *changes, const struct wiring *wiring)
{
	const struct board *board = changes->board;
	const struct wires *roles = wiring->roles;
	bool fixed = board->kind == BOARD_BEAGLEBONE && !wiring->chip;

	if (!fixed && !roles[ROLE_PPS].count && !roles[ROLE_SHOTS].count &&
	    !roles[ROLE_IRIG].count)
		changes_fail(
			changes,
			"there is no input; give --pps, --shots or --irig");
	if (!fixed && roles[ROLE_PPS2].count && !roles[ROLE_PPS].count)
		changes_fail(
			changes,
			"--pps2 needs --pps; make the receiver that has a pulse the first");
	if (board_is_pi(board) && board_boot_file(board))
		plan_pi(changes, wiring);
	else if (board_boot_file(board))
		plan_beaglebone(changes, wiring);
	plan_parameters(changes, wiring);
	if (board->kind != BOARD_OTHER)
		plan_latency(changes);
	plan_ports(changes, wiring);
}

static bool is_network(const char *text)
{
	char *copy = xstrdup(text), *bits = copy;
	const char *host = strsep(&bits, "/");
	bool six = strchr(host, ':'), good;
	struct in6_addr address;
	int64_t count;

	good = inet_pton(six ? AF_INET6 : AF_INET, host, &address) == 1 &&
	       (!bits || (parse_int(bits, &count) && count >= 0 &&
			  count <= (six ? 128 : 32)));
	free(copy);
	return good;
}

void plan_serving(struct changes *changes, const char *network)
{
	char *text = xasprintf("allow %s\n", network);

	if (strcmp(network, "all") != 0 && !is_network(network))
		changes_fail(
			changes,
			"--allow %s: give all, or a network such as 192.168.1.0/24",
			network);
	changes_put_text(changes, "/etc/chrony/conf.d/shotclock-serve.conf",
			 text);
	free(text);
}
