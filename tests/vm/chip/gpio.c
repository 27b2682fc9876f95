// SPDX-License-Identifier: GPL-2.0
/* The chip as the kernel sees it: pins, and their interrupts. */
#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/irq.h>
#include <linux/kthread.h>
#include <linux/module.h>

#include "chip.h"

/* Half of a register's transfer over I2C at 400 kHz. */
#define HALF_TRANSFER_US 50
#define SLEEPING_READ_NS 15000
#define STORM_PERIOD_NS 2000
/* Too near to set a timer for. */
#define IMMINENT_NS 1500

static char *label = "rig";
module_param(label, charp, 0444);
MODULE_PARM_DESC(label, "the name that the chip goes by");

/*
 * struct controller - the habits of a GPIO controller and its driver
 * @name: for the parameter
 * @latches: keeps an edge while masked, and can raise an interrupt again
 * @simple: uses handle_simple_irq(), which never masks by itself
 * @threaded: on PREEMPT_RT its bank has a thread, and its bus lock sleeps
 * @sleeps: its pins can be read only by a task
 * @nests: is on I2C, and runs the handlers in its own thread
 */
static const struct controller {
	const char *name;
	bool latches, simple, threaded, sleeps, nests;
} controllers[] = {
	{ "latching", .latches = true },
	{ "bcm2835" },
	{ "omap", .simple = true, .threaded = IS_ENABLED(CONFIG_PREEMPT_RT) },
	{ "sleeping", .simple = true, .sleeps = true },
}, *habits;

static const struct controller i2c_expander = {
	.latches = true,
	.simple = true,
	.sleeps = true,
	.nests = true,
};

static bool expander;
module_param(expander, bool, 0444);
MODULE_PARM_DESC(expander, "sleep and nest interrupts, as an I2C expander");

static char *controller = "latching";
module_param(controller, charp, 0444);
MODULE_PARM_DESC(controller, "latching, bcm2835, omap or sleeping");

static unsigned int raised;
module_param(raised, uint, 0444);
MODULE_PARM_DESC(raised, "counts the interrupts that the CPU has taken");

static struct gpio_chip chip;
static bool stopping;
static DECLARE_BITMAP(bank_status, RIG_PINS);
/* Under rig_lock: the pins that may raise the bank's interrupt. */
static unsigned long bank_enabled;

static void wait_for_bus(void)
{
	usleep_range(HALF_TRANSFER_US, HALF_TRANSFER_US + 10);
}

static void serve_bank(struct kthread_work *work)
{
	int i;

	if (habits->nests) {
		wait_for_bus();
		wait_for_bus();
	}
	for (i = 0; i < RIG_PINS; i++) {
		if (!test_and_clear_bit(i, bank_status))
			continue;
		if (habits->nests)
			handle_nested_irq(irq_find_mapping(chip.irq.domain, i));
		else
			generic_handle_domain_irq_safe(chip.irq.domain, i);
	}
}

static DEFINE_KTHREAD_WORK(bank_work, serve_bank);
static struct kthread_worker bank_worker;

/* Edges that raise no interrupt need no timer, except to plan the next ones. */
static s64 next_wake_raw_ns(const struct pin *pin)
{
	unsigned int i = 0;

	while (i + 1 < pin->planned &&
	       (pin->masked || !pin_triggers(pin, pin->ahead[i].edge.level)))
		i++;
	return pin->ahead[i].raw_ns;
}

void pin_rearm(struct pin *pin)
{
	pin_plan(pin);
	if (stopping)
		return;
	if (pin->latched && !pin->masked)
		board_timer_start(&pin->timer, ktime_get_raw_ns());
	else if (pin->planned)
		board_timer_start(&pin->timer, next_wake_raw_ns(pin));
}

static bool is_pending_at(const struct pin *pin, s64 raw_ns)
{
	const struct planned_edge *next = pin->ahead;

	for (; next < pin->ahead + pin->planned && next->raw_ns <= raw_ns;
	     next++)
		if (next->raw_ns > pin->cleared_raw_ns &&
		    pin_triggers(pin, next->edge.level))
			return true;
	return pin->latched;
}

/*
 * The pins that the bank's handler will find pending at that time, and clear.
 * It is worked out beforehand, so that it adds nothing to the latency.
 */
static unsigned long take_status(struct pin *cause, s64 at_raw_ns)
{
	unsigned long status = BIT(cause->number), others = 0, left;

	if (bank_enabled & status)
		others = bank_enabled & ~status;
	for (; others; others &= others - 1)
		if (is_pending_at(&rig_pins[__ffs(others)], at_raw_ns))
			status |= BIT(__ffs(others));
	for (left = status; left; left &= left - 1) {
		rig_pins[__ffs(left)].latched = false;
		rig_pins[__ffs(left)].cleared_raw_ns = at_raw_ns;
	}
	return status;
}

