#!/bin/sh
# SPDX-License-Identifier: MIT
# The outputs on a loaded PREEMPT_RT board, through a real leap second and a receiver that jumps back.
rig_kernels=6.12-rt rig_options="--timeout 900"
. tests/vm/guest.sh

true_start=2016-12-31T23:59:00Z
load_chip
rig pulse 0
load_module pps=0 shots=1 outputs=8,9
start hog rig hog
start_sim tsip
start_daemon "not_before = 2016-01-01" "[out0]" "signal = irig-b004" "[out1]" "signal = pulses"
rig until 50
shotclock pulse add out1 2016-12-31T23:59:58.5Z --every 1s --times 4 >/dev/null
rig until 66.5
rig-outputs frames 8 >/tmp/frames
if have_recordings "the wire carries the frames of NTP's generator"; then
	grep -v '^#' $recordings/captures/irig/leap2016.tsv | tr '\t' ' ' >/tmp/expected
	equal "the wire carries the frames of NTP's generator, each on its second" \
		"$(cat /tmp/expected)" "$(grep -F -f /tmp/expected /tmp/frames)"
fi
within "elements within 1 us of true time, in %" 99 100 \
	"$(rig-outputs errors 8 10ms 0 | awk '{ good += $1 * $1 <= 1e6 } END { print 100 * good / NR }')"
equal "repeats keep to UTC, and pass over second 60" "58 59 00 01" \
	"$(rig edges 9 | awk '$2 == 1 { print substr($3, 18, 2) }' | xargs)"

shotclock pulse add out1 "$(rig utc 70.5)" --period 1s --count 60 >/dev/null
rig until 75
# It wins once it has lasted twice as long as the truth, and so takes the clock back to the first pulse.
echo wrong=-150 >/run/sim
rig until 82
matches "while the second is in doubt, B004 says so" '^.{91}1111' "$(rig-outputs frames 8 | tail -n 1)"
rig until 290
within "the clock has been stepped back" -150001000000 -149999000000 "$(rig offset /dev/ptp0)"
rig edges 9 | awk '$2 == 1 && $1 > 70 { print int($1) }' >/tmp/fired
equal "no pulse fired in the doubt, or again after the step" 0 \
	"$(awk '$1 > 79 && $1 < 225' /tmp/fired | wc -l)"
sent=$(wc -l </tmp/fired)
within "the rest did" 40 60 "$sent"
matches "and each of the 60 is accounted for" "^2 .*: $sent sent, $((60 - sent)) missed" "$(shotclock pulse list)"
finish
