/* SPDX-License-Identifier: MIT */
/* The alarms that come from the module's counters. */
#ifndef CAPTURE_INPUT_ALARMS_H
#define CAPTURE_INPUT_ALARMS_H

#include "capture/module.h"
#include "core/base/alarms.h"

/* @was is the module's state at the last call. *@throttled_at starts as zero.
 */
void input_alarms_review(struct alarms *alarms, const struct module_state *was,
			 const struct module_state *state,
			 struct raw_time *throttled_at);

#endif
