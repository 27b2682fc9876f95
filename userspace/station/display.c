// SPDX-License-Identifier: MIT
/* What the front panel's display says. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/zone_file.h"
#include "service/metronome.h"
#include "station/screen.h"
#include "station/station.h"

/* By then the pulse and the time strings have been dealt with. */
#define AFTER_NS (5 * NS_PER_MS)

struct station_display {
	struct station *station;
	struct zone *zone;
	struct screen *screen;
	struct metronome *metronome;
};

#define PUT_ROW(text, row, ...) \
	put_row((text)->rows[row], xasprintf(__VA_ARGS__))

/* Takes over @text, and cuts it to fit. */
static void put_row(char *row, char *text)
{
	snprintf(row, SCREEN_COLUMNS + 1, "%s", text);
	free(text);
}

static const char *time_state(int state, bool suspect)
{
	if (state == SHOTCLOCK_STATE_UNSYNCED)
		return "FREE";
	if (suspect)
		return "SUSP";
	return state == SHOTCLOCK_STATE_LOCKED ? "LOCK" : "HOLD";
}

/* The cause of a fault is of more use than its effect, which '#' shows. */
static const char *clock_state(const struct station *station, int64_t tai_s)
{
	static const char *const faults[][2] = {
		{ "port-down", "COMM" },
		{ "no-messages", "COMM" },
		{ "antenna", "ANT" },
		{ "no-pulse", "PPS" },
	};
	const struct core *core = station->host->core;
	struct core_time time = core_time(core, host_now(station->host));

	if (station_dating(station, tai_s) == &station->rehearsal)
		return "TEST";
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++)
		if (alarm_is_active(host_receiver_alarms(station->host),
				    faults[i][0]))
			return faults[i][1];
	return time_state(time.state, time.suspect);
}

static struct time_text offset_text(int east_s)
{
	int minutes = abs(east_s) / 60;
	char sign = east_s < 0 ? '-' : '+';
	struct time_text text;

	if (minutes % 60)
		snprintf(text.text, sizeof(text.text), "%c%02d%02d", sign,
			 minutes / 60, minutes % 60);
	else
		snprintf(text.text, sizeof(text.text), " %c%02d ", sign,
			 minutes / 60);
	return text;
}

static void put_clock(const struct station_display *display, int64_t tai_s,
		      struct screen_text *text)
{
	static const char *const days[][7] = {
		{ "MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN" },
		{ "LUN", "MAR", "MIE", "JUE", "VIE", "SAB", "DOM" },
	};
	const struct station *station = display->station;
	int language = config_int(station->host->config, "panel", "language");
	struct utc_time utc = dating_utc(station_dating(station, tai_s), tai_s);
	struct civil_time local = zone_civil(display->zone, utc);
	struct standing standing =
		station_moment(station, host_now(station->host), 0).standing;

	PUT_ROW(text, 0, "%s %02d-%02d-%04d J:%03d",
		days[language][civil_weekday(&local) - 1], local.day,
		local.month, local.year, civil_day_of_year(&local));
	PUT_ROW(text, 1, "%02d:%02d:%02d%s%c%c %s", local.hour, local.minute,
		local.second,
		offset_text(zone_at(display->zone, utc.ns / NS_PER_S).east_s)
			.text,
		standing.locked ? ' ' : '#', standing.fault ? '*' : ' ',
		clock_state(station, tai_s));
}

static void put_shot(const struct shotclock_record *shot,
		     struct screen_text *text)
{
	if (!shot->seq) {
		PUT_ROW(text, 2, "NO SHOT YET");
		return;
	}
	PUT_ROW(text, 2, "SHOT %-10" PRIu64 " %s", (uint64_t)shot->seq,
		time_state(shot->state, shot->flags & SHOTCLOCK_FLAG_SUSPECT));
	if (shot->state != SHOTCLOCK_STATE_UNSYNCED)
		PUT_ROW(text, 3, "%.15s UTC",
			utc_text(record_utc(shot)).text + sizeof("2027-03-01"));
}

static void refresh(void *context, int64_t tai_s)
{
	struct station_display *display = context;
	struct host *host = display->station->host;
	struct core_status status = core_status(host->core);
	struct screen_text text = { 0 };
	struct error err;

	put_clock(display, tai_s, &text);
	put_shot(&status.last_shot, &text);
	if (screen_show(display->screen, &text, &err))
		alarm_warn(host->alarms, "display", "%s", err.text);
	else
		alarm_clear(host->alarms, "display");
}

int display_check(const struct config *config, struct error *err)
{
	struct zone *zone;

	if (station_zone(config, "panel", &zone, err))
		return -1;
	zone_destroy(zone);
	return 0;
}

int display_start(struct station *station, struct error *err)
{
	const struct config *config = station->host->config;
	const char *path = config_text(config, "panel", "display");
	struct station_display *display;

	if (!path)
		return 0;
	display = station->display = xalloc(sizeof(*display));
	display->station = station;
	if (station_zone(config, "panel", &display->zone, err))
		return -1;
	display->screen = screen_open(
		path, config_is(config, "panel", "display_rows", "4") ? 4 : 2,
		err);
	if (!display->screen)
		return -1;
	display->metronome =
		metronome_start(station->host, AFTER_NS, refresh, display);
	return 0;
}

void display_stop(struct station_display *display)
{
	static const struct screen_text farewell = { { "SHOTCLOCK STOPPED" } };

	if (!display)
		return;
	metronome_stop(display->metronome);
	if (display->screen) {
		screen_show(display->screen, &farewell, NULL);
		screen_close(display->screen);
	}
	zone_destroy(display->zone);
	free(display);
}
