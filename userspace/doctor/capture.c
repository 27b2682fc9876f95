// SPDX-License-Identifier: MIT
/* The module, its pins and the pulse. */
#include <endian.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/klog.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "capture/module.h"
#include "doctor/finding.h"
#include "os/files.h"
#include "os/gpio.h"
#include "util/json.h"

#define MODULE_FOLDER "/sys/module/shotclock"
#define PLATFORM_DEVICE "/sys/bus/platform/devices/shotclock"
#define SYSLOG_READ_ALL 3
#define LOG_SIZE (1 << 18)
/* A wrong edge takes this many to show. */
#define PULSES_TO_JUDGE 4
#define PULSE_AGE_S 3.5

static bool uses_module(const struct patient *patient)
{
	return config_is(patient->config, "capture", "source", "module");
}

/* The module's last words in the kernel's log; "" if none are to be seen. */
static void read_complaint(char *text, size_t size)
{
	char *log = xalloc(LOG_SIZE), *rest = log;

	text[0] = '\0';
	klogctl(SYSLOG_READ_ALL, log, LOG_SIZE - 1);
	while (rest) {
		const char *row = strsep(&rest, "\n");
		const char *ours = strstr(row, " shotclock: ");

		if (ours && !strstr(ours, "probe") && !strstr(ours, "taint"))
			snprintf(text, size, "%s",
				 ours + strlen(" shotclock: "));
	}
	free(log);
}

static bool is_built_for(const char *release)
{
	char *pattern = xasprintf(
		"/lib/modules/%s/{.,updates,updates/dkms,extra}/shotclock.ko*",
		release);
	glob_t files = { 0 };
	bool built = !glob(pattern, GLOB_BRACE, NULL, &files);

	globfree(&files);
	free(pattern);
	return built;
}

void check_module(const struct patient *patient, struct finding *finding)
{
	struct utsname system = { 0 };

	uname(&system);
	if (!uses_module(patient)) {
		found(finding, VERDICT_OK, "not needed with source = %s",
		      config_text(patient->config, "capture", "source"));
	} else if (!access(MODULE_FOLDER, F_OK)) {
		found(finding, VERDICT_OK, "loaded");
	} else if (is_built_for(system.release)) {
		found(finding, VERDICT_FAILED, "not loaded");
		advise(finding,
		       "run `sudo modprobe shotclock`; if that fails, `sudo dmesg` says why, and under Secure Boot the key of DKMS must be enrolled");
	} else if (board_is_32_on_64(&patient->board)) {
		found(finding, VERDICT_FAILED, "not built: " BOARD_32_ON_64);
		advise(finding, BOARD_32_ON_64_REMEDY);
	} else {
		found(finding, VERDICT_FAILED, "not built for this kernel, %s",
		      system.release);
		advise(finding,
		       "run `sudo apt install shotclock-dkms linux-headers-%s`, and reboot",
		       system.release);
	}
}

/* In the tree a pin is three cells: its chip, its number and its flags. */
int64_t module_pin(const char *property, const char *parameter, int index)
{
	char path[128], text[128], *rest = text;
	const char *word = NULL;
	int64_t pin = -1;
	uint32_t cells[3];
	FILE *file;

	snprintf(path, sizeof(path), PLATFORM_DEVICE "/of_node/%s", property);
	file = fopen(path, "re");
	if (file) {
		if (!fseek(file, index * (long)sizeof(cells), SEEK_SET) &&
		    fread(cells, sizeof(cells), 1, file) == 1)
			pin = be32toh(cells[1]);
		fclose(file);
		return pin;
	}
	snprintf(path, sizeof(path), MODULE_FOLDER "/parameters/%s", parameter);
	first_row(path, text, sizeof(text));
	for (int i = 0; i <= index; i++)
		word = strsep(&rest, ",");
	return word && parse_int(word, &pin) ? pin : -1;
}

/* pps-gpio takes its pin in the name of its device: "pps-gpio", "pps@12". */
static void blame_pps_gpio(void *finding, const struct gpio_pin *pin)
{
	if (strncmp(pin->consumer, "pps", strlen("pps")) != 0 ||
	    pin->number != module_pin("pps-gpios", "pps", 0))
		return;
	found(finding, VERDICT_FAILED, "pps-gpio holds pin %u of %s",
	      pin->number, pin->chip);
	advise(finding,
	       "remove its overlay (dtoverlay=pps-gpio in config.txt), and reboot; shotclock makes a /dev/ppsN of its own");
}

