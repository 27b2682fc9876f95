#!/bin/sh
# SPDX-License-Identifier: MIT
# Either receiver is pulled for ten minutes, in each way, and the real chronyd's clock stays put.
# An argument names one profile.
# shellcheck disable=SC2317 # functions are called by name
if [ ! -f /etc/rig ] && [ $# = 0 ]; then
	"$0" pi4
	first=$?
	"$0" pi4-real && exit $first
	exit 1
fi
rig_options="--profile $1 --timeout 3000 --file tests/vm/faults.sh"
. tests/vm/samples.sh
. tests/vm/faults.sh

# clock FROM UNTIL SPAN: a summary of the system clock's error less $before, in ns, as means of SPAN seconds.
clock() {
	awk -v from="$1" -v until="$2" -v span="$3" -v before="${before:-0}" '
		$1 >= from && $1 < until {
			sum += $2 - before
			if (++count % span == 0) { print int(sum / span); sum = 0 }
		}' /var/log/clock.log | rig summary
}

alarms() {
	shotclock status --json | grep -o '"name":"[^"]*","warning"' | cut -d '"' -f 4 | xargs
}

# pull NAME CONTROL PIN SETTING: from $now, for ten minutes, and then 150 s to recover in.
# PIN is - if the pulse goes on.
pull() {
	name="$RIG_PROFILE, $1"
	before=
	before=$(clock $((now - 120)) "$now" 1 | pick mean)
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
	rig until $((now + 750)).5
	check "$name: the first is in use afterwards" in_use gps
	equal "$name: and there is no warning" "" "$(alarms)"
	within "$name: the system clock's mean moves by, in ns" -500 500 "$(clock "$now" $((now + 600)) 1 | pick mean)"
	within "$name: its worst 10 s, also on going back" 0 500 "$(clock "$now" $((now + 750)) 10 | pick max)"
	worst=$(clock "$now" $((now + 750)) 1 | pick max)
	# On pi4-real single readings reach 900 ns with nothing pulled, so they say nothing of a pull.
	if [ "$RIG_PROFILE" = pi4 ]; then
		within "$name: its worst reading" 0 500 "$worst"
	else
		echo "# $name: its worst reading is $worst"
	fi
	awk -v from="$now" '$1 > from && $1 <= from + 740 { count++; if ($1 - last > wait) wait = $1 - last }
		{ last = $1 } END { print count, wait }' /var/log/pulses.log >/tmp/arrivals
	read -r count longest </tmp/arrivals
	equal "$name: chrony gets a sample for each second" 740 "$count"
	within "$name: the longest wait for one, in s" 1 3 "$longest"
	now=$((now + 750))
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
start clock rig watch 5000
now=300
rig until $now.5
equal "$RIG_PROFILE: there is no warning while both are healthy" "" "$(alarms)"

pull "the first pulled" /run/sim 0 plugged
pull "the second pulled" /run/sim2 10 plugged
pull "the first's port" /run/sim - plugged
pull "the second's port" /run/sim2 - plugged
pull "the first's fix" /run/sim - fix
pull "the second's fix" /run/sim2 - fix
rig-score --since 300 >/tmp/score
check_shots "$RIG_PROFILE, throughout" 450 /tmp/score
finish
