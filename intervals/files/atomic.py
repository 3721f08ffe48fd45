"""Write a file whole or not at all."""

import hashlib
import os
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from intervals.errors import FileError, Place

PathLike = str | os.PathLike[str]


def checked_path(path: object) -> Path:
    """Catch a stream, a number or None that was passed where a path belongs."""
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or not name or "\0" in name:
        raise FileError(f"expected the path of a file, not {reprlib.repr(path)}")
    return Path(name)


@contextmanager
def atomic_writer(path: PathLike) -> Iterator[BinaryIO]:
    """Open a stream whose content replaces `path` whole on success, and not at all otherwise."""
    with _writing(path):
        if _is_stream(path):
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = _target(path)
        draft = _draft_beside(target)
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


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_writer(path) as stream:
        stream.write(text.encode())


def check_writable(path: PathLike) -> None:
    """Raise now the error that writing `path` would raise after a long computation."""
    with _writing(path):
        if not _is_stream(path):
            draft = _draft_beside(_target(path))
            draft.touch(exist_ok=False)
            draft.unlink()


def remove_drafts(path: PathLike) -> None:
    """Remove what writers of `path` left behind when they were killed."""
    target = Path(os.path.realpath(path))
    with suppress(OSError):
        for draft in target.parent.glob(f"{_draft_prefix(target)}*.tmp"):
            draft.unlink()


def _is_stream(path: PathLike) -> bool:
    """Whether `path` is a pipe or a device, which must be written to and never replaced."""
    return Path(path).exists() and not Path(path).is_file()


def _target(path: PathLike) -> Path:
    """The file behind any links. Renaming would replace a read-only one, so that is refused."""
    target = Path(os.path.realpath(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    return target


def _draft_beside(target: Path) -> Path:
    return target.with_name(f"{_draft_prefix(target)}{os.urandom(6).hex()}.tmp")


def _draft_prefix(target: Path) -> str:
    return f".{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]}-"


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        if checked_path(path).is_dir():
            raise FileError("this is a folder, not a file", Place(str(path)))
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        if isinstance(error, FileNotFoundError):
            cause = f"there is no folder {Path(path).parent}"
        raise FileError(f"cannot write the file: {cause}", Place(str(path))) from error
