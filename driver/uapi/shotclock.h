/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * /dev/shotclock: the daemon's side of the module.
 *
 * One file at a time may be open for writing; a second gets EBUSY. A file that
 * is open only for reading can use the GET ioctls, and gets EPERM for the rest.
 * Once the device is unbound, read() gives what is left and all else is ENODEV.
 *
 * read() returns struct shotclock_edge, merged from all inputs in the order of
 * their stamps. It starts from the oldest edge that has not been released, so a
 * new daemon finds what the last one left. A full shot input loses new edges,
 * which still take a number. Any other full input drops its oldest. The edges
 * of pps2 are read only after SHOTCLOCK_READ_PPS2.
 *
 * write() publishes struct shotclock_record on /dev/shotevents. A shot releases
 * the edges of its input up to its own. A record that is already out (its
 * position is not beyond the newest, or it is a shot from this instance whose
 * edge is not beyond its input's last published) is accepted and ignored. A
 * malformed one, or a shot of an edge that has not come, fails with EINVAL.
 */
#ifndef _UAPI_SHOTCLOCK_H
#define _UAPI_SHOTCLOCK_H

#include "shotevents.h"

#define SHOTCLOCK_ABI_VERSION 1

/* Inputs 0 to 7 are the shot inputs. */
#define SHOTCLOCK_INPUT_PPS 8
#define SHOTCLOCK_INPUT_IRIG 9
#define SHOTCLOCK_INPUTS 10
/* A second receiver's pulse. struct shotclock_info has no room for it. */
#define SHOTCLOCK_INPUT_PPS2 10
#define SHOTCLOCK_ALL_INPUTS 11

/* shotclock_edge.flags */
#define SHOTCLOCK_EDGE_CLEAR (1U << 0) /* the trailing edge */
#define SHOTCLOCK_EDGE_POLLED (1U << 1) /* true edge within +- spread_ns */
#define SHOTCLOCK_EDGE_DELAYED (1U << 2) /* we held it up 0 to spread_ns */
#define SHOTCLOCK_EDGE_CALIBRATION (1U << 3) /* not polled, on purpose */

/**
 * struct shotclock_edge - one accepted edge
 * @number: counts this input's accepted edges from 1; a gap is a loss
 * @raw_ns: CLOCK_MONOTONIC_RAW, uncorrected
 * @real_ns: CLOCK_REALTIME at the same instant
 * @spread_ns: see SHOTCLOCK_EDGE_POLLED and SHOTCLOCK_EDGE_DELAYED
 * @input: which input
 * @flags: SHOTCLOCK_EDGE_*
 */
struct shotclock_edge {
	__u64 number;
	__s64 raw_ns;
	__s64 real_ns;
	__u32 spread_ns;
	__u16 input;
	__u16 flags;
};

/* shotclock_input_info.flags */
#define SHOTCLOCK_INPUT_PRESENT (1U << 0)
#define SHOTCLOCK_INPUT_ACTIVE_LOW (1U << 1)
#define SHOTCLOCK_INPUT_BOTH_EDGES (1U << 2)
#define SHOTCLOCK_INPUT_SLOW (1U << 3) /* stamped in a thread: an expander */
#define SHOTCLOCK_INPUT_POLLING (1U << 4) /* polled capture is on */
#define SHOTCLOCK_INPUT_THROTTLED (1U << 5) /* masked now, for chattering */

/**
 * struct shotclock_input_info - settings and counters of one input
 * @accepted: edges that took a number, lost ones included
 * @guarded: edges that fell within the guard time
 * @lost: accepted edges that found no room, or were dropped unread; and one for
 *        each masking or suspend, which stands for all that the input missed
 * @throttled: times that the input was masked for chattering
 * @published: number of the last edge that was published as a shot
 * @waiting: edges that have not been released
 * @guard_ns: the guard time
 * @flags: SHOTCLOCK_INPUT_*
 * @pad: zero
 */
struct shotclock_input_info {
	__u64 accepted;
	__u64 guarded;
	__u64 lost;
	__u64 throttled;
	__u64 published;
	__u64 waiting;
	__u64 guard_ns;
	__u32 flags;
	__u32 pad;
};

/**
 * struct shotclock_info - the state of the module
 * @abi: SHOTCLOCK_ABI_VERSION
 * @pps_index: N of /dev/ppsN, or -1
 * @ptp_index: N of /dev/ptpN, or -1
 * @poll_window_ns: how long before the pulse polling now starts
 * @instance: random, not 0 and below 2^63; new each time the device is bound
 * @polled: pulses that polling stamped
 * @poll_missed: windows that ended without a stamp
 * @spin_ns: all the time spent spinning
 * @reserved: zero
 * @inputs: by input number
 */
struct shotclock_info {
	__u32 abi;
	__s32 pps_index;
	__s32 ptp_index;
	__u32 poll_window_ns;
	__u64 instance;
	__u64 polled;
	__u64 poll_missed;
	__u64 spin_ns;
	__u64 reserved[4];
	struct shotclock_input_info inputs[SHOTCLOCK_INPUTS];
};

/**
 * struct shotclock_pulse_info - the state of the input pps2
 * @input: all zeros if it has no pin
 * @polled: as in struct shotclock_info, where it counts only for pps
 * @poll_missed: the same
 * @poll_window_ns: the same
 * @pad: zero
 */
struct shotclock_pulse_info {
	struct shotclock_input_info input;
	__u64 polled;
	__u64 poll_missed;
	__u32 poll_window_ns;
	__u32 pad;
};

/**
 * struct shotclock_input_value - an argument for one input
 * @input: which input
 * @pad: zero
 * @value: as the ioctl says
 */
struct shotclock_input_value {
	__u32 input;
	__u32 pad;
	__u64 value;
};

/* shotclock_clock.flags */
#define SHOTCLOCK_CLOCK_STEP (1U << 0)

/**
 * struct shotclock_clock - the PTP clock as a line over the raw clock
 * @raw_ns: an instant on CLOCK_MONOTONIC_RAW
 * @time_ns: the PTP clock at that instant
 * @scaled_ppm: how much faster than the raw clock it runs, in 2^-16 ppm
 * @flags: SHOTCLOCK_CLOCK_*
 * @pad: zero
 */
struct shotclock_clock {
	__s64 raw_ns;
	__s64 time_ns;
	__s64 scaled_ppm;
	__u32 flags;
	__u32 pad;
};

#define SHOTCLOCK_OUTPUTS 4
#define SHOTCLOCK_MAX_BURSTS 512
/* Of a pulse, and of the gap after it. */
#define SHOTCLOCK_MIN_WIDTH_NS 1000
#define SHOTCLOCK_MIN_PERIOD_NS 1000000
#define SHOTCLOCK_MAX_PERIOD_NS 315576000000000000LL /* ten years */
#define SHOTCLOCK_MAX_EARLY_NS 50000
#define SHOTCLOCK_MAX_LATE_NS 250000
#define SHOTCLOCK_MAX_LEASE_NS 10000000000LL

/**
 * struct shotclock_burst - evenly spaced pulses on an output
 * @start_ns: when the first begins, on the PTP clock
 * @period_ns: from each to the next
 * @width_ns: of each
 * @count: how many; at least 1
 * @tag: if not 0, they are counted in a struct shotclock_tally
 * @index: the caller's number for the first
 * @early_ns: how much longer than usual to spin for each, against a late timer
 * @late_ns: a pulse that would begin later than this is left out
 */
struct shotclock_burst {
	__s64 start_ns;
	__s64 period_ns;
	__s64 width_ns;
	__u64 count;
	__u64 tag;
	__u64 index;
	__u32 early_ns;
	__u32 late_ns;
};

/**
 * struct shotclock_plan - all that an output is to send
 * @output: which output
 * @count: of @bursts
 * @bursts: the address of an array of struct shotclock_burst, in order of time
 * @steps: as in struct shotclock_output_info, from before the plan was made
 * @lease_ns: for how long it holds; 0 disarms the output
 */
struct shotclock_plan {
	__u32 output;
	__u32 count;
	__u64 bursts;
	__u64 steps;
	__u64 lease_ns;
};

/**
 * struct shotclock_tally - the pulses of one tag that an output has sent
 * @tag: 0 if this entry is not in use
 * @sent: how many
 * @next: the number that follows the last one's
 */
struct shotclock_tally {
	__u64 tag;
	__u64 sent;
	__u64 next;
};

#define SHOTCLOCK_TALLIES 8

/* shotclock_output_info.flags */
#define SHOTCLOCK_OUTPUT_ACTIVE_LOW (1U << 0) /* it rests high */
#define SHOTCLOCK_OUTPUT_ACTIVE (1U << 1) /* a pulse is under way */

/* shotclock_output_info.owner */
#define SHOTCLOCK_OWNER_NONE 0 /* disarmed */
#define SHOTCLOCK_OWNER_DAEMON 1
#define SHOTCLOCK_OWNER_PTP 2 /* a periodic-output request */

/**
 * struct shotclock_output_info - the state of one output
 * @output: which output; set by the caller
 * @flags: SHOTCLOCK_OUTPUT_*
 * @owner: SHOTCLOCK_OWNER_*
 * @steps: times that the PTP clock has been stepped, or stopped by a suspend
 * @sent: pulses
 * @late: pulses that were left out because the CPU came too late
 * @lapses: times that the lease ran out
 * @worst_ns: the most that a pulse which was sent has been late
 * @tallies: the latest tags, newest first; they outlast the daemon
 */
struct shotclock_output_info {
	__u32 output;
	__u16 flags;
	__u16 owner;
	__u64 steps;
	__u64 sent;
	__u64 late;
	__u64 lapses;
	__u64 worst_ns;
	struct shotclock_tally tallies[SHOTCLOCK_TALLIES];
};

#define SHOTCLOCK_GET_INFO \
	_IOR(SHOTCLOCK_IOCTL_TYPE, 0x10, struct shotclock_info)
/* Reads the PTP clock and the raw clock now. */
#define SHOTCLOCK_GET_CLOCK \
	_IOR(SHOTCLOCK_IOCTL_TYPE, 0x11, struct shotclock_clock)
/*
 * Sets the rate from now on and, with SHOTCLOCK_CLOCK_STEP, the time as well.
 * From then until this file is closed, /dev/ptpN refuses others with EBUSY.
 */
#define SHOTCLOCK_STEER_CLOCK \
	_IOW(SHOTCLOCK_IOCTL_TYPE, 0x12, struct shotclock_clock)
/* Releases an input's edges up to and including this number. */
#define SHOTCLOCK_RELEASE \
	_IOW(SHOTCLOCK_IOCTL_TYPE, 0x13, struct shotclock_input_value)
/* Sets an input's guard time in ns, up to an hour. */
#define SHOTCLOCK_SET_GUARD \
	_IOW(SHOTCLOCK_IOCTL_TYPE, 0x14, struct shotclock_input_value)
/* ENXIO if the output has no pin. */
#define SHOTCLOCK_GET_OUTPUT \
	_IOWR(SHOTCLOCK_IOCTL_TYPE, 0x15, struct shotclock_output_info)
/*
 * Replaces an output's plan. Pulses that the last plan has begun are not sent
 * again, so plans may overlap. EINVAL if a burst breaks a limit or runs into
 * the next, ESTALE if the clock has stepped since @steps, EBUSY if PTP has the
 * pin.
 *
 * The output is disarmed when the lease ends, the clock steps or this file is
 * closed. A pulse that is under way then ends within 10 ms.
 */
#define SHOTCLOCK_SET_OUTPUT \
	_IOW(SHOTCLOCK_IOCTL_TYPE, 0x16, struct shotclock_plan)
/* A module that is too old to have pps2 answers these two with ENOTTY. */
#define SHOTCLOCK_GET_PPS2 \
	_IOR(SHOTCLOCK_IOCTL_TYPE, 0x17, struct shotclock_pulse_info)
/*
 * Until this file is closed, read() gives the edges of pps2 too, and the ioctls
 * for one input accept it. Ask before the first read(), or the edges that were
 * kept come out of order. ENXIO if it has no pin.
 */
#define SHOTCLOCK_READ_PPS2 _IO(SHOTCLOCK_IOCTL_TYPE, 0x18)

#endif
