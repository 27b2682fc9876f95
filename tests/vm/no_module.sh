# shellcheck shell=sh
# SPDX-License-Identifier: MIT
# Capture through libgpiod, for the tests of each of its versions. After guest.sh.

# score FILE PIN [LEVEL]: of the shots that `follow --json` printed for that pin, the count
# of those that are locked and within their bound of its leading edges, in order.
score() {
	grep "\"shot$(($2 - 1))\"" "$1" | pick utc error_ns state >/tmp/told
	rig edges "$2" | awk -v level="${3:-1}" '$2 == level { print $3 }' | paste -d ' ' - /tmp/told |
		awk 'function ns(utc) { return (substr(utc, 15, 2) * 60 + substr(utc, 18, 12)) * 1e9 }
		substr($1, 1, 14) == substr($2, 1, 14) && $4 == "locked" {
			error = ns($2) - ns($1)
			good += error <= $3 && -error <= $3
		} END { print good + 0 }'
}

alarm_says() {
	shotclock status --json | grep -q "$1"
}

test_gpiod() {
	load_chip
	rig pulse 0 width=10us
	rig shots 2 inverted=1 start=20 period=1s jitter=900ms count=20
	rig shots 1 start=20 period=200ms jitter=150ms count=100
	# An error of two seconds, and no step: chronyd slews by 8 % while shots are fired.
	date -u -s "$(rig utc 0 | sed 's/T/ /; s/\..*//')" >/dev/null
	date -u -s "@$(($(date +%s) - 2))" >/dev/null
	start_chronyd "makestep 1000 0"
	start_sim nmea
	start_daemon "[capture]" "source = gpiod" "chip = rig" "[pps]" "pin = 0" \
		"[shot0]" "pin = 1" "[shot1]" "pin = 2" "polarity = falling"
	matches "the daemon captures through libgpiod $1" "libgpiod $1" \
		"$(shotclock status --json | pick capture.description)"
	start follow shotclock follow --json
	rig until 25
	within "chronyd is slewing at its fastest" 70000000 90000000 \
		"$(before=$(rig offset) && sleep 1 && echo $(($(rig offset) - before)))"
	rig until 41
	equal "each shot is read once, with no /dev/shotevents" 120 "$(wc -l </var/log/follow.log)"
	within "shots lie within their bounds" 99 100 "$(score /var/log/follow.log 1)"
	within "so do those of a falling edge" 19 20 "$(score /var/log/follow.log 2 0)"
	equal "the journal has them" 120 "$(shotclock follow --from 0 --count 120 | wc -l)"
	rig until 90
	check "chronyd follows the pulse" chrony_selected
	within "the clock is behind by the interrupt's latency" -7000 -2000 "$(rig offset)"

	rig shots 1 period=1ms count=1100 width=100us
	kill -STOP "$(pid_of daemon)"
	sleep 3
	kill -CONT "$(pid_of daemon)"
	rig shots 1 count=1
	check "an overflow of the kernel's queue is told" wait_for 5 alarm_says shots-lost
}
