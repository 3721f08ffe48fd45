"""Tables of numbers, read as spreadsheets and people save them, and written safely.

>>> table = parse_csv("Walk, take 2\\n\\nT (s);X\\n0;1,5\\n0,5;−2\\n")
>>> table.numbers("x"), table.numbers("t", unit="s"), str(table.place(1))
([1.5, -2.0], [0.0, 0.5], 'line 5')
"""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from intervals.errors import ParseError, Place, UnsupportedError, did_you_mean
from intervals.files.atomic import PathLike, atomic_writer
from intervals.files.symbols import plain
from intervals.files.text import normalise, read_text
from intervals.rounding_mode import in_default_rounding

MOST_LINES = 500_000

_DELIMITERS = "\t;,| "
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_NUMBER_LIKE = re.compile(r"[-+]?[.,]?\d[\d.,']*+( \d{3}[\d.,]*+)*([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?!\d)", re.ASCII)
_SEVERAL = re.compile(r"\d ?[\t;|]|\d,? +[-\d]|,[^,]*,|^[^.]*\.[^,]*,.*\.")
_HEADING = re.compile(r"(.*?) ?(?:[(\[]([^][()]*)[)\]])?", re.DOTALL)
_UNIT_CELL = re.compile(
    r"-?|[(\[].*[)\]]|m?s|sec(ond)?s?|[cmk]?m|met(er|re)s?|ft|in|deg(rees?)?|rad", re.IGNORECASE
)
_CELL_ERROR = re.compile(r"#(N/?[AVD]|[\w/¡¿]+[!?]|##+)")
_FORMULA = re.compile(r"[\s']*[-=+@＝＋－＠]|[\t\r]")
_UNIT_NAMES = {
    "s": ("sec", "secs", "second", "seconds"),
    "m": ("meter", "meters", "metre", "metres"),
    "deg": ("degree", "degrees"),
}


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class CsvTable:
    """Rows under a header. Only the columns that are asked for need hold numbers.

    A column is found by its name in any letter case, with or without a unit in brackets.
    """

    file: str | None
    header: Row
    rows: list[Row] = field(repr=False)
    delimiter: str

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name.casefold() in (each.casefold() for each in self.names)

    @property
    def names(self) -> list[str]:
        """The headings as written, less their units."""
        return [_name_and_unit(heading)[0] for heading in self.header.cells]

    def place(self, row: int) -> Place:
        """Where a row stands, counting the rows of numbers from 0."""
        return Place(self.file, self.rows[row].line)

    @in_default_rounding
    def numbers(self, name: str, unit: str | None = None) -> list[float]:
        """A column, as the nearest floats. A heading in another unit is refused."""
        index = self._index(name, unit)
        return [float(self._decimal(row, index)) for row in self.rows]

    def decimals(self, name: str) -> list[str]:
        """A column exactly as it is written, with a point for the decimal mark."""
        index = self._index(name, None)
        return [self._decimal(row, index) for row in self.rows]

    def _index(self, name: str, unit: str | None) -> int:
        place, names = Place(self.file, self.header.line), self.names
        found = [i for i, each in enumerate(names) if each == name]
        found = found or [i for i, each in enumerate(names) if each.casefold() == name.casefold()]
        if not found:
            hint = did_you_mean(name, names) or f"The columns are {', '.join(names)[:200]}."
            raise ParseError(f"there is no column '{name}'", place, hint)
        if len(found) > 1:
            raise ParseError(f"two columns are called '{name}'", place)
        stated = _name_and_unit(self.header.cells[found[0]])[1]
        if unit and stated and stated.casefold() not in (unit, *_UNIT_NAMES.get(unit, ())):
            raise ParseError(f"column '{name}' is in {stated}, and must be in {unit}", place)
        return found[0]

    def _decimal(self, row: Row, index: int) -> str:
        text = cell = row.cells[index] if index < len(row.cells) else ""
        grouped = _GROUPED.match(cell)
        if grouped and grouped[1] != self._decimal_mark:
            if self._decimal_mark is None and grouped[1] in ".," and grouped[0] == cell:
                text = self._guess(row, cell, grouped[1])
            else:
                text = cell.replace(grouped[1], "")
        text = text.replace(",", ".").removeprefix("+")
        if len(text) <= 1000 and _NUMBER.fullmatch(text) and math.isfinite(float(text)):
            return text
        what = f"'{cell[:40]}' is not a finite number" if cell else "a number is missing"
        raise ParseError(f"{what} in column '{self.names[index]}'", Place(self.file, row.line))

    def _guess(self, row: Row, cell: str, mark: str) -> str:
        """Read a cell such as 1,250 when no other shows which mark is the decimal one."""
        if cell.count(mark) > 1:
            return cell.replace(mark, "")
        if mark == ("," if self.delimiter == ";" else "."):
            return cell
        raise ParseError(
            f"{cell} may mean {cell.replace(mark, '')} or a number with three decimals",
            Place(self.file, row.line),
            "Save the table with commas between cells, decimal points and no thousands separators.",
        )

    @cached_property
    def _decimal_mark(self) -> str | None:
        seen: dict[str, tuple[int, str]] = {}
        for row in self.rows:
            for cell in row.cells:
                if _NUMBER_LIKE.fullmatch(cell) and not _GROUPED.fullmatch(cell):
                    last = max(cell.rfind("."), cell.rfind(","))
                    if last >= 0 and cell.count(cell[last]) == 1:
                        seen.setdefault(cell[last], (row.line, cell))
        if len(seen) > 1:
            (first_line, first), (line, cell) = seen.values()
            raise ParseError(
                f"{cell} here and {first} on line {first_line} have different decimal marks",
                Place(self.file, line),
                "Use one of them throughout.",
            )
        return next(iter(seen), None)


