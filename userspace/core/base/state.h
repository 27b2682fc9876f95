/* SPDX-License-Identifier: MIT */
/*
 * Checkpoints. Each part of the core lists its fields once, in a function that
 * serves to save and to load. The text is lines of "GROUP key=value...". A key
 * that is absent keeps its value and an unknown one is passed over, so fields
 * can be added; a key never changes its meaning, since traces hold them.
 */
#ifndef CORE_BASE_STATE_H
#define CORE_BASE_STATE_H

#include <stddef.h>

#include "time/types.h"

/* Keeps sums of a few loaded values inside 64 bits. */
#define STATE_COUNT_MAX (INT64_C(1) << 53)
#define STATE_SECONDS_MAX INT64_C(7300000000)
#define STATE_RAW_MAX (INT64_MAX / 2)

typedef void state_row_fn(void *context, const char *row);

struct state {
	const char *loading; /* the line, or NULL when saving */
	bool selected; /* the line is of the current group */
	const char *scope; /* "gps2", for groups such as gps2-chain; or NULL */
	const char *bad_key;
	state_row_fn *emit;
	void *context;
	size_t length;
	char row[1024];
};

/* Starts a line; @index is -1 for a group that is not one of an array. */
void state_group(struct state *state, const char *name, int index);
/*
 * The groups that follow are of one of several like parts, until the scope is
 * NULL again. False if they can be passed over: the part is not @used, or the
 * line is another's.
 */
bool state_scope(struct state *state, const char *scope, bool used);
/* Ends the last line of a save. */
void state_end(struct state *state);

void state_int(struct state *state, const char *key, int64_t *value,
	       int64_t low, int64_t high);
void state_real(struct state *state, const char *key, double *value);
void state_flag(struct state *state, const char *key, bool *value);
/* Letters, digits and hyphens. */
void state_word(struct state *state, const char *key, char *word, size_t size);

/* Any text, in hexadecimal, under as many keys as it needs: KEY0, KEY1... */
void state_text(struct state *state, const char *key, char *text, size_t size);

/* For a field of any integer type. */
#define STATE_INT(state, key, field, low, high)           \
	do {                                              \
		int64_t wide_ = (field);                  \
		state_int(state, key, &wide_, low, high); \
		(field) = wide_;                          \
	} while (0)

static inline void state_count(struct state *state, const char *key,
			       int64_t *value)
{
	state_int(state, key, value, 0, STATE_COUNT_MAX);
}

static inline void state_seconds(struct state *state, const char *key,
				 int64_t *value)
{
	state_int(state, key, value, -STATE_SECONDS_MAX, STATE_SECONDS_MAX);
}

static inline void state_raw(struct state *state, const char *key,
			     struct raw_time *value)
{
	state_int(state, key, &value->ns, -100 * NS_PER_S, STATE_RAW_MAX);
}

#endif
