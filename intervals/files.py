"""The one place where users' files are read and written."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from intervals.errors import FileError, Place

PathLike = str | os.PathLike[str]


def read_text(path: PathLike) -> str:
    """Return a file's text, with every line ending as a line feed."""
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise FileError(f"cannot read the file: {error}", Place(str(path))) from error


@contextmanager
def atomic_writer(path: PathLike) -> Iterator[BinaryIO]:
    """Open a stream whose content replaces `path` whole on success, and not at all otherwise."""
    target = Path(path).resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = error.strerror or error
        raise FileError(f"cannot write the file: {cause}", Place(str(path))) from error


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_writer(path) as stream:
        stream.write(text.encode())
