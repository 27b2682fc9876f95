// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/shots/ledger.h"
#include "time/calendar.h"
#include "trace/trace.h"

#define TIME_MAX_NS (STATE_SECONDS_MAX * NS_PER_S)

static char *rest_of(char **text)
{
	while (**text == ' ' || **text == '\t')
		++*text;
	return *text;
}

/* Empty at the end of the line, or at a comment. */
static char *word(char **text)
{
	char *start = rest_of(text), *end = start + strcspn(start, " \t#");

	*text = end + (*end && *end != '#');
	*end = '\0';
	return start;
}

static bool is(const char *text, const char *name)
{
	return !strcasecmp(text, name);
}

static bool number(const char *text, int64_t low, int64_t high, int64_t *value)
{
	return parse_int(text, value) && *value >= low && *value <= high;
}

static bool instant(const char *text, int64_t *ns)
{
	return seconds_parse(text, ns) && *ns >= 0;
}

static int hex_digit(char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	c |= 0x20;
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

/* -1 unless there are two digits. */
static int hex_byte(const char *p)
{
	int high = hex_digit(p[0]), low = high < 0 ? -1 : hex_digit(p[1]);

	return low < 0 ? -1 : high << 4 | low;
}

static bool edge_detail(char *key, struct edge *edge)
{
	char *value = strchrnul(key, '=');

	if (*value)
		*value++ = '\0';
	if (is(key, "at"))
		return instant(value, &edge->stamp.ns);
	if (is(key, "n"))
		return number(value, 1, STATE_COUNT_MAX, &edge->number);
	if (is(key, "polled") || is(key, "delayed")) {
		edge->flags |= is(key, "polled") ? SHOTCLOCK_EDGE_POLLED :
						   SHOTCLOCK_EDGE_DELAYED;
		return number(value, 0, UINT32_MAX, &edge->spread_ns);
	}
	if (is(key, "calibration"))
		edge->flags |= SHOTCLOCK_EDGE_CALIBRATION;
	else if (is(key, "hardware"))
		edge->flags |= EDGE_HARDWARE;
	else
		return false;
	return !*value;
}

static int parse_edge(char **text, struct input *input, struct error *err)
{
	const char *name = word(text), *direction = word(text);
	struct edge *edge = &input->edge;

	*edge = (struct edge){ .input = input_from_name(name),
			       .stamp = input->at };
	if (edge->input < 0)
		return error_set(
			err, "'%.20s' is not pps, pps2, irig or shot0 to shot7",
			name);
	if (is(direction, "clear"))
		edge->flags = SHOTCLOCK_EDGE_CLEAR;
	else if (!is(direction, "assert"))
		return error_set(err, "an edge is assert or clear, not '%.20s'",
				 direction);
	for (char *detail = word(text); *detail; detail = word(text))
		if (!edge_detail(detail, edge))
			return error_set(err, "'%.20s' is wrong for an edge",
					 detail);
	if (edge->stamp.ns > input->at.ns)
		return error_set(err, "the edge is stamped after it came");
	return 0;
}

static int parse_stamp(char **text, struct stamp *stamp, struct error *err)
{
	const char *name = word(text), *what = word(text);

	*stamp = (struct stamp){ input_from_name(name), is(what, "clear"),
				 is(what, "overflow"), 0 };
	if (stamp->input < 0 || stamp->input > SHOTCLOCK_INPUT_PPS)
		return error_set(err, "'%.20s' is not pps or shot0 to shot7",
				 name);
	if (stamp->overflow)
		return 0;
	if ((!stamp->clear && !is(what, "assert")) ||
	    !instant(word(text), &stamp->count_ns) ||
	    stamp->count_ns > STAMP_COUNT_MAX)
		return error_set(
			err,
			"a stamp is assert or clear and the count in seconds, or overflow");
	return 0;
}

static int parse_port_name(char **text, enum port_id *port, struct error *err)
{
	const char *name = word(text);
	int found = port_from_name(is(name, "nav0") ? "nav" : name);

	if (found < 0)
		return error_set(
			err,
			"'%.20s' is not gps, gps2, witness, stamper, nav or nav1 to nav7",
			name);
	*port = found;
	return 0;
}

static int parse_serial(char **text, struct input *input, struct error *err)
{
	uint8_t *bytes;
	size_t count = 0;
	char *hex;

	if (parse_port_name(text, &input->serial.port, err))
		return -1;
	hex = word(text);
	bytes = (uint8_t *)hex;
	do {
		int byte = hex_byte(hex);

		if (byte < 0)
			return error_set(
				err,
				"the bytes must be pairs of hexadecimal digits");
		bytes[count++] = byte;
		hex += 2;
	} while (*hex);
	input->serial.bytes = bytes;
	input->serial.count = count;
	return 0;
}

static int parse_port(char **text, struct input *input, struct error *err)
{
	const char *what, *rate, *form;
	int64_t baud;

	if (parse_port_name(text, &input->port.port, err))
		return -1;
	what = word(text);
	input->port.up = is(what, "up");
	input->port.uart = (struct uart_settings){ 0 };
	if (is(what, "down")) {
		input->port.why = rest_of(text);
		*text += strlen(*text);
		return 0;
	}
	rate = word(text);
	form = word(text);
	if (input->port.up && !*rate)
		return 0;
	if (!input->port.up || !number(rate, 50, 4000000, &baud) ||
	    strlen(form) != 3 || !strchr("78", form[0]) ||
	    !strchr("NOEnoe", form[1]) || !strchr("12", form[2]))
		return error_set(
			err,
			"a port is down, up, or up with settings such as 9600 8N1");
	input->port.uart = (struct uart_settings){ baud, form[0] - '0',
						   toupper(form[1]),
						   form[2] - '0' };
	return 0;
}

static int parse_shot(char **text, struct shotclock_record *record,
		      struct error *err)
{
	static const int64_t limits[] = {
		STATE_COUNT_MAX,
		INT64_MAX,
		STATE_COUNT_MAX,
		STATE_RAW_MAX,
		2,
		TIME_MAX_NS,
		TIME_MAX_NS,
		STATE_RAW_MAX,
		UINT32_MAX,
		UINT32_MAX,
		UINT32_MAX,
	};
	int input = input_from_name(word(text));
	int64_t v[ARRAY_SIZE(limits)];

	if (input < 0 || input >= SHOTCLOCK_SHOT_INPUTS)
		return error_set(err, "a shot needs a shot input");
	for (size_t i = 0; i < ARRAY_SIZE(limits); i++)
		if (!number(word(text), 0, limits[i], &v[i]))
			return error_set(err, "number %zu of the shot is wrong",
					 i + 1);
	*record = (struct shotclock_record){
		.version = SHOTCLOCK_RECORD_VERSION,
		.size = sizeof(*record),
		.input = input,
		.seq = v[0],
		.instance = v[1],
		.edge = v[2],
		.raw_ns = v[3],
		.state = v[4],
		.tai_ns = v[5],
		.utc_ns = v[6],
		.error_ns = v[7],
		.flags = v[8],
		.lost = v[9],
		.delayed_ns = v[10],
	};
	return 0;
}

static int parse_temperature(char **text, struct input *input,
			     struct error *err)
{
	const char *value = word(text);
	double celsius;

	if (!parse_double(value, &celsius) || !(fabs(celsius) < 1e9))
		return error_set(
			err,
			"a temperature is in degrees Celsius, such as 53.154, not '%.20s'",
			value);
	input->millidegrees = llround(celsius * 1000);
	return 0;
}

static int parse_input(const char *kind, char **text, struct input *input,
		       struct error *err)
{
	if (is(kind, "serial")) {
		input->kind = INPUT_SERIAL;
		return parse_serial(text, input, err);
	}
	if (is(kind, "edge")) {
		input->kind = INPUT_EDGE;
		return parse_edge(text, input, err);
	}
	if (is(kind, "stamp")) {
		input->kind = INPUT_STAMP;
		return parse_stamp(text, &input->stamp, err);
	}
	if (is(kind, "clock")) {
		input->kind = INPUT_CLOCK;
		if (!instant(word(text), &input->real_ns))
			return error_set(
				err,
				"clock needs seconds since 1970, with up to nine decimals");
		return 0;
	}
	if (is(kind, "choose")) {
		input->kind = INPUT_CHOICE;
		if (!utc_parse(word(text), &input->choice))
			return error_set(
				err,
				"choose needs the UTC of that instant, such as 2027-03-01T12:00:00.25Z");
		return 0;
	}
	if (is(kind, "opinion")) {
		input->kind = INPUT_OPINION;
		if (!utc_parse(word(text), &input->opinion.utc) ||
		    !number(word(text), 0, STATE_COUNT_MAX,
			    &input->opinion.error_ns))
			return error_set(
				err,
				"opinion needs the UTC of that instant and its error in ns, such as 2027-03-01T12:00:00.25Z 5000000");
		return 0;
	}
	if (is(kind, "port")) {
		input->kind = INPUT_PORT;
		return parse_port(text, input, err);
	}
	if (is(kind, "temperature")) {
		input->kind = INPUT_TEMPERATURE;
		return parse_temperature(text, input, err);
	}
	input->kind = INPUT_TICK;
	if (!is(kind, "tick"))
		return error_set(
			err,
			"'%.20s' is not a kind of line, such as clock, edge or serial",
			kind);
	return 0;
}

static int parse_leaps(char **text, struct leap_table *table, struct error *err)
{
	int64_t start_s, offset_s;

	table->count = 0;
	if (!number(word(text), 0, STATE_SECONDS_MAX, &table->expires_s))
		return error_set(err,
				 "leaps must start with the table's expiry");
	for (char *entry = word(text); *entry; entry = word(text)) {
		const char *start = strsep(&entry, "=");

		if (!entry || !parse_int(start, &start_s) ||
		    !parse_int(entry, &offset_s))
			return error_set(err, "a leap is MIDNIGHT=OFFSET");
		if (leaps_append(table, start_s, offset_s, err))
			return -1;
	}
	return table->count ? 0 : error_set(err, "the leap table is empty");
}

static int parse_body(char **text, struct trace_row *row, struct error *err)
{
	const char *kind = word(text);

	if (is(kind, "settings") || is(kind, "state") || is(kind, "boot")) {
		row->kind = is(kind, "settings") ? TRACE_SETTINGS :
			    is(kind, "state")	 ? TRACE_STATE :
						   TRACE_BOOT;
		row->text = rest_of(text);
		*text += strlen(*text);
		/* Only settings have values in which letter case counts. */
		for (char *p = row->text; row->kind == TRACE_STATE && *p; p++)
			*p = tolower((uint8_t)*p);
		return 0;
	}
	if (is(kind, "leaps")) {
		row->kind = TRACE_LEAPS;
		return parse_leaps(text, &row->leaps, err);
	}
	if (is(kind, "held")) {
		row->kind = TRACE_HELD;
		if (parse_shot(text, &row->shot, err))
			return -1;
		if (!strncasecmp(rest_of(text), "unpublished", 11) &&
		    *word(text))
			row->shot.missed = LEDGER_UNPUBLISHED;
		return 0;
	}
	row->kind = is(kind, "recalls") ? TRACE_RECALLS : TRACE_INPUT;
	if (row->kind == TRACE_RECALLS)
		return 0;
	if (is(kind, "recall")) {
		row->input = (struct input){ INPUT_RECALL, row->at,
					     .recalled = &row->shot };
		row->shot = (struct shotclock_record){ 0 };
		if (!strncasecmp(rest_of(text), "none", 4) && *word(text))
			return 0;
		return parse_shot(text, &row->shot, err);
	}
	row->input.at = row->at;
	row->input.priming = is(kind, "prime");
	if (row->input.priming) {
		if (!instant(word(text), &row->input.at.ns))
			return error_set(err, "prime needs an earlier line");
		kind = word(text);
	}
	return parse_input(kind, text, &row->input, err);
}

static int check_version(const char *comment, struct error *err)
{
	size_t length = strlen(TRACE_HEADER);
	long version;

	if (strncasecmp(comment, TRACE_HEADER, length) != 0)
		return 0;
	version = strtol(comment + length, NULL, 10);
	if (version > TRACE_VERSION)
		return error_set(
			err,
			"a trace of version %ld needs a newer shotclock; this one reads up to %d",
			version, TRACE_VERSION);
	return 0;
}

int trace_parse(char *text, struct trace_row *row, struct error *err)
{
	const char *first;

	row->kind = TRACE_NOTHING;
	if (*rest_of(&text) == '#')
		return check_version(text, err);
	first = word(&text);
	if (!*first)
		return 0;
	if (!instant(first, &row->at.ns))
		return error_set(
			err,
			"a line starts with seconds, with a point and up to nine decimals, not '%.24s'",
			first);
	if (parse_body(&text, row, err))
		return -1;
	first = word(&text);
	if (*first)
		return error_set(err, "'%.20s' is left over at the end", first);
	return 0;
}

static void unescape(char *text)
{
	char *out = text;

	for (; *text; text++) {
		int byte = *text == '%' ? hex_byte(text + 1) : -1;

		*out++ = byte > 0 ? byte : *text;
		text += byte > 0 ? 2 : 0;
	}
	*out = '\0';
}

int trace_parse_settings(char *text, struct config *config, const char *origin,
			 struct error *err)
{
	for (char *value = word(&text); *value; value = word(&text)) {
		char *key = strsep(&value, "="), *section = strsep(&key, ".");

		if (!key || !value)
			return error_set(err,
					 "%s: a setting is SECTION.KEY=VALUE",
					 origin);
		unescape(value);
		if (config_set(config, section, key, value, origin, err))
			return -1;
	}
	return 0;
}
