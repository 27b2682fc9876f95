// SPDX-License-Identifier: MIT
#include "core/base/input.h"

#include <strings.h>

static const char *const inputs[SHOTCLOCK_ALL_INPUTS] = {
	"shot0", "shot1", "shot2", "shot3", "shot4", "shot5",
	"shot6", "shot7", "pps",   "irig",  "pps2",
};

static const char *const ports[PORT_CHRONY + 1] = {
	"gps",	"gps2", "witness", "stamper", "nav",  "nav1",	"nav2",
	"nav3", "nav4", "nav5",	   "nav6",    "nav7", "chrony",
};

static int find(const char *const *names, int count, const char *name)
{
	while (count-- && strcasecmp(names[count], name) != 0)
		;
	return count;
}

const char *input_name(int input)
{
	return inputs[input];
}

const char *port_name(enum port_id port)
{
	return ports[port];
}

int input_from_name(const char *name)
{
	return find(inputs, SHOTCLOCK_ALL_INPUTS, name);
}

int port_from_name(const char *name)
{
	return find(ports, PORT_COUNT, name);
}
