/* SPDX-License-Identifier: MIT */
/* What one NMEA sentence says of the ship. */
#ifndef PROTOCOLS_NMEA_NAV_SENTENCE_H
#define PROTOCOLS_NMEA_NAV_SENTENCE_H

#include "protocols/base/sentence.h"

#define DEEPEST_M 12000
#define ONLY_MAX 100

/* These numbers are in journals. */
enum nav_kind {
	NAV_FIX, /* latitude and longitude */
	NAV_HEADING,
	NAV_COURSE,
	NAV_DEPTH,
	NAV_NUMBER, /* a shot's, as the ship announced it */
	NAV_KINDS,
};

struct nav_value {
	enum nav_kind kind;
	double a, b;
};

struct nav_sentence {
	int64_t of_day_ns; /* -1 if it names no time */
	int64_t midnight_ns; /* UTC; -1 if it names no date */
	bool known; /* it is of a type that is read */
	bool is_fix; /* of a type that gives a position, valid or not */
	int count;
	struct nav_value values[2];
};

/*
 * False if it is malformed. One of another type, or one that its sender marks
 * as not valid, has no values.
 */
bool nav_sentence_read(const struct sentence *sentence,
		       struct nav_sentence *out);

/* "GGA" from any talker, or a maker's whole address. */
const char *nav_sentence_name(const struct sentence *sentence);

/* @only lists talkers or whole addresses; if it is empty, all are wanted. */
bool nav_sentence_is_wanted(const char *only, const char *address);

#endif
