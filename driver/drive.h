/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Makes the outputs' edges. One spinner serves them all, so that edges which
 * fall due together go out together. This is for output.c, which decides what
 * they send. All but shotclock_drive_init() is called under the shared lock.
 */
#ifndef SHOTCLOCK_DRIVE_H
#define SHOTCLOCK_DRIVE_H

#include <linux/time64.h>

#include "plan.h"
#include "scan.h"
#include "spin.h"
#include "uapi/shotclock.h"

/* A disarmed pulse may run on for this long, so that a short one is whole. */
#define SHOTCLOCK_GRACE_NS (10 * NSEC_PER_MSEC)

struct gpio_desc;
struct shotclock_phc;

struct shotclock_output {
	struct gpio_desc *gpio;
	struct shotclock_burst *bursts;
	struct shotclock_cursor cursor;
	unsigned int owner; /* SHOTCLOCK_OWNER_* */
	bool active;
	bool due; /* in the last write, and not yet settled */
	s64 lease_ns; /* when it ends */
	s64 edge_ns; /* when the pin is next to change */
	s64 begun_ns; /* the last pulse */
	s64 end_ns; /* of the pulse under way, on the PTP clock */
	struct shotclock_output_info info;
};

/**
 * struct shotclock_drive - the outputs, and the spinner that writes them
 * @pins: the outputs
 * @count: of those that are being driven
 */
struct shotclock_drive {
	struct shotclock_output pins[SHOTCLOCK_OUTPUTS];
	unsigned int count;
	/* private: */
	struct shotclock_spin *spin;
	struct shotclock_phc *phc;
	const struct shotclock_inputs *inputs;
	struct shotclock_spinner spinner;
	struct shotclock_scan scan;
	s64 first_ns; /* the earliest edge to come */
	u32 advance_ns; /* by which its writes begin before it */
	unsigned int half; /* of those writes, if the rest are still to go */
	u32 write_ns; /* what one takes */
	u32 wake_ns; /* what the first read of a spin has lately taken */
	bool crowded; /* another edge may follow it closely */
	bool tagged; /* it begins a pulse that has a tag */
	s64 step_ns; /* the spinner's last turn */
	s64 written_ns; /* its last write */
	bool unsettled; /* that write's bookkeeping is still to do */
	bool last_look; /* scan the shot inputs once more after it */
};

static inline struct shotclock_output *
shotclock_drive_end(struct shotclock_drive *drive)
{
	return drive->pins + drive->count;
}

/* @drive starts as zeros, and has no pins until it is started. */
void shotclock_drive_init(struct shotclock_drive *drive,
			  struct shotclock_inputs *inputs,
			  struct shotclock_spin *spin,
			  struct shotclock_phc *phc);
/* Takes over the first @count pins, which are at rest. There must be one. */
void shotclock_drive_start(struct shotclock_drive *drive, unsigned int count);
/* Ends the pulses that are under way, at once. */
void shotclock_drive_rest(struct shotclock_drive *drive);
/* Returns every pin to rest, and never touches one again. */
void shotclock_drive_stop(struct shotclock_drive *drive);

/* A spin drops the lock, so this comes before any look at the outputs. */
void shotclock_drive_settle(struct shotclock_drive *drive);
/* Works out when the pin next changes, by the clock's present rate. */
void shotclock_drive_find_edge(struct shotclock_drive *drive,
			       struct shotclock_output *out);
/* After any change to an output's edge_ns. */
void shotclock_drive_schedule(struct shotclock_drive *drive);

#endif
