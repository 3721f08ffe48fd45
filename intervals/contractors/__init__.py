"""Operators that shrink a box without losing a solution."""

from intervals.contractors.base import Contractor
from intervals.contractors.box_consistency import BC3, BC4
from intervals.contractors.disjunction import Shaving
from intervals.contractors.forall.contractor import Forall
from intervals.contractors.hc4 import HC4
from intervals.contractors.newton import Newton

__all__ = ["BC3", "BC4", "HC4", "Contractor", "Forall", "Newton", "Shaving"]
