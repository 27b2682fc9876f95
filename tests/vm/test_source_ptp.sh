#!/bin/sh
# SPDX-License-Identifier: MIT
# Pulses and shots from EXTTS channels: the module's own, and the rig's card's.
# The module stamps in software, and is like hardware only where there is no latency.
rig_options="--profile ideal"
. tests/vm/ptp.sh

clock_named() {
	basename "$(dirname "$(grep -lx "$1" /sys/class/ptp/*/clock_name)")"
}

load_chip card=1
rig pulse 0
load_module pps=0 shots=1
start_scored_chronyd
start_sim tsip

# Nothing like the raw clock, so that mixing the two up cannot pass.
own=/dev/$(clock_named shotclock)
phc_ctl -q "$own" set 500000 freq 60000 >/dev/null 2>&1
start_ptp shotclock "[pps]" "pin = 0" "[shot0]" "pin = 1"
rig shots 1 start=50 period=200ms jitter=190ms count=100
rig-score --pins 1 --until 71 >/tmp/score
check_shots "our own clock" 100 /tmp/score
within "their median error" 0 300 "$(pick error.median </tmp/score)"
samples 41 71
equal "every pulse is a sample" 30 "$(sampled count)"
within "with little bias" -200 200 "$(sampled mean)"
check "chronyd selects us" chrony_selected
within "and the system clock is right" -2000 2000 "$(rig offset)"
matches "the clock is left unsteered" 'offset is 60000\.0' "$(phc_ctl -q "$own" freq 2>&1)"
stop daemon

refused "a clock that is not there" "no PTP clock is named 'eth9'" eth9
refused "a file that is no clock" "not a PTP clock" /dev/null
refused "a channel that is not there" "channel 2, and it has 2" rig-card "[shot0]" "pin = 2"
refused "one channel for two inputs" "both ask for EXTTS channel 0" rig-card "[shot0]" "pin = 0"
refused "a channel with no input" "channel 5 refuses" shotclock "[shot0]" "pin = 5"

# An empty stream. The pulse is on SDP0, and the user has given SDP3 to channel 1.
rmmod shotclock
load_module shots=2
card=$(clock_named rig-card)
echo 1 1 >"/sys/class/ptp/$card/pins/SDP3"
rig pulse 16
rig until 80.05
start_ptp "/dev/$card" "[shot0]" "pin = 1"
rig shots 19 start=110 period=200ms jitter=190ms count=100
rig-score --pins 19 --until 131 >/tmp/score
check_shots "a card that reports both edges" 100 /tmp/score
within "each is within 50 ns" 0 50 "$(pick error.max </tmp/score)"
within "and says so" 1 500 "$(pick bound.max </tmp/score)"
samples 101 131
equal "every pulse is a sample" 30 "$(sampled count)"
within "in spite of the card's slow reads, within 200 ns" 0 200 "$(sampled max)"
check "chronyd selects us" chrony_selected

phc_ctl -q "/dev/$card" adj 0.003 >/dev/null 2>&1
check "a step of its clock is seen" wait_for 3 grep -q "must run free" /var/log/daemon.log
rig shots 19 start=133 period=500ms jitter=490ms count=30
rig-score --pins 19 --since 132 --until 160 --revisions >/tmp/score
equal "and the shots after it are all timed, within their bounds" "30 0 0 1.0" \
	"$(pick count missing unsynced inside </tmp/score)"

# The kernel keeps 127 events, and a shot makes two. Two more go to tell them apart.
kill -STOP "$(pid_of daemon)"
rig shots 19 start=161.2 period=5ms count=100
rig until 161.9
kill -CONT "$(pid_of daemon)"
rig-score --pins 19 --since 161 --until 163 >/tmp/score
within "when the kernel's queue overflows, readers are told" 1 100 "$(pick lost </tmp/score)"
equal "and no trailing edge is taken for a shot" "62 0 1.0" "$(pick count doubled inside </tmp/score)"
finish
