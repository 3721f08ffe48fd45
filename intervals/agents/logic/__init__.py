"""Specifications: timed temporal formulas and forall-automata, and monitors for them."""

from intervals.agents.logic.automata import Automaton, State
from intervals.agents.logic.formulas import Formula, always, eventually, implies, until
from intervals.agents.logic.judgement import Judgement, Outcome
from intervals.agents.logic.monitoring import judge, monitor
from intervals.agents.logic.specs import parse_formula, specifications

__all__ = [
    "Automaton",
    "Formula",
    "Judgement",
    "Outcome",
    "State",
    "always",
    "eventually",
    "implies",
    "judge",
    "monitor",
    "parse_formula",
    "specifications",
    "until",
]
