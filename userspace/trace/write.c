// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <string.h>

#include "config/core_setup.h"
#include "config/section.h"
#include "time/calendar.h"
#include "trace/trace.h"

static char *put_edge(char *p, const struct input *input)
{
	const struct edge *edge = &input->edge;

	p += sprintf(p, "edge %s %s", input_name(edge->input),
		     edge->flags & SHOTCLOCK_EDGE_CLEAR ? "clear" : "assert");
	if (edge->stamp.ns != input->at.ns)
		p += sprintf(p, " at=%s", seconds_text(edge->stamp.ns).text);
	if (edge->number && edge->input < SHOTCLOCK_SHOT_INPUTS)
		p += sprintf(p, " n=%" PRId64, edge->number);
	if (edge->flags & SHOTCLOCK_EDGE_POLLED)
		p += sprintf(p, " polled=%" PRId64, edge->spread_ns);
	if (edge->flags & SHOTCLOCK_EDGE_DELAYED)
		p += sprintf(p, " delayed=%" PRId64, edge->spread_ns);
	if (edge->flags & SHOTCLOCK_EDGE_CALIBRATION)
		p = stpcpy(p, " calibration");
	if (edge->flags & EDGE_HARDWARE)
		p = stpcpy(p, " hardware");
	return p;
}

static char *put_stamp(char *p, const struct stamp *stamp)
{
	p += sprintf(p, "stamp %s ", input_name(stamp->input));
	if (stamp->overflow)
		return stpcpy(p, "overflow");
	return p + sprintf(p, "%s %s", stamp->clear ? "clear" : "assert",
			   seconds_text(stamp->count_ns).text);
}

static char *put_serial(char *p, const struct input *input)
{
	static const char digits[] = "0123456789abcdef";

	p += sprintf(p, "serial %s ", port_name(input->serial.port));
	for (size_t i = 0; i < MIN(input->serial.count, INPUT_BYTES_MAX); i++) {
		*p++ = digits[input->serial.bytes[i] >> 4];
		*p++ = digits[input->serial.bytes[i] & 15];
	}
	return p;
}

static char *put_port(char *p, const struct input *input)
{
	const struct uart_settings *uart = &input->port.uart;
	char *why;

	p += sprintf(p, "port %s ", port_name(input->port.port));
	if (input->port.up && !uart->baud)
		return stpcpy(p, "up");
	if (input->port.up)
		return p + sprintf(p, "up %d %d%c%d", uart->baud,
				   uart->data_bits, uart->parity,
				   uart->stop_bits);
	why = stpcpy(p, "down ");
	p = why + sprintf(why, "%.500s", input->port.why);
	for (; why < p; why++)
		if (*why < ' ' || *why > '~')
			*why = '?';
	return p;
}

/* A file's head has thousands of these, and shots wait while it is written. */
static char *put_shot(char *p, const struct shotclock_record *r)
{
	const int64_t numbers[] = { (int64_t)r->seq,  (int64_t)r->instance,
				    (int64_t)r->edge, r->raw_ns,
				    r->state,	      r->tai_ns,
				    r->utc_ns,	      (int64_t)r->error_ns,
				    r->flags,	      r->lost,
				    r->delayed_ns };
	char text[ARRAY_SIZE(numbers) * 21], *end = text + sizeof(text),
					     *start = end;

	if (!r->seq)
		return stpcpy(p, "none");
	for (size_t i = ARRAY_SIZE(numbers); i--;) {
		start = decimal_before(start, numbers[i]);
		*--start = ' ';
	}
	p = mempcpy(stpcpy(p, input_name(r->input)), start, end - start);
	return stpcpy(p, r->missed ? " unpublished" : "");
}

