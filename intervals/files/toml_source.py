"""Find where each key and value stands in a TOML text, and mend what a word processor did to it.

tomlkit gives values and no places. The tokens here are lenient: they take curly quotes, pasted
minus signs, odd spaces, `True`, and accented bare keys, and each knows its strict spelling. What
is valid remains tomlkit's decision.
"""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import tomlkit
from tomlkit.exceptions import ParseError as TomlParseError
from tomlkit.exceptions import TOMLKitError

from intervals.errors import ParseError, Place, UnsupportedError
from intervals.files.symbols import DOUBLE_QUOTES, INVISIBLE, SINGLE_QUOTES, plain, rewrite

MOST_DEPTH = 32

_TOKEN = re.compile(
    rf"""(?P<space>(?:[^\S\n]|[{INVISIBLE}])+)
    | (?P<comment>\#.*)
    | (?P<text>\"\"\"(?:\\[\s\S]|[^\\])*?\"{{3,5}} | '''[\s\S]*?'{{3,5}}
        | "(?:\\.|[^"\\\n])*+"(?![^\W\d]) | '[^'\n]*+')
    | (?P<curly>["{DOUBLE_QUOTES}](?:\\.|[^"{DOUBLE_QUOTES}\\\n])*+["{DOUBLE_QUOTES}]
        | ['{SINGLE_QUOTES}][^\n]*?['{SINGLE_QUOTES}](?!\w))
    | (?P<mark>[][{{}}=,.\n])
    | (?P<word>[^][{{}}=,.\#\s]+)""",
    re.VERBOSE,
)
_WORDS = {"true": "true", "false": "false", "inf": "inf", "nan": "nan", "oo": "inf"}
_HINTS = (
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write a decimal with a point, not a comma."),
    (r"[=,\[]\s*[-+]?(\.\d|\d+\.(?!\d))", "A number needs a digit on each side of its point."),
    (r"^\s*[\w.]+\s*:", "Write key = value."),
    (r"^[^\"]*\"([^\"]*\"[^\"]*\")*[^\"]*$", "A closing quote is missing."),
    (r"\"[^\"]*\\[^\"]*\"", "Write a backslash twice, or use single quotes."),
    (r"=[^\"'#]*[^\W\d_][^\"'=]*$", "Text goes in quotes; a number takes no unit."),
)


class Token(NamedTuple):
    kind: str
    start: int
    end: int
    strict: str
    """How TOML spells it."""


@dataclass
class Span:
    """Where a value starts, where its key does, and the same for the values within it."""

    start: int
    key_start: int
    within: dict[str | int, "Span"] = field(default_factory=dict)


class TomlSource:
    """A user's TOML text. `document` is tomlkit's reading of it, comments and all."""

    def __init__(self, text: str, file: str | None = None) -> None:
        self.text = text
        self.file = file
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        tokens = list(_tokens(text))
        self._strict = rewrite(text, ((each.start, each.end, each.strict) for each in tokens))
        tokens = [each for each in tokens if each.kind not in ("space", "comment")]
        self._check_depth(tokens)
        locator = _Locator(tokens)
        self.document = self._parse(locator)
        self.spans = locator.locate()

    def place(self, offset: int) -> Place:
        line = bisect.bisect_right(self._line_starts, offset)
        return Place(self.file, line, offset - self._line_starts[line - 1] + 1)

    def _check_depth(self, tokens: list[Token]) -> None:
        dots = [0]  # for each open bracket, the dots of the key being read
        for token in tokens:
            if token.kind in ("[", "{"):
                dots.append(0)
            elif token.kind in ("]", "}") and len(dots) > 1:
                dots.pop()
            elif token.kind in (".", ",", "\n"):
                dots[-1] = dots[-1] + 1 if token.kind == "." else 0
            if len(dots) + sum(dots) > MOST_DEPTH:
                message = f"tables and arrays may nest at most {MOST_DEPTH} deep"
                raise UnsupportedError(message, self.place(token.start))

    def _parse(self, locator: "_Locator") -> tomlkit.TOMLDocument:
        try:
            document = tomlkit.parse(self._strict.text)
            document.unwrap()  # some repeated keys show only now
        except (TOMLKitError, ValueError) as error:
            raise self._refusal(error, locator) from None
        return document

    def _refusal(self, error: Exception, locator: "_Locator") -> ParseError:
        cause = re.sub(r" at line \d+ col \d+$", "", str(error)).rstrip(".")[:200]
        locator.locate()
        if locator.repeated is not None and re.search("already exists|Redefinition", cause):
            name, start = locator.repeated
            return ParseError(f"'{name}' is given twice", self.place(start))
        cause = cause.replace("character: '\\x00'", "end of file")
        cause = cause.replace("character: '\\n'", "end of line")
        message = f"this is not valid TOML: {cause[:1].lower()}{cause[1:]}"
        if not isinstance(error, TomlParseError):
            return ParseError(message, Place(self.file))
        lines = self._strict.text.split("\n")
        line = min(error.line, len(lines))
        column = self._strict.original_column(line, error.col + 1)
        hints = (hint for pattern, hint in _HINTS if re.search(pattern, lines[line - 1][:300]))
        return ParseError(message, Place(self.file, line, column), next(hints, None))


def _tokens(text: str) -> Iterator[Token]:
    brackets: list[str] = []
    in_key = True
    for match in _TOKEN.finditer(text):
        kind = match[0] if match.lastgroup == "mark" else str(match.lastgroup)
        yield Token(kind, *match.span(), _strict_spelling(kind, match[0], in_key))
        if kind in ("[", "{"):
            brackets.append(kind)
        elif kind in ("]", "}") and brackets:
            brackets.pop()
        if kind in ("=", "{", ",") or (kind == "\n" and not brackets):
            in_key = kind != "=" and brackets[-1:] != ["["]


def _strict_spelling(kind: str, text: str, in_key: bool) -> str:
    if kind == "space":
        return text if not text.strip(" \t") else " "
    if kind == "curly":
        quote = plain(text[0]).text
        return quote + text[1:-1].replace(quote, "’") + quote
    if kind != "word":
        return text
    if in_key:
        word = "".join(each if each.isalnum() else plain(each).text for each in text)
        return word if word.isascii() else f'"{word}"'
    word = plain(text).text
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
        if first.kind == "{":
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
        return str(tomlkit.value(strict))
    except TOMLKitError:
        return strict
