// SPDX-License-Identifier: GPL-2.0
/* Makes the outputs' edges: see drive.h. */

#include <linux/gpio/consumer.h>

#include "drive.h"
#include "input.h"
#include "phc.h"

/* A longer round was disturbed, and says nothing of the next. */
#define MAX_ROUND_NS 4000
#define MAX_WRITE_NS 1000U
#define WRITE_CREEP_NS 16
#define MAX_WAKE_NS 10000
/* For this long after a write, the poll has the CPU before our bookkeeping. */
#define YIELD_NS 3000

static struct shotclock_drive *from_spinner(struct shotclock_spinner *spinner)
{
	return container_of(spinner, struct shotclock_drive, spinner);
}

/* Whether a spin is reading a pulse's input, in wait for it. */
static bool is_polling(const struct shotclock_drive *drive)
{
	return drive->inputs->pins[SHOTCLOCK_INPUT_PPS].low_ns ||
	       drive->inputs->pins[SHOTCLOCK_INPUT_PPS2].low_ns;
}

void shotclock_drive_find_edge(struct shotclock_drive *drive,
			       struct shotclock_output *out)
{
	const struct shotclock_burst *burst = out->cursor.next;

	if (out->active) {
		if (out->end_ns != SHOTCLOCK_NEVER)
			out->edge_ns = min(shotclock_phc_to_raw(drive->phc,
								out->end_ns),
					   out->lease_ns);
		return;
	}
	out->edge_ns =
		burst ? shotclock_phc_to_raw(drive->phc, burst->start_ns) :
			SHOTCLOCK_NEVER;
	/* No runts: none is begun in the last moments of a lease. */
	if (out->edge_ns > out->lease_ns - SHOTCLOCK_GRACE_NS)
		out->edge_ns = SHOTCLOCK_NEVER;
}

/*
 * The poll is blind while we write, just when the pulse is due. If the pulse
 * could hide among the writes, the clock would drift there unseen. So writes
 * that share an instant go in two halves, with the poll's turn on the instant.
 */
static void plan_write(struct shotclock_drive *drive)
{
	struct shotclock_output *out;
	unsigned int together = 0;

	drive->crowded = false;
	drive->tagged = false;
	for (out = drive->pins; out < shotclock_drive_end(drive); out++) {
		s64 gap_ns = out->edge_ns - drive->first_ns;

		if (out->edge_ns == SHOTCLOCK_NEVER)
			continue;
		if (!gap_ns) {
			together++;
			gap_ns = out->active ? 0 : out->cursor.next->width_ns;
			if (!out->active && out->cursor.next->tag)
				drive->tagged = true;
		}
		if (gap_ns < YIELD_NS + MAX_ROUND_NS)
			drive->crowded = true;
	}
	drive->half = together / 2;
	drive->advance_ns = drive->half * drive->write_ns;
	if (drive->half)
		drive->advance_ns += drive->write_ns / 2;
}

void shotclock_drive_schedule(struct shotclock_drive *drive)
{
	struct shotclock_output *out;
	s64 start_ns = SHOTCLOCK_NEVER;

	drive->first_ns = SHOTCLOCK_NEVER;
	for (out = drive->pins; out < shotclock_drive_end(drive); out++) {
		if (out->edge_ns == SHOTCLOCK_NEVER)
			continue;
		drive->first_ns = min(drive->first_ns, out->edge_ns);
		start_ns = min(
			start_ns,
			out->edge_ns -
				(out->active ? 0 : out->cursor.next->early_ns));
	}
	plan_write(drive);
	shotclock_spin_publish(drive->spin, &drive->spinner, drive->first_ns);
	if (start_ns == SHOTCLOCK_NEVER)
		shotclock_spin_cancel(drive->spin, &drive->spinner);
	else
		shotclock_spin_schedule(drive->spin, &drive->spinner,
					start_ns - drive->wake_ns);
}

