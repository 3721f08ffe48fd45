"""Read an `.nl` file's header and segments into plain data."""

import math
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from intervals.errors import ParseError, Place, UnsupportedError
from intervals.files import PathLike, read_text
from intervals.files.text import MOST_BYTES, decode, reading
from intervals.model.folding import Rational
from intervals.model.formats.ampl.opcodes import OPCODES, PIECEWISE_LINEAR, REFUSED
from intervals.model.formats.ampl.tokens import BinaryTokens, Number, TextTokens, Tokens
from intervals.model.formats.terms import MOST_STEPS
from intervals.model.problem import check_variable_count

_HEADER_LINES = 10
_LEAST_COUNTS = (3, 2, 2, 2, 2, 2, 2, 2, 5)  # on each line after the first
_ANY = 2**31
_LOWER, _UPPER = 1, 2  # flags for the bounds that a row complements
_COUNT = re.compile("[0-9]{1,10}")

Linear = list[tuple[int, Rational]]


class Formula(NamedTuple):
    """In prefix order: ("n", value), ("v", index), or an operator's code and its count."""

    items: list[tuple[str | int, Any]]
    place: Place


class Limits(NamedTuple):
    """The bounds of a variable or a row, and the variable that a row complements, if any."""

    lo: Number = -math.inf
    hi: Number = math.inf
    complements: int | None = None


@dataclass
class NlFile:
    """`formulas` and `linear` hold the two parts of each row, by its segment's letter and index."""

    file: str
    options: list[str]  # from the first line, for the `.sol` file to repeat
    counts: list[list[int]]  # the other lines of the header
    has_comments: bool = False
    unended_line: Place | None = None  # the last line of the text form, if no line break ends it
    formulas: dict[tuple[str, int], Formula] = field(default_factory=dict)
    linear: dict[tuple[str, int], Linear] = field(default_factory=dict)
    limits: dict[str, list[Limits]] = field(default_factory=dict)
    maximizing: dict[int, bool] = field(default_factory=dict)
    suffixes: dict[tuple[str, int], tuple[dict[int, Number], Place]] = field(default_factory=dict)

    def size(self, letter: str) -> int:
        """How many variables (b), rows (C), objectives (O), logical rows (L) or all values (V)."""
        variables, rows, objectives, _, _, logical = self.counts[0][:6]
        everything = variables + sum(self.counts[8])
        return {"b": variables, "C": rows, "O": objectives, "L": logical, "V": everything}[letter]

    def names(self, suffix: str, count: int) -> list[str] | None:
        """The names in the `.col` or `.row` file beside this one, if it has one that fits."""
        path = Path(self.file).with_suffix(suffix)
        found = read_text(path).rstrip("\n").split("\n") if path.is_file() else []
        return found if len(found) == len(set(found) - {""}) == count else None


def read_nl(path: PathLike) -> NlFile:
    """Read a file in the text form or the binary one."""
    file = str(path)
    with reading(path), Path(path).open("rb") as stream:
        data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        limit = f"{MOST_BYTES / 1e6:g} MB"
        raise UnsupportedError(f"the file is larger than the limit of {limit}", Place(file))
    is_binary = data[:1] == b"b"
    head = b"\n".join(data.split(b"\n", _HEADER_LINES)[:_HEADER_LINES]) if is_binary else data
    decoded = decode(head, file)
    text = TextTokens(decoded, file)
    nl = _header(text, file)
    nl.has_comments = b"#" in data[:200]
    if not is_binary and not decoded[-1].isspace():
        nl.unended_line = Place(file, decoded.count("\n") + 1)
    order = {0: "<" if sys.byteorder == "little" else ">", 1: "<", 2: ">"}.get(nl.counts[4][2])
    if is_binary and order is None:
        raise UnsupportedError("this file's numbers are not IEEE 754 doubles", Place(file))
    _Segments(BinaryTokens(data, len(head) + 1, str(order), file) if is_binary else text, nl).read()
    return nl


def _header(tokens: TextTokens, file: str) -> NlFile:
    if tokens.letter() not in ("g", "b"):
        raise ParseError("this is no .nl file, which starts with g or b", Place(file, 1))
    count, *options = tokens.rest() or ["0"]
    if not _COUNT.fullmatch(count) or len(options) < int(count):
        raise tokens.error("expected a count of options, and those options")
    counts = []
    for least in _LEAST_COUNTS:
        tokens.record()
        words = tokens.rest()
        if len(words) < least or not all(map(_COUNT.fullmatch, words)):
            raise tokens.error(f"expected {least} or more counts on this line of the header")
        counts.append([*map(int, words), 0, 0, 0, 0])
    nl = NlFile(file, [count, *options], counts)
    try:
        check_variable_count(nl.size("b"))
    except UnsupportedError as error:
        raise UnsupportedError(error.message, Place(file, 2)) from None
    if sum(map(nl.size, "COLV")) > MOST_STEPS:
        raise UnsupportedError(f"the model has more than {MOST_STEPS:,} rows", Place(file, 2))
    return nl


