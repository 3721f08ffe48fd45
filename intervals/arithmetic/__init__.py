"""Interval arithmetic with the set-based meaning of IEEE 1788.

`Interval` is for people. The modules beside it hold the same operations as rules on pairs of
floats, which kernels inline.
"""

from intervals.arithmetic.interval import Interval, pi

__all__ = ["Interval", "pi"]