size_t trace_format_input(char out[TRACE_INPUT_SIZE], const struct input *input)
{
	char *p = out + sprintf(out, "%s ", seconds_text(input->at.ns).text);

	switch (input->kind) {
	case INPUT_TICK:
		p = stpcpy(p, "tick");
		break;
	case INPUT_CLOCK:
		p += sprintf(p, "clock %s", seconds_text(input->real_ns).text);
		break;
	case INPUT_EDGE:
		p = put_edge(p, input);
		break;
	case INPUT_SERIAL:
		p = put_serial(p, input);
		break;
	case INPUT_STAMP:
		p = put_stamp(p, &input->stamp);
		break;
	case INPUT_PORT:
		p = put_port(p, input);
		break;
	case INPUT_TEMPERATURE:
		p += sprintf(p, "temperature %.3f",
			     (double)input->millidegrees / 1000);
		break;
	case INPUT_OPINION:
		p += sprintf(p, "opinion %s %" PRId64,
			     utc_text(input->opinion.utc).text,
			     input->opinion.error_ns);
		break;
	case INPUT_CHOICE:
		p += sprintf(p, "choose %s", utc_text(input->choice).text);
		break;
	case INPUT_RECALL:
		p = put_shot(stpcpy(p, "recall "), input->recalled);
		break;
	}
	return stpcpy(p, "\n") - out;
}

/* Defaults too, since another release may have others, if they are in use. */
static bool is_recorded(const struct config *config,
			const struct config_item *item)
{
	const char *section = item->section;

	if (!item->setting->recorded || !item->text)
		return false;
	if (item->origin)
		return true;
	if (port_from_name(section) >= PORT_NAV)
		return config_given(config, section, "port");
	if (strcmp(section, "receiver2") != 0 && strcmp(section, "pps2") != 0)
		return true;
	/* Unless it is given, the spare's date is the first receiver's. */
	return config_has_spare(config) &&
	       strcmp(item->setting->key, "not_before") != 0;
}

void trace_write_settings(FILE *out, struct raw_time at,
			  const struct config *config)
{
	const struct config_item *item;

	fprintf(out, "%s settings", seconds_text(at.ns).text);
	for (size_t i = 0; (item = config_item(config, i)); i++) {
		if (!is_recorded(config, item))
			continue;
		fprintf(out, " %s.%s=", item->section, item->setting->key);
		for (const char *p = item->text; *p; p++) {
			if (*p > ' ' && *p <= '~' && *p != '%' && *p != '#')
				fputc(*p, out);
			else
				fprintf(out, "%%%02x", (uint8_t)*p);
		}
	}
	fputc('\n', out);
}

void trace_write_leaps(FILE *out, struct raw_time at,
		       const struct leap_table *table)
{
	fprintf(out, "%s leaps %" PRId64, seconds_text(at.ns).text,
		table->expires_s);
	for (int i = 0; i < table->count; i++)
		fprintf(out, " %" PRId64 "=%" PRId64, table->leaps[i].start_s,
			table->leaps[i].tai_minus_utc_s);
	fputc('\n', out);
}

struct head {
	FILE *out;
	struct time_text at;
};

static void write_state(void *context, const char *row)
{
	struct head *head = context;

	fprintf(head->out, "%s state %s\n", head->at.text, row);
}

void trace_write_head(FILE *out, struct raw_time at, const char *boot,
		      const struct config *config,
		      const struct leap_table *table, struct core *core)
{
	struct head head = { out, seconds_text(at.ns) };

	fprintf(out, TRACE_HEADER "%d\n%s boot %s\n", TRACE_VERSION,
		head.at.text, boot);
	trace_write_settings(out, at, config);
	trace_write_leaps(out, at, table);
	fprintf(out, "%s recalls\n", head.at.text);
	core_save(core, write_state, &head);
	for (size_t i = 0; i < core_held_count(core); i++) {
		char row[TRACE_INPUT_SIZE];
		char *p = stpcpy(stpcpy(row, head.at.text), " held ");

		p = stpcpy(put_shot(p, core_held(core, i)), "\n");
		fwrite(row, 1, p - row, out);
	}
}
