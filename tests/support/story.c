// SPDX-License-Identifier: MIT
/* The world of a story, and the daemon's part in it. */
#include "tests/support/story.h"

#include <stdlib.h>
#include <string.h>

#include "config/core_setup.h"

#define BOOT_NS (100 * NS_PER_S)
#define OFFSETS_KEPT 16
#define READ_MAX 64
/* One handler serves a bank's pins in turn, and takes so long for each. */
#define HANDLER_NS 2500
#define QUEUE_NS (3 * NS_PER_S)
#define BATCH_PHASE_NS (700 * NS_PER_MS)

struct happening {
	int64_t at_ns, order; /* from the start */
	struct input input;
	int64_t step_ns; /* of the system clock */
	uint8_t bytes[READ_MAX];
};

struct stage {
	struct tai_time start;
	struct core_setup setup;
	struct happening *coming;
	size_t count;
	int64_t order, next_shot_ns;
	int64_t uart_free_ns[PORT_COUNT], read_ns[PORT_COUNT];
	int64_t served_ns; /* when the first pulse's interrupt was stamped */
	struct raw_time now;
	bool port_down[PORT_COUNT];
	int64_t told_offset_ns, offsets_ns[OFFSETS_KEPT];
	int64_t edges[SHOTCLOCK_SHOT_INPUTS];
	struct queue waiting; /* edges, while the daemon is away */
	struct handover handover;
};

int64_t story_random(struct story *story, int64_t limit)
{
	return random_below(&story->seed, limit);
}

static struct raw_time raw_at(const struct story *story, int64_t ns)
{
	return (struct raw_time){ BOOT_NS + ns +
				  board_gain_ns(story->board, ns) };
}

struct tai_time story_time_of(const struct story *story, struct raw_time stamp)
{
	/* From the present, so as not to ask the board about its future. */
	int64_t ns = story->second * NS_PER_S;

	for (int i = 0; i < 4; i++)
		ns -= raw_diff(raw_at(story, ns), stamp);
	return (struct tai_time){ story->stage->start.ns + ns };
}

int64_t story_true_offset_ns(const struct story *story, struct tai_time pulse)
{
	int64_t ns = pulse.ns - story->stage->start.ns;

	return utc_from_tai(&story->truth, pulse).ns - raw_at(story, ns).ns -
	       story->stage->offsets_ns[floor_mod(ns / NS_PER_S, OFFSETS_KEPT)];
}

struct tai_time story_now(const struct story *story)
{
	return (struct tai_time){ story->stage->start.ns +
				  story->second * NS_PER_S };
}

struct story *story_begin(const char *speaker, const char *start)
{
	struct story *story = xalloc(sizeof(*story));
	struct config *config = config_create();
	struct core_setup setup = { 0 };

	/* REE's string does not say what its zone is. */
	if (!strcmp(speaker, "ree"))
		config_set(config, "receiver", "zone", "UTC", "story", NULL);
	assert_int_equal(core_setup_load(&setup, config, NULL), 0);
	config_destroy(config);
	*story = (struct story){
		.speaker = speaker_find(speaker),
		.settings = setup.settings,
		.seed = 1,
		.read_bytes = 16,
		.width_ns = 100 * NS_PER_MS,
		.shot_every_ns = 2 * NS_PER_S,
		.shots = QUEUE_OF(struct told_shot),
		.by_seq = QUEUE_OF(size_t),
		.alarms = QUEUE_OF(struct alarm),
		.board = xalloc(sizeof(*story->board)),
		.stage = xalloc(sizeof(*story->stage)),
	};
	board_init(story->board);
	story->settings.receivers[0].protocol = protocol_find(
		story->speaker ? story->speaker->protocol : speaker);
	assert_non_null(story->settings.receivers[0].protocol);
	if (story->speaker)
		story->uart = story->speaker->uart;
	/* Later stories are told with a table that has been kept up to date. */
	leaps_builtin(&story->truth);
	story->truth.expires_s = utc_of(start).ns / NS_PER_S + 300 * S_PER_DAY;
	story->table = story->truth;
	story->stage->start = tai_from_utc(&story->truth, utc_of(start));
	story->stage->setup = setup;
	story->stage->waiting = QUEUE_OF(struct input);
	story->system_offset_ns = utc_of(start).ns - BOOT_NS + 250 * NS_PER_MS;
	return story;
}

