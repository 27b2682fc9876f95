// SPDX-License-Identifier: MIT
#include "core/shots/ledger.h"

#include <stdlib.h>

#include "core/base/numeric.h"

/* Most doubts are over sooner, and so need no recall. */
#define HOLD_NS (30 * NS_PER_S)
/*
 * Of the 65,536 records in the module's stream, revisions then take minutes to
 * push a shot out. Each shot earns one more, so a fast input is not held up.
 */
#define REVISIONS_AT_ONCE 4096
#define REVISIONS_A_SECOND 256
/* Edges of different inputs may be numbered out of order by this. */
#define DISORDER_NS (2 * NS_PER_S)
#define TIME_FLAGS (SHOTCLOCK_FLAG_LEAP | SHOTCLOCK_FLAG_SUSPECT)

void ledger_init(struct ledger *ledger, struct timekeeper *keeper)
{
	ledger->keeper = keeper;
	ledger->next_position = 1;
	ledger->held = QUEUE_OF(struct shotclock_record);
	ledger->allowance = REVISIONS_AT_ONCE;
}

static bool is_of_count(const struct ledger *ledger,
			const struct shotclock_record *shot)
{
	return (int64_t)shot->seq >= ledger->first_seq;
}

struct reading ledger_reading(const struct shotclock_record *shot)
{
	return (struct reading){ .state = shot->state,
				 .tai = { shot->tai_ns },
				 .error_ns = (int64_t)shot->error_ns };
}

/* True if that changes it. */
static bool set_time(const struct ledger *ledger, struct shotclock_record *shot,
		     struct reading reading)
{
	struct shotclock_record was = *shot;
	bool suspect = shot->flags & SHOTCLOCK_FLAG_SUSPECT;
	struct utc_time utc;

	if (!reading.state || reading.tai.ns < 0 ||
	    reading.tai.ns / NS_PER_S >= STATE_SECONDS_MAX)
		return false;
	if (is_of_count(ledger, shot) || !shot->state)
		suspect = (suspect && reading.error_ns >= NS_PER_S / 2) ||
			  count_doubts(ledger->keeper,
				       (struct raw_time){ shot->raw_ns },
				       reading.tai);
	utc = utc_from_tai(&ledger->keeper->leaps.table, reading.tai);
	shot->state = reading.state;
	shot->tai_ns = reading.tai.ns;
	shot->utc_ns = utc.ns;
	shot->error_ns = reading.error_ns;
	shot->flags &= ~TIME_FLAGS;
	shot->flags |= (utc.leap ? SHOTCLOCK_FLAG_LEAP : 0) |
		       (suspect ? SHOTCLOCK_FLAG_SUSPECT : 0);
	return shot->tai_ns != was.tai_ns || shot->utc_ns != was.utc_ns ||
	       shot->error_ns != was.error_ns || shot->flags != was.flags;
}

static void publish(struct ledger *ledger, struct shotclock_record *record)
{
	struct output output = { .kind = OUTPUT_RECORD };

	record->position = ledger->next_position++;
	record->missed = 0;
	output.record = *record;
	if (record->seq >= ledger->last.seq)
		ledger->last = *record;
	sink_emit(ledger->keeper->sink, &output);
}

static void publish_revision(struct ledger *ledger,
			     struct shotclock_record *shot)
{
	shot->type = SHOTCLOCK_TYPE_REVISION;
	ledger->revisions++;
	ledger->allowance = fmax(ledger->allowance - 1, 0);
	publish(ledger, shot);
}

static void drop_oldest(struct ledger *ledger)
{
	struct shotclock_record *shot = queue_at(&ledger->held, 0);

	if (shot->missed)
		publish_revision(ledger, shot);
	if (is_of_count(ledger, shot))
		anchors_note(&ledger->anchors, shot,
			     ledger->keeper->model->now.x[RATE]);
	ledger->let_go_seq = (int64_t)shot->seq;
	ledger->let_go_raw.ns = shot->raw_ns;
	ledger->published -= ledger->published > 0;
	queue_pop(&ledger->held);
}

bool ledger_let_go(struct ledger *ledger)
{
	const struct shotclock_record *shot = queue_at(&ledger->held, 0);

	if (shot->missed ||
	    ledger->keeper->sink->now.ns - shot->raw_ns < HOLD_NS)
		return false;
	drop_oldest(ledger);
	return true;
}

static void hold(struct ledger *ledger, const struct shotclock_record *shot)
{
	if (ledger->held.count == LEDGER_HELD_MAX) {
		const struct shotclock_record *oldest =
			queue_at(&ledger->held, 0);

		if (oldest->state != SHOTCLOCK_STATE_LOCKED &&
		    (!oldest->state || ledger->keeper->model->gap_open ||
		     oldest->raw_ns > ledger->keeper->model->now.at.ns)) {
			ledger->unrevised++;
			ledger->unrevised_at = ledger->keeper->sink->now;
		}
		drop_oldest(ledger);
	}
	queue_push(&ledger->held, shot);
}

void ledger_hold(struct ledger *ledger, const struct shotclock_record *shot)
{
	hold(ledger, shot);
	ledger->recheck = true;
}

void ledger_enter(struct ledger *ledger, struct shotclock_record *shot,
		  struct reading reading)
{
	set_time(ledger, shot, reading);
	publish(ledger, shot);
	hold(ledger, shot);
	ledger->allowance++;
}

