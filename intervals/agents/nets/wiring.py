"""Dissolve a net's modules, and check that each location has exactly one writer."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from intervals.agents.nets.blocks import Block, Clock
from intervals.agents.nets.drafting import Draft, Site
from intervals.agents.nets.modules import Module
from intervals.agents.nets.names import Namespace, check_name
from intervals.agents.nets.ordering import ordered_system
from intervals.agents.nets.reading import located
from intervals.agents.nets.system import System
from intervals.errors import ModelError, Place, UnsupportedError, did_you_mean
from intervals.model.expression import Variable

MOST_LOCATIONS = 100_000
MOST_NESTING = 32


@dataclass(frozen=True)
class Placed:
    """A block in its module, with the names in the whole net of what it writes and reads."""

    module: tuple[str, ...]
    block: Block = field(repr=False)
    writes: tuple[str, ...]
    reads: tuple[str, ...]


def assemble(root: Module) -> tuple[System, tuple[Placed, ...]]:
    """The system that the module `root` means as a closed net, and where its blocks stand."""
    draft = Draft()
    sites = list(_sites(draft, Namespace(root)))
    writers: dict[str, Site] = {}
    written = [_claim(block, site, writers) for block, site in sites]
    for block, site in sorted(sites, key=lambda each: each[0].turn):
        with located(site.place):
            block.build(site)
    if not draft.variables:
        raise ModelError("the net has no locations", root.place, "Give a module something to do.")
    system = ordered_system(draft, {name: site.place for name, site in writers.items()})
    for check in draft.checks:
        check(system)
    return system, tuple(
        Placed(site.space.path, block, names, tuple(site.reads))
        for (block, site), names in zip(sites, written, strict=True)
    )


def _sites(draft: Draft, space: Namespace) -> Iterator[tuple[Block, Site]]:
    module = space.module
    if len(space.path) > MOST_NESTING:
        raise UnsupportedError(f"modules may nest at most {MOST_NESTING} deep", module.place)
    _define_parameters(draft, space)
    names = Counter(part.name for part in module.parts if isinstance(part, Module))
    for part in module.parts:
        if isinstance(part, Block):
            yield part, Site(draft, space, part.place or module.place)
        elif names[part.name] > 1:
            raise ModelError(f"{space.title} has two modules called {part.name}", part.place)
        else:
            yield from _sites(draft, Namespace(part, space))


class _ParameterSite(Site):
    def unknown(self, name: str) -> ModelError:
        rule = "A parameter is a number, a range, or a formula in the parameters before it."
        hint = did_you_mean(name, self.space.parameters) or rule
        return ModelError(f"a parameter's value names '{name}', which is no earlier one", hint=hint)


def _define_parameters(draft: Draft, space: Namespace) -> None:
    for name, given in space.module.parameters.items():
        first = given[0] if isinstance(given, list | tuple) and given else given
        place: Place | None = getattr(first, "place", None) or space.module.place
        with located(place):
            check_name(name)
            whole_name = space.qualified(name)
            if whole_name in draft.parameters:
                raise ModelError(f"two parameters are called {whole_name}")
            value = _ParameterSite(draft, space, place).ranged(whole_name, given)
        draft.has_float_parameters |= isinstance(given, float)
        space.own_parameters[name] = draft.parameters[whole_name] = value


def _claim(block: Block, site: Site, writers: dict[str, Site]) -> tuple[str, ...]:
    """Record the block as the writer of its locations, and return their names."""
    draft, names = site.draft, []
    if not block.writes:
        raise ModelError(f"a block of {site.space.title} writes nothing", site.place)
    for inside in block.writes:
        check_name(inside, site.place)
        name, private, value, _ = site.space.resolve(inside)
        if value is not None or name in draft.parameters:
            raise ModelError(f"'{inside}' is both a parameter and a location", site.place)
        if name in writers:
            raise _two_writers(name, writers[name], site)
        if len(writers) >= MOST_LOCATIONS:
            raise UnsupportedError(f"a net may have at most {MOST_LOCATIONS} locations", site.place)
        writers[name] = site
        names.append(name)
        if private:
            draft.private.add(name)
        if not isinstance(block, Clock):
            draft.variables[name] = Variable(name)
    return tuple(names)


def _two_writers(name: str, first: Site, second: Site) -> ModelError:
    line = f" (line {first.place.line})" if first.place and first.place.line else ""
    return ModelError(
        f"'{name}' has two writers: {first.space.title}{line} and {second.space.title}",
        second.place,
        "Rename one, or keep it private by listing its module's outputs.",
    )
