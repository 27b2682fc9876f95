// SPDX-License-Identifier: MIT
#include "web/plots.h"

#include <math.h>

#include "core/base/input.h"
#include "report/plot.h"

#define HEIGHT 150
#define SHORTEST_VIEW_S 60

static void plot_intervals(FILE *out, const struct queue *shots, int width)
{
	static const char *const colours[SHOTCLOCK_SHOT_INPUTS] = {
		PLOT_BLUE, PLOT_ORANGE, PLOT_GREEN, PLOT_RED,
		PLOT_GREY, "#a86fd6",	"#b5a300",  "#e070a8",
	};
	struct series series[SHOTCLOCK_SHOT_INPUTS];
	double last_s[SHOTCLOCK_SHOT_INPUTS];
	struct plot plot = { "intervals",
			     "Shot intervals",
			     width,
			     HEIGHT,
			     .x = { AXIS_UTC },
			     .y = { AXIS_SECONDS },
			     .from_zero = true,
			     .if_empty = "No two shots yet." };

	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		series[i] = SERIES(input_name(i), colours[i]);
		plot.series[i] = &series[i];
		last_s[i] = NAN;
	}
	for (size_t i = 0; i < shots->count; i++) {
		const struct recent_shot *shot = queue_at(shots, i);

		series_add(&series[shot->input], shot->utc_s,
			   shot->tai_s - last_s[shot->input]);
		last_s[shot->input] = shot->tai_s;
	}
	plot_write(out, &plot);
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++)
		series_clear(&series[i]);
}

/* @member is the offset of a double in struct past_second. */
static void plot_history(FILE *out, const struct queue *history, size_t member,
			 struct plot plot)
{
	struct series series = SERIES(NULL, PLOT_BLUE, .reach = 2.5);
	double now_s = monotonic_s();

	for (size_t i = 0; i < history->count; i++) {
		const struct past_second *past = queue_at(history, i);

		series_add(&series, past->at_s - now_s,
			   *(const double *)((const char *)past + member));
	}
	plot.x = (struct axis){ AXIS_AGO, .low = -SHORTEST_VIEW_S };
	plot.series[0] = &series;
	plot.if_empty = "Not known.";
	plot_write(out, &plot);
	series_clear(&series);
}

void plots_write(FILE *out, const struct outlook *outlook, int width)
{
	const struct queue *history = &outlook->history;

	plot_intervals(out, &outlook->shots, width);
	plot_history(out, history, offsetof(struct past_second, error_s),
		     (struct plot){ "bound", "Error bound of the clock", width,
				    HEIGHT,
				    .y = { AXIS_SECONDS, .log = true } });
	plot_history(out, history, offsetof(struct past_second, offset_s),
		     (struct plot){ "offset", "True less system time", width,
				    HEIGHT, .y = { AXIS_SECONDS },
				    .from_zero = true });
	plot_history(out, history, offsetof(struct past_second, satellites),
		     (struct plot){ "sky", "Satellites in use", width, HEIGHT,
				    .y = { AXIS_COUNT }, .from_zero = true });
	if (json_is_object(json_object_get(outlook->status, "failover")))
		plot_history(out, history,
			     offsetof(struct past_second, spare_late_s),
			     (struct plot){ "pulses-apart",
					    "The second pulse less the first",
					    width, HEIGHT,
					    .y = { AXIS_SECONDS } });
}
