/* SPDX-License-Identifier: MIT */
/* Asks chronyd about its servers from a thread, so that nobody waits for it. */
#ifndef REFCLOCK_INQUIRY_H
#define REFCLOCK_INQUIRY_H

#include "refclock/consensus.h"

struct answer {
	struct consensus consensus; /* with no servers if chronyd is silent */
	/* If one is found: at this instant of CLOCK_MONOTONIC_RAW, it was */
	int64_t raw_ns, utc_ns, error_ns;
};

/*
 * Returns a socket, or -1 with errno. Each byte that is sent on it brings a
 * struct answer. Closing it ends the thread.
 */
int inquiry_start(void);

#endif
