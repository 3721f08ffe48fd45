"""Rules written in the problem language, such as `camera.z >= ana.z + 2*sin(t)`."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from intervals.arithmetic import Interval
from intervals.camera.bodies import Actor, Body
from intervals.camera.rules.checks import Check, Figures, Numbers
from intervals.camera.rules.spacing import angular_speed
from intervals.camera.rules.symbols import DEGREE, Figure, Margin, Viewpoint, length
from intervals.camera.scene import Scene
from intervals.errors import Place, UnsupportedError
from intervals.model.clauses import margin
from intervals.model.constraints import Constraint
from intervals.model.expression import Expression, Operand, Variable
from intervals.model.functions import atan2, cos, sin
from intervals.model.graph import sides, substitute_in, variables_of
from intervals.model.language import parse_constraint
from intervals.model.statements import statements

_SOFTENED = Interval(0, 2e-12)  # what `root` adds
_CAMERA: dict[str, Callable[[Viewpoint], Expression]] = {
    "t": lambda c: c.time,
    "camera.x": lambda c: c.position[0],
    "camera.y": lambda c: c.position[1],
    "camera.z": lambda c: c.position[2],
    "camera.pan": lambda c: atan2(sin(c.pan * DEGREE), cos(c.pan * DEGREE)) / DEGREE,
    "camera.tilt": lambda c: c.tilt,
    "camera.roll": lambda c: c.roll,
    "camera.lens": lambda c: c.lens,
    "camera.speed": lambda c: length(c.velocity) - _SOFTENED,
    "camera.acceleration": lambda c: length(c.acceleration) - _SOFTENED,
    "camera.turn_rate": lambda c: angular_speed(c) - _SOFTENED,
}
_FIELDS = ("x", "y", "z", "height")


@dataclass(frozen=True, eq=False)
class Raw:
    """A measure made from a constraint over the camera's names and those of `owners`."""

    constraint: Constraint
    scope: dict[str, Variable]
    owners: dict[str, Body]

    @property
    def bodies(self) -> tuple[Body, ...]:
        """Each once, however it is spelt, since each strays on its own."""
        return tuple(dict.fromkeys(self.owners.values()))

    def __call__(self, camera: Viewpoint, figures: Figures, _: Numbers) -> list[Margin]:
        return [Margin(margin(each.body)) for each in statements(self.exactly(camera, figures))]

    def exactly(self, camera: Viewpoint, figures: Figures) -> Constraint:
        """The constraint itself. Unlike its margin, it knows strict from weak, and definedness."""
        used = {variable.name for variable in variables_of(*sides(self.constraint))}
        values: dict[str, Operand] = {k: get(camera) for k, get in _CAMERA.items() if k in used}
        figure_of = dict(zip(self.bodies, figures, strict=True))
        for word, body in self.owners.items():
            names = (f"{word}.{key}" for key in _FIELDS)
            values |= zip(names, _fields(body, figure_of[body]), strict=True)
        return substitute_in(self.constraint, {self.scope[k]: v for k, v in values.items()})


def raw_check(text: str, scene: Scene, place: Place | None) -> Check:
    text = re.sub(r"(?i)\bcamera(?=\.)|(?<=\w\.)[a-z_]+\b", lambda word: word[0].lower(), text)
    words = dict.fromkeys(re.findall(r"([^\W\d]\w*)\.(?=[^\W\d])", text))
    owners = {word: scene[word] for word in words if word != "camera"}
    if len(owners) > 8:
        raise UnsupportedError("a raw rule may name at most 8 actors and props")
    names = [*_CAMERA, *(f"{word}.{key}" for word in owners for key in _FIELDS)]
    scope = {name: Variable(name) for name in names}
    constraint = parse_constraint(text, scope, place=place)
    if any(statement.quantified for statement in statements(constraint)):
        hint = "It already holds for all t in its span."
        raise UnsupportedError("a raw rule may not have quantifiers", hint=hint)
    measure = Raw(constraint, scope, owners)
    return Check(measure, measure.bodies)


def _fields(body: Body, figure: Figure) -> tuple[Expression, ...]:
    x, y, z = figure.centre
    return x, y, z - figure.tall / 2 if isinstance(body, Actor) else z, figure.tall
