"""Read text as people's editors save it."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from intervals.errors import FileError, Place, UnsupportedError, did_you_mean
from intervals.files.atomic import PathLike, checked_path

MOST_BYTES = 64_000_000

_MARKS = {  # UTF-32 first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive, such as a Word, Excel or .npz file",
    b"\xd0\xcf\x11\xe0": "a Word or Excel document",
    b"{\\rtf": "a rich text document",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
}
_LINE_END = re.compile("\r\r\n|\r\n|[\r\x0b\x85\u2028\u2029]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_SAVE_AGAIN = "Save it as plain text, in UTF-8."


def read_text(path: PathLike, most_bytes: int = MOST_BYTES) -> str:
    """Return a file's text, normalised, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    with reading(path), Path(path).open("rb") as stream:
        data = stream.read(most_bytes + 1)
    if len(data) > most_bytes:
        limit = f"{most_bytes / 1e6:g} MB"
        raise UnsupportedError(f"the file is larger than the limit of {limit}", Place(str(path)))
    return decode(data, str(path))


def decode(data: bytes, file: str | None = None) -> str:
    """What `read_text` gives for a file that holds `data`."""
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise FileError(f"this is {what}, not plain text", Place(file), _SAVE_AGAIN)
    encoding = _encoding(data)
    try:
        text = normalise(data.decode(encoding))
    except UnicodeDecodeError as error:
        before = normalise(data[: error.start].decode(encoding, "replace"))
        _refuse_binary(data.decode(encoding, "replace"), file)
        cause = "Windows-1252 or UTF-8" if encoding == "cp1252" else encoding.upper()
        place = place_at(before, len(before), file)
        raise FileError(f"this character is not valid {cause}", place, _SAVE_AGAIN) from None
    _refuse_binary(text, file)
    return text


def normalise(text: str) -> str:
    r"""Drop the byte-order mark, end lines with line feeds, and compose accents (NFC).

    >>> normalise("\ufeffZoe\u0301\r\n")
    'Zoé\n'
    """
    text = _LINE_END.sub("\n", text.lstrip("\ufeff").rstrip("\x1a"))  # DOS ends files with Ctrl-Z
    return unicodedata.normalize("NFC", text)


def place_at(text: str, offset: int, file: str | None = None) -> Place:
    """The line and column of `text[offset]`."""
    return Place(file, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))


@contextmanager
def reading(path: PathLike) -> Iterator[None]:
    """Turn the system's errors in this block into a `FileError` about `path`."""
    place = Place(str(path))
    try:
        if checked_path(path).is_dir():
            raise FileError("this is a folder, not a file", place)
        yield
    except FileNotFoundError:
        raise FileError("there is no such file", place, _nearest_file(Path(path))) from None
    except OSError as error:
        raise FileError(f"cannot read the file: {error.strerror or error}", place) from error


def _nearest_file(path: Path) -> str | None:
    with suppress(OSError):
        return did_you_mean(path.name, (each.name for each in path.parent.iterdir()))
    return None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero that goes with each ASCII character.
    even, odd = data[0:4096:2], data[1:4096:2]
    if odd.count(0) > max(len(odd) // 3, 4 * even.count(0)):
        return "utf-16-le"
    if even.count(0) > max(len(even) // 3, 4 * odd.count(0)):
        return "utf-16-be"
    # Windows-1252 text is almost never valid UTF-8 by chance. So a file with any UTF-8 in it is
    # taken as such, and its stray bytes are reported, where a guess would garble the rest.
    return "utf-8" if data.isascii() or not data.decode(errors="ignore").isascii() else "cp1252"


def _refuse_binary(text: str, file: str | None) -> None:
    """A few control characters in much text were pasted, or left by an export: say where."""
    if (first := _CONTROL.search(text)) is None:
        return
    sample = text[first.start() : first.start() + 1000]
    if len(_CONTROL.findall(sample)) > 4 + len(sample) // 50:
        raise FileError("this is a binary file, not plain text", Place(file), _SAVE_AGAIN)
    cause = f"there is an invisible control character here, U+{ord(first[0]):04X}"
    raise FileError(cause, place_at(text, first.start(), file), "Delete it.")
