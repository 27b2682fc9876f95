// SPDX-License-Identifier: MIT
/*
 * Uses the module as the daemon and a reader would, and prints what it sees.
 * It takes the pulse to be on pin 0, shotN on pin N + 1, irig on pin 9, and
 * pps2 on pin 10.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/gpio.h>
#include <linux/ptp_clock.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lib/driver.h"
#include "lib/summary.h"
#include "lib/truth.h"

/* A polled stamp may come this much before its edge. */
#define EARLY_NS 3000
#define BATCH 64

static const char *const names[SHOTCLOCK_ALL_INPUTS] = {
	"shot0", "shot1", "shot2", "shot3", "shot4", "shot5",
	"shot6", "shot7", "pps",   "irig",  "pps2",
};

static int pin_of(unsigned int input)
{
	if (input == SHOTCLOCK_INPUT_PPS)
		return 0;
	return input < SHOTCLOCK_SHOT_INPUTS ? (int)input + 1 : (int)input;
}

static void info(void)
{
	int fd = driver_open(O_RDONLY);
	struct shotclock_info all = driver_info(fd);
	struct shotclock_pulse_info second = { 0 };

	if (ioctl(fd, SHOTCLOCK_GET_PPS2, &second) && errno != ENOTTY)
		err(1, "SHOTCLOCK_GET_PPS2");
	printf("pps2.polled %llu\npps2.missed %llu\n", second.polled,
	       second.poll_missed);
	printf("instance %llu\npps_index %d\nptp_index %d\nwindow_ns %u\n"
	       "polled %llu\nmissed %llu\nspin_ns %llu\n",
	       all.instance, all.pps_index, all.ptp_index, all.poll_window_ns,
	       all.polled, all.poll_missed, all.spin_ns);
	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		const struct shotclock_input_info *in =
			i < SHOTCLOCK_INPUTS ? &all.inputs[i] : &second.input;
		const char *name = names[i];

		printf("%s.accepted %llu\n", name, in->accepted);
		printf("%s.guarded %llu\n", name, in->guarded);
		printf("%s.lost %llu\n", name, in->lost);
		printf("%s.throttled %llu\n", name, in->throttled);
		printf("%s.waiting %llu\n", name, in->waiting);
		printf("%s.guard_ns %llu\n", name, in->guard_ns);
		printf("%s.flags%s%s%s%s%s%s\n", name,
		       in->flags & SHOTCLOCK_INPUT_PRESENT ? " present" : "",
		       in->flags & SHOTCLOCK_INPUT_ACTIVE_LOW ? " low" : "",
		       in->flags & SHOTCLOCK_INPUT_BOTH_EDGES ? " both" : "",
		       in->flags & SHOTCLOCK_INPUT_SLOW ? " slow" : "",
		       in->flags & SHOTCLOCK_INPUT_POLLING ? " polling" : "",
		       in->flags & SHOTCLOCK_INPUT_THROTTLED ? " masked" : "");
	}
}

/* From the last true edge of the same direction. Call it in order of time. */
static int64_t error_ns(const struct shotclock_edge *edge, int64_t true_ns)
{
	static struct {
		struct rig_edge *edges;
		size_t count, next;
		int64_t last_ns[2];
	} pins[SHOTCLOCK_ALL_INPUTS], *pin;
	bool polled = edge->flags & SHOTCLOCK_EDGE_POLLED;

	pin = &pins[edge->input];
	if (!pin->edges)
		pin->edges = true_edges(pin_of(edge->input), &pin->count);
	for (; pin->next < pin->count; pin->next++) {
		const struct rig_edge *truth = &pin->edges[pin->next];

		if (truth->true_ns > true_ns + (polled ? EARLY_NS : 0))
			break;
		if (!truth->bounce)
			pin->last_ns[truth->active] = truth->true_ns;
	}
	return true_ns - pin->last_ns[!(edge->flags & SHOTCLOCK_EDGE_CLEAR)];
}

static const char *how_stamped(const struct shotclock_edge *edge)
{
	switch (edge->flags & ~SHOTCLOCK_EDGE_CLEAR) {
	case 0:
		return "plain";
	case SHOTCLOCK_EDGE_POLLED:
		return "polled";
	case SHOTCLOCK_EDGE_DELAYED:
		return "delayed";
	case SHOTCLOCK_EDGE_CALIBRATION:
		return "calibration";
	default:
		errx(1, "an edge has the flags %#x", edge->flags);
	}
}

/* Prints and releases what waits: INPUT NUMBER DIRECTION HOW SPREAD ERROR. */
static void print_edges(int fd)
{
	int64_t start_ns = clock_ns(CLOCK_MONOTONIC_RAW), last_ns = 0;
	struct shotclock_edge edge;

	while (read(fd, &edge, sizeof(edge)) > 0 && edge.raw_ns < start_ns) {
		if (edge.raw_ns < last_ns)
			errx(1, "%s %llu is out of order", names[edge.input],
			     edge.number);
		last_ns = edge.raw_ns;
		printf("%s %llu %s %s %u %" PRId64 "\n", names[edge.input],
		       edge.number,
		       edge.flags & SHOTCLOCK_EDGE_CLEAR ? "clear" : "assert",
		       how_stamped(&edge), edge.spread_ns,
		       error_ns(&edge, true_from_raw(edge.raw_ns)));
		if (driver_set(fd, SHOTCLOCK_RELEASE, edge.input, edge.number))
			err(1, "SHOTCLOCK_RELEASE");
	}
}

