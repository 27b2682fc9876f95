#!/bin/sh
# SPDX-License-Identifier: MIT
# Two pulses at the module's pins: at each offset, on each controller, and beside an output.
rig_options="--file tests/vm/pulses.sh --timeout 900"
RIG_KERNEL=${RIG_KERNEL:-6.1 6.12-rt}
. tests/vm/driver.sh
. tests/vm/pulses.sh

chip_options=controller=bcm2835
two_pulses 40ns
collect 132.5
collect 292.5
for input in pps pps2; do
	# shellcheck disable=SC2046 # four numbers
	set -- $(tally $input)
	equal "in the long run each second gives one record on $input" 160 "$1"
	within "three in four are polled" 118 120 "$2"
	within "and one in eight calibrates" 19 20 "$3"
	within "polling has no bias, in ns" -150 150 "$(errors "$(stamps $input polled)" mean)"
	within "nor has calibration" 3600 4400 "$(errors "$(stamps $input calibration)" median)"
	equal "and no other stamp goes unflagged" 0 "$(count "$(stamps $input plain)")"
done
honest

for gone in 0:pps2 10:pps; do
	rig change "${gone%:*}" muted=1
	collect +4s
	spun=$(info spin_ns)
	collect +20s
	# The rig makes one timer in 200 too late for its window.
	matches "alone, ${gone#*:} is polled and calibrates as one pulse does" "^20 (15 5 0|14 5 1)$" "$(tally "${gone#*:}")"
	within "with no spin for the other, in ns a second" 1 30000 $((($(info spin_ns) - spun) / 20))
	rig change "${gone%:*}" muted=0
	collect +6s
	collect +16s
	within "when that is back both are polled" 22 24 "$(count 'how == "polled"')"
done

# Whichever second the first goes in, even that of its calibration.
for second in 8 9 10 11; do
	two_pulses 0ns
	rig until $second.5
	rig change 0 muted=1
	collect 14.5
	equal "the second loses no edge if the first ends at $second s" 28 "$(count 'input == "pps2"')"
done

# By 2 us, the higher pin raises the interrupt and the lower is served first.
for offset in -2us 7us -25us 70us -150us 210us 3ms; do
	two_pulses $offset
	collect 12.5
	collect 36.5
	shares "$offset apart" 24
done

two_pulses -40us
rig change 10 drift=1000
collect 8.5
collect 88.5
shares "one pulled slowly past the other" 80

for controller in latching omap; do
	chip_options=controller=$controller
	two_pulses 0ns
	collect 4.5
	collect 20.5
	equal "$controller: a hush neither loses nor doubles an edge" "32 32" \
		"$(count 'input == "pps"') $(count 'input == "pps2"')"
	within "and both are polled" 14 16 "$(count 'how == "polled"')"
	equal "each within its spread" 0 "$(count "$beyond_spread")"
done

chip_options=controller=bcm2835
two_pulses 0ns width=2us
collect 4.5
collect 28.5
equal "narrow pulses are never masked, so none is lost" 48 "$(count 'edge == "assert"')"
within "the one that is served first calibrates" 5 12 "$(count "$(stamps pps calibration)")"
equal "and the other never claims to" "24 12 0 12" "$(tally pps2)"

reload pps=0 pps2=10 pps2_active_low=1 pps_guard_us=5
rig pulse 0 start=1
rig pulse 10 start=2 period=2s inverted=1
equal "pps2 has its own polarity, and the guard of pps" "present low both polling 5000" \
	"$(info pps2.flags) $(info pps2.guard_ns)"
collect 140.5
collect 220.5
matches "on even seconds only, it is polled and calibrates" "^40 [23][0-9] ([5-9]|10) " "$(tally pps2)"
matches "and so does the first" "^80 (5[0-9]|60) (1[0-9]|20) " "$(tally pps)"
honest

module_options=outputs=8
two_pulses 0ns
collect 10.5
driver-probe set-true
echo "0 11 0 1 0" >/sys/class/ptp/ptp0/period
collect 11.5
collect 31.5
within "beside an output on the second, both are always polled" 38 40 "$(count 'how == "polled"')"
equal "each within its spread" 0 "$(count "$beyond_spread")"
equal "and the output sends each pulse, on time" 21 \
	"$(rig edges 8 | awk '$2 == 1 { late = $1 - int($1 + 0.5); good += late < 5e-6 && late > -5e-6 } END { print good }')"

module_options=
for chip_options in controller=sleeping expander=1; do
	two_pulses 0ns
	collect 8.5
	equal "$chip_options: the one that is served second is flagged" "8 0 0 0 8 0 0 8" \
		"$(tally pps) $(tally pps2)"
done

chip_options=controller=bcm2835
RIG_PROFILE=pi5
two_pulses 40ns
collect 200.5
for input in pps pps2; do
	within "a read of 1 us leaves $input little bias" -250 250 "$(errors "$(stamps $input polled)" mean)"
	within "and its calibration none" 11000 12400 "$(errors "$(stamps $input calibration)" median)"
done
equal "each polled stamp is within its spread" 0 "$(count "$beyond_spread")"
check "the module unloads" rmmod shotclock
finish