static void tally(struct shotclock_output *out,
		  const struct shotclock_burst *burst)
{
	struct shotclock_tally *tallies = out->info.tallies;

	if (tallies->tag != burst->tag) {
		memmove(tallies + 1, tallies,
			(SHOTCLOCK_TALLIES - 1) * sizeof(*tallies));
		*tallies = (struct shotclock_tally){ .tag = burst->tag };
	}
	tallies->sent++;
	tallies->next = burst->index + 1;
}

/* The bookkeeping for an edge that was due, whether or not it went out. */
static void settle(struct shotclock_drive *drive, struct shotclock_output *out,
		   s64 now_ns)
{
	const struct shotclock_burst *burst = out->cursor.next;

	if (out->active) {
		out->active = false;
	} else if (out->begun_ns >= out->edge_ns) {
		out->active = true;
		out->end_ns = burst->start_ns + burst->width_ns;
		/* A pulse that began late keeps at least half of its width. */
		out->end_ns += max_t(s64, 0,
				     out->begun_ns - out->edge_ns -
					     burst->width_ns / 2);
		out->info.sent++;
		out->info.worst_ns = max_t(u64, out->info.worst_ns,
					   out->begun_ns - out->edge_ns);
		if (burst->tag)
			tally(out, burst);
		shotclock_cursor_advance(&out->cursor);
	} else {
		shotclock_cursor_advance(&out->cursor);
		out->info.late +=
			1 + shotclock_cursor_seek(
				    &out->cursor,
				    shotclock_phc_from_raw(drive->phc, now_ns));
	}
	shotclock_drive_find_edge(drive, out);
}

/* Nothing but the writes is done here: the poll may be waiting for its turn. */
static unsigned int write_pins(struct shotclock_drive *drive, unsigned int most)
{
	struct shotclock_output *out;
	unsigned int writes = 0;

	for (out = drive->pins;
	     out < shotclock_drive_end(drive) && writes < most; out++) {
		s64 late_ns = drive->written_ns - out->edge_ns;

		if (out->due || out->edge_ns == SHOTCLOCK_NEVER || late_ns < 0)
			continue;
		out->due = true;
		if (!out->active && late_ns > out->cursor.next->late_ns)
			continue;
		gpiod_set_value(out->gpio, !out->active);
		if (!out->active)
			out->begun_ns = drive->written_ns;
		writes++;
	}
	return writes;
}

static void begin_write(struct shotclock_drive *drive, s64 now_ns)
{
	unsigned int writes;
	u32 took_ns;

	while (now_ns < drive->first_ns - drive->advance_ns)
		now_ns = ktime_get_raw_ns();
	drive->written_ns = now_ns + drive->advance_ns;
	drive->unsettled = true;
	writes = write_pins(drive, drive->half ?: SHOTCLOCK_OUTPUTS);
	if (!writes || is_polling(drive))
		return;

	/* What a write takes is the least of late, since some are disturbed. */
	took_ns = min_t(s64, ktime_get_raw_ns() - now_ns, MAX_ROUND_NS);
	drive->write_ns = min3(took_ns / writes, MAX_WRITE_NS,
			       drive->write_ns + WRITE_CREEP_NS);
}

/* Says whether there was a second half. */
static bool end_write(struct shotclock_drive *drive)
{
	if (!drive->unsettled || !drive->half)
		return false;
	drive->half = 0;
	write_pins(drive, SHOTCLOCK_OUTPUTS);
	return true;
}

/* Writes an edge that is nearly due. */
static void go_first(struct shotclock_spinner *spinner, s64 now_ns)
{
	struct shotclock_drive *drive = from_spinner(spinner);

	if (!drive->unsettled && drive->first_ns < now_ns + MAX_ROUND_NS)
		begin_write(drive, now_ns);
	end_write(drive);
}

