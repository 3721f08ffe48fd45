"""Parse a rule's text into checks, each with its span of time.

A rule is a raw constraint, one of the manual's `phrases`, or a sentence that `translation` can
restate in those. Checks are only ever built from the manual's phrases, so the restatement that the
answer shows is exactly what is proved.
"""

import re
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple, Self

from intervals.camera.bodies import Body
from intervals.camera.rules import units, wording
from intervals.camera.rules.checks import Check, Rule
from intervals.camera.rules.freeform import mistakes
from intervals.camera.rules.freeform.clauses import Context, Restatement
from intervals.camera.rules.freeform.translation import restate
from intervals.camera.rules.phrases import GROUPS, SLOTS, Slot
from intervals.camera.rules.raw import raw_check
from intervals.camera.rules.spans import Span, split_span
from intervals.camera.scene import Scene, name_key
from intervals.errors import IntervalsError, ModelError, ParseError, Place, listed
from intervals.files.symbols import plain

LONGEST_PHRASE = 400
LONGEST_RAW = 10_000

# "camera speed <= 2 m/s" is a phrase, though it has a comparison in it.
_LIMIT = re.compile(
    r"(?i)^((?:the )?(?:camera )?(?:speed|acceleration|turn rate|height|altitude|lens)) ?([<>])=? ?"
)


class Written(str):
    """A rule's text that knows where it stands in a file."""

    place: Place | None = None

    @classmethod
    def at(cls, text: str, place: Place) -> Self:
        written = cls(text)
        written.place = place
        return written


class _Statement(NamedTuple):
    """One of the manual's phrases or a raw constraint, as parsed."""

    text: str
    span: Span
    checks: tuple[Check, ...]
    note: str = ""


def read_rules(text: str, level: int, context: Context) -> list[Rule]:
    """The rules that `text` states: one for each span, as "ben enters at 3 s" has two."""
    if not isinstance(text, str):
        raise ModelError(f"a rule is text, such as 'ana in frame', not {text!r}")
    place = text.place if isinstance(text, Written) else None
    tidy = _LIMIT.sub(_limit_in_words, " ".join(plain(text).text.split()))
    try:
        if len(tidy) > (longest := LONGEST_RAW if _is_raw(tidy) else LONGEST_PHRASE):
            raise ParseError(f"this rule is longer than the limit of {longest} characters")
        statements, notes = _parse(tidy.rstrip(".;"), context, place)
    except IntervalsError as error:
        where = error.place if place and error.place.line else place
        message = error.message if place else f"{error.message}, in '{tidy[:80]}'"
        raise type(error)(message, where, error.hint) from None
    notes += [] if _is_raw(tidy) else units.comma_notes(tidy)
    said = (f"{each.text} {context.clock.words(each.span)}".strip() for each in statements)
    reading = "; ".join(said)
    if notes := list(dict.fromkeys(filter(None, [*notes, *(each.note for each in statements)]))):
        reading = f"{reading} ({'; '.join(notes)})".strip()
    reading = "" if name_key(reading) == name_key(tidy.rstrip(".;")) else reading
    by_span: dict[Span, tuple[Check, ...]] = {} if statements else {context.clock.whole: ()}
    for each in statements:
        by_span[each.span] = by_span.get(each.span, ()) + each.checks
    written = " ".join(text.split())
    return [Rule(written, level, *span, each, place, reading) for span, each in by_span.items()]


def _is_raw(text: str) -> bool:
    return bool(re.search("[<>=]", text))


def _limit_in_words(limit: re.Match[str]) -> str:
    return f"{limit[1]} {'under' if limit[2] == '<' else 'over'} "


