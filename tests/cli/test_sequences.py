from pathlib import Path

import pytest

from tests.camera.sequence.texts import FILE


def test_the_command_plans_a_file_with_beats(command):
    Path("edit.toml").write_text(FILE)
    summary = command("shoot", "edit.toml", "--json", "--out", "edit.usda").json
    assert [beat["shot"] for beat in summary["beats"]] == ["side", "front"]
    assert [cut["time"] for cut in summary["cuts"]] == [1]
    assert (summary["exit_status"], summary["exports"][0]["proved"]) == (0, True)
    assert "cut by" in command("shoot", "edit.toml").out
    assert command("shoot", "edit.toml", "--take", 2).status == 2


@pytest.mark.parametrize(
    ("rule", "status", "words"),
    [("set-ups = 0", 1, "Impossible"), ("angle = 140\nhold = false", 3, "None found")],
)
def test_the_command_keeps_impossible_and_none_found_apart(command, rule, status, words):
    Path("edit.toml").write_text(FILE.replace("set-ups = 2", rule))
    ran = command("shoot", "edit.toml", "--tries", 2, "--out", "edit.csv")
    assert (ran.status, ran.out.startswith(words), Path("edit.csv").exists()) == (
        status,
        True,
        False,
    )
