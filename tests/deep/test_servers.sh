#!/bin/sh
# SPDX-License-Identifier: MIT
# chronyd's NTP servers as a referee, with the daemon as its own user. The servers are chronyds
# too, at addresses that are routed to loopback but are none of the guest's own.
# shellcheck disable=SC2317 # functions are called by name
rig_options="--timeout 1500 --file tests/vm/faults.sh --file tests/vm/replays.sh"
. tests/vm/guest.sh
. tests/vm/faults.sh
. tests/vm/replays.sh

# serve NAME ADDRESS LINE...: it leaves the system clock alone.
serve() {
	name=$1 address=$2
	shift 2
	start "$name" chronyd -d -x -u root "bindaddress $address" "bindacqaddress $address" \
		"port 1123" "allow all" "cmdport 0" "bindcmdaddress /" "pidfile /run/$name.pid" "$@"
}

# serve_truth NAME ADDRESS LEAD_S: from the card's clock, which nothing of ours steers.
serve_truth() {
	serve "$1" "$2" "refclock PHC $card poll 0 dpoll -2 offset $(($3 - 37))"
}

# begin WRONG_S REFEREE CHRONYD_LINE...: a new chronyd and daemon, with a receiver that is so fast.
begin() {
	echo "wrong=$1" >/run/sim
	sleep 3
	printf '%s\n' "[receiver]" "port = $gps_port" "[chrony]" "referee = $2" >/etc/shotclock.conf
	shift 2
	load_module
	start_chronyd "refclock SOCK $chrony_socket refid GPS $chrony_options prefer trust" "$@"
	: >/var/log/daemon.log
	rm -rf /run/shotclock /var/lib/shotclock
	mkdir /run/shotclock /var/lib/shotclock
	chown shotclock /run/shotclock /var/lib/shotclock /dev/shotclock /dev/shotevents $chrony_socket
	chmod 666 $gps_port
	start daemon su -p -s /bin/sh shotclock -c "exec shotclockd --config /etc/shotclock.conf"
	wait_for 30 daemon_locked || bail "the daemon locks"
}

end() {
	stop daemon
	stop chronyd
	rmmod shotclock
}

server() {
	echo "server $1 port 1123 minpoll ${2:-2} maxpoll ${2:-2} iburst"
}

status() {
	shotclock status --json | pick "$@"
}

# end, and then: the opinions' fractions of a second, against the pulse. The card drifts by 17 ppm.
end_and_score() {
	end
	cat /var/lib/shotclock/traces/*.trace | awk '
		$3 == "pps" && $4 == "assert" { pulse = $1 }
		$2 == "opinion" && pulse {
			off = (substr($3, 20, 10) - ($1 - pulse) + 10.5) % 1 - 0.5
			count++
			outside += (off < 0 ? -off : off) > $4 / 1e9 + 17e-6 * $1
			last = $4
		}
		END { print count, outside, last / 1e6 }' >/tmp/opinions
	read -r count outside last </tmp/opinions
	within "$1: opinions" 10 100 "$count"
	equal "$1: each is within its bound" 0 "$outside"
	within "$1: the last bound, in ms" 1 100 "$last"
}

load_chip card=1
rig pulse 0
card=$(dirname "$(grep -l rig-card /sys/class/ptp/*/clock_name)")
card=/dev/${card##*/}
phc_ctl "$card" -- adj "$(rig offset "$card" | awk '{ printf "%.6f", -$1 / 1e9 }')" >/dev/null
ip route add local 192.0.2.0/24 dev lo src 127.0.0.1 || bail "the servers have addresses"
start_sim tsip
serve_truth true1 192.0.2.1 0
serve_truth true2 192.0.2.2 0
serve_truth false 192.0.2.3 5

begin 0 no "$(server 192.0.2.1)"
sleep 90
equal "after chronyd's step of two months, a true server agrees" "chrony false 0" \
	"$(status referees.0.name referees.0.votes referees.0.lead_s)"
check "and there is no warning" has_no_alarm
end_and_score "a steady clock"

begin -3 no "$(server 192.0.2.1)"
sleep 90
matches "chronyd calls a server that disagrees with us false" '^\^x 192.0.2.1' "$(chronyc -n sources)"
matches "by default it gives a warning" "warning +referee-disagrees.* \+3 s" "$(shotclock status)"
equal "and no more" "locked false" "$(status state suspect)"
end

begin -3 yes "$(server 192.0.2.1)" "$(server 192.0.2.2)" "$(server 192.0.2.3)"
rig shots 1 period=5s jitter=1s count=20
sleep 120
equal "with a vote, the majority of the servers makes the time suspect" "true 3 3" \
	"$(status suspect servers.counted referees.0.lead_s)"
matches "and is named beside the receiver" "gps \(tsip.* chrony \(ntp\) said so" "$(shotclock label | tr '\n' ' ')"
# A replay ends by decoding a burst that was cut short, so stop between two.
rig until "$(rig now | awk '{ print int($1) + 1 }').7"
stop daemon
check_replays "with opinions" /var/lib/shotclock/traces/*.trace
end

begin 0 yes "$(server 192.0.2.1)" "$(server 192.0.2.3)"
sleep 60
equal "two that disagree say nothing" "null they disagree among themselves" "$(status referees.0.age_s servers.trouble)"
end

# Our own time comes back in four ways, and would bear out a receiver that is wrong.
serve local 127.0.0.2 "local stratum 1"
serve client 192.0.2.4 "server 127.0.0.1 minpoll 0 maxpoll 0"
serve further 192.0.2.5 "$(server 192.0.2.4 0)"
serve unsynced 192.0.2.6
begin -3 yes "allow all" "local stratum 1" "refclock PHC /dev/ptp1 poll 0 offset -37 noselect" \
	"$(server 127.0.0.2)" "$(server 192.0.2.4)" "$(server 192.0.2.5)" "$(server 192.0.2.6)" "$(server 192.0.2.7)"
sleep 330
equal "chronyd hears three servers that have our time" 3 "$(chronyc -n sources | grep -c '^\^.* 377 ')"
equal "none is counted" "5 0 null" "$(status servers.count servers.counted referees.0.age_s)"
check "and the want of a referee is told" has_alarm no-referee
end

# These come last, since they upset the servers too, which share the system clock.
begin 0 no "$(server 192.0.2.1 7)" "makestep 1 0" "maxslewrate 100"
sleep 60
date -s "@$(($(date +%s) + 3))" >/dev/null
sleep 30
matches "another program's step silences older samples" "since the system clock was stepped" "$(status servers.trouble)"
sleep 150
equal "until there is a new one" 0 "$(status referees.0.lead_s)"
equal "so it never disagrees" 0 "$(logged referee-disagrees)"
end_and_score "a step"

date -s "@$(($(date +%s) - 5000))" >/dev/null
begin 0 no "$(server 192.0.2.1)" "makestep 1 0"
sleep 90
within "while the system clock slews from far off, in s" -5000 -4980 "$(rig offset | awk '{ print $1 / 1e9 }')"
equal "it still agrees" "0 0" "$(status referees.0.lead_s) $(logged referee-disagrees)"
end_and_score "a slew"
finish
