# shellcheck shell=sh disable=SC2119,SC2120 # most arguments are optional
# SPDX-License-Identifier: MIT
# Helpers for scripts that run in the rig; see Documentation/development/testing.md.
#
# On the host, sourcing this file runs the script in the rig instead, with the
# options in $rig_options, once for each kernel in $rig_kernels.

if [ ! -f /etc/rig ]; then
	rig_status=0
	for rig_kernel in ${rig_kernels:-${RIG_KERNEL:-6.1}}; do
		# shellcheck disable=SC2086 # a list of options
		tests/vm/run --kernel "$rig_kernel" ${rig_options:-} "$0" "$@" || rig_status=$?
	done
	exit $rig_status
fi

. tests/tap.sh

recordings=/shared
# True UTC at the chip's time zero.
true_start=2027-03-01T12:00:00Z
gps_port=/dev/gps0
gps2_port=/dev/gps1
chrony_socket=/run/chrony.shotclock.sock
# As 0.1.0 shipped them, and as some users keep them. samples.sh has today's.
chrony_options="poll 2 filter 4"

# have_recordings NAME: true if they are there; otherwise NAME is skipped.
have_recordings() {
	[ -d $recordings/captures ] && return
	skip "$1" "no recordings"
	return 1
}

# Ends the script, for a failure that leaves nothing to test.
bail() {
	fail "$1" "$(tail -n 20 /var/log/*.log 2>/dev/null; dmesg | tail -n 5)"
	finish
}

# wait_for SECONDS COMMAND...: until it succeeds; false if it never does.
wait_for() {
	wait_tries=$(($1 * 4))
	shift
	until "$@" >/dev/null 2>&1; do
		[ $((wait_tries -= 1)) -ge 0 ] || return 1
		usleep 250000
	done
}

# start NAME COMMAND...: in the background, with its output in /var/log/NAME.log.
start() {
	start_name=$1
	shift
	"$@" >>"/var/log/$start_name.log" 2>&1 &
	echo $! >"/run/$start_name.job"
}

pid_of() {
	cat "/run/$1.job"
}

# stop NAME [SIGNAL]: returns its exit status.
stop() {
	kill "-${2:-TERM}" "$(pid_of "$1")" 2>/dev/null
	wait "$(pid_of "$1")" 2>/dev/null
}

# as USER COMMAND...
as() {
	as_user=$1
	shift
	# shellcheck disable=SC2016 # for the inner shell
	su -p -s /bin/sh "$as_user" -c 'exec "$0" "$@"' -- "$@"
}

# load_chip [PARAMETER=VALUE]...: true time starts here, at $true_start.
load_chip() {
	echo "$true_start" >/run/rig-start
	insmod /lib/modules/rig-chip.ko profile="$RIG_PROFILE" seed="$RIG_SEED" "$@" ||
		bail "the virtual chip loads"
}

# load_module [PARAMETER=VALUE]...: by default the pulse on pin 0, shots on 1 and 2.
load_module() {
	[ $# -gt 0 ] || set -- pps=0 shots=1,2
	insmod /lib/modules/shotclock.ko chip=rig "$@" || bail "the module loads"
}

# start_sim PROTOCOL|FILE [ARGUMENT]...: a FILE is a recording to play. Settings
# that are written to /run/sim, such as fix=0, take effect at once.
start_sim() {
	sim_source=--protocol
	[ ! -f "$1" ] || sim_source=--play
	start sim shotclock-sim --link $gps_port --seconds /dev/rig-seconds \
		--start "$true_start" --control /run/sim $sim_source "$@"
	wait_for 5 test -e $gps_port || bail "the simulator starts"
}

# start_sim2 PROTOCOL [ARGUMENT]...: a second receiver, on $gps2_port and /run/sim2.
start_sim2() {
	start sim2 shotclock-sim --link $gps2_port --seconds /dev/rig-seconds \
		--start "$true_start" --control /run/sim2 --protocol "$@"
	wait_for 5 test -e $gps2_port || bail "the second simulator starts"
}

# start_daemon [LINE]...: the lines continue the section [receiver].
start_daemon() {
	mkdir -p /var/lib/shotclock /run/shotclock
	printf '%s\n' "[receiver]" "port = $gps_port" "$@" >/etc/shotclock.conf
	start daemon shotclockd --config /etc/shotclock.conf
	wait_for 10 shotclock status --json || bail "the daemon starts"
}

daemon_locked() {
	[ "$(shotclock status --json | pick state)" = locked ]
}

# in_use gps|gps2
in_use() {
	[ "$(shotclock status --json | pick in_use)" = "$1" ]
}

# start_chronyd [LINE]...: these lines take the place of our refclock if they have one.
start_chronyd() {
	mkdir -p /run/chrony
	chmod 750 /run/chrony
	{
		echo "makestep 1 3"
		echo "pidfile /run/chrony/chronyd.pid"
		case "$*" in
		*"refclock "*) ;;
		*) echo "refclock SOCK $chrony_socket refid GPS $chrony_options" ;;
		esac
		printf '%s\n' "$@"
	} >/etc/chrony.conf
	start chronyd chronyd -d -u root -f /etc/chrony.conf
	wait_for 5 test -S /run/chrony/chronyd.sock || bail "chronyd starts"
}

chrony_selected() {
	chronyc -n sources | grep -q '^#\*'
}

# start_all PROTOCOL [LINE]...: the lines are for start_daemon.
start_all() {
	load_chip
	rig pulse 0
	load_module
	start_chronyd
	start_sim "$1"
	shift
	start_daemon "$@"
}

# check_shots NAME COUNT FILE: by rig-score's FILE, each of COUNT edges was read
# once, in order, locked and within its bound.
check_shots() {
	equal "$1: each is read once" "$2 0 0 0 0 0 0" \
		"$(pick count missing doubled spurious out_of_order lost missed <"$3")"
	equal "$1: each is locked, and its UTC agrees with its TAI" "$2 0" \
		"$(pick locked wrong_utc <"$3")"
	within "$1: the share within their bounds" 0.99 1 "$(pick inside <"$3")"
}

# In pieces: QEMU's port is never busy, and PREEMPT_RT takes so many interrupts without a pause for a fault.
send_out() {
	stty raw clocal 115200
	tar -c -f /tmp/out.tar -C /out .
	for piece in $(seq 0 $(($(wc -c </tmp/out.tar) / 32768))); do
		dd if=/tmp/out.tar bs=32768 skip="$piece" count=1 >&0 2>/dev/null
		stty raw
		sleep 0.2
	done
}

# power_off STATUS: ends the run at once, and writes nothing back to the disk.
power_off() {
	# shellcheck disable=SC1091 # written by tests/vm/run
	if [ -n "$(. /etc/rig && echo "${out:-}")" ]; then
		send_out <>/dev/ttyS2
	fi
	# Setting a port waits until its output has gone.
	stty -F /dev/ttyS1 raw
	echo "<0>rig-status: $1" >/dev/kmsg
	poweroff -f -n
}

# The plug is pulled. The run's status is that of the checks so far.
cut_power() {
	power_off $((tap_failures > 0))
}
