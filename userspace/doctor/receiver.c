// SPDX-License-Identifier: MIT
/* The receiver's port, its messages and its fix, and the time that they make.
 */
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "board/wiring.h"
#include "doctor/finding.h"
#include "os/files.h"
#include "ports/port.h"
#include "time/calendar.h"

#define NO_CONSOLE \
	"turn the serial console off: on a Raspberry Pi `sudo shotclock setup` does; elsewhere take console=%s off the kernel's command line and `sudo systemctl mask serial-getty@%s`; then reboot"

static bool is_console(const char *name)
{
	FILE *file = fopen("/proc/consoles", "re");
	bool console = false;
	char row[128];

	while (file && !console && fgets(row, sizeof(row), file)) {
		row[strcspn(row, " ")] = '\0';
		console = !strcmp(row, name);
	}
	if (file)
		fclose(file);
	return console;
}

/*
 * Another process that has @device open, or 0. Few lock a port, so the daemon
 * may have it open too, and get only some of the bytes.
 */
static long find_rival(const char *device, char *name, size_t size)
{
	glob_t links = { 0 };
	long rival = 0;

	glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &links);
	for (size_t i = 0; i < links.gl_pathc && !rival; i++) {
		long process =
			strtol(links.gl_pathv[i] + strlen("/proc/"), NULL, 10);
		char text[128] = "";

		if (readlink(links.gl_pathv[i], text, sizeof(text) - 1) <= 0 ||
		    strcmp(text, device) != 0)
			continue;
		snprintf(text, sizeof(text), "/proc/%ld/comm", process);
		first_row(text, name, size);
		/* ldattach only keeps a PPS source on the port's DCD. */
		if (strcmp(name, "shotclockd") != 0 &&
		    strcmp(name, "ldattach") != 0)
			rival = process;
	}
	globfree(&links);
	return rival;
}

static void look_for_rivals(const char *port, const char *device,
			    struct finding *finding)
{
	const char *tty = device + (strncmp(device, "/dev/", strlen("/dev/")) ?
					    0 :
					    strlen("/dev/"));
	char name[32] = "";
	long rival = find_rival(device, name, sizeof(name));

	if (rival && (strstr(name, "getty") || !strcmp(name, "login"))) {
		found(finding, VERDICT_FAILED,
		      "a login console holds %s (%s, process %ld)", port, name,
		      rival);
		advise(finding, NO_CONSOLE, tty, tty);
	} else if (is_console(tty)) {
		found(finding, VERDICT_FAILED, "%s is the kernel's console",
		      port);
		advise(finding, NO_CONSOLE, tty, tty);
	} else if (rival) {
		found(finding, VERDICT_FAILED, "%s holds %s (process %ld)",
		      name, port, rival);
		advise(finding, "%s",
		       strcmp(name, "gpsd") ?
			       "stop it, or give the receiver another port" :
			       "run `sudo systemctl mask --now gpsd.socket gpsd`, or take the port out of /etc/default/gpsd and set USBAUTO=false there");
	}
}

static bool hears_time(const struct patient *patient)
{
	return receiver_number(patient, "times") > 0 &&
	       !receiver_flag(patient, "searching") &&
	       !alarm_cause(patient, "no-messages") &&
	       !alarm_cause(patient, "port-down");
}

/* A receiver can be wired there, so it is a fault only while none is heard. */
static void look_for_debug_connector(const struct patient *patient,
				     const char *port, const char *device,
				     struct finding *finding)
{
	if (patient->board.kind != BOARD_PI5 ||
	    strcmp(device, PI5_DEBUG_PORT) != 0 || hears_time(patient))
		return;
	found(finding,
	      receiver_number(patient, "bytes") ? VERDICT_PENDING :
						  VERDICT_FAILED,
	      "%s is the Pi 5's debug connector, and not GPIO 14 and 15", port);
	advise(finding,
	       "run `sudo shotclock setup --port%s " PI_HEADER_PORT
	       "`, and reboot",
	       is_spare(patient) ? "2" : "");
}

void check_port(const struct patient *patient, struct finding *finding)
{
	const char *port =
		config_text(patient->config, patient->section, "port");
	const char *cause = alarm_cause(patient, "port-down");
	char *device;

	if (lacks_port(patient)) {
		found(finding, VERDICT_FAILED, "none is set");
		advise(finding, "set port in [receiver], " RESTART);
		return;
	}
	if (!port) {
		found(finding, VERDICT_OK, "not needed with protocol = irig");
		return;
	}
	device = port_is_serial(port) ? realpath(port, NULL) : NULL;
	if (device)
		look_for_debug_connector(patient, port, device, finding);
	if (device && !finding->verdict)
		look_for_rivals(port, device, finding);
	free(device);
	if (finding->verdict || !patient->status)
		return;
	if (strcmp(port, receiver_text(patient, "port")) != 0) {
		found(finding, VERDICT_FAILED, "the daemon has not taken up %s",
		      port);
		advise(finding, "run `sudo systemctl restart shotclock`");
	} else if (receiver_flag(patient, "up")) {
		found(finding, VERDICT_OK, "%s is open%s", port,
		      geteuid() ? "; only root can see who else has it" : "");
	} else {
		found_error(finding, cause ? VERDICT_FAILED : VERDICT_PENDING,
			    cause ?: "it does not open; check its name");
	}
}

