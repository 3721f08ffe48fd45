import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import intervals as iv
import intervals_scenes
from intervals.cli import session
from intervals.cli.failure import excerpt
from intervals.errors import Place
from intervals.jit.decorators import compile_listeners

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


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.toml", 'kind = "shot"', "Try: intervals shoot a.toml"),
        ("a.txt", 'kind = "net"', "intervals simulate a.txt or intervals verify a.txt"),
        ("a.csv", "t,x", "not a problem"),
    ],
)
def test_the_wrong_kind_of_file_is_pointed_to_its_command(command, name, text, message):
    Path(name).write_text(text)
    ran = command("pave", name)
    assert (ran.status, message in ran.err) == (2, True)


def test_a_missing_file_gets_a_suggestion_and_is_never_taken_for_a_scene(command):
    assert "Did you mean 'saucer'" in command("pave", "sauser").err
    assert "no such file" in command("pave", "saucer.mbx").err


def test_a_fault_of_ours_is_no_traceback_and_no_verdict(command, monkeypatch):
    monkeypatch.delenv("INTERVALS_DEBUG")
    monkeypatch.setattr(iv, "load", lambda _: 1 / 0)
    ran = command("pave", "circle1")
    assert (ran.status, "Traceback" in ran.err, "ZeroDivisionError" in ran.err) == (70, False, True)


def test_ctrl_c_before_the_search_is_said_so(command, monkeypatch):
    monkeypatch.setattr(iv, "load", lambda _: signal.raise_signal(signal.SIGINT))
    ran = command("pave", "circle1", "--json")
    assert (ran.status, ran.json["status"]) == (130, "interrupted")


def test_the_version_is_shown(command):
    assert command("--version") == (0, f"intervals {iv.__version__}\n", "")


def test_help_imports_nothing_heavy():
    arguments = [sys.executable, "-X", "importtime", "-m", "intervals", "--help"]
    ran = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert ("pave" in ran.stdout, "typer" in imported) == (True, True)
    assert not imported & {"numba", "scipy", "matplotlib", "lark", "dask"}


def test_a_closed_pipe_keeps_the_exit_status(command, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert command("pave", "circle1", "--time-limit", 0).status == 3


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("delay", "quiet", "shown"), [(0, False, True), (99, False, False), (0, True, False)]
)
def test_only_long_work_shows_a_bar(monkeypatch, delay, quiet, shown):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(session, "BAR_AFTER", delay)
    run = session.Session({}, quiet)
    with run.running():
        run.advance(0.25, "[b]some boxes")
    assert ("[b]some boxes" in sys.stderr.getvalue()) == shown


def test_compiling_is_announced_once(capsys):
    with session.Session({}, quiet=False).running():
        compile_listeners[-1]("one")
        compile_listeners[-1]("another")
    assert capsys.readouterr().err.count("Compiling") == 1


def test_every_scene_is_listed_and_can_be_printed(command):
    scenes = intervals_scenes.catalogue()
    assert all(f"  {scene.name} " in command("scenes").out for scene in scenes)
    assert len({scene.name for scene in scenes}) == len(command("scenes", "--json").json["scenes"])
    assert command("scenes", "Robust-PI").out == intervals_scenes.find("robust_pi").path.read_text()


def test_a_scenes_leading_comment_gives_its_title_and_description(tmp_path):
    (tmp_path / "nets").mkdir()
    (tmp_path / "nets" / "a.toml").write_text("# A room: it stays\n# warm.\nuntil = 1\n# More.")
    (tmp_path / "b.mbx").write_text("variables x;")
    found = intervals_scenes.catalogue(root=tmp_path)
    described = [(each.kind, each.title, each.description) for each in found]
    assert described == [("problem", "b", ""), ("net", "A room", "It stays warm.")]


@pytest.mark.parametrize("name", ["a.txt", "a.toml"])
def test_a_problem_is_known_by_its_text_under_another_extension(command, name):
    Path(name).write_text("variables\n  x in [0, 1];\nconstraints x <= 0.5; end")
    assert f"Try: intervals pave {name}" in command("simulate", name).err
    assert command("pave", name).status == 0


def test_an_empty_file_gets_no_empty_excerpt(command):
    Path("a.toml").touch()
    assert command("shoot", "a.toml").err.count("\n") == 1