class _Segments:
    def __init__(self, tokens: Tokens, nl: NlFile) -> None:
        self.tokens, self.nl = tokens, nl

    def read(self) -> None:
        tokens, nl = self.tokens, self.nl
        while letter := tokens.letter():
            if letter in "CLOV":
                self._row(letter)
            elif letter in "JG":
                owner = "C" if letter == "J" else "O"
                key = owner, tokens.index("the row", nl.size(owner))
                self._put(nl.linear, key, self._linear(tokens.index("the count", _ANY), "b"))
            elif letter in "br":
                count = nl.size("b" if letter == "b" else "C")
                self._put(nl.limits, letter, [self._limits(letter) for _ in range(count)])
            elif letter in "xd":  # a starting point, which cannot change a global answer
                self._pairs(tokens.index("the count", _ANY), _ANY, are_real=True)
            elif letter in "kK":  # the sizes of the Jacobian's columns
                for _ in range(tokens.index("the count", _ANY)):
                    tokens.record()
                    tokens.integer()
            elif letter == "S":
                self._suffix()
            elif letter == "F":
                *_, name = tokens.integer(), tokens.integer(), tokens.integer(), tokens.name()
                message = f"the imported function {name[:60]} is not supported"
                raise UnsupportedError(message, tokens.place())
            else:
                raise tokens.error(f"no segment starts with {letter!r}")
        self._check_whole()

    def _check_whole(self) -> None:
        """A file that was cut between two segments would be another, looser model."""
        nl = self.nl
        missing = [f"{k}{i}" for k in "CLO" for i in range(nl.size(k)) if (k, i) not in nl.formulas]
        missing += [k for k, of in ("bb", "rC") if nl.size(of) and k not in nl.limits]
        for letter, owner, promised in zip("JG", "CO", nl.counts[6], strict=False):
            if sum(len(terms) for (k, _), terms in nl.linear.items() if k == owner) < promised:
                missing.append(letter)
        if missing:
            hint = "The file may have been cut short."
            raise ParseError(f"the segment {missing[0]} is missing", Place(nl.file), hint)

    def _row(self, letter: str) -> None:
        tokens, nl = self.tokens, self.nl
        first = nl.size("b") if letter == "V" else 0
        key, place = (letter, tokens.index("the index", nl.size(letter), first)), tokens.place()
        if letter == "O":
            nl.maximizing[key[1]] = bool(tokens.integer())
        elif letter == "V":
            count, _ = tokens.index("the count", _ANY), tokens.integer()
            nl.linear[key] = self._linear(count, "V")
        self._put(nl.formulas, key, Formula(self._formula(), place))

    def _formula(self) -> list[tuple[str | int, Any]]:
        tokens, wanted = self.tokens, 1
        items: list[tuple[str | int, Any]] = []
        while wanted:
            letter, wanted = tokens.letter(), wanted - 1
            if letter == "o":
                items.append(self._operator())
                wanted += items[-1][1]
            elif letter == "v":
                items.append(("v", tokens.index("the variable", self.nl.size("V"))))
            elif letter == "n":
                items.append(("n", tokens.finite()))
            elif letter in ("s", "l"):
                items.append(("n", tokens.integer("h" if letter == "s" else "i")))
            elif letter in ("f", "h"):
                raise UnsupportedError("strings and calls are not supported", tokens.place())
            else:
                raise tokens.error("expected an expression" if letter else "the file ends too soon")
        return items

    def _operator(self) -> tuple[int, int]:
        tokens = self.tokens
        if (code := tokens.integer()) not in OPCODES:
            name = REFUSED.get(code, f"the operator o{code}")
            raise UnsupportedError(f"{name} is not supported", tokens.place())
        if not OPCODES[code].sorts.endswith("*"):
            return code, len(OPCODES[code].sorts)
        tokens.record()
        count = tokens.index("the count", _ANY, 1)
        return code, 2 * count if code == PIECEWISE_LINEAR else count

    def _linear(self, count: int, among: str) -> Linear:
        terms = []
        for _ in range(count):
            self.tokens.record()
            index = self.tokens.index("the variable", self.nl.size(among))
            terms.append((index, self.tokens.finite()))
        return terms

    def _limits(self, segment: str) -> Limits:
        tokens = self.tokens
        match tokens.letter():
            case "0":
                return Limits(tokens.real(), tokens.real())
            case "1":
                return Limits(hi=tokens.real())
            case "2":
                return Limits(lo=tokens.real())
            case "3":
                return Limits()
            case "4":
                return Limits(value := tokens.finite(), value)
            case "5" if segment == "r":
                # The row may be positive only if it complements its variable's lower bound, and
                # negative only if the upper. Any other bound of the variable is a plain bound.
                sides = tokens.index("the kind of complementarity", 4)
                number = tokens.index("the variable", self.nl.size("b") + 1, 1)
                lo, hi = -math.inf if sides & _UPPER else 0, math.inf if sides & _LOWER else 0
                return Limits(lo, hi, complements=number - 1)
        raise tokens.error("expected a kind of bound, from 0 to 4")

    def _suffix(self) -> None:
        tokens = self.tokens
        kind, count, name = tokens.index("the kind", 8), tokens.integer(), tokens.name()
        place, size = tokens.place(), self.nl.size("b") if kind % 4 == 0 else _ANY
        values = self._pairs(count, size, are_real=kind >= 4)
        self._put(self.nl.suffixes, (name, kind % 4), (values, place))

    def _pairs(self, count: int, size: int, are_real: bool) -> dict[int, Number]:
        tokens, values = self.tokens, {}
        for _ in range(count):
            tokens.record()
            index = tokens.index("the index", size)
            values[index] = tokens.real() if are_real else tokens.integer()
        return values

    def _put(self, table: dict[Any, Any], key: object, value: object) -> None:
        if key in table:
            raise self.tokens.error("the segment that ends here was given before")
        table[key] = value
