import ctypes
import platform
import subprocess
import sys
from contextlib import contextmanager

import mpmath
import numpy as np
import pytest

import intervals as iv
from intervals import camera
from intervals.files.csv_tables import parse_csv

pytestmark = pytest.mark.skipif(
    (platform.machine(), platform.libc_ver()[0]) != ("x86_64", "glibc"),
    reason="the modes are set by their numbers on x86-64 with glibc",
)

MODES = {"downward": 0x400, "upward": 0x800, "toward zero": 0xC00}
POINTS = np.linspace(0.01, 3, 41)
PROBLEM = """variables x in [-3, 3]; y in [-3, 3];
constraints sin(x) = y*exp(0.1); x^2 + y^2 = 2; end"""


@contextmanager
def rounding(mode):
    library = ctypes.CDLL(None)
    library.fesetround(mode)
    try:
        yield
        assert library.fegetround() == mode
    finally:
        library.fesetround(0)


def enclosures():
    x = iv.Variable("x")
    compiled = iv.Function([x], [iv.sin(x), iv.exp(x)]).enclose(POINTS.repeat(2).reshape(-1, 1, 2))
    plain = [(iv.Interval(p).sin().bounds, iv.Interval(p).exp().bounds) for p in POINTS]
    return compiled.bounds.tolist(), np.array(plain).tolist()


@pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
def test_enclosures_hold_in_another_mode_and_leave_it_set(mode):
    with rounding(mode):
        compiled, plain = enclosures()
    assert (compiled, plain) == enclosures()
    with mpmath.workdps(50):
        for point, (sine, exponential) in zip(POINTS, plain, strict=True):
            assert sine[0] <= mpmath.sin(point) <= sine[1]
            assert exponential[0] <= mpmath.exp(point) <= exponential[1]


@pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
def test_roots_are_certified_in_another_mode_on_several_threads(mode):
    with rounding(mode):
        roots = iv.solve(iv.parse(PROBLEM), workers=2)
    with mpmath.workdps(50):
        scale = mpmath.exp(mpmath.mpf("0.1"))
        x = mpmath.findroot(lambda x: x**2 + (mpmath.sin(x) / scale) ** 2 - 2, 1)
        low, high = sorted(roots.certified[:, 0].tolist())
        assert low[0] <= -x <= low[1]
        assert high[0] <= x <= high[1]


def test_the_constants_are_the_same_when_imported_in_another_mode():
    program = """
import ctypes, sys
ctypes.CDLL(None).fesetround(int(sys.argv[1]))
from intervals.agents.verification.taylor import models
from intervals.agents.simulation import explicit
print(models.ULP.hex(), explicit._WEIGHTS.tobytes())
import intervals as iv
for n in range(1, 200):
    x = iv.Interval(n / 64)
    print(*(bound.hex() for y in (x.sin(), x.log(), x.atan(), x.exp()) for bound in y.bounds))
assert ctypes.CDLL(None).fegetround() == int(sys.argv[1])
"""
    nearest, upward = (
        subprocess.check_output([sys.executable, "-c", program, str(mode)], text=True)
        for mode in (0, MODES["upward"])
    )
    assert nearest == upward


@pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
@pytest.mark.parametrize("name", ["a.npz", "a.csv", "a.json"])
def test_a_result_is_saved_and_loaded_exactly_in_another_mode(tmp_path, mode, name):
    best = iv.minimize(iv.parse("variables x in [0.1, 3]; minimize x + sin(x);"))
    with rounding(mode):
        best.save(tmp_path / name)
        loaded = iv.load_minimum(tmp_path / name)
    assert (loaded.value.bounds, loaded.seconds) == (best.value.bounds, best.seconds)


@pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
def test_a_table_holds_the_nearest_floats_in_another_mode(mode):
    with rounding(mode):
        column = parse_csv("t,x\n0,0.1\n1,0.3\n").numbers("x")
    assert column == [0.1, 0.3]


@pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
def test_a_shot_that_ends_at_a_corner_is_not_refuted_in_another_mode(mode):
    path, within = [[0, 0, 0, 0], [3.3, 2, 0, 0], [6, 0, 0, 0]], [[5, 10], [-5, 5], [1, 1]]
    with rounding(mode):
        scene = camera.Scene([camera.Actor("ana", path=path)])
        ahead = camera.Camera("fixed", within=within)
        shot = camera.Shot(scene, ahead, 2.2, start=1.1, require=["ana seen from front"])
        assert camera.shoot(shot, takes=1).verdict == "proved"


def test_nothing_is_proved_while_tiny_numbers_are_flushed_to_zero():
    library = ctypes.CDLL(None)
    earlier = (ctypes.c_uint32 * 8)()
    library.fegetenv(earlier)
    flushing = type(earlier)(*earlier[:7], earlier[7] | 0x8040)
    x = iv.Interval(1e-200)
    library.fesetenv(flushing)
    try:
        with pytest.raises(iv.UnsupportedError, match="flush"):
            x * x
    finally:
        library.fesetenv(earlier)
