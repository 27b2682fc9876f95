// SPDX-License-Identifier: MIT
#include "board/wiring.h"

#include <stdlib.h>
#include <string.h>

#define PIN_MAX 1023
#define PI_PIN_MAX 27
/* From reset until the module loads, these are pulled up and the rest down. */
#define PI_PULLED_UP_MAX 8
#define PI_TRANSMIT 14
#define PI_RECEIVE 15

const char *const role_names[ROLES] = { "pps", "pps2", "shots", "irig",
					"outputs" };
const char *const receiver_suffixes[RECEIVERS] = { "", "2" };

static bool parse_wire(char *text, struct wire *wire)
{
	const char *number = strsep(&text, ":");
	int64_t pin;

	if (!parse_int(number, &pin) || pin < 0 || pin > PIN_MAX)
		return false;
	*wire = (struct wire){ (int)pin, text != NULL };
	return !text || !strcmp(text, "falling") || !strcmp(text, "inverted");
}

int wiring_parse(struct wiring *wiring, enum role role, const char *text,
		 struct error *err)
{
	static const int most[ROLES] = { 1, 1, SHOTCLOCK_SHOT_INPUTS, 1,
					 SHOTCLOCK_OUTPUTS };
	char *copy = xstrdup(text), *rest = strcmp(text, "none") ? copy : NULL;
	struct wires *wires = &wiring->roles[role];
	int status = 0;

	for (wires->count = 0; rest && !status; wires->count++) {
		if (wires->count == most[role])
			status = error_set(err, "--%s %s: it takes at most %d",
					   role_names[role], text, most[role]);
		else if (!parse_wire(strsep(&rest, ","),
				     &wires->at[wires->count]))
			status = error_set(
				err,
				"--%s %s: a pin is its GPIO number, which :falling or :inverted may follow",
				role_names[role], text);
	}
	free(copy);
	return status;
}

bool wiring_uses_port(const struct wiring *wiring, const char *port)
{
	for (int i = 0; i < RECEIVERS; i++)
		if (wiring->ports[i] && !strcmp(wiring->ports[i], port))
			return true;
	return false;
}

/* By the firmware's overlays/README. Since Linux 6.1, uartN is always ttyAMAN.
 */
const struct pi_uart *pi_uart_of(const struct board *board, const char *port)
{
	static const struct pi_uart uarts[] = {
		{ "pinctrl-bcm2711", "/dev/ttyAMA2", "uart2", 0 },
		{ "pinctrl-bcm2711", "/dev/ttyAMA3", "uart3", 4 },
		{ "pinctrl-bcm2711", "/dev/ttyAMA4", "uart4", 8 },
		{ "pinctrl-bcm2711", "/dev/ttyAMA5", "uart5", 12 },
		{ "pinctrl-rp1", "/dev/ttyAMA1", "uart1-pi5", 0 },
		{ "pinctrl-rp1", "/dev/ttyAMA2", "uart2-pi5", 4 },
		{ "pinctrl-rp1", "/dev/ttyAMA3", "uart3-pi5", 8 },
		{ "pinctrl-rp1", "/dev/ttyAMA4", "uart4-pi5", 12 },
	};

	for (size_t i = 0; port && board->chip && i < ARRAY_SIZE(uarts); i++)
		if (!strcmp(uarts[i].chip, board->chip) &&
		    !strcmp(uarts[i].port, port))
			return &uarts[i];
	return NULL;
}

static const char *pi_port_on(const struct wiring *wiring,
			      const struct board *board, int pin)
{
	for (int i = 0; i < RECEIVERS; i++) {
		const struct pi_uart *uart =
			pi_uart_of(board, wiring->ports[i]);

		if (uart && pi_uart_has(uart, pin))
			return uart->port;
	}
	return wiring_uses_port(wiring, PI_HEADER_PORT) &&
			       (pin == PI_TRANSMIT || pin == PI_RECEIVE) ?
		       PI_HEADER_PORT :
		       NULL;
}

