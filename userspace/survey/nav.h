/* SPDX-License-Identifier: MIT */
/* Navigation as the journal keeps it: a series for each kind and source. */
#ifndef SURVEY_NAV_H
#define SURVEY_NAV_H

#include "core/base/input.h"
#include "protocols/nmea/nav_sentence.h"

/* Sources 0 to 7 are the nav ports, the best first. Then: */
#define NAV_RECEIVER NAV_PORTS
#define NAV_SOURCES (NAV_RECEIVER + 1)

struct nav_sample {
	enum nav_kind kind;
	int source;
	struct tai_time tai;
	double a, b; /* degrees or metres; @b is NaN but for a fix */
};

#define NAV_TIME_MASK ((INT64_C(1) << 44) - 1)

/* The key sorts each series by time, so the table needs no index. */
static inline int64_t nav_key(enum nav_kind kind, int source, int64_t tai_ms)
{
	return (int64_t)kind << 48 | (int64_t)source << 44 | tai_ms;
}

static inline int64_t nav_sample_key(const struct nav_sample *sample)
{
	return nav_key(sample->kind, sample->source,
		       (sample->tai.ns + NS_PER_MS / 2) / NS_PER_MS &
			       NAV_TIME_MASK);
}

/* "nav", "nav1", "gps" */
static inline const char *nav_source_name(int source)
{
	return port_name(source == NAV_RECEIVER ? PORT_GPS : PORT_NAV + source);
}

/* -1 if there is none. */
static inline int nav_source_from_name(const char *name)
{
	int port = port_from_name(name);

	if (port == PORT_GPS)
		return NAV_RECEIVER;
	return port >= PORT_NAV ? port - PORT_NAV : -1;
}

#endif
