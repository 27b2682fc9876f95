// SPDX-License-Identifier: MIT
/* Decides from the evidence alone. Documentation/seconds.md gives the rules. */
#include "core/label/evidence.h"
#include "util/util.h"

/* Receivers still in use were built with UTC offsets from 13 s, against 18. */
#define STALE_MAX_S 5
#define SLOW_START_S 1800
/* Less could be one receiver, while its protocol is being found. */
#define VOICE_MIN_S 60

struct trial {
	const struct evidence *evidence;
	int64_t gps_minus_utc_s;
	bool shared; /* several ports have a say, so heads are counted first */
};

/* How one claim stands against another. */
struct strength {
	int voices;
	int64_t seconds;
	bool returned; /* it was heard both before the other and after */
};

/* The sources whose latest word is a claim. Each has one vote. */
struct backing {
	int holders; /* while there is one, no rival wins by lasting */
	int votes; /* of those, the ones that have said it clearly, and for long
		    */
	bool steady; /* one of these has not come over from the other claim */
};

/* A cold start makes a receiver fast: by a stale UTC offset, or by none. */
static bool could_be_cold(const struct trial *trial, const struct claim *claim,
			  const struct claim *other)
{
	int64_t fast_s = claim->lead_s - other->lead_s;

	return fast_s > 0 &&
	       (fast_s <= STALE_MAX_S || fast_s == trial->gps_minus_utc_s);
}

static struct strength strength(const struct trial *trial,
				const struct claim *claim,
				const struct claim *other)
{
	struct strength s = {
		.seconds = claim_heard_s(claim) - claim->vague_s,
		.returned = claim->first.ns < other->first.ns &&
			    claim->last.ns > other->last.ns,
	};

	if (claim->overruled || claim->denied)
		return (struct strength){ 0 };
	if (could_be_cold(trial, claim, other))
		s.seconds -= claim->cold_s;
	for (int i = 0; !trial->shared && i < EVIDENCE_VOICES; i++)
		s.voices += MIN(claim->heard_s[i], s.seconds) >= VOICE_MIN_S;
	if (claim->number == trial->evidence->chosen ||
	    s.seconds > EVIDENCE_CAP_S)
		s.seconds = EVIDENCE_CAP_S;
	return s;
}

/* Two sources have vouched for it together, and never for the other. */
static bool is_better_founded(const struct claim *claim,
			      const struct claim *other)
{
	return claim->corroborated.ns && !other->corroborated.ns;
}

/* A cold start is why this source differs, and so it has no veto. */
static bool is_excused(const struct trial *trial, const struct voice *voice,
		       const struct claim *claim, const struct claim *other)
{
	const struct voice *slower =
		evidence_speaker(trial->evidence, other->lead_s);
	/* A navigation input that is a second slow may only be late. */
	bool maybe_late = claim->lead_s - other->lead_s == 1 && slower &&
			  slower->port >= PORT_NAV &&
			  slower->port < PORT_CHRONY && !other->corroborated.ns;

	return voice->cold && could_be_cold(trial, claim, other) &&
	       !maybe_late && !is_better_founded(claim, other);
}

static struct backing backing(const struct trial *trial,
			      const struct claim *claim,
			      const struct claim *other)
{
	bool silent = raw_diff(other->last, claim->last) > EVIDENCE_SILENT_NS &&
		      is_better_founded(other, claim);
	struct backing b = { 0 };
	int cold = 0;

	if (!trial->shared || claim->overruled || claim->denied)
		return b;
	for (int i = 0; i < trial->evidence->voice_count; i++) {
		const struct voice *voice = &trial->evidence->voices[i];
		bool fast = is_excused(trial, voice, claim, other);
		bool turned = 2 * other->heard_s[i] >
			      MIN(claim->heard_s[i], EVIDENCE_CAP_S);

		if (!voice->speaking || voice->lead_s != claim->lead_s ||
		    (turned && (fast || silent)))
			continue;
		b.holders++;
		cold += fast;
		if (voice->vague || claim->heard_s[i] < EVIDENCE_TO_WIN_S)
			continue;
		b.votes++;
		b.steady |= !turned;
	}
	/* Two sources that agree are believed, even if both might be cold. */
	return b.holders == 1 && cold ? (struct backing){ 0 } : b;
}

static bool has_majority(struct backing a, struct backing b)
{
	return a.votes > MAX(b.holders, 1);
}

static bool outvotes(struct strength a, struct strength b)
{
	return a.voices > MAX(b.voices, 1);
}

/* A label that has come back need only be the longer; a newcomer needs double.
 */
static int64_t seconds_to_beat(struct strength a, int64_t rival_s)
{
	return a.returned ? rival_s + EVIDENCE_TO_WIN_S : 2 * rival_s;
}

