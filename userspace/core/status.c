// SPDX-License-Identifier: MIT
/* What the core tells of itself. */
#include "core/base/numeric.h"
#include "core/parts.h"

#define LATENCY_KNOWN_NS 2000

struct core_time core_time(const struct core *core, struct raw_time at)
{
	const struct timekeeper *keeper = &core->keeper;
	struct reading reading = failover_read(keeper, at, STAMP_NONE);

	if (!reading.state)
		return (struct core_time){ 0 };
	return (struct core_time){
		.state = reading.state,
		.suspect = count_doubts(keeper, at, reading.tai),
		.tai = reading.tai,
		.utc = utc_from_tai(&keeper->leaps.table, reading.tai),
		.error_ns = reading.error_ns,
		.rate_ppb = keeper->model->now.x[RATE],
	};
}

const struct leap_table *core_leaps(const struct core *core)
{
	return &core->keeper.leaps.table;
}

const struct curve *core_curve(const struct core *core)
{
	return &core->keeper.model->thermal.curve;
}

const struct alarms *core_alarms(const struct core *core)
{
	return &core->alarms;
}

struct receiver_status core_receiver(const struct core *core, int index)
{
	const struct ear *ear = &core->ears[index];
	const struct receiver *receiver = ear->receiver;

	return (struct receiver_status){
		.protocol = decoder_protocol(ear->link.decoder),
		.counts = link_counts(&ear->link),
		.health = ear->checks.health,
		.valid = receiver->valid_to.ns && !ear->checks.invalid &&
			 raw_diff(core->sink.now, receiver->valid_to) <
				 MODEL_LOCK_NS,
		.message_delay_s = receiver->accounts.latest_s,
		.pulses = receiver->pulses,
		.strays = receiver->chain.strays,
		.last_edge = receiver->chain.last,
		.qerr = qerr_status(&receiver->qerr,
				    &receiver->settings->decoder),
	};
}

struct spare_status core_spare(const struct core *core)
{
	const struct timekeeper *keeper = &core->keeper;
	const struct pair *pair = &keeper->failover.pair;

	return (struct spare_status){
		.present = core->settings.has_spare,
		.in_use = timekeeper_is_on_spare(keeper),
		.ready = failover_is_sound(&keeper->receivers[1]),
		.switches = keeper->failover.switches,
		.compared = pair->now.at,
		.late_ns = round_ns(pair->now.offset_ns),
		.usual_ns = round_ns(pair_usual_ns(pair)),
		.doubt_ns = failover_doubt_ns(keeper, core->sink.now),
		.alarms = &core->spare_alarms,
	};
}

struct referee_status core_referee(const struct core *core, int index)
{
	const struct referee *referee = &core->keeper.referees[index];

	return (struct referee_status){
		.name = port_name(PORT_NAV + index),
		.votes = core->settings.referees[index].votes,
		.heard = referee->heard,
		.has_lead = core->keeper.count.labelled && !referee->off_ns &&
			    referee->accounts.told.votes,
		.lead_s = referee->accounts.told.lead_s,
	};
}

struct core_status core_status(const struct core *core)
{
	const struct timekeeper *keeper = &core->keeper;
	const struct estimate *estimate = &keeper->model->now;
	const struct tagger *tagger = &core->tagger;
	struct core_status status = {
		.receiver = core_receiver(core, timekeeper_is_on_spare(keeper)),
		.samples = keeper->samples,
		.last_pulse = keeper->last_pulse,
		.scatter_ns =
			sqrt(keeper->model->tracker.scatter[true].variance),
		.latency_ns = estimate->x[LATENCY],
		.latency_error_ns = sqrt(estimate->p[LATENCY][LATENCY]),
		.revisions = tagger->ledger.revisions,
		.unrevised = tagger->ledger.unrevised,
		.last_shot = tagger->ledger.last,
		.has_witness = core->witness.heard ||
			       core->settings.witness_expected,
		.matched = core->witness.matched,
		.missed = core->witness.missed,
		.extra = core->witness.extra,
		.difference_ns = core->witness.difference_ns,
	};

	status.latency_known = status.latency_error_ns < LATENCY_KNOWN_NS;
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++) {
		status.inputs[i].shots = tagger->inputs[i].shots;
		status.inputs[i].guarded = tagger->inputs[i].guarded;
		status.inputs[i].lost = tagger->inputs[i].lost;
	}
	return status;
}

struct fine_counts core_fine_counts(const struct core *core)
{
	return core->fine.counts;
}

struct lateness_figures core_lateness(const struct core *core, int input)
{
	return lateness_figures(&core->fine.lateness[input]);
}

struct raw_time core_due(const struct core *core)
{
	return tagger_due(&core->tagger);
}

const char *core_hint(struct core *core, int index)
{
	return link_hint(&core->ears[index].link);
}

int64_t core_wanted(const struct core *core)
{
	return core_can_save(core) ? ledger_wanted(&core->tagger.ledger) : 0;
}

struct core_label core_label(const struct core *core)
{
	const struct timekeeper *keeper = &core->keeper;

	return (struct core_label){ &keeper->evidence, keeper->count.verdict,
				    keeper->count.decisions,
				    core->tagger.ledger.recall_seq };
}
