/* SPDX-License-Identifier: MIT */
/* The checks of `shotclock doctor`. They only look: none takes a pin or a port.
 */
#ifndef DOCTOR_FINDING_H
#define DOCTOR_FINDING_H

#include <jansson.h>

#include "board/board.h"
#include "config/config.h"

#define RESTART "then `sudo systemctl restart shotclock`"

enum verdict {
	VERDICT_SKIPPED, /* an earlier link hides it */
	VERDICT_OK,
	VERDICT_WARNING,
	VERDICT_PENDING, /* it fails, unless waiting mends it */
	VERDICT_FAILED,
};

struct finding {
	enum verdict verdict;
	char text[512];
	char remedy[512];
};

/* What one round of checks looks at. */
struct patient {
	const struct config *config;
	struct board board;
	json_t *status; /* NULL if the daemon does not answer */
	bool capturing; /* it does, and has its capture device */
	/* The one that is being checked: its section, and its part of the
	 * status. */
	const char *section;
	json_t *receiver;
};

void found(struct finding *finding, enum verdict verdict, const char *format,
	   ...) PRINTF_LIKE(3, 4);
void advise(struct finding *finding, const char *format, ...) PRINTF_LIKE(2, 3);
/* From a message of the form "THING: CAUSE; REMEDY". */
void found_error(struct finding *finding, enum verdict verdict,
		 const char *message);
/* From the cause of an alarm, where the remedy may follow a colon too. */
void found_alarm(struct finding *finding, enum verdict verdict,
		 const char *cause);

/* A member of the status by its path, such as "pulse.count". */
json_t *status_member(const struct patient *patient, const char *path);
/* "" if it is not there. */
const char *status_text(const struct patient *patient, const char *path);
double status_number(const struct patient *patient, const char *path);
bool status_flag(const struct patient *patient, const char *path);
/* The same, of the receiver that is being checked. */
const char *receiver_text(const struct patient *patient, const char *path);
double receiver_number(const struct patient *patient, const char *path);
bool receiver_flag(const struct patient *patient, const char *path);
bool is_spare(const struct patient *patient);
/* NULL unless that alarm is active. The spare has its own. */
const char *alarm_cause(const struct patient *patient, const char *name);
const char *alarm_cause_in(const json_t *status, const char *name);

/* The configuration names no port, and needs one. */
bool lacks_port(const struct patient *patient);

/*
 * The pin of the module's @index-th input of a kind, from the device tree or
 * else its parameters; -1 if there is none.
 */
int64_t module_pin(const char *property, const char *parameter, int index);

typedef void check_fn(const struct patient *patient, struct finding *finding);

check_fn check_module, check_pins, check_pulse; /* capture.c */
check_fn check_order, check_pcie, check_governor; /* latency.c */
check_fn check_port, check_messages, check_fix, check_time; /* receiver.c */
check_fn check_qerr; /* qerr.c */
check_fn check_refclock, check_agreement, check_selection; /* chrony.c */
check_fn check_clock; /* clock.c */
check_fn check_stamper; /* stamper.c */

#endif
