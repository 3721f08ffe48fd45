"""What a view offers to save, and the saving of pictures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QBuffer
from PyQt6.QtGui import QImage

from intervals.errors import FileError, Place
from intervals.files import atomic_writer
from intervals.files.suffixes import suffix_of

PICTURE_FORMATS = {".png": "PNG picture", ".jpg": "JPEG picture"}
FIGURE_FORMATS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}
TABLE_FORMATS = {".csv": "Table"}


@dataclass(frozen=True)
class Export:
    """An entry of the Export menu. `formats` maps each suffix to its name, the usual one first.

    `write` runs off the UI thread, so it holds its data and touches no widget. With `picture` in
    its place, the window calls that on the UI thread and saves the image.
    """

    title: str
    formats: dict[str, str]
    write: Callable[[Path], object] | None = None
    picture: Callable[[], QImage] | None = None

    def writer(self) -> Callable[[Path], object]:
        """What writes it as it is now. Call this on the UI thread, and the result on any."""
        write = partial(save_image, self.picture()) if self.picture else self.write
        assert write is not None

        def checked(path: Path) -> object:
            suffix_of(path, self.formats)
            return write(path)

        return checked


def save_image(image: QImage, path: Path) -> None:
    buffer = QBuffer()
    if not image.save(buffer, suffix_of(path, PICTURE_FORMATS)[1:]):
        raise FileError("the picture cannot be encoded", Place(str(path)))
    with atomic_writer(path) as stream:
        stream.write(buffer.data().data())
