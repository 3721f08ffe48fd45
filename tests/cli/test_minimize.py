from pathlib import Path

import pytest

import intervals as iv


def problem(objective="", constraints="", variables="x in [-20, 20];"):
    Path("p.mbx").write_text(
        f"variables\n{variables}\n{objective}\nconstraints\n{constraints}\nend\n"
    )
    return "p.mbx"


def test_a_minimum_is_printed_with_its_point(command):
    ran = command("minimize", problem("minimize (x - 3)^2 + 1;"))
    assert ran.status == 0
    assert "Proved the global minimum" in ran.out
    assert "x = 3" in ran.out


def test_the_json_holds_the_enclosure_and_the_point(command):
    data = command(
        "minimize", problem("maximize x;", "x^2 = 2;"), "--rel-gap", "1e-9", "--json"
    ).json
    assert data["value"][0] <= 2**0.5 <= data["value"][1]
    assert data["point"] == pytest.approx([2**0.5])
    assert (data["maximizing"], data["gap_met"], data["equation_tolerance"]) == (True, True, 0)


def test_the_result_is_saved_and_drawn(command):
    file = problem("minimize (x - 3)^2 + 1;")
    ran = command("minimize", file, "--out", "best.csv", "--plot", "best.svg", "--json")
    assert ran.json["written"] == ["best.csv", "best.svg"]
    assert iv.load_minimum("best.csv")["x"] == pytest.approx(3)
    assert "best point" in Path("best.svg").read_text()


def test_relaxed_equations_are_announced_and_can_be_forbidden(command):
    file = problem("minimize x;", "(x^2 - 2)^2 = 0;")
    assert "relaxed by 1e-08" in command("minimize", file).out
    assert command("minimize", file, "--equation-tolerance", "0").status == 3


@pytest.mark.parametrize(
    ("comparator", "x"), [("weighted-sum", 2), ("worst-case", 5), ("Least Squares", 4)]
)
def test_preferences_are_solved_by_the_comparator_asked_for(command, comparator, x):
    file = problem("", "prefer weak: x = 0;\nprefer weak: x = 2;\nprefer weak: x = 10;")
    data = command("minimize", file, "--comparator", comparator, "--json").json
    assert data["point"] == pytest.approx([x])
    assert data["preferences"][2]["error"] == pytest.approx([10 - x] * 2)
    assert [each["line"] for each in data["preferences"]] == [5, 6, 7]


def test_the_summary_says_how_far_each_preference_is_met(command):
    out = command("minimize", problem("", "prefer strong: x >= 1;\nprefer weak: x = 0;")).out
    assert "strong  line 5  x >= 1  met" in out
    assert "weak    line 6  x = 0   off by" in out
    assert "Each level is within" in out


@pytest.mark.parametrize("name", ["minimize", "pave"])
def test_an_empty_problem_names_its_conflict(command, name):
    file = problem("minimize x;", "x >= 3;\nsin(x) <= 1;\nx^2 <= 4;")
    ran = command(name, file)
    assert ran.status == 1
    assert "  line 5  x >= 3\n  line 7  x^2 <= 4\nWithout any one" in ran.out
    assert command(name, file, "--json").json["conflict"] == {
        "constraints": [{"line": 5, "text": "x >= 3"}, {"line": 7, "text": "x^2 <= 4"}],
        "minimal": True,
    }


def test_an_objective_with_no_value_is_named_in_the_conflict(command):
    ran = command("minimize", problem("minimize ln(x);", "x <= -1;"))
    assert ran.status == 1
    assert "x > 0, for the objective" in ran.out


def test_an_unbounded_objective_and_a_time_limit_are_undecided(command):
    file = problem("minimize x^3;", variables="x;")
    unbounded, stopped = command("minimize", file), command("minimize", file, "--time-limit", "0")
    assert (unbounded.status, stopped.status) == (3, 3)
    assert "seems to have no minimum" in unbounded.out
    assert "Stopped at the time limit" in stopped.out


@pytest.mark.parametrize(
    ("objective", "options", "message"),
    [
        ("", [], "nothing to minimise"),
        ("minimize x;", ["--comparator", "worst"], "Did you mean 'worst-case'"),
        ("minimize x;", ["--out", "best.txt"], ".npz"),
        ("minimize x;", ["--rel-gap", "-1"], "positive number"),
    ],
)
def test_bad_input_is_refused(command, objective, options, message):
    ran = command("minimize", problem(objective, "x >= 0;"), *options)
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize(
    ("scene", "status"), [("gearbox", 0), ("best_fit", 0), ("shelf", 0), ("parcel", 1)]
)
def test_the_scenes_are_answered(command, scene, status):
    assert command("minimize", scene).status == status
