// SPDX-License-Identifier: GPL-2.0
/* What emulation lacks: an imperfect oscillator, and interrupt latency. */
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/tracepoint.h>

#include "chip.h"

#define OSCILLATOR_PPM 23
#define THERMAL_PERIOD_US (3600 * 1000000LL)
/* The phase that a swing of +-0.1 ppm builds up: 0.1 ppm * period / 2 pi. */
#define THERMAL_PHASE_NS 57296

#define LATE_ONE_IN 200
#define LATE_MIN_NS 5000
#define LATE_MAX_NS 50000

/* The emulated CPU gets from a timer's expiry to its function within this. */
#define ENTRY_NS 2000
/* The profiles count up to the stamp, so the kernel's way to a handler is in.
 */
#define DISPATCH_NS 250
#define FINAL_LEG_NS 250000

/* Fixed point, for the cosine. */
#define SHIFT 28
#define ONE ((s64)BIT_ULL(SHIFT))
#define TWO_PI 1686629713LL

static const struct profile {
	const char *name;
	unsigned int latency_ns, latency_sd_ns, read_ns, idle_exit_ns;
	bool real; /* its crystal, its tail of late interrupts and its reads */
	unsigned int link_wake_ns; /* a load keeps the link awake */
} profiles[] = {
	{ "ideal", 0, 0, 0 },
	{ "pi4-real", 4000, 700, 100, .real = true },
	{ "pi5-real", 6200, 1000, 1000, .real = true, .link_wake_ns = 5500 },
	{ "bbb", 7000, 1700, 200, 90000 },
	{ "pi4", 4000, 600, 100 },
	{ "pi5", 11700, 1000, 1000 },
}, *board;

static char *profile = "pi4";
module_param(profile, charp, 0444);
MODULE_PARM_DESC(profile, "pi4, pi5, pi4-real, pi5-real, bbb or ideal");

static unsigned int seed = 1;
module_param(seed, uint, 0444);
MODULE_PARM_DESC(seed, "chooses the random edges and delays");

unsigned int board_read_ns, board_level_ns;
static s64 zero_raw_ns;
static struct tracepoint *timer_expiry;

/* By Taylor's series. A table's kinks would be steps in frequency. */
static s64 one_minus_cosine(s64 angle)
{
	s64 square = angle * angle >> SHIFT;
	s64 term = square >> 1, sum = 0;
	int n;

	for (n = 2; term; n += 2) {
		sum += term;
		term = -div_s64(term * square >> SHIFT, (n + 1) * (n + 2));
	}
	return sum;
}

static s64 oscillator_gain_ns(s64 true_ns)
{
	u64 phase_us;
	s64 angle;

	if (board->real)
		return div_s64(true_ns * OSCILLATOR_PPM, 1000000) +
		       crystal_gain_ns(true_ns);
	div64_u64_rem(div_u64(abs(true_ns), 1000), THERMAL_PERIOD_US,
		      &phase_us);
	phase_us = min_t(u64, phase_us, THERMAL_PERIOD_US - phase_us);
	angle = div64_u64(phase_us * TWO_PI, THERMAL_PERIOD_US);
	return div_s64(true_ns * OSCILLATOR_PPM, 1000000) +
	       (THERMAL_PHASE_NS * one_minus_cosine(angle) >> SHIFT);
}

s64 raw_from_true(s64 true_ns)
{
	return zero_raw_ns + true_ns + oscillator_gain_ns(true_ns);
}

s64 true_from_raw(s64 raw_ns)
{
	s64 elapsed_ns = raw_ns - zero_raw_ns, true_ns = elapsed_ns;
	int i;

	/* Each round leaves 23 ppm of the error. */
	for (i = 0; i < 3; i++)
		true_ns = elapsed_ns - oscillator_gain_ns(true_ns);
	return true_ns;
}

/* SplitMix64's mixing function. */
static u64 mix(u64 x)
{
	x += 0x9e3779b97f4a7c15ULL;
	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ULL;
	x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
	return x ^ x >> 31;
}

/* Has no state, so what listens to the pins cannot change their edges. */
u64 board_random(enum stream stream, unsigned int pin, u64 index)
{
	return mix(mix((u64)seed << 32 | stream << 8 | pin) ^ index);
}

s64 board_normal(u64 random, s64 sd)
{
	s64 normal = -6 * 65536;
	int i;

	/* Twelve uniform numbers add up to a variance of one. */
	for (i = 0; i < 12; i++) {
		if (i % 4 == 0)
			random = mix(random);
		normal += (u16)(random >> i % 4 * 16);
	}
	return (normal * sd + 32768) >> 16;
}

static u32 tail_ns(u64 random)
{
	u32 which = lower_32_bits(random), size = upper_32_bits(random);

	if (!board->real)
		return which % LATE_ONE_IN ?
			       0 :
			       LATE_MIN_NS + size % (LATE_MAX_NS - LATE_MIN_NS);
	/* As in tests/support/board.c. */
	if (which % 1000 < 9)
		return 3000 + size % 12000;
	return which % 1000 < 11 ? 15000 + size % 55000 : 0;
}

