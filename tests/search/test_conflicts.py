import random

import pytest

import intervals as iv
from intervals.search.conflicts import explain_empty, reduce_conflict

SQUARE = "variables\nx in [-5, 5]; y in [-5, 5];\nconstraints\n"


def problem(*constraints):
    return iv.parse(SQUARE + "".join(f"{each};\n" for each in constraints) + "end")


def oracle(cores, calls):
    def has_solution(items):
        calls.append(items)
        return (
            iv.Verdict.REFUTED if any(core <= set(items) for core in cores) else iv.Verdict.PROVED
        )

    return has_solution


def test_the_result_is_one_of_the_minimal_conflicts():
    rng = random.Random(0)
    for _ in range(200):
        count = rng.randint(1, 30)
        cores = [set(rng.sample(range(count), rng.randint(1, min(count, 5)))) for _ in range(3)]
        kept, minimal = reduce_conflict(count, oracle(cores, []))
        assert set(kept) in cores
        assert not any(core < set(kept) for core in cores)
        assert minimal


def test_a_few_culprits_among_many_take_few_tests():
    calls = []
    assert reduce_conflict(4000, oracle([{5, 1700, 3999}], calls)) == ([5, 1700, 3999], True)
    assert len(calls) < 90


def test_with_a_test_that_often_cannot_decide_the_result_is_still_one_that_it_refuted():
    rng, refuted = random.Random(0), [list(range(20))]

    def has_solution(items):
        if rng.random() < 0.5 or not {3, 11} <= set(items):
            return iv.Verdict.UNDECIDED
        refuted.append(items)
        return iv.Verdict.REFUTED

    assert reduce_conflict(20, has_solution) == (refuted[-1], False)


def test_constraints_are_named_by_text_and_line():
    found = iv.conflict(problem("x >= y", "x^2 + y^2 <= 1", "sin(x) <= 2", "x + y >= 2", "y >= -4"))
    assert str(found) == "line 5: x^2 + y^2 <= 1\nline 7: x + y >= 2"
    assert (found.indices, found.minimal) == ((1, 3), True)


@pytest.mark.parametrize(
    ("constraints", "indices"),
    [
        (["y <= 1", "x >= 6"], (1,)),
        (["x^2 + y^2 = 1", "x*y <= 3", "x*y = 0.6"], (0, 2)),
        (["forall t in [0, 3]: x >= sin(t) + y", "x^2 <= 20", "x <= 0.9", "y >= 0"], (0, 2, 3)),
        (["exists t in [0, 1]: x = t", "y <= 0", "x <= -1 or x >= 2"], (0, 2)),
    ],
)
def test_any_kind_of_constraint_may_take_part(constraints, indices):
    found = iv.conflict(problem(*constraints))
    assert (found.indices, found.minimal) == (indices, True)


def test_a_problem_with_a_solution_has_no_conflict():
    assert iv.conflict(problem("x^2 + y^2 <= 1", "x + y >= 1.4")) is None


def test_out_of_time_nothing_is_dropped_or_claimed():
    empty = problem("x >= 1", "y >= 0", "x <= 0")
    assert iv.conflict(empty, time_limit=0) is None
    found = explain_empty(empty, time_limit=0)
    assert (found.indices, found.minimal) == ((0, 1, 2), False)


def test_progress_offers_the_smallest_conflict_so_far():
    sizes = []
    iv.conflict(
        problem("x >= 1", "y >= 0", "y <= 3", "x <= 0"),
        progress=lambda report: sizes.append(len(report.partial().indices)),
    )
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[-1] == 2


def test_a_conflict_is_not_minimal_if_an_integer_may_have_no_value():
    x = iv.Variable("x", 0, 1)
    n = iv.Variable("n", 2 + iv.exp(-100), 2.5, integer=True)
    found = iv.conflict(iv.Problem([x, n], [x >= 5]))
    assert found.indices == (0,)
    assert not found.minimal
