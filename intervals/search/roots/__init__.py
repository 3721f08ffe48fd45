"""Find every root of a system of equations, and certify those that are isolated and regular.

`plan` cuts the system into stages, using `blocks`, and rewrites each by `factoring`. `search` runs
them in `rounds`, whose tasks a `worker` advances with the kernels of `branching`, `pruning` and
`splitting`. `settling` judges each root against the domain and the other constraints, `duplicates`
keeps one of each, and `clusters` tidies what stays undecided.
"""

from intervals.search.roots.result import Roots, load_roots
from intervals.search.roots.search import solve

__all__ = ["Roots", "load_roots", "solve"]
