// SPDX-License-Identifier: MIT
/* The world of a story: when each edge comes, and each byte. */
#include "tests/support/stage.h"

#include <stdlib.h>
#include <string.h>

/* One handler serves a bank's pins in turn, and takes so long for each. */
#define HANDLER_NS 2500
#define QUEUE_NS (3 * NS_PER_S)
#define BATCH_PHASE_NS (700 * NS_PER_MS)

static struct happening *plan(struct story *story, int64_t after_ns,
			      enum input_kind kind)
{
	struct stage *stage = story->stage;
	struct happening *happening;

	if (stage->count % 256 == 0)
		stage->coming =
			xrealloc(stage->coming,
				 (stage->count + 256) * sizeof(*happening));
	happening = &stage->coming[stage->count++];
	*happening = (struct happening){
		.at_ns = story->second * NS_PER_S + after_ns,
		.order = stage->order++,
		.input.kind = kind,
	};
	return happening;
}

static struct happening *plan_edge(struct story *story, int64_t after_ns,
				   int input, unsigned int flags)
{
	bool polled = flags & SHOTCLOCK_EDGE_POLLED;
	struct happening *happening;

	if (story->hardware) {
		flags |= EDGE_HARDWARE;
		after_ns += story_random(story, 9) - 4;
	} else if (polled) {
		after_ns += board_polled_ns(story->board, &story->seed);
	} else {
		after_ns += board_interrupt_ns(story->board, &story->seed);
	}
	happening = plan(story, after_ns, INPUT_EDGE);
	happening->input.edge =
		(struct edge){ input, flags, raw_at(story, happening->at_ns),
			       polled ? board_spread_ns(story->board) : 0, 0 };
	return happening;
}

void story_edge(struct story *story, int64_t after_ns, int input)
{
	plan_edge(story, after_ns, input, 0);
}

void story_shot(struct story *story, int64_t after_ns, int input)
{
	struct told_shot shot = {
		.truth = { story_now(story).ns + after_ns },
		.stamp = plan_edge(story, after_ns, input, 0)->input.edge.stamp,
		.input = input,
	};

	queue_push(&story->shots, &shot);
}

void story_step_clock(struct story *story, int64_t after_ns, int64_t by_ns)
{
	plan(story, after_ns, INPUT_CLOCK)->step_ns = by_ns;
}

void story_port(struct story *story, int64_t after_ns, bool up)
{
	struct input *input = &plan(story, after_ns, INPUT_PORT)->input;

	input->port.port = story->port;
	input->port.up = up;
}

void story_bytes(struct story *story, int64_t after_ns, enum port_id port,
		 const void *bytes, size_t count)
{
	for (size_t done = 0; done < count; done += READ_MAX) {
		struct happening *read = plan(story, after_ns, INPUT_SERIAL);

		read->input.serial.port = port;
		read->input.serial.count = MIN(count - done, READ_MAX);
		memcpy(read->bytes, (const uint8_t *)bytes + done,
		       read->input.serial.count);
	}
}

/* Sends them from @at_ns in this second, or when the line is free. */
static void plan_burst(struct story *story, int64_t at_ns, const uint8_t *bytes,
		       size_t size)
{
	int64_t byte_ns = speaker_byte_ns(&story->uart);
	int64_t second_ns = story->second * NS_PER_S;
	struct stage *stage = story->stage;

	at_ns = MAX(at_ns, stage->uart_free_ns[story->port] - second_ns);
	for (size_t done = 0, count; done < size; done += count) {
		int64_t read_ns;

		count = MIN(size - done, story->read_bytes);
		at_ns += (int64_t)count * byte_ns;
		read_ns = second_ns + at_ns + story_random(story, byte_ns / 2);
		if (story->batch_ns)
			read_ns += story->batch_ns -
				   (read_ns + BATCH_PHASE_NS) % story->batch_ns;
		stage->read_ns[story->port] =
			MAX(stage->read_ns[story->port], read_ns);
		story_bytes(story, stage->read_ns[story->port] - second_ns,
			    story->port, bytes + done, count);
	}
	stage->uart_free_ns[story->port] = second_ns + at_ns;
}

/* Blank lines stand for the messages that we have no use for. */
static void plan_load(struct story *story, size_t spoken)
{
	int64_t byte_ns = speaker_byte_ns(&story->uart);
	int64_t room_ns = (story->second + 1) * NS_PER_S + QUEUE_NS -
			  story->stage->uart_free_ns[story->port];
	int64_t size = MIN(story->load_percent * NS_PER_S / 100 / byte_ns -
				   (int64_t)spoken,
			   room_ns / byte_ns);
	uint8_t blanks[READ_MAX];

	memset(blanks, '\n', sizeof(blanks));
	for (; size > 0; size -= READ_MAX)
		plan_burst(story, 0, blanks, MIN(size, READ_MAX));
}

static void plan_speech(struct story *story)
{
	int64_t delay_ns = story->delay_ns;
	struct speech speech;

	speaker_speak(story->speaker, &story->receiver, &speech);
	if (story->garble)
		story->garble(story, &speech);
	if (story->jitter_ns)
		delay_ns += story_random(story, story->jitter_ns);
	for (size_t i = 0; i < speech.burst_count; i++)
		plan_burst(story, speech.bursts[i].delay_ns + delay_ns,
			   speech.bytes + speech.bursts[i].start,
			   speech.bursts[i].size);
	if (story->load_percent)
		plan_load(story, speech.size);
}

