// SPDX-License-Identifier: MIT
/* The reply to "status". Documentation/formats.md lists its members. */
#include <math.h>

#include "daemon/daemon.h"
#include "print/outputs.h"
#include "print/qerr.h"
#include "time/calendar.h"
#include "util/json.h"
#include "util/version.h"

static json_t *integer_if(bool known, int64_t value)
{
	return known ? json_integer(value) : json_null();
}

static json_t *real_if(bool known, double value)
{
	return known && isfinite(value) ? json_real(value) : json_null();
}

static json_t *text_if(const char *text)
{
	return text && *text ? json_text(text) : json_null();
}

static json_t *age_json(const struct daemon *daemon, struct raw_time then)
{
	return real_if(then.ns,
		       (double)raw_diff(daemon->sink.now, then) / NS_PER_S);
}

static json_t *receiver_json(struct daemon *daemon, int index)
{
	static const char *const antennas[] = { "unknown", "ok", "open",
						"short", "fault" };
	struct receiver_status status = core_receiver(daemon->core, index),
			       *s = &status;
	const struct health_report *health = &s->health;
	json_t *object = listener_status(daemon->listeners[PORT_GPS + index]);
	json_t *doubts = json_array();

	json_object_update_new(
		object,
		json_pack(
			"{ss sb so so so ss sb so so sI sI sI sI so}",
			"protocol", s->protocol->name, "valid", s->valid,
			"model", text_if(health->model), "state",
			text_if(health->state), "satellites",
			integer_if(health->satellites >= 0, health->satellites),
			"antenna", antennas[health->antenna], "holdover",
			health->holdover, "temperature_c",
			real_if(health->has_temperature, health->temperature_c),
			"message_delay_s",
			real_if(s->message_delay_s, s->message_delay_s),
			"bytes", (json_int_t)s->counts.bytes, "messages",
			(json_int_t)s->counts.messages, "corrupt",
			(json_int_t)s->counts.corrupt, "times",
			(json_int_t)s->counts.times, "hint",
			text_if(s->valid ? NULL :
					   core_hint(daemon->core, index))));
	for (unsigned int left = health->doubts; left; left &= left - 1)
		json_array_append_new(
			doubts, json_string(doubt_name(gravest_doubt(left))));
	json_object_set_new(object, "doubts", doubts);
	json_object_update_new(
		object,
		json_pack("{so so so}", "almanac",
			  text_if(almanac_name(health->almanac)), "coast_s",
			  integer_if(health->has_coast_timer, health->coast_s),
			  "frequency_fault",
			  health->has_frequency_output ?
				  json_boolean(health->frequency_fault) :
				  json_null()));
	json_object_update_new(object,
			       json_pack("{sI sI so}", "pulses",
					 (json_int_t)s->pulses, "strays",
					 (json_int_t)s->strays, "pulse_age_s",
					 age_json(daemon, s->last_edge)));
	return object;
}

static json_t *pulse_json(const struct daemon *daemon,
			  const struct core_status *s)
{
	const struct pulse *last = &s->last_pulse;
	bool any = last->tai.ns;

	return json_pack("{sI sI sI so so so so so so}", "count",
			 (json_int_t)s->receiver.pulses, "strays",
			 (json_int_t)s->receiver.strays, "samples",
			 (json_int_t)s->samples, "age_s",
			 age_json(daemon, s->receiver.last_edge), "utc",
			 text_if(any ? utc_text(last->utc).text : NULL),
			 "stamp", text_if(any ? stamp_name(&last->edge) : NULL),
			 "residual_ns", integer_if(any, last->residual_ns),
			 "qerr_ns", integer_if(any, last->qerr_ns), "offset_ns",
			 integer_if(last->is_sample, last->offset_ns));
}

static json_t *input_json(const struct daemon *daemon,
			  const struct core_status *s, int i)
{
	const struct shotclock_input_info *info =
		module_input(&daemon->module, i);
	bool counted = daemon->source->module;
	bool shot = i < SHOTCLOCK_SHOT_INPUTS;
	int64_t guarded = shot ? s->inputs[i].guarded : 0;
	int64_t lost = shot ? s->inputs[i].lost : 0;

	return json_pack(
		"{ss so so sI sI so so sb sb}", "name", input_name(i), "shots",
		integer_if(shot, shot ? s->inputs[i].shots : 0), "edges",
		integer_if(counted, (int64_t)info->accepted), "guarded",
		(json_int_t)(guarded + (counted ? info->guarded : 0)), "lost",
		(json_int_t)(counted ? (int64_t)info->lost : lost), "throttled",
		integer_if(counted, (int64_t)info->throttled), "waiting",
		integer_if(counted, (int64_t)info->waiting), "slow",
		counted && info->flags & SHOTCLOCK_INPUT_SLOW, "polling",
		counted && info->flags & SHOTCLOCK_INPUT_POLLING);
}