def _parse(text: str, context: Context, place: Place | None) -> tuple[list[_Statement], list[str]]:
    """The statements that a text makes, and notes on how it was read."""
    body, span = split_span(text, context.clock)
    if body != text and not _is_raw(text):  # "not hidden by finish" may name a prop, and no time
        whole = _statement(text, context.clock.whole, context.scene, None, [])
        if whole is not None:
            return [whole], []
    faults: list[ModelError] = []
    if statement := _statement(body, span, context.scene, place, faults):
        return [statement], []
    if (restated := restate(text, context)) is None:
        raise mistakes.not_understood(text, context, faults, lambda t: _is_valid(t, context))
    if restated.keys:
        raise _needs_keys(body, restated)
    return list(_restated(restated, context.scene)), restated.notes


def _restated(restated: Restatement, scene: Scene) -> Iterator[_Statement]:
    for phrase, span in restated.phrases:
        faults: list[ModelError] = []
        if (statement := _statement(phrase, span, scene, None, faults)) is None:
            raise faults[0] if faults else ParseError(f"'{phrase}' is not a rule")
        yield statement


def _is_valid(text: str, context: Context) -> bool:
    try:
        body, span = split_span(text, context.clock)
        return bool(_statement(body, span, context.scene, None, []) or restate(text, context))
    except IntervalsError:
        return False


def _needs_keys(text: str, restated: Restatement) -> ParseError:
    keys = listed(f"`{key}`" for key in restated.keys)
    lines = listed(f"{key} = {value}" for key, value in restated.keys.items())
    message = f"'{text}' is a matter for the camera's {keys}"
    return ParseError(message, hint=f"Under [camera], write {lines}.")


def _statement(
    text: str, span: Span, scene: Scene, place: Place | None, faults: list[ModelError]
) -> _Statement | None:
    """The text as a raw constraint or a phrase of the manual. If it fits phrases only with a bad
    name or number, `faults` gains those errors, the closest fit first."""
    if _is_raw(text):
        return _Statement(text, span, (raw_check(text, scene, place),))
    misfits: list[tuple[int, ModelError]] = []
    for phrase, slots in wording.matches(text):
        try:
            values = {name: slot_value(SLOTS[name], each, scene) for name, each in slots.items()}
        except ModelError as error:
            misfits.append((sum(map(len, slots.values())), error))
            continue
        given = SimpleNamespace(scene=scene, span=span, **values)
        spelt = {name: _spelt(SLOTS[name], slots[name], each) for name, each in values.items()}
        checks = tuple(phrase.build(given))
        return _Statement(phrase.write(**spelt), span, checks, phrase.note(given))
    faults += [error for _, error in sorted(misfits, key=lambda each: each[0])]
    return None


def _spelt(slot: Slot, text: str, value: Any) -> Any:
    """A slot's value as `Phrase.write` takes it."""
    if slot.kind == "names":
        return name_key(text) if name_key(text) in GROUPS else [body.name for body in value]
    if slot.kind == "number":
        return units.spelt(value)
    return value.name if slot.kind == "name" else value


def slot_value(slot: Slot, text: str, scene: Scene) -> object:
    if slot.kind == "choice":
        return wording.choice(slot, text)
    if slot.kind == "number":
        if (value := units.number(text)) < 0 and slot.name not in ("low", "high"):
            raise ModelError(f"{text} {slot.unit} must not be negative")
        return value
    bodies = _bodies(text, scene)
    if slot.kind == "name" and len(bodies) != 1:
        raise ModelError(f"this rule takes one name here, not {len(bodies)}")
    return bodies[0] if slot.kind == "name" else bodies


def _bodies(text: str, scene: Scene) -> tuple[Body, ...]:
    """Those in a list such as "ana, ben and the car"."""
    groups = {"everything": scene.bodies, "everyone": tuple(scene.actors)}
    found: list[Body] = []
    names = [text] if scene.find(text) else re.split(r"(?i)\s*(?:,\s*and\b|,|&|\band\b)\s*", text)
    for name in names:
        bare = name if scene.find(name) else re.sub(r"(?i)^the\s+", "", name)
        found += groups[name_key(bare)] if name_key(bare) in groups else [scene[bare]]
    return tuple(dict.fromkeys(found))
