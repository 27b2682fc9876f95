#!/bin/sh
# SPDX-License-Identifier: MIT
# The doctor on a guest that is dressed as a Raspberry Pi, in /sys and in its UART.
rig_options="--file tests/vm/doctor.sh --kbuild tests/vm/ports"
. tests/vm/guest.sh
. tests/vm/doctor.sh

# put PATH FORMAT
put() {
	mkdir -p "${1%/*}"
	# shellcheck disable=SC2059 # a format
	printf "$2" >"$1"
}

# warns NAME CHECK CAUSE REMEDY
warns() {
	matches "$1" "^warning .*$3.* $4" \
		"$(doctor --json | jq -r --arg name "$2" 'select(.name == $name) | "\(.result) \(.text) \(.remedy)"')"
}

for folder in /sys/firmware /sys/bus/pci/devices /sys/devices/system/cpu/cpufreq; do
	mount -t tmpfs none $folder || bail "$folder can be dressed"
done
compatible=/sys/firmware/devicetree/base/compatible
put $compatible 'raspberrypi,4-model-b\0brcm,bcm2711\0'

: >/etc/shotclock.conf
rm "/lib/modules/$(uname -r)/shotclock.ko"
put /usr/bin/dpkg '\177ELF\002'
diagnoses "a 64-bit system needs headers" module "not built for this kernel" linux-headers
put /usr/bin/dpkg '\177ELF\001'
diagnoses "a 32-bit system on a 64-bit kernel" module "32-bit system on a 64-bit kernel" "64-bit image"

load_chip
rig pulse 18
load_module pps=18 shots=23,4
start_chronyd
insmod /lib/modules/rig-uart.ko mini=1 || bail "the UARTs load"
gps_port=/dev/ttyRIG0
receiver() {
	start sim shotclock-sim --tty /dev/ttyRIG1 --seconds /dev/rig-seconds --start "$true_start" --protocol "$@"
}
receiver tsip baud=9600 parity=odd
start_daemon
diagnoses "a UART that drops parity" messages "ttyRIG0 drops parity" "mini UART.*--port /dev/ttyAMA0"
stop sim
receiver nmea baud=38400 parity=none
check "which is no fault with a receiver that has none" doctor

warns "a shot on a lower pin" order "pulse on pin 18 waits behind shot1 on pin 4" "wire the pulse to the lowest"
stop daemon
rmmod shotclock
load_module pps=18 shots=23 irig=17
start_daemon
warns "a time code on a lower pin" order "behind irig on pin 17" "wire the pulse to the lowest"
stop daemon
rmmod shotclock
load_module pps=18 pps2=24 shots=23
start_daemon
warns "a shot between two pulses" order "pin 24 waits behind shot0 on pin 23" "wire the pulse to the lowest"
stop daemon
rmmod shotclock
load_module pps=18 pps2=17 shots=23
start_daemon
equal "one pulse behind the other is no fault" "" "$(doctor | grep 'waits behind')"
stop daemon
rmmod shotclock
load_module pps=18 shots=23 irig=27
start_daemon

put $compatible 'raspberrypi,5-model-b\0brcm,bcm2712\0'
rp1=/sys/bus/pci/devices/0002:01:00.0 governor=/sys/devices/system/cpu/cpufreq/policy0/scaling_governor
put $rp1/vendor '0x1de4\n'
put $rp1/link/l1_aspm '1\n'
put /sys/bus/pci/devices/0003:01:00.0/link/l1_aspm '1\n'
put $governor 'ondemand\n'
warns "a link that sleeps" pcie "PCIe link to the pins sleeps" ".*$rp1/link/l1_aspm"
warns "the governor" governor ondemand ".*echo performance"
# shellcheck disable=SC2016 # the quotes around a command
doctor | sed -n 's/^ *run `\([^`]*\)`.*/\1/p' | sed 's/sudo //' | sh >/dev/null
equal "their remedies, as printed, leave nothing to say" "" "$(doctor | grep -v '^ok')"

# chronyd steps only at its start.
sleep 20
date -s "@$(($(date +%s) + 3600))" >/dev/null
sleep 40
diagnoses "a clock that stays far off" clock "stays .* ahead" "chronyc makestep"
chronyc makestep >/dev/null
check "until it is stepped" doctor

stop daemon
mknod /dev/ttyAMA10 c 4 5
ln -s ttyAMA10 /dev/serial0
gps_port=/dev/serial0
start_daemon
diagnoses "the debug connector" port "serial0 is the Pi 5's debug connector" "setup --port /dev/ttyAMA0"
finish
