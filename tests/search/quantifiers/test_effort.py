"""Limits are heeded between tasks, so the work in a task must be counted and kept small."""

import numpy as np

import intervals as iv
from intervals.contractors.forall.compiler import compile_problem
from intervals.contractors.forall.decide import decide
from intervals.search.quantifiers.builder import tree_of
from intervals.search.quantifiers.judging import judge
from intervals.search.quantifiers.nodes import Meter

POINT = np.ones((1, 1, 2))


def problem(constraints):
    return iv.parse(f"variables x in [0, 3]; constraints {constraints}; end")


def operations(constraints, **options):
    judge(tree_of(problem(constraints)), POINT, meter := Meter(), **options)
    return meter.operations


def test_an_undecided_point_is_not_halved():
    tied = "forall w in [0, 1]: exists u in [0, 1]: sin(x)^2 + cos(x)^2 >= 1 + 1e-30*u*w"
    assert operations(tied, splits=4) == operations(tied)
    program = compile_problem(problem("sin(x)^2 + cos(x)^2 >= 1")).program
    assert decide(program, POINT, 4).rounds == [1]


def test_the_slices_of_a_hard_box_are_counted():
    text = "exists t in [0, {}]: (t + x)^2 - t^2 - 2*t*x + sin(t*t) >= 2.5"
    assert operations(text.format("oo")) > 10 * operations(text.format(0.1))


def test_a_time_limit_is_heeded_where_each_point_is_slow_to_judge():
    parts = "s + b + y < 1.5 and abs(s) = 0.1, s - b + x != -0.5, s >= abs(y + b), s - b - x = 2"
    claim = f"exists b in [0, 2]: exists s in [-oo, sqrt(b)]: at_least(3, {parts})"
    slow = iv.parse(f"variables x in [0, 1]; y in [-2, 2]; constraints {claim}; end")
    assert iv.prove(slow, time_limit=0.1).seconds < 5
