"""The plain spelling of symbols pasted from a paper or a word processor."""

import bisect
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

DOUBLE_QUOTES = "“”„‟«»″"
SINGLE_QUOTES = "‘’‚‛′"
INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\u2061\ufeff"

_SPELLINGS = {
    "≤⩽≦": "<=",
    "≥⩾≧": ">=",
    "≠": "!=",
    "−‐‑‒–—―﹣": "-",
    "×·⋅∙∗✕\u2062": "*",
    "÷∕⁄": "/",
    "ˆ": "^",
    "∣": "|",
    "∶": ":",
    "→⇒⟹": "->",
    "…": "...",
    "π𝜋": "pi",
    "∞": "oo",
    "∀": "forall",
    "∃": "exists",
    "∈∊": "in",
    "∧": "and",
    "∨": "or",
    "¬": "not",
    "□◻☐": "always",
    "◇◊♢⋄": "eventually",
    "√": "sqrt",
    "°º˚": "deg",
    DOUBLE_QUOTES: '"',
    SINGLE_QUOTES: "'",
    INVISIBLE: "",
}
_SPELLING = {symbol: text for symbols, text in _SPELLINGS.items() for symbol in symbols}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789+-")
_PASTED = re.compile(f"[{_RAISED}]+|[^\x00-\x0b\x0d-\x7f]")
# Other forms of one character: wide, italic or subscript ones, and the ligatures of f.
_VARIANTS = ("<wide>", "<font>", "<sub>", "<noBreak>", "<compat> 0066")


@dataclass(frozen=True)
class Rewritten:
    """A text with parts replaced, and the way back to the original.

    Each of `edits` holds a replacement's start and end here, then its start and end before.
    """

    text: str
    edits: tuple[tuple[int, int, int, int], ...] = ()

    def original_offset(self, offset: int) -> int:
        """Where the character at `offset` came from in the original."""
        index = bisect.bisect_right(self.edits, offset, key=lambda edit: edit[0])
        if index == 0:
            return offset
        _, end, old_start, old_end = self.edits[index - 1]
        return old_start if offset < end else old_end + offset - end


def plain(text: str) -> Rewritten:
    """Spell each pasted symbol in ASCII. Letters of any alphabet stay as they are.

    >>> result = plain("∀t∈[−π, π]: x² ≤ 2·y")
    >>> result.text
    'forall t in[-pi, pi]: x^2 <= 2*y'
    >>> result.original_offset(result.text.index("y"))
    19
    """
    matches = _PASTED.finditer(text)
    return rewrite(text, ((*match.span(), _spelling(match)) for match in matches))


def rewrite(text: str, replacements: Iterable[tuple[int, int, str]]) -> Rewritten:
    """Put each new text in place of `text[start:end]`. The replacements come in order."""
    parts, edits = [], []
    done = growth = 0
    for start, end, new in replacements:
        if new != text[start:end]:
            parts += [text[done:start], new]
            edits.append((start + growth, start + growth + len(new), start, end))
            growth += len(new) - (end - start)
            done = end
    return Rewritten("".join([*parts, text[done:]]), tuple(edits))


def _spelling(match: re.Match[str]) -> str:
    symbol = match[0]
    before = match.string[max(match.start() - 1, 0) : match.start()]
    after = match.string[match.end() : match.end() + 1]
    if symbol[0] in _RAISED:
        power = symbol.translate(_LOWERED)
        return (f"^{power}" if power.isdigit() else f"^({power})") + " " * after.isalnum()
    if symbol == "π" and any(_is_greek_letter(each) for each in before + after):
        return symbol
    if symbol in _SPELLING:
        text = _SPELLING[symbol]
        if text.isalpha():
            return " " * _would_join(before) + text + " " * _would_join(after)
        return text
    if symbol.isspace():
        return " "
    if unicodedata.decomposition(symbol).startswith(_VARIANTS):
        return unicodedata.normalize("NFKC", symbol)
    return symbol


def _is_greek_letter(character: str) -> bool:
    return character.isalpha() and "\u0370" <= character <= "\u03ff"


def _would_join(neighbour: str) -> bool:
    """Whether a word would run into the character beside it."""
    spelling = _SPELLING.get(neighbour) or neighbour
    return neighbour not in _RAISED and (spelling.isalnum() or spelling in ("_", *INVISIBLE))
