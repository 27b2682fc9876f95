// SPDX-License-Identifier: MIT
/* The station clock: the time that its outputs send, and rehearsals. */
#include <stdlib.h>

#include "os/clocks.h"
#include "os/zone_file.h"
#include "station/station.h"

#define REHEARSAL_MAX_NS (7 * S_PER_DAY * NS_PER_S)

static bool has_fault(const struct host *host)
{
	static const char *const faults[] = { "port-down", "no-messages",
					      "no-pulse", "antenna" };

	for (size_t i = 0; i < ARRAY_SIZE(faults); i++)
		if (alarm_is_active(host_receiver_alarms(host), faults[i]))
			return true;
	return false;
}

struct moment station_moment(const struct station *station, struct raw_time at,
			     int64_t ahead_ns)
{
	const struct core *core = station->host->core;
	struct core_time time = core_time(core, at);
	struct moment moment = { time.tai,
				 { .fault = has_fault(station->host) } };

	if (!time.state) {
		struct utc_time system = { .ns = clock_ns(CLOCK_REALTIME) };

		moment.tai = tai_from_utc(core_leaps(core), system);
		moment.tai.ns += raw_diff(at, host_now(station->host));
	} else if (!time.suspect) {
		moment.standing.known = true;
		moment.standing.locked = time.state == SHOTCLOCK_STATE_LOCKED;
		moment.standing.error_ns =
			core_time(core, raw_add(at, ahead_ns)).error_ns;
	}
	return moment;
}

const struct dating *station_dating(const struct station *station,
				    int64_t tai_s)
{
	return tai_s >= station->rehearsal_from_s &&
			       tai_s < station->rehearsal_until_s ?
		       &station->rehearsal :
		       &station->dating;
}

int station_zone(const struct config *config, const char *section,
		 struct zone **zone, struct error *err)
{
	const char *name = config_text(config, section, "zone");

	*zone = name ? zone_load(name, err) : NULL;
	return name && !*zone ? config_blame(config, section, "zone", err) : 0;
}

static struct moment present(const struct station *station)
{
	return station_moment(station, host_now(station->host), 0);
}

static struct time_text true_text(const struct station *station, int64_t tai_s)
{
	return utc_text(dating_utc(&station->dating, tai_s));
}

/* What is sent in true second @tai_s, and for how long that goes on. */
static json_t *describe_rehearsal(const struct station *station, int64_t tai_s)
{
	return json_pack("{ss ss ss}", "date",
			 utc_text(dating_utc(&station->rehearsal, tai_s)).text,
			 "from",
			 true_text(station, station->rehearsal_from_s).text,
			 "until",
			 true_text(station, station->rehearsal_until_s).text);
}

static void end_rehearsal(struct station *station)
{
	station->rehearsal_from_s = station->rehearsal_until_s = 0;
	alarm_clear(station->host->alarms, "rehearsal");
}

static void begin_rehearsal(void *self, struct call *call, json_t *arguments)
{
	struct station *station = self;
	struct moment now = present(station);
	/* The next second may be on its way out already. */
	int64_t from_s = now.tai.ns / NS_PER_S + 2;
	struct dating dating = station->dating;
	struct utc_time utc;
	struct error err;
	json_int_t for_ns;
	const char *date;
	int step;

	if (json_unpack(arguments, "{ss si sI}", "date", &date, "leap", &step,
			"for_ns", &for_ns) ||
	    !utc_parse(date, &utc) || step < -1 || step > 1) {
		call_fail(call, "a rehearsal needs date, leap and for_ns");
	} else if (for_ns < NS_PER_S || for_ns > REHEARSAL_MAX_NS) {
		call_fail(call, "a rehearsal lasts from 1 s to 7 d");
	} else if (!now.standing.known) {
		call_fail(
			call,
			"there is no true time to keep step with; wait until `shotclock status` says locked");
	} else if (dating_move(&dating, from_s, utc, step, &err)) {
		call_fail(call, "%s", err.text);
	} else {
		end_rehearsal(station);
		station->rehearsal = dating;
		station->rehearsal_from_s = from_s;
		station->rehearsal_until_s = from_s + for_ns / NS_PER_S;
		alarm_warn(
			station->host->alarms, "rehearsal",
			"the time codes run from a false date, %.19sZ; `shotclock rehearse off` ends it",
			utc_text(utc).text);
		pins_refresh(station->pins);
		call_reply(call, describe_rehearsal(station, from_s));
	}
}