static void explain_no_device(struct finding *finding)
{
	char chip[64], complaint[256];
	struct error err;

	if (access(PLATFORM_DEVICE, F_OK)) {
		found(finding, VERDICT_FAILED,
		      "the module has been given none");
		advise(finding,
		       "run `sudo shotclock setup`, which writes dtoverlay=shotclock or the module's parameters, and reboot");
		return;
	}
	first_row(MODULE_FOLDER "/parameters/chip", chip, sizeof(chip));
	if (chip[0] && strcmp(chip, "(null)") != 0 &&
	    gpio_check_chip(chip, &err)) {
		found(finding, VERDICT_FAILED, "%s", err.text);
		advise(finding,
		       "correct chip= in /etc/modprobe.d/shotclock.conf, and reboot");
		return;
	}
	gpio_each_held(blame_pps_gpio, finding);
	if (finding->verdict)
		return;
	read_complaint(complaint, sizeof(complaint));
	found_error(
		finding, VERDICT_FAILED,
		complaint[0] ?
			complaint :
			"the module could not take them; `sudo dmesg | grep shotclock` says why");
}

static void found_slow(struct finding *finding, const char *what)
{
	found(finding, VERDICT_FAILED,
	      "%s is on a slow GPIO expander, or is served from a thread, so its stamps are late",
	      what);
	advise(finding,
	       "use a pin of the processor itself, and on a BeagleBone a kernel without PREEMPT_RT");
}

static void list_inputs(const struct patient *patient, struct finding *finding)
{
	json_t *inputs = status_member(patient, "capture.inputs");
	char names[128] = "";

	for (size_t i = 0; i < json_array_size(inputs); i++) {
		const char *name = "";
		int slow = 0;

		json_unpack(json_array_get(inputs, i), "{ss sb}", "name", &name,
			    "slow", &slow);
		if (slow) {
			found_slow(finding, name);
			return;
		}
		snprintf(names + strlen(names), sizeof(names) - strlen(names),
			 "%s%s", i ? ", " : "", name);
	}
	found(finding, VERDICT_OK, "%s, from %s", names,
	      status_text(patient, "capture.description"));
}

void check_pins(const struct patient *patient, struct finding *finding)
{
	const char *chip = config_text(patient->config, "capture", "chip");
	const char *cause = alarm_cause(patient, "no-capture");

	if (uses_module(patient) && access(MODULE_FOLDER, F_OK))
		return;
	if (uses_module(patient) && access(MODULE_DEVICE, F_OK))
		explain_no_device(finding);
	else if (!uses_module(patient) && chip && gpio_chip_is_slow(chip))
		found_slow(finding, chip);
	else if (patient->capturing)
		list_inputs(patient, finding);
	else if (cause) /* The daemon tries again each second. */
		found_error(finding,
			    uses_module(patient) ? VERDICT_PENDING :
						   VERDICT_FAILED,
			    cause);
	else if (uses_module(patient))
		found(finding, VERDICT_OK, "the module has them");
}

static void explain_no_pulse(const struct patient *patient,
			     struct finding *finding)
{
	const char *cause = alarm_cause(patient, "no-pulse");

	if (!cause && is_spare(patient))
		cause = alarm_cause_in(patient->status, "pps2-silent");
	found_alarm(finding, cause ? VERDICT_FAILED : VERDICT_PENDING,
		    cause ?: "no pulse: check its cable and pin number");
	if (receiver_number(patient, "times") > 0 &&
	    !receiver_flag(patient, "valid"))
		advise(finding,
		       "the receiver has no fix, and many give no pulse without one: check the antenna and its view of the sky");
}

static bool has_input(const struct patient *patient, const char *name)
{
	json_t *input;
	size_t i;

	json_array_foreach(status_member(patient, "capture.inputs"), i, input)
		if (!strcmp(json_text_at(input, "name") ?: "", name))
			return true;
	return false;
}

static void advise_other_edge(const struct patient *patient, const char *pps,
			      struct finding *finding)
{
	char *how =
		uses_module(patient) ?
			xasprintf(
				"%s_falling in the overlay, or %s_active_low=1 for modprobe",
				pps, pps) :
			xasprintf("polarity in [%s]", pps);

	advise(finding,
	       "choose the other edge: %s; if the pulse really is active for most of the second, set check_edge = no in [%s]",
	       how, pps);
	free(how);
}

void check_pulse(const struct patient *patient, struct finding *finding)
{
	const char *pps = is_spare(patient) ? "pps2" : "pps";
	const char *wrong_edge = alarm_cause(patient, "wrong-edge");
	double count = receiver_number(patient, "pulses");

	if (!patient->capturing || !json_is_object(patient->receiver))
		return;
	if (is_spare(patient) && !has_input(patient, pps) &&
	    !config_is(patient->config, patient->section, "protocol", "irig")) {
		found(finding, VERDICT_OK,
		      "there is no pps2 input, so it votes but cannot keep the time");
	} else if (count < PULSES_TO_JUDGE ||
		   alarm_cause(patient, "no-pulse") ||
		   receiver_number(patient, "pulse_age_s") > PULSE_AGE_S) {
		explain_no_pulse(patient, finding);
	} else if (wrong_edge) {
		found_alarm(finding, VERDICT_FAILED, wrong_edge);
		advise_other_edge(patient, pps, finding);
	} else {
		found(finding, VERDICT_OK, "%.0f pulses, %.0f strays", count,
		      receiver_number(patient, "strays"));
	}
}
