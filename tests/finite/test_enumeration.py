import math
import random
import signal
import threading
from pathlib import Path

import numpy as np
import pytest

import intervals as iv
from intervals import finite
from intervals.finite import tables
from intervals.finite.problem import is_finite
from tests.finite.support import (
    grid,
    integers,
    points_of,
    random_constraint,
    random_variables,
    subsets,
)


def cycle(nodes, colours):
    xs = integers([f"x{k}" for k in range(nodes)], 1, colours)
    return iv.Problem(xs, [xs[k] != xs[k - 1] for k in range(nodes)])


def cycle_colourings(nodes, colours):
    return (colours - 1) ** nodes + (-1) ** nodes * (colours - 1)


def test_the_reports_constraint_has_twelve_pairs_in_three_boxes():
    a, b = integers("ab", 0, 3)
    found = finite.solve(iv.Problem([a, b], [b >= 3 - 3 * a, b > a - 3]))
    assert (found.count, len(found.boxes)) == (12, 3)
    assert points_of(found.boxes) == [(p, q) for p, q in grid([a, b]) if 3 - 3 * p <= q > p - 3]


def test_the_reports_three_variables_take_few_boxes():
    a, b, c = xs = integers("abc", 0, 3)
    rules = [b >= 3 - 3 * a, b > a - 3, c >= 3 - 2 * b, 2 * c >= 3 - b]
    found = finite.solve(iv.Problem(xs, rules))
    expected = [
        (p, q, r)
        for p, q, r in grid(xs)
        if 3 - 3 * p <= q > p - 3 and 3 - 2 * q <= r >= (3 - q) / 2
    ]
    assert points_of(found.boxes) == expected
    assert len(found.boxes) <= 7


@pytest.mark.parametrize("most_cells", [tables.MOST_CELLS, 6, 0])
def test_boxes_are_disjoint_and_hold_exactly_the_solutions(monkeypatch, most_cells):
    monkeypatch.setattr(tables, "MOST_CELLS", most_cells)
    rng, solvable = random.Random(most_cells), 0
    for _ in range(120):
        xs = random_variables(rng)
        rules, meanings = zip(
            *(random_constraint(rng, xs) for _ in range(rng.randint(1, 3))), strict=True
        )
        expected = [p for p in grid(xs) if all(meaning(p) for meaning in meanings)]
        found = finite.solve(finite.Problem(xs, rules))
        assert points_of(found.boxes) == expected, rules
        assert found.is_complete
        assert not len(found.undecided)
        assert found.count == len(expected)
        solvable += bool(expected)
    assert 60 < solvable < 120


def test_tables_of_many_axes_are_covered_exactly():
    rng = np.random.default_rng(1)
    xs = integers("abcdef", -1, 1)
    for _ in range(10):
        scopes = [rng.permutation(6)[: rng.integers(1, 7)].tolist() for _ in range(4)]
        rows = [{p for p in grid(xs[: len(s)]) if rng.random() < 0.85} for s in scopes]
        rules = [finite.table([xs[k] for k in s], r) for s, r in zip(scopes, rows, strict=True)]
        expected = [
            p
            for p in grid(xs)
            if all(tuple(p[k] for k in s) in r for s, r in zip(scopes, rows, strict=True))
        ]
        assert points_of(finite.solve(finite.Problem(xs, rules)).boxes) == expected


@pytest.mark.parametrize("workers", [1, 2])
def test_colourings_of_a_cycle_match_its_chromatic_polynomial(workers):
    found = finite.solve(cycle(8, 8), workers=workers)
    assert found.count == cycle_colourings(8, 8)
    assert len(found.boxes) < found.count / 20


def test_a_count_past_64_bits_is_exact():
    xs = integers([f"x{k}" for k in range(30)], 1, 999)
    assert finite.solve(iv.Problem(xs, [xs[0] < xs[1]])).count == math.comb(999, 2) * 999**28


def test_a_matrix_with_more_boxes_than_the_stack_holds_is_covered():
    x, y = integers("xy", 0, 99)
    rows = [p for p in grid([x, y]) if sum(p) % 2]
    assert (
        points_of(finite.solve(finite.Problem([x, y], [finite.table([x, y], rows)])).boxes) == rows
    )


