#!/bin/sh
# SPDX-License-Identifier: MIT
# On a Debian 13 host: the build, the demo, those tests that rest on the host's programs,
# libraries or kernels, and the quick start, whose guest is then Debian 13 too.
. tests/host.sh
unset MAKEFLAGS MAKELEVEL MFLAGS

if [ "$(id -u)" != 0 ]; then
	skip "on a Debian 13 host" "a chroot needs root"
	finish
fi

sample=$(printf 'tests/vm/test_%s.sh ' rig end_to_end driver_devices driver_poll no_module shm receivers_services \
	examples doctor disk released_module)
sample="$sample $(echo tests/cli/test_*.sh)"

check "the programs build with no warning" scripts/debian13 make tools WERROR=-Werror
check "make demo" scripts/debian13 make demo
check "make test, in part" scripts/debian13 make test TESTS="$sample"
scripts/debian13 tests/deep/test_quick_start.sh || fail "the quick start"
finish
