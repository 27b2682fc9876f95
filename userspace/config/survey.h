/* SPDX-License-Identifier: MIT */
/* Values that are the same in the configuration and on the command line. */
#ifndef CONFIG_SURVEY_H
#define CONFIG_SURVEY_H

#include <regex.h>

#include "config/section.h"
#include "protocols/nmea/nav_sentence.h"

#define OFFSET_LIMIT "9999"
#define SOURCE_DEPTH_LIMIT "99.9"

/* An extended regular expression, whose first group is a number. */
int check_pattern(const char *value, struct error *err);
/* As regcomp(), which would take \d for the letter and not for a digit. */
int pattern_compile(regex_t *pattern, const char *text);

/* Beginnings of sentences' addresses, as in "IN,HEHDT". */
int check_only(const char *value, struct error *err);

/* "shot0,shot2" or "all", as a bit for each. */
int parse_inputs(const char *value, unsigned int *inputs, struct error *err);

#endif
