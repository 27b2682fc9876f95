// SPDX-License-Identifier: MIT
#include "core/shots/tagger.h"

#include <stdlib.h>

#include "core/shots/hindsight.h"

#define PULSES_TO_RELEASE 4
#define WAITING_MAX (SHOTCLOCK_SHOT_INPUTS * 65536)

void tagger_init(struct tagger *tagger, struct timekeeper *keeper)
{
	tagger->keeper = keeper;
	tagger->sink = keeper->sink;
	tagger->next_seq = 1;
	tagger->waiting = QUEUE_OF(struct edge);
	tagger->on_hold = QUEUE_OF(struct shotclock_record);
	ledger_init(&tagger->ledger, keeper);
}

void tagger_destroy(struct tagger *tagger)
{
	queue_clear(&tagger->waiting);
	queue_clear(&tagger->on_hold);
	queue_clear(&tagger->ledger.held);
}

static bool accept(struct tagger *tagger, const struct edge *edge)
{
	const struct shot_settings *settings =
		&tagger->keeper->settings->shots[edge->input];
	struct shot_input *input = &tagger->inputs[edge->input];
	bool clear = edge->flags & SHOTCLOCK_EDGE_CLEAR;
	int64_t number = edge->number ? edge->number : input->number + 1;
	int64_t lost = number - input->number - 1;

	if (lost < 0)
		return false; /* it is a shot already */
	input->number = number;
	if (lost) {
		input->lost += lost;
		input->unreported += lost;
		tagger->lost_at = tagger->sink->now;
	}
	if (clear && !settings->both_edges)
		return false;
	if (input->seen[clear] &&
	    llabs(raw_diff(edge->stamp, input->last[clear])) <
		    settings->guard_ns) {
		input->guarded++;
		return false;
	}
	input->seen[clear] = true;
	input->last[clear] = edge->stamp;
	return true;
}

static void enter(struct tagger *tagger, struct shotclock_record *shot,
		  const struct reading *fine)
{
	shot->seq = tagger->next_seq++;
	if (fine)
		shot->flags |= LEDGER_REFINED;
	ledger_enter(&tagger->ledger, shot,
		     fine ? *fine : hindsight_read(tagger->keeper, shot));
}

static struct raw_time due(const struct tagger *tagger,
			   const struct shotclock_record *shot)
{
	return (struct raw_time){
		shot->raw_ns +
		tagger->keeper->settings->shots[shot->input].hold_ns
	};
}

struct raw_time tagger_due(const struct tagger *tagger)
{
	if (!tagger->on_hold.count)
		return (struct raw_time){ 0 };
	return due(tagger, queue_at(&tagger->on_hold, 0));
}

void tagger_publish(struct tagger *tagger, const struct reading *fine)
{
	enter(tagger, queue_at(&tagger->on_hold, 0), fine);
	queue_pop(&tagger->on_hold);
}

static void tag(struct tagger *tagger, const struct edge *edge)
{
	struct shot_input *input = &tagger->inputs[edge->input];
	struct shotclock_record shot = {
		.version = SHOTCLOCK_RECORD_VERSION,
		.size = sizeof(shot),
		.type = SHOTCLOCK_TYPE_SHOT,
		.input = edge->input,
		.instance = tagger->instance,
		.raw_ns = edge->stamp.ns,
	};

	if (!accept(tagger, edge))
		return;
	shot.edge = input->number;
	shot.lost = MIN(input->unreported, UINT32_MAX);
	if (tagger->jumped)
		shot.flags |= SHOTCLOCK_FLAG_SEQ_JUMP;
	if (edge->flags & SHOTCLOCK_EDGE_CLEAR)
		shot.flags |= SHOTCLOCK_FLAG_CLEAR;
	if (edge->flags & (EDGE_HARDWARE | SHOTCLOCK_EDGE_POLLED))
		shot.flags |= SHOTCLOCK_FLAG_HARDWARE;
	if (edge->flags & SHOTCLOCK_EDGE_POLLED)
		shot.delayed_ns = edge->spread_ns;
	if (edge->flags & SHOTCLOCK_EDGE_DELAYED) {
		shot.flags |= SHOTCLOCK_FLAG_DELAYED;
		shot.delayed_ns = edge->spread_ns;
	}
	tagger->jumped = false;
	input->unreported = 0;
	input->shots++;
	if (tagger->on_hold.count ||
	    due(tagger, &shot).ns > tagger->sink->now.ns)
		queue_push(&tagger->on_hold, &shot);
	else
		enter(tagger, &shot, NULL);
}

static void release(struct tagger *tagger)
{
	tagger->wait_until.ns = 0;
	for (; tagger->waiting.count; queue_pop(&tagger->waiting))
		tag(tagger, queue_at(&tagger->waiting, 0));
}

void tagger_edge(struct tagger *tagger, const struct edge *edge)
{
	if (!tagger->wait_until.ns) {
		tag(tagger, edge);
		return;
	}
	queue_push(&tagger->waiting, edge);
	if (tagger->waiting.count == WAITING_MAX)
		release(tagger);
}

static bool label_is_confirmed(const struct tagger *tagger)
{
	const struct model *model = tagger->keeper->model;

	return model_read(model, tagger->sink->now, STAMP_NONE).state ==
		       SHOTCLOCK_STATE_LOCKED &&
	       (!model->gap_open ||
		model->pulses_since_gap >= PULSES_TO_RELEASE);
}

void tagger_review(struct tagger *tagger, bool last)
{
	struct ledger *ledger = &tagger->ledger;

	ledger_follow_label(ledger, tagger->next_seq);
	if (tagger->wait_until.ns &&
	    (last || tagger->sink->now.ns >= tagger->wait_until.ns ||
	     label_is_confirmed(tagger)))
		release(tagger);
	hindsight_review(ledger, last);
	ledger_publish(ledger, last);
	while (ledger->held.count && !hindsight_awaits(ledger) &&
	       ledger_let_go(ledger))
		;
}

void tagger_state(struct tagger *tagger, struct state *state)
{
	state_group(state, "tagger", -1);
	state_int(state, "instance", &tagger->instance, 0, INT64_MAX);
	state_count(state, "seq", &tagger->next_seq);
	state_count(state, "position", &tagger->ledger.next_position);
	state_flag(state, "jumped", &tagger->jumped);
	state_raw(state, "wait", &tagger->wait_until);
	state_count(state, "revisions", &tagger->ledger.revisions);
	state_count(state, "unrevised", &tagger->ledger.unrevised);
	state_raw(state, "lost_at", &tagger->lost_at);
	state_raw(state, "unrevised_at", &tagger->ledger.unrevised_at);
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		struct shot_input *input = &tagger->inputs[i];

		state_group(state, "shot", i);
		state_count(state, "number", &input->number);
		state_flag(state, "asserted", &input->seen[0]);
		state_raw(state, "assert", &input->last[0]);
		state_flag(state, "cleared", &input->seen[1]);
		state_raw(state, "clear", &input->last[1]);
		state_count(state, "unreported", &input->unreported);
		state_count(state, "shots", &input->shots);
		state_count(state, "guarded", &input->guarded);
		state_count(state, "lost", &input->lost);
	}
	ledger_state(&tagger->ledger, state);
}
