"""Find and keep a routine's object code, under a key that names all that it was made from.

A key holds the routine's name, the `fingerprint` of its sources, the target, and what the code
assumes of Python's and NumPy's objects. So code for other sources or another processor is never
found. Code that was compiled here is also keyed on the exact versions of Python, NumPy and Numba.
A release's code is not: it was checked when it was built, and needs none of Numba to run.
"""

import functools
import hashlib
import importlib.util
import os
import re
import sys
from pathlib import Path

import numpy as np

from intervals.jit import processor, store
from intervals.jit.definitions import Routine
from intervals.jit.fingerprint import changed_since, fingerprint, has_outdated_bytecode
from intervals.jit.object_code import ObjectCode, Target
from intervals.started import STARTED


class Cache:
    """It checks each source for changes once, so make a new one for each round of loading."""

    def __init__(self) -> None:
        self.target = processor.own_target()
        self._released = processor.released_targets() if store.RELEASED.is_dir() else []
        self._sources: dict[str, str | None] = {}

    def key(self, routine: Routine) -> str | None:
        """The key of code compiled here. There is none if the files are not what was imported."""
        return self._key(routine, self.target, _toolchain())

    def released_key(self, routine: Routine, target: Target) -> str | None:
        """The key of a release's code for `target`."""
        return self._key(routine, target, "release")

    def find(self, routine: Routine) -> ObjectCode | None:
        """The routine's code: that tuned to this processor, or else the release's fastest."""
        if (key := self.key(routine)) and (data := store.fetch(key)):
            return _decoded(data)
        for target in self._released:
            if (key := self.released_key(routine, target)) and (data := store.fetch_released(key)):
                return _decoded(data)
        return None

    def keep(self, routine: Routine, code: ObjectCode) -> None:
        """Keep new code, unless a source changed while it compiled or is not what Python ran."""
        self._sources.clear()
        file = routine.function.__code__.co_filename
        if (key := self.key(routine)) and not has_outdated_bytecode(file):
            store.keep(key, encoded(code))

    def _key(self, routine: Routine, target: Target, maker: str) -> str | None:
        file = routine.function.__code__.co_filename
        if file not in self._sources:
            self._sources[file] = None if changed_since(STARTED, file) else fingerprint(file)
        if self._sources[file] is None:
            return None
        assumed = (object.__basicsize__, np.__version__.split(".")[0], _llvm_series())
        checks = os.environ.get("NUMBA_BOUNDSCHECK")
        parts = (
            routine.name,
            routine.has_entry,
            self._sources[file],
            target,
            assumed,
            checks,
            maker,
        )
        label = re.sub(r"\W", "_", routine.function.__name__, flags=re.ASCII)
        return f"{label}-{hashlib.sha256(repr(parts).encode()).hexdigest()[:32]}"


def encoded(code: ObjectCode) -> bytes:
    """An entry's content: a line of callees, a line of externals, and the object file."""
    return "\n".join([" ".join(code.callees), " ".join(code.externals), ""]).encode() + code.data


def _decoded(content: bytes) -> ObjectCode:
    callees, externals, data = content.split(b"\n", 2)
    return ObjectCode(data, callees.decode().split(), externals.decode().split())


@functools.cache
def _llvm_series() -> str:
    """llvmlite's minor version, which fixes Numba's, and so how kernels call each other."""
    import llvmlite

    return ".".join(llvmlite.__version__.split(".")[:2])


@functools.cache
def _toolchain() -> str:
    """The versions of all that compiles, found without importing Numba."""
    import llvmlite

    numba = importlib.util.find_spec("numba")
    version = Path(numba.origin).with_name("_version.py") if numba and numba.origin else None
    text = version.read_text(encoding="utf-8") if version and version.is_file() else ""
    flags = ["-O"] if sys.flags.optimize else []  # which leaves out each `assert`
    return " ".join([sys.version, np.__version__, llvmlite.__version__, text, *flags])
