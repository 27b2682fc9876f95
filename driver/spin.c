// SPDX-License-Identifier: GPL-2.0
/* The scheduler of all busy-waiting: see spin.h. */

#include <linux/device.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "compat.h"
#include "instance.h"
#include "spin.h"

/* The hard cap on one spin. Once a second, it is 0.016 % of a core. */
#define MAX_SPIN_NS 160000
/* What the timer is set early by, beyond its mean lateness. */
#define MIN_MARGIN_NS 4000
#define MAX_MARGIN_NS 60000
#define MAX_LATE_NS 1000000
/* An interrupt that waited for us is served within this time of our end. */
#define BACKLOG_NS 100000

/*
 * Timers run on CLOCK_MONOTONIC, which can be slewed by a tenth, starting at
 * any moment. So a long wait is made in hops of 7/8 of what remains, which
 * cannot overshoot. Only the last hop trusts the measured rate.
 */
#define LAST_HOP_NS (20 * NSEC_PER_MSEC)
#define SHORT_HOP_NS 640000 /* the hop before it leaves 80 us or more */
#define MIN_BASELINE_NS (10 * NSEC_PER_MSEC)
#define MAX_BASELINE_NS (10LL * NSEC_PER_SEC)

/* Pinned, so that the timer stays with the interrupt that set it. */
#define TIMER_MODE HRTIMER_MODE_ABS_PINNED_HARD

s32 shotclock_spin_lead_ns(const struct shotclock_spin *spin)
{
	s32 jitter_ns = max(spin->late_peak_ns - spin->late_mean_ns, 0);

	return spin->late_mean_ns +
	       min(MIN_MARGIN_NS + jitter_ns * 5 / 4, MAX_MARGIN_NS);
}

static void learn_lateness(struct shotclock_spin *spin, s64 now_ns)
{
	s32 late_ns = clamp_t(s64, now_ns - spin->wake_ns, 0, MAX_LATE_NS);
	s32 excess_ns = min(late_ns - spin->late_mean_ns, MAX_MARGIN_NS);

	spin->late_mean_ns += excess_ns / 8;
	spin->late_peak_ns -= spin->late_peak_ns / 16;
	spin->late_peak_ns = max(spin->late_peak_ns, late_ns);
}

static void learn_slew(struct shotclock_spin *spin, s64 raw_ns, s64 mono_ns)
{
	s64 baseline_ns = raw_ns - spin->base_raw_ns;
	s64 gained_ns = mono_ns - spin->base_mono_ns - baseline_ns;

	if (baseline_ns < MIN_BASELINE_NS)
		return;
	if (baseline_ns < MAX_BASELINE_NS)
		spin->slew_ppb =
			div64_s64(gained_ns * NSEC_PER_SEC, baseline_ns);
	spin->base_raw_ns = raw_ns;
	spin->base_mono_ns = mono_ns;
}

static s64 first_start_ns(const struct shotclock_spin *spin)
{
	const struct shotclock_spinner *spinner;
	s64 first_ns = SHOTCLOCK_NEVER;

	list_for_each_entry(spinner, &spin->spinners, node)
		if (spinner->scheduled)
			first_ns = min(first_ns, spinner->start_ns);
	return first_ns;
}

/*
 * While the clock runs fast, the time at which the timer fires is uncertain by
 * that share of the wait. So the last hop is short, but not so short that a
 * late interrupt at its start would spoil the spin too.
 */
static bool is_last_hop(const struct shotclock_spin *spin, s64 wait_ns)
{
	if (wait_ns <= SHORT_HOP_NS)
		return true;
	return wait_ns <= LAST_HOP_NS &&
	       wait_ns * spin->slew_ppb <= (s64)MIN_MARGIN_NS * NSEC_PER_SEC;
}

