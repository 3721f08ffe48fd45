"""The commands `satisfy`, `prove` and `bounds`, and `pave --onto`."""

import math
from pathlib import Path

import pytest


def problem(constraints, variables="x in [-2, 2]; y in [-2, 2];"):
    Path("p.mbx").write_text(f"variables\n{variables}\nconstraints\n{constraints}\nend\n", "utf-8")
    return "p.mbx"


def test_satisfy_gives_a_point(command):
    ran = command("satisfy", problem("x^2 + y^2 <= 1; x + y >= 1.4;"), "--json", "--plot", "a.svg")
    x, y = ran.json["point"]
    assert (ran.status, ran.json["answer"]) == (0, "sat")
    assert x * x + y * y <= 1 + 1e-15
    assert x + y >= 1.4
    assert "solution" in Path("a.svg").read_text()


def test_satisfy_explains_an_empty_problem(command):
    ran = command("satisfy", problem("x^2 + y^2 <= 1;\nx >= y;\nx + y >= 1.5;"))
    assert ran.status == 1
    assert "These 2 constraints conflict" in ran.out


def test_prove_names_what_the_counterexample_breaks(command):
    ran = command("prove", problem("x^2 + y^2 <= 9;\nx + y <= 3;"), "--json")
    assert (ran.status, ran.json["broken"]) == (1, {"line": 5, "text": "x + y <= 3"})
    assert sum(ran.json["point"]) > 3
    assert command("prove", problem("x^2 + y^2 <= 9;")).status == 0


def test_bounds_of_expressions(command):
    file = problem("x^2 + y^2 <= 1;")
    ran = command("bounds", file, "--of", "x + y, max(x, y)", "--json", "--plot", "a.png")
    assert (ran.status, ran.json["names"]) == (0, ["x + y", "max(x, y)"])
    assert ran.json["outer"][0] == pytest.approx([-math.sqrt(2), math.sqrt(2)], abs=1e-3)
    assert "x  [-1, 1]  " in command("bounds", file).out


def test_bounds_of_an_unknown_name_is_bad_input(command):
    ran = command("bounds", problem("x <= y;"), "--of", "z")
    assert (ran.status, "unknown name 'z'" in ran.err) == (2, True)


def test_a_projection_says_what_it_hides(command):
    file = problem("x^2 + y^2 + z^2 = 1;", "x in [-2, 2]; y in [-2, 2]; z in [-2, 2];")
    ran = command("pave", file, "--onto", "z,x", "--eps", "0.1", "--json", "--plot", "a.png")
    assert (ran.status, ran.json["names"], ran.json["hidden"]) == (0, ["z", "x"], ["y"])
    assert 2.5 < ran.json["volume"][0] < math.pi < ran.json["volume"][1]
    assert "for some values of y, z" in command("pave", file, "--onto", "x", "--eps", "1").out


@pytest.mark.parametrize("name", ["satisfy", "prove", "bounds", "pave", "solve"])
def test_the_json_says_that_an_objective_was_ignored(command, name):
    Path("p.mbx").write_text("variables x in [0, 2]; minimize x; constraints x = 1; end")
    assert "ignored" in command(name, "p.mbx", "--json").json["notes"][0]
