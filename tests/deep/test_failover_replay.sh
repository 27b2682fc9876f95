#!/bin/sh
# SPDX-License-Identifier: MIT
# Trace files of a few seconds each, so that checkpoints fall amid every fault of two receivers
# and a referee. Each file starts a new core, and together they must give what the daemon gave.
rig_options="--file tests/vm/faults.sh --file tests/vm/replays.sh"
. tests/vm/guest.sh
. tests/vm/faults.sh
. tests/vm/replays.sh

# after SECONDS CONTROL SETTING. The recorder deletes old files, so they are linked first.
after() {
	for _ in $(seq "$1"); do
		sleep 1
		ln /tmp/traces/*.trace /tmp/kept 2>/dev/null
	done
	echo "$3" >"/run/$2"
}

load_chip
rig pulse 0
rig pulse 10 offset=2us
load_module pps=0 pps2=10 shots=1
start_sim tsip
start_sim2 ubx --nav-link /dev/nav
mkdir /tmp/kept
start_daemon "[receiver2]" "port = $gps2_port" "[nav]" "port = /dev/nav" "baud = 9600" "referee = yes" \
	"[chrony]" "socket = none" "[recorder]" "folder = /tmp/traces" "size = 400 kB"
rig shots 1 start=20 period=3s jitter=2s
after 40 sim fix=1
for gap in 3 5 7 11; do
	after $gap sim plugged=0
	after $gap sim plugged=1
	after 13 sim2 plugged=0
	after $gap sim2 plugged=1
	after 13 sim fix=1
done
after 70 sim wrong=40
after 50 sim wrong=0
after 30 sim fix=0
after 20 sim2 fix=0
after 20 sim2 fix=1
after 20 sim fix=1
after 20 sim fix=1
stop daemon
ln /tmp/traces/*.trace /tmp/kept 2>/dev/null
set -- /tmp/kept/*.trace
within "there are many files" 12 200 $#
within "the spare was in use, in s" 60 400 "$(sql 'SELECT sum(in_use) FROM spare')"
equal "the first was outvoted" 1 "$(sql "SELECT count(*) FROM alarms WHERE active AND name = 'label-outvoted'")"
check_replays "amid faults" "$1" "$6"
finish
