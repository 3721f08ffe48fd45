"""Specifications: timed temporal formulas and forall-automata, and monitors for them."""

from intervals.agents.logic.formulas import Formula, always, eventually, implies, until
from intervals.agents.logic.judgement import Judgement, Outcome
from intervals.agents.logic.monitoring import monitor

__all__ = [
    "Formula",
    "Judgement",
    "Outcome",
    "always",
    "eventually",
    "implies",
    "monitor",
    "until",
]
