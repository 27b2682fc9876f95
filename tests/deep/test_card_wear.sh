#!/bin/sh
# SPDX-License-Identifier: MIT
# The bytes that a day puts on the disk, idle and shooting. Documentation/journal.md has
# the figures. The arguments are for tests/vm/run, such as --program for another daemon.
if [ ! -f /etc/rig ]; then
	disk=$(mktemp -u)
	trap 'rm -f "$disk"' EXIT
	tests/vm/run --file tests/vm/faults.sh --disk "$disk:600" --timeout 1200 "$@" "$0"
	exit
fi
. tests/vm/guest.sh
. tests/vm/faults.sh

journal=/disk/journal.db
SETTLED_S=1200 MEASURED_S=1800
device=/sys/block/$(awk '$2 == "/disk" { sub(".*/", "", $1); print $1 }' /proc/mounts)
echo 1 >"$device/queue/iostats"

# The pages that the daemon has dirtied, and what the disk has been sent.
written() {
	echo "$(awk '/^write_bytes/ { print $2 }' "/proc/$(pid_of daemon)/io")" \
		"$(awk '{ print $7 * 512 }' "$device/stat")"
}

# measure NAME DAEMON_MB DISK_MB: the caps are for a day, and none is over a third of
# what 0.1.0 wrote: 155 and 398 MB idle, 1140 and 1460 shooting.
measure() {
	rig until +${SETTLED_S}s
	daemon_locked || bail "the daemon locks"
	before=$(written)
	rig until +${MEASURED_S}s
	# shellcheck disable=SC2046 # two numbers
	set -- "$@" $(echo "$before $(written)" | awk -v s=$MEASURED_S \
		'{ printf "%.0f %.0f", ($3 - $1) * 0.0864 / s, ($4 - $2) * 0.0864 / s }')
	within "$1: MB a day from the daemon" 1 "$2" "$4"
	within "$1: MB a day to the disk, with ext4's own" 1 "$3" "$5"
}

start_on_disk() {
	start_daemon "[journal]" "path = $journal" "[recorder]" "folder = /disk/traces" "$@"
}

load_chip
rig pulse 0
load_module
start_chronyd
start_sim tsip --nav-link /dev/nav0 speed=4.5 course=90 depth=2850
start_on_disk
# Ten minutes of headings from 70 days ago, and ten from 60.
sql "WITH RECURSIVE s(n) AS (SELECT 0 UNION SELECT n + 1 FROM s WHERE n < 599)
	INSERT INTO nav SELECT (1 << 48) + (unixepoch('$true_start') - column1 * 86400 + n) * 1000, 90, NULL
	FROM s, (VALUES (70), (60))"
measure idle 52 100
equal "old navigation that no shot needs is thinned to its two ends" 602 "$(sql 'SELECT count(*) FROM nav')"
stop daemon

start_on_disk "[nav]" "port = /dev/nav0" "baud = 9600"
rig shots 1 period=10s jitter=900ms
measure shooting 380 486

# Now that it writes seldom, it is killed 3 s after a shot.
rig change 1 muted=1
rig shots 2 count=1
rig until +4s
stop daemon KILL
equal "after a crash every shot has its position" "" \
	"$(shotclock export $journal --format csv 2>&1 | grep no-position)"
last_s=$(sql 'SELECT max(raw_ns) / 1e9 FROM shots')
trace=$(find /disk/traces -type f | sort | tail -n 1)
restart_daemon
sleep 2
within "and the next daemon completes the trace, to seconds after that shot" 2 4 \
	"$(tail -n 1 "$trace" | awk -v shot="$last_s" '{ print $1 - shot }')"
equal "which replays to the same shots" "$(sql 'SELECT count(*) FROM shots')" \
	"$(shotclock replay "$trace" --json | grep -c '"type":"shot"')"
finish
