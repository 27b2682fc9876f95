/* SPDX-License-Identifier: MIT */
/* Which signal is on which pin, and whether that is safe on a board. */
#ifndef BOARD_WIRING_H
#define BOARD_WIRING_H

#include "board/board.h"
#include "core/base/settings.h"
#include "uapi/shotclock.h"

enum role {
	ROLE_PPS,
	ROLE_PPS2,
	ROLE_SHOTS,
	ROLE_IRIG,
	ROLE_OUTPUTS,
	ROLES
};

/* As the options of `shotclock setup` and the module's parameters have them. */
extern const char *const role_names[ROLES];

struct wires {
	int count;
	struct wire {
		int pin;
		bool active_low;
	} at[SHOTCLOCK_SHOT_INPUTS];
};

/* What follows "--port", "--protocol" and "[receiver" for each. */
extern const char *const receiver_suffixes[RECEIVERS];

struct wiring {
	struct wires roles[ROLES];
	const char *chip; /* set if the pins go in module parameters */
	/* With NULL, the first keeps the port that it has and there is no
	 * second. */
	const char *ports[RECEIVERS];
	const char *protocols[RECEIVERS]; /* NULL leaves that setting alone */
};

/* "23,24:falling", "12:inverted" or "none". */
int wiring_parse(struct wiring *wiring, enum role role, const char *text,
		 struct error *err);
int wiring_check(const struct wiring *wiring, const struct board *board,
		 struct error *err);

/* The UART on a Pi's GPIO 14 and 15, once it has been set up. */
#define PI_HEADER_PORT "/dev/ttyAMA0"
#define PI5_DEBUG_PORT "/dev/ttyAMA10"
#define BEAGLEBONE_HEADER_PORT "/dev/ttyS1"
#define BEAGLEBONE_SECOND_PORT "/dev/ttyS4"
/* The only pin that the overlays have for a second pulse. */
#define BEAGLEBONE_PPS2 "P8_8"

bool wiring_uses_port(const struct wiring *wiring, const char *port);

/* One of the UARTs that a Pi 4 or 5 has on its header, besides PI_HEADER_PORT.
 */
struct pi_uart {
	const char *chip, *port, *overlay;
	int transmit; /* the pin; it receives on the next */
};

static inline bool pi_uart_has(const struct pi_uart *uart, int pin)
{
	return pin == uart->transmit || pin == uart->transmit + 1;
}

/* NULL if @port is not one of those, or is NULL. */
const struct pi_uart *pi_uart_of(const struct board *board, const char *port);

#endif
