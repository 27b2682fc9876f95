// SPDX-License-Identifier: MIT
/*
 * driver-abuse COUNT: makes so many requests of the module's devices. Each is a
 * good one, spoilt at random in its values, its size or its address. Prints how
 * many of each kind were taken and refused. The devices may come and go.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/ptp_clock.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/timex.h>
#include <unistd.h>

#include "lib/driver.h"
#include "lib/truth.h"

#define PAGE 4096
#define REOPEN_EVERY 500
#define CLOCK_OF(fd) ((~(unsigned int)(fd) << 3) | 3)

enum device {
	DAEMON,
	WATCHER,
	STREAM,
	PTP,
	DEVICES
};

static int fds[DEVICES] = { -1, -1, -1, -1 };
/* One page to write, one only to read, and one that is not there. */
static uint8_t *pages;

union argument {
	uint64_t words[PAGE / 16];
	struct shotclock_record records[2];
	struct shotclock_clock clock;
	struct shotclock_input_value input;
	struct shotclock_output_info output;
	struct shotclock_plan plan;
	struct ptp_extts_request extts;
	struct ptp_perout_request perout;
	struct ptp_sys_offset_extended offsets;
	struct timex adjust;
	struct timespec time;
};

static uint64_t awkward(void)
{
	static const uint64_t edges[] = { 0,	     10,
					  NS_PER_MS, NS_PER_S,
					  INT32_MAX, UINT32_MAX,
					  INT64_MAX, 8277292036 * NS_PER_S };

	if (random() % 4 == 0)
		return (uint64_t)1 << random() % 64;
	return edges[random() % ARRAY_SIZE(edges)] + random() % 3 - 1;
}

static void spoil(void *bytes, size_t size)
{
	for (long n = random() % 3; n && size; n--) {
		size_t width = size >= 8 && random() % 2 ? 8 : 4;
		uint64_t value = awkward();

		memcpy((char *)bytes + random() % (size / width) * width,
		       &value, width);
	}
}

static uintptr_t place(const void *bytes, size_t size)
{
	uintptr_t end = (uintptr_t)pages + PAGE;
	const uintptr_t bad[] = { 0, end - size / 2, end + PAGE - size / 2,
				  end + PAGE, UINTPTR_MAX - PAGE };

	memcpy(pages + PAGE - size, bytes, size);
	return random() % 8 ? end - size : bad[random() % ARRAY_SIZE(bad)];
}

static struct shotclock_clock clock_now(void)
{
	struct shotclock_clock now = { 0 };

	ioctl(fds[WATCHER], SHOTCLOCK_GET_CLOCK, &now);
	return now;
}

static void good_records(union argument *a)
{
	struct shotevents_range range = { 0 };

	ioctl(fds[STREAM], SHOTEVENTS_GET_RANGE, &range);
	for (int i = 0; i < 2; i++) {
		a->records[i] = driver_record(range.newest + 1 + i);
		a->records[i].instance = range.instance;
		a->records[i].edge = random() % 1000;
		a->records[i].type = random() % 2;
	}
}

static void good_clock(union argument *a)
{
	a->clock = clock_now();
	a->clock.flags = random() % 4 ? 0 : SHOTCLOCK_CLOCK_STEP;
}

static void good_input(union argument *a)
{
	a->input.input = random() % SHOTCLOCK_ALL_INPUTS;
	a->input.value = random() % 1000;
}

static void good_plan(union argument *a)
{
	static struct shotclock_burst bursts[2];
	struct shotclock_output_info info = { 0 };
	int64_t now_ns = clock_now().time_ns;

	ioctl(fds[WATCHER], SHOTCLOCK_GET_OUTPUT, &info);
	for (int i = 0; i < 2; i++)
		bursts[i] = (struct shotclock_burst){
			.start_ns = now_ns + (1 + 20 * i) * NS_PER_MS,
			.period_ns = 2 * NS_PER_MS,
			.width_ns = NS_PER_MS,
			.count = 5,
			.tag = random() % 20,
			.late_ns = SHOTCLOCK_MAX_LATE_NS,
		};
	spoil(bursts, sizeof(bursts));
	a->plan = (struct shotclock_plan){ random() % 2, 2, (uintptr_t)bursts,
					   info.steps, NS_PER_S };
}

static void good_extts(union argument *a)
{
	a->extts.index = random() % SHOTCLOCK_INPUTS;
	a->extts.flags = random() % 8;
}

static void good_perout(union argument *a)
{
	a->perout.index = random() % 2;
	a->perout.flags = random() % 8;
	a->perout.period.nsec = random() % 2 ? 4 * NS_PER_MS : 0;
	if (a->perout.flags & PTP_PEROUT_DUTY_CYCLE)
		a->perout.on.nsec = NS_PER_MS;
}

static void good_offsets(union argument *a)
{
	a->offsets.n_samples = 2;
}

static void good_adjust(union argument *a)
{
	a->adjust.modes = random() % 2 ? ADJ_FREQUENCY : ADJ_SETOFFSET;
}

#define REQUEST(name, device, code, call, size, good)      \
	{                                                  \
		name, device, code, call, size, good, 0, 0 \
	}
#define CALL(name, device, call, size, good) \
	REQUEST(name, device, 0, call, size, good)
