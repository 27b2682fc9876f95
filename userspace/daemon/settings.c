// SPDX-License-Identifier: MIT
/* The configuration and the leap table, at the start and when they change. */
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "config/file.h"
#include "config/leap_file.h"
#include "config/section.h"
#include "daemon/daemon.h"
#include "sim/confine.h"

#define LEAPS_CHECK_TICKS 120

static int check(const struct config *config, const char *path,
		 struct error *err)
{
	const char *leaps_path = config_path(config, "clock", "leap_table");
	struct core_setup setup = { 0 };
	struct leap_table table;

	if (!config_given(config, "receiver", "port") &&
	    !is_simulated(config) &&
	    !config_is(config, "receiver", "protocol", "irig"))
		return error_set(
			err,
			"%s: name the receiver's serial port, as in `port = /dev/ttyAMA0` under [receiver]",
			path);
	if (core_setup_load(&setup, config, err))
		return -1;
	core_setup_destroy(&setup);
	if (config_given(config, "clock", "leap_table") &&
	    leaps_load(&table, leaps_path, err))
		return config_blame(config, "clock", "leap_table", err);
	return services_check(config, err);
}

struct config *settings_read(const char *path, struct error *err)
{
	struct config *config = config_create();

	if (!config_read(config, path, err) && !confine_settings(config, err) &&
	    !check(config, path, err))
		return config;
	config_destroy(config);
	return NULL;
}

static bool differs(const struct config *a, const struct config *b, size_t i)
{
	const struct config_item *x = config_item(a, i), *y = config_item(b, i);

	return !x->origin != !y->origin || !x->text != !y->text ||
	       (x->text && strcmp(x->text, y->text) != 0);
}

/* What the file leaves out is as the device tree or the parameters have it. */
static void agree_with_module(struct daemon *daemon, struct config *config,
			      int input)
{
	const struct shotclock_input_info *info =
		module_input(&daemon->module, input);
	bool both = info->flags & SHOTCLOCK_INPUT_BOTH_EDGES;
	const char *name = input_name(input);
	char guard[32];

	if (!(info->flags & SHOTCLOCK_INPUT_PRESENT))
		return;
	snprintf(guard, sizeof(guard), "%llu ns", info->guard_ns);
	if (config_given(config, name, "guard"))
		module_set_guard(daemon->source->module, input,
				 config_int(config, name, "guard"));
	else
		config_set(config, name, "guard", guard, "the module", NULL);
	if (!config_given(config, name, "both_edges"))
		config_set(config, name, "both_edges", both ? "yes" : "no",
			   "the module", NULL);
	else if (config_int(config, name, "both_edges") && !both)
		log_warning(
			"[%s] asks for both edges, but the module captures one: set shots_both_edges, or shotclock,shot-both-edges",
			name);
}

void settings_apply(struct daemon *daemon)
{
	struct config *wanted = config_create();
	struct error err;

	config_overlay(wanted, daemon->written);
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++)
		if (daemon->source && daemon->source->module)
			agree_with_module(daemon, wanted, i);
	/* Services keep pointers to the text of what has not changed. */
	for (size_t i = 0; config_item(wanted, i); i++)
		if (differs(wanted, daemon->config, i))
			config_copy_item(daemon->config, wanted, i);
	config_destroy(wanted);
	if (core_setup_load(&daemon->setup, daemon->config, &err))
		log_error("%s", err.text);
	if (daemon->core)
		core_configure(daemon->core, &daemon->setup.settings);
}

static struct timespec leaps_changed(const struct daemon *daemon)
{
	const char *path = config_path(daemon->config, "clock", "leap_table");
	struct stat status = { 0 };

	if (path)
		stat(path, &status);
	return status.st_ctim;
}

void settings_load_leaps(struct daemon *daemon)
{
	const char *path = config_path(daemon->config, "clock", "leap_table");
	struct leap_table table;
	struct error err;
	bool failed;

	daemon->leaps_changed = leaps_changed(daemon);
	failed = leaps_load(&table, path, &err);
	if (failed)
		log_warning("%s; keeping to the leap seconds known so far",
			    err.text);
	if (!failed || !daemon->leaps.count)
		daemon->leaps = table;
}

static void take_effect(struct daemon *daemon)
{
	settings_load_leaps(daemon);
	core_set_leaps(daemon->core, &daemon->leaps);
	recorder_settings(daemon->recorder, daemon->sink.now);
	services_reload();
}

static void take_reloadable(struct daemon *daemon, const struct config *fresh)
{
	const struct config_item *item;

	for (size_t i = 0; (item = config_item(fresh, i)); i++) {
		if (!differs(fresh, daemon->written, i))
			continue;
		if (item->setting->reloadable)
			config_copy_item(daemon->written, fresh, i);
		else
			alarm_warn(
				&daemon->alarms, "restart-needed",
				"the change of %s in [%s] waits for a restart",
				item->setting->key, item->section);
	}
}

void settings_reload(struct daemon *daemon)
{
	struct error err;
	struct config *fresh = settings_read(daemon->config_path, &err);

	intake_now(daemon);
	alarm_clear(&daemon->alarms, "bad-config");
	alarm_clear(&daemon->alarms, "restart-needed");
	if (fresh) {
		take_reloadable(daemon, fresh);
		config_destroy(fresh);
		settings_apply(daemon);
		log_info("reloaded %s", daemon->config_path);
	} else {
		alarm_warn(&daemon->alarms, "bad-config",
			   "%s; the settings are unchanged", err.text);
	}
	take_effect(daemon);
}

void settings_tick(struct daemon *daemon)
{
	struct timespec changed;

	if (daemon->ticks % LEAPS_CHECK_TICKS)
		return;
	changed = leaps_changed(daemon);
	if (changed.tv_sec == daemon->leaps_changed.tv_sec &&
	    changed.tv_nsec == daemon->leaps_changed.tv_nsec)
		return;
	take_effect(daemon);
	log_info("reloaded the leap table");
}
