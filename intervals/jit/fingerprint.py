"""Name the sources that a kernel is made from.

Numba's own cache misses a change in a callee's file, and a stale kernel is a false proof. So a
kernel is keyed on the text of its module, of all the library's modules that this imports, directly
or not, and of the compiler. The text is read long after the import, so it names the code that runs
only if no file has changed in between, the package's folder has not been replaced by another, and
Python did not take outdated bytecode for a file.
"""

import functools
import hashlib
import os
import re
import time
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path

_JIT = Path(__file__).parent
_ROOT = str(_JIT.parents[1])
# Of this package, only these decide what machine code comes out. The rest keeps and loads it.
_COMPILER = ("arrays.py", "definitions.py", "object_code.py", "compiler/*.py", "compiler/*.ll")
_IMPORT = re.compile(
    rb"\n *(?:from (intervals[\w.]*) import (\([^)]*\)|.*)|import (intervals\.[\w.]+))"
)


def _folder_identity() -> tuple[int, int] | None:
    """This differs once a rename or a symbolic link has put another copy of the package here."""
    try:
        status = _JIT.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


_IMPORTED_FOLDER = _folder_identity()


def fingerprint(file: str, root: str = _ROOT) -> str:
    """Digest `file`, each module below `root` that it reaches by imports, and the compiler."""
    return hashlib.sha256(b"".join(sorted(_sources(file, root).values()))).hexdigest()


def changed_since(moment: float, file: str, root: str = _ROOT) -> bool:
    """Whether any of those files was written after `moment`, or the package was replaced.

    A date in the future is no write.
    """
    if _folder_identity() != _IMPORTED_FOLDER:
        return True
    try:
        statuses = list(map(os.stat, _sources(file, root)))
    except OSError:
        return True
    now = time.time()
    return any(moment <= date <= now for s in statuses for date in (s.st_mtime, s.st_ctime))


def has_outdated_bytecode(file: str, root: str = _ROOT) -> bool:
    """Whether importing one of those files gives other code than its text does.

    Python trusts a `.pyc` if the source's size and its date, in whole seconds, are unchanged.
    """
    return any(_is_outdated(path) for path in _sources(file, root) if path.endswith(".py"))


@functools.cache
def _is_outdated(path: str) -> bool:
    loader = SourceFileLoader("source", path)
    try:
        return loader.get_code("source") != loader.source_to_code(loader.get_data(path), path)
    except (OSError, SyntaxError, ImportError, EOFError, ValueError):
        return True


@functools.cache
def _sources(file: str, root: str) -> dict[str, bytes]:
    digests: dict[str, bytes] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path not in digests:
            digests[path], imported = _scan(path, root)
            waiting.extend(imported)
    return digests | _compiler()


@functools.cache
def _compiler() -> dict[str, bytes]:
    files = [file for pattern in _COMPILER for file in _JIT.glob(pattern)]
    return {str(file): hashlib.sha256(file.read_bytes()).digest() for file in files}


@functools.cache
def _scan(path: str, root: str) -> tuple[bytes, list[str]]:
    text = Path(path).read_bytes()
    return hashlib.sha256(text).digest(), list(_imported(text, root))


def _imported(text: bytes, root: str) -> Iterator[str]:
    for source, names, module in _IMPORT.findall(b"\n" + text):
        name = (source or module).decode()
        if f"{name}.".startswith("intervals.jit."):
            continue
        if file := _module_file(name, root):
            yield file
            continue
        wanted = [f"{name}.{word.decode()}" for word in re.findall(rb"\w+", names)]
        for each in wanted or [f"{name}.__init__"]:
            # `from package import name` takes a module, a subpackage, or a name of the package.
            candidates = (each, f"{each}.__init__", f"{name}.__init__")
            if file := next(filter(None, (_module_file(one, root) for one in candidates)), None):
                yield file


@functools.cache
def _module_file(name: str, root: str) -> str | None:
    path = Path(root, f"{name.replace('.', '/')}.py")
    return str(path) if path.is_file() else None
