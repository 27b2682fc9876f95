/* SPDX-License-Identifier: MIT */
/* The inside of the core, for the files of this folder alone. */
#ifndef CORE_PARTS_H
#define CORE_PARTS_H

#include "core/checks/checks.h"
#include "core/core.h"
#include "core/fine/fine.h"
#include "core/shots/witness.h"

/* Listens to one receiver, and passes on what its decoder reports. */
struct ear {
	struct core *core;
	struct receiver *receiver;
	struct link link;
	struct checks checks;
	struct time_report last_time; /* for the position that follows it */
	struct edge time_code_edge; /* the latest that may prove to be a mark */
};

struct core {
	struct core_settings settings;
	struct sink sink;
	output_fn *emit;
	void *context;
	bool started, priming;
	struct raw_time checked, clock_checked;

	struct ear ears[RECEIVERS];
	struct link second_opinion;
	struct timekeeper keeper;
	struct tagger tagger;
	struct witness witness;
	struct fine fine;
	struct alarms alarms;
	/* The spare's are not told, but summed up by checks_spare(). */
	struct alarms spare_alarms;
	struct sink muted;
};

void ear_init(struct ear *ear, struct core *core, struct alarms *alarms);
/* A time code is the only source of the pulse, once it is being decoded. */
bool ear_has_time_code(const struct ear *ear);
void ear_time_code(struct ear *ear, const struct edge *edge);
void ear_pulse(struct ear *ear, const struct edge *edge);
/* The context is the core. */
report_fn ear_witness_report;

#endif