void shotclock_drive_settle(struct shotclock_drive *drive)
{
	struct shotclock_output *out;

	if (!drive->unsettled)
		return;
	drive->unsettled = false;
	for (out = drive->pins; out < shotclock_drive_end(drive); out++) {
		if (out->due)
			settle(drive, out, drive->written_ns);
		out->due = false;
	}
	shotclock_drive_schedule(drive);
}

/*
 * A Pi 5's pins are across a PCIe link that sleeps, and a posted write would
 * wait 5 us for it unseen. So some pin is read in every turn before a write,
 * and spins begin early enough for the slow read that wakes the link.
 */
static void read_a_pin(struct shotclock_drive *drive, s64 now_ns, bool first)
{
	s64 took_ns;

	if (!shotclock_scan_next(&drive->scan, now_ns))
		gpiod_get_value(drive->pins->gpio);
	if (!first)
		return;
	took_ns = ktime_get_raw_ns() - now_ns;
	drive->wake_ns = clamp_t(s64, took_ns,
				 drive->wake_ns - drive->wake_ns / 16,
				 MAX_WAKE_NS);
}

/*
 * Scanning the shot inputs slows the poll, so beside a poll it is done only for
 * a pulse that is likely to make a shot. That shot's interrupt would then wait
 * behind the pps input's, so the inputs get a last look after the edge.
 */
static void step(struct shotclock_spinner *spinner, s64 now_ns)
{
	struct shotclock_drive *drive = from_spinner(spinner);
	s64 round_ns = min_t(s64, now_ns - drive->step_ns, MAX_ROUND_NS);
	bool first = drive->step_ns < shotclock_spin_entry_ns(drive->spin);
	bool polling = is_polling(drive);

	drive->step_ns = now_ns;
	if (end_write(drive))
		return;
	if (drive->unsettled) {
		if (drive->last_look)
			shotclock_scan_all(&drive->scan);
		drive->last_look = false;
		if (!polling || drive->crowded ||
		    now_ns > drive->written_ns + YIELD_NS)
			shotclock_drive_settle(drive);
	} else if (drive->first_ns - drive->advance_ns <= now_ns + round_ns) {
		begin_write(drive, now_ns);
	} else if (!polling) {
		read_a_pin(drive, now_ns, first);
	} else if (drive->tagged) {
		shotclock_scan_next(&drive->scan, now_ns);
		drive->last_look = true;
	}
}

static void overrun(struct shotclock_spinner *spinner)
{
	struct shotclock_drive *drive = from_spinner(spinner);

	shotclock_drive_settle(drive);
	shotclock_drive_schedule(drive);
}

void shotclock_drive_start(struct shotclock_drive *drive, unsigned int count)
{
	s64 began_ns = ktime_get_raw_ns();

	/* Writing a pin's present level makes no edge, but shows its cost. */
	gpiod_set_value(drive->pins->gpio, 0);
	drive->write_ns =
		min_t(s64, ktime_get_raw_ns() - began_ns, MAX_WRITE_NS);

	drive->count = count;
	shotclock_spin_attach(drive->spin, &drive->spinner);
}

void shotclock_drive_rest(struct shotclock_drive *drive)
{
	struct shotclock_output *out;

	for (out = drive->pins; out < shotclock_drive_end(drive); out++) {
		if (out->active)
			gpiod_set_value(out->gpio, 0);
		out->active = false;
	}
}

void shotclock_drive_stop(struct shotclock_drive *drive)
{
	shotclock_drive_rest(drive);
	drive->count = 0;
	shotclock_drive_schedule(drive);
}

void shotclock_drive_init(struct shotclock_drive *drive,
			  struct shotclock_inputs *inputs,
			  struct shotclock_spin *spin,
			  struct shotclock_phc *phc)
{
	drive->spin = spin;
	drive->phc = phc;
	drive->inputs = inputs;
	drive->first_ns = SHOTCLOCK_NEVER;
	drive->spinner.step = step;
	drive->spinner.overrun = overrun;
	drive->spinner.go_first = go_first;
	shotclock_scan_init(&drive->scan, inputs, spin);
}
