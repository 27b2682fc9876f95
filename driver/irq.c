// SPDX-License-Identifier: GPL-2.0
/* The inputs' interrupts: see irq.h. */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/kthread.h>
#include <linux/mutex.h>
#include <linux/sched.h>
#include <linux/workqueue.h>
#include <uapi/linux/sched/types.h>

#include "accept.h"
#include "compat.h"
#include "input.h"
#include "instance.h"
#include "irq.h"
#include "pps.h"
#include "ptp.h"
#include "scan.h"
#include "spin.h"

/* An interrupt that waited for another input's is served within this of it. */
#define QUEUED_NS 20000

/* Any interrupts: room for both edges of 10,000 shots a second. */
#define STORM_COST_NS (NSEC_PER_SEC / 30000)
#define STORM_BURST_NS (1000LL * STORM_COST_NS)
/*
 * A slow CPU is swamped below that rate. The handler is a small part of what an
 * interrupt costs, so it may have one part in eight of the time.
 */
#define HANDLER_SHARE 8
#define HANDLER_COST_MAX_NS NSEC_PER_MSEC
/* Interrupts that make no shot: room for both edges of 10 kHz for 3 s. */
#define CHATTER_COST_NS (NSEC_PER_SEC / 5000)
#define CHATTER_BURST_NS (50000LL * CHATTER_COST_NS)
#define MASKED_JIFFIES HZ
/* An edge that was latched while the input was masked comes within this. */
#define SETTLE_US 1000

/* The interrupt of one input. */
struct interrupt {
	struct shotclock_irqs *irqs;
	struct shotclock_input *in;
	struct kthread_work mask;
	struct delayed_work unmask;
	/* Under the shared lock: when each allowance is whole again. */
	s64 storm_ns;
	s64 chatter_ns;
};

struct shotclock_irqs {
	struct device *dev;
	struct shotclock_spin *spin;
	struct shotclock_pps *pps;
	struct shotclock_ptp *ptp;
	struct interrupt interrupts[SHOTCLOCK_ALL_INPUTS];
	struct kthread_worker masker;

	/* Under the shared lock. */
	const struct interrupt *served; /* by the latest interrupt */
	s64 served_ns;
	s64 serving_from_ns; /* the first of those that came in a row */

	struct mutex bound_lock; /* keeps the interrupts while bound is true */
	bool bound;
};

/* A leaky bucket: counts one interrupt, and says whether it is one too many. */
static bool over_rate(s64 *empty_ns, s64 now_ns, s64 cost_ns, s64 burst_ns)
{
	*empty_ns = max(*empty_ns, now_ns) + cost_ns;
	return *empty_ns - now_ns > burst_ns;
}

static bool chatters(struct interrupt *intr, s64 stamp_ns, bool made_shot)
{
	/* Waiting for an expander's bus takes no CPU. */
	s64 spent_ns = intr->in->sleeps ? 0 : ktime_get_raw_ns() - stamp_ns;
	s64 cost_ns = clamp_t(s64, spent_ns * HANDLER_SHARE, STORM_COST_NS,
			      HANDLER_COST_MAX_NS);

	/* Interrupts still come until the mask takes hold. Mask only once. */
	if (intr->in->info.flags & SHOTCLOCK_INPUT_THROTTLED)
		return false;
	if (over_rate(&intr->storm_ns, stamp_ns, cost_ns, STORM_BURST_NS))
		return true;
	return !made_shot && over_rate(&intr->chatter_ns, stamp_ns,
				       CHATTER_COST_NS, CHATTER_BURST_NS);
}

static void stop_listening(struct shotclock_input *in)
{
	in->listening = false;
	/* Nobody can count what follows. One number marks the gap. */
	in->info.accepted++;
	in->info.lost++;
}

static void mask(struct interrupt *intr)
{
	disable_irq_nosync(intr->in->irq);
	/* Freezable, so that it leaves a suspended controller alone. */
	queue_delayed_work(system_freezable_wq, &intr->unmask, MASKED_JIFFIES);
}

