"""Read SMT-LIB's text as nested lists. Square brackets, for dReal's ranges, make a list too."""

import bisect
import re
from typing import NamedTuple

from intervals.errors import ParseError, Place, UnsupportedError

MOST_CHARACTERS = 5_000_000

_TOKEN = re.compile(
    r"""\s+|;.*|(?P<comma>,)
    |(?P<open>[(\[])|(?P<close>[)\]])
    |(?P<string>"(?:[^"]|"")*+")|\|(?P<quoted>[^|]*)\||(?P<unclosed>["|])
    |(?P<word>[^\s;,()\[\]"|]+)""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_CLOSING = {"(": ")", "[": "]"}


class Node(NamedTuple):
    """A list, whose `kind` is its opening bracket, or a symbol, number, keyword or string."""

    kind: str
    text: str
    items: list["Node"]
    start: int
    end: int

    @property
    def head(self) -> str | None:
        """The symbol with which a list starts."""
        is_call = self.kind == "(" and self.items and self.items[0].kind == "symbol"
        return self.items[0].text if is_call else None


class Text:
    """A script's text, for the places and quotations in messages."""

    def __init__(self, text: str, file: str | None) -> None:
        if len(text) > MOST_CHARACTERS:
            message = f"the text is longer than {MOST_CHARACTERS:,} characters"
            raise UnsupportedError(message, Place(file))
        self.text, self.file = text, file
        self._lines = [0, *(match.end() for match in re.finditer("\n", text))]

    def place(self, offset: int) -> Place:
        line = bisect.bisect_right(self._lines, offset)
        return Place(self.file, line, offset - self._lines[line - 1] + 1)

    def quote(self, node: Node, most: int = 60) -> str:
        """What was written for a node, on one line and cut short."""
        written = self.text[node.start : min(node.end, node.start + 20 * most)]
        text = " ".join(re.sub(";.*", "", written).split())
        return text if len(text) <= most else f"{text[:most]}..."

    def expected(self, what: str, node: Node) -> ParseError:
        return ParseError(f"expected {what}, not {self.quote(node)}", self.place(node.start))

    def nodes(self) -> list[Node]:
        """The lists and words at the top level."""
        items: list[Node] = []
        unclosed: list[tuple[str, int, list[Node]]] = []
        for match in _TOKEN.finditer(self.text):
            kind, (start, end) = match.lastgroup, match.span()
            if kind is None:
                continue
            text = match[kind]
            if kind == "open":
                unclosed.append((text, start, items))
                items = []
            elif kind == "close":
                if not unclosed or _CLOSING[unclosed[-1][0]] != text:
                    raise ParseError(f"this '{text}' closes nothing", self.place(start))
                (bracket, first, items), inner = unclosed.pop(), items
                items.append(Node(bracket, "", inner, first, end))
            elif kind == "comma":
                if not unclosed or unclosed[-1][0] != "[":
                    hint = "Write decimals with a point, and put only spaces between terms."
                    message = "a comma belongs only in a range, such as [0, 1]"
                    raise ParseError(message, self.place(start), hint)
            elif kind == "unclosed":
                raise ParseError(f"this {text} is never closed", self.place(start))
            else:
                items.append(Node(_kind(kind, text), text, [], start, end))
        if unclosed:
            raise ParseError("this bracket is never closed", self.place(unclosed[0][1]))
        return items


def _kind(token: str, text: str) -> str:
    if token != "word":
        return "symbol" if token == "quoted" else token
    return "number" if _NUMBER.fullmatch(text) else "keyword" if text[0] == ":" else "symbol"
