import copy
import math
import operator
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from intervals import Interval, pi
from intervals.arithmetic.loops import COMPILE_FROM
from intervals.errors import IntervalsError, ModelError, UnsupportedError
from tests.arithmetic.support import INF, LARGEST, cases

TENTH = (math.nextafter(0.1, 0), 0.1)


@pytest.mark.parametrize(
    ("arguments", "bounds"),
    [
        ((0.1,), (0.1, 0.1)),
        (("0.1",), TENTH),
        ((Fraction(1, 10),), TENTH),
        ((Decimal("0.1"),), TENTH),
        ((" [ 0.1 , 2 ] ",), (TENTH[0], 2)),
        (("[-oo, 1e400]",), (-INF, INF)),
        (("[entire]",), (-INF, INF)),
        (("0.1", INF), (TENTH[0], INF)),
        ((10**400,), (LARGEST, INF)),
        ((np.float32(0.5), np.int64(2**53 + 1)), (0.5, 2**53 + 2)),
        ((np.float64(1), 10**400), (1, INF)),
        ((np.array(3.0),), (3, 3)),
        ((-pi, pi), (-pi.hi, pi.hi)),
    ],
)
def test_bounds_mean_exactly_what_they_say(arguments, bounds):
    assert Interval(*arguments).bounds == bounds


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((2, 1), "reversed: 2 is above 1"),
        (("0.10000000000000000001", "0.1"), "reversed"),
        ((math.nan, 1), "NaN"),
        ((INF,), "no real number"),
        ((1j,), "not complex"),
        ((None,), "not NoneType"),
        (("[1, 2",), "not an interval"),
        (("[1, 2, 3]",), "not an interval"),
        (("one",), "not a decimal"),
        (([0.0, 3.0], 2.0), r"reversed.*index \[1\]"),
        (([0, 1], [1, 2, 3]), "do not match"),
        (([[0, 1], [2]],), "differ in length"),
        ((np.ma.array([1.0, 2.0], mask=[0, 1]),), "masked"),
        ((Interval.empty(), 1), "NaN"),
    ],
)
def test_bad_bounds_are_refused_with_the_cause(arguments, cause):
    with pytest.raises(IntervalsError, match=cause):
        Interval(*arguments)


def test_array_elements_are_taken_exactly():
    mixed = Interval([0.5, 2**53 + 1, "0.1", Fraction(1, 10), pi])
    assert list(mixed) == [Interval(0.5), Interval(2**53 + 1), Interval("0.1"), Interval("0.1"), pi]
    assert Interval(np.array([2**53 + 1]))[0].width == 2
    assert Interval(np.array(["0.1"]))[0].bounds == TENTH


def test_intervals_stack_into_an_array():
    items = [Interval(1, 2), Interval.empty(), Interval.entire()]
    assert list(Interval(items)) == items


def test_membership_is_exact():
    assert 0.1 in Interval(0.1)
    assert "0.1" not in Interval(0.1)
    assert 2**53 + 1 not in Interval(2.0**53)
    assert INF not in Interval.entire()
    assert Interval.empty() in Interval(1, 2) in Interval(0, 2)
    assert Interval([0, 1], 2).contains(0.5).tolist() == [True, False]
    assert 0.5 not in Interval([0, 1], 2)


def test_equal_sets_are_equal_and_hash_alike():
    assert len({Interval(-0.0, 0), Interval(0), Interval.empty(), Interval(-1).sqrt()}) == 2
    assert Interval(1) != 1
    assert Interval(0, 1) & Interval(1, 2)
    assert not Interval(0, 1) & Interval(2, 3)


def test_intervals_cannot_be_changed():
    source = np.zeros(3)
    x = Interval(source, 1)
    source[0] = -1
    assert x.lo[0] == 0
    with pytest.raises(ValueError, match="read-only"):
        x.lo[0] = 5
    with pytest.raises(AttributeError):
        pi.bounds = (3.0, 3.0)


@pytest.mark.parametrize("x", [pi, Interval.empty(), Interval([1, 2], INF)], ids=str)
def test_intervals_survive_pickling_and_copying(x):
    assert np.all(pickle.loads(pickle.dumps(x)) == x)
    assert np.all(copy.deepcopy(x) == x)


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "pow", "and_", "or_"])
def test_operators_take_numbers_on_either_side_and_defer_to_other_types(name):
    operation, x = getattr(operator, name), Interval(1, 3)
    for number in (2.5, Fraction(5, 2), Decimal("2.5"), np.float64(2.5)):
        assert operation(x, number) == operation(x, Interval(2.5))
        assert operation(number, x) == operation(Interval(2.5), x)
    assert operation(np.array([2.5]), x)[0] == operation(2.5, x)
    other = type("Other", (), {f"__r{name.rstrip('_')}__": lambda *_: "theirs"})()
    assert operation(x, other) == "theirs"


def test_a_whole_exponent_is_the_integer_power():
    x = Interval(-2, 1)
    assert x**3 == x**3.0 == x ** Fraction(3) == x ** np.int64(3) == Interval(-8, 1)
    assert x ** Interval(3) == x**3.5 == Interval(0, 1)
    assert list(x ** [3, 3.5]) == [Interval(-8, 1), Interval(0, 1)]
    with pytest.raises(ModelError, match="not a whole number"):
        x.powi(0.5)
    with pytest.raises(UnsupportedError):
        x ** (10**30 + 1)


@pytest.mark.parametrize("size", [3, COMPILE_FROM])
def test_arrays_broadcast_and_agree_with_scalars(size):
    column = Interval(np.arange(size)[:, None], size)
    row = Interval([-1, "0.1"], [1, INF])
    result = (column / row).sin()
    assert result.shape == result.mid.shape == (size, 2)
    assert result[-1, 1] == (column[-1, 0] / row[1]).sin()
    assert result[:0].exp().shape == (0, 2)
    for operation in (operator.add, operator.eq, Interval.is_subset, Interval.contains):
        with pytest.raises(ModelError, match="do not match"):
            operation(row, Interval([1, 2, 3]))


def test_the_middle_is_inside_and_the_radius_covers():
    for (bounds,) in cases(1000, 1):
        x = Interval(*bounds)
        assert x.mid in x
        assert x in x.mid + Interval(-x.rad, x.rad)


def test_text_rounds_outward_and_reads_back():
    for (bounds,) in cases(300, 1):
        x = Interval(*bounds)
        assert x in Interval(str(x)) in Interval(f"{x:.3}")
    assert repr(Interval(1, INF)) == "Interval('[1, inf]')"
    assert f"{pi:.3g} {Interval.empty()}" == "[3.14, 3.15] [empty]"
    assert "..." in repr(Interval(np.zeros(5000)))
    with pytest.raises(ModelError, match="no format"):
        f"{pi:.3f}"


def test_scalars_and_small_arrays_never_load_numba():
    script = (
        "import sys; from intervals import Interval;"
        "(Interval(1, 2).sin() ** 3 / Interval([1, 2])).exp().sin_rev().mid;"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
