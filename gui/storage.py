"""What outlives a run: settings, recent files, and unsaved text in case of a crash.

All is in the user's state folder, or in `INTERVALS_STATE_DIR`.
"""

import json
import os
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import platformdirs
from PyQt6.QtCore import QLockFile, QSettings

from intervals.errors import IntervalsError
from intervals.files import read_text, write_text

from .document import Document
from .view import VIEWS

_MOST_RECENT = 8


def folder() -> Path:
    chosen = os.environ.get("INTERVALS_STATE_DIR")
    return Path(chosen or platformdirs.user_state_dir("intervals-toolkit", appauthor=False))


class Settings(QSettings):
    def __init__(self) -> None:
        super().__init__(str(folder() / "settings.ini"), QSettings.Format.IniFormat)

    def recent(self) -> list[Path]:
        paths = map(Path, map(str, self.value("recent", [], list)))
        return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113 (never raises)

    def remember(self, path: Path) -> None:
        paths = [path, *(each for each in self.recent() if each != path)]
        self.setValue("recent", [str(each) for each in paths[:_MOST_RECENT]])


@dataclass(frozen=True)
class Orphan:
    """Unsaved text that a run left behind."""

    document: Document
    record: Path

    def discard(self) -> None:
        with suppress(OSError):
            self.record.unlink()


class Recovery:
    """One window's copy of its unsaved text. A lock tells a live window's from a dead one's."""

    def __init__(self) -> None:
        self._record = folder() / "recovery" / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self._record)

    def keep(self, document: Document) -> None:
        """Raises an `IntervalsError` or an `OSError` if the copy cannot be written."""
        self._record.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        facts = {"kind": document.kind, "path": document.file, "is_copy": document.is_copy}
        write_text(self._record, json.dumps({**facts, "text": document.text}))

    def adopt(self, orphan: Orphan) -> None:
        """Make a dead window's copy this one's, so that the text is never without one."""
        self._lock.tryLock(0)
        with suppress(OSError):
            orphan.record.replace(self._record)

    def forget(self) -> None:
        with suppress(OSError):
            self._record.unlink()
        self._lock.unlock()

    def orphans(self) -> list[Orphan]:
        records = sorted(self._record.parent.glob("*.json"))
        found = (_orphan(record) for record in records if _is_abandoned(record))
        return [orphan for orphan in found if orphan is not None]


def _lock_of(record: Path) -> QLockFile:
    lock = QLockFile(str(record.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone
    return lock


def _is_abandoned(record: Path) -> bool:
    lock = _lock_of(record)
    taken = lock.tryLock(0)
    lock.unlock()
    return taken


def _orphan(record: Path) -> Orphan | None:
    try:
        facts = json.loads(read_text(record))
        if facts["kind"] not in VIEWS or not isinstance(facts["text"], str):
            return None
        path = Path(facts["path"]) if facts["path"] else None
        document = Document(facts["text"], facts["kind"], path, bool(facts["is_copy"]))
    except (IntervalsError, ValueError, LookupError, TypeError):
        return None
    document.saved_text = None
    with suppress(IntervalsError):
        document.saved_text = read_text(path) if path else None
    return Orphan(document, record)
