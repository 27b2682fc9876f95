// SPDX-License-Identifier: MIT
/* What the checks have in common. */
#include "doctor/finding.h"

#include <stdarg.h>
#include <string.h>

#include "util/json.h"

/* It may quote a receiver or a process, and goes into JSON and onto terminals.
 */
PRINTF_LIKE(3, 0)
static void write_plain(char *text, size_t size, const char *format,
			va_list args)
{
	vsnprintf(text, size, format, args);
	for (; *text; text++)
		if (*text < ' ' || *text > '~')
			*text = '?';
}

void found(struct finding *finding, enum verdict verdict, const char *format,
	   ...)
{
	va_list args;

	finding->verdict = verdict;
	va_start(args, format);
	write_plain(finding->text, sizeof(finding->text), format, args);
	va_end(args);
}

void advise(struct finding *finding, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	write_plain(finding->remedy, sizeof(finding->remedy), format, args);
	va_end(args);
}

static void split(struct finding *finding, enum verdict verdict,
		  const char *message, const char *joint)
{
	found(finding, verdict, "%.*s",
	      (int)(joint ? (size_t)(joint - message) : strlen(message)),
	      message);
	advise(finding, "%s",
	       joint ? joint + 2 : "see `journalctl -u shotclock`");
}

void found_error(struct finding *finding, enum verdict verdict,
		 const char *message)
{
	split(finding, verdict, message, strstr(message, "; "));
}

void found_alarm(struct finding *finding, enum verdict verdict,
		 const char *cause)
{
	const char *colon = strstr(cause, ": "),
		   *semicolon = strstr(cause, "; ");

	split(finding, verdict, cause,
	      colon && (!semicolon || colon < semicolon) ? colon : semicolon);
}

json_t *status_member(const struct patient *patient, const char *path)
{
	return json_at(patient->status, path);
}

const char *status_text(const struct patient *patient, const char *path)
{
	return json_string_value(status_member(patient, path)) ?: "";
}

double status_number(const struct patient *patient, const char *path)
{
	return json_number_value(status_member(patient, path));
}

bool status_flag(const struct patient *patient, const char *path)
{
	json_t *value = status_member(patient, path);

	return json_is_true(value);
}

const char *receiver_text(const struct patient *patient, const char *path)
{
	return json_text_at(patient->receiver, path) ?: "";
}

double receiver_number(const struct patient *patient, const char *path)
{
	return json_number_value(json_at(patient->receiver, path));
}

bool receiver_flag(const struct patient *patient, const char *path)
{
	return json_is_true(json_at(patient->receiver, path));
}

bool is_spare(const struct patient *patient)
{
	return !strcmp(patient->section, "receiver2");
}

const char *alarm_cause(const struct patient *patient, const char *name)
{
	return alarm_cause_in(
		is_spare(patient) ? patient->receiver : patient->status, name);
}

const char *alarm_cause_in(const json_t *status, const char *name)
{
	json_t *alarms = json_at(status, "alarms");

	for (size_t i = 0; i < json_array_size(alarms); i++) {
		const char *its_name, *cause;

		if (!json_unpack(json_array_get(alarms, i), "{ss ss}", "name",
				 &its_name, "cause", &cause) &&
		    !strcmp(its_name, name))
			return cause;
	}
	return NULL;
}

bool lacks_port(const struct patient *patient)
{
	return !config_given(patient->config, patient->section, "port") &&
	       !config_is(patient->config, patient->section, "protocol",
			  "irig");
}
