#!/bin/sh
# SPDX-License-Identifier: MIT
# The binding, and the overlays on the board trees of Debian's kernels.
. tests/host.sh

scripts/need device-tree-compiler dt-schema python3-libfdt cpp
binding=dts/shotclock,gpio-timer.yaml
check "the overlays build" make -s dtbs
arm64=$(scripts/kernel arm64) && armhf=$(scripts/kernel armhf) || exit 1

# The kernel keeps a binding in the folder that its $id names.
install -D $binding "$tmp/schemas/pps/${binding#dts/}"
equal "dt-schema accepts the binding" "" "$(dt-doc-validate -u "$tmp/schemas" "$tmp/schemas" 2>&1)"
dt-mk-schema -j "$tmp/schemas" >"$tmp/schema.json"

# complaints TREE: what dt-schema says of our node.
complaints() {
	dt-validate -s "$tmp/schema.json" "$1" 2>&1 | grep -A 3 ': shotclock:'
}

dt-extract-example $binding | cpp -nostdinc -undef -x assembler-with-cpp -P \
	-I "$(echo "$arm64"/usr/src/*-common/include)" >"$tmp/example.dts"
check "its example compiles" dtc -q -o "$tmp/example.dtb" "$tmp/example.dts"
equal "and is valid" "" "$(complaints "$tmp/example.dtb")"
equal "it has each property that the module reads" "" \
	"$(grep -oh '"shotclock,[a-z-]*"' driver/*.c | tr -d '"' | while read -r name; do
		grep -q "$name\(:\|\$\)" $binding || echo "$name"
	done)"