static s64 latency_ns(u64 random)
{
	return board->latency_ns - DISPATCH_NS +
	       board_normal(random, board->latency_sd_ns) +
	       tail_ns(mix(mix(mix(mix(random)))));
}

unsigned int board_link_wake_ns(s64 raw_ns)
{
	/* The raw clock is near enough to true time for this. */
	if (!board->link_wake_ns || crystal_is_loaded(raw_ns - zero_raw_ns))
		return 0;
	return board->link_wake_ns;
}

/*
 * When the handler is to run. The latency counts from the cause or, if the CPU
 * could take no interrupt then, from when it could.
 */
s64 board_interrupt_at(s64 cause_raw_ns, s64 now_raw_ns, u64 random)
{
	if (!board->latency_ns)
		return cause_raw_ns;
	return max(cause_raw_ns, now_raw_ns - ENTRY_NS) + latency_ns(random) +
	       idle_exit_ns(now_raw_ns);
}

void board_spin_until(s64 raw_ns)
{
	s64 left_ns;
	long i;

	/* Reading the clock costs the emulator far more than a loop does. */
	while ((left_ns = raw_ns - ktime_get_raw_ns()) > 0)
		for (i = (left_ns - 64) >> 2; i > 0; i--)
			barrier();
}

void board_timer_init(struct hrtimer *timer,
		      enum hrtimer_restart (*function)(struct hrtimer *))
{
#ifdef HAVE_HRTIMER_SETUP
	hrtimer_setup(timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
#else
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	timer->function = function;
#endif
}

/*
 * Timers run on CLOCK_MONOTONIC, which chrony slews by up to 10 %. So go most
 * of the way several times, and the last leg at the rate just measured.
 * A fast clock is not allowed for: the timer's hardware is not slewed, and
 * would fire late. A timer that fires early is started again.
 */
void board_timer_start(struct hrtimer *timer, s64 raw_ns)
{
	static s64 last_raw_ns, last_gap_ns, slew_ppm;
	s64 now_raw_ns = ktime_get_raw_ns(), now_ns = ktime_get_ns();
	s64 left_ns = raw_ns - now_raw_ns, gap_ns = now_ns - now_raw_ns;

	if (now_raw_ns - last_raw_ns > FINAL_LEG_NS) {
		slew_ppm = div64_s64((gap_ns - last_gap_ns) * 1000000,
				     now_raw_ns - last_raw_ns);
		last_raw_ns = now_raw_ns;
		last_gap_ns = gap_ns;
	}
	if (left_ns > 2 * FINAL_LEG_NS)
		left_ns -= max_t(s64, left_ns >> 3, FINAL_LEG_NS);
	else if (left_ns > 0 && slew_ppm < 0)
		left_ns += div_s64(left_ns * slew_ppm, 1000000);
	hrtimer_start(timer, now_ns + left_ns, HRTIMER_MODE_ABS_HARD);
}

static bool is_ours(const struct hrtimer *timer)
{
	const void *address = timer;

	return (address >= (void *)rig_pins &&
		address < (void *)(rig_pins + RIG_PINS)) ||
	       seconds_owns(timer);
}

/* A timer's wake-up is an interrupt too, and as late as any other. */
static void delay_timer(void *unused, struct hrtimer *timer, ktime_t *now)
{
	static atomic_t count;
	s64 now_ns, late_ns;
	u64 random;

	if (is_ours(timer))
		return;
	now_ns = ktime_get_raw_ns();
	late_ns = max_t(s64, 0, -hrtimer_expires_remaining(timer));
	random = board_random(STREAM_TIMERS, 0, atomic_inc_return(&count));
	board_spin_until(board_interrupt_at(now_ns - late_ns, now_ns, random));
}

static void find_timer_expiry(struct tracepoint *tracepoint, void *unused)
{
	if (!strcmp(tracepoint->name, "hrtimer_expire_entry"))
		timer_expiry = tracepoint;
}

static void stop_delaying(void *unused)
{
	tracepoint_probe_unregister(timer_expiry, delay_timer, NULL);
	tracepoint_synchronize_unregister();
}

int board_init(struct device *dev)
{
	int i, err;

	for (i = 0; i < ARRAY_SIZE(profiles); i++)
		if (!strcmp(profile, profiles[i].name))
			board = &profiles[i];
	if (!board)
		return dev_err_probe(
			dev, -EINVAL,
			"no profile %s; use pi4, pi5, pi4-real, pi5-real, bbb or ideal\n",
			profile);
	board_read_ns = board->read_ns;
	board_level_ns = board->real ? board_read_ns * 4 / 5 :
				       board_read_ns / 2;
	err = board->real ? crystal_init(dev) : 0;
	if (err)
		return err;
	zero_raw_ns = ktime_get_raw_ns();
	if (!board->latency_ns)
		return 0;

	for_each_kernel_tracepoint(find_timer_expiry, NULL);
	if (!timer_expiry)
		return dev_err_probe(dev, -ENOENT,
				     "%s needs a kernel with tracepoints\n",
				     profile);
	return tracepoint_probe_register(timer_expiry, delay_timer, NULL) ?:
		       devm_add_action_or_reset(dev, stop_delaying, NULL) ?:
		       idle_init(dev, board->idle_exit_ns);
}
