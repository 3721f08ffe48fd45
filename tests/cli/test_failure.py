from pathlib import Path

from intervals.cli.failure import excerpt
from intervals.errors import Place

MISTAKE = "variables\n\tx in [0, 1];\nconstraints\n  π ≤ sqrtt(x);\nend\n"


def test_an_error_shows_its_place_its_line_a_caret_and_a_hint(command):
    Path("p.mbx").write_text(MISTAKE, "utf-16")
    ran = command("pave", "p.mbx")
    first, line, caret, hint = ran.err.splitlines()
    assert (ran.status, ran.out) == (2, "")
    assert first.startswith("p.mbx:4:7: error: ")
    assert line[caret.index("^") :] == "sqrtt(x);"
    assert "'sqrt'" in hint


def test_errors_are_json_when_asked(command):
    Path("p.mbx").write_text(MISTAKE, "utf-8")
    error = command("pave", "p.mbx", "--json").json["error"]
    assert (error["file"], error["line"], error["column"]) == ("p.mbx", 4, 7)
    assert command("pave", "--json").json["status"] == "bad_input"


def test_a_long_line_is_cut_around_the_caret(tmp_path):
    (tmp_path / "a").write_text("a" * 5000 + "X" + "b" * 5000)
    line, caret = excerpt(Place(str(tmp_path / "a"), 1, 5001))
    assert (line[caret.index("^")], len(line) < 110) == ("X", True)


def test_a_fault_of_ours_is_no_traceback_and_no_verdict(command, monkeypatch):
    monkeypatch.delenv("INTERVALS_DEBUG")
    monkeypatch.setattr("intervals.cli.pave.load_with", lambda *_: 1 / 0)
    ran = command("pave", "circle1")
    assert (ran.status, "Traceback" in ran.err, "ZeroDivisionError" in ran.err) == (70, False, True)


def test_an_empty_file_gets_no_empty_excerpt(command):
    Path("a.toml").touch()
    assert command("shoot", "a.toml").err.count("\n") == 1
