"""Name the sources that a kernel is made from.

Numba's own cache misses a change in a callee's file, and a stale kernel is a false proof. So a
kernel is keyed on the text of its module and of all the library's modules that this imports,
directly or not. The text is read long after the import, so it names the code that runs only if no
file has changed in between.
"""

import functools
import hashlib
import re
import time
from collections.abc import Iterator
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(
    rb"^ *(?:from (intervals(?:\.\w+)*) import (\([^)]*\)|.*)|import (intervals\.[\w.]+))", re.M
)


def fingerprint(file: Path, root: Path = _ROOT) -> str:
    """Digest `file` and every module below `root` that it reaches through imports."""
    return hashlib.sha256(b"".join(sorted(_sources(file, root).values()))).hexdigest()


def changed_since(moment: float, file: Path, root: Path = _ROOT) -> bool:
    """Whether any of those files was written after `moment`. A date in the future is no write."""
    try:
        statuses = [path.stat() for path in _sources(file, root)]
    except OSError:
        return True
    now = time.time()
    return any(moment <= date <= now for s in statuses for date in (s.st_mtime, s.st_ctime))


def _sources(file: Path, root: Path) -> dict[Path, bytes]:
    digests: dict[Path, bytes] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path not in digests:
            digests[path], imported = _scan(path, root)
            waiting.extend(imported)
    return digests


@functools.cache
def _scan(path: Path, root: Path) -> tuple[bytes, list[Path]]:
    text = path.read_bytes()
    return hashlib.sha256(text).digest(), list(_imported(text, root))


def _imported(text: bytes, root: Path) -> Iterator[Path]:
    for source, names, module in _IMPORT.findall(text):
        base = root.joinpath(*(source or module).decode().split("."))
        if base.is_dir():
            files = [base / f"{name.decode()}.py" for name in re.findall(rb"\w+", names)]
            submodules = [file for file in files if file.is_file()]
            yield from submodules
            if not files or len(submodules) < len(files):
                yield base / "__init__.py"
        elif base.with_suffix(".py").is_file():
            yield base.with_suffix(".py")
