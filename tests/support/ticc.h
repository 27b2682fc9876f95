/* SPDX-License-Identifier: MIT */
/* A counter that stamps a story's pulse and shots too, and can go wrong in
 * every way. */
#ifndef TESTS_SUPPORT_TICC_H
#define TESTS_SUPPORT_TICC_H

#include <math.h>

#include "tests/support/story.h"

#define RMS_NS 20
#define WORST_NS 50

/* A TICC with a crystal like the board's, but 31 ppm slower. */
struct ticc {
	int64_t zero_ns, step_ns, wrap_s, delay_ns;
	bool no_pulses, no_shots;
	bool in_pairs; /* a row waits for the next, and chA comes first */
	char waiting[48];
	/* What becomes of the next row of a shot [0], or of a pulse [1]. */
	struct harm {
		bool lost, doubled, digit_lost;
		int64_t error_ns, late_ns, bounce_ns, glitch_ns;
	} harm[2];
	int64_t interrupt_ns; /* the next shot's is later by this */
	int64_t slower_ns, fraction_ns, cable_ns;
};

extern struct ticc ticc;

struct outcome {
	int64_t fired, refined, outside, worst_ns, widest_ns;
	double rms_ns;
};

struct story *ticc_begin(const char *receiver);
struct story *ticc_settled(void);
/* With a shot in every @every'th second, or with 0 in none. */
void ticc_run(struct story *story, int seconds, int every);
void ticc_stamp(struct story *story, int64_t after_ns, bool is_pulse);
void ticc_fire(struct story *story, int64_t after_ns);
/* Also checks what must hold of every shot, whatever the stamper did. */
struct outcome ticc_outcome(struct story *story);
struct fine_counts ticc_counts(const struct story *story);

/* All but @missed shots have ended up as good as a counter can make them. */
#define assert_refined(story, missed)                            \
	do {                                                     \
		struct outcome o_ = ticc_outcome(story);         \
		assert_int_equal(o_.fired - o_.refined, missed); \
		assert_int_equal(o_.outside, 0);                 \
		assert_in_range(o_.worst_ns, 0, WORST_NS);       \
		assert_in_range(o_.widest_ns, 1, 6 * WORST_NS);  \
		assert_in_range(llround(o_.rms_ns), 0, RMS_NS);  \
	} while (0)

#endif
