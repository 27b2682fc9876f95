// SPDX-License-Identifier: MIT
#include "service/service.h"

#include <stdarg.h>

#include "util/json.h"

struct raw_time host_now(struct host *host)
{
	return host->now(host);
}

void host_take(struct host *host, struct input *input)
{
	host->take(host, input);
}

void host_take_bytes(struct host *host, enum port_id port, const uint8_t *bytes,
		     size_t count)
{
	struct input input = { .kind = INPUT_SERIAL, .serial.port = port };

	for (size_t done = 0; done < count; done += input.serial.count) {
		input.serial.bytes = bytes + done;
		input.serial.count = MIN(count - done, INPUT_BYTES_MAX);
		host_take(host, &input);
	}
}

const struct alarms *host_receiver_alarms(const struct host *host)
{
	struct spare_status spare = core_spare(host->core);

	return spare.in_use ? spare.alarms : core_alarms(host->core);
}

void status_note(json_t *status, const char *label, const char *format, ...)
{
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	json_array_append_new(json_object_get(status, "notes"),
			      json_pack("{ss so}", "label", label, "text",
					json_text(text)));
}
