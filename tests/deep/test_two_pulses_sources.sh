#!/bin/sh
# SPDX-License-Identifier: MIT
# Each source of edges brings a second receiver's pulse to the daemon.
. tests/vm/guest.sh

# records NAME LINE...: a daemon with these settings runs for 10 s.
records() {
	name=$1
	shift
	rm -rf /var/lib/shotclock
	start_daemon "$@"
	rig until +10s
	shotclock status --json >/tmp/status
	stop daemon
	matches "$name: the status has pps2" '"name": *"pps2"' "$(cat /tmp/status)"
	within "and the trace its pulses" 9 12 "$(cat /var/lib/shotclock/traces/* | grep -c 'edge pps2 assert')"
}

load_chip card=1
for pin in 0 10 16 17; do
	rig pulse $pin
done
start_sim nmea

load_module pps=0 pps2=10
records module
equal "which is polled" true "$(pick capture.inputs.1.polling </tmp/status)"
within "the daemon releases its edges" 0 8 "$(pick capture.inputs.1.waiting </tmp/status)"
start_daemon
rig shots 10 period=16us count=5000
rig until +3s
matches "chatter on it raises an alarm" "pps2 chatters" "$(shotclock status --json)"
stop daemon
rmmod shotclock
rig pulse 10

records gpiod "[capture]" "source = gpiod" "chip = rig" "[pps]" "pin = 0" "[pps2]" "pin = 10"
records ptp "[capture]" "source = ptp" "device = rig-card" "[pps2]" "pin = 1"
load_module pps=0 poll=0
records pps "[capture]" "source = pps" "device = shotclock" "chip = rig" "[pps2]" "pin = 10"
finish
