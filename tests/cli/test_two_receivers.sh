#!/bin/sh
# SPDX-License-Identifier: MIT
# A second receiver and a referee in replay, the journal, the report and the page.
. tests/report.sh
scripts/need python3

printf '%s\n' "[receiver2]" "port = $tmp/gps2" "protocol = nmea" >"$tmp/spare.conf"
printf '%s\n' "[nav]" "port = $tmp/nav" "referee = yes" >"$tmp/nav.conf"
cat "$tmp/spare.conf" "$tmp/nav.conf" >"$tmp/both.conf"

# outcomes [OPTION]...: of the shots as they end up: how many whole seconds out, and their flags.
outcomes() {
	shotclock replay "$tmp/trace" --json "$@" | jq -sc 'map(select(.seq)) | group_by(.seq) | map(last |
		[(.utc[:19] + "Z" | fromdate) - 1803902300 - (.raw | tonumber | floor), .state] + .flags) |
		[length] + unique'
}

tests/cli/two_receivers.py -40 0 0 >"$tmp/trace"
equal "alone, a receiver that is wrong from the start is believed" '[15,[-40,"locked"]]' "$(outcomes)"
matches "a referee with no vote warns" "warning +referee-disagrees.* nav is \+40 s" "$(shotclock replay "$tmp/trace")"
for conf in spare nav; do
	matches "with the $conf against it, every shot is suspect" '^\[15(,\[(0|-40),"locked","suspect"\])+\]$' \
		"$(outcomes --config "$tmp/$conf.conf")"
done
equal "with both, it is outvoted" '[15,[0,"locked"]]' "$(outcomes --config "$tmp/both.conf")"

tests/cli/two_receivers.py 0 100 150 >"$tmp/trace"
shotclock replay "$tmp/trace" --json --journal "$tmp/one.db" >"$tmp/out"
equal "with no spare, samples and the journal say nothing of one" "0 0" \
	"$(grep -c '"receiver"\|spare' "$tmp/out") $(sqlite3 "$tmp/one.db" 'SELECT count(*) FROM spare')"
shotclock report "$tmp/one.db" --output "$tmp/one.html"
equal "nor does the report" 0 "$(grep -c 'Second receiver\|pps2' "$tmp/one.html")"

shotclock replay "$tmp/trace" --json --config "$tmp/both.conf" --journal "$tmp/two.db" >"$tmp/out"
sample() {
	jq -r "select(.type == \"sample\" and .utc[11:19] == \"$1\") | $2" "$tmp/out"
}
equal "a sample names its receiver" "gps gps2 gps" "$(for at in 12:01:30 12:02:10 12:04:50; do sample $at .receiver; done | xargs)"
within "and has the offset while there are two pulses, in ns" 1950 2050 "$(sample 12:01:30 .spare_late_ns)"
equal "and not otherwise" null "$(sample 12:02:10 .spare_late_ns)"
within "which is taken out of the spare's" -50 50 "$(sample 12:02:10 .offset_ns)"

shotclock report "$tmp/two.db" --output "$tmp/two.html"
cells() {
	xmllint --html --xpath "//table[@id='$1']//td/text()" "$tmp/two.html" 2>/dev/null | tr '\n' '|'
}
matches "the report lists the failover, with the alarm" '^[^|]*12:01:4[0-4]\|[^|]*12:03:[34].\|[^|]*\|[^|]*no-pulse[^|]*\|$' "$(cells failovers)"
matches "and gives the offset" '^[0-9]+\|2(\.00?)?[^0-9.]' "$(cells spare)"
check "and plots it" grep -q 'The second pulse less the first' "$tmp/two.html"

sqlite3 "$tmp/two.db" 'DROP TABLE spare; PRAGMA user_version = 2'
check "a journal of version 2 is reported on" shotclock report "$tmp/two.db" --output "$tmp/two.html"
rows='SELECT * FROM records; SELECT * FROM pulses'
sqlite3 "$tmp/two.db" "$rows" >"$tmp/before"
printf '%s\n' "[receiver]" "port = $tmp/gps" "not_before = 2020-01-01" "[capture]" "source = module" "device = $tmp/none" \
	"[journal]" "path = $tmp/two.db" "[recorder]" "folder = $tmp/traces" "[chrony]" "socket = none" |
	cat - "$tmp/both.conf" >"$tmp/conf"
shotclockd --config "$tmp/conf" 2>"$tmp/log" &
daemon_pid=$!
start_web --journal "$tmp/two.db"
eventually sh -c 'shotclock status | grep -q "has port-down"'
matches "the status has the spare, and its own alarms" "receiver2 nmea on $tmp/gps2, which is down.* has port-down" \
	"$(shotclock status | tr '\n' ' ')"
# shellcheck disable=SC2317 # called through eventually
has_metrics() {
	get /metrics >"$tmp/metrics" && grep -q spare "$tmp/metrics"
}
eventually has_metrics
check_metrics "promtool takes the metrics" "$tmp/metrics"
for line in 'spare_in_use 0' 'spare_ready 0' 'receiver2_valid 0' 'referee_votes{referee="nav"} 1'; do
	check "a metric is $line" grep -Fx "shotclock_$line" "$tmp/metrics"
done
matches "the page has a plot for the offset" "The second pulse less the first" "$(get /plots)"
stop_web
kill "$daemon_pid"
wait "$daemon_pid"
daemon_pid=''
equal "the daemon migrates it, and keeps every row" "3 0 $(cat "$tmp/before")" \
	"$(sqlite3 -newline ' ' "$tmp/two.db" 'PRAGMA user_version; SELECT count(*) FROM spare')$(sqlite3 "$tmp/two.db" "$rows")"
equal "a trace leaves the spare's date to follow the first's, and names no input that is not there" \
	"nav.referee=yes receiver.not_before=2020-01-01" \
	"$(grep -hoE '[a-z0-9]+\.not_before=[^ ]*|nav[0-9]?\.[^ ]*' "$tmp"/traces/* | sort -u | xargs)"
finish
