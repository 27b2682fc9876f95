#!/bin/sh
# SPDX-License-Identifier: MIT
# Either receiver is pulled for ten minutes, in each way, and the real chronyd's clock stays put.
# shellcheck disable=SC2317 # functions are called by name
if [ ! -f /etc/rig ] && [ -z "${RIG_FAILOVER:-}" ]; then
	status=0
	for RIG_FAILOVER in ${PROFILES:-pi4 pi4-real}; do
		RIG_FAILOVER=$RIG_FAILOVER "$0" || status=$?
	done
	exit $status
fi
rig_options="--profile ${RIG_FAILOVER:-} --timeout 3000 --file tests/vm/faults.sh ${RIG_OPTIONS:-}"
. tests/vm/samples.sh
. tests/vm/faults.sh

# clock FROM UNTIL: a summary of the system clock's error, in ns, less $before.
clock() {
	awk -v from="$1" -v until="$2" -v before="${before:-0}" \
		'$1 >= from && $1 < until { print $2 - before }' /var/log/clock.log | rig summary
}

alarms() {
	shotclock status --json | grep -o '"name":"[^"]*","warning"' | cut -d '"' -f 4 | xargs
}

# pull NAME CONTROL PIN SETTING: from $now, for ten minutes, and then five to recover in.
# PIN is - if the pulse goes on.
pull() {
	name="$RIG_PROFILE, $1"
	before=
	before=$(clock $((now - 120)) "$now" | pick mean)
	echo "$4=0" >"$2"
	[ "$3" = - ] || rig change "$3" muted=1
	rig until $((now + 600)).5
	if [ "$2" = /run/sim2 ]; then
		check "$name: an alarm says that the spare is gone" has_alarm no-spare
		check "$name: the first is in use" in_use gps
	elif [ "$3" != - ] || [ "$4" = fix ]; then
		check "$name: the spare is in use" in_use gps2
	fi
	echo "$4=1" >"$2"
	[ "$3" = - ] || rig change "$3" muted=0
	rig until $((now + 1500)).5
	check "$name: the first is in use afterwards" in_use gps
	equal "$name: and there is no warning" "" "$(alarms)"
	within "$name: the system clock's mean moves by, in ns" -500 500 "$(clock "$now" $((now + 600)) | pick mean)"
	within "$name: and at worst, also on going back" 0 500 "$(clock "$now" $((now + 900)) | pick max)"
	equal "$name: the longest gap between chrony's samples, in s" 1 "$(awk -v from="$now" '
		$1 > from && $1 - last > gap { gap = $1 - last } { last = $1 } END { print gap }' /var/log/pulses.log)"
	rig-score --since "$now" >/tmp/score
	check_shots "$name" 150 /tmp/score
	now=$((now + 1500))
}

load_chip
rig pulse 0
rig pulse 10 offset=3us
load_module pps=0 pps2=10 shots=1
start_scored_chronyd
start_sim tsip
start_sim2 ubx
start_daemon "[receiver2]" "port = $gps2_port"
rig shots 1 start=61 period=10s jitter=9s
rig until 60.5
start clock rig watch 10000
now=600
rig until $now.5
equal "$RIG_PROFILE: there is no warning while both are healthy" "" "$(alarms)"

pull "the first pulled" /run/sim 0 plugged
pull "the second pulled" /run/sim2 10 plugged
pull "the first's port" /run/sim - plugged
pull "the second's port" /run/sim2 - plugged
pull "the first's fix" /run/sim - fix
pull "the second's fix" /run/sim2 - fix
stop daemon
[ ! -d /out ] || cp -r /var/log /var/lib/shotclock /out
finish
