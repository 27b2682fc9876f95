// SPDX-License-Identifier: MIT
/* The ports that the core listens to: the receivers' and the witness's. */
#include <stdlib.h>
#include <string.h>

#include "config/uart.h"
#include "daemon/daemon.h"
#include "ports/port.h"
#include "ports/search.h"
#include "time/calendar.h"
#include "util/json.h"

struct listener {
	struct daemon *daemon;
	enum port_id id;
	struct port *port;
	struct uart_settings uart; /* baud 0 on a network */
	struct error why_down; /* empty if it is up, or has yet to be tried */
	struct port_search *search; /* NULL if there is no line to find */
	struct event *search_timer;
	const struct protocol *named; /* in the log */
};

static void announce(struct listener *listener)
{
	struct input input = {
		.kind = INPUT_PORT,
		.port = { listener->id, port_is_up(listener->port),
			  listener->uart, listener->why_down.text },
	};

	if (input.port.up || listener->why_down.text[0])
		intake_input(listener->daemon, &input);
}

static void on_bytes(void *context, const uint8_t *bytes, size_t count)
{
	struct listener *listener = context;

	host_take_bytes(&listener->daemon->host, listener->id, bytes, count);
	if (listener->search && !listener->named)
		port_search_hear(listener->search,
				 core_receiver(listener->daemon->core,
					       listener->id)
					 .protocol);
}

static void on_down(void *context, const char *why)
{
	struct listener *listener = context;
	struct alarms *alarms = &listener->daemon->alarms;

	error_set(&listener->why_down, "%s", why);
	intake_now(listener->daemon);
	announce(listener);
	if (listener->id == PORT_WITNESS && *why)
		alarm_warn(alarms, "witness-down", "%s", why);
	else if (listener->id == PORT_WITNESS)
		alarm_clear(alarms, "witness-down");
}

static void on_up(void *context)
{
	on_down(context, "");
}

static void search_step(struct listener *listener)
{
	struct daemon *daemon = listener->daemon;
	struct timeval soon = timeval_of(PORT_SEARCH_TICK_NS);
	enum port_search_step step;

	if (!port_is_up(listener->port))
		return;
	step = port_search_tick(
		listener->search, intake_now(daemon),
		core_receiver(daemon->core, listener->id).counts);
	if (step == PORT_SEARCH_LOST)
		log_warning(
			"%s: nothing but garbage now; looking for its settings again",
			port_address(listener->port));
	if (step == PORT_SEARCH_TRY || step == PORT_SEARCH_LOST) {
		listener->uart = *port_search_uart(listener->search);
		listener->named = NULL;
		port_set_uart(listener->port, &listener->uart);
		announce(listener);
	}
	/* Once it is found, the daemon's tick is often enough. */
	if (!port_search_found(listener->search))
		evtimer_add(listener->search_timer, &soon);
}

static void on_search(evutil_socket_t fd UNUSED, short what UNUSED,
		      void *context)
{
	search_step(context);
}

static struct time_text uart_text(const struct uart_settings *uart)
{
	struct time_text text = { "" };

	if (uart->baud)
		snprintf(text.text, sizeof(text.text), "%d %d%c%d", uart->baud,
			 uart->data_bits, uart->parity, uart->stop_bits);
	return text;
}

static bool is_searching(const struct listener *listener)
{
	return listener->search && !port_search_found(listener->search);
}

static void tick(struct listener *listener)
{
	struct receiver_status status;

	if (listener->search && !evtimer_pending(listener->search_timer, NULL))
		search_step(listener);
	status = core_receiver(listener->daemon->core, listener->id);
	if (is_searching(listener) || !status.counts.times ||
	    status.protocol == listener->named ||
	    !strcmp(status.protocol->name, "auto"))
		return;
	listener->named = status.protocol;
	log_info("%s: found %s%s%s%s", port_address(listener->port),
		 status.protocol->title, listener->uart.baud ? " at " : "",
		 uart_text(&listener->uart).text,
		 port_is_telnet(listener->port) ? ", in telnet mode" : "");
}

void listeners_tick(struct daemon *daemon)
{
	for (int id = PORT_GPS; id <= PORT_GPS2; id++)
		if (daemon->listeners[id])
			tick(daemon->listeners[id]);
}

static void choose_uart(struct listener *listener, const char *section)
{
	static const struct uart_settings unset, usual = { 9600, 8, 'N', 1 };
	struct daemon *daemon = listener->daemon;
	struct uart_settings fixed =
		config_uart(daemon->config, section, unset);

	if (listener->id == PORT_WITNESS) {
		listener->uart = config_uart(daemon->config, section, usual);
		return;
	}
	listener->search = port_search_create(
		&fixed,
		daemon->setup.settings.receivers[listener->id].protocol);
	listener->search_timer =
		evtimer_new(daemon->host.base, on_search, listener);
	listener->uart = *port_search_uart(listener->search);
}

static void listen_to(struct daemon *daemon, enum port_id id,
		      const char *section)
{
	static const struct port_callbacks callbacks = { on_bytes, on_up,
							 on_down };
	const char *address = config_text(daemon->config, section, "port");
	struct listener *listener;

	/* A receiver can be its own witness. */
	if (!address || config_is(daemon->config, section, "port", "receiver"))
		return;
	listener = xalloc(sizeof(*listener));
	listener->daemon = daemon;
	listener->id = id;
	if (port_is_serial(address))
		choose_uart(listener, section);
	listener->port = port_open(daemon->host.base, address, &listener->uart,
				   &callbacks, listener);
	daemon->listeners[id] = listener;
}

void listeners_start(struct daemon *daemon)
{
	listen_to(daemon, PORT_GPS, "receiver");
	listen_to(daemon, PORT_GPS2, "receiver2");
	listen_to(daemon, PORT_WITNESS, "witness");
	if (daemon->listeners[PORT_GPS])
		daemon->host.receiver = daemon->listeners[PORT_GPS]->port;
}

void listeners_stop(struct daemon *daemon)
{
	for (size_t i = 0; i < ARRAY_SIZE(daemon->listeners); i++) {
		struct listener *listener = daemon->listeners[i];

		if (!listener)
			continue;
		port_close(listener->port);
		if (listener->search) {
			port_search_destroy(listener->search);
			event_free(listener->search_timer);
		}
		free(listener);
	}
}

void listeners_announce(struct daemon *daemon)
{
	for (size_t i = 0; i < ARRAY_SIZE(daemon->listeners); i++)
		if (daemon->listeners[i])
			announce(daemon->listeners[i]);
}

json_t *listener_status(const struct listener *listener)
{
	struct time_text uart;

	if (!listener)
		return json_pack("{sn sb sn sb sb sb}", "port", "up", false,
				 "line", "searching", false, "drops_parity",
				 false, "telnet", false);
	uart = uart_text(&listener->uart);
	return json_pack("{so sb ss? sb sb sb}", "port",
			 json_text(port_address(listener->port)), "up",
			 port_is_up(listener->port), "line",
			 uart.text[0] ? uart.text : NULL, "searching",
			 is_searching(listener), "drops_parity",
			 port_drops_parity(listener->port), "telnet",
			 port_is_telnet(listener->port));
}
