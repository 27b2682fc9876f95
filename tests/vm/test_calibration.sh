#!/bin/sh
# SPDX-License-Identifier: MIT
# Polling and self-calibration through the daemon, and each way of falling back.
# The expected latencies are the profiles': see Documentation/development/testing.md.
. tests/vm/samples.sh

start_board() {
	load_chip "$@"
	rig pulse 0
	load_module pps=0 shots=1
	start_scored_chronyd
	start_sim tsip
	start_daemon
}

stop_board() {
	for job in daemon sim pulses chronyd; do
		stop $job
	done
	rmmod shotclock rig_chip
	rm -f /var/log/*.log /run/chrony.*.sock /var/lib/shotclock/journal* /run/shotclock/checkpoint
}

# check_latency LATENCY_NS TOLERANCE_NS
check_latency() {
	within "$RIG_PROFILE: status has the interrupt latency" $(($1 - $2)) $(($1 + $2)) \
		"$(status capture.latency_ns)"
	within "$RIG_PROFILE: and its uncertainty" 1 "$2" "$(status capture.latency_error_ns)"
}

start_board
samples 40 100
check_latency 4000 350
matches "people are shown it too" 'interrupt latency [34]\.[0-9]+ us' "$(shotclock status)"
equal "every pulse is a sample" 60 "$(sampled count)"
within "polled samples have no bias" -100 100 "$(sampled mean)"
within "and none is far out" 0 500 "$(sampled max)"
within "so the system clock is within 500 ns" -500 500 "$(rig offset)"
within "spinning takes under 200 us a second" 1 200000 $(($(status capture.spin_ns) / 100))

# From before the timer's wake-up until after the pulse.
rig shots 1 start=100.99997 jitter=40us count=40
rig-score --pins 1 --until 141 >/tmp/score
check_shots "shots in the polling window" 40 /tmp/score
within "many were held up by it" 10 40 "$(pick delayed </tmp/score)"
samples 101 141
within "the samples are none the worse" 0 500 "$(sampled max)"
check_latency 4000 350

# Shots fired by the pulse wait for its interrupt, whether or not it is polled.
rig shots 1 start=142.000001 count=12
rig-score --pins 1 --since 141.5 --until 154 >/tmp/score
check_shots "shots on the heels of the pulse" 12 /tmp/score

# These are flagged, as a held-up interrupt could still be waiting, but are on time.
rig shots 1 start=155.00003 jitter=60us count=12
rig-score --pins 1 --since 154.5 --until 167 >/tmp/score
check_shots "shots just after the window" 12 /tmp/score
within "have the latency taken off, and no more" 0 1000 "$(pick error.median </tmp/score)"

# Every seventh second, two dozen other interrupts keep the timer from its window.
missed=$(status capture.poll_missed)
others=$(seq 4 27)
# shellcheck disable=SC2086 # a list of pins
start others gpiomon -r -s rig $others
for pin in $others; do
	rig shots "$pin" start=168.99996 period=7s count=5
done
samples 168 203
stop others
within "windows are missed" 2 6 $(($(status capture.poll_missed) - missed))
equal "and still every pulse is a sample" 35 "$(sampled count)"
within "with no jump" 0 500 "$(sampled max)"

rig change 0 width=20ns
polled=$(status capture.polled)
samples 204 264
within "a pulse too narrow to see is hardly ever polled" 0 8 $(($(status capture.polled) - polled))
equal "each is a sample" 60 "$(sampled count)"
within "with the latency taken off" -400 400 "$(sampled mean)"
within "and no more than an interrupt's scatter" 0 2500 "$(sampled max)"
check "chronyd keeps us" chrony_selected
stop_board

RIG_PROFILE=pi5
start_board
samples 40 100
check_latency 11700 600
within "pi5: samples have no bias" -200 200 "$(sampled mean)"
stop_board

RIG_PROFILE=pi4
start_board expander=1
samples 20 50
equal "an expander is never polled, and no latency is claimed" "0 0 null" \
	"$(status capture.polled capture.spin_ns capture.latency_ns)"
matches "the user is told" slow-input "$(status alarms)"
equal "each of its pulses is a sample" 30 "$(sampled count)"
within "late by its transfer of 100 us" 100000 160000 "$(sampled mean)"
within "and steady" 0 15000 "$(sampled sd)"
check "chronyd selects it" chrony_selected
finish
