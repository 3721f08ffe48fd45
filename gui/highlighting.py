"""Colours for the problem language and for TOML."""

import re

from PyQt6.QtGui import QColor, QFont, QSyntaxHighlighter, QTextCharFormat, QTextDocument

from . import theme

_NUMBER = r"(?P<number>(?<![\w.])(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\b(?:pi|oo|inf)\b)"
_PROBLEM = re.compile(
    rf"""(?P<comment>//.*) | (?P<opening>/\*) | {_NUMBER}
    | \b(?P<section>constants|variables|constraints|minimize|maximize|function|end)\b
    | \b(?P<keyword>forall|exists|and|or|not|in|for|return|prefer|weight|integer)\b
    | \b(?P<call>[^\W\d]\w*)(?=\()""",
    re.VERBOSE | re.IGNORECASE,
)
_TOML = re.compile(
    rf"""(?P<comment>\#.*) | (?P<opening>\"\"\"|''') | (?P<text>"(?:\\.|[^"\\])*"?|'[^']*'?)
    | ^\s*(?P<section>\[\[?[^\W\d][^],]*\]\]?) | (?<![\w.-])(?P<call>[\w.-]++)(?=\s*=)
    | \b(?P<keyword>true|false)\b | {_NUMBER}""",
    re.VERBOSE,
)
# What may run over several lines: its opening, its closing and its colour.
_LONG = (("/*", "*/", "comment"), ('"""', '"""', "text"), ("'''", "'''", "text"))
_LONGEST_LINE = 2000
_MOST_LINES = 3000


class Highlighter(QSyntaxHighlighter):
    def __init__(self, document: QTextDocument) -> None:
        super().__init__(document)
        self._pattern = _PROBLEM
        self._formats = _formats()

    def restyle(self, kind: str) -> None:
        """Take up the language of this kind of file, and the current theme."""
        self._pattern = _PROBLEM if kind == "problem" else _TOML
        self._formats = _formats()
        self.rehighlight()

    def highlightBlock(self, text: str | None) -> None:
        if self.currentBlock().blockNumber() >= _MOST_LINES:
            return
        line = re.sub("[\U00010000-\U0010ffff]", "__", text or "")  # Qt counts these twice
        self.setCurrentBlockState(-1)
        position = 0
        if (state := self.previousBlockState()) >= 0:
            position = self._long(line, 0, 0, state)
        while position < _LONGEST_LINE and (match := self._pattern.search(line, position)):
            start, position = match.span()
            if match.lastgroup == "opening":
                state = [opening for opening, _, _ in _LONG].index(match[0])
                position = self._long(line, start, position, state)
            else:
                self.setFormat(start, position - start, self._formats[str(match.lastgroup)])

    def _long(self, line: str, start: int, inside: int, state: int) -> int:
        _, closing, style = _LONG[state]
        found = line.find(closing, inside)
        end = len(line) if found < 0 else found + len(closing)
        self.setCurrentBlockState(state if found < 0 else -1)
        self.setFormat(start, end - start, self._formats[style])
        return end


def _formats() -> dict[str, QTextCharFormat]:
    colours = theme.current()
    shades = {
        "comment": colours.muted,
        "section": colours.accent,
        "keyword": colours.nth(3),
        "call": colours.accent,
        "number": colours.unsure,
        "text": colours.nth(2),
    }
    formats = {name: QTextCharFormat() for name in shades}
    for name, shade in shades.items():
        formats[name].setForeground(QColor(shade))
    for name in ("section", "keyword"):
        formats[name].setFontWeight(QFont.Weight.Bold)
    return formats
