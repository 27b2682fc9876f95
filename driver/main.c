// SPDX-License-Identifier: GPL-2.0
/* Stamps the edges of a pulse per second and of shots on GPIO pins. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/log2.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#include "control.h"
#include "input.h"
#include "instance.h"
#include "irq.h"
#include "output.h"
#include "params.h"
#include "phc.h"
#include "poller.h"
#include "power.h"
#include "pps.h"
#include "ptp.h"
#include "spin.h"
#include "stream.h"

#define MIN_RING 16
#define MAX_RING 4194304

static unsigned int edges = 65536;
module_param(edges, uint, 0444);
MODULE_PARM_DESC(edges, "Edges of each input that can wait (default 65536)");

static unsigned int records = 65536;
module_param(records, uint, 0444);
MODULE_PARM_DESC(records, "Records that /dev/shotevents keeps (default 65536)");

static bool polling = true;
module_param_named(poll, polling, bool, 0444);
MODULE_PARM_DESC(poll, "Poll the pin for the pulse (default 1)");

static bool deep_idle;
module_param(deep_idle, bool, 0444);
MODULE_PARM_DESC(deep_idle, "Let the CPUs use deep idle states (default 0)");

/* The device files have fixed names, so there can be only one device. */
static atomic_t bound;

static void release_names(void *unused)
{
	atomic_set_release(&bound, 0);
}

static int claim_names(struct device *dev)
{
	if (atomic_xchg(&bound, 1)) {
		dev_err(dev,
			"there is a shotclock already; use one device tree node, or chip=, not both\n");
		return -EBUSY;
	}
	return devm_add_action_or_reset(dev, release_names, NULL);
}

/* Each step uses those before it, and unbinding undoes them in reverse. */
static int shotclock_probe(struct platform_device *pdev)
{
	struct shotclock_parts p;
	int err;

	err = claim_names(&pdev->dev);
	if (err)
		return err;

	p.inst = shotclock_instance_create(&pdev->dev);
	if (IS_ERR(p.inst))
		return PTR_ERR(p.inst);

	p.inputs = shotclock_inputs_create(p.inst, roundup_pow_of_two(edges));
	if (IS_ERR(p.inputs))
		return PTR_ERR(p.inputs);

	p.pps = shotclock_pps_create(p.inst, p.inputs);
	if (IS_ERR(p.pps))
		return PTR_ERR(p.pps);

	p.spin = shotclock_spin_create(p.inst);
	if (IS_ERR(p.spin))
		return PTR_ERR(p.spin);

	p.phc = shotclock_phc_create(p.inst);
	if (IS_ERR(p.phc))
		return PTR_ERR(p.phc);

	p.outputs = shotclock_outputs_create(p.inst, p.inputs, p.spin, p.phc);
	if (IS_ERR(p.outputs))
		return PTR_ERR(p.outputs);

	p.ptp = shotclock_ptp_create(p.inst, p.phc, p.inputs, p.outputs);
	if (IS_ERR(p.ptp))
		return PTR_ERR(p.ptp);

	p.irqs = shotclock_irqs_create(p.inst, p.inputs, p.spin, p.pps, p.ptp);
	if (IS_ERR(p.irqs))
		return PTR_ERR(p.irqs);

	p.poller = shotclock_poller_create(p.inst, p.inputs, p.spin, polling);
	if (IS_ERR(p.poller))
		return PTR_ERR(p.poller);

	p.stream = shotclock_stream_create(p.inst, p.inputs,
					   roundup_pow_of_two(records));
	if (IS_ERR(p.stream))
		return PTR_ERR(p.stream);

	err = shotclock_power_add(&p, deep_idle);
	if (err)
		return err;

	return shotclock_control_add(&p);
}

static const struct of_device_id shotclock_of_match[] = {
	{ .compatible = "shotclock,gpio-timer" }, {}
};
MODULE_DEVICE_TABLE(of, shotclock_of_match);

static struct platform_driver shotclock_driver = {
	.probe = shotclock_probe,
	.shutdown = shotclock_shutdown,
	.driver = {
		.name = SHOTCLOCK_NAME,
		.of_match_table = shotclock_of_match,
		.pm = pm_sleep_ptr(&shotclock_pm_ops),
	},
};

static int __init shotclock_init(void)
{
	int err;

	if (min(edges, records) < MIN_RING || max(edges, records) > MAX_RING) {
		pr_err("edges= and records= must be from %d to %d\n", MIN_RING,
		       MAX_RING);
		return -EINVAL;
	}

	err = platform_driver_register(&shotclock_driver);
	if (err)
		return err;
	err = shotclock_params_register();
	if (err)
		platform_driver_unregister(&shotclock_driver);
	return err;
}
module_init(shotclock_init);

static void __exit shotclock_exit(void)
{
	shotclock_params_unregister();
	platform_driver_unregister(&shotclock_driver);
}
module_exit(shotclock_exit);

MODULE_DESCRIPTION(
	"Time stamps for a pulse per second and for shots on GPIO pins");
MODULE_LICENSE("GPL");
