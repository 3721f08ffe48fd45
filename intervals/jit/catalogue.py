"""Find every routine of the package, and compile them all ahead of time.

Routines are found by importing each module. A module that makes kernels on demand lists them in a
function `all_kernels()`.
"""

import importlib
import pkgutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from intervals.errors import UnsupportedError
from intervals.jit import store
from intervals.jit.cache import Cache, encoded
from intervals.jit.definitions import Routine, routines
from intervals.jit.fingerprint import has_outdated_bytecode
from intervals.jit.object_code import Target


def all_routines(package: str = "intervals") -> list[Routine]:
    """The routines of a package, but for those of modules that need an extra which is missing."""
    for found in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        if found.name.endswith("__main__") or found.name.startswith("intervals.jit."):
            continue
        try:
            module = importlib.import_module(found.name)
        except ModuleNotFoundError as error:
            if (error.name or package).partition(".")[0] == package:
                raise
        else:
            list(vars(module).get("all_kernels", list)())
    return [each for name, each in routines.items() if name.startswith(f"{package}.")]


def release(chosen: Iterable[Routine], targets: Sequence[Target], folder: Path) -> None:
    """Write each routine's code for each target, as `store.RELEASED` holds it."""
    from intervals.jit.compiler import translate

    folder.mkdir(exist_ok=True)
    for routine in chosen:
        if has_outdated_bytecode(routine.function.__code__.co_filename):
            message = f"{routine.name} was imported from bytecode that its sources do not give"
            raise UnsupportedError(message, hint="Delete the __pycache__ folders.")
        unit, cache = translate(routine), Cache()
        for target in targets:
            code, key = unit.object_code(target), cache.released_key(routine, target)
            if key is None or not unit.is_relocatable:
                raise UnsupportedError(f"the code of {routine.name} suits only this process")
            if needed := [name for name in code.externals if name.startswith(("numba", "NRT"))]:
                raise UnsupportedError(f"{routine.name} would need Numba to run, for {needed[0]}")
            store.write(folder / key, encoded(code))
