/* SPDX-License-Identifier: MIT */
/* A simulated receiver on a wire, to be set up in simulated time. */
#ifndef TESTS_SUPPORT_BENCH_H
#define TESTS_SUPPORT_BENCH_H

#include "setup/setup.h"
#include "sim/responder.h"
#include "tests/support/test.h"

struct bench {
	const char *protocol;
	struct leap_table leaps;
	struct speaker_state state;
	struct responder responder;
	struct raw_time now;
	bool wire_cut, switched_off, link_broken;
	struct uart_settings ours, theirs;
	uint8_t lose_answer_to; /* the 8E command with this subcode */
	int lose_positions; /* so many of these commands do not arrive */
	bool single_precision; /* it refuses a position in doubles */
	bool doubles_ff; /* as a telnet server does */
	const char *canned_reply; /* to every command, instead of its own */
	uint8_t waiting[8192];
	size_t waiting_count;
	char told[4096];
	struct error err;
};

extern struct bench bench;
extern const struct setup_link bench_wire;
extern const struct setup_request for_a_ship, at_greenwich;

void bench_tell(void *context UNUSED, enum setup_news news UNUSED,
		const char *name, const char *text);
/* In GPS time, and sending nothing. */
void bench_unpack(const char *protocol);
void bench_wait_s(int seconds);
void bench_power_cycle(void);
int bench_configure(struct setup_request request);
void bench_must_configure(struct setup_request request);
const char *bench_show(void);
const char *bench_plan(const char *protocol, struct setup_request request);
void assert_at_greenwich(void);

#endif