static bool beats(const struct trial *trial, const struct claim *claim,
		  const struct claim *other)
{
	struct backing pro = backing(trial, claim, other);
	struct backing contra = backing(trial, other, claim);
	struct strength a = strength(trial, claim, other);
	struct strength b = strength(trial, other, claim);

	/* Sources that all change their story at once may share a spoofer. */
	if (pro.steady && has_majority(pro, contra))
		return true;
	if (contra.holders ||
	    (is_better_founded(other, claim) && b.seconds >= EVIDENCE_TO_WIN_S))
		return false;
	if (outvotes(a, b) || outvotes(b, a))
		return outvotes(a, b);
	return b.seconds < EVIDENCE_CAP_S &&
	       a.seconds >= MIN(MAX(seconds_to_beat(a, b.seconds),
				    EVIDENCE_TO_WIN_S),
				EVIDENCE_CAP_S);
}

static enum standing_of_label by_time(const struct trial *trial,
				      const struct claim *ours,
				      const struct claim *rival)
{
	const struct voice *live =
		evidence_speaker(trial->evidence, rival->lead_s);
	struct strength us = strength(trial, ours, rival);
	struct strength them = strength(trial, rival, ours);
	bool no_veto = live && live->cold &&
		       could_be_cold(trial, rival, ours) &&
		       (!claim_is_cold(ours) || us.seconds == EVIDENCE_CAP_S);

	if (rival->overruled || outvotes(us, them))
		return LABEL_SURE;
	if (us.seconds == EVIDENCE_CAP_S && them.seconds == EVIDENCE_CAP_S)
		return LABEL_DISPUTED;
	if (us.seconds == EVIDENCE_CAP_S && (!live || no_veto))
		return LABEL_SURE;
	/* Under a poor sky, a cold start can take a second almanac to end. */
	if (live && could_be_cold(trial, ours, rival) &&
	    us.seconds < SLOW_START_S &&
	    claim_heard_s(rival) >= EVIDENCE_TO_WIN_S)
		return LABEL_OPEN;
	/* What is being said may yet prove firm. */
	if (live ? us.seconds < 2 * claim_heard_s(rival) :
		   us.seconds < MIN(2 * them.seconds,
				    seconds_to_beat(us, them.seconds)))
		return LABEL_OPEN;
	return live && !no_veto ? LABEL_CHALLENGED : LABEL_SURE;
}

/* The rival is too young, or came too late, to put earlier shots in doubt. */
static bool leaves_the_past(const struct trial *trial, const struct claim *ours,
			    const struct claim *rival)
{
	if (claim_heard_s(rival) <
	    MIN(EVIDENCE_TO_WIN_S, claim_heard_s(ours) / 2))
		return true;
	return is_better_founded(ours, rival) &&
	       ours->corroborated.ns < rival->first.ns &&
	       !(claim_is_cold(ours) && could_be_cold(trial, ours, rival));
}

static enum standing_of_label standing(const struct trial *trial,
				       const struct claim *ours,
				       const struct claim *rival)
{
	struct backing us = backing(trial, ours, rival);
	struct backing them = backing(trial, rival, ours);

	if (has_majority(us, them))
		return LABEL_SURE;
	if (!us.holders || !evidence_speaker(trial->evidence, rival->lead_s))
		return by_time(trial, ours, rival);
	if (!them.holders)
		return LABEL_SURE;
	if (!has_majority(them, us) && leaves_the_past(trial, ours, rival))
		return LABEL_CHALLENGED;
	return MIN(claim_heard_s(ours), claim_heard_s(rival)) < EVIDENCE_CAP_S ?
		       LABEL_OPEN :
		       LABEL_DISPUTED;
}

struct verdict evidence_verdict(const struct evidence *evidence,
				int64_t gps_minus_utc_s)
{
	const struct claim *ours = evidence_claim(evidence, 0), *best = ours;
	struct trial trial = { evidence, gps_minus_utc_s,
			       evidence_is_shared(evidence) };
	struct verdict verdict = { .standing = ours && ours->denied ?
						       LABEL_OPEN :
						       LABEL_SURE };

	for (int i = 0; ours && i < evidence->claim_count; i++) {
		const struct claim *rival = &evidence->claims[i];
		enum standing_of_label is;

		if (rival == ours)
			continue;
		if (beats(&trial, rival, best))
			best = rival;
		is = standing(&trial, ours, rival);
		verdict.winner_s = best->lead_s;
		if (is <= verdict.standing)
			continue;
		verdict.standing = is;
		verdict.rival_s = rival->lead_s;
		verdict.since.ns =
			is == LABEL_CHALLENGED ?
				evidence_speaker(evidence, rival->lead_s)
					->dissent.ns :
				0;
	}
	return verdict;
}
