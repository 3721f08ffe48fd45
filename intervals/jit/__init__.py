"""How Python functions become machine code.

A `rule` is a plain function that the interpreter can run and that kernels inline. A `kernel` is
compiled on first use for the one signature that its annotations give, releases the GIL, and is
cached on disk. One kernel calls another by its address, so each is compiled once however many use
it. A `subroutine` is a kernel for other kernels only, which compiles faster. Numba is imported
only when a kernel first runs.
"""

from intervals.jit.arrays import Bools, Floats, Floats2, Floats3, Floats4, Ints, Ints2
from intervals.jit.decorators import Kernel, kernel, on_compile, primitive, rule, subroutine

__all__ = [
    "Bools",
    "Floats",
    "Floats2",
    "Floats3",
    "Floats4",
    "Ints",
    "Ints2",
    "Kernel",
    "kernel",
    "on_compile",
    "primitive",
    "rule",
    "subroutine",
]