/* As on a board, one handler serves them in turn, from the lowest. */
static void interrupt(struct pin *pin, unsigned long status, s64 at_raw_ns)
{
	board_spin_until(at_raw_ns);
	if (card_stamps(pin))
		return;
	raised++;
	if (habits->nests || habits->threaded) {
		for (; status; status &= status - 1)
			set_bit(__ffs(status), bank_status);
		kthread_queue_work(&bank_worker, &bank_work);
	} else {
		for (; status; status &= status - 1)
			generic_handle_domain_irq(chip.irq.domain,
						  __ffs(status));
	}
}

/* Linux holds back a timer that never catches up, but nothing holds a pin. */
static bool is_storm(const struct pin *pin)
{
	return pin->train.period_ns && pin->train.period_ns <= STORM_PERIOD_NS;
}

static enum hrtimer_restart pin_wakes(struct hrtimer *timer)
{
	struct pin *pin = container_of(timer, struct pin, timer);
	s64 now_ns = ktime_get_raw_ns(), at_ns;
	unsigned long status;

	raw_spin_lock(&rig_lock);
	if (pin->planned && next_wake_raw_ns(pin) - now_ns < IMMINENT_NS) {
		board_spin_until(next_wake_raw_ns(pin));
		now_ns = ktime_get_raw_ns();
	}
	pin_advance(pin, now_ns);
	while (pin->latched && !pin->masked) {
		at_ns = board_interrupt_at(
			pin->cause.raw_ns, now_ns,
			board_random(STREAM_LATENCY, pin->number,
				     pin->cause.edge.true_ns));
		at_ns += board_link_wake_ns(now_ns);
		status = take_status(pin, at_ns);
		raw_spin_unlock(&rig_lock);
		interrupt(pin, status, at_ns);
		raw_spin_lock(&rig_lock);
		if (is_storm(pin))
			board_spin_until(at_ns + pin->train.period_ns);
		now_ns = ktime_get_raw_ns();
		pin_advance(pin, now_ns);
		if (!is_storm(pin))
			break;
	}
	pin_rearm(pin);
	raw_spin_unlock(&rig_lock);
	return HRTIMER_NORESTART;
}

/* Brings the pin up to now, and holds it there. */
static struct pin *pin_lock(unsigned int number, unsigned long *flags)
	__acquires(&rig_lock)
{
	raw_spin_lock_irqsave(&rig_lock, *flags);
	pin_advance(&rig_pins[number], ktime_get_raw_ns());
	return &rig_pins[number];
}

static void pin_unlock(struct pin *pin, unsigned long flags)
	__releases(&rig_lock)
{
	pin_rearm(pin);
	raw_spin_unlock_irqrestore(&rig_lock, flags);
}

static void set_masked(struct irq_data *data, bool masked)
{
	unsigned long flags;
	struct pin *pin = pin_lock(irqd_to_hwirq(data), &flags);

	if (pin->masked && !habits->latches)
		pin->latched = false;
	pin->masked = masked;
	__assign_bit(pin->number, &bank_enabled, !masked);
	pin_unlock(pin, flags);
}

static void rig_irq_mask(struct irq_data *data)
{
	set_masked(data, true);
	gpiochip_disable_irq(&chip, irqd_to_hwirq(data));
}

static void rig_irq_unmask(struct irq_data *data)
{
	gpiochip_enable_irq(&chip, irqd_to_hwirq(data));
	set_masked(data, false);
}

/* The latch was cleared as the interrupt was raised. */
static void rig_irq_ack(struct irq_data *data)
{
}

static int rig_irq_set_type(struct irq_data *data, unsigned int type)
{
	unsigned long flags;
	struct pin *pin;

	if (type & ~IRQ_TYPE_EDGE_BOTH)
		return -EINVAL;
	pin = pin_lock(irqd_to_hwirq(data), &flags);
	pin->trigger = type;
	pin->latched = false;
	pin_unlock(pin, flags);
	return 0;
}

static int rig_irq_retrigger(struct irq_data *data)
{
	unsigned long flags;
	struct pin *pin;

	/* The kernel then resends it in software. */
	if (!habits->latches)
		return 0;
	pin = pin_lock(irqd_to_hwirq(data), &flags);
	pin->latched = true;
	pin_unlock(pin, flags);
	return 1;
}

/* gpio-omap calls pm_runtime_get_sync() here. */
static void rig_irq_bus_lock(struct irq_data *data)
{
	WARN_ONCE(habits->threaded && !preemptible(),
		  "rig: a sleeping lock is taken in atomic context\n");
}

