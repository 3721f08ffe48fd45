import math
from pathlib import Path

import numpy as np
import pytest

TEXT = """
constants r = 1; twice = 2*r;
variables x in [0, 9];
minimize x;
constraints x = twice; end
"""


@pytest.fixture
def file(command):
    Path("a.mbx").write_text(TEXT)
    return "a.mbx"


@pytest.mark.parametrize(
    ("name", "key"), [("pave", "hull"), ("solve", "roots"), ("minimize", "hull")]
)
def test_what_depends_on_a_set_constant_follows_it(command, file, name, key):
    lo, hi = np.ravel(command(name, file, "--set", "r = π/2", "--json").json[key])
    assert 3.1 < lo <= math.pi <= hi < 3.2


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("R=2", "Did you mean 'r'?"),
        ("x=2", "no constant 'x'"),
        ("r=1/0", "has no value"),
        *((bad, "does not set a name") for bad in ("r", "=2", "r=two", "r=[1,2]")),
    ],
)
def test_a_bad_setting_is_named(command, file, setting, words):
    ran = command("pave", file, "--set", setting)
    assert (ran.status, words in ran.err) == (2, True)
