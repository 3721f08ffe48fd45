"""Interval arithmetic with the set-based meaning of IEEE 1788.

`Interval` is for people. The modules beside it hold the same operations as rules on pairs of
floats, which kernels inline.
"""

from intervals.jit.rounding_mode import default_rounding

with default_rounding():  # the rules' constants are computed as their modules load
    from intervals.arithmetic.interval import Interval, pi

__all__ = ["Interval", "pi"]
