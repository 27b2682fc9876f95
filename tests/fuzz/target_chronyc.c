// SPDX-License-Identifier: MIT
/* What chronyc prints, through to what its servers make the time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "refclock/consensus.h"
#include "target.h"

#define TRACKING \
	"47505300,GPS,1,1803902400.5,-2.5,0.0,0.0,23.0,0.0,0.1,0.0,0.0,1.0,Normal\n"

static bool has_address(const char *address)
{
	return *address == ':';
}

static void run(const char *name UNUSED, const uint8_t *bytes, size_t size)
{
	struct this_box box = { has_address, size & 1, 100 };
	char *text = memcpy(xalloc(size + 1), bytes, size);
	struct chrony_view view;

	if (chronyc_parse(text, &view)) {
		struct consensus c = consensus_of(&view, &box);

		REQUIRE(c.counted <= c.servers && (c.counted || !c.found));
		REQUIRE(!c.found || (isfinite(c.ahead_s) && c.error_s >= 0));
	}
	free(text);
}

static bool seed(const char *name UNUSED, int index, FILE *out)
{
	return seed_text(
		NAMES(TRACKING
		      "#,*,GPS,0,0,377,1,0.0,0.0,0.000000100\n"
		      "^,x,192.0.2.1,2,6,377,10,3.001,3.002,0.020\n"
		      "=,x,192.0.2.2,1,-2,17,0,3.0,3.0,0.001\n"
		      "^,?,::1,0,6,0,4294967295,0.0,0.0,0.0\n" TRACKING,
		      "506 Cannot talk to daemon\n"),
		index, out);
}

const struct target target_chronyc = { NAMES("chronyc"), run, seed, false };
