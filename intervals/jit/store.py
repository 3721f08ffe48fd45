"""Compiled kernels on disk.

Each is one file, named by a digest of all that went into it and written atomically, so processes
and versions can share the folder. It is the user's cache folder, or `INTERVALS_CACHE_DIR`; the
installed package is never written to.
"""

import contextlib
import hashlib
import os
from pathlib import Path

import platformdirs

from intervals.errors import FileError
from intervals.files.atomic import atomic_writer

_CHECKSUM_SIZE = hashlib.sha256().digest_size


def folder() -> Path:
    """Where compiled kernels are kept."""
    chosen = os.environ.get("INTERVALS_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("intervals-toolkit", appauthor=False))


def fetch(key: str) -> bytes | None:
    """Return what was kept under `key`, unless it is missing or damaged."""
    try:
        content = (folder() / key).read_bytes()
    except OSError:
        return None
    checksum, data = content[:_CHECKSUM_SIZE], content[_CHECKSUM_SIZE:]
    return data if hashlib.sha256(data).digest() == checksum else None


def keep(key: str, data: bytes) -> None:
    """Keep `data` if the folder can be written; if not, the next run compiles again."""
    with contextlib.suppress(OSError, FileError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with atomic_writer(folder() / key) as stream:
            stream.write(hashlib.sha256(data).digest() + data)