static void plan_time_code(struct story *story)
{
	struct speaker_edge edges[SPEAKER_IRIG_EDGES];

	speaker_irig(&story->receiver, edges);
	if (story->garble_irig)
		story->garble_irig(story, edges);
	for (int i = 0; i < SPEAKER_IRIG_EDGES; i++)
		if (edges[i].delay_ns >= 0)
			plan_edge(story, edges[i].delay_ns + story->late_ns,
				  SHOTCLOCK_INPUT_IRIG,
				  edges[i].clear ? SHOTCLOCK_EDGE_CLEAR : 0);
}

/* The second of two interrupts that come together waits for the first. */
static void queue_up(struct story *story, struct happening *pulse)
{
	struct edge *edge = &pulse->input.edge;
	int64_t *served_ns = &story->stage->served_ns;

	if (edge->flags & (SHOTCLOCK_EDGE_POLLED | EDGE_HARDWARE))
		return;
	if (story->port == PORT_GPS)
		*served_ns = pulse->at_ns;
	if (story->port == PORT_GPS ||
	    llabs(pulse->at_ns - *served_ns) >= HANDLER_NS)
		return;
	pulse->at_ns = *served_ns + HANDLER_NS;
	edge->stamp = raw_at(story, pulse->at_ns);
	if (story->bare)
		return;
	edge->flags |= SHOTCLOCK_EDGE_DELAYED;
	edge->spread_ns = HANDLER_NS;
}

static void plan_pulse(struct story *story)
{
	int64_t start_ns = story->late_ns + story->receiver.late_ps / 1000;
	int64_t end_ns = start_ns + story->width_ns;
	int input = story_pulse_input(story);
	unsigned int flags = 0;

	/* Two pulses take turns to be left to the interrupt. */
	if (story->polled &&
	    ((story->second + 2 * story->port) % 4 || story->output_beside))
		flags = SHOTCLOCK_EDGE_POLLED;
	else if (story->polled)
		flags = SHOTCLOCK_EDGE_CALIBRATION;
	if (story->held_up_ns && flags != SHOTCLOCK_EDGE_POLLED)
		plan_edge(story, start_ns + story->held_up_ns, input,
			  SHOTCLOCK_EDGE_DELAYED)
			->input.edge.spread_ns = 2 * story->held_up_ns;
	else
		queue_up(story,
			 plan_edge(story, story->wrong_edge ? end_ns : start_ns,
				   input, flags));
	plan_edge(story, story->wrong_edge ? start_ns : end_ns, input,
		  SHOTCLOCK_EDGE_CLEAR);
}

static void plan_receiver(struct story *story, const struct story *whole)
{
	story->polled = whole->polled;
	story->hardware = whole->hardware;
	story->bare = whole->bare;
	story->receiver.leaps = story->receiver_leaps ?: &whole->truth;
	story->receiver.pulse = story_now(story);
	story->late_ns += story->drift_ns;
	if (story->speaker && !story->no_pulse &&
	    speaker_pulses(&story->receiver))
		plan_pulse(story);
	if (story->speaker && !story->silent)
		plan_speech(story);
	if (!story->speaker && !story->silent && !story->no_pulse)
		plan_time_code(story);
}

static void plan_opinion(struct story *story)
{
	int64_t after_ns = 600 * NS_PER_MS, error_ns = 20 * NS_PER_MS;
	struct tai_time tai = { story_now(story).ns + after_ns +
				story->ntp_fast_ns +
				story_random(story, error_ns) - error_ns / 2 };

	plan(story, after_ns, INPUT_OPINION)->input.opinion =
		(struct opinion){ utc_from_tai(&story->truth, tai), error_ns };
}

void stage_plan_second(struct story *story)
{
	int64_t second_ns = story->second * NS_PER_S;
	struct stage *stage = story->stage;
	double celsius;

	plan_receiver(story, story);
	if (story->spare)
		plan_receiver(story->spare, story);
	if (story->nav)
		plan_receiver(story->nav, story);
	if (story->ntp && story->second % 4 == 0)
		plan_opinion(story);
	if (story->second % 2 == 0 && board_temperature(story->board, &celsius))
		plan(story, 835 * NS_PER_MS, INPUT_TEMPERATURE)
			->input.millidegrees = (int64_t)(celsius * 1000);
	if (!story->bare) {
		plan(story, 330 * NS_PER_MS, INPUT_TICK);
		plan(story, 830 * NS_PER_MS, INPUT_TICK);
	}
	if (story->shot_every_ns &&
	    stage->next_shot_ns < second_ns + NS_PER_S) {
		int64_t after_ns =
			MAX(stage->next_shot_ns - second_ns, NS_PER_MS);

		story_shot(story, after_ns, 0);
		stage->next_shot_ns = second_ns + after_ns +
				      story->shot_every_ns +
				      story_random(story, NS_PER_S);
	}
}