static void stop_rehearsal(void *self, struct call *call,
			   json_t *arguments UNUSED)
{
	end_rehearsal(self);
	pins_refresh(((struct station *)self)->pins);
	call_reply(call, NULL);
}

static void stop(void *self)
{
	struct station *station = self;

	display_stop(station->display);
	strings_stop(station->strings);
	pins_stop(station->pins);
	station->pins = NULL;
	pulses_stop(station->pulses);
	free(station);
}

static void tick(void *self)
{
	struct station *station = self;
	int64_t now_s = present(station).tai.ns / NS_PER_S;

	station->dating.leaps = *core_leaps(station->host->core);
	if (station->rehearsal_until_s && now_s >= station->rehearsal_until_s)
		end_rehearsal(station);
	pins_refresh(station->pins);
	pulses_tick(station->pulses);
}

static int check(const struct config *config, struct error *err)
{
	return pins_check(config, err)		  ?:
		       strings_check(config, err) ?:
						    display_check(config, err);
}

static int start(struct host *host, void **self, struct error *err)
{
	struct station *station = xalloc(sizeof(*station));

	station->host = host;
	station->dating.leaps = *core_leaps(host->core);
	station->pulses = pulses_start(station, err);
	if (station->pulses)
		station->pins = pins_start(station, err);
	if (station->pins)
		station->strings = strings_start(station, err);
	if (!station->strings || display_start(station, err)) {
		stop(station);
		return -1;
	}
	*self = station;
	return 0;
}

static void output(void *self, const struct output *output)
{
	if (output->kind == OUTPUT_POSITION)
		strings_position(((struct station *)self)->strings, output);
}

static void status(void *self, json_t *status)
{
	const struct station *station = self;
	json_t *ours = json_object(), *rehearsal = json_null();

	if (station->rehearsal_until_s) {
		int64_t now_s = MAX(present(station).tai.ns / NS_PER_S,
				    station->rehearsal_from_s);

		rehearsal = describe_rehearsal(station, now_s);
		status_note(
			status, "REHEARSAL",
			"the time codes say %.19sZ, which is false; until %.19sZ",
			utc_text(dating_utc(&station->rehearsal, now_s)).text,
			true_text(station, station->rehearsal_until_s).text);
	}
	json_object_set_new(ours, "rehearsal", rehearsal);
	pins_status(station->pins, ours, status);
	pulses_status(station->pulses, ours, status);
	strings_status(station->strings, ours, status);
	json_object_set_new(status, "outputs", ours);
}

static void add(void *self, struct call *call, json_t *arguments)
{
	pulses_add(((struct station *)self)->pulses, call, arguments);
}

static void cancel(void *self, struct call *call, json_t *arguments)
{
	pulses_cancel(((struct station *)self)->pulses, call, arguments);
}

static void list(void *self, struct call *call, json_t *arguments UNUSED)
{
	tick(self);
	pulses_list(((struct station *)self)->pulses, call);
}

static const struct request requests[] = {
	{ "pulse-add", true, add },
	{ "pulse-cancel", true, cancel },
	{ "pulse-list", false, list },
	{ "rehearsal-begin", true, begin_rehearsal },
	{ "rehearsal-end", true, stop_rehearsal },
	{ 0 },
};

const struct service service_outputs = {
	.check = check,
	.start = start,
	.stop = stop,
	.output = output,
	.tick = tick,
	.status = status,
	.requests = requests,
};
