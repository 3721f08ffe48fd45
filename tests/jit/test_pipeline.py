import math
import re
import signal

import numba
import pytest
from numba.core.codegen import JITCodeLibrary

from intervals.errors import UnsupportedError
from intervals.jit import kernel, on_compile, store


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("INTERVALS_CACHE_DIR", str(tmp_path))


def mixture(x: float, y: float, n: int) -> float:
    return min(x, y) + max(x, y) + x**n


def half(x: float) -> float:
    return x / 2


def fast_instructions(dispatcher):
    return re.findall(r"= f\w+ fast .*", dispatcher.inspect_llvm(dispatcher.signatures[0]))


def test_fastmath_in_other_code_does_not_reach_a_kernel():
    def without_power(x: float, y: float) -> float:
        return min(x, y) + max(x, y)

    kernel(without_power).load()
    theirs = numba.njit("f8(f8, f8, i8)", fastmath=True, error_model="numpy")(mixture)
    ours = kernel(mixture)
    assert fast_instructions(theirs)
    assert fast_instructions(ours.load()) == []
    assert ours(1.0, math.nan, 2) == mixture(1.0, math.nan, 2)


def test_ctrl_c_while_llvm_works_is_raised_and_loses_nothing(monkeypatch):
    finalize = JITCodeLibrary._finalize_specific

    def interrupted(library):
        signal.raise_signal(signal.SIGINT)
        finalize(library)

    halve, compiled = kernel(half), []
    monkeypatch.setattr(JITCodeLibrary, "_finalize_specific", interrupted)
    with on_compile(compiled.append):
        with pytest.raises(KeyboardInterrupt):
            halve(3.0)
        assert (halve(3.0), len(compiled)) == (1.5, 1)


def test_ctrl_c_does_not_wait_for_a_compilation_to_end():
    halve = kernel(half)
    with on_compile(lambda _: signal.raise_signal(signal.SIGINT)), pytest.raises(KeyboardInterrupt):
        halve(3.0)
    assert not any(store.folder().iterdir())
    assert halve(3.0) == 1.5
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_turning_the_compiler_off_is_an_error_that_names_the_setting(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(UnsupportedError, match="turned off") as raised:
        kernel(half)(3.0)
    assert "NUMBA_DISABLE_JIT" in raised.value.hint
