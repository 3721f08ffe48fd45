import os
import pkgutil
import py_compile
import sys
import time

import pytest

from intervals.errors import UnsupportedError
from intervals.jit import kernel, on_compile, processor, store
from intervals.jit.cache import Cache
from intervals.jit.catalogue import release
from intervals.jit.fingerprint import changed_since, fingerprint
from intervals.jit.object_code import ObjectCode

KERNELS = """
from intervals.jit import kernel, rule

@rule
def offset():
    return {offset}

@kernel
def inner(x: float) -> float:
    return x + offset()

@kernel
def outer(x: float) -> float:
    return 2.0 * inner(x)
"""
PROGRAM = """
import kernels
from intervals.jit import on_compile
compiled = []
with on_compile(compiled.append):
    print(kernels.outer(1.0), len(compiled))
"""


def finish(process):
    value, compiled = process.communicate(timeout=120)[0].split()
    return float(value), int(compiled)


def test_two_processes_share_the_cache_and_a_changed_source_compiles_again(tmp_path, start):
    (tmp_path / "kernels.py").write_text(KERNELS.format(offset=1.0))
    together = [start(PROGRAM), start(PROGRAM)]
    assert [finish(process)[0] for process in together] == [4.0, 4.0]
    without_numba = f"import sys; sys.modules['numba.core'] = None{PROGRAM}"
    assert finish(start(without_numba)) == (4.0, 0)
    (tmp_path / "kernels.py").write_text(KERNELS.format(offset=2.0))
    assert finish(start(PROGRAM)) == (6.0, 2)


def test_old_code_is_not_cached_for_a_source_that_changed_after_its_import(tmp_path, start):
    (tmp_path / "kernels.py").write_text(KERNELS.format(offset=1.0))
    upgrade = f"import kernels, pathlib\npathlib.Path('kernels.py').write_text({KERNELS!r}"
    assert finish(start(f"{upgrade}.format(offset=2.0)){PROGRAM}")) == (4.0, 2)
    assert not [*tmp_path.glob("cache/inner-*"), *tmp_path.glob("cache/outer-*")]


@pytest.mark.parametrize("offset", [1.0, 2.0])
def test_code_from_outdated_bytecode_is_not_cached(tmp_path, monkeypatch, empty_cache, offset):
    source = tmp_path / f"edited_{offset:g}.py"
    source.write_text(KERNELS.format(offset=1.0))
    py_compile.compile(source, invalidation_mode=py_compile.PycInvalidationMode.TIMESTAMP)
    date = source.stat().st_mtime_ns
    source.write_text(KERNELS.format(offset=offset))  # the same size, within the same second
    os.utime(source, ns=(date, date))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("intervals.jit.cache.STARTED", time.time() + 1)
    routine = pkgutil.resolve_name(f"{source.stem}:inner")
    assert routine.function(0.0) == 1.0
    Cache().keep(routine, ObjectCode(b"adds 1", [], []))
    assert bool(Cache().find(routine)) == (offset == 1.0)


def test_a_package_that_another_folder_has_replaced_has_changed(tmp_path, monkeypatch):
    assert not changed_since(time.time(), __file__)
    monkeypatch.setattr("intervals.jit.fingerprint._JIT", tmp_path)
    assert changed_since(time.time(), __file__)


def double(x: float) -> float:
    return 2 * x


def compiles(function):
    """Whether a new kernel of this function has to be compiled. It must work either way."""
    compiled = []
    with on_compile(compiled.append):
        assert kernel(function)(1.5) == function(1.5)
    return bool(compiled)


def test_kernels_run_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setenv("INTERVALS_CACHE_DIR", f"{__file__}/cache")
    assert [compiles(double), compiles(double)] == [True, True]


@pytest.fixture
def released(tmp_path, monkeypatch, empty_cache):
    """A release that carries `double` for x86-64-v3."""
    if "x86-64-v3" not in processor.levels():
        pytest.skip("releases carry kernels only for x86-64 with AVX2")
    monkeypatch.setattr(store, "RELEASED", tmp_path / "released")
    release([kernel(double)], [processor.level_target("x86-64-v3")], store.RELEASED)


def test_a_released_kernel_runs_with_an_empty_cache(released):
    assert not compiles(double)
    assert not list(store.folder().glob("double-*"))


@pytest.mark.parametrize(
    "change",
    [
        lambda host: host._replace(features=host.features.replace("+fma,", "-fma,")),
        lambda host: host._replace(features=host.features.replace("+sse4.2", "-sse4.2")),
        lambda host: host._replace(triple="x86_64-apple-darwin"),
        lambda host: host._replace(triple="aarch64-unknown-linux-gnu"),
    ],
)
def test_no_kernel_is_found_for_another_processor_or_system(released, monkeypatch, change):
    from intervals.jit.compiler import translate

    routine = kernel(double)
    Cache().keep(routine, translate(routine).object_code(processor.own_target()))
    assert Cache().find(routine)
    other = change(processor.own_target())
    monkeypatch.setattr(processor, "_host", lambda: other)
    assert Cache().find(routine) is None


def test_a_released_kernel_of_other_sources_is_not_used(released, monkeypatch):
    monkeypatch.setattr(sys.modules[Cache.__module__], "fingerprint", lambda file: "edited")
    assert compiles(double)


def test_a_level_that_the_processor_lacks_cannot_be_chosen(monkeypatch):
    monkeypatch.setenv("INTERVALS_CPU", "x86-64-v9")
    with pytest.raises(UnsupportedError, match="cannot run"):
        kernel(double)(1.0)


@pytest.mark.parametrize(
    "line",
    [
        "from intervals.low.middle import f",
        "from intervals.low import middle",
        "from intervals.low import (\n    f,\n)",
        "import intervals.low.middle",
        "from intervals import shallow",
        "from intervals import low",
        "def f():\n    from intervals.low.middle import f",
    ],
)
def test_the_key_follows_imports_to_any_depth(tmp_path, line):
    def key(name, deepest, unrelated):
        root = tmp_path / name
        files = {
            "top.py": line,
            "low/__init__.py": "from intervals.low.middle import f",
            "low/middle.py": "from intervals.low.deep import f",
            "low/deep.py": deepest,
            "shallow.py": "from intervals.low.deep import f",
            "other.py": unrelated,
        }
        (root / "intervals/low").mkdir(parents=True)
        for path, text in files.items():
            (root / "intervals" / path).write_text(text)
        return fingerprint(str(root / "intervals/top.py"), str(root))

    assert key("a", "f = 1", "g = 1") == key("b", "f = 1", "g = 2") != key("c", "f = 2", "g = 1")
