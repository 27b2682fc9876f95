// SPDX-License-Identifier: MIT
/* What the core made of a story, against the truth. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/story.h"

struct told_shot *story_told(const struct story *story, size_t i)
{
	assert_true(i < story->shots.count);
	return queue_at(&story->shots, i);
}

struct told_shot *story_by_seq(const struct story *story, int64_t seq)
{
	assert_in_range(seq, 1, story->by_seq.count);
	return story_told(story, *(size_t *)queue_at(&story->by_seq, seq - 1));
}

static void hear_record(struct story *story,
			const struct shotclock_record *record)
{
	if (record->type == SHOTCLOCK_TYPE_REVISION) {
		struct told_shot *shot =
			story_by_seq(story, (int64_t)record->seq);

		story->spurious += shot->stamp.ns != record->raw_ns ||
				   shot->input != record->input;
		shot->best = *record;
		return;
	}
	for (size_t i = story->shots.count; i--;) {
		struct told_shot *shot = story_told(story, i);

		if (shot->stamp.ns != record->raw_ns ||
		    shot->input != record->input)
			continue;
		if (!shot->published++)
			shot->first = *record;
		while (story->by_seq.count < record->seq)
			queue_push(&story->by_seq, &i);
		story->spurious += record->seq != shot->first.seq;
		shot->best = *record;
		return;
	}
	story->spurious++;
}

static void hear_sample(struct story *story, const struct pulse *pulse)
{
	struct tai_time truth = story_time_of(story, pulse->edge.stamp);
	int64_t error_ns;

	truth.ns = (truth.ns + NS_PER_S / 2) / NS_PER_S * NS_PER_S;
	error_ns = llabs(pulse->offset_ns - story_true_offset_ns(story, truth));
	story->samples++;
	story->spare_samples += pulse->from_spare;
	story->last_sample = *pulse;
	if (error_ns > NS_PER_S / 2 ||
	    pulse->utc.ns != utc_from_tai(&story->truth, truth).ns)
		story->wrong_samples++;
	else
		story->worst_sample_ns = MAX(story->worst_sample_ns, error_ns);
}

void story_hear(void *context, const struct output *output)
{
	struct story *story = context;

	if (output->kind == OUTPUT_RECORD)
		hear_record(story, &output->record);
	else if (output->kind == OUTPUT_PULSE && output->pulse.is_sample)
		hear_sample(story, &output->pulse);
	else if (output->kind == OUTPUT_ALARM)
		queue_push(&story->alarms, &output->alarm);
	if (story->observer)
		story->observer(story->context, output);
}

int64_t story_error_ns(const struct story *story, const struct told_shot *shot,
		       const struct shotclock_record *record)
{
	return tai_from_utc(&story->truth, record_utc(record)).ns -
	       shot->truth.ns;
}

static void count(struct tally *tally, const struct story *story,
		  const struct told_shot *shot,
		  const struct shotclock_record *record)
{
	int64_t error_ns = llabs(story_error_ns(story, shot, record));
	int64_t bound_ns = (int64_t)record->error_ns;

	tally->locked += record->state == SHOTCLOCK_STATE_LOCKED;
	tally->holdover += record->state == SHOTCLOCK_STATE_HOLDOVER;
	if (record->state == SHOTCLOCK_STATE_UNSYNCED) {
		tally->unsynced++;
	} else if (record->flags & SHOTCLOCK_FLAG_SUSPECT) {
		tally->suspect++;
	} else {
		tally->wrong += error_ns > MAX(NS_PER_S / 2, bound_ns);
		tally->outside += error_ns > bound_ns;
		tally->worst_ns = MAX(tally->worst_ns, error_ns);
		tally->widest_ns = MAX(tally->widest_ns, bound_ns);
	}
}

struct score story_score(const struct story *story, int64_t from, int64_t to)
{
	int64_t start_ns = story_now(story).ns - story->second * NS_PER_S;
	struct score score = { 0 };

	for (size_t i = 0; i < story->shots.count; i++) {
		const struct told_shot *shot = story_told(story, i);
		int64_t second = (shot->truth.ns - start_ns) / NS_PER_S;

		if (second < from || second >= to)
			continue;
		score.fired++;
		score.lost += !shot->published;
		score.doubled += shot->published > 1;
		if (!shot->published)
			continue;
		count(&score.first, story, shot, &shot->first);
		count(&score.best, story, shot, &shot->best);
	}
	return score;
}

static const struct alarm *find(const struct story *story, const char *name,
				int *times)
{
	const struct alarm *last = NULL;

	*times = 0;
	for (size_t i = 0; i < story->alarms.count; i++) {
		const struct alarm *alarm = queue_at(&story->alarms, i);

		if (alarm->active && !strcmp(alarm->name, name)) {
			last = alarm;
			++*times;
		}
	}
	return last;
}

int story_raised(const struct story *story, const char *alarm)
{
	int times;

	find(story, alarm, &times);
	return times;
}

const char *story_cause(const struct story *story, const char *alarm)
{
	int times;
	const struct alarm *last = find(story, alarm, &times);

	return last ? last->cause : "";
}

/* One shot in 200 meets a slow interrupt: a short story may have a few. */
static bool bounds_hold(int64_t outside, int64_t fired)
{
	return outside <= fired / 100 + 2;
}

void check_promises(struct story *story, const char *file, int line)
{
	struct score s = story_score(story, 0, story->second - 1);
	struct shotclock_record last =
		story_told(story, story->shots.count - 2)->best;

	if (s.fired && story->samples && !story->wrong_samples &&
	    !story->spurious && !s.lost && !s.doubled && !s.first.wrong &&
	    !s.best.wrong && !s.best.unsynced && !s.best.suspect &&
	    bounds_hold(s.first.outside, s.fired) &&
	    bounds_hold(s.best.outside, s.fired) &&
	    last.state == SHOTCLOCK_STATE_LOCKED)
		return;
	fail_msg("%s:%d: %s: %" PRId64 " samples, %" PRId64 " wrong; %" PRId64
		 " shots, %" PRId64 " lost, %" PRId64 " doubled, %" PRId64
		 " spurious; at first %" PRId64 " wrong and %" PRId64
		 " outside; in the end %" PRId64 " wrong, %" PRId64
		 " outside, %" PRId64 " unsynced, %" PRId64
		 " suspect; last state %d",
		 file, line, story->speaker ? story->speaker->name : "irig",
		 story->samples, story->wrong_samples, s.fired, s.lost,
		 s.doubled, story->spurious, s.first.wrong, s.first.outside,
		 s.best.wrong, s.best.outside, s.best.unsynced, s.best.suspect,
		 last.state);
}
