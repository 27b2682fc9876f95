// SPDX-License-Identifier: MIT
#include "core/label/evidence.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "core/base/input.h"
#include "util/util.h"

static void make_word(char *word, size_t size, const char *text)
{
	size_t i;

	for (i = 0; i + 1 < size && text[i]; i++)
		word[i] = isalnum((uint8_t)text[i]) ?
				  tolower((uint8_t)text[i]) :
				  '-';
	word[i] = '\0';
}

static bool may_be_same(const char *known, const char *heard)
{
	return !*known || !*heard || !strcmp(known, heard);
}

int evidence_voice(struct evidence *evidence, int port, const char *protocol,
		   const char *model)
{
	struct voice heard = { .port = port }, *voice;
	int found = -1, last = -1, others = 0;

	make_word(heard.protocol, sizeof(heard.protocol), protocol);
	make_word(heard.model, sizeof(heard.model), model);
	for (int i = 0; i < evidence->voice_count; i++) {
		voice = &evidence->voices[i];
		if (voice->port != port)
			continue;
		last = i;
		others++;
		if (may_be_same(voice->protocol, heard.protocol) &&
		    may_be_same(voice->model, heard.model) &&
		    (found < 0 || voice->speaking))
			found = i;
	}
	/* With no room for more, the last stands for all that follow. */
	if (found < 0 && others < VOICES_A_PORT &&
	    evidence->voice_count < EVIDENCE_VOICES)
		last = (int)evidence->voice_count++;
	voice = &evidence->voices[found < 0 ? MAX(last, 0) : found];
	voice->port = port;
	memcpy(voice->protocol, heard.protocol, sizeof(heard.protocol));
	if (found < 0 || *heard.model)
		memcpy(voice->model, heard.model, sizeof(heard.model));
	return (int)(voice - evidence->voices);
}

static int index_of(const struct evidence *evidence, int64_t lead_s)
{
	for (int i = 0; i < evidence->claim_count; i++)
		if (evidence->claims[i].lead_s == lead_s)
			return i;
	return -1;
}

const struct claim *evidence_claim(const struct evidence *evidence,
				   int64_t lead_s)
{
	int i = index_of(evidence, lead_s);

	return i < 0 ? NULL : &evidence->claims[i];
}

const struct voice *evidence_speaker(const struct evidence *evidence,
				     int64_t lead_s)
{
	for (int i = 0; i < evidence->voice_count; i++)
		if (evidence->voices[i].speaking &&
		    evidence->voices[i].lead_s == lead_s)
			return &evidence->voices[i];
	return NULL;
}

int evidence_speakers(const struct evidence *evidence, int64_t lead_s)
{
	int count = 0;

	for (int i = 0; i < evidence->voice_count; i++)
		count += evidence->voices[i].speaking &&
			 evidence->voices[i].lead_s == lead_s;
	return count;
}

bool evidence_is_shared(const struct evidence *evidence)
{
	int count = 0;

	for (int i = 0; i < evidence->voice_count; i++)
		count += evidence->voices[i].speaking;
	return count > 1;
}

int64_t claim_heard_on_s(const struct evidence *evidence,
			 const struct claim *claim, int port)
{
	int64_t sum_s = 0;

	for (int i = 0; i < evidence->voice_count; i++)
		if (evidence->voices[i].port == port)
			sum_s += claim->heard_s[i];
	return sum_s;
}

int64_t claim_heard_s(const struct claim *claim)
{
	int64_t sum_s = 0;

	for (int i = 0; i < EVIDENCE_VOICES; i++)
		sum_s += claim->heard_s[i];
	return sum_s;
}

bool claim_is_cold(const struct claim *claim)
{
	return claim_heard_s(claim) <= claim->cold_s + claim->vague_s;
}

static void drop(struct evidence *evidence, int i)
{
	evidence->claim_count--;
	memmove(&evidence->claims[i], &evidence->claims[i + 1],
		(evidence->claim_count - i) * sizeof(struct claim));
}

