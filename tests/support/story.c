// SPDX-License-Identifier: MIT
/* Runs a story, and plays the daemon's part in it. */
#include <stdlib.h>
#include <string.h>

#include "tests/support/stage.h"

int64_t story_random(struct story *story, int64_t limit)
{
	return random_below(&story->seed, limit);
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
		stage_plan_second(story);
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
