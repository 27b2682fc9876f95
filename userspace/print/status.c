// SPDX-License-Identifier: MIT
#include "print/status.h"

#include <string.h>

#include "time/calendar.h"

static const char *text_of(json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

static json_int_t int_of(json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static bool has(json_t *object, const char *key)
{
	json_t *value = json_object_get(object, key);

	return value && !json_is_null(value) && !json_is_false(value);
}

static struct time_text span_of(json_t *object, const char *key)
{
	return duration_text(int_of(object, key));
}

static double real_of(json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

static void begin(const char *label)
{
	printf("%-9s ", label);
}

/* What a receiver says is not to steer the terminal. */
static void print_text(const char *before, const char *text)
{
	if (!text)
		return;
	fputs(before, stdout);
	for (; *text; text++)
		putchar((uint8_t)*text < ' ' || *text == 0x7f ? '?' : *text);
}

static void print_time(json_t *status)
{
	begin("time");
	print_text("", text_of(status, "state"));
	if (has(status, "utc"))
		printf(", %.19sZ +- %s", text_of(status, "utc"),
		       span_of(status, "error_ns").text);
	puts(has(status, "suspect") ? "; the second is in doubt" : "");
}

/* The spare's own; `no-spare` tells only of the oldest. */
static void print_troubles(json_t *alarms)
{
	json_t *alarm;
	size_t i;

	json_array_foreach(alarms, i, alarm)
		print_text(i ? ", " : "\n          has ",
			   text_of(alarm, "name"));
}

static void print_receiver(json_t *status, const char *name)
{
	json_t *receiver = json_object_get(status, name);

	if (!json_is_object(receiver))
		return;
	begin(name);
	print_text("", text_of(receiver, "protocol"));
	print_text(" on ", text_of(receiver, "port"));
	if (has(receiver, "port") && !has(receiver, "up"))
		fputs(", which is down", stdout);
	else
		print_text(has(receiver, "searching") ? ", trying " : " at ",
			   text_of(receiver, "line"));
	printf("; %lld messages, %lld corrupt\n", int_of(receiver, "messages"),
	       int_of(receiver, "corrupt"));
	begin("");
	fputs(has(receiver, "valid") ? "time valid" : "no valid time", stdout);
	print_text(", ", text_of(receiver, "model"));
	print_text(", ", text_of(receiver, "state"));
	if (has(receiver, "satellites"))
		printf(", %lld satellites", int_of(receiver, "satellites"));
	if (strcmp(text_of(receiver, "antenna") ?: "unknown", "unknown") != 0)
		print_text(", antenna ", text_of(receiver, "antenna"));
	print_text(", almanac ", text_of(receiver, "almanac"));
	if (has(receiver, "frequency_fault"))
		fputs(", 10 MHz fault", stdout);
	if (int_of(receiver, "coast_s"))
		printf(", coast timer %lld s", int_of(receiver, "coast_s"));
	if (has(receiver, "temperature_c"))
		printf(", %.1f C", real_of(receiver, "temperature_c"));
	print_text("\n          ", text_of(receiver, "hint"));
	print_troubles(json_object_get(receiver, "alarms"));
	putchar('\n');
}

static void print_pulse(json_t *pulse, json_t *capture)
{
	begin("pulse");
	if (has(pulse, "age_s"))
		printf("%.1f s ago; %lld counted, %lld strays",
		       real_of(pulse, "age_s"), int_of(pulse, "count"),
		       int_of(pulse, "strays"));
	else
		fputs("none yet", stdout);
	if (has(pulse, "offset_ns"))
		printf("; true less system time %s",
		       span_of(pulse, "offset_ns").text);
	putchar('\n');
	begin("capture");
	print_text("", text_of(capture, "description") ?: "none");
	if (has(capture, "latency_ns"))
		printf("; interrupt latency %s +- %s",
		       span_of(capture, "latency_ns").text,
		       span_of(capture, "latency_error_ns").text);
	if (int_of(capture, "polled") || int_of(capture, "poll_missed"))
		printf("; %lld pulses polled, %lld windows missed",
		       int_of(capture, "polled"),
		       int_of(capture, "poll_missed"));
	putchar('\n');
}

static void print_shots(json_t *shots, json_t *inputs)
{
	json_t *last = json_object_get(shots, "last"), *input;
	size_t i;

	json_array_foreach(inputs, i, input) {
		if (!has(input, "shots"))
			continue;
		begin(text_of(input, "name"));
		printf("%lld shots, %lld guarded, %lld lost\n",
		       int_of(input, "shots"), int_of(input, "guarded"),
		       int_of(input, "lost"));
	}
	if (!json_is_object(last))
		return;
	begin("last shot");
	printf("%lld on %s, %.0f s ago", int_of(last, "seq"),
	       text_of(last, "channel"), real_of(shots, "age_s"));
	print_text(", at ", text_of(last, "utc"));
	putchar('\n');
}

static void print_witness(json_t *witness)
{
	if (!json_is_object(witness))
		return;
	begin("witness");
	printf("%lld shots matched, %lld only ours, %lld only its",
	       int_of(witness, "matched"), int_of(witness, "missed"),
	       int_of(witness, "extra"));
	if (has(witness, "difference_ns"))
		printf("; last difference %s",
		       span_of(witness, "difference_ns").text);
	putchar('\n');
}

void print_status(json_t *status)
{
	json_t *capture = json_object_get(status, "capture");
	json_t *alarms = json_object_get(status, "alarms"), *item;
	size_t i;

	print_time(status);
	print_receiver(status, "receiver");
	print_receiver(status, "receiver2");
	print_pulse(json_object_get(status, "pulse"), capture);
	print_shots(json_object_get(status, "shots"),
		    json_object_get(capture, "inputs"));
	print_witness(json_object_get(status, "witness"));
	json_array_foreach(json_object_get(status, "notes"), i, item) {
		begin(text_of(item, "label"));
		print_text("", text_of(item, "text"));
		putchar('\n');
	}
	json_array_foreach(alarms, i, item) {
		begin(has(item, "warning") ? "warning" : "ALARM");
		printf("%s, for %.0f s: %s\n", text_of(item, "name"),
		       real_of(item, "age_s"), text_of(item, "cause"));
	}
	if (!json_array_size(alarms))
		puts("alarms    none");
}
