// SPDX-License-Identifier: MIT
/* The pulse from any /dev/ppsN, and shots and pps2 from any GPIO pins named. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/pps.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "capture/gpio_inputs.h"
#include "os/clocks.h"
#include "os/files.h"

#define WAIT_NS (250 * NS_PER_MS)
/* Beyond the noise of reading the clocks. */
#define STEP_NS (10 * NS_PER_US)

struct pps_source {
	struct source source;
	struct gpio_inputs shots;
	char path[128], folder[128]; /* in /dev and in /sys */
	int device, bell;
	bool falling;
	struct pps_kinfo last;
	int64_t epoch_ns; /* CLOCK_REALTIME less CLOCK_MONOTONIC */
	pthread_t waiter;
	atomic_bool waiting;
};

/* By its own path, by its name, or by the path of its serial port. */
static int find(struct pps_source *pps, const char *device, struct error *err)
{
	char *real = device[0] == '/' ? realpath(device, NULL) : NULL;
	glob_t all = { 0 };
	bool found = false;

	glob("/sys/class/pps/pps*", 0, NULL, &all);
	for (size_t i = 0; i < all.gl_pathc && !found; i++) {
		snprintf(pps->folder, sizeof(pps->folder), "%s",
			 all.gl_pathv[i]);
		snprintf(pps->path, sizeof(pps->path), "/dev%s",
			 strrchr(pps->folder, '/'));
		found = real ? !strcmp(real, pps->path) ||
					has_attribute(pps->folder, "path",
						      real) :
			       has_attribute(pps->folder, "name", device);
	}
	globfree(&all);
	free(real);
	if (found)
		return 0;
	return error_set(
		err,
		"%s: there is no such PPS source; see /sys/class/pps/*/name, and for the DCD of a port that is not the receiver's run `ldattach PPS PORT` first",
		device);
}

/* poll() does not wait on a PPS device, so a thread does, and rings a bell. */
static void *wait_for_pulses(void *argument)
{
	struct pps_source *pps = argument;

	while (pps->waiting) {
		struct pps_fdata data = { .timeout.nsec = WAIT_NS };

		if (ioctl(pps->device, PPS_FETCH, &data) && errno != ETIMEDOUT)
			usleep(WAIT_NS / NS_PER_US);
		eventfd_write(pps->bell, 1);
	}
	return NULL;
}

/* It keeps the daemon's priority: a stamp is best converted at once. */
static int start_waiter(struct pps_source *pps)
{
	sigset_t all, ours;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &ours);
	pps->waiting = true;
	errno = pthread_create(&pps->waiter, NULL, wait_for_pulses, pps);
	pps->waiting = !errno;
	pthread_sigmask(SIG_SETMASK, &ours, NULL);
	return pps->waiting ? 0 : -1;
}

static int fetch(const struct pps_source *pps, struct pps_kinfo *info)
{
	struct pps_fdata data = { 0 };

	/* A source that was removed goes on answering, with its last pulse. */
	if (access(pps->folder, F_OK) || ioctl(pps->device, PPS_FETCH, &data))
		return -1;
	*info = data.info;
	return 0;
}

static int open_device(struct pps_source *pps, struct error *err)
{
	struct pps_kparams parameters;

	pps->device = open(pps->path, O_RDONLY | O_CLOEXEC);
	if (pps->device < 0 || ioctl(pps->device, PPS_GETPARAMS, &parameters) ||
	    fetch(pps, &pps->last))
		return error_set(
			err, "%s: %s", pps->path,
			errno == EACCES ?
				"permission denied; the udev rules give it to the group shotclock" :
				strerror(errno));
	if (!(parameters.mode &
	      (pps->falling ? PPS_CAPTURECLEAR : PPS_CAPTUREASSERT)))
		return error_set(
			err,
			"%s does not capture its %s edge; change polarity in [pps], or choose the edge in that source's own driver",
			pps->path, pps->falling ? "clear" : "assert");
	return 0;
}

