#!/bin/sh
# SPDX-License-Identifier: MIT
# Faults mixed at random, with two and three sources, of which one at a time deceives.
MISCHIEF_TEST='nor_*' DECEIT_HOURS=5000 exec build/checked/tests/scenarios/test_mischief
