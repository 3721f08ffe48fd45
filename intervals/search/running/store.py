"""Boxes that a search has found: in memory, or streamed to disk."""

import shutil
import tempfile
import weakref
from pathlib import Path
from typing import IO

import numpy as np

from intervals.errors import FileError, Place
from intervals.files import PathLike
from intervals.files.archives import CHUNK_BYTES, chunks, map_array
from intervals.jit import Floats3

SPARE_DISK_BYTES = 1 << 28


class BoxStore:
    """Boxes in the order found. `nbytes` is the memory that they take."""

    def __init__(self, variables: int) -> None:
        self.nbytes = 0
        self._none = np.empty((0, variables, 2))
        self._parts: list[Floats3] = []
        self._count = 0
        self._disk: _Disk | None = None

    def __len__(self) -> int:
        return self._count

    @property
    def spilled_bytes(self) -> int:
        return self._disk.size if self._disk else 0

    def spill(self, folder: PathLike) -> None:
        """From now on keep the boxes in a nameless file, which goes when nothing uses it."""
        self._disk = _Disk(folder)
        self._flush()

    def append(self, boxes: Floats3) -> None:
        if len(boxes):
            self._parts.append(boxes)
            self._count += len(boxes)
            self.nbytes += boxes.nbytes
            self._flush()

    def extend(self, boxes: Floats3) -> None:
        """Append boxes that may be mapped from a file, and larger than memory."""
        for chunk in chunks(boxes):
            self.append(chunk)

    def array(self) -> Floats3:
        """All the boxes so far. If they are on disk, the array is mapped and read-only."""
        self._flush()
        if self._disk is None:
            return np.concatenate([self._none, *self._parts])
        shape = (self._count - sum(map(len, self._parts)), *self._none.shape[1:])
        mapped: Floats3 = map_array(self._disk.file, np.float64, shape)
        return np.concatenate([mapped, *self._parts]) if self._parts else mapped

    def _flush(self) -> None:
        """What a full disk refuses stays in memory, so that no box is lost."""
        while self._disk is not None and self._parts and self._disk.write(self._parts[0]):
            self.nbytes -= self._parts.pop(0).nbytes


def is_disk_full(folder: PathLike, stores: list[BoxStore]) -> bool:
    """Whether to stop, so as to leave room for a saved copy of what has been spilled."""
    spilled = sum(store.spilled_bytes for store in stores)
    refused = any(store.nbytes for store in stores)
    return refused or (
        spilled > CHUNK_BYTES and shutil.disk_usage(folder).free < spilled + SPARE_DISK_BYTES
    )


class _Disk:
    def __init__(self, folder: PathLike) -> None:
        self.size = 0
        try:
            Path(folder).mkdir(exist_ok=True)
            self.file: IO[bytes] = tempfile.TemporaryFile(buffering=0, dir=folder)  # noqa: SIM115
        except OSError as error:
            message = f"cannot keep boxes in this folder: {error.strerror or error}"
            raise FileError(message, Place(str(folder))) from error
        weakref.finalize(self, self.file.close)

    def write(self, boxes: Floats3) -> bool:
        """Add all of the boxes, or as far as `size` goes, none."""
        try:
            self.file.seek(self.size)
            complete = self.file.write(np.ascontiguousarray(boxes).data) == boxes.nbytes
        except OSError:
            return False
        self.size += boxes.nbytes * complete
        return complete
