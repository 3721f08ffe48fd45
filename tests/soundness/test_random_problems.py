from collections import Counter

import pytest

from intervals.model import clauses, derivatives
from intervals.model.operations import Op
from tests.soundness import pavings


def faults(judge, seeds, tally):
    return (fault for seed in seeds for fault in judge(seed, tally))


def test_pavings_of_random_problems_agree_with_mpmath():
    tally = Counter()
    assert list(faults(pavings.judge, range(400), tally)) == []
    assert min(tally["inner points"], tally["discarded points"]) > 500


@pytest.mark.parametrize(
    ("table", "op", "broken"),
    [
        (derivatives._FACTORS, Op.COS, lambda x, y: derivatives.apply(Op.SIN, x)),
        (clauses._CONDITIONS, Op.SQRT, lambda x: []),
    ],
    ids=["derivative", "definedness"],
)
def test_a_broken_rule_is_caught(monkeypatch, table, op, broken):
    monkeypatch.setitem(table, op, broken)
    assert next(faults(pavings.judge, range(3000), Counter()), None)
