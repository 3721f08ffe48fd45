import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import intervals as iv


def problem(constraints, variables="x in [-2, 2]; y in [-2, 2];"):
    Path("p.mbx").write_text(f"variables\n{variables}\nconstraints\n{constraints}\nend\n", "utf-8")
    return "p.mbx"


def test_a_scene_is_solved_saved_and_drawn(command):
    ran = command("solve", "platform", "--out", "a.npz", "--plot", "a.svg")
    assert (ran.status, ran.out.count("  root ")) == (0, 6)
    with np.load("a.npz") as saved:
        assert saved["certified"].shape == (6, 3, 2)
    assert "<svg" in Path("a.svg").read_text()


def test_printed_bounds_round_outward(command):
    ran = command("solve", problem("x^2 = 2;", "x in [0, 2];"))
    lo, hi = map(Fraction, re.search(r"\[(.*), (.*)\]", ran.out).groups())
    assert lo**2 < 2 < hi**2


def test_json_has_the_boxes(command):
    summary = command("solve", problem("x^2 * (x - 1) = 0; y = x;"), "--json").json
    roots = iv.solve(iv.load("p.mbx"))
    assert (summary["status"], summary["certified"], summary["undecided"]) == ("undecided", 1, 1)
    assert summary["roots"] == roots.certified.tolist()
    assert summary["clusters"] == roots.undecided.tolist()


@pytest.mark.parametrize(
    ("constraints", "options", "status", "words"),
    [
        ("x^2 + y^2 = 1; x = y;", [], 0, "Certified 2 roots"),
        ("x^2 + y^2 = 1; x + y = 3;", [], 1, "conflict"),
        ("x^2 = 0; y = 1;", [], 3, "multiple root"),
        ("x^2 + y^2 = 1;", ["--max-undecided", 300], 3, "split down to"),
        ("x^2 + y^2 = 1; x = y;", ["--time-limit", 0], 3, "Stopped at the time limit"),
        ("sin(20*x) = 0; sin(20*y) = 0;", [], 0, "--out saves it all"),
    ],
)
def test_the_exit_status_and_words_say_what_was_decided(
    command, constraints, options, status, words
):
    ran = command("solve", problem(constraints), *options)
    assert (ran.status, words in ran.out) == (status, True)


def test_many_variables_get_a_line_each(command):
    ran = command("solve", problem("for i = 1:5; x(i) = i; end", "x[5];"))
    assert re.search(r"x\(4\) +4\n", ran.out)
