import math
from fractions import Fraction

import numpy as np
import pytest

import intervals as iv
from tests.search.pave import oracle
from tests.search.pave.problems import problem, scene


@pytest.mark.parametrize("name", oracle.PROBLEMS)
def test_points_are_decided_as_the_oracle_decides_them(name):
    margin, domain = oracle.PROBLEMS[name]
    points = np.random.default_rng(1).uniform(*np.array(domain).T, size=(300, len(domain)))
    decisions = iv.Prover(scene(name)).decide(points)
    clear = np.abs(margin(*points.T)) > oracle.SAMPLING_ERROR
    assert (decisions.proved == (margin(*points.T) > 0))[clear].all()
    assert (decisions.refuted == ~decisions.proved).all()


def test_a_refutation_names_the_constraint_and_a_moment_that_breaks_it():
    answer = iv.check(scene("circle3"), {"x": 2, "y": -0.5})
    assert answer.verdict == "refuted"
    t = answer.witness["t"]
    paths = {0: (2.5, 0, 0, 0.5), 1: (1.5, 2, 1, 0.3)}
    radius, x, y, clearance = paths[scene("circle3").constraints.index(answer.constraint)]
    assert math.hypot(radius * math.sin(t) + x - 2, radius * math.cos(t) + y + 0.5) < clearance


def test_a_witness_lists_every_quantified_variable_in_order():
    prover = iv.Prover(problem("x in [0, 9]", "forall a in [1, 2], b in [3, 4]: x >= b"))
    decisions = prover.decide([[3.5], [5]])
    assert decisions.constraint.tolist() == [0, -1]
    assert 1 <= decisions.witness[0, 0] <= 2
    assert 3.5 < decisions.witness[0, 1] <= 4


def test_a_box_is_proved_refuted_or_neither():
    boxes = [[[-1, 1], [-1, 1]], [[2.4, 2.6], [-0.1, 0.1]], [[1, 3], [0, 1]]]
    verdicts = [iv.check(scene("circle1"), box).verdict for box in boxes]
    assert verdicts == ["proved", "refuted", "undecided"]


def test_a_point_outside_the_domain_is_no_solution():
    assert iv.check(scene("circle1"), [6, 0]).verdict == "refuted"
    assert iv.check(problem("x in [0, 0.1]", "x >= 0"), [0.1]).verdict != "proved"


@pytest.mark.parametrize("number", ["0.1", "1e400", Fraction(1, 3), 2**53 + 1, np.int64(2**53 + 1)])
def test_a_coordinate_that_is_no_float_is_not_rounded_to_one(number):
    x, y = iv.Variable("x"), iv.Variable("y")
    at_most = iv.Problem([x, y], [x <= number])
    for where in ([number, 0.5], {"x": number, "y": 0}, [[-math.inf, number], [0, 1]]):
        with pytest.raises(iv.IntervalsError, match="exactly a float"):
            iv.check(at_most, where)


@pytest.mark.parametrize("number", ["0.5", Fraction(1, 4), 2**60, np.float32(0.1)])
def test_a_coordinate_of_any_type_will_do_if_it_is_a_float(number):
    x = iv.Variable("x")
    assert iv.check(iv.Problem([x], [x <= number]), [[-math.inf, number]])


def test_a_witness_keeps_apart_two_variables_of_one_name():
    x, t = iv.Variable("x", 0, 4), iv.Variable("t", 0, 1)
    witness = iv.check(iv.Problem([x], iv.forall(t, x >= t) | iv.forall(t, x <= t)), [0.5]).witness
    assert witness["t"] > 0.5 > witness["t'"]


def test_a_printed_witness_is_one():
    x, t = iv.Variable("x", 0, 4), iv.Variable("t", 0, 1 + 2**-30)
    printed = repr(iv.check(iv.Problem([x], iv.forall(t, x >= t)), [1]))
    assert 1 < float(printed.rpartition(" = ")[2].rstrip(">")) <= 1 + 2**-30


def test_a_refuted_exists_has_no_witness():
    prover = iv.Prover(problem("x in [0, 9]", "exists t in [0, 1]: x <= t"))
    assert repr(prover.check([5])) == "<refuted: exists t in [0, 1]: x <= t>"
    assert np.isnan(prover.decide([[5]]).witness).all()


def test_a_point_names_every_variable_and_no_other():
    circle = scene("circle1")
    assert iv.check(circle, dict.fromkeys(circle.variables, 0))
    for where, words in (({"x": 0}, "no value is given for y"), ({"x": 0, "yy": 0}, "mean 'y'")):
        with pytest.raises(iv.ModelError, match=words):
            iv.check(circle, where)
