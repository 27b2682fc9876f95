// SPDX-License-Identifier: GPL-2.0
/* The input pins, and the edges that wait: see input.h. */

#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/irq.h>
#include <linux/overflow.h>
#include <linux/property.h>

#include "input.h"
#include "instance.h"

/* As /proc/interrupts and gpioinfo show them. */
static const char *const names[SHOTCLOCK_ALL_INPUTS] = {
	"shotclock-shot0", "shotclock-shot1", "shotclock-shot2",
	"shotclock-shot3", "shotclock-shot4", "shotclock-shot5",
	"shotclock-shot6", "shotclock-shot7", "shotclock-pps",
	"shotclock-irig",  "shotclock-pps2",
};

const char *shotclock_pin_remedy(int err)
{
	switch (err) {
	case -EPROBE_DEFER:
		return "waiting for its GPIO chip; gpiodetect lists the labels";
	case -EBUSY:
		return "its pin is in use; see gpioinfo, and remove any pps-gpio overlay";
	case -EINVAL:
		return "its GPIO chip has no such pin; gpioinfo lists them";
	default:
		return "cannot take its pin";
	}
}

static int take_pin(struct shotclock_instance *inst, struct shotclock_input *in,
		    const char *function, unsigned int index, u32 queue_size)
{
	struct device *dev = inst->dev;
	struct shotclock_edge *edges;
	struct gpio_desc *gpio;
	int err;

	gpio = devm_gpiod_get_index_optional(dev, function, index, GPIOD_IN);
	err = PTR_ERR_OR_ZERO(gpio);
	if (err)
		return dev_err_probe(dev, err, "%s: %s\n", in->name,
				     shotclock_pin_remedy(err));
	if (!gpio)
		return 0;

	err = gpiod_set_consumer_name(gpio, in->name);
	if (err)
		return err;
	in->irq = gpiod_to_irq(gpio);
	if (in->irq < 0)
		return dev_err_probe(
			dev, in->irq,
			"%s: its pin has no interrupt; choose another\n",
			in->name);

	edges = shotclock_instance_alloc(inst, array_size(queue_size,
							  sizeof(*edges)));
	if (!edges)
		return dev_err_probe(dev, -ENOMEM,
				     "%s: no room for %u edges; lower edges=\n",
				     in->name, queue_size);
	shotclock_queue_init(&in->queue, edges, queue_size);
	INIT_KFIFO(in->news);

	in->gpio = gpio;
	in->active_low = gpiod_is_active_low(gpio);
	in->sleeps = gpiod_cansleep(gpio) ||
		     irq_check_status_bit(in->irq, IRQ_NESTED_THREAD);
	if (in->sleeps)
		dev_warn(
			dev,
			"%s is on a slow GPIO expander, so its stamps will be late; use a pin of the processor\n",
			in->name);
	return 0;
}

/* Reads up to @room values. Those that the property lacks stay as they are. */
static int read_list(struct device *dev, const char *name, u32 *values,
		     int room, u32 limit)
{
	int count, i;

	if (!device_property_present(dev, name))
		return 0;

	count = device_property_count_u32(dev, name);
	if (count < 1 || count > room ||
	    device_property_read_u32_array(dev, name, values, count))
		return dev_err_probe(dev, -EINVAL,
				     "%s needs a number, and at most %d\n",
				     name, room);
	for (i = 0; i < count; i++)
		if (values[i] > limit)
			return dev_err_probe(
				dev, -EINVAL,
				"%s: %u is too large; the most is %u\n", name,
				values[i], limit);
	return 0;
}

static int read_settings(struct device *dev, struct shotclock_inputs *inputs)
{
	const u32 max_us = SHOTCLOCK_MAX_GUARD_NS / NSEC_PER_USEC;
	u32 guard_us[SHOTCLOCK_ALL_INPUTS] = {};
	u32 both[SHOTCLOCK_ALL_INPUTS] = {};
	unsigned int i;

	for (i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++)
		guard_us[i] = SHOTCLOCK_DEFAULT_GUARD_US;
	both[SHOTCLOCK_INPUT_PPS] = 1;
	both[SHOTCLOCK_INPUT_IRIG] = 1;

	if (read_list(dev, "shotclock,shot-guard-us", guard_us,
		      SHOTCLOCK_SHOT_INPUTS, max_us) ||
	    read_list(dev, "shotclock,pps-guard-us",
		      &guard_us[SHOTCLOCK_INPUT_PPS], 1, max_us) ||
	    read_list(dev, "shotclock,irig-guard-us",
		      &guard_us[SHOTCLOCK_INPUT_IRIG], 1, max_us) ||
	    read_list(dev, "shotclock,shot-both-edges", both,
		      SHOTCLOCK_SHOT_INPUTS, 1) ||
	    read_list(dev, "shotclock,pps-both-edges",
		      &both[SHOTCLOCK_INPUT_PPS], 1, 1))
		return -EINVAL;
	guard_us[SHOTCLOCK_INPUT_PPS2] = guard_us[SHOTCLOCK_INPUT_PPS];
	both[SHOTCLOCK_INPUT_PPS2] = both[SHOTCLOCK_INPUT_PPS];

	for (i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		inputs->pins[i].info.guard_ns =
			(u64)guard_us[i] * NSEC_PER_USEC;
		inputs->pins[i].both_edges = both[i];
	}
	return 0;
}

