// SPDX-License-Identifier: GPL-2.0
/* /dev/shotclock: see control.h. */

#include <linux/fs.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/nospec.h>
#include <linux/poll.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "chardev.h"
#include "control.h"
#include "input.h"
#include "instance.h"
#include "irq.h"
#include "output.h"
#include "phc.h"
#include "plan.h"
#include "poller.h"
#include "pps.h"
#include "ptp.h"
#include "spin.h"
#include "stream.h"

struct control {
	struct shotclock_chardev chardev;
	struct shotclock_parts parts;
	struct mutex read_lock; /* one read() at a time */
	atomic_t taken; /* a file is open for writing */
};

static struct control *from_file(struct file *file)
{
	return container_of(file->private_data, struct control, chardev.misc);
}

static bool is_gone(const struct control *control)
{
	return shotclock_chardev_is_gone(&control->chardev);
}

static bool is_daemon(struct file *file)
{
	return file->f_mode & FMODE_WRITE;
}

/* The misc core keeps the device registered while this runs. */
static int control_open(struct inode *inode, struct file *file)
{
	struct control *control = from_file(file);

	if (is_daemon(file)) {
		if (atomic_xchg(&control->taken, 1))
			return -EBUSY;
		shotclock_inputs_rewind(control->parts.inputs);
	}
	shotclock_instance_get(control->parts.inst);
	return stream_open(inode, file);
}

static int control_release(struct inode *inode, struct file *file)
{
	struct control *control = from_file(file);

	if (is_daemon(file)) {
		shotclock_outputs_let_go(control->parts.outputs);
		shotclock_phc_let_go(control->parts.phc);
		atomic_set_release(&control->taken, 0);
	}
	shotclock_instance_put(control->parts.inst);
	return 0;
}

static bool has_edges(struct control *control)
{
	struct shotclock_edge edge;

	return shotclock_inputs_peek(control->parts.inputs, &edge);
}

static ssize_t copy_edges(const struct shotclock_parts *parts, char __user *to,
			  size_t size)
{
	s64 horizon_ns = shotclock_irqs_horizon(parts->irqs);
	struct shotclock_edge edge;
	size_t done = 0;

	while (size - done >= sizeof(edge) &&
	       shotclock_inputs_peek(parts->inputs, &edge) &&
	       edge.raw_ns <= horizon_ns) {
		if (copy_to_user(to + done, &edge, sizeof(edge)))
			return done ?: -EFAULT;
		shotclock_inputs_advance(parts->inputs, &edge);
		done += sizeof(edge);
		cond_resched();
	}
	return done;
}

static ssize_t control_read(struct file *file, char __user *to, size_t size,
			    loff_t *offset)
{
	struct control *control = from_file(file);

	if (!is_daemon(file))
		return -EPERM;
	if (size < sizeof(struct shotclock_edge))
		return -EINVAL;

	for (;;) {
		bool gone = is_gone(control);
		ssize_t done;

		if (mutex_lock_interruptible(&control->read_lock))
			return -ERESTARTSYS;
		done = copy_edges(&control->parts, to, size);
		mutex_unlock(&control->read_lock);

		if (done)
			return done;
		if (gone)
			return -ENODEV;
		if (file->f_flags & O_NONBLOCK)
			return -EAGAIN;
		if (wait_event_interruptible(control->parts.inputs->wait,
					     has_edges(control) ||
						     is_gone(control)))
			return -ERESTARTSYS;
	}
}

static ssize_t control_write(struct file *file, const char __user *from,
			     size_t size, loff_t *offset)
{
	struct control *control = from_file(file);
	struct shotclock_record record;
	size_t done;
	int err = 0;

	if (is_gone(control))
		return -ENODEV;
	if (size % sizeof(record))
		return -EINVAL;

	for (done = 0; done < size; done += sizeof(record)) {
		if (copy_from_user(&record, from + done, sizeof(record)))
			err = -EFAULT;
		else
			err = shotclock_stream_publish(control->parts.stream,
						       &record);
		if (err)
			break;
		cond_resched();
	}
	if (!done)
		return err;
	shotclock_stream_wake(control->parts.stream);
	return done;
}

static __poll_t control_poll(struct file *file, poll_table *table)
{
	struct control *control = from_file(file);
	__poll_t events = 0;

	poll_wait(file, &control->parts.inputs->wait, table);
	if (is_gone(control))
		events |= EPOLLHUP | EPOLLERR;
	else if (is_daemon(file))
		events |= EPOLLOUT | EPOLLWRNORM;
	if (is_daemon(file) && has_edges(control))
		events |= EPOLLIN | EPOLLRDNORM;
	return events;
}

static int get_info(const struct shotclock_parts *parts, void __user *to)
{
	struct shotclock_info *info = kzalloc(sizeof(*info), GFP_KERNEL);
	struct shotclock_pulse_info pulse;
	unsigned int i;
	int err;

	if (!info)
		return -ENOMEM;

	info->abi = SHOTCLOCK_ABI_VERSION;
	info->pps_index = shotclock_pps_index(parts->pps);
	info->ptp_index = shotclock_ptp_index(parts->ptp);
	info->instance = parts->inst->id;

	raw_spin_lock_irq(&parts->inst->lock);
	shotclock_poller_describe(parts->poller, SHOTCLOCK_INPUT_PPS, &pulse);
	info->spin_ns = shotclock_spin_total_ns(parts->spin);
	raw_spin_unlock_irq(&parts->inst->lock);
	info->polled = pulse.polled;
	info->poll_missed = pulse.poll_missed;
	info->poll_window_ns = pulse.poll_window_ns;

	for (i = 0; i < SHOTCLOCK_INPUTS; i++)
		shotclock_input_describe(&parts->inputs->pins[i],
					 &info->inputs[i]);

	err = copy_to_user(to, info, sizeof(*info)) ? -EFAULT : 0;
	kfree(info);
	return err;
}

