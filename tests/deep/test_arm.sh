#!/bin/sh
# SPDX-License-Identifier: MIT
# The whole product on 32-bit and 64-bit ARM, with Debian's kernel and chronyd for each.
rig_kernels=${RIG_KERNEL:-armhf arm64} rig_options="--timeout 1200"
. tests/vm/guest.sh
cpu=$(uname -m)

# driver-abi takes the raw clock to be past its first second.
sleep 2
load_chip
load_module pps=0 shots=1,2 edges=16 records=16
check "$cpu: the module keeps the promises of its headers" driver-abi
rmmod shotclock rig_chip

start_all tsip "[shm]" "unit = 2"
wait_for 60 chrony_selected || bail "$cpu: chronyd accepts our samples"
start bytes sh -c 'dd if=/dev/shotevents bs=112 count=1 of=/tmp/record'
# One interrupt in 200 is very late, so it takes many shots to show that 99 % are in bounds.
rig shots 1 start=+2s period=20ms jitter=15ms count=1000
rig-score --until +23s >/tmp/score
check_shots "$cpu" 1000 /tmp/score
within "$cpu: the system clock is right, in ns" -2000 2000 "$(rig offset)"

# field OFFSET TYPE: by the offsets that a reader on any CPU would use.
field() {
	od -An -j "$1" -N "${2#?}" -t "$2" /tmp/record | xargs
}
equal "$cpu: a record has its version, size, state, position and seq in their places" "1 112 2 1 1" \
	"$(field 0 u2) $(field 2 u2) $(field 6 u1) $(field 8 u8) $(field 16 u8)"
equal "$cpu: and its TAI and UTC, 37 s apart" 37000000000 $(($(field 48 d8) - $(field 56 d8)))
equal "$cpu: which is the true second" "$(rig edges 1 | awk 'NR == 1 { print substr($3, 1, 19) }')" \
	"$(date -u -d "@$(($(field 56 d8) / 1000000000))" +%FT%T)"
within "$cpu: the daemon is idle, by its ticks of CPU time" 0 50 \
	"$(awk '{ print $14 + $15 }' "/proc/$(pid_of daemon)/stat")"

stop chronyd
start_chronyd "refclock SHM 2 refid GPS poll 2"
check "$cpu: chronyd takes NTP SHM too" wait_for 60 chrony_selected
sleep 10
within "$cpu: with the same result" -2000 2000 "$(rig offset)"
finish
