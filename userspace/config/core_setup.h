/* SPDX-License-Identifier: MIT */
/* What the core needs from the configuration. */
#ifndef CONFIG_CORE_SETUP_H
#define CONFIG_CORE_SETUP_H

#include "config/config.h"
#include "core/base/settings.h"

struct core_setup {
	struct core_settings settings;
	struct named_zone {
		struct zone *zone;
		char *name;
	} zones[RECEIVERS];
};

/* "receiver" and "receiver2" */
extern const char *const receiver_sections[RECEIVERS];

bool config_has_spare(const struct config *config);

/*
 * Start with it zeroed. It can be loaded again, and is unchanged if that fails;
 * a core that uses it must then be configured again before its next input.
 */
int core_setup_load(struct core_setup *setup, const struct config *config,
		    struct error *err);
void core_setup_destroy(struct core_setup *setup);

#endif
