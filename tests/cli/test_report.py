"""What all the commands share, which programs rely on."""

from pathlib import Path

import pytest

from tests.camera.texts import shot_text

SHARED = {"status", "exit_status", "summary", "file", "written", "seconds", "stopped"}
OF_PROBLEMS = {"verdict", "names", "examined", "conflict"}


@pytest.mark.parametrize(
    ("name", "scene", "keys"),
    [
        ("pave", "circle1", OF_PROBLEMS),
        ("solve", "two_links", OF_PROBLEMS),
        ("minimize", "gearbox", OF_PROBLEMS),
        ("shoot", "dolly_zoom", {"verdict", "conflict"}),
        ("simulate", "thermostat", set()),
        ("verify", "van_der_pol", {"verdict"}),
    ],
)
def test_every_command_reports_a_time_limit_alike(command, name, scene, keys):
    ran = command(name, scene, "--time-limit", 0, "--json")
    assert ran.json.keys() >= SHARED | keys
    assert (ran.status, ran.json["status"], ran.json["stopped"]) == (3, "undecided", "time limit")
    assert ran.json["summary"].startswith("Stopped at the time limit")


def test_the_conflicts_of_problems_and_of_shots_are_listed_alike(command):
    Path("a.mbx").write_text("variables x in [0, 1];\nconstraints x >= 2; end")
    Path("a.toml").write_text(shot_text("ana on screen left", "ana on screen right"))
    for name, file in (("pave", "a.mbx"), ("shoot", "a.toml")):
        first = command(name, file, "--json").json["conflict"]["constraints"][0]
        assert first["text"] in Path(file).read_text().splitlines()[first["line"] - 1]
