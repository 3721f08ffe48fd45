"""Find where each key and value stands in a TOML text, and mend what a word processor did to it.

A TOML parser gives values and no places. The tokens here are lenient: they take curly quotes,
pasted minus signs, odd spaces, `True`, and accented bare keys, and each knows its strict spelling.
What is valid is left to `tomllib`, whose time, unlike tomlkit's, is linear in dotted keys.
"""

import bisect
import re
import tomllib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from intervals.errors import ParseError, Place, UnsupportedError
from intervals.files.symbols import DOUBLE_QUOTES, INVISIBLE, SINGLE_QUOTES, plain, rewrite

MOST_DEPTH = 32
MOST_NAMES = 100_000

_TEXT = r"""\"\"\"(?:\\[\s\S]|[^\\])*?\"{3,5} | \'\'\'[\s\S]*?'{3,5}
    | "(?:\\.|[^"\\\n])*+"(?![^\W\d]) | '[^'\n]*+'"""
# Plain spaces are no token. A row of plain numbers is one, as long files are mostly such rows.
_TOKEN = re.compile(
    rf"""(?P<row>\[[-+0-9.eE ]++,[-+0-9.eE ,]*+\])
    | (?P<mark>[][{{}}=,.\n])
    | (?P<space>(?:[^\S\n \t]|[{INVISIBLE}])+)
    | (?P<comment>\#.*)
    | (?P<text>{_TEXT})
    | (?P<curly>["{DOUBLE_QUOTES}](?:\\.|[^"{DOUBLE_QUOTES}\\\n])*+["{DOUBLE_QUOTES}]
        | ['{SINGLE_QUOTES}][^\n]{{0,1000}}?['{SINGLE_QUOTES}](?!\w))
    | (?P<word>[^][{{}}=,.\#\s]+)""",
    re.VERBOSE,
)
_NAME = re.compile(rf"\#.* | \\. | ({_TEXT} | \b[^\W\d][\w-]*)", re.VERBOSE)
_WORDS = {"true": "true", "false": "false", "inf": "inf", "nan": "nan", "oo": "inf"}
_HINTS = (
    (r"^\s*```", "Remove the lines of backticks that came with the copied text."),
    (r"=\s*[\d.]+:[\d.]+\s*(#|$)", 'A ratio goes in quotes, as in "16:9".'),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write a decimal with a point, not a comma."),
    (r"[=,\[]\s*[-+]?(\.\d|\d+\.(?!\d))", "A number needs a digit on each side of its point."),
    (r"^\s*[\w.]+\s*:", "Write key = value."),
    (r"^[^\"]*\"([^\"]*\"[^\"]*\")*[^\"]*$", "A closing quote is missing."),
    (r"\"[^\"]*\\[^\"]*\"", "Write a backslash twice, or use single quotes."),
    (r"=[^\"'#]*[^\W\d_][^\"'=]*$", "Text goes in quotes; a number takes no unit."),
)
_HINT_FOR_CAUSE = {
    "Unclosed array": "A comma or a closing ] is missing before this.",
    "Unclosed inline table": "A comma or a closing } is missing before this.",
    "Cannot mutate immutable namespace": "That key already has a value, and cannot take more keys.",
}


class Token(NamedTuple):
    kind: str
    start: int
    end: int
    strict: str
    """How TOML spells it."""


@dataclass(frozen=True)
class Numeral:
    """A float as the file spells it."""

    text: str


@dataclass(slots=True)
class Span:
    """Where a value starts, where its key does, and the same for the values within it."""

    start: int
    key_start: int
    within: dict[str | int, "Span"] = field(default_factory=dict)
    row: str = ""
    """Its text, if it is a row of numbers. Those are located on demand."""

    def part(self, key: str | int) -> "Span":
        if self.row and not self.within:
            starts = (self.start + each.start() for each in re.finditer(r"[^][, ]+", self.row))
            self.within = {index: Span(start, start) for index, start in enumerate(starts)}
        return self.within.get(key, self)


