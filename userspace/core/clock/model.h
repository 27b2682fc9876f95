/* SPDX-License-Identifier: MIT */
/*
 * The clock model: what time a stamp stands for, and how wrong that can be. It
 * takes only pulses that the receiver vouches for. model.c decides which of
 * them to believe; reading.c times a stamp.
 */
#ifndef CORE_CLOCK_MODEL_H
#define CORE_CLOCK_MODEL_H

#include <math.h>

#include "core/clock/excursion.h"
#include "core/clock/history.h"
#include "core/clock/thermal.h"
#include "core/clock/tracker.h"

/* Covers a pulse every other second whose message is late. */
#define MODEL_LOCK_NS (4500 * NS_PER_MS)
/* An interrupt is hardly ever later than this. */
#define MODEL_WILD_NS (100 * NS_PER_US)

/* The pulse has moved. Which side is true is not known. */
struct step {
	double ns, error_ns; /* both 0 if it has not, or has stepped back */
	struct raw_time at;
};

static inline double step_doubt_ns(const struct step *step)
{
	return fabs(step->ns) + step->error_ns;
}

struct model {
	double wander; /* ns a second, a second */
	struct estimate now;
	struct tracker tracker;
	struct history history;
	struct thermal thermal;
	bool coasting; /* the receiver has withdrawn its word */
	struct raw_time locked_from;
	double admitted_ns; /* of the latest pulse */

	/* Pulses in a row that no crystal explains; below 0 if they are early.
	 */
	int64_t incredible;
	struct raw_time incredible_since; /* the waypoint that shows it */
	struct excursion excursion;
	struct step step;

	/* The near side of the latest gap, and the pulses since it. */
	struct estimate before;
	double admitted_before_ns;
	bool gap_open; /* its shots have not yet had their hindsight */
	int64_t pulses_since_gap;
	/* The pulse jumped by so much in it, and leaves so much in doubt. */
	double gap_jump_ns, gap_doubt_ns;

	struct raw_time retracted, bracketed; /* as in struct second_look */
};

/* How a pulse compared with the model. */
struct residual {
	double late_ns;
	bool outlier; /* the model's time for it is better than its stamp */
	bool wild; /* neither is fit to set a clock by */
};

void model_init(struct model *model);
struct residual model_pulse(struct model *model,
			    const struct observation *pulse);
void model_temperature(struct model *model, struct raw_time at, double celsius);
/* The receiver says that its time is no longer good. */
void model_coast(struct model *model);
/* The label was wrong by whole seconds. */
void model_shift(struct model *model, int64_t seconds);

/* For another pulse, whose seconds come @late_ns after those of @from. */
void model_copy(struct model *model, const struct model *from, int64_t late_ns);

/*
 * The interrupts are the board's. A model whose own pulse always waits behind
 * the other's takes what that has learnt of them.
 */
void model_share(struct model *model, const struct model *other);

/* The receiver vouches for recent pulses, and the model has followed them. */
bool model_is_locked(const struct model *model, struct raw_time stamp);
/* Precise stamps are arriving, so the latency is being measured. */
bool model_is_calibrating(const struct model *model);
/* Since before this stamp, either the pulse or the crystal has run wild. */
bool model_doubts(const struct model *model, struct raw_time stamp);

/* Which stamps model_read() now has a better answer for. */
struct second_look {
	bool gap; /* those in the latest gap, which has just closed */
	/* Those since then, if not 0, were timed wrongly. */
	struct raw_time retracted;
	/* Those from then to the latest pulse now have one on each side. */
	struct raw_time bracketed;
};

/* Tells of each once. With @last, a gap is closed with the pulses it has. */
struct second_look model_second_look(struct model *model, bool last);

void model_state(struct model *model, struct state *state);

enum stamp_kind {
	STAMP_INTERRUPT,
	STAMP_PRECISE,
	STAMP_NONE, /* an instant, with no noise of its own */
};

struct reading {
	int state; /* SHOTCLOCK_STATE_*; when unsynced, the rest is zero */
	struct tai_time tai;
	int64_t error_ns;
};

/* Uses the pulses on both sides of a stamp, where it has them. */
struct reading model_read(const struct model *model, struct raw_time stamp,
			  enum stamp_kind kind);
/* The most that the crystal has strayed from its last rate, by this stamp. */
double model_wander_ns(const struct model *model, struct raw_time stamp);

#endif