static int get_pps2(const struct shotclock_parts *parts, void __user *to)
{
	struct shotclock_pulse_info info = {};

	raw_spin_lock_irq(&parts->inst->lock);
	shotclock_poller_describe(parts->poller, SHOTCLOCK_INPUT_PPS2, &info);
	raw_spin_unlock_irq(&parts->inst->lock);
	shotclock_input_describe(&parts->inputs->pins[SHOTCLOCK_INPUT_PPS2],
				 &info.input);
	return copy_to_user(to, &info, sizeof(info)) ? -EFAULT : 0;
}

static int read_pps2(struct shotclock_inputs *inputs)
{
	if (!inputs->pins[SHOTCLOCK_INPUT_PPS2].gpio)
		return -ENXIO;
	shotclock_inputs_show_pps2(inputs);
	wake_up_interruptible(&inputs->wait);
	return 0;
}

static int get_clock(struct shotclock_phc *phc, void __user *to)
{
	struct shotclock_clock clock = {};

	shotclock_phc_read(phc, &clock);
	return copy_to_user(to, &clock, sizeof(clock)) ? -EFAULT : 0;
}

static int steer_clock(struct shotclock_phc *phc, const void __user *from)
{
	struct shotclock_clock clock;

	if (copy_from_user(&clock, from, sizeof(clock)))
		return -EFAULT;
	return shotclock_phc_steer(phc, &clock);
}

static int change_input(struct shotclock_inputs *inputs, unsigned int command,
			const void __user *from)
{
	unsigned int known = READ_ONCE(inputs->known);
	struct shotclock_input_value request;
	struct shotclock_input *in;

	if (copy_from_user(&request, from, sizeof(request)))
		return -EFAULT;
	if (request.input >= known || request.pad)
		return -EINVAL;
	in = &inputs->pins[array_index_nospec(request.input, known)];
	if (!in->gpio)
		return -ENXIO;

	if (command == SHOTCLOCK_RELEASE) {
		shotclock_input_release(in, request.value);
		return 0;
	}
	return shotclock_input_set_guard(in, request.value);
}

static int get_output(struct shotclock_outputs *outputs, void __user *user)
{
	struct shotclock_output_info info;
	int err;

	if (copy_from_user(&info, user, sizeof(info)))
		return -EFAULT;
	err = shotclock_output_describe(outputs, &info);
	if (err)
		return err;
	return copy_to_user(user, &info, sizeof(info)) ? -EFAULT : 0;
}

static int set_output(struct shotclock_outputs *outputs,
		      const void __user *from)
{
	struct shotclock_order order = { .owner = SHOTCLOCK_OWNER_DAEMON };
	struct shotclock_plan plan;

	if (copy_from_user(&plan, from, sizeof(plan)))
		return -EFAULT;
	if (plan.lease_ns > SHOTCLOCK_MAX_LEASE_NS)
		return -EINVAL;
	order.bursts = shotclock_bursts_copy(&plan);
	if (IS_ERR(order.bursts))
		return PTR_ERR(order.bursts);

	order.count = plan.count;
	order.steps = plan.steps;
	order.lease_ns = plan.lease_ns;
	order.stop = !plan.lease_ns;
	return shotclock_output_order(outputs, plan.output, &order);
}

static long control_ioctl(struct file *file, unsigned int command,
			  unsigned long argument)
{
	void __user *user = (void __user *)argument;
	struct control *control = from_file(file);
	const struct shotclock_parts *parts = &control->parts;

	if (is_gone(control))
		return -ENODEV;

	switch (command) {
	case SHOTCLOCK_GET_INFO:
		return get_info(parts, user);
	case SHOTCLOCK_GET_PPS2:
		return get_pps2(parts, user);
	case SHOTCLOCK_READ_PPS2:
		return is_daemon(file) ? read_pps2(parts->inputs) : -EPERM;
	case SHOTCLOCK_GET_CLOCK:
		return get_clock(parts->phc, user);
	case SHOTCLOCK_STEER_CLOCK:
		return is_daemon(file) ? steer_clock(parts->phc, user) : -EPERM;
	case SHOTCLOCK_GET_OUTPUT:
		return get_output(parts->outputs, user);
	case SHOTCLOCK_SET_OUTPUT:
		return is_daemon(file) ? set_output(parts->outputs, user) :
					 -EPERM;
	case SHOTCLOCK_RELEASE:
	case SHOTCLOCK_SET_GUARD:
		return is_daemon(file) ?
			       change_input(parts->inputs, command, user) :
			       -EPERM;
	default:
		return -ENOTTY;
	}
}

static const struct file_operations control_fops = {
	.owner = THIS_MODULE,
	.open = control_open,
	.release = control_release,
	.read = control_read,
	.write = control_write,
	.poll = control_poll,
	.unlocked_ioctl = control_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

int shotclock_control_add(const struct shotclock_parts *parts)
{
	struct control *control;

	control = shotclock_instance_alloc(parts->inst, sizeof(*control));
	if (!control)
		return -ENOMEM;

	control->parts = *parts;
	mutex_init(&control->read_lock);

	control->chardev.misc.name = SHOTCLOCK_NAME;
	control->chardev.misc.mode = 0600;
	control->chardev.misc.fops = &control_fops;
	control->chardev.wait = &parts->inputs->wait;
	return shotclock_chardev_add(&control->chardev, parts->inst->dev);
}
