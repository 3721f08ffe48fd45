"""Carry out an `Export`: ask where, and write off the UI thread."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QBuffer
from PyQt6.QtGui import QImage

from intervals.errors import FileError, Place
from intervals.files import atomic_writer
from intervals.files.suffixes import suffix_of

from .view import Export

PICTURE_FORMATS = {".png": "PNG picture", ".jpg": "JPEG picture"}


def writer_of(export: Export) -> Callable[[Path], object]:
    """What writes the export as it is now. Call this on the UI thread, and the result on any."""
    write = partial(save_image, export.picture()) if export.picture else export.write
    assert write is not None

    def checked(path: Path) -> object:
        suffix_of(path, export.formats)
        return write(path)

    return checked


def save_image(image: QImage, path: Path) -> None:
    buffer = QBuffer()
    if not image.save(buffer, suffix_of(path, PICTURE_FORMATS)[1:]):
        raise FileError("the picture cannot be encoded", Place(str(path)))
    with atomic_writer(path) as stream:
        stream.write(buffer.data().data())
