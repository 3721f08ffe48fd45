"""Files as version 0.1 saved them open in every later one. Never write `format_1/` again."""

import math
from fractions import Fraction
from pathlib import Path

import pytest

import intervals as iv
from intervals import agents, camera
from intervals.camera import sequence

FOLDER = Path(__file__).parent / "format_1"

in_each_format = pytest.mark.parametrize("suffix", ["npz", "json", "csv"])


def holds_root_of(square, bounds):
    least, most = sorted(Fraction(bound) ** 2 for bound in bounds)
    return least <= square <= most


@in_each_format
def test_the_paving_of_half_a_disc_opens(suffix):
    paving = iv.load_paving(FOLDER / f"paving.{suffix}")
    assert (paving.names, paving.eps, paving.is_complete) == (("x", "y"), 0.5, True)
    assert paving.domain.tolist() == [[-2, 2], [0, math.inf]]
    assert math.pi in paving.volume
    assert paving.volume.width < 1.5


@in_each_format
def test_two_simple_roots_and_a_double_one_open(suffix):
    roots = iv.load_roots(FOLDER / f"roots.{suffix}")
    assert [holds_root_of(2, box[0]) for box in roots.certified] == [True, True]
    assert any(lo <= 1 <= hi for lo, hi in roots.undecided[:, 0])


@in_each_format
def test_the_minimum_of_a_cubic_opens(suffix):
    minimum = iv.load_minimum(FOLDER / f"minimum.{suffix}")
    assert minimum.verdict == "proved"
    assert holds_root_of(32, minimum.value.bounds)
    assert minimum["x"] == pytest.approx(math.sqrt(2), abs=0.05)


def test_a_problem_a_shot_a_sequence_and_a_net_open():
    assert iv.load(FOLDER / "gearbox.mbx").names == ("a", "b", "c", "d", "module")
    assert camera.load_shot(FOLDER / "orbit.toml").camera.move == "orbit"
    assert len(sequence.load_sequence(FOLDER / "dialogue.toml").beats) == 8
    assert agents.load_net(FOLDER / "tracking.toml").until == 40
