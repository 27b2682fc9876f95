# SPDX-License-Identifier: MIT
# The boards' overlays.

DTC ?= dtc
OVERLAYS := $(patsubst dts/%.dtso,$(BUILD)/dts/%.dtbo,$(wildcard dts/*.dtso))

.PHONY: dtbs dtc

dtbs: $(OVERLAYS) ## build the overlays into build/dts

dtc:
	@command -v $(DTC) >/dev/null || scripts/need device-tree-compiler

# Fragments have a number and no address, and the chips are in the board's tree.
$(BUILD)/dts/%.dtbo: dts/%.dtso | dtc
	$(call say,DTC) $(DTC) -Wno-unit_address_vs_reg -Wno-gpios_property -I dts -O dtb -o $@ $<

$(BUILD)/dts/shotclock-boneblack-pps2.dtbo: dts/shotclock-boneblack.dtso