def test_eight_queens_have_92_placings():
    qs = integers("abcdefgh", 0, 7)
    lines = [[q + slope * k for k, q in enumerate(qs)] for slope in (-1, 0, 1)]
    assert finite.solve(finite.Problem(qs, map(finite.all_different, lines))).count == 92


def test_send_more_money_has_one_solution():
    s, e, n, d, m, o, r, y = letters = integers("sendmory", 0, 9)

    def word(*digits):
        return sum(digit * 10**k for k, digit in enumerate(reversed(digits)))

    total = word(s, e, n, d) + word(m, o, r, e) == word(m, o, n, e, y)
    found = finite.solve(
        finite.Problem(letters, [total, s > 0, m > 0, finite.all_different(letters)])
    )
    assert list(found) == [dict(zip("sendmory", [9, 5, 6, 7, 1, 0, 8, 2], strict=True))]


def test_wide_domains_are_narrowed_without_being_listed():
    x, y = integers("xy", -(10**15), 10**15)
    found = finite.solve(iv.Problem([x, y], [x + y == 10**15, x - y == 2]))
    assert list(found) == [{"x": 5 * 10**14 + 1, "y": 5 * 10**14 - 1}]
    assert next(iter(finite.solve(iv.Problem([x], [x != 5])))) == {"x": -(10**15)}
    assert finite.solve(iv.Problem([x, y], [2 * x + 4 * y == 7])).verdict == "refuted"
    assert list(finite.solve(iv.Problem([x], [x**2 == 10**10, x > 0]))) == [{"x": 10**5}]


def test_bounds_that_creep_do_not_outlast_a_time_limit():
    x, y = integers("xy", 0, 10**12)
    found = finite.solve(iv.Problem([x, y], [x < y, y < x]), time_limit=0.05)
    assert (found.stopped, found.verdict) == ("time limit", "undecided")


def test_a_point_where_a_side_is_undefined_meets_neither_a_comparison_nor_its_negation():
    (x,) = integers("x", 0, 5)
    rule = 1 / (x * "0.1" - "0.3") > 0
    assert points_of(finite.solve(iv.Problem([x], [rule])).boxes) == [(4,), (5,)]
    assert points_of(finite.solve(iv.Problem([x], [~rule])).boxes) == [(0,), (1,), (2,)]


def test_what_no_arithmetic_can_decide_is_kept_apart():
    x, y = integers("xy", 1, 4)
    found = finite.solve(iv.Problem([x, y], [iv.sqrt(x) ** 2 == x, y <= x]))
    assert {x for x, _ in points_of(found.boxes)} == {1, 4}
    assert points_of(found.undecided) == [(2, 1), (2, 2), (3, 1), (3, 2), (3, 3)]
    assert (found.is_complete, found.is_empty) == (True, False)


def test_a_file_with_a_real_quantifier_is_solved():
    problem = iv.parse(
        "variables n in [0, 9]; m in [0, 9]; constraints integer(n); integer(m);"
        "forall t in [0, 1]: n*t*(1 - t) <= m - 0.1; end"
    )
    assert is_finite(problem)
    expected = [(n, m) for n, m in grid(problem.variables) if n / 4 <= m - 0.1]
    assert points_of(finite.solve(problem).boxes) == expected


def test_set_variables_take_every_set_that_fits():
    (x,) = integers("x", 0, 3)
    s, t = finite.SetVariable("s", range(4), required=[0]), finite.SetVariable("t", [1, 2, 5])
    rules = [s.has(x), ~t.has(x), s.size + t.size <= 4, s.isdisjoint({3}) | (t <= s), t != {1}]
    found = finite.solve(finite.Problem([x, s, t], rules))
    expected = {
        (value, a, b)
        for value in range(4)
        for a in subsets({0}, {0, 1, 2, 3})
        for b in subsets(set(), {1, 2, 5})
        if value in a - b and len(a) + len(b) <= 4 and (3 not in a or b <= a) and b != {1}
    }
    assert {tuple(each.values()) for each in found} == expected
    assert found.count == len(expected)
    assert {"x": 0, "s": {0}, "t": set()} in found
    assert {"x": 0, "s": {0, 7}, "t": set()} not in found


