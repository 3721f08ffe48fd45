"""The one place where users' files are read and written.

The formats built on text have modules of their own: `symbols`, `toml_tables` and `csv_tables`.
"""

from intervals.files.atomic import PathLike, atomic_writer, write_text
from intervals.files.text import read_text

__all__ = ["PathLike", "atomic_writer", "read_text", "write_text"]