static void set_timer(struct shotclock_spin *spin, s64 min_wait_ns)
{
	s64 start_ns = first_start_ns(spin);
	s64 raw_ns, mono_ns, wait_ns;

	if (spin->running || spin->stopped)
		return;
	if (start_ns == SHOTCLOCK_NEVER) {
		hrtimer_try_to_cancel(&spin->timer);
		return;
	}

	raw_ns = ktime_get_raw_ns();
	mono_ns = ktime_get_ns();
	learn_slew(spin, raw_ns, mono_ns);

	wait_ns = start_ns - shotclock_spin_lead_ns(spin) - raw_ns;
	wait_ns = max(wait_ns, min_wait_ns);
	if (!is_last_hop(spin, wait_ns)) {
		spin->wake_ns = 0;
		wait_ns -= wait_ns >> 3;
	} else {
		spin->wake_ns = raw_ns + wait_ns;
		/*
		 * The timer's hardware is not slewed, so a wait that allowed
		 * for a fast clock would end late. This one ends early if the
		 * hardware is set again on the way, and is then made up.
		 */
		if (spin->slew_ppb < 0)
			wait_ns +=
				div_s64(wait_ns * spin->slew_ppb, NSEC_PER_SEC);
	}
	hrtimer_start(&spin->timer, ns_to_ktime(mono_ns + wait_ns), TIMER_MODE);
}

/*
 * Gives each spinner that starts within @ahead_ns one turn, and says whether
 * there was any. Each gets a fresh time, since the one before it took some.
 */
static bool run_round(struct shotclock_spin *spin, s64 ahead_ns, s64 cap_ns)
{
	struct shotclock_spinner *spinner;
	bool any = false;

	list_for_each_entry(spinner, &spin->spinners, node) {
		s64 now_ns;

		if (!spinner->scheduled)
			continue;
		now_ns = ktime_get_raw_ns();
		if (spinner->start_ns - ahead_ns > now_ns)
			continue;
		if (now_ns < cap_ns) {
			spinner->step(spinner, now_ns);
			any = true;
		} else {
			spinner->scheduled = false;
			spinner->overrun(spinner);
		}
	}
	return any;
}

static enum hrtimer_restart timer_fired(struct hrtimer *timer)
{
	struct shotclock_spin *spin = container_of(timer, typeof(*spin), timer);
	s64 entry_ns = ktime_get_raw_ns();
	s64 ahead_ns, late_ns, cap_ns = entry_ns + MAX_SPIN_NS;
	unsigned long flags;

	raw_spin_lock_irqsave(spin->lock, flags);
	WRITE_ONCE(spin->running, true);
	/* Pairs with shotclock_spin_wait(): be seen before any stamp. */
	smp_mb();

	spin->entry_ns = entry_ns;
	/* The timer's own interrupt was in the way from when it fell due. */
	late_ns = max_t(s64, ktime_get_ns() - hrtimer_get_expires(timer), 0);
	if (entry_ns - late_ns > spin->busy_until_ns + BACKLOG_NS)
		spin->busy_from_ns = entry_ns - late_ns;

	/* For a spinner that is nearly due, another interrupt would be late. */
	ahead_ns = shotclock_spin_lead_ns(spin) + MIN_MARGIN_NS;
	if (spin->wake_ns && spin->wake_ns <= entry_ns)
		learn_lateness(spin, entry_ns);

	while (run_round(spin, ahead_ns, cap_ns)) {
		/* Let in an interrupt handler on another CPU. */
		raw_spin_unlock(spin->lock);
		raw_spin_lock(spin->lock);
	}

	WRITE_ONCE(spin->running, false);
	/* After a spin that reached the cap, let the system have a turn. */
	set_timer(spin, ktime_get_raw_ns() < cap_ns ? 0 : MAX_SPIN_NS);
	spin->busy_until_ns = ktime_get_raw_ns();
	spin->total_ns += spin->busy_until_ns - entry_ns;
	raw_spin_unlock_irqrestore(spin->lock, flags);
	return HRTIMER_NORESTART;
}

void shotclock_spin_attach(struct shotclock_spin *spin,
			   struct shotclock_spinner *spinner)
{
	lockdep_assert_held(spin->lock);
	spinner->instant_ns = SHOTCLOCK_NEVER;
	list_add_tail(&spinner->node, &spin->spinners);
}

