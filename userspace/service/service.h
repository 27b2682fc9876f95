/* SPDX-License-Identifier: MIT */
/*
 * Whatever the daemon does beside tagging shots is a service: a file
 * service_NAME.c, in the folder of its feature, that defines service_NAME. All
 * of them run in the one event loop that publishes shots, so none may block.
 */
#ifndef SERVICE_SERVICE_H
#define SERVICE_SERVICE_H

#include "config/config.h"
#include "control/server.h"
#include "core/core.h"
#include "os/log.h"

/* What the daemon lends to its services. Keep this, and not its members. */
struct host {
	struct event_base *base;
	const struct config *config;
	const struct core *core; /* replaced when the capture device returns */
	struct journal_writer *journal;
	struct stream_server *stream;
	int64_t inherited_position; /* the last that was published before this
				       run */
	struct alarms *alarms; /* for services to raise theirs in */
	struct module *module; /* NULL while there is none */
	struct live_line *line; /* NULL until its service has started */
	struct port *receiver; /* NULL if no port is set */
	/* It is on CLOCK_MONOTONIC_RAW, as the module's PTP clock is. */
	bool raw_capture;
	const char *capture_clock; /* its name; NULL while there is no source */

	/* Behind host_now() and host_take(). */
	struct raw_time (*now)(struct host *host);
	void (*take)(struct host *host, struct input *input);
};

/* The capture clock. */
struct raw_time host_now(struct host *host);
/* Records an input, and gives it to the core and to every input(). It is
 * stamped now, unless it has been. */
void host_take(struct host *host, struct input *input);
/* The same for a read of a port. */
void host_take_bytes(struct host *host, enum port_id port, const uint8_t *bytes,
		     size_t count);

/* Where to look for a fault of the receiver in use, such as "no-pulse". */
const struct alarms *host_receiver_alarms(const struct host *host);

/* Adds a line for people to `shotclock status`. */
void status_note(json_t *status, const char *label, const char *format, ...)
	PRINTF_LIKE(3, 4);

/* Any but start() may be NULL. */
struct service {
	/* What its sections cannot check by themselves; for --check too. */
	int (*check)(const struct config *config, struct error *err);
	/*
	 * Leaves *@self NULL if the configuration does not ask for it; nothing
	 * more is called then. A failure stops the daemon, so what may mend
	 * itself is an alarm instead.
	 */
	int (*start)(struct host *host, void **self, struct error *err);
	void (*stop)(void *self);
	/* Reloadable settings, or the leap table, may have changed. */
	void (*reload)(void *self);
	/* The core or the module has been replaced, or the module has gone. */
	void (*attach)(void *self);
	/* Each input, after the core has had it. */
	void (*input)(void *self, const struct input *input);
	/* Each output, services' alarms too. A record is published by now. */
	void (*output)(void *self, const struct output *output);
	/* Twice a second. */
	void (*tick)(void *self);
	/* Adds its own member to the object, and its status_note()s. */
	void (*status)(void *self, json_t *status);
	const struct request *requests; /* a NULL command at the end */
};

#endif
