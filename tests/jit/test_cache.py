import os
import subprocess
import sys

import pytest

from intervals.jit import store
from intervals.jit.fingerprint import fingerprint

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


def start(folder, cache="cache", program=PROGRAM):
    environment = os.environ | {"INTERVALS_CACHE_DIR": str(folder / cache)}
    command = [sys.executable, "-B", "-c", program]
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def finish(process):
    value, compiled = process.communicate(timeout=120)[0].split()
    return float(value), int(compiled)


def test_two_processes_share_the_cache_and_a_changed_source_compiles_again(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS.format(offset=1.0))
    together = [start(tmp_path), start(tmp_path)]
    assert [finish(process)[0] for process in together] == [4.0, 4.0]
    assert finish(start(tmp_path)) == (4.0, 0)
    (tmp_path / "kernels.py").write_text(KERNELS.format(offset=2.0))
    assert finish(start(tmp_path)) == (6.0, 2)


def test_old_code_is_not_cached_for_a_source_that_changed_after_its_import(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS.format(offset=1.0))
    upgrade = f"import kernels, pathlib\npathlib.Path('kernels.py').write_text({KERNELS!r}"
    assert finish(start(tmp_path, program=f"{upgrade}.format(offset=2.0)){PROGRAM}")) == (4.0, 2)
    assert finish(start(tmp_path)) == (6.0, 2)


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS.format(offset=1.0))
    assert finish(start(tmp_path, cache="kernels.py/cache")) == (4.0, 2)


def test_a_damaged_entry_is_a_miss(tmp_path, monkeypatch):
    monkeypatch.setenv("INTERVALS_CACHE_DIR", str(tmp_path))
    store.keep("key", b"machine code")
    assert store.fetch("key") == b"machine code"
    (tmp_path / "key").write_bytes((tmp_path / "key").read_bytes()[:-1])
    assert store.fetch("key") is None


@pytest.mark.parametrize(
    "line",
    [
        "from intervals.low.middle import f",
        "from intervals.low import middle",
        "from intervals.low import (\n    f,\n)",
        "import intervals.low.middle",
        "from intervals import shallow",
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
        return fingerprint(root / "intervals/top.py", root)

    assert key("a", "f = 1", "g = 1") == key("b", "f = 1", "g = 2") != key("c", "f = 2", "g = 1")