void shotclock_spin_schedule(struct shotclock_spin *spin,
			     struct shotclock_spinner *spinner, s64 start_ns)
{
	lockdep_assert_held(spin->lock);
	spinner->start_ns = start_ns;
	spinner->scheduled = true;
	set_timer(spin, 0);
}

void shotclock_spin_cancel(struct shotclock_spin *spin,
			   struct shotclock_spinner *spinner)
{
	lockdep_assert_held(spin->lock);
	if (!spinner->scheduled)
		return;
	spinner->scheduled = false;
	set_timer(spin, 0);
}

void shotclock_spin_give_way(struct shotclock_spin *spin, s64 now_ns)
{
	struct shotclock_spinner *spinner;

	list_for_each_entry(spinner, &spin->spinners, node)
		if (spinner->go_first)
			spinner->go_first(spinner, now_ns);
}

void shotclock_spin_publish(struct shotclock_spin *spin,
			    struct shotclock_spinner *spinner, s64 instant_ns)
{
	struct shotclock_spinner *other;

	lockdep_assert_held(spin->lock);
	spinner->instant_ns = instant_ns;
	list_for_each_entry(other, &spin->spinners, node)
		if (other != spinner && other->heed)
			other->heed(other);
}

s64 shotclock_spin_next_instant(const struct shotclock_spin *spin)
{
	const struct shotclock_spinner *spinner;
	s64 first_ns = SHOTCLOCK_NEVER;

	lockdep_assert_held(spin->lock);
	list_for_each_entry(spinner, &spin->spinners, node)
		first_ns = min(first_ns, spinner->instant_ns);
	return first_ns;
}

u32 shotclock_spin_delay_ns(const struct shotclock_spin *spin, s64 stamp_ns,
			    s64 since_ns)
{
	s64 until_ns = spin->running ? stamp_ns : spin->busy_until_ns;

	lockdep_assert_held(spin->lock);
	if (stamp_ns > until_ns + BACKLOG_NS)
		return 0;
	/* Even down a backlog, we cannot have added more than we took. */
	return clamp_t(s64,
		       min(stamp_ns, until_ns) -
			       max(spin->busy_from_ns, since_ns),
		       0, U32_MAX);
}

void shotclock_spin_wait(const struct shotclock_spin *spin)
{
	/* Pairs with timer_fired(): the caller has read the clock by now. */
	smp_mb();
	while (READ_ONCE(spin->running))
		cpu_relax();
}

void shotclock_spin_stop(struct shotclock_spin *spin)
{
	raw_spin_lock_irq(spin->lock);
	spin->stopped = true;
	raw_spin_unlock_irq(spin->lock);
	hrtimer_cancel(&spin->timer);
}

void shotclock_spin_restart(struct shotclock_spin *spin)
{
	raw_spin_lock_irq(spin->lock);
	spin->stopped = false;
	set_timer(spin, 0);
	raw_spin_unlock_irq(spin->lock);
}

static void remove_spin(void *spin)
{
	shotclock_spin_stop(spin);
}

struct shotclock_spin *shotclock_spin_create(struct shotclock_instance *inst)
{
	struct shotclock_spin *spin;
	int err;

	spin = shotclock_instance_alloc(inst, sizeof(*spin));
	if (!spin)
		return ERR_PTR(-ENOMEM);

	spin->lock = &inst->lock;
	spin->late_peak_ns = MAX_MARGIN_NS / 2;
	spin->base_raw_ns = ktime_get_raw_ns();
	spin->base_mono_ns = ktime_get_ns();
	INIT_LIST_HEAD(&spin->spinners);
	hrtimer_setup(&spin->timer, timer_fired, CLOCK_MONOTONIC, TIMER_MODE);

	err = devm_add_action_or_reset(inst->dev, remove_spin, spin);
	return err ? ERR_PTR(err) : spin;
}