/* It is pending, since the search may yet find a setting with no parity. */
static void found_no_parity(const struct patient *patient,
			    struct finding *finding)
{
	found(finding, VERDICT_PENDING,
	      "%s drops parity, so a receiver that uses it, such as a Resolution T, is not understood",
	      receiver_text(patient, "port"));
	advise(finding, "%s",
	       patient->board.kind == BOARD_PI && !is_spare(patient) ?
		       "this is the mini UART; run `sudo shotclock setup --port " PI_HEADER_PORT
		       "`, which gives GPIO 14 and 15 the full one, and reboot" :
		       "use another UART or a USB adapter, or set the receiver to no parity");
}

void check_messages(const struct patient *patient, struct finding *finding)
{
	const char *cause = alarm_cause(patient, "no-messages");
	const char *row = receiver_text(patient, "line");
	bool has_baud = config_given(patient->config, patient->section, "baud");

	if (!patient->status ||
	    (*receiver_text(patient, "port") ?
		     !receiver_flag(patient, "up") :
		     !config_is(patient->config, patient->section, "protocol",
				"irig")))
		return;
	if (hears_time(patient)) {
		found(finding, VERDICT_OK, "%s%s%s",
		      receiver_text(patient, "protocol"), *row ? " at " : "",
		      row);
		return;
	}
	if (receiver_flag(patient, "drops_parity") &&
	    receiver_number(patient, "bytes")) {
		found_no_parity(patient, finding);
		return;
	}
	/* While bytes come, the daemon may yet find the baud rate. */
	found_alarm(
		finding,
		cause && (has_baud || !receiver_number(patient, "bytes")) ?
			VERDICT_FAILED :
			VERDICT_PENDING,
		cause ?:
			"no time from the receiver: check its power and its data cable");
	if (has_baud && strstr(finding->remedy, "baud rate"))
		advise(finding,
		       "the baud rate seems wrong; remove baud and parity from [%s] to have them found, " RESTART,
		       patient->section);
}

void check_fix(const struct patient *patient, struct finding *finding)
{
	const char *cause = alarm_cause(patient, "no-fix")		      ?:
				    alarm_cause(patient, "spoofing")	      ?:
				    alarm_cause(patient, "messages-disagree") ?:
				    alarm_cause(patient, "status-stopped");
	const char *antenna = alarm_cause(patient, "antenna");
	double satellites = receiver_number(patient, "satellites");

	if (!hears_time(patient))
		return;
	if (!receiver_flag(patient, "valid")) {
		found_alarm(
			finding, cause ? VERDICT_FAILED : VERDICT_PENDING,
			cause ?:
				"no fix: check the antenna and its view of the sky");
		if (antenna)
			advise(finding, "%s", antenna);
	} else if (satellites > 0) {
		found(finding, VERDICT_OK, "valid, with %.0f satellites",
		      satellites);
	} else {
		found(finding, VERDICT_OK, "valid");
	}
}

void check_time(const struct patient *patient, struct finding *finding)
{
	const char *cause = alarm_cause(patient, "label-doubt");
	const char *state = status_text(patient, "state");

	if (!patient->capturing || alarm_cause(patient, "no-pulse") ||
	    !hears_time(patient) || !receiver_flag(patient, "valid"))
		return;
	if (cause) {
		found(finding, VERDICT_PENDING, "%s", cause);
		advise(finding,
		       "compare the times of `shotclock label` with another clock, and choose one if the doubt lasts");
	} else if (alarm_cause(patient, "no-label")) {
		found_alarm(finding, VERDICT_FAILED,
			    alarm_cause(patient, "no-label"));
	} else if (!strcmp(state, "locked")) {
		found(finding, VERDICT_OK, "locked, %.19sZ +- %s",
		      status_text(patient, "utc"),
		      duration_text((int64_t)status_number(patient, "error_ns"))
			      .text);
	} else {
		found(finding, VERDICT_PENDING,
		      "%s: the messages do not label the pulses", state);
		advise(finding,
		       "check that the pulse and the messages come from the same receiver");
	}
}
