import os
import unicodedata

import pytest

from intervals.errors import FileError, UnsupportedError
from intervals.files import atomic_writer, read_text, write_text
from intervals.files.atomic import check_writable
from intervals.files.symbols import plain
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


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    def fail_midway():
        with atomic_writer(tmp_path / "a") as stream:
            stream.write(b"new")
            raise KeyError

    write_text(tmp_path / "a", "old")
    with pytest.raises(KeyError):
        fail_midway()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_text(tmp_path / "pipe", "hello")
    assert os.read(reader, 10) == b"hello"
    os.close(reader)


def test_an_unwritable_path_is_found_beforehand(tmp_path):
    check_writable(tmp_path / "fine.csv")
    assert not list(tmp_path.iterdir())
    with pytest.raises(FileError, match="no folder"):
        check_writable(tmp_path / "missing" / "a.csv")
    with pytest.raises(FileError, match="is a folder"):
        check_writable(tmp_path)


@pytest.mark.parametrize(
    ("pasted", "expected"),
    [
        ("a ≤ b ≥ c ≠ d", "a <= b >= c != d"),
        ("2×x·y÷3 − 1 – 2", "2*x*y/3 - 1 - 2"),
        ("∃z∈[0,∞]:¬p∧q∨r", "exists z in[0,oo]:not p and q or r"),
        ("x²y + x⁻¹² + π²", "x^2 y + x^(-12) + pi^2"),
        ("2π", "2 pi"),
        ("30°", "30 deg"),
        ("“a”\u00a0‘b’\u200b\u2009c", "\"a\" 'b' c"),
        ("𝑥₁ ＝ ﬂoor", "x1 = floor"),
        ("Zoé θ απλό", "Zoé θ απλό"),
    ],
)
def test_pasted_symbols_become_plain(pasted, expected):
    assert plain(pasted).text == expected


def test_columns_lead_back_to_the_original():
    original = "∀t: a ≤ b\n\u200bπ² ≥ c − d"
    result = plain(original)
    for letter in "bcd":
        assert result.original_offset(result.text.rindex(letter)) == original.rindex(letter)
