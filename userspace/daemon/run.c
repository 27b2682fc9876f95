// SPDX-License-Identifier: MIT
/* Holds on to the capture device, and begins a new run when that changes. */
#include <stdlib.h>

#include "capture/input_alarms.h"
#include "daemon/daemon.h"
#include "recovery/learnt.h"

#define RETRY_TICKS 2
#define CHECKPOINT_TICKS 8
#define SUSPEND_NS (10 * NS_PER_MS)

static void on_edges(evutil_socket_t fd UNUSED, short what UNUSED, void *daemon)
{
	run_drain(daemon);
}

static void end_core_alarms(struct daemon *daemon, const char *why)
{
	struct alarms old = *core_alarms(daemon->core);

	old.sink = &daemon->sink;
	alarms_abandon(&old, why);
}

static void let_go(struct daemon *daemon)
{
	struct host *host = &daemon->host;

	if (daemon->edges_ready)
		event_free(daemon->edges_ready);
	if (!daemon->source || host->module != daemon->source->module)
		module_close(host->module);
	source_close(daemon->source);
	daemon->edges_ready = NULL;
	daemon->source = NULL;
	daemon->module = (struct module_state){ 0 };
	host->module = NULL;
	host->capture_clock = NULL;
}

/* Edges that wait for a label would be lost with the device, or a shutdown. */
static void end_run(struct daemon *daemon)
{
	if (!core_can_save(daemon->core))
		core_finish(daemon->core);
	if (daemon->source)
		recovery_settle(&daemon->recovery);
}

static void new_core(struct daemon *daemon, struct source *source)
{
	struct host *host = &daemon->host;

	daemon->source = source;
	host->capture_clock = source ? source->clock : NULL;
	host->raw_capture = !source || !source->clock[0];
	/* Shots from another source still go out on /dev/shotevents. */
	if (source && !daemon->simulated)
		host->module = source->module ?: module_open(true, NULL);
	if (host->module)
		module_state(host->module, &daemon->module);
	core_destroy(daemon->core);
	daemon->core =
		core_create(&daemon->setup.settings, intake_output, daemon);
	host->core = daemon->recovery.core = daemon->core;
	daemon->recovery.source = source;
	daemon->sink.now = source_now(source).raw;
	daemon->recovery.slept_ns = time_slept_ns();
	daemon->offset_ns = 0;
	daemon->pulsed2 = false;
	daemon->throttled_at.ns = 0;
	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
		daemon->last_edge[i] = 0;
	settings_apply(daemon);
	core_set_leaps(daemon->core, &daemon->leaps);
	learnt_load(daemon->config, daemon->core);
}

/* @source is NULL for the reason in @why. */
static void begin_run(struct daemon *daemon, struct source *source,
		      struct error *why)
{
	if (daemon->core) {
		end_run(daemon);
		end_core_alarms(daemon, "the capture device changed");
	}
	let_go(daemon);
	new_core(daemon, source);
	if (source &&
	    recovery_resume(&daemon->recovery,
			    intake_time(daemon, host_now(&daemon->host)),
			    &daemon->module.info, why)) {
		let_go(daemon);
		new_core(daemon, NULL);
	}
	daemon->runs++;
	daemon->run_began = daemon->sink.now;
	recorder_begin(daemon->recorder, daemon->core, daemon->sink.now);
	services_attach();
	listeners_announce(daemon);
	alarm_clear(&daemon->alarms, "no-capture");
	if (!daemon->source) {
		if (daemon->runs == 1)
			recovery_serve_journal(&daemon->recovery);
		alarm_raise(&daemon->alarms, "no-capture", "%s", why->text);
		return;
	}
	log_info("capturing through %s", daemon->source->description);
	stream_server_follow_device();
	checkpoint_save(&daemon->recovery);
	daemon->edges_ready = event_new(daemon->host.base, daemon->source->fd,
					EV_READ | EV_PERSIST, on_edges, daemon);
	event_priority_set(daemon->edges_ready, PRIORITY_EDGES);
	event_add(daemon->edges_ready, NULL);
}

void run_start(struct daemon *daemon)
{
	struct error why;

	begin_run(daemon, source_open(daemon->config, &why), &why);
}

void run_drain(struct daemon *daemon)
{
	struct captured edges[SOURCE_READ_MAX];
	int count = SOURCE_READ_MAX;
	struct error why;

	while (daemon->source && count == SOURCE_READ_MAX) {
		count = daemon->source->kind->read(daemon->source, edges, &why);
		for (int i = 0; i < count; i++)
			intake_edge(daemon, &edges[i]);
	}
	if (count < 0)
		begin_run(daemon, NULL, &why);
}

void run_stop(struct daemon *daemon)
{
	if (!daemon->core)
		return;
	run_drain(daemon);
	end_run(daemon);
	if (daemon->source)
		checkpoint_save(&daemon->recovery);
	services_stop();
	end_core_alarms(daemon, "the daemon stopped");
	alarms_abandon(&daemon->alarms, "the daemon stopped");
	let_go(daemon);
}

void run_look(struct daemon *daemon)
{
	struct module *module = daemon->host.module;
	struct module_state state;

	if (!module || module_state(module, &state))
		return;
	if (module == daemon->source->module)
		input_alarms_review(&daemon->alarms, &daemon->module, &state,
				    &daemon->throttled_at);
	else
		for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
			if (module_input(&state, i)->waiting)
				module_release(
					module, i,
					module_input(&state, i)->accepted);
	daemon->module = state;
}

/* The module keeps the pulses since the checkpoint for the next daemon. */
static void save(struct daemon *daemon)
{
	struct module *module = daemon->source->module;

	checkpoint_save(&daemon->recovery);
	for (int i = SHOTCLOCK_SHOT_INPUTS; module && i < SHOTCLOCK_ALL_INPUTS;
	     i++)
		if (daemon->last_edge[i])
			module_release(module, i, daemon->last_edge[i]);
}

void run_tick(struct daemon *daemon)
{
	struct source *source;
	struct error why;

	if (!daemon->source) {
		source = daemon->ticks % RETRY_TICKS ?
				 NULL :
				 source_open(daemon->config, &why);
		if (source)
			begin_run(daemon, source, &why);
	} else if (time_slept_ns() - daemon->recovery.slept_ns > SUSPEND_NS) {
		error_set(
			&why,
			"the machine was suspended, which stops the capture clock");
		begin_run(daemon, NULL, &why);
	} else {
		run_look(daemon);
		recovery_reserve(&daemon->recovery);
		if (daemon->ticks % CHECKPOINT_TICKS == 0 &&
		    core_can_save(daemon->core))
			save(daemon);
	}
}
