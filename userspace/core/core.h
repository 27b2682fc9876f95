/* SPDX-License-Identifier: MIT */
/*
 * The core: inputs in, outputs out. It does no I/O and reads no clock, so the
 * same inputs always give the same outputs, live or from a trace.
 */
#ifndef CORE_CORE_H
#define CORE_CORE_H

#include "core/base/alarms.h"
#include "core/base/settings.h"
#include "core/clock/curve.h"
#include "core/clock/qerr.h"
#include "core/fine/figures.h"
#include "core/label/evidence.h"
#include "time/leaps.h"

struct core;

/* @emit must not call back into the core, except to read it. */
struct core *core_create(const struct core_settings *settings, output_fn *emit,
			 void *context);
void core_destroy(struct core *core);
void core_configure(struct core *core, const struct core_settings *settings);
void core_set_leaps(struct core *core, const struct leap_table *table);

void core_input(struct core *core, const struct input *input);
/* There will be no more inputs: gives out what was waiting for them. */
void core_finish(struct core *core);

/* The time at an instant on the capture clock. */
struct core_time {
	int state; /* SHOTCLOCK_STATE_*; when unsynced, the rest is zero */
	bool suspect; /* the whole second is in doubt */
	struct tai_time tai;
	struct utc_time utc;
	int64_t error_ns; /* includes the interrupt latency, unless measured */
	double rate_ppb; /* how much faster TAI runs than the capture clock */
};

struct core_time core_time(const struct core *core, struct raw_time at);
/* tzdata's table, with what the receiver has added. */
const struct leap_table *core_leaps(const struct core *core);
const struct curve *core_curve(const struct core *core);
/* What an earlier boot learnt; no effect on a core that has its own. */
void core_set_curve(struct core *core, const struct curve *curve);
const struct alarms *core_alarms(const struct core *core);

struct receiver_status {
	const struct protocol *protocol;
	struct decoder_counts counts;
	struct health_report health;
	bool valid;
	double message_delay_s;
	int64_t pulses, strays;
	struct raw_time last_edge; /* of the chain; 0 if none */
	struct qerr_status qerr;
};

/* @index is 0 for the first receiver, and 1 for the spare. */
struct receiver_status core_receiver(const struct core *core, int index);

struct spare_status {
	bool present, in_use;
	bool ready; /* its own pulse could keep the time */
	int64_t switches; /* to it, and back */
	struct raw_time compared; /* when the pulses last were; 0 if never */
	int64_t late_ns; /* the spare's was so much later then */
	int64_t usual_ns; /* and is so much by the wiring */
	int64_t doubt_ns; /* what their disagreement adds to a shot's bound */
	const struct alarms *alarms; /* that it would raise by itself */
};

struct spare_status core_spare(const struct core *core);

struct referee_status {
	const char *name;
	bool votes;
	struct raw_time heard; /* its latest valid time; 0 if none */
	bool has_lead;
	int64_t lead_s; /* over the label in use */
};

/* @index is below REFEREES. */
struct referee_status core_referee(const struct core *core, int index);

struct core_status {
	struct receiver_status receiver; /* the one in use */
	int64_t samples;
	struct pulse last_pulse; /* that was vouched for; tai 0 if none */
	double scatter_ns; /* of interrupt stamps */
	bool latency_known;
	double latency_ns, latency_error_ns;

	struct {
		int64_t shots, guarded, lost;
	} inputs[SHOTCLOCK_SHOT_INPUTS];
	int64_t revisions, unrevised;
	struct shotclock_record last_shot; /* seq 0 if none */

	bool has_witness;
	int64_t matched, missed, extra, difference_ns;
};

struct core_status core_status(const struct core *core);
/* What the fine stamps have done, and what they show of each input. */
struct fine_counts core_fine_counts(const struct core *core);
struct lateness_figures core_lateness(const struct core *core, int input);
/* When a shot that is on hold needs an input, be it a tick; or 0. */
struct raw_time core_due(const struct core *core);
/* What decoder_hint() says of a receiver's port, or NULL. */
const char *core_hint(struct core *core, int index);

/* What has been said of the second, and what follows from it. */
struct core_label {
	const struct evidence *evidence;
	struct verdict verdict;
	int64_t decisions; /* when this changes, a checkpoint is due at once */
	int64_t revising_seq; /* this shot and earlier ones are to come; or 0 */
};

struct core_label core_label(const struct core *core);
/*
 * A shot that is to be worked out again, or 0. Whoever stores shots answers
 * with an INPUT_RECALL: that shot at its latest revision, or else the newest
 * before it.
 */
int64_t core_wanted(const struct core *core);

/* A checkpoint, as lines of text. It needs the same settings and leap table. */
void core_save(struct core *core, state_row_fn *emit, void *context);
int core_load(struct core *core, const char *row, struct error *err);
/* The rows of it that tell of the equipment, and so hold through a reboot. */
void core_save_learnt(const struct core *core, state_row_fn *emit,
		      void *context);
int core_load_learnt(struct core *core, const char *row, struct error *err);
/* When this changes, they are worth saving at once. */
int64_t core_learnt_decisions(const struct core *core);
/* False while edges are being kept back, which no checkpoint holds. */
bool core_can_save(const struct core *core);

/* The shots that may yet be revised go with a checkpoint, oldest first. */
size_t core_held_count(const struct core *core);
const struct shotclock_record *core_held(const struct core *core, size_t i);
void core_hold(struct core *core, const struct shotclock_record *record);

/* Where a new daemon takes over; what a checkpoint says of this is too old. */
struct handover {
	struct raw_time now;
	int64_t instance, next_seq, next_position;
	bool jumped; /* next_seq does not follow on from the last shot */
	/* Each input's last shot in this instance; seq 0 if none. */
	struct shotclock_record last[SHOTCLOCK_SHOT_INPUTS];
	int64_t last_edge[SHOTCLOCK_SHOT_INPUTS]; /* that has been dealt with */
};

void core_take_over(struct core *core, const struct handover *handover);

#endif
