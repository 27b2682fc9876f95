#!/bin/sh
# SPDX-License-Identifier: MIT
# The lamps, the display and the sky view go by the receiver in use.
rig_options="--file tests/vm/faults.sh"
. tests/vm/guest.sh
. tests/vm/faults.sh

relay=16 pulse=18 antenna=19

level() {
	rig edges "$1" | awk '{ level = $2 } END { print level + 0 }'
}

load_chip
rig pulse 0
rig pulse 10
load_module pps=0 pps2=10
start glass rig-outputs listen /dev/glass /dev/glass-out
start_sim tsip
start_sim2 nmea
start_daemon "[chrony]" "socket = none"
check "a second pulse with no second receiver is told" wait_for 5 has_alarm pps2-unused
stop daemon

start_daemon "[chrony]" "socket = none" "[receiver2]" "port = $gps2_port" "[panel]" "chip = rig" \
	"relay = $relay" "pulse_lamp = $pulse" "antenna_lamp = $antenna" "display = /dev/glass"
start shown cat /dev/glass-out
rig until 60.5
equal "while both are well, the relay is energised, and TSIP has no sky" "1 null" \
	"$(level $relay) $(shotclock status --json | pick sky.0.talker)"
echo plugged=0 >/run/sim
rig change 0 muted=1
rig until 70.5
: >/var/log/shown.log
rig until 85.5
equal "on the spare, the lamp flashes for its pulses" 15 "$(rig edges $pulse | awk '$1 > 70.5 && $2 == 1' | wc -l)"
equal "the antenna's lamp is on, and the relay has dropped" "1 0" "$(level $antenna) $(level $relay)"
matches "the display shows a lock, and no fault" '\+00    LOCK' "$(cat /var/log/shown.log)"
equal "the sky is the spare's" GP "$(shotclock status --json | pick sky.0.talker)"
echo plugged=0 >/run/sim2
rig until 100.5
matches "until that is lost too" COMM "$(cat /var/log/shown.log)"
finish