static void drop_the_least(struct evidence *evidence)
{
	int64_t least_s = INT64_MAX;
	int least = 0;

	for (int i = 0; i < evidence->claim_count; i++) {
		const struct claim *claim = &evidence->claims[i];

		if (claim->lead_s && claim_heard_s(claim) < least_s &&
		    !evidence_speaker(evidence, claim->lead_s)) {
			least_s = claim_heard_s(claim);
			least = i;
		}
	}
	drop(evidence, least);
}

static struct claim *claim_for(struct evidence *evidence, int64_t lead_s,
			       struct raw_time since)
{
	int i = index_of(evidence, lead_s);

	if (i >= 0)
		return &evidence->claims[i];
	if (evidence->claim_count == EVIDENCE_CLAIMS)
		drop_the_least(evidence);
	evidence->claims[evidence->claim_count] =
		(struct claim){ ++evidence->numbered, lead_s, .first = since,
				.last = since };
	return &evidence->claims[evidence->claim_count++];
}

void evidence_hear(struct evidence *evidence, const struct word *word)
{
	struct voice *voice = &evidence->voices[word->voice];
	struct claim *claim = claim_for(evidence, word->lead_s, word->since);

	if (word->lead_s && !(voice->speaking && voice->lead_s)) {
		voice->dissent = word->since;
		/* The operator did not know of this. */
		if (claim->overruled)
			*claim = (struct claim){ claim->number, claim->lead_s,
						 .first = word->since };
	}
	for (int i = 0; i < evidence->voice_count; i++)
		if (evidence->voices[i].port == voice->port)
			evidence->voices[i].speaking = i == word->voice;
	voice->lead_s = word->lead_s;
	voice->cold = word->hearing == HEARD_COLD;
	voice->vague = word->hearing == HEARD_VAGUE;
	claim->heard_s[word->voice] += word->seconds;
	claim->cold_s += word->hearing == HEARD_COLD ? word->seconds : 0;
	claim->vague_s += word->hearing == HEARD_VAGUE ? word->seconds : 0;
	claim->last = word->at;
	claim->denied = false;
	voice->heard = word->at;
	for (int i = 0; i < evidence->voice_count; i++) {
		const struct voice *other = &evidence->voices[i];

		if (!claim->corroborated.ns && other != voice &&
		    other->speaking && other->lead_s == word->lead_s &&
		    raw_diff(word->at, other->heard) < EVIDENCE_SILENT_NS)
			claim->corroborated = word->at;
	}
}

void evidence_confirm(struct evidence *evidence, int64_t lead_s,
		      int64_t seconds)
{
	int i = index_of(evidence, lead_s);

	if (i >= 0)
		evidence->claims[i].cold_s -=
			MIN(seconds, evidence->claims[i].cold_s);
}

static void strike_out(struct evidence *evidence, struct claim *claim, int port)
{
	for (int i = 0; i < evidence->voice_count; i++) {
		if (evidence->voices[i].port != port)
			continue;
		claim->heard_s[i] = 0;
		evidence->voices[i].speaking = false;
	}
	if (evidence_speakers(evidence, claim->lead_s) < 2)
		claim->corroborated.ns = 0;
	claim->vague_s = MIN(claim->vague_s, claim_heard_s(claim));
	claim->cold_s =
		MIN(claim->cold_s, claim_heard_s(claim) - claim->vague_s);
}

void evidence_deny(struct evidence *evidence, int port, int64_t lead_s)
{
	int i = index_of(evidence, lead_s);
	struct claim *claim = &evidence->claims[MAX(i, 0)];

	if (i < 0 || claim->number == evidence->chosen)
		return;
	if (claim_heard_on_s(evidence, claim, port) < claim_heard_s(claim))
		strike_out(evidence, claim, port);
	else
		claim->denied = true;
}

void evidence_dismiss(struct evidence *evidence, int port)
{
	for (int i = (int)evidence->claim_count; i--;) {
		struct claim *claim = &evidence->claims[i];

		if (!claim_heard_on_s(evidence, claim, port))
			continue;
		strike_out(evidence, claim, port);
		if (claim->lead_s && !claim_heard_s(claim))
			drop(evidence, i);
	}
}

