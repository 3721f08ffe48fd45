import math
import signal
from pathlib import Path

import pytest

import intervals as iv
from intervals.cli.session import Session


def problem(constraints, variables="x in [-2, 2]; y in [-2, 2];"):
    Path("p.mbx").write_text(f"variables\n{variables}\nconstraints\n{constraints}\nend\n", "utf-8")
    return "p.mbx"


def test_a_scene_is_paved_saved_drawn_and_summarised(command):
    ran = command("pave", "circle1", "--eps", 0.1, "--out", "a.npz", "--plot", "a.svg")
    paving = iv.load_paving("a.npz")
    assert ran.status == 0
    assert 100 - 5 * math.pi in paving.volume
    assert f"{len(paving.inner):,} boxes" in ran.out
    assert f"{paving.volume:.6}" in ran.out
    assert "<svg" in Path("a.svg").read_text()


def test_json_is_strict_even_for_an_unbounded_set(command):
    summary = command("pave", problem("x >= 1;", "x;"), "--json").json
    assert (summary["status"], summary["verdict"], summary["names"]) == ("answer", "proved", ["x"])
    assert summary["hull"] == [[1, "Infinity"]]


@pytest.mark.parametrize(
    ("constraint", "options", "status", "words"),
    [
        ("x^2 + y^2 <= -1;", [], 1, "Proved empty"),
        ("integer(x); integer(y); x*y >= 2;", [], 0, "solutions  6\n"),
        ("x^2 + y^2 = 1;", [], 3, "no solution is proved or ruled out"),
        ("x^2 + y^2 <= 1;", ["--time-limit", 0], 3, "Stopped at the time limit"),
        ("x^2 + y^2 <= 1;", ["--eps", 1e-9, "--memory-limit", "1MB"], 3, "the memory limit"),
        ("x^2 + y^2 <= 1;", ["--first", 2, "--order", "Depth-First"], 0, "proved    x in ["),
    ],
)
def test_the_exit_status_and_headline_say_what_was_decided(
    command, constraint, options, status, words
):
    ran = command("pave", problem(constraint), *options)
    assert (ran.status, words in ran.out) == (status, True)


def test_ctrl_c_keeps_the_result_so_far(command, monkeypatch):
    def interrupt(_, fraction, detail):
        monkeypatch.setattr(Session, "advance", lambda *_: None)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Session, "advance", interrupt)
    ran = command("pave", "circle1", "--eps", 1e-9, "--out", "a.npz")
    paving = iv.load_paving("a.npz")
    assert (ran.status, paving.stopped) == (130, "interrupt")
    assert ran.out.startswith("Interrupted")
    assert 100 - 5 * math.pi in paving.volume


def test_ctrl_c_does_not_wait_to_measure_a_large_result(command, monkeypatch):
    def interrupt(_, fraction, detail):
        monkeypatch.setattr(Session, "advance", lambda *_: None)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Session, "advance", interrupt)
    monkeypatch.setattr("intervals.cli.pave._MOST_HURRIED_BYTES", 0)
    ran = command("pave", "circle1", "--eps", 1e-9)
    assert (ran.status, "pending" in ran.out, "volume" in ran.out) == (130, True, False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "a.txt"], "End it with .npz or .csv or .json"),
        (["--out", "nowhere/a.npz"], "there is no folder nowhere"),
        (["--plot", "a.jpg"], ".png"),
        (["--plot", "a.png", "--axes", "a,bb"], "Did you mean 'b'"),
        (["--plot", "a.png", "--slice", "c"], "--slice z=0.5"),
        (["--plot", "a.png", "--slice", "c=9"], "misses the domain"),
        (["--out", "a.npz", "--checkpoint", "a.npz"], "would overwrite"),
        (["--time-limit", "5 days"], "not a time"),
        (["--axes", "a,b"], "Add --plot"),
        (["--eps", "nan"], "not a positive number"),
        (["--memory-limit", "500"], "with its unit"),
        (["--workers", "0"], "--workers"),
        (["--epsilon", "1"], "--eps"),
    ],
)
def test_bad_options_are_refused_before_the_work(command, monkeypatch, options, message):
    monkeypatch.setattr("intervals.cli.pave.pave_problem", pytest.fail)
    ran = command("pave", "school", *options)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_a_slice_is_drawn_quietly(command):
    ran = command("pave", "school", "--eps", 0.2, "--plot", "a.png", "--slice", "a=0.5", "-q")
    assert ran == (0, "", "")
    assert Path("a.png").stat().st_size > 1000