struct story *story_add(struct story *story, enum port_id port,
			const char *speaker)
{
	struct story *other = xalloc(sizeof(*other));

	*other = (struct story){
		.port = port,
		.speaker = speaker_find(speaker),
		.seed = story->seed + port,
		.board = story->board,
		.stage = story->stage,
		.read_bytes = 16,
		.width_ns = 100 * NS_PER_MS,
		.no_pulse = port != PORT_GPS2,
	};
	if (other->speaker)
		other->uart = other->speaker->uart;
	if (port == PORT_NAV)
		return story->nav = other;
	story->settings.has_spare = true;
	story->settings.receivers[1].protocol = protocol_find(
		other->speaker ? other->speaker->protocol : speaker);
	return story->spare = other;
}

void story_end(struct story *story)
{
	free(story->spare);
	free(story->nav);
	core_destroy(story->core);
	core_setup_destroy(&story->stage->setup);
	queue_clear(&story->shots);
	queue_clear(&story->by_seq);
	queue_clear(&story->alarms);
	queue_clear(&story->stage->waiting);
	board_destroy(story->board);
	free(story->board);
	free(story->stage->coming);
	free(story->stage);
	free(story);
}

void story_leap(struct story *story, const char *midnight, int step, bool known)
{
	int64_t midnight_s = utc_of(midnight).ns / NS_PER_S;

	assert_true(leaps_set_step(&story->truth, midnight_s, step));
	if (known)
		story->table = story->truth;
	else
		story->table.expires_s = midnight_s - 3 * S_PER_DAY;
}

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

static void plan_second(struct story *story)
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

static void give(struct story *story, struct input input)
{
	struct stage *stage = story->stage;
	bool is_pulse = input.kind == INPUT_EDGE &&
			input.edge.input >= SHOTCLOCK_SHOT_INPUTS &&
			!(input.edge.flags & SHOTCLOCK_EDGE_CLEAR);

	stage->now.ns = input.at.ns = MAX(input.at.ns, stage->now.ns);
	if ((is_pulse && !story->one_clock) ||
	    ((is_pulse || input.kind != INPUT_EDGE) &&
	     stage->told_offset_ns != story->system_offset_ns)) {
		stage->told_offset_ns = story->system_offset_ns;
		core_input(story->core,
			   &(struct input){ INPUT_CLOCK, input.at,
					    .real_ns =
						    input.at.ns +
						    story->system_offset_ns });
	}
	core_input(story->core, &input);
}

static void announce_port(struct story *story, const struct story *of)
{
	if (of && of->speaker && !story->bare)
		give(story,
		     (struct input){
			     INPUT_PORT, story->stage->now,
			     .port = { of->port,
				       !story->stage->port_down[of->port],
				       of->uart, "it was pulled out" } });
}

static void announce_ports(struct story *story)
{
	announce_port(story, story);
	announce_port(story, story->spare);
}

static void happen(struct story *story, struct happening *happening)
{
	struct input input = happening->input;
	struct stage *stage = story->stage;

	input.at = raw_at(story, happening->at_ns);
	if (input.kind == INPUT_EDGE &&
	    input.edge.input < SHOTCLOCK_SHOT_INPUTS)
		input.edge.number = ++stage->edges[input.edge.input];
	if (input.kind == INPUT_SERIAL)
		input.serial.bytes = happening->bytes;
	if (input.kind == INPUT_PORT)
		stage->port_down[input.port.port] = !input.port.up;
	story->system_offset_ns += happening->step_ns;
	if (story->away && input.kind == INPUT_EDGE)
		queue_push(&stage->waiting, &input);
	if (story->away || input.kind == INPUT_CLOCK ||
	    (input.kind == INPUT_SERIAL && stage->port_down[input.serial.port]))
		return;
	stage->now.ns = MAX(stage->now.ns, input.at.ns);
	if (input.kind == INPUT_PORT)
		announce_port(story,
			      input.port.port == PORT_GPS  ? story :
			      input.port.port == PORT_GPS2 ? story->spare :
							     NULL);
	else
		give(story, input);
}