static const struct irq_chip rig_irq_chip = {
	.name = "rig",
	.irq_ack = rig_irq_ack,
	.irq_mask = rig_irq_mask,
	.irq_unmask = rig_irq_unmask,
	.irq_set_type = rig_irq_set_type,
	.irq_retrigger = rig_irq_retrigger,
	.irq_bus_lock = rig_irq_bus_lock,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static int rig_get(struct gpio_chip *gc, unsigned int number)
{
	s64 start_ns = link_awake_at(ktime_get_raw_ns());
	unsigned long flags;
	bool level;

	raw_spin_lock_irqsave(&rig_lock, flags);
	level = pin_level_at(&rig_pins[number], start_ns + board_level_ns);
	raw_spin_unlock_irqrestore(&rig_lock, flags);
	board_spin_until(start_ns + board_read_ns);
	return level;
}

static int sleeping_get(struct gpio_chip *gc, unsigned int number)
{
	WARN_ON_ONCE(irqs_disabled());
	board_spin_until(ktime_get_raw_ns() + SLEEPING_READ_NS);
	return rig_get(gc, number);
}

static int expander_get(struct gpio_chip *gc, unsigned int number)
{
	int level;

	wait_for_bus();
	level = rig_get(gc, number);
	wait_for_bus();
	return level;
}

/* A write is posted: the CPU does not wait for it. */
static void rig_set(struct gpio_chip *gc, unsigned int number, int level)
{
	unsigned long flags;
	s64 now_ns;

	if (habits->nests)
		wait_for_bus();
	now_ns = link_awake_at(ktime_get_raw_ns());
	raw_spin_lock_irqsave(&rig_lock, flags);
	pin_drive(&rig_pins[number], level, now_ns);
	raw_spin_unlock_irqrestore(&rig_lock, flags);
}

#ifdef HAVE_INT_SET
static int rig_set_pin(struct gpio_chip *gc, unsigned int number, int level)
{
	rig_set(gc, number, level);
	return 0;
}
#else
#define rig_set_pin rig_set
#endif

static int rig_get_direction(struct gpio_chip *gc, unsigned int number)
{
	return rig_pins[number].output ? GPIO_LINE_DIRECTION_OUT :
					 GPIO_LINE_DIRECTION_IN;
}

static int rig_direction_input(struct gpio_chip *gc, unsigned int number)
{
	rig_pins[number].output = false;
	return 0;
}

static int rig_direction_output(struct gpio_chip *gc, unsigned int number,
				int level)
{
	rig_pins[number].output = true;
	rig_set(gc, number, level);
	return 0;
}

static void stop_pins(void *unused)
{
	int i;

	raw_spin_lock_irq(&rig_lock);
	stopping = true;
	raw_spin_unlock_irq(&rig_lock);
	for (i = 0; i < RIG_PINS; i++)
		hrtimer_cancel(&rig_pins[i].timer);
	kthread_cancel_work_sync(&bank_work);
}

static void stop_thread(void *thread)
{
	kthread_stop(thread);
}

/* It has the priority of an interrupt's thread. */
static int start_bank_thread(struct device *dev)
{
	struct task_struct *thread;

	if (!habits->nests && !habits->threaded)
		return 0;
	kthread_init_worker(&bank_worker);
	thread = kthread_run(kthread_worker_fn, &bank_worker, "rig-bank");
	if (IS_ERR(thread))
		return PTR_ERR(thread);
	sched_set_fifo(thread);
	return devm_add_action_or_reset(dev, stop_thread, thread);
}

void gpio_shutdown(void)
{
	int i;

	for (i = 0; i < RIG_PINS; i++)
		if (rig_pins[i].output)
			pr_info("rig: pin %d is left at %d\n", i,
				rig_pins[i].level);
}

int gpio_init(struct device *dev)
{
	int i;

	for (i = 0; i < ARRAY_SIZE(controllers); i++)
		if (!strcmp(controller, controllers[i].name))
			habits = &controllers[i];
	if (expander)
		habits = &i2c_expander;
	if (!habits)
		return dev_err_probe(dev, -EINVAL, "no controller %s\n",
				     controller);

	for (i = 0; i < RIG_PINS; i++)
		board_timer_init(&rig_pins[i].timer, pin_wakes);

	chip.label = label;
	chip.parent = dev;
	chip.owner = THIS_MODULE;
	chip.base = -1;
	chip.ngpio = RIG_PINS;
	chip.can_sleep = habits->sleeps;
	chip.get = habits->sleeps ? sleeping_get : rig_get;
	if (habits->nests)
		chip.get = expander_get;
	chip.set = rig_set_pin;
	chip.get_direction = rig_get_direction;
	chip.direction_input = rig_direction_input;
	chip.direction_output = rig_direction_output;
	gpio_irq_chip_set_chip(&chip.irq, &rig_irq_chip);
	chip.irq.handler = habits->simple ? handle_simple_irq : handle_edge_irq;
	chip.irq.threaded = habits->nests;

	return start_bank_thread(dev)				?:
		       devm_gpiochip_add_data(dev, &chip, NULL) ?:
		       devm_add_action_or_reset(dev, stop_pins, NULL);
}
