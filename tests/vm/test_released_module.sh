#!/bin/sh
# SPDX-License-Identifier: MIT
# An upgrade restarts the daemon, and leaves 0.1.0's module loaded until the next boot.
[ -f /etc/rig ] || tests/released/prepare 0.1.0 || exit
# The module of --kbuild has the same name as today's, and takes its place.
rig_options="--file tests/released --file tests/vm/faults.sh
	--kbuild build/released/0.1.0/shotclock-0.1.0
	--program build/released/0.1.0/bin/publisher
	--program build/released/0.1.0/bin/reader-static
	--program build/released/0.1.0/bin/reader-shared"
# The released source builds for the kernels of its day.
rig_kernels=6.1
. tests/vm/guest.sh
. tests/vm/faults.sh
. tests/released/checks.sh

old=tests/released/0.1.0

# share PIN PERIOD: the percentage of its on-time edges within 1 us of true time.
share() {
	rig-outputs errors "$1" "$2" 0 |
		awk '{ good += $1 >= -1000 && $1 <= 1000 } END { print 100 * good / NR }'
}

load_chip
rig pulse 0
load_module pps=0 shots=1,2 outputs=8,9,10
equal "the module is the released one" 0.1.0 "$(cat /sys/module/shotclock/version)"
start_chronyd
start_sim tsip

# The old daemon has published five shots with no time, and three more come before the new
# one starts. That must be later than the old one's checkpoint, 145 s after its boot.
rig shots 1 start=140.305 period=2s count=40
rig until 149
equal "the stream has records from before the upgrade" 5 "$(publisher)"
rig until 155

# The checkpoint says that shots from 1 on may yet be revised. Its clock model is of another
# run, in which the pulses fell elsewhere, so it must not be believed.
mkdir -p /run/shotclock
cp $old/checkpoint /run/shotclock
mount --bind $old/boot_id /proc/sys/kernel/random/boot_id || bail "the boot is the checkpoint's"
start_daemon "[out0]" "signal = pps" "[out1]" "signal = irig-b004" "[out2]" "signal = pulses"
check "today's daemon locks" wait_for 30 daemon_locked
check "chronyd selects it" wait_for 60 chrony_selected
check "a pulse is scheduled" shotclock pulse add out2 "$(rig utc 230.255)"
rig until 240.5

check_delivery "across the upgrade" 40
equal "the old daemon's shots are journalled, and revised" "1 2 3 4 5" \
	"$(sql 'SELECT DISTINCT seq FROM records WHERE revision AND seq <= 5 ORDER BY seq' | xargs)"
check_readers "the released module"

within "the PTP clock is on TAI, ns" -1000 1000 "$(rig offset /dev/ptp0)"
within "the system clock is on UTC, ns" -2000 2000 "$(rig offset)"
within "PPS edges within 1 us of true time, in %" 95 100 "$(share 8 1s)"
equal "each IRIG-B frame is that of its true second" \
	"$(shotclock timecode irig-b004 2027-03-01T12:03:50Z --seconds 10)" \
	"$(rig-outputs frames 9 | tail -n 10 | cut -d ' ' -f 2)"
equal "the programmed pulse fires once, on time" 230.2550 \
	"$(rig edges 10 | awk '$2 == 1 { printf "%.4f\n", $1 }')"
equal "the one alarm is the warning that goes with an output on each second" latency-unmeasured \
	"$(shotclock status --json | grep -o '"name":"[^"]*","warning"' | cut -d '"' -f 4)"

# This module has no pps2, so a second receiver gives only its messages.
stop daemon
start_sim2 nmea
start_daemon "[receiver2]" "port = $gps2_port"
sleep 15
equal "with a spare that has no pulse, it is locked" "locked true false" \
	"$(shotclock status --json | pick state receiver2.valid failover.ready)"
check "with no alarm" has_no_alarm
matches "and both name the second" "gps \(tsip.* gps2 \(nmea" "$(shotclock label | tr '\n' ' ')"
rig change 0 muted=1
sleep 8
equal "the loss of the only pulse is holdover" "holdover gps" "$(shotclock status --json | pick state in_use)"
finish
