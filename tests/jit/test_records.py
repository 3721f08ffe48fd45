from typing import NamedTuple

import numpy as np
import pytest

from intervals.jit import Floats, Ints, kernel, rule, subroutine


class Inner(NamedTuple):
    scale: float
    a: Floats
    b: Floats
    c: Floats
    d: Floats
    order: Ints


class Outer(NamedTuple):
    on: bool
    first: Inner
    second: Inner


def inner(start):
    return Inner(start, *(start + np.arange(3.0) + 10 * k for k in range(4)), np.array([2, 0, 1]))


@rule
def _pick(part, index):
    return part.scale * part.a[part.order[index]] + part.d[index]


@subroutine
def _accumulate(source: Inner, target: Inner) -> None:
    for index in range(len(source.a)):
        target.b[index] += _pick(source, index)


@kernel
def _shuffle(outer: Outer, rounds: int) -> float:
    """Lends fields, tuples made here, and variables that hold now one and now the other."""
    older, newer = outer.first, outer.second
    for _ in range(rounds if outer.on else 0):
        made = Inner(older.scale + 1.0, newer.b, older.b, newer.c, older.a, newer.order)
        _accumulate(made, newer)
        _accumulate(outer.second, made)
        older, newer = newer, made
    return _pick(older, 1) - _pick(newer, 2)


@pytest.mark.parametrize("rounds", [0, 1, 4])
def test_large_tuples_passed_by_address_behave_as_in_python(rounds):
    compiled, plain = (Outer(True, inner(1.0), inner(2.0)) for _ in range(2))
    assert _shuffle(compiled, rounds) == _shuffle.function(plain, rounds)
    assert compiled.first.b.tolist() == plain.first.b.tolist()
    assert compiled.second.b.tolist() == plain.second.b.tolist()


@pytest.mark.parametrize("wrong", [np.arange(3), np.arange(6.0)[::2], np.zeros((3, 1))])
def test_a_field_of_the_wrong_type_is_refused(wrong):
    with pytest.raises(TypeError):
        _shuffle(Outer(True, inner(1.0), inner(2.0)._replace(c=wrong)), 1)