# board TREE [LABEL PATH]...: most of Debian's trees are built without their labels,
# which the boards' own systems keep. This puts back those that are missing.
board() {
	cp "$1" "$tmp/board.dtb"
	shift
	while [ $# -gt 0 ]; do
		fdtget "$tmp/board.dtb" /__symbols__ "$1" >/dev/null 2>&1 ||
			fdtput -p -t s "$tmp/board.dtb" /__symbols__ "$1" "$2"
		fdtget "$tmp/board.dtb" "$2" phandle >/dev/null 2>&1 ||
			fdtput "$tmp/board.dtb" "$2" phandle $((5000 + $#))
		shift 2
	done
}

get() {
	fdtget "$tmp/merged.dtb" "$@" 2>/dev/null
}

# pi [PARAMETER]...
pi() {
	rm -f "$tmp/merged.dtb"
	tests/dts/parameters.py build/dts/shotclock.dtbo "$tmp/set.dtbo" "$@" &&
		fdtoverlay -i "$tmp/board.dtb" -o "$tmp/merged.dtb" "$tmp/set.dtbo"
}

for tree in "$armhf"/dtbs/bcm2835-rpi-zero-w.dtb "$armhf"/dtbs/bcm2837-rpi-3-b.dtb \
	"$arm64"/dtbs/broadcom/bcm2837-rpi-3-b-plus.dtb "$arm64"/dtbs/broadcom/bcm2711-rpi-4-b.dtb; do
	name=$(basename "$tree" .dtb)
	board "$tree" gpio /soc/gpio@7e200000
	check "$name: the overlay applies" pi pps=4 shot0=22
	chip=$(get /soc/gpio@7e200000 phandle)
	equal "$name: the pins" "$chip 4 0, $chip 22 0" \
		"$(get /shotclock pps-gpios), $(get /shotclock shot-gpios)"
done
equal "the node is valid" "" "$(complaints "$tmp/merged.dtb")"

pi
equal "with no parameters, only the pulse" "$chip 18 0," \
	"$(get /shotclock pps-gpios),$(get /shotclock shot-gpios)$(get /shotclock irig-gpios)$(get /shotclock pps2-gpios)"
pi pps2=19
equal "a second pulse" "$chip 18 0, $chip 19 0" "$(get /shotclock pps-gpios), $(get /shotclock pps2-gpios)"
equal "which is valid" "" "$(complaints "$tmp/merged.dtb")"
pi shot1=7 shot0=8 shot1_falling pps_falling shot1_guard_us=50000 shot0_both_edges
equal "two shots, in any order" "$chip 8 0 $chip 7 1" "$(get /shotclock shot-gpios)"
equal "their settings" "$chip 18 1, 1000 50000 1000 1000, 1 0 0 0" "$(get /shotclock pps-gpios), $(
	get /shotclock shotclock,shot-guard-us), $(get /shotclock shotclock,shot-both-edges)"
pi shot0=1 shot1=2 shot2=3 shot0_falling shot2_falling
equal "three" "$chip 1 1 $chip 2 0 $chip 3 1" "$(get /shotclock shot-gpios)"
pi shot0=1 shot1=2 shot2=3 shot3=4 shot3_falling out0=12 out1=13 out1_inverted
equal "four" "$chip 1 0 $chip 2 0 $chip 3 0 $chip 4 1" "$(get /shotclock shot-gpios)"
equal "outputs" "$chip 12 0 $chip 13 1" "$(get /shotclock output-gpios)"
equal "all of which is valid" "" "$(complaints "$tmp/merged.dtb")"
mkdir -p "$tmp"/pi/boot/overlays "$tmp"/pi/sys/firmware/devicetree/base
cp build/dts/shotclock.dtbo "$tmp/pi/boot/overlays"
: >"$tmp/pi/boot/config.txt"
printf 'brcm,bcm2711\0' >"$tmp/pi/sys/firmware/devicetree/base/compatible"
shotclock setup --root "$tmp/pi" --yes --port none --pps 4:falling --shots 22,23:falling,24 \
	--irig 27:inverted --outputs 12,6:inverted --port2 tcp://127.0.0.1:4001 --pps2 17:falling >/dev/null
# shellcheck disable=SC2046 # a list of parameters
pi $(sed -En 's/^(dtoverlay=shotclock,|dtparam=)//p' "$tmp/pi/boot/config.txt" | tr , ' ')
equal "what shotclock setup writes gives the pins that it was told" \
	"$chip 4 1 $chip 17 1 $chip 22 0 $chip 23 1 $chip 24 0 $chip 27 1 $chip 12 0 $chip 6 1" \
	"$(for name in pps pps2 shot irig output; do get /shotclock $name-gpios; done | xargs)"
pi no_pps irig=27 irig_inverted
equal "a time code alone" "$chip 27 1" "$(get /shotclock pps-gpios)$(get /shotclock irig-gpios)"
pi no_pps
matches "the binding refuses a node with no input" "required property" \
	"$(complaints "$tmp/merged.dtb")"
pi shot0=23 shot0_both_edges=2
matches "and a value out of range" "shot-both-edges" "$(complaints "$tmp/merged.dtb")"

tree=$armhf/dtbs/am335x-boneblack.dtb
bank() {
	echo "/ocp/interconnect@$1/segment@$2/target-module@$3/gpio@0"
}
gpio0=$(bank 44c00000 200000 7000) gpio2=$(bank 48000000 100000 ac000)
pinmux=/ocp/interconnect@44c00000/segment@200000/target-module@10000/scm@0/pinmux@800
uart1=$(fdtget "$tree" /aliases serial1) uart4=$(fdtget "$tree" /aliases serial4)
board "$tree" gpio2 "$gpio2" am33xx_pinmux $pinmux uart1 "$uart1" uart4 "$uart4"
header="P8_07 P8_08 P8_09 P8_10 P9_11 P9_13 P9_24 P9_26"
# As BeagleBoard's universal cape has them.
for name in $header; do
	fdtput -p -t s "$tmp/board.dtb" "/ocp/${name}_pinmux" compatible bone-pinmux-helper
	fdtput -p -t s "$tmp/board.dtb" "/ocp/cape-universal/$name" gpio-name "$name"
done
check "BeagleBone: the overlay applies" \
	fdtoverlay -i "$tmp/board.dtb" -o "$tmp/merged.dtb" build/dts/shotclock-boneblack.dtbo
equal "BeagleBone: the node is valid" "" "$(complaints "$tmp/merged.dtb")"

# pin BANK NAME: by the board's own tree, the number of a pin of the header.
pin() {
	get -t bu "$1" gpio-line-names | tr ' ' '\n' | awk '{ printf "%c", $1 ? $1 + 0 : 10 }' |
		awk -v name="$2" '$1 == name { print NR - 1 }'
}

# pads BANK NAME...: the same for the registers of their pads.
pads() {
	pads_bank=$1
	shift
	for name; do
		get "$pads_bank" gpio-ranges | xargs -n 4 | awk -v pin="$(pin "$pads_bank" "$name")" \
			'pin >= $2 && pin < $2 + $4 { print 4 * ($3 + pin - $2) }'
	done | xargs
}

muxed() {
	get "$pinmux/$1" pinctrl-single,pins | xargs -n 3 | cut -d ' ' -f 1 | xargs
}

chip=$(get "$gpio2" phandle)
equal "BeagleBone: the pins are those of the manual" \
	"$chip $(pin "$gpio2" P8_7) 0, $chip $(pin "$gpio2" P8_9) 0 $chip $(pin "$gpio2" P8_10) 0" \
	"$(get /shotclock pps-gpios), $(get /shotclock shot-gpios)"
equal "BeagleBone: their pads" "$(pads "$gpio2" P8_7 P8_9 P8_10)" "$(muxed shotclock-pins)"
equal "BeagleBone: the port's pads" "$(pads "$gpio0" P9_26 P9_24)" "$(muxed shotclock-uart-pins)"

# disabled FORMAT: the pins whose node of that name is off.
disabled() {
	for name in $header; do
		# shellcheck disable=SC2059 # a format
		[ "$(get "$(printf "$1" "$name")" status)" != disabled ] || echo "$name"
	done | xargs
}

equal "BeagleBone: the universal cape lets go of those pads" "P8_07 P8_09 P8_10 P9_24 P9_26" \
	"$(disabled /ocp/%s_pinmux)"
equal "BeagleBone: and of those GPIOs" "P8_07 P8_09 P8_10" "$(disabled /ocp/cape-universal/%s)"
equal "BeagleBone: the port is on" okay "$(get "$uart1" status)"

check "BeagleBone: the overlays for a second receiver apply" fdtoverlay -i "$tmp/board.dtb" -o "$tmp/merged.dtb" \
	build/dts/shotclock-boneblack-pps2.dtbo build/dts/shotclock-boneblack-uart4.dtbo
equal "with them, the node is valid" "" "$(complaints "$tmp/merged.dtb")"
equal "the pulses" "$chip $(pin "$gpio2" P8_7) 0, $chip $(pin "$gpio2" P8_8) 0" \
	"$(get /shotclock pps-gpios), $(get /shotclock pps2-gpios)"
equal "the inputs' pads" "$(pads "$gpio2" P8_7 P8_9 P8_10 P8_8)" "$(muxed shotclock-pins)"
equal "which are the node's" "$(get $pinmux/shotclock-pins phandle)" "$(get /shotclock pinctrl-0)"
equal "the second port's pads" "$(pads "$gpio0" P9_11 P9_13)" "$(muxed shotclock-uart4-pins)"
equal "the universal cape lets go" "$header, P8_07 P8_08 P8_09 P8_10" \
	"$(disabled /ocp/%s_pinmux), $(disabled /ocp/cape-universal/%s)"
equal "both ports are on" "okay okay" "$(get "$uart1" status) $(get "$uart4" status)"
finish
