// SPDX-License-Identifier: MIT
#include "doctor/finding.h"
#include "util/json.h"

/* To go without the correction is no fault; to apply it wrongly is. */
void check_qerr(const struct patient *patient, struct finding *finding)
{
	json_t *qerr =
		json_at(is_spare(patient) ? patient->receiver : patient->status,
			"qerr");
	const char *text = json_text_at(qerr, "text");
	bool harmful = json_is_true(json_at(qerr, "harmful"));

	if (!text)
		return;
	found(finding, harmful ? VERDICT_WARNING : VERDICT_OK, "%s", text);
	if (harmful)
		advise(finding,
		       "remove qerr and qerr_pulse from [%s], " RESTART,
		       patient->section);
}