def read_csv(path: PathLike, default_names: Sequence[str] = ()) -> CsvTable:
    """Read a table. One with no header takes the first of `default_names` for its columns."""
    return parse_csv(read_text(path), str(path), default_names)


def parse_csv(text: str, file: str | None = None, default_names: Sequence[str] = ()) -> CsvTable:
    """As `read_csv`, from text."""
    text = normalise(text)
    if text.count("\n") > MOST_LINES:
        raise UnsupportedError(f"a table may have at most {MOST_LINES:,} lines", Place(file))
    delimiter = _delimiter(text)
    rows = list(_rows(text, delimiter, file))
    first = _first_numbers(rows)
    if first is None:
        raise ParseError("the table has no row of numbers", Place(file))
    header = _header(rows[:first], rows[first], default_names, file)
    body = [row for row in rows[first:] if not _is_comment(row)]
    for row in body:
        if len(row.cells) > len(header.cells):
            hint = "With decimal commas, put semicolons between the cells."
            message = f"this row has {len(row.cells)} cells, and the header {len(header.cells)}"
            raise ParseError(message, Place(file, row.line), hint if delimiter == "," else None)
    return CsvTable(file, header, body, delimiter)


def _rows(text: str, delimiter: str, file: str | None) -> Iterator[Row]:
    """The rows that hold anything, trimmed, less their empty cells at the end."""
    lines = io.StringIO(text)
    stripped = (line.strip() for line in lines) if delimiter == " " else lines
    reader = csv.reader(stripped, delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [(cell if cell.isascii() else plain(cell).text).strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(reader.line_num, cells)
    except csv.Error:
        hint = "Is a closing quote missing?"
        raise ParseError("this cell is too long", Place(file, reader.line_num), hint) from None


def _is_comment(row: Row) -> bool:
    """A spreadsheet's error, such as #DIV/0!, starts a row of data and not a comment."""
    is_error = _CELL_ERROR.fullmatch(row.cells[0]) and _count_numbers(row) > 0
    return row.cells[0].startswith(("#", "```")) and not is_error


def _count_numbers(row: Row) -> int:
    return sum(bool(_NUMBER_LIKE.fullmatch(cell)) for cell in row.cells)


def _first_numbers(rows: list[Row]) -> int | None:
    """The first row of the body. A title above the header may hold a number too, such as a year."""
    counts = [0 if _is_comment(row) else _count_numbers(row) for row in rows[:200]]
    widest = max(counts, default=0)
    first = next((i for i, count in enumerate(counts) if 2 * count > widest), None)
    while first and counts[first - 1]:
        first -= 1  # a faulty first row is reported, not skipped as a title
    return first


def _delimiter(text: str) -> str:
    """The delimiter that gives the first lines the most numbers and the fewest broken ones."""
    if stated := re.match(r'"?sep=([\t;,|])"?\n', text, re.IGNORECASE):
        return stated[1]
    sample = "".join(itertools.islice(io.StringIO(text), 200))[:100_000]

    def merit(delimiter: str) -> tuple[int, bool]:
        rows = list(_rows(sample, delimiter, None))
        first = _first_numbers(rows)
        if first is None:
            return -len(sample), False
        broken = any(_is_several(cell) for row in rows[first:] for cell in row.cells)
        fullest = max(rows[first : first + 5], key=_count_numbers)  # one may lack a reading
        fits = first > 0 and len(rows[first - 1].cells) == len(fullest.cells)
        return 2 * (_count_numbers(fullest) > 1) + 2 * fits - 3 * broken, delimiter == ","

    return max(_DELIMITERS, key=merit)


def _is_several(cell: str) -> bool:
    """Whether a cell looks like several numbers, and not like one with its thousands set apart."""
    grouped = _GROUPED.match(cell)
    is_one = grouped and re.fullmatch(r"([.,]\d+)?", cell[grouped.end() :])
    return not is_one and bool(_SEVERAL.search(cell))


def _header(above: list[Row], first: Row, default_names: Sequence[str], file: str | None) -> Row:
    headings = [row for row in above if len(row.cells) > 1 or len(first.cells) == 1]
    if not headings:
        if len(default_names) < len(first.cells):
            hint = "Add a first row that names the columns."
            raise ParseError("the table has no header", Place(file, first.line), hint)
        return Row(first.line, list(default_names[: len(first.cells)]))
    fitting = [row for row in headings if len(row.cells) >= len(first.cells)]
    *others, (line, cells) = fitting or headings
    if others and all(map(_UNIT_CELL.fullmatch, cells)):
        return _with_units(others[-1], cells)
    if cells[0] == "#" and len(cells) > len(first.cells):
        return Row(line, cells[1:])
    return Row(line, [cells[0].removeprefix("#").strip(), *cells[1:]])


def _with_units(header: Row, units: list[str]) -> Row:
    """A header with the row of units below it taken into its headings."""
    pairs = itertools.zip_longest(header.cells, (u.strip("-()[]") for u in units), fillvalue="")
    return Row(header.line, [f"{name} ({unit})" if unit else name for name, unit in pairs])


def _name_and_unit(heading: str) -> tuple[str, str | None]:
    match = _HEADING.fullmatch(heading)
    return (text_of_cell(match[1]), match[2]) if match and match[1] else (heading, None)


def safe_cell(text: str) -> str:
    """Keep a spreadsheet from taking text for a formula, by an apostrophe in front.

    >>> safe_cell("=1+1"), text_of_cell(safe_cell("=1+1")), safe_cell("x")
    ("'=1+1", '=1+1', 'x')
    """
    return f"'{text}" if _FORMULA.match(text) else text


def text_of_cell(cell: str) -> str:
    """Undo `safe_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table atomically. Floats read back exactly, and strings stay text."""
    with _text_writer(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        for row in itertools.chain([header], rows):
            writer.writerow([safe_cell(cell) if isinstance(cell, str) else cell for cell in row])


@contextmanager
def _text_writer(path: PathLike) -> Iterator[io.TextIOWrapper]:
    with atomic_writer(path) as binary:
        stream = io.TextIOWrapper(binary, encoding="utf-8", newline="")
        try:
            yield stream
        finally:
            stream.detach()
