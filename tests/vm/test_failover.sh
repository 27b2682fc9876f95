#!/bin/sh
# SPDX-License-Identifier: MIT
# Two receivers and a referee: the spare takes over and gives back, and all of it is told,
# journalled and replayed. tests/deep/test_failover.sh measures the clock meanwhile.
rig_options="--file tests/vm/faults.sh --file tests/vm/replays.sh --file tests/vm/doctor.sh"
. tests/vm/guest.sh
. tests/vm/faults.sh
. tests/vm/replays.sh
. tests/vm/doctor.sh

load_chip
rig pulse 0
rig pulse 10 offset=3us muted=1
load_module pps=0 pps2=10 shots=1
start_chronyd
start_sim tsip
start_sim2 nmea --nav-link /dev/nav
start_daemon "[receiver2]" "port = $gps2_port" "[nav]" "port = /dev/nav" "baud = 9600" "referee = yes" \
	"[recorder]" "folder = /tmp/traces" "size = 2 MB"
rig until 20
check "a second pulse that never comes is told" has_alarm pps2-silent
diagnoses "and the doctor finds it" pulse2 "no edge has come" cable

rig change 10 muted=0
rig shots 1 start=60 period=3s jitter=900ms count=35
rig until 70
shotclock status --json >/tmp/status
equal "the first is in use, and the spare ready" "gps tsip nmea true" \
	"$(pick in_use receiver.protocol receiver2.protocol failover.ready </tmp/status)"
within "its pulse is 3 us late, in ns" 2700 3300 "$(pick failover.offset_ns </tmp/status)"
equal "the referee agrees" "nav true 0" "$(pick referees.0.name referees.0.votes referees.0.lead_s </tmp/status)"
matches "the doctor passes the spare" "ok +pulse2 .* ok +port2 .* ok +messages2 +nmea .* ok +fix2 " "$(doctor | tr '\n' ' ')"

echo plugged=0 >/run/sim
rig change 0 muted=1
rig until 85
shotclock status >/tmp/text
matches "without the first, the spare keeps the time" "^time +locked.* in use +gps2" "$(tr '\n' ' ' </tmp/text)"
echo plugged=1 >/run/sim
rig change 0 muted=0
rig until 170
check "it goes back by itself" in_use gps
echo fix=0 >/run/sim2
rig until 180
shotclock status --json >/tmp/status
equal "the spare has alarms of its own" "no-fix false" "$(pick receiver2.alarms.0.name failover.ready </tmp/status)"
check "which raise one of the daemon's" has_alarm no-spare

rig-score >/tmp/score
check_shots "throughout" 35 /tmp/score
stop daemon
within "the journal has the spare in use for the outage and a minute more, in s" 70 100 "$(sql 'SELECT sum(in_use) FROM spare')"
within "and the offset, in ns" 2800 3200 "$(sql 'SELECT avg(late_ns) FROM spare')"
set -- /tmp/traces/*.trace
within "the trace has several files" 2 8 $#
check_replays "two receivers" "$@"
finish
