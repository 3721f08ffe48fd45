import math

import numpy as np
import pytest

from intervals.agents.logic import always, eventually, implies, monitor, until
from intervals.errors import ModelError, UnsupportedError
from intervals.model.constraints import forall
from intervals.model.expression import Variable
from intervals.model.functions import sqrt

x, y, t = Variable("x"), Variable("y"), Variable("t")
STEP = ([0, 0.5, 0.5, 1], {"x": [0, 0, 1, 1]})


def test_until_holds_across_a_step():
    judgement = monitor(until(x < 0.5, x >= 0.5, within=(0, 1)), *STEP)
    assert (judgement.verdict, judgement.robustness) == ("satisfied", 0.5)


def test_until_holds_across_a_smooth_crossing():
    assert monitor(until(x < 0.5, x >= 0.5), [0, 1], {"x": [0, 1]}).verdict == "satisfied"


def test_a_run_too_short_to_settle_is_undecided():
    spec = eventually(x > 1, within=(0, 5))
    short = monitor(spec, [0, 3], {"x": 0})
    assert (short.verdict, short.robustness, short.violated_at) == ("undecided", -1, None)
    assert monitor(spec, [0, 5], {"x": 0}).violated_at == 5


def test_always_without_an_end_is_never_settled_for_good():
    judgement = monitor(always(x <= 3), *STEP)
    assert (judgement.verdict, judgement.robustness) == ("undecided", 2)
    assert "prove" not in str(judgement)


def test_a_window_that_opens_at_an_event_sees_only_what_follows_it():
    assert monitor(always(x == 1, within=(0.5, 1)), *STEP).verdict == "satisfied"
    assert monitor(always(x == 0, within=(0, 0.5)), *STEP).violated_at == 0.5


def test_the_value_just_before_an_event_counts():
    sawtooth = ([0, 1, 1, 1.5], {"x": [0, 1, 0, 0.5]})
    assert monitor(eventually(x >= 1), *sawtooth).verdict == "satisfied"


def test_the_row_before_an_event_at_the_start_counts():
    assert monitor(always(x < 5), [0, 0, 1], {"x": [9, 0, 0]}).violated_at == 0


def test_decimal_deadlines_are_met_exactly():
    times = [0, 0.1 * 3, 0.1 * 3, 0.1 * 6, 0.1 * 6, 2]
    columns = {"x": [0, 0, 1, 1, 0, 0], "y": [0, 0, 0, 0, 1, 1]}

    def answered(within):
        return monitor(
            always(implies(x == 1, eventually(y == 1, within=(0, within)))), times, columns
        )

    assert answered(0.3).verdict == "undecided"
    assert answered(0.29).violated_at == pytest.approx(0.59)


def test_rounding_at_a_located_event_is_no_violation():
    bounce = ([0, 1, 1, 2], {"x": [1, -1e-15, -1e-15, 1]})
    assert monitor(always(x >= 0, within=(0, 2)), *bounce).verdict == "satisfied"
    assert monitor(always(x > 0, within=(0, 2)), *bounce).violated_at == 1


def test_resting_where_an_event_was_located_is_no_violation_but_going_further_is():
    times, resting = [0, 1, 1, 2, 3, 4], [1, -1e-13, -1e-13, -1e-13, -1e-13]
    spec = always(x >= 0, within=(0, 4))
    assert monitor(spec, times, {"x": [*resting, 1]}).verdict == "satisfied"
    assert monitor(spec, times, {"x": [*resting, -1e-12]}).violated_at == 3


def test_a_narrow_band_between_two_rows_is_seen():
    judgement = monitor(eventually(abs(x) < 0.01), [0, 1], {"x": [-1, 2]})
    assert judgement.verdict == "satisfied"
    assert judgement.robustness == pytest.approx(0.01)
    assert monitor(eventually(x == 0), [0, 1], {"x": [-1, 2]}).verdict == "satisfied"


def test_the_margin_of_a_sine_wave_is_its_closed_form():
    times = np.linspace(0, 20, 20001)
    spec = always(eventually(x >= 0, within=(0, 4)), within=(0, 10))
    margin = monitor(spec, times, {"x": np.sin(times)}).robustness
    assert margin == pytest.approx(-math.cos(2), abs=1e-6)


@pytest.mark.parametrize("spec", [sqrt(x) >= 0, ~(sqrt(x) < 0), 1 / (x + 1) > -9])
def test_an_undefined_comparison_does_not_hold(spec):
    assert monitor(always(spec), [0, 1, 2], {"x": [1, -1, 1]}).verdict == "violated"


def test_time_is_a_column_and_need_not_start_at_zero():
    assert monitor(always(t < 101), [100, 102], {}).violated_at == 101


@pytest.mark.parametrize(
    ("times", "columns", "message"),
    [
        ([0, 1], {"xx": [0, 1]}, "Did you mean 'xx'"),
        ([1, 0], {"x": [0, 1]}, "must not decrease"),
        ([0, 1], {"x": [0, 1, 2]}, "each of the 2 times"),
        ([], {"x": []}, "at least one"),
    ],
)
def test_a_malformed_run_is_refused(times, columns, message):
    with pytest.raises(ModelError, match=message):
        monitor(always(x > 0), times, columns)


@pytest.mark.parametrize("window", [(2, 1), (-1, 1), (0, x), 3])
def test_a_malformed_window_is_refused(window):
    with pytest.raises(ModelError, match="window"):
        always(x > 0, within=window)


def test_quantifiers_are_refused():
    with pytest.raises(UnsupportedError, match="forall"):
        monitor(forall(y, x > y), *STEP)
