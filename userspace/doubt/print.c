// SPDX-License-Identifier: MIT
#include "doubt/print.h"

#include <stdio.h>
#include <string.h>

#include "time/calendar.h"
#include "util/json.h"

static struct time_text span_at(const json_t *object, const char *key)
{
	long long s = json_integer_value(json_at(object, key));
	struct time_text text;

	if (s < 120)
		snprintf(text.text, sizeof(text.text), "%lld s", s);
	else if (s < 2 * 3600LL)
		snprintf(text.text, sizeof(text.text), "%lld min", s / 60);
	else
		snprintf(text.text, sizeof(text.text), "%.1f h",
			 (double)s / 3600);
	return text;
}

static bool has(const json_t *object, const char *key)
{
	return json_number_at(object, key) > 0;
}

static void print_label(const json_t *label)
{
	long long lead_s = json_integer_value(json_at(label, "lead_s"));
	const json_t *source;
	size_t i;

	printf("\nlabel %lld  it is now %.19s UTC",
	       json_integer_value(json_at(label, "number")),
	       json_text_at(label, "utc") ?: "(unknown)");
	if (lead_s)
		printf(", %+lld s from the one in use", lead_s);
	else
		fputs(", in use", stdout);
	puts(has(label, "chosen")    ? "; chosen by the operator" :
	     has(label, "overruled") ? "; overruled by the operator" :
				       "");
	json_array_foreach(json_at(label, "sources"), i, source) {
		const char *model = json_text_at(source, "model");

		printf("  %s (%s%s%s) said so for %s%s\n",
		       json_text_at(source, "port"),
		       json_text_at(source, "protocol"), model ? ", " : "",
		       model ?: "", span_at(source, "heard_s").text,
		       has(source, "live") ? ", and that is its latest word" :
					     "");
	}
	printf("  first heard %s ago, last %s ago\n",
	       span_at(label, "first_age_s").text,
	       span_at(label, "last_age_s").text);
	if (has(label, "denied"))
		puts("  its source has since admitted that it may be false");
	if (has(label, "cold_s"))
		printf("  %s of it just after a receiver started, when it can be a few seconds fast\n",
		       span_at(label, "cold_s").text);
	if (has(label, "vague_s"))
		printf("  %s of it from messages that may have been late or misread\n",
		       span_at(label, "vague_s").text);
}

void print_labels(const json_t *reply)
{
	const char *standing = json_text_at(reply, "standing") ?: "";
	const json_t *labels = json_at(reply, "labels");

	if (!json_array_size(labels))
		puts("The pulses have no label yet; `shotclock status` says why.");
	else if (!strcmp(standing, "sure"))
		puts("The second is not in doubt.");
	else if (!strcmp(standing, "challenged"))
		puts("The second is in doubt: shots since the rival label began are suspect.");
	else if (!strcmp(standing, "open"))
		puts("The second is in doubt, and the rival label could win: every shot of the count is suspect.");
	else
		puts("The second is in dispute: every shot of the count is suspect until it is settled.");
	if (has(reply, "revising"))
		puts("Earlier shots are being revised.");
	for (size_t i = 0; i < json_array_size(labels); i++)
		print_label(json_array_get(labels, i));
	if (strcmp(standing, "sure") != 0)
		puts("\nCheck the times against another clock, then run `sudo shotclock label choose NUMBER`.");
}
