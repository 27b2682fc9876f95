// SPDX-License-Identifier: GPL-2.0
/* A device from module parameters: see params.h. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/gpio/machine.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "input.h"
#include "instance.h"
#include "params.h"

#define NO_PIN (-1)

static char *chip;
module_param(chip, charp, 0444);
MODULE_PARM_DESC(chip, "Label of the GPIO chip, as gpiodetect shows it");

static int pps = NO_PIN;
module_param(pps, int, 0444);
MODULE_PARM_DESC(pps, "Pin of the pulse");

static bool pps_active_low;
module_param(pps_active_low, bool, 0444);
MODULE_PARM_DESC(pps_active_low, "The pulse's falling edge is on time");

static bool pps_both_edges = true;
module_param(pps_both_edges, bool, 0444);
MODULE_PARM_DESC(pps_both_edges, "Capture its trailing edge too (default 1)");

static unsigned int pps_guard_us;
module_param(pps_guard_us, uint, 0444);
MODULE_PARM_DESC(pps_guard_us, "Guard time of the pulse (default 0)");

static int pps2 = NO_PIN;
module_param(pps2, int, 0444);
MODULE_PARM_DESC(pps2, "Pin of a second receiver's pulse");

static bool pps2_active_low;
module_param(pps2_active_low, bool, 0444);
MODULE_PARM_DESC(pps2_active_low, "That pulse's falling edge is on time");

static int irig = NO_PIN;
module_param(irig, int, 0444);
MODULE_PARM_DESC(irig, "Pin of the IRIG time code");

static bool irig_active_low;
module_param(irig_active_low, bool, 0444);
MODULE_PARM_DESC(irig_active_low, "The time code is inverted");

static unsigned int irig_guard_us;
module_param(irig_guard_us, uint, 0444);
MODULE_PARM_DESC(irig_guard_us, "Guard time of the time code (default 0)");

static int shots[SHOTCLOCK_SHOT_INPUTS];
static unsigned int shot_count;
module_param_array(shots, int, &shot_count, 0444);
MODULE_PARM_DESC(shots, "Pins of shot0, shot1 and so on, up to 8");

static bool shots_active_low[SHOTCLOCK_SHOT_INPUTS];
static unsigned int active_low_count;
module_param_array(shots_active_low, bool, &active_low_count, 0444);
MODULE_PARM_DESC(shots_active_low,
		 "For each, 1 if the falling edge is the shot");

static unsigned int shots_both_edges[SHOTCLOCK_SHOT_INPUTS];
static unsigned int both_edges_count;
module_param_array(shots_both_edges, uint, &both_edges_count, 0444);
MODULE_PARM_DESC(shots_both_edges, "For each, 1 to capture both edges");

static unsigned int shots_guard_us[SHOTCLOCK_SHOT_INPUTS] = {
	[0 ... SHOTCLOCK_SHOT_INPUTS - 1] = SHOTCLOCK_DEFAULT_GUARD_US
};

static unsigned int guard_count;
module_param_array(shots_guard_us, uint, &guard_count, 0444);
MODULE_PARM_DESC(shots_guard_us, "For each, the guard time (default 1000)");

static int outputs[SHOTCLOCK_OUTPUTS];
static unsigned int output_count;
module_param_array(outputs, int, &output_count, 0444);
MODULE_PARM_DESC(outputs, "Pins of out0, out1 and so on, up to 4");

static bool outputs_active_low[SHOTCLOCK_OUTPUTS];
static unsigned int output_active_low_count;
module_param_array(outputs_active_low, bool, &output_active_low_count, 0444);
MODULE_PARM_DESC(outputs_active_low, "For each, 1 if it rests high");

static struct gpiod_lookup_table *pins;
static struct platform_device *device;

static int add_pin(const char *function, unsigned int index, int pin,
		   bool active_low)
{
	unsigned long flags = active_low ? GPIO_ACTIVE_LOW : GPIO_ACTIVE_HIGH;
	struct gpiod_lookup *entry;

	if (pin == NO_PIN)
		return 0;
	/* To gpiolib, U16_MAX means that the key names a pin and not a chip. */
	if (pin < 0 || pin >= U16_MAX) {
		pr_err("%d is not a pin; gpioinfo lists them\n", pin);
		return -EINVAL;
	}
	for (entry = pins->table; entry->key; entry++) {
		if (entry->chip_hwnum == pin) {
			pr_err("pin %d is given twice; each input and output needs its own\n",
			       pin);
			return -EINVAL;
		}
	}
	*entry = GPIO_LOOKUP_IDX(chip, pin, function, index, flags);
	return 0;
}

static int add_pins(void)
{
	unsigned int i;

	if (max3(active_low_count, both_edges_count, guard_count) >
	    shot_count) {
		pr_err("a shots_ parameter has more values than shots= has pins\n");
		return -EINVAL;
	}
	for (i = 0; i < shot_count; i++)
		if (add_pin("shot", i, shots[i], shots_active_low[i]))
			return -EINVAL;
	if (output_active_low_count > output_count) {
		pr_err("outputs_active_low= has more values than outputs= has pins\n");
		return -EINVAL;
	}
	for (i = 0; i < output_count; i++)
		if (add_pin("output", i, outputs[i], outputs_active_low[i]))
			return -EINVAL;
	if (add_pin("pps", 0, pps, pps_active_low) ||
	    add_pin("pps2", 0, pps2, pps2_active_low) ||
	    add_pin("irig", 0, irig, irig_active_low))
		return -EINVAL;
	return 0;
}

static struct platform_device *add_device(void)
{
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_U32("shotclock,pps-both-edges", pps_both_edges),
		PROPERTY_ENTRY_U32("shotclock,pps-guard-us", pps_guard_us),
		PROPERTY_ENTRY_U32("shotclock,irig-guard-us", irig_guard_us),
		PROPERTY_ENTRY_U32_ARRAY("shotclock,shot-both-edges",
					 shots_both_edges),
		PROPERTY_ENTRY_U32_ARRAY("shotclock,shot-guard-us",
					 shots_guard_us),
		{}
	};
	const struct platform_device_info info = {
		.name = SHOTCLOCK_NAME,
		.id = PLATFORM_DEVID_NONE,
		.properties = properties,
	};

	return platform_device_register_full(&info);
}

int shotclock_params_register(void)
{
	bool any_pin = pps != NO_PIN || pps2 != NO_PIN || irig != NO_PIN ||
		       shot_count;
	int err;

	if (!chip && !any_pin && !output_count)
		return 0;
	if (!chip || !any_pin) {
		pr_err("give chip=LABEL together with pps=, shots= or irig=; gpiodetect lists the labels\n");
		return -EINVAL;
	}

	/* An empty entry ends the table. */
	pins = kzalloc(
		struct_size(pins, table,
			    SHOTCLOCK_ALL_INPUTS + SHOTCLOCK_OUTPUTS + 1),
		GFP_KERNEL);
	if (!pins)
		return -ENOMEM;
	pins->dev_id = SHOTCLOCK_NAME;
	err = add_pins();
	if (err)
		goto free_pins;

	gpiod_add_lookup_table(pins);
	device = add_device();
	err = PTR_ERR_OR_ZERO(device);
	if (err)
		goto remove_pins;
	return 0;

remove_pins:
	gpiod_remove_lookup_table(pins);
free_pins:
	kfree(pins);
	return err;
}

void shotclock_params_unregister(void)
{
	if (!device)
		return;
	platform_device_unregister(device);
	gpiod_remove_lookup_table(pins);
	kfree(pins);
}