class TomlSource:
    """A user's TOML text. `values` is what it holds, and `spans` where."""

    def __init__(self, text: str, file: str | None = None) -> None:
        self.text = text
        self.file = file
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        if sum(map(bool, _NAME.findall(text))) > MOST_NAMES:
            message = f"a file may have at most {MOST_NAMES:,} keys and texts"
            raise UnsupportedError(message, Place(file))
        tokens = _tokens(text)
        self._strict = rewrite(text, ((each.start, each.end, each.strict) for each in tokens))
        tokens = [each for each in tokens if each.kind not in ("space", "comment")]
        self._check_depth(tokens)
        locator = _Locator(tokens)
        self.values = self._parse(locator)
        self.spans = locator.locate()

    @property
    def strict_text(self) -> str:
        """The text as valid TOML, with its comments, for tomlkit to edit."""
        return self._strict.text

    def place(self, offset: int) -> Place:
        line = bisect.bisect_right(self._line_starts, offset)
        return Place(self.file, line, offset - self._line_starts[line - 1] + 1)

    def _check_depth(self, tokens: list[Token]) -> None:
        opened, depth = [1], 1  # the depth just inside each open bracket; and now, dots included
        for token in tokens:
            if token.kind in ("[", "{"):
                opened.append(depth := depth + 1)
            elif token.kind in ("]", "}") and len(opened) > 1:
                depth = opened.pop() - 1
            elif token.kind in (".", ",", "\n"):
                depth = depth + 1 if token.kind == "." else opened[-1]
            if depth > MOST_DEPTH:
                message = f"tables and arrays may nest at most {MOST_DEPTH} deep"
                raise UnsupportedError(message, self.place(token.start))

    def _parse(self, locator: "_Locator") -> dict[str, Any]:
        try:
            return tomllib.loads(self._strict.text, parse_float=Numeral)
        except tomllib.TOMLDecodeError as error:
            raise self._refusal(str(error), locator) from None
        except ValueError:
            raise ParseError("a whole number has too many digits", Place(self.file)) from None

    def _refusal(self, error: str, locator: "_Locator") -> ParseError:
        cause, _, where = error.rpartition(" (at ")
        locator.locate()
        if locator.repeated is not None and re.search("overwrite|twice|Duplicate", cause):
            name, start = locator.repeated
            return ParseError(f"'{name}' is given twice", self.place(start))
        offset = len(self.text.rstrip())
        if numbers := re.findall(r"\d+", where):
            line, column = map(int, numbers)
            before = self._strict.text.split("\n", line)[: line - 1]
            offset = self._strict.original_offset(sum(map(len, before)) + line + column - 2)
        place = self.place(offset)
        source = plain(self.text[self.text.rfind("\n", 0, offset) + 1 :][:300]).text
        hints = (hint for pattern, hint in _HINTS if re.search(pattern, source.partition("\n")[0]))
        message = f"this is not valid TOML: {cause[:1].lower()}{cause[1:200]}"
        return ParseError(message, place, next(hints, _HINT_FOR_CAUSE.get(cause.split(" (")[0])))


def _tokens(text: str) -> list[Token]:
    """An inline table may span lines and end with a comma, as from TOML 1.1."""
    tokens: list[Token] = []
    brackets: list[str] = []
    in_key, last = True, 0
    for match in _TOKEN.finditer(text):
        kind = match[0] if match.lastgroup == "mark" else str(match.lastgroup)
        if kind in ("\n", "comment") and brackets[-1:] == ["{"]:
            kind = "space"
        elif kind == "}" and tokens and tokens[last].kind == ",":
            tokens[last] = tokens[last]._replace(strict="")
        last = last if kind == "space" else len(tokens)
        tokens.append(Token(kind, *match.span(), _strict_spelling(kind, match[0], in_key)))
        if kind in ("[", "{"):
            brackets.append(kind)
        elif kind in ("]", "}") and brackets:
            brackets.pop()
        if kind in ("=", "{", ",") or (kind == "\n" and not brackets):
            in_key = kind != "=" and brackets[-1:] != ["["]
    return tokens


def _strict_spelling(kind: str, text: str, in_key: bool) -> str:
    if kind == "space":
        return " "
    if kind == "curly":
        quote = plain(text[0]).text
        return quote + text[1:-1].replace(quote, "’") + quote
    if kind != "word":
        return text
    if in_key and text.isascii():
        return text
    if in_key:
        word = "".join(each if each.isalnum() else plain(each).text for each in text)
        return word if word.isascii() else f'"{word}"'
    word = text if text.isascii() else plain(text).text
    unsigned = word.lstrip("+-")
    return word.removesuffix(unsigned) + _WORDS.get(unsigned.lower(), unsigned)


class _Locator:
    """Follows the tokens through tables and arrays. On invalid text it notes what it can."""

    def __init__(self, tokens: list[Token]) -> None:
        self._waiting = tokens[::-1]
        self.repeated: tuple[str, int] | None = None
        self._defined: set[int] = set()

    def locate(self) -> Span:
        root = table = Span(0, 0)
        while self._waiting:
            if self._accept("["):
                table = self._header(root)
            else:
                self._pair(table)
        return root

    def _accept(self, *kinds: str) -> Token | None:
        return self._waiting.pop() if self._waiting and self._waiting[-1].kind in kinds else None

    def _header(self, root: Span) -> Span:
        is_array = self._accept("[") is not None
        start = self._waiting[-1].start if self._waiting else 0
        span = self._key(root, defines=not is_array) or root
        return span.within.setdefault(len(span.within), Span(start, start)) if is_array else span

    def _key(self, span: Span, defines: bool = True) -> Span | None:
        while token := self._accept("word", "text", "curly"):
            name = _key_name(token.strict)
            span = span.within.get(len(span.within) - 1, span)  # the latest in an array of tables
            span = span.within.setdefault(name, Span(token.start, token.start))
            if not self._accept("."):
                if defines and id(span) in self._defined:
                    self.repeated = self.repeated or (name, token.start)
                self._defined.add(id(span))
                return span
        return None

    def _pair(self, table: Span) -> None:
        span = self._key(table)
        if span is not None and self._accept("="):
            self._value(span)
        elif self._waiting:
            self._waiting.pop()

    def _value(self, span: Span) -> None:
        if not self._waiting:
            return
        first = self._waiting.pop()
        span.start = first.start
        if first.kind == "row":
            span.row = first.strict
        elif first.kind == "{":
            while self._waiting and not self._accept("}"):
                self._pair(span)
        elif first.kind == "[":
            while self._waiting and not self._accept("]"):
                if not self._accept(",", "\n"):
                    item = span.within[len(span.within)] = Span(0, self._waiting[-1].start)
                    self._value(item)
        else:
            while self._accept("word", "."):
                pass


def _key_name(strict: str) -> str:
    if strict[0] not in "\"'":
        return strict
    try:
        return str(tomllib.loads(f"key = {strict}")["key"])
    except tomllib.TOMLDecodeError:
        return strict