static void mask_work(struct kthread_work *work)
{
	mask(container_of(work, struct interrupt, mask));
}

/*
 * A storm may leave no CPU for a task, so mask at once where that is allowed.
 * It is not in a bank's thread on PREEMPT_RT: gpio-omap calls us under a raw
 * lock, and takes a sleeping one to mask.
 */
static void mask_soon(struct interrupt *intr)
{
	if (in_hardirq() || intr->in->sleeps)
		mask(intr);
	else
		kthread_queue_work(&intr->irqs->masker, &intr->mask);
}

/* The most that other inputs' interrupts can have added to a stamp. */
static u32 queued_ns(const struct interrupt *intr, s64 stamp_ns)
{
	struct shotclock_irqs *irqs = intr->irqs;
	const struct shotclock_input *in = intr->in;

	if (irqs->served == intr || stamp_ns - irqs->served_ns > QUEUED_NS)
		irqs->serving_from_ns = stamp_ns;
	irqs->served = intr;
	irqs->served_ns = stamp_ns;
	/* On an expander, the other pulse has waited for our read as well. */
	if (in->sleeps && shotclock_is_pulse(in) &&
	    in->inputs->pins[SHOTCLOCK_INPUT_PPS2].gpio)
		irqs->served_ns = ktime_get_raw_ns();
	return clamp_t(s64, stamp_ns - irqs->serving_from_ns, 0, U32_MAX);
}

static void handle_interrupt(struct interrupt *intr,
			     struct shotclock_edge *edge, bool level)
{
	struct shotclock_spin *spin = intr->irqs->spin;
	struct shotclock_input *in = intr->in;
	bool made_shot, throttle;
	unsigned long flags;
	u64 before;

	raw_spin_lock_irqsave(in->lock, flags);
	edge->spread_ns = shotclock_spin_delay_ns(
		spin, edge->raw_ns, shotclock_scan_since(in, spin));
	edge->spread_ns = max(edge->spread_ns, queued_ns(intr, edge->raw_ns));
	if (edge->spread_ns)
		edge->flags = SHOTCLOCK_EDGE_DELAYED;
	/* Whatever a spin last read at the pin is stale now. */
	in->low_ns = 0;

	before = in->info.accepted;
	if (in->listening) {
		/* Some controllers serve a whole bank of pins from a thread. */
		if (!in_hardirq())
			in->info.flags |= SHOTCLOCK_INPUT_SLOW;
		shotclock_accept_interrupt(in, edge, level);
	}
	in->asserted = level;

	/* Even before we listen: a storm could keep that from ever starting. */
	made_shot = shotclock_is_shot(in) && in->info.accepted != before;
	throttle = chatters(intr, edge->raw_ns, made_shot);
	if (throttle) {
		stop_listening(in);
		in->info.flags |= SHOTCLOCK_INPUT_THROTTLED;
		in->info.throttled++;
	}
	raw_spin_unlock_irqrestore(in->lock, flags);

	if (throttle)
		mask_soon(intr);
}

static irqreturn_t hard_handler(int irq, void *data)
{
	struct interrupt *intr = data;
	struct shotclock_edge edge = {};
	struct shotclock_input *in;

	shotclock_snapshot(&edge.raw_ns, &edge.real_ns);
	in = intr->in;
	handle_interrupt(intr, &edge,
			 in->both_edges && gpiod_get_value(in->gpio) > 0);
	return kfifo_is_empty(&in->news) ? IRQ_HANDLED : IRQ_WAKE_THREAD;
}

static irqreturn_t announce(int irq, void *data)
{
	struct interrupt *intr = data;
	struct shotclock_input *in = intr->in;
	struct shotclock_edge edge;

	while (kfifo_get(&in->news, &edge)) {
		if (in->index == SHOTCLOCK_INPUT_PPS)
			shotclock_pps_announce(intr->irqs->pps, &edge);
		if (in->index != SHOTCLOCK_INPUT_PPS2)
			shotclock_ptp_announce(intr->irqs->ptp, &edge);
	}
	wake_up_interruptible(&in->inputs->wait);
	return IRQ_HANDLED;
}

