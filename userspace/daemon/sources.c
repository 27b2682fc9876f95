// SPDX-License-Identifier: MIT
/* The spare receiver and the referees: their wiring, and how they stand. */
#include <inttypes.h>
#include <stdio.h>

#include "daemon/daemon.h"
#include "time/calendar.h"
#include "util/json.h"

#define NO_EDGE_NS (10 * NS_PER_S)
/* An older comparison, or an older word, says nothing of the present. */
#define COMPARED_NS (5 * NS_PER_S)
#define HEARD_NS (60 * NS_PER_S)

/* The core cannot tell a pin with no edge from a spare that has no pin. */
void sources_tick(struct daemon *daemon)
{
	const struct source *source = daemon->source;
	bool has_pin = source && source->inputs & 1U << SHOTCLOCK_INPUT_PPS2;
	bool has_spare = daemon->setup.settings.has_spare;
	bool pulsed = daemon->pulsed2 ||
		      core_receiver(daemon->core, 1).last_edge.ns;

	if (has_pin && !has_spare)
		alarm_warn(
			&daemon->alarms, "pps2-unused",
			"there is a pps2 input, but no second receiver to name its pulses: set port in [receiver2]");
	else
		alarm_clear(&daemon->alarms, "pps2-unused");
	if (has_pin && has_spare && !pulsed &&
	    raw_diff(daemon->sink.now, daemon->run_began) > NO_EDGE_NS)
		alarm_warn(
			&daemon->alarms, "pps2-silent",
			"no edge has come on pps2, so gps2 cannot keep the time: check its cable and pin number; some receivers give no pulse without a fix");
	else
		alarm_clear(&daemon->alarms, "pps2-silent");
}

static bool is_within(const struct daemon *daemon, struct raw_time then,
		      int64_t ns)
{
	return then.ns && raw_diff(daemon->sink.now, then) < ns;
}

static json_t *failover_json(const struct daemon *daemon, json_t *status)
{
	struct spare_status s = core_spare(daemon->core);
	bool compared = is_within(daemon, s.compared, COMPARED_NS);

	if (!s.present)
		return json_null();
	status_note(
		status, "in use", "%s",
		s.in_use ?
			"gps2, the spare" :
		s.ready ?
			"gps; the spare is ready" :
			"gps; the spare has no pulse that could keep the time");
	if (compared)
		status_note(status, "pulses", "gps2 less gps %s, usually %s",
			    duration_text(s.late_ns).text,
			    duration_text(s.usual_ns).text);
	return json_pack("{sb sb sI so? so? sI}", "on_spare", s.in_use, "ready",
			 s.ready, "switches", (json_int_t)s.switches,
			 "offset_ns", compared ? json_integer(s.late_ns) : NULL,
			 "usual_ns",
			 s.compared.ns ? json_integer(s.usual_ns) : NULL,
			 "doubt_ns", (json_int_t)s.doubt_ns);
}

static json_t *referee_json(const struct daemon *daemon, json_t *status,
			    const struct referee_status *r)
{
	bool live = is_within(daemon, r->heard, HEARD_NS);
	bool has_lead = live && r->has_lead;
	char lead[48];

	snprintf(lead, sizeof(lead), "is %+" PRId64 " s from our time",
		 r->lead_s);
	status_note(status, "referee", "%s %s; it %s", r->name,
		    !live     ? "gives no time" :
		    !has_lead ? "cannot be matched to a second" :
		    r->lead_s ? lead :
				"agrees",
		    r->votes ? "has a vote" : "can only warn");
	return json_pack(
		"{ss sb so? so?}", "name", r->name, "votes", r->votes, "age_s",
		r->heard.ns ?
			json_real((double)raw_diff(daemon->sink.now, r->heard) /
				  NS_PER_S) :
			NULL,
		"lead_s", has_lead ? json_integer(r->lead_s) : NULL);
}

void sources_status(const struct daemon *daemon, json_t *status)
{
	json_t *referees = json_array();

	json_object_set_new(
		status, "in_use",
		json_string(
			port_name(PORT_GPS + core_spare(daemon->core).in_use)));
	json_object_set_new(status, "failover", failover_json(daemon, status));
	for (int i = 0; i < REFEREES; i++) {
		struct referee_status referee = core_referee(daemon->core, i);

		if (referee.votes || referee.heard.ns)
			json_array_append_new(referees,
					      referee_json(daemon, status,
							   &referee));
	}
	json_object_set_new(status, "referees", referees);
}
