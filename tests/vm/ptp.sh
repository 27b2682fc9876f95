# shellcheck shell=sh
# SPDX-License-Identifier: MIT
# Sourced in place of samples.sh by scripts that capture from a PTP clock.

rig_options="--file tests/vm/ptp.sh ${rig_options:-}"
. tests/vm/samples.sh

# start_ptp DEVICE [LINE]...
start_ptp() {
	device=$1
	shift
	start_daemon "[capture]" "source = ptp" "device = $device" "$@"
}

# refused NAME REGEX DEVICE [LINE]...
refused() {
	name=$1 cause=$2
	shift 2
	start_ptp "$@"
	matches "$name" "no-capture.*$cause" "$(status alarms)"
	stop daemon
}
