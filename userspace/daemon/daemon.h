/* SPDX-License-Identifier: MIT */
/* The parts of shotclockd, each named for its file. Services see service.h. */
#ifndef DAEMON_DAEMON_H
#define DAEMON_DAEMON_H

#include "capture/source.h"
#include "config/core_setup.h"
#include "journal/stream_server.h"
#include "os/clocks.h"
#include "recovery/recovery.h"
#include "service/service.h"
#include "trace/recorder.h"

#define TICK_NS (500 * NS_PER_MS)
/* The other events have priority 1. */
#define PRIORITY_EDGES 0

struct daemon {
	struct host host;
	const char *config_path;
	struct config *written; /* as the file has it */
	struct config *config; /* with what the module has been set up for */
	struct core_setup setup;
	struct leap_table leaps;
	struct timespec leaps_changed;
	int64_t ticks;
	bool simulated;

	/* A run lasts from one change of the capture device to the next. */
	int64_t runs;
	struct raw_time run_began;
	bool pulsed2; /* an edge has come on pps2 */
	struct core *core;
	struct source *source; /* NULL while there is none */
	struct event *edges_ready;
	struct sink sink; /* its clock is that of the latest input */
	struct alarms alarms;
	int64_t offset_ns; /* of the system clock, as the core last heard it */
	int64_t last_edge[SHOTCLOCK_ALL_INPUTS];
	struct module_state module;
	struct raw_time throttled_at;

	struct recovery recovery;
	struct recorder *recorder;
	struct calls *calls;
	struct listener *listeners[PORT_WITNESS + 1];
};

void intake_start(struct daemon *daemon);
/* Keeps the daemon's own time from running backwards. */
struct raw_time intake_time(struct daemon *daemon, struct raw_time now);
/* Takes the edges that wait, then tells the core the time. Returns that. */
struct raw_time intake_now(struct daemon *daemon);
void intake_input(struct daemon *daemon, struct input *input);
void intake_edge(struct daemon *daemon, const struct captured *captured);
output_fn intake_output;

/* Begins a run, with the capture device if it can be had. */
void run_start(struct daemon *daemon);
void run_stop(struct daemon *daemon);
void run_drain(struct daemon *daemon);
/* Brings the module's counters, and the alarms from them, up to date. */
void run_look(struct daemon *daemon);
void run_tick(struct daemon *daemon);

void listeners_start(struct daemon *daemon);
void listeners_stop(struct daemon *daemon);
/* Tells a new core how the ports stand. */
void listeners_announce(struct daemon *daemon);
void listeners_tick(struct daemon *daemon);
json_t *listener_status(const struct listener *listener);

/* Reads the file, and all that the core needs. NULL on failure. */
struct config *settings_read(const char *path, struct error *err);
/* Merges in the module's settings, and sets the module's guard times. */
void settings_apply(struct daemon *daemon);
void settings_load_leaps(struct daemon *daemon);
void settings_reload(struct daemon *daemon);
void settings_tick(struct daemon *daemon);

void sources_tick(struct daemon *daemon);
/* Adds in_use, failover and referees, and their notes. */
void sources_status(const struct daemon *daemon, json_t *status);

json_t *status_json(struct daemon *daemon);

int services_check(const struct config *config, struct error *err);
int services_start(struct daemon *daemon, struct error *err);
void services_stop(void);
void services_reload(void);
void services_attach(void);
void services_input(const struct input *input);
void services_output(const struct output *output);
void services_tick(void);
void services_status(json_t *status);
/* "status", or a request of a service that runs. The context is the daemon. */
request_find_fn services_find;

#endif