/* An expander runs no hard handler. */
static irqreturn_t sleeping_handler(int irq, void *data)
{
	struct interrupt *intr = data;
	struct shotclock_edge edge = {};
	struct shotclock_input *in;

	shotclock_snapshot(&edge.raw_ns, &edge.real_ns);
	in = intr->in;
	handle_interrupt(intr, &edge,
			 in->both_edges &&
				 gpiod_get_value_cansleep(in->gpio) > 0);
	return announce(irq, data);
}

s64 shotclock_irqs_horizon(struct shotclock_irqs *irqs)
{
	s64 now_ns = ktime_get_raw_ns();
	unsigned int i;

	if (num_online_cpus() == 1)
		return now_ns;

	mutex_lock(&irqs->bound_lock);
	for (i = 0; i < SHOTCLOCK_ALL_INPUTS && irqs->bound; i++) {
		const struct shotclock_input *in = irqs->interrupts[i].in;

		if (in->gpio && !in->sleeps)
			synchronize_hardirq(in->irq);
	}
	mutex_unlock(&irqs->bound_lock);
	shotclock_spin_wait(irqs->spin);
	return now_ns;
}

/*
 * An interrupt that was latched earlier is delivered on unmasking, and would
 * make an edge with a wrong time. Let it pass first.
 */
static void start_listening(struct shotclock_input *in)
{
	bool level = gpiod_get_value_cansleep(in->gpio) > 0;

	raw_spin_lock_irq(in->lock);
	in->asserted = level;
	raw_spin_unlock_irq(in->lock);

	usleep_range(SETTLE_US, 2 * SETTLE_US);

	raw_spin_lock_irq(in->lock);
	in->listening = !(in->info.flags & SHOTCLOCK_INPUT_THROTTLED);
	raw_spin_unlock_irq(in->lock);
}

static void unmask(struct work_struct *work)
{
	struct interrupt *intr =
		container_of(work, struct interrupt, unmask.work);
	struct shotclock_input *in = intr->in;
	u64 times;

	raw_spin_lock_irq(in->lock);
	in->info.flags &= ~SHOTCLOCK_INPUT_THROTTLED;
	times = in->info.throttled;
	raw_spin_unlock_irq(in->lock);

	/* It may go on for weeks, so say it ever more rarely. */
	if (hweight64(times) == 1)
		dev_warn(
			intr->irqs->dev,
			"%s chatters and was masked for a second (%llu so far); check its cable and termination\n",
			in->name, times);
	enable_irq(in->irq);
	start_listening(in);
}

void shotclock_irqs_suspend(struct shotclock_irqs *irqs)
{
	unsigned int i;

	for (i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		struct shotclock_input *in = irqs->interrupts[i].in;

		raw_spin_lock_irq(in->lock);
		if (in->listening)
			stop_listening(in);
		raw_spin_unlock_irq(in->lock);
	}
}

