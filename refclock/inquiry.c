// SPDX-License-Identifier: MIT
#include "refclock/inquiry.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "os/clocks.h"
#include "os/thread.h"

#define NTP_PORT 123
#define STEP_NS (2 * NS_PER_MS)
/* chronyd slews the system clock no faster than this. */
#define SLEW_MAX 0.1
#define YEAR_2200_S 7.25e9

struct inquiry {
	int link;
	int64_t lead_ns; /* of the system clock over CLOCK_MONOTONIC */
	double stepped_s; /* when that was seen to change */
};

static bool is_address(const struct sockaddr *own, int family,
		       const void *address)
{
	if (!own || own->sa_family != family)
		return false;
	if (family == AF_INET)
		return !memcmp(&((const struct sockaddr_in *)own)->sin_addr,
			       address, sizeof(struct in_addr));
	return !memcmp(&((const struct sockaddr_in6 *)own)->sin6_addr, address,
		       sizeof(struct in6_addr));
}

/* True too if that cannot be told. */
static bool has_address(const char *text)
{
	int family = strchr(text, ':') ? AF_INET6 : AF_INET;
	struct in6_addr address;
	struct ifaddrs *all;
	bool found = false;

	if (inet_pton(family, text, &address) != 1 ||
	    (family == AF_INET && address.s6_addr[0] == IN_LOOPBACKNET) ||
	    getifaddrs(&all))
		return true;
	for (const struct ifaddrs *own = all; own; own = own->ifa_next)
		found |= is_address(own->ifa_addr, family, &address);
	freeifaddrs(all);
	return found;
}

/* A row begins "12: 0100007F:007B", with the socket's own address and port. */
static bool lists_ntp(const char *path)
{
	FILE *table = fopen(path, "re");
	bool found = false;
	char row[256];

	while (table && !found && fgets(row, sizeof(row), table)) {
		const char *colon = strchr(row, ':');

		colon = colon ? strchr(colon + 1, ':') : NULL;
		found = colon && strtol(colon + 1, NULL, 16) == NTP_PORT;
	}
	if (table)
		fclose(table);
	return found;
}

/* CLOCK_MONOTONIC is slewed with the system clock, but is never stepped. */
static int64_t lead_ns(void)
{
	return clock_ns(CLOCK_REALTIME) - clock_ns(CLOCK_MONOTONIC);
}

static struct answer ask(struct inquiry *inquiry)
{
	int64_t began_ns = clock_ns(CLOCK_MONOTONIC_RAW), real_ns;
	struct this_box box = { .has_address = has_address };
	struct answer answer = { 0 };
	struct chrony_view view;
	struct consensus *c = &answer.consensus;

	if (!chronyc_ask(&view))
		view.count = 0;
	real_ns = clock_ns(CLOCK_REALTIME);
	answer.raw_ns = clock_ns(CLOCK_MONOTONIC_RAW);
	if (llabs(lead_ns() - inquiry->lead_ns) > STEP_NS) {
		inquiry->lead_ns = lead_ns();
		inquiry->stepped_s = (double)answer.raw_ns / 1e9;
	}
	box.steady_s = (double)began_ns / 1e9 - inquiry->stepped_s;
	box.serves_ntp = lists_ntp("/proc/self/net/udp") ||
			 lists_ntp("/proc/self/net/udp6");
	*c = consensus_of(&view, &box);
	c->found = c->found && (double)real_ns / 1e9 + c->ahead_s > 0 &&
		   (double)real_ns / 1e9 + c->ahead_s < YEAR_2200_S &&
		   c->error_s < S_PER_DAY;
	if (c->found) {
		answer.utc_ns = real_ns + llround(c->ahead_s * 1e9);
		answer.error_ns =
			llround(c->error_s * 1e9 +
				SLEW_MAX * (double)(answer.raw_ns - began_ns));
	}
	return answer;
}

static void *serve(void *context)
{
	struct inquiry *inquiry = context;
	char question;

	while (recv(inquiry->link, &question, 1, 0) > 0) {
		struct answer answer = ask(inquiry);

		send(inquiry->link, &answer, sizeof(answer), MSG_NOSIGNAL);
	}
	close(inquiry->link);
	free(inquiry);
	return NULL;
}

int inquiry_start(void)
{
	struct inquiry *inquiry;
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
		return -1;
	inquiry = xalloc(sizeof(*inquiry));
	*inquiry = (struct inquiry){ ends[1], lead_ns(), -INFINITY };
	pthread_detach(thread_start("chronyc", serve, inquiry));
	return ends[0];
}
