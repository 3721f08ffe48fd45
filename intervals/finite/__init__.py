"""Integer and set variables: all solutions as boxes, counting constraints, and hierarchies."""

from intervals.finite.constraints import (
    all_different,
    among,
    at_least,
    at_most,
    disjoint,
    global_cardinality,
    n_values,
    one_of,
    range_of,
    roots,
    table,
    uses,
)
from intervals.finite.enumeration import solve
from intervals.finite.hierarchy import best
from intervals.finite.network import narrow
from intervals.finite.optima import Optima
from intervals.finite.problem import Problem
from intervals.finite.sets import SetVariable
from intervals.finite.solutions import Solutions

__all__ = [
    "Optima",
    "Problem",
    "SetVariable",
    "Solutions",
    "all_different",
    "among",
    "at_least",
    "at_most",
    "best",
    "disjoint",
    "global_cardinality",
    "n_values",
    "narrow",
    "one_of",
    "range_of",
    "roots",
    "solve",
    "table",
    "uses",
]
