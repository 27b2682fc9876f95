/* SPDX-License-Identifier: MIT */
/* What the core gives back. */
#ifndef CORE_BASE_OUTPUT_H
#define CORE_BASE_OUTPUT_H

#include "core/base/input.h"

/* A pulse that the receiver vouched for. */
struct pulse {
	struct edge edge;
	struct tai_time tai; /* its label */
	struct utc_time utc;
	int64_t qerr_ns; /* what was applied, with the receiver's sign */
	int64_t residual_ns; /* how late it was, against the model */
	int64_t error_ns; /* the bound that a shot would have had */
	/* For a stamper's count of it: */
	bool is_steady; /* it is where the model has it */
	int64_t late_ns; /* it came so long after its second, for known causes
			  */
	int64_t doubt_ns; /* and may be out by this, whatever stamps it */
	bool is_sample; /* it goes to chrony, with: */
	int64_t offset_ns; /* true less system time */
	int64_t smoothing_ns; /* what the clock model adds to that, for chrony
			       */
	int leap; /* today ends with a second 1 inserted, 2 deleted; or 0 */
	bool from_spare; /* the offset below has been taken out of it */
	bool compared; /* both pulses come, and the spare's is later by: */
	int64_t spare_late_ns;
};

struct alarm {
	char name[32];
	bool active;
	bool warning; /* the time is still good */
	struct raw_time since;
	char cause[400];
};

/* The receiver's own position. */
struct position {
	struct utc_time utc;
	struct position_report at;
};

/* One of our shots against the witness's tag of it. */
struct sighting {
	uint64_t seq; /* 0: only the witness saw it */
	bool witnessed; /* false: only we did */
	struct utc_time utc; /* by the witness */
	int64_t difference_ns; /* ours less the witness's */
};

enum output_kind {
	OUTPUT_RECORD, /* a shot or a revision */
	OUTPUT_PULSE,
	OUTPUT_ALARM,
	OUTPUT_POSITION,
	OUTPUT_SIGHTING,
};

struct output {
	enum output_kind kind;
	struct raw_time at;
	union {
		struct shotclock_record record;
		struct pulse pulse;
		struct alarm alarm;
		struct position position;
		struct sighting sighting;
	};
};

typedef void output_fn(void *context, const struct output *output);

/* Where outputs go, and the time that they are given. */
struct sink {
	output_fn *emit;
	void *context;
	struct raw_time now;
};

static inline void sink_emit(const struct sink *sink, struct output *output)
{
	output->at = sink->now;
	sink->emit(sink->context, output);
}

static inline struct utc_time record_utc(const struct shotclock_record *record)
{
	return (struct utc_time){ record->utc_ns,
				  record->flags & SHOTCLOCK_FLAG_LEAP };
}

#endif
