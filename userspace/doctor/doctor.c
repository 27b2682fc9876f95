// SPDX-License-Identifier: MIT
#include "doctor/doctor.h"

#include <string.h>
#include <unistd.h>

#include "config/core_setup.h"
#include "config/file.h"
#include "control/client.h"
#include "doctor/finding.h"
#include "os/clocks.h"

static void check_daemon(const struct patient *patient, struct finding *finding)
{
	if (patient->status) {
		found(finding, VERDICT_OK, "shotclockd %s",
		      status_text(patient, "version"));
		return;
	}
	/* It does not start then, which is the port's fault to tell. */
	if (lacks_port(patient))
		return;
	found(finding, VERDICT_FAILED, "shotclockd does not answer");
	advise(finding,
	       "run `sudo systemctl restart shotclock`; if it does not stay up, `journalctl -u shotclock` says why");
}

/* The gravest of those that are left, such as a full disk. */
static void check_alarms(const struct patient *patient, struct finding *finding)
{
	json_t *alarms = status_member(patient, "alarms");

	if (alarms)
		found(finding, VERDICT_OK, "none");
	for (size_t i = 0;
	     i < json_array_size(alarms) && finding->verdict != VERDICT_FAILED;
	     i++) {
		const char *name = "", *cause = "";
		int warning = 0;

		json_unpack(json_array_get(alarms, i), "{ss sb ss}", "name",
			    &name, "warning", &warning, "cause", &cause);
		found(finding, warning ? VERDICT_WARNING : VERDICT_FAILED,
		      "%s: %s", name, cause);
		advise(finding, "see %s in the manual's alarms.md", name);
	}
}

static const struct link {
	const char *name;
	check_fn *check;
	enum {
		ALWAYS,
		QUIET, /* it is listed only when it finds something */
		SPARE, /* the same, and is of the second receiver */
	} kind;
} chain[] = {
	{ "config", NULL, ALWAYS },
	{ "module", check_module, ALWAYS },
	{ "pins", check_pins, ALWAYS },
	{ "order", check_order, QUIET },
	{ "pcie", check_pcie, QUIET },
	{ "governor", check_governor, QUIET },
	{ "daemon", check_daemon, ALWAYS },
	{ "pulse", check_pulse, ALWAYS },
	{ "port", check_port, ALWAYS },
	{ "messages", check_messages, ALWAYS },
	{ "fix", check_fix, ALWAYS },
	{ "time", check_time, ALWAYS },
	{ "qerr", check_qerr, QUIET },
	{ "refclock", check_refclock, ALWAYS },
	{ "second", check_agreement, ALWAYS },
	{ "chrony", check_selection, ALWAYS },
	{ "clock", check_clock, QUIET },
	{ "pulse2", check_pulse, SPARE },
	{ "port2", check_port, SPARE },
	{ "messages2", check_messages, SPARE },
	{ "fix2", check_fix, SPARE },
	{ "qerr2", check_qerr, SPARE },
	{ "stamper", check_stamper, QUIET },
	{ "alarms", check_alarms, ALWAYS },
};

#define LINKS ARRAY_SIZE(chain)

/* Returns the first finding that is bad, or NULL. */
static const struct finding *examine(const char *path, struct finding *findings)
{
	const struct finding *bad = NULL;
	struct patient patient = { .board = board_recognise("") };
	struct config *config;
	struct error err;

	memset(findings, 0, LINKS * sizeof(*findings));
	config = config_load(path, &err);
	if (!config) {
		found(findings, VERDICT_FAILED, "%s", err.text);
		advise(findings, "correct it, " RESTART);
		return findings;
	}
	found(findings, VERDICT_OK, "%s",
	      path ?:
		      access(CONFIG_DEFAULT_PATH, F_OK) ?
		      "no file, so the defaults" :
		      CONFIG_DEFAULT_PATH);
	patient.config = config;
	patient.status = control_status(NULL);
	patient.capturing = status_flag(&patient, "capture.up");
	/* After a fault, the alarms would only repeat it. */
	for (size_t i = 1; i < LINKS - (bad != NULL); i++) {
		bool spare = chain[i].kind == SPARE;

		if (spare && !config_has_spare(config))
			continue;
		patient.section = receiver_sections[spare];
		patient.receiver = status_member(&patient, patient.section);
		chain[i].check(&patient, &findings[i]);
		if (!bad && findings[i].verdict >= VERDICT_PENDING)
			bad = &findings[i];
	}
	json_decref(patient.status);
	config_destroy(config);
	return bad;
}

static bool is_listed(const struct finding *findings, size_t i)
{
	return findings[i].verdict || chain[i].kind == ALWAYS;
}

/* Only the first failure has one, since it may cause the rest. */
static const char *remedy_of(const struct finding *finding,
			     const struct finding *bad)
{
	bool advised = finding->verdict == VERDICT_WARNING && *finding->remedy;

	return finding == bad || advised ? finding->remedy : NULL;
}

static void print_for_people(const struct finding *findings,
			     const struct finding *bad)
{
	static const char *const marks[] = { "-", "ok", "warn", "FAIL",
					     "FAIL" };

	for (size_t i = 0; i < LINKS; i++) {
		const struct finding *finding = &findings[i];

		if (!is_listed(findings, i))
			continue;
		printf("%-4s  %-9s %s\n", marks[finding->verdict],
		       chain[i].name,
		       finding->verdict ? finding->text : "not checked");
		if (remedy_of(finding, NULL))
			printf("%16s%s\n", "", finding->remedy);
	}
	if (bad)
		printf("\nTo do: %s.\n", bad->remedy);
}

static void print_json(const struct finding *findings,
		       const struct finding *bad)
{
	static const char *const words[] = { "skipped", "ok", "warning",
					     "failed", "failed" };

	for (size_t i = 0; i < LINKS; i++) {
		const struct finding *finding = &findings[i];
		json_t *object = json_pack("{ss ss ss ss ss*}", "type", "check",
					   "name", chain[i].name, "result",
					   words[finding->verdict], "text",
					   finding->text, "remedy",
					   remedy_of(finding, bad));

		if (is_listed(findings, i)) {
			json_dumpf(object, stdout, JSON_COMPACT);
			putchar('\n');
		}
		json_decref(object);
	}
}

bool doctor_run(const char *path, int64_t wait_s, bool json,
		void (*waiting)(const char *check))
{
	int64_t start_ns = clock_ns(CLOCK_MONOTONIC);
	const struct finding *bad, *told = NULL;
	struct finding findings[LINKS];

	while ((bad = examine(path, findings)) &&
	       bad->verdict == VERDICT_PENDING &&
	       clock_ns(CLOCK_MONOTONIC) - start_ns < wait_s * NS_PER_S) {
		if (bad != told)
			waiting(chain[bad - findings].name);
		told = bad;
		sleep(1);
	}
	(json ? print_json : print_for_people)(findings, bad);
	return !bad;
}
