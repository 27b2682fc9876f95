// SPDX-License-Identifier: MIT
/* The alarm relay and the lamps. */
#include <stdlib.h>

#include "service/service.h"
#include "station/alarm_relay.h"

#define RETRY_TICKS 10
#define FLASH_US 150000

enum {
	LAMP_LOCK,
	LAMP_PULSE,
	LAMP_ANTENNA,
	LAMP_SHOT,
	LAMPS,
};

static const char *const lamp_keys[LAMPS] = { "lock_lamp", "pulse_lamp",
					      "antenna_lamp", "shot_lamp" };

struct lamp {
	struct gpio *gpio;
	struct event *darken;
	bool lit;
};

struct panel {
	struct host *host;
	struct alarm_relay *relay;
	struct lamp lamps[LAMPS];
	unsigned int ticks;
	bool energised;
};

static void light(struct lamp *lamp, bool lit)
{
	if (lamp->gpio && lit != lamp->lit && gpio_set(lamp->gpio, lit)) {
		gpio_close(lamp->gpio);
		lamp->gpio = NULL;
	}
	lamp->lit = lamp->gpio && lit;
}

static void darken(evutil_socket_t fd UNUSED, short what UNUSED, void *lamp)
{
	light(lamp, false);
}

static void flash(struct lamp *lamp)
{
	if (!lamp->gpio || lamp->lit)
		return;
	light(lamp, true);
	evtimer_add(lamp->darken, &((struct timeval){ 0, FLASH_US }));
}

/* False if the key has no pin. */
static bool find_pin(const struct config *config, const char *key,
		     const char *drive, struct gpio_pin *pin)
{
	*pin = (struct gpio_pin){ config_text(config, "panel", "chip"),
				  config_int(config, "panel", key),
				  config_is(config, "panel", drive, "low"),
				  "shotclock-panel" };
	return config_given(config, "panel", key);
}

static void take_pins(struct panel *panel)
{
	const struct config *config = panel->host->config;
	struct error err = { "" };
	struct gpio_pin pin;

	for (int i = 0; i < LAMPS; i++)
		if (!panel->lamps[i].gpio &&
		    find_pin(config, lamp_keys[i], "lamp_drive", &pin))
			panel->lamps[i].gpio = gpio_output(&pin, false, &err);
	if (!panel->relay && find_pin(config, "relay", "relay_drive", &pin))
		panel->relay = alarm_relay_open(&pin, &err);
	if (err.text[0])
		alarm_warn(panel->host->alarms, "panel", "%s", err.text);
	else
		alarm_clear(panel->host->alarms, "panel");
}

static bool is_troubled(const struct alarms *alarms, bool by_warnings)
{
	for (int i = 0; i < alarms->count; i++)
		if (by_warnings || !alarms->active[i].warning)
			return true;
	return false;
}

static void drive_relay(struct panel *panel, bool locked, bool blink)
{
	const struct host *host = panel->host;
	bool strict =
		config_is(host->config, "panel", "relay_drops_on", "warnings");
	bool toggles =
		config_is(host->config, "panel", "relay_drive", "toggle");

	panel->energised = panel->relay && locked &&
			   !is_troubled(core_alarms(host->core), strict) &&
			   !is_troubled(host->alarms, strict);
	if (panel->relay &&
	    alarm_relay_set(panel->relay,
			    panel->energised && (blink || !toggles))) {
		alarm_relay_close(panel->relay);
		panel->relay = NULL;
		take_pins(panel);
	}
}

static void tick(void *self)
{
	struct panel *panel = self;
	const struct core *core = panel->host->core;
	struct core_time time = core_time(core, host_now(panel->host));
	bool locked = time.state == SHOTCLOCK_STATE_LOCKED && !time.suspect;
	struct core_status status = core_status(core);
	bool blink = panel->ticks % 2;

	if (panel->ticks++ % RETRY_TICKS == 0)
		take_pins(panel);
	drive_relay(panel, locked, blink);
	light(&panel->lamps[LAMP_LOCK], locked || (time.state && blink));
	/* Of a receiver that does not watch its antenna, a fix is the proof. */
	light(&panel->lamps[LAMP_ANTENNA],
	      !alarm_is_active(host_receiver_alarms(panel->host),
			       "no-messages") &&
		      (status.receiver.health.antenna == ANTENNA_UNKNOWN ?
			       status.receiver.valid :
			       status.receiver.health.antenna == ANTENNA_OK));
}

static void input(void *self, const struct input *input)
{
	struct panel *panel = self;

	if (input->kind == INPUT_EDGE &&
	    input->edge.input == (core_spare(panel->host->core).in_use ?
					  SHOTCLOCK_INPUT_PPS2 :
					  SHOTCLOCK_INPUT_PPS) &&
	    !(input->edge.flags & SHOTCLOCK_EDGE_CLEAR))
		flash(&panel->lamps[LAMP_PULSE]);
}

static void output(void *self, const struct output *output)
{
	struct panel *panel = self;

	if (output->kind == OUTPUT_RECORD &&
	    output->record.type == SHOTCLOCK_TYPE_SHOT)
		flash(&panel->lamps[LAMP_SHOT]);
}

static void status(void *self, json_t *status)
{
	const struct panel *panel = self;

	if (!config_given(panel->host->config, "panel", "relay"))
		return;
	json_object_set_new(status, "relay", json_boolean(panel->energised));
	status_note(status, "relay",
		    panel->energised ? "energised" : "dropped");
}

static int start(struct host *host, void **self, struct error *err UNUSED)
{
	struct panel *panel;

	if (!config_given(host->config, "panel", "chip"))
		return 0;
	panel = xalloc(sizeof(*panel));
	panel->host = host;
	for (int i = 0; i < LAMPS; i++)
		panel->lamps[i].darken =
			evtimer_new(host->base, darken, &panel->lamps[i]);
	*self = panel;
	return 0;
}

static void stop(void *self)
{
	struct panel *panel = self;

	alarm_relay_close(panel->relay);
	for (int i = 0; i < LAMPS; i++) {
		light(&panel->lamps[i], false);
		gpio_close(panel->lamps[i].gpio);
		event_free(panel->lamps[i].darken);
	}
	free(panel);
}

const struct service service_panel = {
	.start = start,
	.stop = stop,
	.input = input,
	.output = output,
	.tick = tick,
	.status = status,
};
