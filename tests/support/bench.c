// SPDX-License-Identifier: MIT
#include "tests/support/bench.h"

#include <stdio.h>
#include <string.h>

#define MOMENT_NS (50 * NS_PER_MS)

struct bench bench;

static bool is_garbled(void)
{
	return bench.ours.baud != bench.theirs.baud ||
	       bench.ours.parity != bench.theirs.parity;
}

static void queue(const void *bytes, size_t count)
{
	if (bench.switched_off || is_garbled())
		return;
	assert_true(bench.waiting_count + 2 * count <= sizeof(bench.waiting));
	for (const uint8_t *byte = bytes; count--; byte++) {
		bench.waiting[bench.waiting_count++] = *byte;
		if (bench.doubles_ff && *byte == 0xff)
			bench.waiting[bench.waiting_count++] = *byte;
	}
}

static int send_bytes(void *context UNUSED, const uint8_t *bytes, size_t count,
		      struct error *err)
{
	struct speech reply;

	if (bench.link_broken)
		return error_set(err, "the link is broken");
	if (bench.lose_answer_to && bytes[1] == 0x8e &&
	    bytes[2] == bench.lose_answer_to)
		bench.switched_off = true;
	if (bench.lose_positions &&
	    (bytes[1] == 0x32 || !memcmp(bytes, "#19", 3))) {
		bench.lose_positions--;
	} else if (bench.single_precision && bytes[1] == 0x32 && count > 24) {
		queue("\x10\x13\x32\x10\x03", 5);
	} else if (bench.canned_reply) {
		queue(bench.canned_reply, strlen(bench.canned_reply));
	} else if (!bench.wire_cut && !is_garbled()) {
		responder_hear(&bench.responder, bench.now, bytes, count,
			       &reply);
		queue(reply.bytes, reply.size);
	}
	return 0;
}

static void pass_a_moment(void)
{
	struct speech speech;
	bool awake;

	bench.now.ns += MOMENT_NS;
	if (bench.now.ns % NS_PER_S)
		return;
	bench.state.pulse.ns += NS_PER_S;
	awake = responder_second(&bench.responder, bench.now, &speech);
	queue(speech.bytes, speech.size);
	if (awake) {
		speaker_speak(bench.responder.speaker, &bench.state, &speech);
		queue(speech.bytes, speech.size);
	}
}

/* A few bytes at a time, so that messages are split. */
static ssize_t receive_bytes(void *context UNUSED, uint8_t *bytes, size_t room,
			     struct error *err UNUSED)
{
	size_t count;

	pass_a_moment();
	count = MIN(MIN(room, 23), bench.waiting_count);
	memcpy(bytes, bench.waiting, count);
	bench.waiting_count -= count;
	memmove(bench.waiting, bench.waiting + count, bench.waiting_count);
	return count;
}

static struct raw_time now(void *context UNUSED)
{
	return bench.now;
}

static void set_uart(void *context UNUSED, const struct uart_settings *uart)
{
	bench.ours = *uart;
}

const struct setup_link bench_wire = { send_bytes, receive_bytes, now, NULL,
				       set_uart };

void bench_tell(void *context UNUSED, enum setup_news news UNUSED,
		const char *name, const char *text)
{
	size_t length = strlen(bench.told);

	snprintf(bench.told + length, sizeof(bench.told) - length, "%s: %s\n",
		 name, text);
}

void bench_unpack(const char *protocol)
{
	memset(&bench, 0, sizeof(bench));
	bench.protocol = protocol;
	leaps_builtin(&bench.leaps);
	bench.state = (struct speaker_state){
		.leaps = &bench.leaps,
		.pulse = tai_from_utc(&bench.leaps, utc_of("2027-03-01")),
		.gps_scale = true,
		.setup = { .times_off = true, .status_off = true },
	};
	responder_init(&bench.responder, speaker_find(protocol), &bench.state);
	bench.ours = bench.theirs = bench.responder.speaker->uart;
	bench.responder.uart = &bench.theirs;
}

void bench_wait_s(int seconds)
{
	for (int64_t ns = 0; ns < seconds * NS_PER_S; ns += MOMENT_NS) {
		pass_a_moment();
		bench.waiting_count = 0;
	}
}

void bench_power_cycle(void)
{
	responder_power_cycle(&bench.responder, bench.now);
	bench_wait_s(4);
}

int bench_configure(struct setup_request request)
{
	return setup_configure(bench.protocol, &request, &bench_wire,
			       bench_tell, NULL, &bench.err);
}

void bench_must_configure(struct setup_request request)
{
	if (bench_configure(request))
		fail_msg("%s: %s", bench.protocol, bench.err.text);
	assert_false(bench.state.gps_scale);
	assert_false(bench.state.setup.times_off);
	assert_false(bench.state.setup.status_off);
}

const char *bench_show(void)
{
	bench.told[0] = '\0';
	if (setup_show(bench.protocol, &bench_wire, bench_tell, NULL,
		       &bench.err))
		fail_msg("%s: %s", bench.protocol, bench.err.text);
	return bench.told;
}

const char *bench_plan(const char *protocol, struct setup_request request)
{
	bench_unpack(protocol);
	assert_int_equal(setup_configure(protocol, &request, NULL, bench_tell,
					 NULL, &bench.err),
			 0);
	return bench.told;
}

const struct setup_request for_a_ship = { .mode = SETUP_SHIP };
const struct setup_request at_greenwich = {
	.mode = SETUP_KNOWN,
	.has_position = true,
	.latitude_deg = 51 + 28.47 / 60,
	.longitude_deg = -20.07 / 60,
	.altitude_m = 58,
};

void assert_at_greenwich(void)
{
	const struct speaker_place *place = &bench.state.setup.place;

	assert_int_equal(bench.state.setup.mode, MODE_STATIC);
	assert_true(place->given);
	assert_near(1e7 * place->latitude_deg, 514745000, 1);
	assert_near(1e7 * place->longitude_deg, -3345000, 1);
	assert_near(place->altitude_m, 58, 0);
}
