// SPDX-License-Identifier: MIT
/* The satellites that the receiver in use lists in GSV, for the page's sky
 * view. */
#include <stdlib.h>
#include <string.h>

#include "protocols/base/fields.h"
#include "protocols/base/sentence.h"
#include "service/service.h"

#define SATELLITES_MAX 96
#define STALE_NS (15 * NS_PER_S)

struct satellite {
	char talker[3];
	int id, elevation_deg, azimuth_deg;
	int signal_dbhz; /* -1 if it is not tracked */
	struct raw_time at;
};

struct sky {
	struct host *host;
	enum port_id port;
	struct sentence_framer framer;
	struct raw_time now;
	struct satellite satellites[SATELLITES_MAX];
};

static void note(struct sky *sky, struct satellite seen)
{
	struct satellite *place = sky->satellites;

	for (struct satellite *s = sky->satellites;
	     s < sky->satellites + SATELLITES_MAX; s++) {
		if (s->id == seen.id && !strcmp(s->talker, seen.talker)) {
			/* Of its signals in one burst, the strongest is shown.
			 */
			if (raw_diff(seen.at, s->at) < NS_PER_S / 2)
				seen.signal_dbhz =
					MAX(seen.signal_dbhz, s->signal_dbhz);
			place = s;
			break;
		}
		if (s->at.ns < place->at.ns)
			place = s;
	}
	*place = seen;
}

static void take_sentence(void *context, const struct sentence *sentence)
{
	char *const *field = sentence->field;
	struct sky *sky = context;

	if (sentence->check != SENTENCE_CHECKED ||
	    strcmp(sentence_type(sentence), "GSV") != 0)
		return;
	for (int i = 4; i + 3 < sentence->count; i += 4) {
		struct satellite s = { { field[0][0], field[0][1] },
				       .at = sky->now };

		if (!field_int(field[i + 3], &s.signal_dbhz) ||
		    s.signal_dbhz <= 0 || s.signal_dbhz > 99)
			s.signal_dbhz = -1;
		if (field_int(field[i], &s.id) &&
		    field_int(field[i + 1], &s.elevation_deg) &&
		    field_int(field[i + 2], &s.azimuth_deg) &&
		    abs(s.elevation_deg) <= 90 && abs(s.azimuth_deg) <= 360)
			note(sky, s);
	}
}

static int start(struct host *host, void **self, struct error *err UNUSED)
{
	struct sky *sky = xalloc(sizeof(*sky));

	sky->host = host;
	*self = sky;
	return 0;
}

static void input(void *self, const struct input *input)
{
	struct sky *sky = self;

	sky->now = input->at;
	if (input->kind == INPUT_SERIAL && input->serial.port == sky->port)
		sentence_bytes(&sky->framer, input->serial.bytes,
			       input->serial.count, 0, take_sentence, sky);
}

static void tick(void *self)
{
	struct sky *sky = self;
	enum port_id port = PORT_GPS + core_spare(sky->host->core).in_use;

	if (port != sky->port)
		*sky = (struct sky){ .host = sky->host, .port = port };
}

static void status(void *self, json_t *status)
{
	struct sky *sky = self;
	json_t *list = json_array();

	for (struct satellite *s = sky->satellites;
	     s < sky->satellites + SATELLITES_MAX; s++)
		if (s->at.ns && llabs(raw_diff(sky->now, s->at)) < STALE_NS)
			json_array_append_new(
				list,
				json_pack(
					"{ss si si si so}", "talker", s->talker,
					"id", s->id, "elevation_deg",
					s->elevation_deg, "azimuth_deg",
					s->azimuth_deg, "signal_dbhz",
					s->signal_dbhz < 0 ?
						json_null() :
						json_integer(s->signal_dbhz)));
	json_object_set_new(status, "sky", list);
}

const struct service service_sky = {
	.start = start,
	.stop = free,
	.input = input,
	.tick = tick,
	.status = status,
};