#define IOCTL(device, code, good) \
	REQUEST(#code, device, code, SYS_ioctl, _IOC_SIZE(code), good)

static struct request {
	const char *name;
	enum device device;
	unsigned int code;
	long call;
	size_t size;
	void (*make_good)(union argument *a); /* NULL if zeros are */
	long taken, refused;
} requests[] = {
	CALL("write", DAEMON, SYS_write, 2 * sizeof(struct shotclock_record),
	     good_records),
	CALL("read-edges", DAEMON, SYS_read, 2 * sizeof(struct shotclock_edge),
	     NULL),
	CALL("read-shots", STREAM, SYS_read,
	     2 * sizeof(struct shotclock_record), NULL),
	IOCTL(WATCHER, SHOTCLOCK_GET_INFO, NULL),
	IOCTL(WATCHER, SHOTCLOCK_GET_PPS2, NULL),
	IOCTL(WATCHER, SHOTCLOCK_GET_CLOCK, NULL),
	IOCTL(WATCHER, SHOTCLOCK_GET_OUTPUT, NULL),
	IOCTL(DAEMON, SHOTCLOCK_STEER_CLOCK, good_clock),
	IOCTL(DAEMON, SHOTCLOCK_RELEASE, good_input),
	IOCTL(DAEMON, SHOTCLOCK_SET_GUARD, good_input),
	IOCTL(DAEMON, SHOTCLOCK_SET_OUTPUT, good_plan),
	IOCTL(STREAM, SHOTEVENTS_GET_RANGE, NULL),
	IOCTL(STREAM, SHOTEVENTS_SEEK, NULL),
	IOCTL(STREAM, SHOTEVENTS_SET_OPTIONS, NULL),
	IOCTL(PTP, PTP_EXTTS_REQUEST2, good_extts),
	IOCTL(PTP, PTP_PEROUT_REQUEST2, good_perout),
	IOCTL(PTP, PTP_SYS_OFFSET_PRECISE, NULL),
	IOCTL(PTP, PTP_SYS_OFFSET_EXTENDED, good_offsets),
	CALL("clock_adjtime", PTP, SYS_clock_adjtime, sizeof(struct timex),
	     good_adjust),
	CALL("clock_settime", PTP, SYS_clock_settime, sizeof(struct timespec),
	     NULL),
};

static long attempt(const struct request *request, int fd)
{
	static union argument argument;
	size_t size = request->size;
	uintptr_t at;

	memset(&argument, 0, size);
	if (request->make_good)
		request->make_good(&argument);
	spoil(&argument, size);
	at = place(&argument, size);
	if (request->call == SYS_ioctl)
		return ioctl(fd,
			     request->code ^
				     (random() % 16 ? 0 : 1U << random() % 32),
			     at);
	if (request->call == SYS_read || request->call == SYS_write)
		return syscall(request->call, fd, at,
			       random() % 8 ? size : awkward());
	return syscall(request->call, CLOCK_OF(fd), at);
}

/* Now and then it goes to a device that it is not meant for. */
static void make_request(struct request *request)
{
	enum device device = random() % 16 ? request->device :
					     (enum device)(random() % PTP);
	long result = attempt(request, fds[device]);

	if (device == request->device)
		++*(result < 0 ? &request->refused : &request->taken);
	else if (result > 0 && request->call == SYS_write)
		errx(1, "a file that is open for reading has published a shot");
}

static void reopen(void)
{
	static const struct {
		const char *path;
		int flags;
	} devices[] = { [DAEMON] = { "/dev/shotclock", O_RDWR },
			[WATCHER] = { "/dev/shotclock", O_RDONLY },
			[STREAM] = { "/dev/shotevents", O_RDONLY },
			[PTP] = { "/dev/ptp0", O_RDWR } };

	for (int i = 0; i < DEVICES; i++)
		close(fds[i]);
	for (int i = 0; i < DEVICES; i++)
		fds[i] = open(devices[i].path, devices[i].flags | O_NONBLOCK);
}

int main(int argc, char **argv)
{
	int64_t count = argc == 2 ? need_int(argv[1], 1, INT32_MAX) : 0;

	if (!count)
		errx(2, "usage: driver-abuse COUNT");
	if (access("/etc/rig", F_OK))
		errx(2, "this is for the rig alone");
	srandom(getpid() +
		(unsigned int)need_int(getenv("RIG_SEED"), 0, INT32_MAX));
	pages = mmap(NULL, 3 * PAGE, PROT_READ | PROT_WRITE,
		     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (pages == MAP_FAILED || mprotect(pages + PAGE, PAGE, PROT_READ) ||
	    mprotect(pages + 2 * PAGE, PAGE, PROT_NONE))
		err(1, "mmap");
	for (int64_t i = 0; i < count; i++) {
		if (i % REOPEN_EVERY == 0)
			reopen();
		if (i % 20 == 0)
			usleep(random() % 4000);
		make_request(&requests[random() % ARRAY_SIZE(requests)]);
	}
	for (size_t i = 0; i < ARRAY_SIZE(requests); i++)
		printf("%s %ld %ld\n", requests[i].name, requests[i].taken,
		       requests[i].refused);
	return 0;
}
