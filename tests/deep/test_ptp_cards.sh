#!/bin/sh
# SPDX-License-Identifier: MIT
# `source = ptp` on cards with the habits of other drivers than the i210's.
rig_options="--profile ideal"
. tests/vm/ptp.sh

# use_card MODEL: a fresh board, with the pulse on the card's first pin.
use_card() {
	stop sim
	rmmod shotclock 2>/dev/null
	rmmod rig_chip
	rm -rf /var/lib/shotclock /run/shotclock
	load_chip card=1 card_model="$1"
	rig pulse 16
	start_sim tsip
}

# times_shots NAME DEVICE
times_shots() {
	load_module shots=2
	start_ptp "$2" "[shot0]" "pin = 1"
	rig shots 17 start=30 period=200ms jitter=190ms count=30
	rig-score --pins 17 --until 37 >/tmp/score
	check_shots "$1" 30 /tmp/score
	within "$1: each is within 50 ns" 0 50 "$(pick error.max </tmp/score)"
	stop daemon
}

# First, while chronyd's clock and the chip's true time have a start in common.
load_chip card=1 card_model=bcm-phy
rig pulse 16
start_scored_chronyd
start_sim tsip
start_ptp eth0
check "a PHY's clock is found by its interface" wait_for 30 daemon_locked
samples 60 120
equal "though it has one latch, every pulse is a sample" 60 "$(sampled count)"
within "which its slow reads do not spoil: worst, in ns" 0 2000 "$(sampled max)"
check "chronyd selects us" chrony_selected
equal "with no alarm" "[]" "$(status alarms)"
rig change 16 muted=1
rig until 150
rig change 16 muted=0
check "it locks again after an outage" wait_for 30 daemon_locked
equal "which is not taken for a step" "" "$(grep "must run free" /var/log/daemon.log)"
phc_ctl -q /dev/ptp0 adj 0.003 >/dev/null 2>&1
check "a step of 3 ms is seen through reads of up to 73 ms" \
	wait_for 3 grep -q "must run free" /var/log/daemon.log
stop daemon
stop chronyd
stop pulses
refused "it has no falling edge" '\[pps\] has polarity = falling' eth0 "[pps]" "polarity = falling"

use_card not-strict
times_shots "a driver that gets no strict requests" rig-card
refused "it promises no falling edge" '\[shot0\] has polarity = falling' rig-card \
	"[shot0]" "pin = 1" "polarity = falling"

echo 1 0 >"$(echo /sys/class/ptp/ptp*/pins/SDP1)"
refused "a pin that the user gave the pulse is not taken for a shot" 'channel 0 has pin 1' rig-card \
	"[shot0]" "pin = 1"

use_card cpts
times_shots "TI's CPTS" "CTPS timer"
ln -s ptp0 /dev/card
refused "it would take a falling edge, and stamp the rising one" '\[shot0\] has polarity = falling' \
	/dev/card "[shot0]" "pin = 1" "polarity = falling"

use_card stmmac
refused "stmmac would drop the shots for the pulse" '\[shot0\] and \[pps\].*one at a time' \
	"stmmac ptp" "[shot0]" "pin = 1"
refused "and it has no falling edge" 'polarity = falling' "stmmac ptp" "[pps]" "polarity = falling"
start_ptp "stmmac ptp"
check "the pulse alone will do" wait_for 30 daemon_locked
finish
