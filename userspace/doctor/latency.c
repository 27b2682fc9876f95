// SPDX-License-Identifier: MIT
/* What makes stamps late or unsteady, and raises no alarm. */
#include <glob.h>
#include <inttypes.h>
#include <string.h>

#include "core/base/input.h"
#include "doctor/finding.h"
#include "os/files.h"

#define RP1_VENDOR "0x1de4"
#define SETUP_KEEPS "`sudo shotclock setup` has that done at each boot"

/* -1 if the input has none. */
static int64_t pin_of(const struct patient *patient, int input)
{
	const struct config *config = patient->config;
	const char *name = input_name(input);

	if (config_is(config, "capture", "source", "gpiod"))
		return input != SHOTCLOCK_INPUT_IRIG &&
				       config_given(config, name, "pin") ?
			       config_int(config, name, "pin") :
			       -1;
	if (!config_is(config, "capture", "source", "module"))
		return -1;
	if (input == SHOTCLOCK_INPUT_PPS)
		return module_pin("pps-gpios", "pps", 0);
	if (input == SHOTCLOCK_INPUT_PPS2)
		return module_pin("pps2-gpios", "pps2", 0);
	if (input == SHOTCLOCK_INPUT_IRIG)
		return module_pin("irig-gpios", "irig", 0);
	return module_pin("shot-gpios", "shots", input);
}

/*
 * The time code comes last, and is the worst: it has an edge on each second.
 * One of two pulses has to wait for the other, which is no fault.
 */
static void check_order_of(const struct patient *patient, int which,
			   struct finding *finding)
{
	int64_t pulse = pin_of(patient, which);

	for (int input = 0; input < SHOTCLOCK_INPUTS; input++) {
		int64_t pin = pin_of(patient, input);

		if (input == SHOTCLOCK_INPUT_PPS || pin < 0 || pin >= pulse)
			continue;
		found(finding, VERDICT_WARNING,
		      "the pulse on pin %" PRId64
		      " waits behind %s on pin %" PRId64
		      ", since a Pi serves its lowest pin first",
		      pulse, input_name(input), pin);
		advise(finding,
		       "wire the pulse to the lowest pin of the inputs, and run `sudo shotclock setup`");
	}
}

void check_order(const struct patient *patient, struct finding *finding)
{
	if (!board_is_pi(&patient->board))
		return;
	check_order_of(patient, SHOTCLOCK_INPUT_PPS2, finding);
	check_order_of(patient, SHOTCLOCK_INPUT_PPS, finding);
}

void check_pcie(const struct patient *patient UNUSED, struct finding *finding)
{
	glob_t devices = { 0 };

	glob("/sys/bus/pci/devices/*", 0, NULL, &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *device = devices.gl_pathv[i];

		if (!has_attribute(device, "vendor", RP1_VENDOR) ||
		    !has_attribute(device, "link/l1_aspm", "1"))
			continue;
		found(finding, VERDICT_WARNING,
		      "the PCIe link to the pins sleeps, which makes some stamps 5 us later than others");
		advise(finding,
		       "run `echo 0 | sudo tee %s/link/l1_aspm`; " SETUP_KEEPS,
		       device);
	}
	globfree(&devices);
}

void check_governor(const struct patient *patient, struct finding *finding)
{
	glob_t files = { 0 };
	char name[32];

	/* A card stamps in hardware, whatever the CPU does. */
	if (config_is(patient->config, "capture", "source", "ptp"))
		return;
	glob("/sys/devices/system/cpu/cpufreq/policy*/scaling_governor", 0,
	     NULL, &files);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		if (!*first_row(files.gl_pathv[i], name, sizeof(name)) ||
		    !strcmp(name, "performance"))
			continue;
		found(finding, VERDICT_WARNING,
		      "the CPU's governor is %s, so the interrupt latency changes with the load",
		      name);
		advise(finding,
		       "run `echo performance | sudo tee /sys/devices/system/cpu/cpufreq/policy*/scaling_governor`%s",
		       patient->board.kind ? "; " SETUP_KEEPS :
					     " at each boot");
	}
	globfree(&files);
}