static int check_pi_output(struct wire wire, struct error *err)
{
	bool pulled_up = wire.pin <= PI_PULLED_UP_MAX;

	if (wire.pin == PI_TRANSMIT)
		return error_set(
			err,
			"the firmware may send on pin %d while the board boots; use pins such as 12, 13, 16 and 26",
			wire.pin);
	if (pulled_up == wire.active_low)
		return 0;
	return error_set(
		err,
		"pin %d is pulled %s all through the boot, so the output would be active and could fire a gun; use %s",
		wire.pin, pulled_up ? "up" : "down",
		pulled_up ? "pins such as 12, 13, 16 and 26" :
			    "pin 5 or 6 for an inverted output");
}

static int check_pi_pin(const struct wiring *wiring, const struct board *board,
			enum role role, struct wire wire, struct error *err)
{
	const char *port = pi_port_on(wiring, board, wire.pin);

	if (wire.pin > PI_PIN_MAX)
		return error_set(
			err,
			"the header has no GPIO %d; give GPIO numbers, from 0 to %d, and not positions on the header",
			wire.pin, PI_PIN_MAX);
	if (port)
		return error_set(err, "pin %d belongs to %s; choose another",
				 wire.pin, port);
	if (role == ROLE_OUTPUTS)
		return check_pi_output(wire, err);
	for (enum role pulse = 0; pulse <= ROLE_PPS2 && pulse < role; pulse++) {
		const struct wires *pps = &wiring->roles[pulse];

		if (pps->count && wire.pin < pps->at[0].pin)
			return error_set(
				err,
				"a Pi serves its lowest pin first, so an edge on pin %d would delay the pulse on %d; give %s",
				wire.pin, pps->at[0].pin,
				pulse == ROLE_PPS ?
					"the pulse the lowest pin of the inputs" :
					"the second pulse the next lowest");
	}
	return 0;
}

static int check_port(const char *port, const struct board *board,
		      struct error *err)
{
	static const char mini[] = "can be the mini UART, which has no parity";
	static const char debug[] = "is the debug connector";
	static const char radio[] = "is Bluetooth's";
	static const struct {
		enum board_kind kind;
		const char *port, *fault;
	} wrong[] = {
		{ BOARD_PI, "/dev/serial0", mini },
		{ BOARD_PI, "/dev/ttyS0", mini },
		{ BOARD_PI, "/dev/serial1", radio },
		{ BOARD_PI5, "/dev/serial0", debug },
		{ BOARD_PI5, PI5_DEBUG_PORT, debug },
		{ BOARD_PI5, "/dev/serial1", radio },
		{ BOARD_PI5, "/dev/ttyS0", radio },
		{ BOARD_BEAGLEBONE, "/dev/ttyS0", debug },
	};

	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		if (wrong[i].kind == board->kind &&
		    !strcmp(port, wrong[i].port))
			return error_set(
				err, "that %s; for %s", wrong[i].fault,
				board_is_pi(board) ?
					"GPIO 14 and 15 use " PI_HEADER_PORT :
					"P9_26 and P9_24 use " BEAGLEBONE_HEADER_PORT);
	return 0;
}

static int check_receivers(const struct wiring *wiring,
			   const struct board *board, struct error *err)
{
	const char *const *ports = wiring->ports;

	for (int i = 0; i < RECEIVERS; i++) {
		const char *suffix = receiver_suffixes[i];

		if (ports[i] && check_port(ports[i], board, err))
			return error_prefix(err, "--port%s %s", suffix,
					    ports[i]);
		if (!ports[i] && wiring->protocols[i])
			return error_set(err, "--protocol%s needs --port%s",
					 suffix, suffix);
	}
	if (wiring->roles[ROLE_PPS2].count && !ports[1])
		return error_set(
			err,
			"--pps2 needs --port2, whose messages say which second the pulse marks");
	return 0;
}

int wiring_check(const struct wiring *wiring, const struct board *board,
		 struct error *err)
{
	const char *users[PIN_MAX + 1] = { 0 };

	for (enum role role = 0; role < ROLES; role++) {
		const struct wires *wires = &wiring->roles[role];

		for (int i = 0; i < wires->count; i++) {
			struct wire wire = wires->at[i];

			if (users[wire.pin])
				return error_set(
					err, "--%s: pin %d is in --%s already",
					role_names[role], wire.pin,
					users[wire.pin]);
			users[wire.pin] = role_names[role];
			if (board_is_pi(board) &&
			    check_pi_pin(wiring, board, role, wire, err))
				return error_prefix(err, "--%s",
						    role_names[role]);
		}
	}
	return check_receivers(wiring, board, err);
}