static int by_time(const void *a, const void *b)
{
	const struct happening *x = a, *y = b;

	if (x->at_ns != y->at_ns)
		return x->at_ns < y->at_ns ? -1 : 1;
	return x->order < y->order ? -1 : 1;
}

static struct core *new_core(struct story *story)
{
	struct core *core = core_create(&story->settings, story_hear, story);

	core_set_leaps(core, &story->table);
	return core;
}

/* As the daemon does from its journal. */
static void recall(struct story *story)
{
	for (int64_t seq; !story->away && (seq = core_wanted(story->core));)
		give(story,
		     (struct input){ INPUT_RECALL,
				     .recalled =
					     &story_by_seq(story, seq)->best });
}

void story_choose(struct story *story, int64_t wrong_s)
{
	struct tai_time now = story_time_of(story, story->stage->now);

	now.ns += wrong_s * NS_PER_S;
	give(story,
	     (struct input){ INPUT_CHOICE,
			     .choice = utc_from_tai(&story->truth, now) });
}

void story_run(struct story *story, int64_t seconds)
{
	struct stage *stage = story->stage;

	if (!story->core) {
		story->core = new_core(story);
		stage->now = raw_at(story, -NS_PER_MS);
		announce_ports(story);
	}
	for (; seconds > 0; seconds--) {
		/* A pulse may come a little early. */
		int64_t end_ns = (story->second + 1) * NS_PER_S - NS_PER_MS;
		size_t done = 0;

		stage->offsets_ns[story->second % OFFSETS_KEPT] =
			story->system_offset_ns;
		plan_second(story);
		qsort(stage->coming, stage->count, sizeof(*stage->coming),
		      by_time);
		for (;
		     done < stage->count && stage->coming[done].at_ns < end_ns;
		     done++)
			happen(story, &stage->coming[done]);
		stage->count -= done;
		memmove(stage->coming, stage->coming + done,
			stage->count * sizeof(*stage->coming));
		recall(story);
		story->second++;
		if (story->spare)
			story->spare->second++;
		if (story->nav)
			story->nav->second++;
	}
}

void story_run_to(struct story *story, const char *utc)
{
	story_run(story, (tai_from_utc(&story->truth, utc_of(utc)).ns -
			  story_now(story).ns) /
				 NS_PER_S);
}

static void load_row(void *core, const char *row)
{
	struct error err;

	if (core_load(core, row, &err))
		fail_msg("%s: %s", row, err.text);
}

void story_stop_daemon(struct story *story)
{
	struct handover *handover = &story->stage->handover;
	struct core *next = new_core(story);

	if (!core_can_save(story->core))
		core_finish(story->core);
	core_save(story->core, load_row, next);
	for (size_t i = 0; i < core_held_count(story->core); i++)
		core_hold(next, core_held(story->core, i));
	core_destroy(story->core);
	story->core = next;
	story->away = true;
	*handover = (struct handover){ .next_seq = 1, .next_position = 1 };
	for (size_t i = 0; i < story->shots.count; i++) {
		const struct shotclock_record *best =
			&story_told(story, i)->best;

		if (!best->seq)
			continue;
		handover->last[best->input] = *best;
		handover->last_edge[best->input] =
			story->stage->edges[best->input];
		handover->next_seq =
			MAX(handover->next_seq, (int64_t)best->seq + 1);
		handover->next_position = MAX(handover->next_position,
					      (int64_t)best->position + 1);
	}
}

void story_start_daemon(struct story *story)
{
	struct stage *stage = story->stage;

	story->away = false;
	stage->now = raw_at(story, story->second * NS_PER_S - NS_PER_MS);
	stage->handover.now = stage->now;
	core_take_over(story->core, &stage->handover);
	announce_ports(story);
	for (; stage->waiting.count; queue_pop(&stage->waiting))
		give(story, *(struct input *)queue_at(&stage->waiting, 0));
}