static void edges(void)
{
	int fd = driver_open(O_RDWR | O_NONBLOCK);

	if (ioctl(fd, SHOTCLOCK_READ_PPS2) && errno != ENXIO && errno != ENOTTY)
		err(1, "SHOTCLOCK_READ_PPS2");
	print_edges(fd);
}

/* As a daemon that knows nothing of pps2. */
static void old_edges(void)
{
	int fd = driver_open(O_RDWR | O_NONBLOCK);

	if (!driver_set(fd, SHOTCLOCK_RELEASE, SHOTCLOCK_INPUT_PPS2, 0) ||
	    errno != EINVAL)
		errx(1,
		     "SHOTCLOCK_RELEASE takes an input that was not asked for");
	print_edges(fd);
}

/* Takes the PTP clock, as the daemon does, and waits to be killed. */
static void hold(void)
{
	struct shotclock_clock clock = { 0 };

	if (ioctl(driver_open(O_RDWR), SHOTCLOCK_STEER_CLOCK, &clock))
		err(1, "SHOTCLOCK_STEER_CLOCK");
	pause();
}

/* Puts the PTP clock on true time, at the oscillator's present rate. */
static void set_true(void)
{
	int64_t raw_ns = clock_ns(CLOCK_MONOTONIC_RAW);
	struct shotclock_clock clock = { raw_ns, true_from_raw(raw_ns),
					 .flags = SHOTCLOCK_CLOCK_STEP };
	int64_t second_ns = true_from_raw(raw_ns + NS_PER_S) - clock.time_ns;

	clock.scaled_ppm = (second_ns - NS_PER_S) * 65536 / 1000;
	if (ioctl(driver_open(O_RDWR), SHOTCLOCK_STEER_CLOCK, &clock))
		err(1, "SHOTCLOCK_STEER_CLOCK");
}

static void go_first(void)
{
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 10 }))
		err(1, "sched_setscheduler");
}

/* Publishes each edge of a shot input, until the device goes. */
static void relay(void)
{
	int fd = driver_open(O_RDWR);
	uint64_t instance = driver_info(fd).instance, position = 0;
	struct shotclock_record records[BATCH];
	struct shotclock_edge some[BATCH];
	ssize_t size;

	go_first();
	while ((size = read(fd, some, sizeof(some))) > 0) {
		size_t count = 0;

		for (size_t i = 0; i < size / sizeof(*some); i++) {
			if (some[i].input >= SHOTCLOCK_SHOT_INPUTS)
				continue;
			records[count] = driver_record(++position);
			records[count].instance = instance;
			records[count].input = some[i].input;
			records[count].edge = some[i].number;
			records[count++].raw_ns = some[i].raw_ns;
		}
		if (count && write(fd, records, count * sizeof(*records)) < 0)
			break;
	}
	err(1, "/dev/shotclock");
}

/* Until the device goes; then the statistics of the time from stamp to read. */
static void follow(void)
{
	struct shotclock_record record;
	struct series delays = { 0 };
	int fd = driver_open_stream(0);
	uint64_t position = 0;

	go_first();
	while (read(fd, &record, sizeof(record)) > 0) {
		series_add(&delays,
			   clock_ns(CLOCK_MONOTONIC_RAW) - record.raw_ns);
		if (record.position != ++position || record.missed)
			errx(1, "position %llu is out of turn",
			     record.position);
	}
	if (errno != ENODEV)
		err(1, "/dev/shotevents");
	print_json(series_summary(&delays));
}

/* From 0.1 s on, out0 and out1 are active for 0.9 s of every 2 s. */
static void arm(void)
{
	int64_t start_ns = clock_ns(CLOCK_MONOTONIC_RAW) + 100 * NS_PER_MS;
	struct ptp_perout_request request = {
		.start = { start_ns / NS_PER_S, start_ns % NS_PER_S },
		.period.sec = 2,
		.on.nsec = 900 * NS_PER_MS,
		.flags = PTP_PEROUT_DUTY_CYCLE,
	};
	int fd = open("/dev/ptp0", O_RDWR);

	for (; request.index < 2; request.index++)
		if (ioctl(fd, PTP_PEROUT_REQUEST2, &request))
			err(1, "/dev/ptp0");
}

/* Takes the pulse's pin. Linux 7 has no interface for libgpiod 1's tools. */
static void claim(void)
{
	struct gpio_v2_line_request request = {
		.num_lines = 1,
		.config.flags = GPIO_V2_LINE_FLAG_INPUT,
	};

	if (ioctl(open("/dev/gpiochip0", O_RDWR), GPIO_V2_GET_LINE_IOCTL,
		  &request))
		err(1, "/dev/gpiochip0");
	pause();
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} commands[] = {
		{ "info", info },	    { "edges", edges },
		{ "hold", hold },	    { "relay", relay },
		{ "follow", follow },	    { "arm", arm },
		{ "claim", claim },	    { "set-true", set_true },
		{ "old-edges", old_edges },
	};

	for (size_t i = 0; argc == 2 && i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(argv[1], commands[i].name)) {
			commands[i].run();
			return 0;
		}
	}
	errx(2,
	     "usage: driver-probe info|edges|old-edges|hold|set-true|relay|follow|arm|claim");
}
