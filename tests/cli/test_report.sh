#!/bin/sh
# SPDX-License-Identifier: MIT
. tests/report.sh

page=$tmp/report.html
ask() {
	xmllint --xpath "$1" "$page" 2>&1
}

# rows TABLE: a line for each, with | between the cells and no date.
rows() {
	ask "//table[@id='$1']/tbody/tr" |
		sed 's,</td><td[^>]*>,|,g; s,<[^>]*>,,g; s,2027-03-01 ,,g'
}

cruise_journal "$tmp/cruise.db"
before=$(md5sum <"$tmp/cruise.db")
check "a cruise gives a report" shotclock report "$tmp/cruise.db" --output "$page" --title 'A <i> & B'
equal "the journal is as it was" "$before" "$(md5sum <"$tmp/cruise.db")"
check "the report is well formed" xmllint --noout "$page"
equal "it refers to nothing outside" 0 "$(grep -Eci 'src=|href=|url\(|@import|http' "$page")"
equal "the title, a line's name and an alarm's cause stay text" \
	"0 A <i> & B|<script>alert(\"&'é\")</script>|check the <b>cable</b>" \
	"$(ask "concat(count(//script | //td/b), ' ', //h1, '|', //*[@id='lines']//tr[2]/td,
		'|', //*[@id='alarms']//td[5])")"

equal "the period" "00:00:00|06:00:00|6 h" "$(rows period)"
equal "each shot counts once, as last revised" "2|1079|1059|19|1|1|1|0|28 µs" "$(rows summary)"
equal "a line has its counts" "MGL01|00:10:00|02:30:00|420|2|1|14|0|1|0" \
	"$(rows lines | head -n 1 | cut -d '|' -f 1-3,5-)"
equal "a line counts down, and has shots with no position" \
	"03:20:00|05:33:20|900 to 500|401|0|0|0|0|0|6" "$(rows lines | sed -n 2p | cut -d '|' -f 2-)"
matches "the other shots are counted too" '^in no line\|.*\|258\|' "$(rows lines)"
equal "holdover has its periods, shots and bounds" "00:16:40|00:21:40|300 s|14|28 µs
01:23:20|01:23:27|7 s|0|–
04:59:59|05:00:59|60 s|0|–
05:58:20|06:00:00|100 s|5|9 µs" "$(rows holdover)"
equal "the witness" "500|2|1|200 ns|100.1 ns|100 ns|300 ns" "$(rows witness)"
equal "interruptions are those over 10 s, to the very end" "pps|00:16:40|00:21:40|300 s
pps|04:59:59|05:00:59|60 s
pps|05:58:20|06:00:00|100 s
shot0|00:49:40|00:50:40|60 s
nav position|00:41:40|00:41:51|11 s
nav position|03:36:50|03:38:50|120 s
nav depth|01:00:00|06:00:00|5 h" "$(rows interruptions)"
matches "an input has its totals" '^nav position\|00:00:00\|06:00:00\|21463\|2\|131 s$' "$(rows inputs)"
equal "alarms are paired with their ends" "no-pulse|alarm|00:16:43|00:21:40
antenna|warning|00:18:20|not cleared" "$(rows alarms | cut -d '|' -f 1-4)"

equal "stability is of the run before the reboot" "00:00:00|04:59:59|5.0 h|polled|+23.090 ppm" "$(rows run)"
# The drift D gives D * tau / sqrt(2), and TDEV is that times tau / sqrt(3).
matches "the deviations are the drift's" '^1000 s\|7.07e-09\|7.07e-09\|4.082 µs$' "$(rows stability)"
within "pulses left to the interrupt add no noise" 1e-10 1e-9 "$(rows stability | head -n 1 | cut -d '|' -f 2)"

for plot in track intervals bound residual offset differences adev tdev; do
	equal "the plot '$plot' is inline, with marks" true \
		"$(ask "boolean(//figure[@id='$plot']/svg//path[@class='marks'][string-length(@d) > 50])")"
done
equal "time is marked by the hour, with the date at midnight" "2027-03-01 01:00 02:00" \
	"$(ask "//figure[@id='bound']//g[@class='x']/text[position() <= 3]/text()" | xargs)"
matches "the track crosses the 180th meridian in one piece" '179\.9[0-9]*°E 180° 179\.9[0-9]*°W' \
	"$(ask "//figure[@id='track']//g[@class='x']/text/text()" | xargs)"
# The ship goes 0.21 degrees east and 0.03 north, at 17 degrees south: 6.7 to 1.
within "the track has one scale in both directions" 6.4 7.0 "$(
	ask "string(//figure[@id='track']//path[@class='marks']/@d)" | tr M '\n' | awk -F '[ v]' '
		NR == 2 { w = e = $1; n = s = $2 }
		NR > 2 { if ($1 < w) w = $1; if ($1 > e) e = $1; if ($2 < n) n = $2; if ($2 > s) s = $2 }
		END { print (e - w) / (s - n) * 0.21 / 0.222 }'
)"

# change SQL: a report of the cruise, so changed.
change() {
	cp "$tmp/cruise.db" "$tmp/changed.db"
	sqlite3 "$tmp/changed.db" "$1" && shotclock report "$tmp/changed.db" --output "$page" &&
		xmllint --noout "$page"
}
change "DELETE FROM pulses"
equal "with no pulses, holdover is told by the shots" "00:17:00|00:21:20|260 s|14|28 µs
05:58:40|06:00:00|80 s|5|9 µs" "$(rows holdover)"
change "INSERT INTO alarms VALUES (9, 0, 1803884400000000000, 'antenna', 0, 1, 'the daemon stopped')"
matches "an alarm that ended with the daemon says so" '07:00:00\|.*because the daemon stopped' "$(rows alarms)"
matches "and the last holdover lasts until then" '^05:58:20\|07:00:00\|' "$(rows holdover)"
change "DELETE FROM nav WHERE id >> 48 = 0 AND id / 1000 % 20 < 15"
matches "a long table keeps its longest rows, and says so" \
	'500 longest on nav position are listed, of 107[0-9]' "$(cat "$page")"
matches "the longest is among them" '^nav position\|03:36:4.\|03:38:5.' "$(rows interruptions)"
check "wild values do no harm" change "
	UPDATE pulses SET tai_s = 9e18, residual_ns = -9e18 WHERE id = 7;
	UPDATE pulses SET raw_ns = -9223372036854775807 WHERE id = 70;
	UPDATE pulses SET tai_s = 5, utc_s = 5, error_ns = -1, offset_ns = 9e18 WHERE id = 700;
	UPDATE records SET utc_ns = -9e18, error_ns = 9e18 WHERE seq = 100;
	UPDATE sightings SET utc_ns = 9e18, difference_ns = 9e18 WHERE id = 1;
	UPDATE nav SET a = 1e300 WHERE id % 7000 = 0;
	INSERT INTO nav VALUES (0xfffffffffff, 0, 0)"

empty_journal "$tmp/empty.db"
shotclock report "$tmp/empty.db" --output - >"$page"
equal "an empty journal says so, with no empty plot" "0 The journal holds no shots." \
	"$(ask "concat(count(//svg), ' ', //p[@class='none'])")"

printf '#62,03012027,1200%s.5000000\r\n' 00 20 40 >"$tmp/tags"
shotclock import "$tmp/past.db" "$tmp/tags" >/dev/null 2>&1
shotclock report "$tmp/past.db" --output "$page"
equal "imported shots are counted, and claim no bound" "3|–" "$(rows summary | cut -d '|' -f 2,9)"

if have_recordings "a replayed trace"; then
	shotclock replay "$recordings/traces/leap.trace" --protocol tsip --not-before 2015-01-01 \
		--journal "$tmp/leap.db" >/dev/null
	shotclock report "$tmp/leap.db" --output "$page"
	equal "a replayed trace has all its shots" "$(grep -c '^[0-9]' "$recordings/traces/leap.truth")" \
		"$(rows summary | cut -d '|' -f 2)"
	equal "a leap second does not break the run of pulses" "$(rows inputs | grep ^pps | cut -d '|' -f 2,3)" \
		"$(rows run | cut -d '|' -f 1,2)"
fi

refuses "a journal is not overwritten" "is a journal" shotclock report "$tmp/empty.db" --output "$tmp/cruise.db"
refuses "a full disk is told" "No space" shotclock report "$tmp/empty.db" --output /dev/full
refuses "--output is needed" "output FILE" shotclock report "$tmp/empty.db"
refuses "a missing journal is named" "none.db: No such" shotclock report "$tmp/none.db" --output "$page"
echo old >"$page"
dd if=/dev/zero of="$tmp/cruise.db" bs=4096 seek=100 count=20 conv=notrunc 2>/dev/null
refuses "a damaged journal is told" "damaged" shotclock report "$tmp/cruise.db" --output "$page"
equal "and the old report is kept" old "$(cat "$page")"
cruise_journal "$tmp/thinned.db"
sqlite3 "$tmp/thinned.db" "DELETE FROM nav WHERE id >> 48 = 0 AND (id & 0xfffffffffff) / 1000 % 60 > 1;
	INSERT INTO meta SELECT 'nav_thinned_ms', max(tai_ms) FROM navigation"
shotclock report "$tmp/thinned.db" --output "$page"
within "navigation that has been thinned is not taken to be interrupted" 0 1 \
	"$(rows interruptions | grep -c position)"
sqlite3 "$tmp/thinned.db" "DELETE FROM meta WHERE key = 'nav_thinned_ms'"
shotclock report "$tmp/thinned.db" --output "$page"
within "as the same gaps otherwise are" 10 500 "$(rows interruptions | grep -c position)"
# The last pulse is at 21500 s, and the last shot at 21600.
for last in 21500:0 21400:1; do
	sqlite3 "$tmp/thinned.db" "DELETE FROM nav WHERE id >> 48 = 2; INSERT INTO nav
		SELECT (2 << 48) + (1803859237 + value) * 1000, 90, 4 FROM generate_series(21000, ${last%:*})"
	shotclock report "$tmp/thinned.db" --output "$page"
	equal "a course is silent only if it ends before the pulses: ${last%:*} s" "${last#*:}" \
		"$(rows interruptions | grep -c course)"
done
finish
