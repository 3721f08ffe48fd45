import unicodedata

import pytest

from intervals.errors import FileError, UnsupportedError
from intervals.files import read_text, write_text
from intervals.files.text import decode

TEXT = "variables\n  café in [0, 1]; // “Zoé” × 2\nend\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_ending_reads_the_same(tmp_path, encoding, ending):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_accents_are_composed():
    assert decode(unicodedata.normalize("NFD", TEXT).encode()) == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (bytes(range(256)), "binary"),
        (b"x = 1\n// \x1b[1mbold\x1b[0m", "f:2:4: .* control character here, U.001B"),
        (b"PK\x03\x04abc", "Word"),
        (b"{\\rtf1 x}", "rich text"),
        ("é\n".encode() + "aé".encode("cp1252"), "f:2:2: this character is not valid UTF-8"),
        ("abc".encode("utf-16")[:-1], "UTF-16"),
    ],
)
def test_what_is_not_text_is_refused_by_name(data, cause):
    with pytest.raises(FileError, match=cause):
        decode(data, "f")


def test_folders_missing_files_and_large_files_are_refused(tmp_path):
    write_text(tmp_path / "circle.mbx", "x" * 11)
    with pytest.raises(FileError, match="folder"):
        read_text(tmp_path)
    with pytest.raises(FileError, match=r"Did you mean 'circle\.mbx'"):
        read_text(tmp_path / "circel.mbx")
    with pytest.raises(UnsupportedError, match="limit"):
        read_text(tmp_path / "circle.mbx", most_bytes=10)