def test_membership_is_exact():
    (x,) = integers("x", 2**53 - 1, 2**53)
    found = finite.solve(iv.Problem([x], [x == 2**53]))
    values = [2**53, 2.0**53, 2**53 + 1, 2**53 - 1, math.nan, "a", None]
    assert [{"x": value} in found for value in values] == [True, True, *[False] * 5]


def test_a_table_may_be_an_array_of_bytes():
    (x,) = integers("x", 0, 3)
    rule = finite.table([x], np.array([[2], [200]], np.uint8))
    assert list(finite.solve(finite.Problem([x], [rule]))) == [{"x": 2}]


def stop_by_event(event):
    event.set()


def stop_by_ctrl_c(_):
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    ("how", "why"), [(stop_by_event, "request"), (stop_by_ctrl_c, "interrupt")]
)
def test_a_stop_loses_no_solution(how, why):
    problem, event = cycle(7, 8), threading.Event()
    found = finite.solve(problem, stop=event, progress=lambda p: how(event))
    assert found.stopped == why
    assert found.count + count_in(problem, found.pending) == cycle_colourings(7, 8)


def count_in(problem, boxes):
    """Colourings of a cycle within some boxes, by transfer matrices."""
    colours = np.arange(1, problem.domain[0, 1] + 1)
    unequal = 1 - np.eye(len(colours), dtype=int)
    total = 0
    for box in boxes:
        steps = [unequal * ((lo <= colours) & (colours <= hi)) for lo, hi in box]
        total += np.trace(np.linalg.multi_dot(steps))
    return total


def test_first_stops_at_that_many_boxes_and_leaves_the_rest_pending():
    found = finite.solve(problem := cycle(6, 5), first=3)
    assert (len(found.boxes), found.stopped) == (3, "enough found")
    assert found.count + count_in(problem, found.pending) == cycle_colourings(6, 5)


def test_the_paving_counts_and_classifies_the_same_points(tmp_path):
    found = finite.solve(cycle(3, 4))
    found.paving.save(tmp_path / "boxes.npz")
    paving = iv.load_paving(tmp_path / "boxes.npz")
    assert paving.volume == iv.Interval(24)
    assert list(paving.classify([[1, 2, 3], [1, 2, 1]])) == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda x, y: finite.Problem([iv.Variable("r", 0, 1)]), "r is not an integer"),
        (lambda x, y: finite.Problem([iv.Variable("n", integer=True)]), "needs known bounds"),
        (lambda x, y: finite.Problem([x], [x < y]), "y is not a variable"),
        (lambda x, y: finite.Problem([x], [finite.all_different([x, y])]), "y is not a variable"),
        (lambda x, y: finite.Problem([x, y], [finite.all_different([x * y])]), "Add a variable"),
        (lambda x, y: finite.table([x, y], [[1, 2], [3]]), "needs 2 whole numbers"),
        (lambda x, y: finite.table([x], [[0.5]]), "needs 1 whole numbers"),
        (lambda x, y: finite.table([x], [[2**64 - 1]]), "within 2.53"),
        (lambda x, y: finite.all_different({1: x, 2: y}), "expected a list of variables"),
        (lambda x, y: finite.range_of([x, y], {1, 2}, {1}), "Positions count from 0"),
        (lambda x, y: finite.SetVariable("s", [1], required=[2]), "must hold 2"),
        (lambda x, y: iv.Problem([x, y], [finite.all_different([x, y])]), "finite.Problem"),
        (lambda x, y: "problem.mbx", "expected a Problem"),
    ],
)
def test_bad_input_is_refused_with_its_cause(build, message):
    with pytest.raises(iv.IntervalsError, match=message):
        finite.solve(build(*integers("xy", 0, 3)))


def test_the_pave_command_counts_an_integer_file(command):
    text = "variables a in [0, 3]; b in [0, 3]; constraints integer(a); {} b >= 3 - 3*a; end"
    Path("p.mbx").write_text(text.format("integer(b); b > a - 3;"))
    summary = command("pave", "p.mbx", "--method", "box-dcpr", "--json", "--out", "p.npz").json
    assert (summary["inner"], summary["volume"]) == (3, [12, 12])
    Path("p.mbx").write_text(text.format(""))
    assert "b is not an integer" in command("pave", "p.mbx", "--method", "box-dcpr").err
