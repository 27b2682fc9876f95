/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The input pins, their settings, and the edges that wait for the daemon. The
 * functions here are for tasks, and take the shared lock themselves.
 */
#ifndef SHOTCLOCK_INPUT_H
#define SHOTCLOCK_INPUT_H

#include <linux/kfifo.h>
#include <linux/spinlock.h>
#include <linux/time64.h>
#include <linux/wait.h>

#include "queue.h"
#include "uapi/shotclock.h"

#define SHOTCLOCK_MAX_GUARD_NS (3600ULL * NSEC_PER_SEC)
#define SHOTCLOCK_DEFAULT_GUARD_US 1000

struct gpio_desc;
struct shotclock_instance;
struct shotclock_pps_listener;

struct shotclock_input {
	/* Fixed once the interrupt is requested. */
	struct shotclock_inputs *inputs;
	raw_spinlock_t *lock; /* the shared lock */
	struct gpio_desc *gpio; /* NULL if the input is absent */
	const char *name;
	unsigned int index;
	int irq;
	void *dev_id; /* as the interrupt was requested */
	bool active_low;
	bool both_edges;
	bool sleeps; /* the pin cannot be read from a hard interrupt */

	/* Under the lock. */
	struct shotclock_input_info info; /* counters, guard, changing flags */
	bool listening; /* edges may be accepted */
	bool asserted;
	s64 low_ns; /* when a spin last began a read that found it low, or 0 */
	s64 width_ns; /* of the last pulse; 0 unless both edges are captured */
	struct shotclock_pps_listener *listener; /* or NULL */

	/* Under the lock, and private to input.c and accept.c. */
	struct shotclock_queue queue;
	s64 accepted_ns[2]; /* the last assert edge, and the last clear edge */
	s64 echo_until_ns; /* a narrow pulse may interrupt again until then */
	s64 polled_until_ns; /* a polled edge may interrupt until then */
	struct shotclock_edge kept; /* polled, and not yet accepted */
	bool has_kept;

	/* For PPS and PTP: filled under the lock, and emptied by one thread. */
	DECLARE_KFIFO(news, struct shotclock_edge, 128);
};

/**
 * struct shotclock_pps_listener - one who follows a pulse's input
 * @edge: sees each accepted assert edge before it is queued, and may flag it.
 *        Called under the shared lock.
 */
struct shotclock_pps_listener {
	void (*edge)(struct shotclock_pps_listener *listener,
		     struct shotclock_edge *edge);
};

/**
 * struct shotclock_inputs - all the inputs
 * @lock: the shared lock
 * @known: how many of @pins the daemon knows of, and may read; under @lock
 * @latency_ns: of an interrupt, as the listeners have measured it; under @lock
 * @wait: woken when there are new edges to read
 * @pins: by input number, absent ones too
 */
struct shotclock_inputs {
	raw_spinlock_t *lock;
	unsigned int known;
	s32 latency_ns;
	wait_queue_head_t wait;
	struct shotclock_input pins[SHOTCLOCK_ALL_INPUTS];
};

static inline bool shotclock_is_shot(const struct shotclock_input *in)
{
	return in->index < SHOTCLOCK_SHOT_INPUTS;
}

static inline bool shotclock_is_pulse(const struct shotclock_input *in)
{
	return in->index == SHOTCLOCK_INPUT_PPS ||
	       in->index == SHOTCLOCK_INPUT_PPS2;
}

/* Takes the pins. @queue_size is a power of two. */
struct shotclock_inputs *
shotclock_inputs_create(struct shotclock_instance *inst, u32 queue_size);
/* Tells the user what to do about a pin that gpiolib refused with @err. */
const char *shotclock_pin_remedy(int err);

/* Copies the earliest edge that the daemon has not read, if there is one. */
bool shotclock_inputs_peek(struct shotclock_inputs *inputs,
			   struct shotclock_edge *edge);
/* Marks a peeked edge as read, unless it has left its queue since. */
void shotclock_inputs_advance(struct shotclock_inputs *inputs,
			      const struct shotclock_edge *edge);
/* For a new daemon: marks every edge that is left as unread, and hides pps2. */
void shotclock_inputs_rewind(struct shotclock_inputs *inputs);
/* Lets this daemon read the edges of pps2. */
void shotclock_inputs_show_pps2(struct shotclock_inputs *inputs);

/* Drops the edges up to and including this number. */
void shotclock_input_release(struct shotclock_input *in, u64 number);
/*
 * Notes that an edge becomes a shot, and releases it. Returns -EALREADY if it
 * has before, and -EINVAL if it has not come.
 */
int shotclock_input_publish(struct shotclock_input *in, u64 number);
/* Returns -EINVAL beyond SHOTCLOCK_MAX_GUARD_NS. */
int shotclock_input_set_guard(struct shotclock_input *in, u64 guard_ns);
/* Fills @info, which starts as zeros and stays so for an absent input. */
void shotclock_input_describe(struct shotclock_input *in,
			      struct shotclock_input_info *info);

#endif
