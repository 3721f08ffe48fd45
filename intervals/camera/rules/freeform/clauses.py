"""What one clause of a sentence says, as it is restated in the manual's phrases."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from intervals.camera.bodies import Body
from intervals.camera.rules.spans import Clock, Span
from intervals.camera.rules.units import Quantity, spelt
from intervals.camera.scene import Scene
from intervals.camera.settings import Camera
from intervals.errors import ModelError


class Context(NamedTuple):
    """What the meaning of a rule depends on."""

    scene: Scene
    camera: Camera
    clock: Clock


class Offset(NamedTuple):
    """A distance ahead of, behind or beside a subject, and the phrases that say it."""

    view: str
    amount: Quantity
    phrases: list[tuple[str, Span]]


@dataclass
class Restatement:
    """A sentence in the manual's phrases, each with its span.

    `notes` say what was assumed, and `keys` are lines that the [camera] table would need.
    `offsets` has the latest offset from each group of subjects, in each span.
    """

    phrases: list[tuple[str, Span]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)
    offsets: dict[tuple[tuple[str, ...], Span], Offset] = field(default_factory=dict)


@dataclass
class Clause:
    """One match of the grammar. `slots` has its choices and quantities, `words` all the words of
    its sentence, and `topic` finds whom it is about."""

    context: Context
    span: Span
    slots: dict[str, Any]
    words: frozenset[str]
    topic: Callable[[], tuple[str, ...]]
    result: Restatement

    @property
    def camera(self) -> Camera:
        return self.context.camera

    @property
    def amount(self) -> Quantity:
        quantity: Quantity = self.slots["amount"]
        return quantity

    @property
    def names(self) -> tuple[str, ...]:
        return self.slots.get("who") or self.topic()

    @property
    def bodies(self) -> list[Body]:
        scene = self.context.scene
        groups: dict[str, list[Body]] = {
            "everyone": list(scene.actors),
            "everything": list(scene.bodies),
        }
        return [body for name in self.names for body in groups.get(name) or [scene[name]]]

    def say(self, template: str, span: Span | None = None, **values: Any) -> None:
        """Add the phrases of a template, which semicolons part."""
        values = self.slots | values | ({"who": self.names} if "{who}" in template else {})
        if "{others}" in template:
            values["others"] = self._others()
        texts = {name: _written(value) for name, value in values.items()}
        for phrase in template.split("; "):
            self.result.phrases.append((phrase.format_map(texts), span or self.span))

    def limit(self, at_least: str, at_most: str, amount: Quantity | None = None) -> None:
        """Say the templates for the finite ends of a quantity, which stand in them as {n}."""
        _, low, high, _ = amount or self.amount
        if low >= high:
            raise ModelError(f"the range from {low:g} to {high:g} leaves no room")
        for template, end in ((at_least, low), (at_most, high)):
            if math.isfinite(end):
                self.say(template, n=end)

    def between(self, template: str, least: float, most: float) -> None:
        """Say a template with {low} and {high}, the quantity's ends within these limits."""
        self.say(template, low=max(self.amount.low, least), high=min(self.amount.high, most))

    def _others(self) -> tuple[str, ...]:
        subjects = self.bodies
        if names := tuple(a.name for a in self.context.scene.actors if a not in subjects):
            return names
        raise ModelError("this rule compares with the other actors, and there are none")

    def note(self, text: str) -> None:
        self.result.notes.append(text)

    def needs_move(self, *moves: str) -> None:
        """The clause makes sense only with one of these moves. The first is suggested."""
        if self.camera.move not in moves:
            self.result.keys["move"] = f'"{moves[0]}"'

    def needs(self, key: str, value: float) -> None:
        """The clause gives a number that is a key of the camera."""
        ends = getattr(self.camera, key)
        if ends is None or any(abs(abs(end) - abs(value)) > 0.05 for end in ends):
            self.result.keys[key] = f"{value:.4g}"


def _written(value: object) -> str:
    if isinstance(value, float | int):
        return spelt(value)
    return " and ".join(value) if type(value) is tuple else str(value)
