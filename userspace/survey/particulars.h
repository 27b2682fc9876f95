/* SPDX-License-Identifier: MIT */
/* How a survey was set up, as its journal's table `meta` last heard it. */
#ifndef SURVEY_PARTICULARS_H
#define SURVEY_PARTICULARS_H

#include "config/config.h"
#include "core/core.h"
#include "journal/writer.h"

/* What was last written of each receiver. Zeros have it written again. */
struct known_receiver {
	char text[RECEIVERS][160];
};

void particulars_put_settings(struct journal_writer *journal,
			      const struct config *config);
void particulars_put_receiver(struct journal_writer *journal,
			      const struct core *core,
			      struct known_receiver *known);

#endif