static int take_pins(struct shotclock_instance *inst,
		     struct shotclock_inputs *inputs, u32 queue_size)
{
	bool any = false;
	unsigned int i;
	int err;

	if (gpiod_count(inst->dev, "shot") > SHOTCLOCK_SHOT_INPUTS)
		return dev_err_probe(inst->dev, -EINVAL,
				     "shot-gpios has more than %d pins\n",
				     SHOTCLOCK_SHOT_INPUTS);
	err = read_settings(inst->dev, inputs);
	if (err)
		return err;

	for (i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		struct shotclock_input *in = &inputs->pins[i];

		in->inputs = inputs;
		in->lock = inputs->lock;
		in->index = i;
		in->name = names[i];
		if (i == SHOTCLOCK_INPUT_PPS)
			err = take_pin(inst, in, "pps", 0, queue_size);
		else if (i == SHOTCLOCK_INPUT_PPS2)
			err = take_pin(inst, in, "pps2", 0, queue_size);
		else if (i == SHOTCLOCK_INPUT_IRIG)
			err = take_pin(inst, in, "irig", 0, queue_size);
		else
			err = take_pin(inst, in, "shot", i, queue_size);
		if (err)
			return err;
		if (in->gpio)
			any = true;
	}
	if (!any)
		return dev_err_probe(
			inst->dev, -EINVAL,
			"no inputs; give pps-gpios, shot-gpios or irig-gpios\n");
	return 0;
}

struct shotclock_inputs *
shotclock_inputs_create(struct shotclock_instance *inst, u32 queue_size)
{
	struct shotclock_inputs *inputs;
	int err;

	inputs = shotclock_instance_alloc(inst, sizeof(*inputs));
	if (!inputs)
		return ERR_PTR(-ENOMEM);

	inputs->lock = &inst->lock;
	init_waitqueue_head(&inputs->wait);
	err = take_pins(inst, inputs, queue_size);
	return err ? ERR_PTR(err) : inputs;
}

/* The lock keeps interrupts off, which delays stamps: one edge at a time. */
bool shotclock_inputs_peek(struct shotclock_inputs *inputs,
			   struct shotclock_edge *edge)
{
	const struct shotclock_edge *first = NULL, *next;
	unsigned int i;

	raw_spin_lock_irq(inputs->lock);
	for (i = 0; i < inputs->known; i++) {
		next = shotclock_queue_peek(&inputs->pins[i].queue);
		if (next && (!first || next->raw_ns < first->raw_ns))
			first = next;
	}
	if (first)
		*edge = *first;
	raw_spin_unlock_irq(inputs->lock);
	return first;
}

void shotclock_inputs_advance(struct shotclock_inputs *inputs,
			      const struct shotclock_edge *edge)
{
	raw_spin_lock_irq(inputs->lock);
	shotclock_queue_advance(&inputs->pins[edge->input].queue, edge->number);
	raw_spin_unlock_irq(inputs->lock);
}

void shotclock_inputs_rewind(struct shotclock_inputs *inputs)
{
	unsigned int i;

	raw_spin_lock_irq(inputs->lock);
	for (i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
		shotclock_queue_rewind(&inputs->pins[i].queue);
	inputs->known = SHOTCLOCK_INPUTS;
	raw_spin_unlock_irq(inputs->lock);
}

void shotclock_inputs_show_pps2(struct shotclock_inputs *inputs)
{
	raw_spin_lock_irq(inputs->lock);
	WRITE_ONCE(inputs->known, SHOTCLOCK_ALL_INPUTS);
	raw_spin_unlock_irq(inputs->lock);
}

void shotclock_input_release(struct shotclock_input *in, u64 number)
{
	raw_spin_lock_irq(in->lock);
	shotclock_queue_release(&in->queue, number);
	raw_spin_unlock_irq(in->lock);
}

int shotclock_input_publish(struct shotclock_input *in, u64 number)
{
	int err = 0;

	raw_spin_lock_irq(in->lock);
	if (number > in->info.accepted) {
		/* It would make real shots up to it look like repeats. */
		err = -EINVAL;
	} else if (number <= in->info.published) {
		err = -EALREADY;
	} else {
		in->info.published = number;
		shotclock_queue_release(&in->queue, number);
	}
	raw_spin_unlock_irq(in->lock);
	return err;
}

int shotclock_input_set_guard(struct shotclock_input *in, u64 guard_ns)
{
	if (guard_ns > SHOTCLOCK_MAX_GUARD_NS)
		return -EINVAL;

	raw_spin_lock_irq(in->lock);
	in->info.guard_ns = guard_ns;
	raw_spin_unlock_irq(in->lock);
	return 0;
}

void shotclock_input_describe(struct shotclock_input *in,
			      struct shotclock_input_info *info)
{
	if (!in->gpio)
		return;

	raw_spin_lock_irq(in->lock);
	*info = in->info;
	info->waiting = shotclock_queue_length(&in->queue);
	raw_spin_unlock_irq(in->lock);

	info->flags |= SHOTCLOCK_INPUT_PRESENT;
	if (in->active_low)
		info->flags |= SHOTCLOCK_INPUT_ACTIVE_LOW;
	if (in->both_edges)
		info->flags |= SHOTCLOCK_INPUT_BOTH_EDGES;
	if (in->sleeps)
		info->flags |= SHOTCLOCK_INPUT_SLOW;
}
