#!/bin/sh
# SPDX-License-Identifier: MIT
# A second receiver's pulse, on pps2. tests/deep/test_two_pulses.sh has the rest.
rig_options="--file tests/vm/pulses.sh"
RIG_KERNEL=${RIG_KERNEL:-6.12-rt}
. tests/vm/driver.sh
. tests/vm/pulses.sh

chip_options=controller=bcm2835
two_pulses 60ns
collect 4.5
collect 20.5
shares "two pulses that come together" 16
rig change 0 muted=1
collect 21.5
collect 29.5
equal "without the first, the second is polled and calibrates" "8 4 4 0" "$(tally pps2)"

module_options="poll=0 edges=16"
two_pulses 0ns
rig until 10.5
driver-probe old-edges >/tmp/edges || fail "an older daemon can read"
equal "a daemon that has not asked gets no edge of pps2" "16 16" "$(count 1) $(count 'input == "pps"')"
collect 10.5
equal "the next one finds the newest that were kept" "5 16 4" \
	"$(edges 1 number | head -n 1) $(count 'input == "pps2"') $(info pps2.lost)"
equal "with no polling, the one that is served second is flagged" "8 0 0 8" "$(tally pps2)"
finish
