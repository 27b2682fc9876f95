#!/bin/sh
# SPDX-License-Identifier: MIT
# Faults mixed at random, for 10,000 simulated hours.
MISCHIEF_TEST='no_*' MISCHIEF_HOURS=10000 exec build/checked/tests/scenarios/test_mischief
