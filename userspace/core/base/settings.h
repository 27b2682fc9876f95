/* SPDX-License-Identifier: MIT */
/* The settings that bear on the core's results. */
#ifndef CORE_BASE_SETTINGS_H
#define CORE_BASE_SETTINGS_H

#include "core/base/input.h"
#include "protocols/nmea/nav_sentence.h"

struct shot_settings {
	int64_t delay_ns; /* from the event to the pin */
	int64_t guard_ns;
	bool both_edges;
	int64_t hold_ns; /* for a fine stamp, before it is published */
};

enum stamper_source {
	STAMPER_NONE,
	STAMPER_TICC,
	STAMPER_PIO,
};

#define STAMPER_PIN 256

struct stamper_settings {
	enum stamper_source source;
	/* By input: a TICC's letter, or STAMPER_PIN plus the pin; or 0. */
	int channels[SHOTCLOCK_INPUT_PPS + 1];
};

/* The first receiver, and the spare. */
#define RECEIVERS 2

struct receiver_settings {
	const struct protocol *protocol;
	struct decoder_options decoder;
	int baud; /* 0 if not set */
	bool splitter; /* the receiver does not power the antenna */
	struct utc_time not_before;

	int64_t pulse_delay_ns; /* from the true second to the pin */
	bool check_edge;
};

/* Each navigation input, and then chrony's other sources. */
#define REFEREES (NAV_PORTS + 1)

struct referee_settings {
	bool votes; /* or else it can only warn */
	char only[ONLY_MAX + 1];
};

struct core_settings {
	struct receiver_settings receivers[RECEIVERS];
	bool has_spare;
	struct referee_settings referees[REFEREES];

	double wander_ppm_per_hour;
	struct shot_settings shots[SHOTCLOCK_SHOT_INPUTS];

	const struct protocol *witness_protocol;
	bool witness_expected; /* even before it has been heard */
	int witness_input;
	int64_t witness_limit_ns;
	int witness_channel; /* -1 for any */
	bool witness_refines;
	int64_t witness_delay_ns; /* from the event to its event input */

	struct stamper_settings stamper;
};

/* A stamper or the witness is to refine this input's shots. */
static inline bool fine_covers(const struct core_settings *settings, int input)
{
	return settings->stamper.channels[input] ||
	       (settings->witness_refines && settings->witness_input == input);
}

#endif
