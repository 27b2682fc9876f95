// SPDX-License-Identifier: MIT
/* The pins that a Pi's config.txt already uses, by its overlays' README. */
#include <stdlib.h>
#include <string.h>

#include "board/parts.h"

/* A parameter of the board's tree that turns a bus on, and its pins. */
static const struct bus {
	const char *name, *alias;
	int first, last;
} buses[] = {
	{ "i2c_arm", "i2c", 2, 3 },
	{ "spi", "spi", 7, 11 },
	{ "i2s", "i2s", 18, 21 },
};

/* An overlay, the parameter that moves its pin, and that pin's default. */
static const struct user {
	const char *overlay, *parameter;
	int pin;
} users[] = {
	{ "w1-gpio", "gpiopin", 4 },
	{ "w1-gpio-pullup", "gpiopin", 4 },
	{ "w1-gpio-pi5", "gpiopin", 4 },
	{ "gpio-fan", "gpiopin", 12 },
	{ "gpio-poweroff", "gpiopin", 26 },
	{ "gpio-shutdown", "gpio_pin", 3 },
	{ "gpio-ir", "gpio_pin", 18 },
	{ "gpio-ir-tx", "gpio_pin", 18 },
	{ "gpio-key", "gpio", 3 },
	{ "gpio-led", "gpio", 4 },
	{ "pwm", "pin", 18 },
	{ "pwm-2chan", "pin", 18 },
	{ "pwm-2chan", "pin2", 19 },
};

static const struct firmware_row *row_at(const struct firmware *firmware,
					 size_t index)
{
	return queue_at(&firmware->rows, index);
}

/* What follows the word @name in @list, from its sign on; or NULL. */
static const char *find_word(const char *list, const char *name)
{
	while (list && *list) {
		const char *rest = row_after(list, name);

		if (rest && strchr("=,:", *rest))
			return rest;
		list += strcspn(list, ",:");
		list += *list != '\0';
	}
	return NULL;
}

/* The row that turns @bus on, unless a later one turns it off. */
static const struct firmware_row *find_bus(const struct firmware *firmware,
					   const struct bus *bus)
{
	const struct firmware_row *found = NULL;

	for (size_t i = 0; i < firmware->rows.count; i++) {
		const struct firmware_row *row = row_at(firmware, i);
		const char *list = row_after(row->text, "dtparam=");
		const char *value = find_word(list, bus->name) ?:
					    find_word(list, bus->alias);

		if (value && *value == '=' &&
		    (row_after(value, "=off") || strchr("0nf", value[1])))
			found = NULL;
		else if (value)
			found = row;
	}
	return found;
}

/* An overlay's parameters go on in dtparam rows, up to the next overlay. */
static bool overlay_takes(const struct firmware *firmware, size_t index,
			  const struct user *user, int pin)
{
	const char *list =
		row_after(row_at(firmware, index)->text, "dtoverlay=");
	long taken = user->pin;

	if (!list ||
	    find_word(list, user->overlay) != list + strlen(user->overlay))
		return false;
	for (;;) {
		const char *value = find_word(list, user->parameter);

		if (value && *value == '=')
			taken = strtol(value + 1, NULL, 0);
		if (++index == firmware->rows.count ||
		    row_after(row_at(firmware, index)->text, "dtoverlay="))
			return taken == pin;
		list = row_after(row_at(firmware, index)->text, "dtparam=");
	}
}

/* Whether a row such as gpio=5,12-13=op,dh drives an input or fires an output.
 */
static bool upsets(const char *row, enum role role, struct wire wire)
{
	const char *list = row_after(row, "gpio=");
	bool named = false;
	char *end;

	if (!list)
		return false;
	do {
		long first = strtol(list, &end, 10);
		long last = *end == '-' ? strtol(end + 1, &end, 10) : first;

		named |= first <= wire.pin && wire.pin <= last;
		list = end + 1;
	} while (*end == ',');
	if (!named || *end != '=')
		return false;
	if (role != ROLE_OUTPUTS)
		return find_word(list, "op");
	if (find_word(list, "op"))
		return !find_word(list, "dh") == wire.active_low;
	return find_word(list, wire.active_low ? "pd" : "pu");
}

static const struct firmware_row *find_rival(const struct firmware *firmware,
					     enum role role, struct wire wire)
{
	for (size_t i = 0; i < firmware->rows.count; i++) {
		if (upsets(row_at(firmware, i)->text, role, wire))
			return row_at(firmware, i);
		for (size_t j = 0; j < ARRAY_SIZE(users); j++)
			if (overlay_takes(firmware, i, &users[j], wire.pin))
				return row_at(firmware, i);
	}
	for (size_t i = 0; i < ARRAY_SIZE(buses); i++)
		if (buses[i].first <= wire.pin && wire.pin <= buses[i].last)
			return find_bus(firmware, &buses[i]);
	return NULL;
}

/* The row that turns on a UART which has @pin. */
static const struct firmware_row *
find_uart(const struct board *board, const struct firmware *firmware, int pin)
{
	for (size_t i = 0; i < firmware->rows.count; i++) {
		const struct firmware_row *row = row_at(firmware, i);
		const char *number = row_after(row->text, "dtoverlay=uart");
		const struct pi_uart *uart;
		char port[16];

		if (!number)
			continue;
		snprintf(port, sizeof(port), "/dev/ttyAMA%c", *number);
		uart = pi_uart_of(board, port);
		if (uart && pi_uart_has(uart, pin))
			return row;
	}
	return NULL;
}

static void refuse(struct changes *changes, const char *option,
		   const char *suffix, int pin,
		   const struct firmware_row *rival)
{
	if (rival)
		changes_fail(
			changes,
			"--%s%s: pin %d is used by %s in %s; remove that line, or choose another",
			option, suffix, pin, rival->text, rival->path);
}

void pi_check_pins(struct changes *changes, const struct firmware *firmware,
		   const struct wiring *wiring)
{
	const struct board *board = changes->board;

	for (enum role role = 0; role < ROLES; role++) {
		for (int i = 0; i < wiring->roles[role].count; i++) {
			struct wire wire = wiring->roles[role].at[i];

			refuse(changes, role_names[role], "", wire.pin,
			       find_rival(firmware, role, wire) ?:
				       find_uart(board, firmware, wire.pin));
		}
	}
	for (int i = 0; i < RECEIVERS; i++) {
		const struct pi_uart *uart =
			pi_uart_of(board, wiring->ports[i]);

		/* To a gpio= row, a UART's pins are as an input's: not to be
		 * driven. */
		for (int j = 0; uart && j < 2; j++) {
			struct wire wire = { .pin = uart->transmit + j };

			refuse(changes, "port", receiver_suffixes[i], wire.pin,
			       find_rival(firmware, ROLE_PPS, wire));
		}
	}
}