void evidence_discredit(struct evidence *evidence, int port)
{
	if (evidence_is_shared(evidence)) {
		evidence_dismiss(evidence, port);
		return;
	}
	for (int i = 0; i < evidence->claim_count; i++) {
		struct claim *claim = &evidence->claims[i];

		claim->vague_s = claim_heard_s(claim);
		claim->cold_s = 0;
		claim->overruled = false;
	}
	evidence->chosen = 0;
}

void evidence_withdraw(struct evidence *evidence, int64_t lead_s)
{
	int i = index_of(evidence, lead_s);

	if (i >= 0)
		drop(evidence, i);
	for (i = 0; i < evidence->voice_count; i++)
		if (evidence->voices[i].lead_s == lead_s)
			evidence->voices[i].lead_s = 0;
}

void evidence_choose(struct evidence *evidence, int64_t lead_s,
		     struct raw_time now)
{
	struct claim *chosen = claim_for(evidence, lead_s, now);

	chosen->denied = false;
	evidence->chosen = chosen->number;
	for (int i = 0; i < evidence->claim_count; i++)
		evidence->claims[i].overruled = evidence->claims[i].lead_s !=
						lead_s;
}

void evidence_shift(struct evidence *evidence, int64_t lead_s)
{
	for (int i = 0; i < evidence->claim_count; i++)
		evidence->claims[i].lead_s -= lead_s;
	for (int i = 0; i < evidence->voice_count; i++)
		evidence->voices[i].lead_s -= lead_s;
}

void evidence_forget(struct evidence *evidence)
{
	evidence->claim_count = 0;
	for (int i = 0; i < evidence->voice_count; i++)
		evidence->voices[i].speaking = false;
}

void evidence_state(struct evidence *evidence, struct state *state)
{
	static const char *const heard_keys[EVIDENCE_VOICES] = {
		"heard0",  "heard1",  "heard2",	 "heard3",  "heard4",
		"heard5",  "heard6",  "heard7",	 "heard8",  "heard9",
		"heard10", "heard11", "heard12", "heard13", "heard14",
		"heard15", "heard16",
	};

	state_group(state, "evidence", -1);
	state_int(state, "voices", &evidence->voice_count, 0, EVIDENCE_VOICES);
	state_int(state, "claims", &evidence->claim_count, 0, EVIDENCE_CLAIMS);
	state_count(state, "numbered", &evidence->numbered);
	state_count(state, "chosen", &evidence->chosen);
	for (int i = 0; i < evidence->voice_count; i++) {
		struct voice *voice = &evidence->voices[i];

		state_group(state, "voice", i);
		state_int(state, "port", &voice->port, 0, PORT_CHRONY);
		state_word(state, "protocol", voice->protocol,
			   sizeof(voice->protocol));
		state_word(state, "model", voice->model, sizeof(voice->model));
		state_flag(state, "speaking", &voice->speaking);
		state_seconds(state, "lead", &voice->lead_s);
		state_flag(state, "cold", &voice->cold);
		state_flag(state, "vague", &voice->vague);
		state_raw(state, "heard", &voice->heard);
		state_raw(state, "dissent", &voice->dissent);
	}
	for (int i = 0; i < evidence->claim_count; i++) {
		struct claim *claim = &evidence->claims[i];

		state_group(state, "claim", i);
		state_count(state, "number", &claim->number);
		state_seconds(state, "lead", &claim->lead_s);
		for (int v = 0; v < evidence->voice_count; v++)
			state_count(state, heard_keys[v], &claim->heard_s[v]);
		state_count(state, "cold", &claim->cold_s);
		state_count(state, "vague", &claim->vague_s);
		state_raw(state, "first", &claim->first);
		state_raw(state, "last", &claim->last);
		state_flag(state, "overruled", &claim->overruled);
		state_raw(state, "corroborated", &claim->corroborated);
		state_flag(state, "denied", &claim->denied);
	}
}
