import os

import pytest

from intervals.errors import FileError
from intervals.files import atomic_writer, read_text, write_text
from intervals.files.atomic import check_writable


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


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    write_text(tmp_path / "a", "old")
    monkeypatch.setattr(os, "access", lambda *_: False)  # no mode would bind an administrator
    with pytest.raises(FileError, match="read-only"):
        write_text(tmp_path / "a", "new")
    assert read_text(tmp_path / "a") == "old"


@pytest.mark.parametrize("path", [None, 3, "", "a\0b", b"a"])
@pytest.mark.parametrize("use", [read_text, check_writable, lambda path: write_text(path, "")])
def test_what_is_no_path_is_refused(use, path):
    with pytest.raises(FileError, match="expected the path of a file"):
        use(path)
