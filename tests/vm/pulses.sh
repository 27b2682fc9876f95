# shellcheck shell=sh
# SPDX-License-Identifier: MIT
# For the tests of two pulses: pps on pin 0, and pps2 on pin 10. After driver.sh.

beyond_spread='how == "polled" && (error > spread || -error > spread)'

# stamps INPUT HOW: the condition for its assert edges.
stamps() {
	echo "input == \"$1\" && edge == \"assert\" && how ~ \"$2\""
}

# tally INPUT: its pulses; and of those the polled, calibration and delayed ones.
tally() {
	awk -v input="$1" '$1 == input && $3 == "assert" { all++; n[$4]++ }
		END { print all + 0, n["polled"] + 0, n["calibration"] + 0, n["delayed"] + 0 }' /tmp/edges
}

# two_pulses OFFSET [KEY=VALUE]...: on a fresh module. The keys are for both.
two_pulses() {
	offset=$1
	shift
	# shellcheck disable=SC2086 # a list of parameters
	reload pps=0 pps2=10 ${module_options:-}
	rig pulse 0 start=1 "$@"
	rig pulse 10 start=1 offset="$offset" "$@"
}

# shares NAME SECONDS: early on, every other second is polled, and they calibrate in
# turn. A very late timer may cost one stamp.
shares() {
	for input in pps pps2; do
		# shellcheck disable=SC2046 # four numbers
		set -- "$1" "$2" $(tally $input)
		equal "$1: each gives one record on $input" "$2" "$3"
		within "which is polled" $(($2 / 2 - 1)) $(($2 / 2 + 1)) "$4"
		within "and calibrates" $(($2 / 4 - 1)) $(($2 / 2)) "$5"
		within "with the board's latency" 3200 5000 "$(errors "$(stamps $input calibration)" median)"
	done
	honest
}

# Undisturbed, an interrupt takes 2 to 7 us, and now and then up to 50 us more.
honest() {
	equal "each polled stamp is within its spread" 0 "$(count "$beyond_spread")"
	within "and each delay within its own" 0 1 \
		"$(count 'how == "delayed" && edge == "assert" && error > spread + 7000')"
}
