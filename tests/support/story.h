/* SPDX-License-Identifier: MIT */
/*
 * A simulated receiver, board and gun, played through the real decoders and the
 * real core, and scored against the truth. A test changes the members between
 * calls of story_run().
 */
#ifndef TESTS_SUPPORT_STORY_H
#define TESTS_SUPPORT_STORY_H

#include "core/core.h"
#include "sim/speaker.h"
#include "tests/support/board.h"
#include "tests/support/test.h"
#include "util/queue.h"

#define NOON "2027-03-01T12:00:00Z"
#define EACH(name, ...)                                          \
	for (const char *const *name =                           \
		     (const char *const[]){ __VA_ARGS__, NULL }; \
	     *(name); (name)++)
#define EVERY_RECEIVER \
	"tsip", "tm4", "nmea", "ubx", "novatel", "mx4200", "meinberg"

struct told_shot {
	struct tai_time truth;
	struct raw_time stamp;
	int input;
	int published; /* times, as a shot */
	struct shotclock_record first, best;
};

struct story {
	/* These count when the first second is run. */
	const struct speaker *speaker; /* NULL for IRIG-B */
	struct core_settings settings;
	struct leap_table truth, table; /* what happens; what the host knows */
	uint64_t seed;
	struct board *board; /* the rig's pi4, unless its kind is set */
	bool polled, hardware; /* how pulses, or all edges, are stamped */
	/* As in another tool's trace: no ticks, and no word of ports. */
	bool bare;
	bool one_clock; /* the system clock is given only when it changes */

	enum port_id port;
	/* The receiver. Its pulse and its leap table are filled in. */
	struct speaker_state receiver;
	const struct leap_table *receiver_leaps; /* if not the true ones */
	struct uart_settings uart;
	int64_t delay_ns; /* more than usual, before each burst */
	int64_t jitter_ns; /* and up to this much more */
	int load_percent; /* other messages fill the line so far; it queues 3 s
			   */
	int64_t batch_ns; /* bytes are passed on only at multiples of this */
	bool silent;
	size_t read_bytes; /* at a time */
	/* May change a second's bytes, or its IRIG edges, before they are sent.
	 */
	void (*garble)(struct story *story, struct speech *speech);
	void (*garble_irig)(struct story *story, struct speaker_edge *edges);

	/* The pulse. */
	bool no_pulse, wrong_edge;
	bool output_beside; /* so that none is left to the interrupt */
	int64_t held_up_ns; /* its interrupt is, by another input's */
	int64_t width_ns, late_ns, drift_ns; /* later by this, each second */

	/* See story_add(). */
	struct story *spare, *nav;
	/* chrony has other sources, whose time is so fast. */
	bool ntp;
	int64_t ntp_fast_ns;

	int64_t shot_every_ns; /* and up to a second more; 0 for no shots */
	int64_t system_offset_ns; /* the system clock less the capture clock */
	bool away; /* no daemon runs: see story_stop_daemon() */

	/* Sees every output too. */
	output_fn *observer;
	void *context;

	/* What came out. */
	struct core *core;
	int64_t second; /* that is run next, from 0 */
	struct queue shots; /* of struct told_shot, in the order fired */
	struct queue by_seq; /* their indexes, as size_t, in order of seq */
	struct queue alarms; /* of struct alarm, as raised and cleared */
	int64_t samples, wrong_samples, worst_sample_ns, spurious;
	int64_t spare_samples;
	struct pulse last_sample;

	struct stage *stage;
};

/* From a UTC second such as "2027-03-01T12:00:00Z"; @speaker may be "irig". */
struct story *story_begin(const char *speaker, const char *start);
/*
 * Before the first second: another receiver, on PORT_GPS2 or PORT_NAV. Of what
 * is returned, only the members for the receiver and the pulse count.
 */
struct story *story_add(struct story *story, enum port_id port,
			const char *speaker);
void story_end(struct story *story);

void story_run(struct story *story, int64_t seconds);
/* Until the second that has this name. */
void story_run_to(struct story *story, const char *utc);
struct tai_time story_now(const struct story *story);
/* A leap second at the end of the day before; the host may be told or not. */
void story_leap(struct story *story, const char *midnight, int step,
		bool known);

/* Each is so long after the start of the second that is run next. */
void story_shot(struct story *story, int64_t after_ns, int input);
void story_edge(struct story *story, int64_t after_ns, int input);
void story_step_clock(struct story *story, int64_t after_ns, int64_t by_ns);
void story_port(struct story *story, int64_t after_ns, bool up);
void story_bytes(struct story *story, int64_t after_ns, enum port_id port,
		 const void *bytes, size_t count);

/* Edges wait, as in the module, and a new core takes up a checkpoint. */
void story_stop_daemon(struct story *story);
void story_start_daemon(struct story *story);

/* The operator chooses the label that is so far from the truth. */
void story_choose(struct story *story, int64_t wrong_s);

/* From 0 to below @limit. */
int64_t story_random(struct story *story, int64_t limit);

/* Of the shots that were fired from second @from to before @to. */
struct score {
	int64_t fired, lost, doubled;
	struct tally {
		int64_t locked, holdover, unsynced, suspect;
		int64_t wrong; /* in another second, and not flagged for it */
		int64_t outside; /* their bound */
		int64_t worst_ns, widest_ns; /* error, and bound */
	} first, best; /* as published, and as last revised */
};

struct score story_score(const struct story *story, int64_t from, int64_t to);
struct told_shot *story_told(const struct story *story, size_t i);
/* The record's UTC less the truth. */
int64_t story_error_ns(const struct story *story, const struct told_shot *shot,
		       const struct shotclock_record *record);
/* How often this alarm has been raised, and its latest cause. */
int story_raised(const struct story *story, const char *alarm);
const char *story_cause(const struct story *story, const char *alarm);

static inline int story_pulse_input(const struct story *story)
{
	return story->port == PORT_GPS ? SHOTCLOCK_INPUT_PPS :
					 SHOTCLOCK_INPUT_PPS2;
}

static inline bool story_active(const struct story *story, const char *alarm)
{
	return alarm_is_active(core_alarms(story->core), alarm);
}

/*
 * No sample and no shot ever had a wrong second; each shot came once and has
 * ended with a time; 99 % lie within their bounds; the clock is locked now.
 */
#define assert_promises_kept(story) check_promises(story, __FILE__, __LINE__)
void check_promises(struct story *story, const char *file, int line);

/* For story.c. */
struct told_shot *story_by_seq(const struct story *story, int64_t seq);
void story_hear(void *context, const struct output *output);
/* TAI at a stamp, and true less system time at a pulse of the last seconds. */
struct tai_time story_time_of(const struct story *story, struct raw_time stamp);
int64_t story_true_offset_ns(const struct story *story, struct tai_time pulse);

#endif
