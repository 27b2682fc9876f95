// SPDX-License-Identifier: MIT
/* Saving the core, and taking it up again. */
#include "core/parts.h"

/* Time to find the line, the protocol and the chain, and to hear four votes. */
#define CONFIRM_NS (10 * NS_PER_S)

static void visit(struct core *core, struct state *state)
{
	state_group(state, "core", -1);
	state_flag(state, "started", &core->started);
	state_raw(state, "now", &core->sink.now);
	state_raw(state, "watched", &core->checked);
	state_raw(state, "clock_checked", &core->clock_checked);
	link_state(&core->ears[0].link, state, "gps");
	link_state(&core->second_opinion, state, "second-opinion");
	timekeeper_state(&core->keeper, state);
	tagger_state(&core->tagger, state);
	witness_state(&core->witness, state);
	fine_state(&core->fine, state);
	checks_state(&core->ears[0].checks, state);
	checks_label_state(&core->ears[0].checks, state);
	alarms_state(&core->alarms, state);
	if (state_scope(state, port_name(PORT_GPS2),
			core->settings.has_spare)) {
		link_state(&core->ears[1].link, state, "link");
		checks_state(&core->ears[1].checks, state);
		checks_label_state(&core->ears[1].checks, state);
		alarms_state(&core->spare_alarms, state);
	}
	state_scope(state, NULL, true);
	state_end(state);
}

void core_save(struct core *core, state_row_fn *emit, void *context)
{
	struct state state = { .emit = emit, .context = context };

	visit(core, &state);
}

int core_load(struct core *core, const char *row, struct error *err)
{
	struct state state = { .loading = row };

	visit(core, &state);
	if (state.bad_key)
		return error_set(err, "the checkpoint has a bad value for '%s'",
				 state.bad_key);
	return 0;
}

static void visit_learnt(struct core *core, struct state *state)
{
	qerr_learnt_state(&core->keeper.receivers[0].qerr, state);
	if (state_scope(state, port_name(PORT_GPS2), core->settings.has_spare))
		qerr_learnt_state(&core->keeper.receivers[1].qerr, state);
	state_end(state);
}

void core_save_learnt(const struct core *core, state_row_fn *emit,
		      void *context)
{
	struct state state = { .emit = emit, .context = context };

	/* Saving changes nothing. */
	visit_learnt((struct core *)core, &state);
}

int core_load_learnt(struct core *core, const char *row, struct error *err)
{
	struct state state = { .loading = row };

	visit_learnt(core, &state);
	return state.bad_key ?
		       error_set(err, "'%s' has a bad value", state.bad_key) :
		       0;
}

void core_set_curve(struct core *core, const struct curve *curve)
{
	for (int i = 0; i < RECEIVERS; i++) {
		struct thermal *thermal =
			&core->keeper.receivers[i].model.thermal;

		if (!thermal->heat.at.ns)
			thermal->curve = *curve;
	}
}

int64_t core_learnt_decisions(const struct core *core)
{
	return core->keeper.receivers[0].qerr.decisions +
	       core->keeper.receivers[1].qerr.decisions;
}

bool core_can_save(const struct core *core)
{
	return !core->tagger.waiting.count && !core->tagger.on_hold.count;
}

size_t core_held_count(const struct core *core)
{
	return core->tagger.ledger.held.count;
}

const struct shotclock_record *core_held(const struct core *core, size_t i)
{
	return queue_at(&core->tagger.ledger.held, i);
}

void core_hold(struct core *core, const struct shotclock_record *record)
{
	ledger_hold(&core->tagger.ledger, record);
}

void core_take_over(struct core *core, const struct handover *handover)
{
	struct tagger *tagger = &core->tagger;

	core->sink.now = handover->now;
	core->started = true;
	core->clock_checked = handover->now;
	core->alarms.count = core->spare_alarms.count = 0;
	core->witness.count = core->witness.event_count = 0;
	for (int i = 0; i < RECEIVERS; i++) {
		core->ears[i].checks.started = handover->now;
		core->ears[i].link.down = false;
	}
	timekeeper_configure(&core->keeper);
	fine_take_over(&core->fine);
	tagger->instance = handover->instance;
	tagger->next_seq = handover->next_seq;
	tagger->ledger.next_position = handover->next_position;
	tagger->jumped = handover->jumped;
	ledger_take_over(&tagger->ledger, handover->next_seq);
	tagger->wait_until = raw_add(handover->now, CONFIRM_NS);
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		const struct shotclock_record *last = &handover->last[i];
		struct shot_input *input = &tagger->inputs[i];
		bool clear = last->flags & SHOTCLOCK_FLAG_CLEAR;

		input->number = handover->last_edge[i];
		input->unreported = 0;
		input->seen[clear] = last->seq;
		input->seen[!clear] = false;
		input->last[clear].ns = last->raw_ns;
		if (last->seq > tagger->ledger.last.seq)
			tagger->ledger.last = *last;
	}
}
