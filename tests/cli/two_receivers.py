#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""two_receivers.py WRONG_S LOST_FROM LOST_UNTIL: a trace of 300 s, as another tool would write it.

Second N is raw 100 + N, and 12:00:00 + N UTC. gps is WRONG_S fast, and gone for those seconds.
gps2 is right, and its pulse 2 us late; nav is right. A shot is at .5 of every 20th second.
"""
import functools
import operator
import sys


def rmc(second):
    minutes, seconds = divmod(43200 + second, 60)
    text = f"GPRMC,{minutes // 60:02}{minutes % 60:02}{seconds:02}.00,A,4000.0,N,07000.0,W,0,0,010327,,,A"
    return f"${text}*{functools.reduce(operator.xor, text.encode()):02X}\r\n".encode().hex()


wrong, lost_from, lost_until = map(int, sys.argv[1:])
print("# shotclock trace 1\n100.0 clock 1803902400.0")
for n in range(300):
    raw, there = 100 + n, not lost_from <= n < lost_until
    if there:
        print(f"{raw}.0 edge pps assert")
    print(f"{raw}.000002 edge pps2 assert")
    if there:
        print(f"{raw}.15 serial gps {rmc(n + wrong)}")
    print(f"{raw}.2 serial gps2 {rmc(n)}\n{raw}.3 serial nav {rmc(n)}")
    if n % 20 == 19:
        print(f"{raw}.5 edge shot0 assert")
