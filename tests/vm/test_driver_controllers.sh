#!/bin/sh
# SPDX-License-Identifier: MIT
# A storm on each kind of GPIO controller is really masked, and the input comes back.
RIG_KERNEL=${RIG_KERNEL:-6.1 6.12-rt}
. tests/vm/driver.sh

raised() {
	cat /sys/module/rig_chip/parameters/raised
}

# storm CONTROLLER BOTH_EDGES PERIOD WIDTH
storm() {
	chip_options=controller=$1
	reload shots=1 shots_both_edges="$2"
	rig shots 1 start=0.2 period="$3" width="$4"
	rig until 0.5
	matches "$1: a storm masks the input, once" "^1 .*masked" "$(info shot0.throttled) $(info shot0.flags)"
	before=$(raised)
	rig until 0.52
	equal "$1: the CPU then takes no interrupt" "$before" "$(raised)"
	rig change 1 count=0
	collect 0.6
	rig shots 1 start=2 period=10ms count=5
	collect 2.2
	equal "$1: afterwards it takes each shot, and no other" "5 5" \
		"$(count 'edge == "assert"') $(count 'edge == "assert" && error < 100000')"
}

storm bcm2835 0 16us 8us
storm omap 0 16us 8us
# The thread is still reading the pin when the next interrupt comes.
storm sleeping 1 28us 14us

# The limit's burst is used up after 1,400 of these.
chip_options=controller=omap
reload shots=1 shots_guard_us=0
start relay driver-probe relay
start follow driver-probe follow
rig shots 1 start=0.2 period=9us width=3us count=20000
rig until 0.6
within "omap: real-time readers of a storm do not keep it from being masked" 1000 3000 "$(raised)"
finish
