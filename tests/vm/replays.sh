# shellcheck shell=sh disable=SC2034 # $journal is for sql()
# SPDX-License-Identifier: MIT
# Holds the daemon's traces to its journal. Source guest.sh and faults.sh first.

# outputs SINCE_NS: all that the core gave for what came after then.
outputs() {
	sql "SELECT * FROM records WHERE raw_ns > $1 ORDER BY position;
		SELECT raw_ns, tai_s, residual_ns, error_ns, offset_ns, in_use, late_ns
			FROM pulses LEFT JOIN spare USING (id) WHERE raw_ns > $1 ORDER BY id;
		SELECT raw_ns, name FROM alarms WHERE active AND raw_ns > $1
			AND name NOT IN ('pps2-silent') ORDER BY id"
}

# check_replays NAME FIRST_FILE...: after the daemon has stopped. From each of these files on,
# the traces give what it gave.
check_replays() {
	replays_name=$1
	shift
	for first in "$@"; do
		since=$(sed -n '2 { s/ .*//; s/\.//p; q }' "$first")
		# shellcheck disable=SC2046 # a list of files
		shotclock replay $(printf '%s\n' "${first%/*}"/*.trace | sed -n "\\|$first|,\$p") \
			--journal /tmp/replayed.db >/dev/null
		outputs "$since" >/tmp/live
		(journal=/tmp/replayed.db && outputs "$since") >/tmp/replayed
		[ -s /tmp/live ] || fail "$replays_name: ${first##*/} holds something"
		check "$replays_name: the traces from ${first##*/} on replay exactly" diff /tmp/live /tmp/replayed
		rm /tmp/replayed.db
	done
}