void shotclock_irqs_resume(struct shotclock_irqs *irqs)
{
	unsigned int i;

	for (i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
		if (irqs->interrupts[i].in->gpio)
			start_listening(irqs->interrupts[i].in);
}

static int request_edges(struct interrupt *intr)
{
	struct shotclock_input *in = intr->in;
	unsigned long flags = IRQF_TRIGGER_RISING | IRQF_TRIGGER_FALLING;

	if (!in->both_edges)
		flags = in->active_low ? IRQF_TRIGGER_FALLING :
					 IRQF_TRIGGER_RISING;
	if (in->sleeps)
		return request_threaded_irq(in->irq, NULL, sleeping_handler,
					    flags | IRQF_ONESHOT, in->name,
					    intr);
	return request_threaded_irq(in->irq, hard_handler, announce,
				    flags | IRQF_NO_THREAD, in->name, intr);
}

static void free_edges(void *data)
{
	struct interrupt *intr = data;
	struct shotclock_input *in = intr->in;

	/* Each of these starts the next, and the last enables the interrupt. */
	disable_irq(in->irq);
	kthread_cancel_work_sync(&intr->mask);
	cancel_delayed_work_sync(&intr->unmask);
	free_irq(in->irq, intr);
}

static void allow_lazy_masking(void *data)
{
	struct shotclock_input *in = data;

	irq_clear_status_flags(in->irq, IRQ_DISABLE_UNLAZY);
}

static int add_interrupt(struct interrupt *intr)
{
	struct shotclock_input *in = intr->in;
	struct device *dev = intr->irqs->dev;
	int err;

	in->dev_id = intr;
	kthread_init_work(&intr->mask, mask_work);
	INIT_DELAYED_WORK(&intr->unmask, unmask);

	/* Left to itself, handle_simple_irq() never masks a disabled pin. */
	irq_set_status_flags(in->irq, IRQ_DISABLE_UNLAZY);
	err = devm_add_action_or_reset(dev, allow_lazy_masking, in);
	if (err)
		return err;

	err = request_edges(intr);
	if (err && err != -ENOMEM && in->both_edges && shotclock_is_pulse(in)) {
		dev_info(dev, "%s: cannot have both edges, so trying one\n",
			 in->name);
		in->both_edges = false;
		err = request_edges(intr);
	}
	if (err)
		return dev_err_probe(
			dev, err,
			"%s: cannot have an interrupt on %s; try another pin\n",
			in->name, in->both_edges ? "both edges" : "its edge");
	return devm_add_action_or_reset(dev, free_edges, intr);
}

static void stop_masker(void *thread)
{
	kthread_stop(thread);
}

/* In a storm a bank's thread never sleeps, so this one has to outrank it. */
static int start_masker(struct shotclock_irqs *irqs)
{
	static const struct sched_attr above_irq_threads = {
		.sched_policy = SCHED_FIFO,
		.sched_priority = MAX_RT_PRIO / 2 + 1,
	};
	struct task_struct *thread;

	kthread_init_worker(&irqs->masker);
	thread =
		kthread_run(kthread_worker_fn, &irqs->masker, "shotclock-mask");
	if (IS_ERR(thread))
		return PTR_ERR(thread);
	if (sched_setattr_nocheck(thread, &above_irq_threads))
		dev_warn(irqs->dev,
			 "no real-time priority for masking a storm\n");
	return devm_add_action_or_reset(irqs->dev, stop_masker, thread);
}

/* Runs before any interrupt is freed, since it is added after them all. */
static void mark_unbound(void *data)
{
	struct shotclock_irqs *irqs = data;

	mutex_lock(&irqs->bound_lock);
	irqs->bound = false;
	mutex_unlock(&irqs->bound_lock);
}

struct shotclock_irqs *shotclock_irqs_create(struct shotclock_instance *inst,
					     struct shotclock_inputs *inputs,
					     struct shotclock_spin *spin,
					     struct shotclock_pps *pps,
					     struct shotclock_ptp *ptp)
{
	struct shotclock_irqs *irqs;
	unsigned int i;
	int err;

	irqs = shotclock_instance_alloc(inst, sizeof(*irqs));
	if (!irqs)
		return ERR_PTR(-ENOMEM);

	irqs->dev = inst->dev;
	irqs->spin = spin;
	irqs->pps = pps;
	irqs->ptp = ptp;
	mutex_init(&irqs->bound_lock);
	err = start_masker(irqs);
	if (err)
		return ERR_PTR(err);

	for (i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		struct interrupt *intr = &irqs->interrupts[i];

		intr->irqs = irqs;
		intr->in = &inputs->pins[i];
		if (!intr->in->gpio)
			continue;
		err = add_interrupt(intr);
		if (err)
			return ERR_PTR(err);
		start_listening(intr->in);
	}

	irqs->bound = true;
	err = devm_add_action_or_reset(inst->dev, mark_unbound, irqs);
	return err ? ERR_PTR(err) : irqs;
}
