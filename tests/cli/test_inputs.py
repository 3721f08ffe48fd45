from pathlib import Path

import pytest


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


@pytest.mark.parametrize("name", ["a.txt", "a.toml"])
def test_a_problem_is_known_by_its_text_under_another_extension(command, name):
    Path(name).write_text("variables\n  x in [0, 1];\nconstraints x <= 0.5; end")
    assert f"Try: intervals pave {name}" in command("simulate", name).err
    assert command("pave", name).status == 0