static int set_up(struct pps_source *pps, const struct config *config,
		  struct error *err)
{
	struct epoll_event event = { .events = EPOLLIN };
	struct source *source = &pps->source;

	pps->falling = config_is(config, "pps", "polarity", "falling");
	if (find(pps, config_text(config, "capture", "device"), err) ||
	    open_device(pps, err))
		return -1;
	source->fd = epoll_create1(EPOLL_CLOEXEC);
	pps->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	if (source->fd < 0 || pps->bell < 0 ||
	    epoll_ctl(source->fd, EPOLL_CTL_ADD, pps->bell, &event))
		return error_set(err, "%s: cannot wait for it: %s", pps->path,
				 strerror(errno));
	if (gpio_inputs_open(&pps->shots, false, config, source, err))
		return -1;
	if (start_waiter(pps))
		return error_set(err, "%s: cannot start a thread for it: %s",
				 pps->path, strerror(errno));
	pps->epoch_ns = pps->shots.clock.now.real_ns -
			pps->shots.clock.now.monotonic_ns;
	snprintf(source->description, sizeof(source->description), "%.64s%s%s",
		 pps->path,
		 source->inputs ? ", and shots through libgpiod " : "",
		 source->inputs ? gpio_library_version() : "");
	source->inputs |= 1U << SHOTCLOCK_INPUT_PPS;
	source->instance = source_instance();
	return 0;
}

static void close_pps(struct source *source)
{
	struct pps_source *pps = (struct pps_source *)source;
	const int descriptors[] = { source->fd, pps->device, pps->bell };

	if (atomic_exchange(&pps->waiting, false))
		pthread_join(pps->waiter, NULL);
	gpio_inputs_close(&pps->shots);
	for (size_t i = 0; i < ARRAY_SIZE(descriptors); i++)
		if (descriptors[i] >= 0)
			close(descriptors[i]);
	free(pps);
}

static struct source *open_pps(const struct config *config, struct error *err)
{
	struct pps_source *pps = xalloc(sizeof(*pps));

	pps->source.fd = pps->device = pps->bell = -1;
	if (!set_up(pps, config, err))
		return &pps->source;
	close_pps(&pps->source);
	return NULL;
}

static struct captured convert(const struct pps_source *pps,
			       const struct pps_ktime *stamp, bool clear)
{
	struct captured captured = {
		.edge = { .input = SHOTCLOCK_INPUT_PPS,
			  .flags = clear ? SHOTCLOCK_EDGE_CLEAR : 0 }
	};

	slewed_convert(&pps->shots.clock,
		       stamp->sec * NS_PER_S + stamp->nsec - pps->epoch_ns,
		       &captured);
	return captured;
}

static int read_pps(struct source *source, struct captured *edges,
		    struct error *err)
{
	struct pps_source *pps = (struct pps_source *)source;
	const struct clock_reading *now = &pps->shots.clock.now;
	int64_t old_epoch_ns = pps->epoch_ns;
	struct pps_kinfo info;
	eventfd_t rings;
	int count;

	eventfd_read(pps->bell, &rings);
	if (fetch(pps, &info))
		return error_set(err, "%s: %s", pps->path,
				 errno == ENOENT ? "it has gone" :
						   strerror(errno));
	count = gpio_inputs_read(&pps->shots, edges, err);
	if (count < 0)
		return -1;
	pps->epoch_ns = now->real_ns - now->monotonic_ns;
	if (llabs(pps->epoch_ns - old_epoch_ns) > STEP_NS) {
		/* No stamp up to now says on which side of the step it lies. */
		fetch(pps, &info);
	} else {
		if (info.assert_sequence != pps->last.assert_sequence)
			edges[count++] =
				convert(pps, &info.assert_tu, pps->falling);
		if (info.clear_sequence != pps->last.clear_sequence)
			edges[count++] =
				convert(pps, &info.clear_tu, !pps->falling);
	}
	pps->last = info;
	captured_sort(edges, count);
	return count;
}

const struct source_kind source_pps = {
	.name = "pps",
	.open = open_pps,
	.close = close_pps,
	.read = read_pps,
};