void ledger_restate(struct ledger *ledger, size_t i, struct reading reading)
{
	struct shotclock_record *shot = queue_at(&ledger->held, i);

	if (!set_time(ledger, shot, reading))
		return;
	shot->missed = LEDGER_UNPUBLISHED;
	ledger->published = MIN(ledger->published, i);
}

void ledger_refine(struct ledger *ledger, size_t i, struct reading reading)
{
	struct shotclock_record *shot = queue_at(&ledger->held, i);

	shot->flags |= LEDGER_REFINED;
	ledger_restate(ledger, i, reading);
}

void ledger_publish(struct ledger *ledger, bool all)
{
	struct raw_time now = ledger->keeper->sink->now;

	ledger->allowance =
		all ? STATE_COUNT_MAX :
		      clamp(ledger->allowance +
				    seconds_between(now, ledger->allowed_at) *
					    REVISIONS_A_SECOND,
			    0, REVISIONS_AT_ONCE);
	ledger->allowed_at = now;
	for (; ledger->published < ledger->held.count; ledger->published++) {
		struct shotclock_record *shot =
			queue_at(&ledger->held, ledger->published);

		if (shot->missed && ledger->allowance < 1)
			return;
		if (shot->missed)
			publish_revision(ledger, shot);
	}
}

/* Its own place in the second, in the second that @near is in. */
static struct reading relabelled(const struct shotclock_record *shot,
				 struct tai_time near)
{
	struct reading reading = ledger_reading(shot);

	reading.tai.ns += whole_seconds_ns(near.ns - reading.tai.ns);
	return reading;
}

/* Against the model, so that a new daemon can do it again unharmed. */
static void relabel_held(struct ledger *ledger, size_t i)
{
	const struct shotclock_record *shot = queue_at(&ledger->held, i);
	struct reading fresh = model_read(ledger->keeper->model,
					  (struct raw_time){ shot->raw_ns },
					  STAMP_NONE);

	if (!shot->state || !fresh.state || !is_of_count(ledger, shot))
		return;
	if ((uint64_t)llabs(fresh.tai.ns - shot->tai_ns) <= shot->error_ns)
		fresh.tai.ns = shot->tai_ns;
	ledger_restate(ledger, i, relabelled(shot, fresh.tai));
}

/* The count begins with the first held shot after this instant. */
static void begin_count(struct ledger *ledger, struct raw_time after,
			int64_t next_seq)
{
	ledger->first_seq = next_seq;
	ledger->anchors.count = 0;
	ledger->recall_seq = 0;
	for (size_t i = ledger->held.count; i--;) {
		const struct shotclock_record *shot =
			queue_at(&ledger->held, i);

		if (shot->state && shot->raw_ns <= after.ns)
			break;
		ledger->first_seq = (int64_t)shot->seq;
	}
}

void ledger_take_over(struct ledger *ledger, int64_t next_seq)
{
	if (!ledger->keeper->model->now.pulses)
		begin_count(ledger, (struct raw_time){ INT64_MAX }, next_seq);
	/* Its last revisions may have been lost with it. */
	if (ledger->recall_seq)
		ledger->recall_seq = ledger->let_go_seq;
}

void ledger_follow_label(struct ledger *ledger, int64_t next_seq)
{
	struct consequences news = ledger->keeper->consequences;

	if (news.ended.ns || !ledger->first_seq)
		begin_count(ledger, news.ended, next_seq);
	if (!news.due && !news.ended.ns && !ledger->recheck)
		return;
	ledger->keeper->consequences = (struct consequences){ 0 };
	ledger->recheck = false;
	anchors_shift(&ledger->anchors, news.moved_s);
	for (size_t i = 0; i < ledger->held.count; i++)
		relabel_held(ledger, i);
	if (!news.due || !ledger->anchors.count ||
	    raw_diff(news.from, ledger->let_go_raw) > DISORDER_NS)
		return;
	if (!ledger->recall_seq || news.from.ns < ledger->recall_from.ns)
		ledger->recall_from = news.from;
	ledger->recall_seq = ledger->let_go_seq;
}

int64_t ledger_wanted(const struct ledger *ledger)
{
	return ledger->allowance < 1 ? 0 : ledger->recall_seq;
}

void ledger_recall(struct ledger *ledger, const struct shotclock_record *shot)
{
	struct shotclock_record again = *shot;
	struct tai_time near;

	if ((int64_t)shot->seq > ledger->recall_seq)
		return;
	if (!anchors_time(&ledger->anchors, shot, &near) ||
	    ledger->recall_from.ns - shot->raw_ns > DISORDER_NS) {
		ledger->recall_seq = 0;
		return;
	}
	ledger->recall_seq = (int64_t)shot->seq > ledger->anchors.all[0].seq ?
				     (int64_t)shot->seq - 1 :
				     0;
	if (set_time(ledger, &again, relabelled(shot, near)))
		publish_revision(ledger, &again);
}

void ledger_state(struct ledger *ledger, struct state *state)
{
	state_group(state, "ledger", -1);
	state_real(state, "allowance", &ledger->allowance);
	state_raw(state, "allowed", &ledger->allowed_at);
	state_count(state, "first", &ledger->first_seq);
	state_count(state, "let_go", &ledger->let_go_seq);
	state_raw(state, "let_go_raw", &ledger->let_go_raw);
	state_count(state, "recall", &ledger->recall_seq);
	state_raw(state, "recall_from", &ledger->recall_from);
	anchors_state(&ledger->anchors, state);
}