static json_t *capture_json(struct daemon *daemon, const struct core_status *s)
{
	const struct source *source = daemon->source;
	const struct shotclock_info *info = &daemon->module.info;
	bool module = source && source->module;
	json_t *inputs = json_array();

	for (int i = 0; source && i < SHOTCLOCK_ALL_INPUTS; i++)
		if (source->inputs & 1U << i)
			json_array_append_new(inputs, input_json(daemon, s, i));
	return json_pack(
		"{ss sb so so so so so so so so so}", "source",
		config_text(daemon->config, "capture", "source"), "up",
		!!source, "description",
		text_if(source ? source->description : NULL), "latency_ns",
		integer_if(s->latency_known, llround(s->latency_ns)),
		"latency_error_ns",
		integer_if(s->latency_known, llround(s->latency_error_ns)),
		"scatter_ns",
		integer_if(s->last_pulse.tai.ns, llround(s->scatter_ns)),
		"polled", integer_if(module, (int64_t)info->polled),
		"poll_missed", integer_if(module, (int64_t)info->poll_missed),
		"poll_window_ns", integer_if(module, info->poll_window_ns),
		"spin_ns", integer_if(module, (int64_t)info->spin_ns), "inputs",
		inputs);
}

static json_t *shots_json(const struct daemon *daemon,
			  const struct core_status *s)
{
	const struct shotclock_record *last = &s->last_shot;
	json_int_t count = 0;

	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++)
		count += s->inputs[i].shots;
	return json_pack("{sI sI sI so so}", "count", count, "revisions",
			 (json_int_t)s->revisions, "position",
			 (json_int_t)daemon->recovery.issued.position, "last",
			 last->seq ? record_json(last) : json_null(), "age_s",
			 age_json(daemon, (struct raw_time){ last->raw_ns }));
}

static json_t *witness_json(const struct daemon *daemon,
			    const struct core_status *s)
{
	json_t *object;

	if (!s->has_witness)
		return json_null();
	object = listener_status(daemon->listeners[PORT_WITNESS]);
	json_object_update_new(
		object,
		json_pack("{sI sI sI so}", "matched", (json_int_t)s->matched,
			  "missed", (json_int_t)s->missed, "extra",
			  (json_int_t)s->extra, "difference_ns",
			  integer_if(s->matched, s->difference_ns)));
	return object;
}

static void add_alarms(json_t *list, const struct daemon *daemon,
		       const struct alarms *alarms)
{
	for (int i = 0; i < alarms->count; i++) {
		const struct alarm *alarm = &alarms->active[i];

		json_array_append_new(
			list, json_pack("{ss sb so ss}", "name", alarm->name,
					"warning", alarm->warning, "age_s",
					age_json(daemon, alarm->since), "cause",
					alarm->cause));
	}
}

static json_t *receiver2_json(struct daemon *daemon)
{
	struct qerr_status qerr = core_receiver(daemon->core, 1).qerr;
	struct spare_status spare = core_spare(daemon->core);
	json_t *object, *alarms;

	if (!spare.present)
		return json_null();
	object = receiver_json(daemon, 1);
	alarms = json_array();
	add_alarms(alarms, daemon, spare.alarms);
	json_object_set_new(object, "qerr", qerr_json(&qerr));
	json_object_set_new(object, "alarms", alarms);
	return object;
}

json_t *status_json(struct daemon *daemon)
{
	struct raw_time now = intake_now(daemon);
	struct core_time time = core_time(daemon->core, now);
	struct core_status s = core_status(daemon->core);
	struct qerr_status qerr = core_receiver(daemon->core, 0).qerr;
	json_t *alarms = json_array(), *status;

	if (daemon->simulated)
		s.last_shot.flags |= SHOTCLOCK_FLAG_SIMULATED;
	run_look(daemon);
	add_alarms(alarms, daemon, &daemon->alarms);
	add_alarms(alarms, daemon, core_alarms(daemon->core));
	status = json_pack(
		"{ss ss sb so so so ss so so so so so so s[]}", "version",
		SHOTCLOCK_VERSION, "state", state_name(time.state), "suspect",
		time.suspect, "utc",
		text_if(time.state ? utc_text(time.utc).text : NULL),
		"error_ns", integer_if(time.state, time.error_ns), "rate_ppb",
		real_if(time.state, time.rate_ppb), "raw",
		seconds_text(now.ns).text, "receiver", receiver_json(daemon, 0),
		"pulse", pulse_json(daemon, &s), "capture",
		capture_json(daemon, &s), "shots", shots_json(daemon, &s),
		"witness", witness_json(daemon, &s), "alarms", alarms, "notes");
	json_object_set_new(status, "receiver2", receiver2_json(daemon));
	sources_status(daemon, status);
	json_object_set_new(status, "qerr", qerr_json(&qerr));
	if (qerr.basis != QERR_NOT_REPORTED)
		status_note(status, "qerr", "%s",
			    json_text_at(status, "qerr.text"));
	json_object_set_new(status, "simulated",
			    json_boolean(daemon->simulated));
	services_status(status);
	return status;
}
