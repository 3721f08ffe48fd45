"""`intervals scenes`: the ready files."""

import shutil
import textwrap
from dataclasses import asdict
from typing import Annotated

import typer

import intervals_scenes
from intervals.cli.command import command
from intervals.cli.inputs import COMMANDS_FOR
from intervals.cli.report import Report, Status
from intervals.cli.session import Session
from intervals.cli.terminal import columns
from intervals.errors import FileError, counted, did_you_mean
from intervals.files import read_text


@command()
def scenes(
    _: Session,
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Print this scene's text, to start your own from."),
    ] = None,
) -> Report:
    """List the ready problems, shots and nets.

    A scene's name serves as FILE in the other commands.
    """
    everything = intervals_scenes.catalogue()
    if name is not None:
        return _source(name, [scene.name for scene in everything])
    width = max(shutil.get_terminal_size((120, 0)).columns, 60)
    lines = []
    for kind, commands in COMMANDS_FOR.items():
        if chosen := [scene for scene in everything if scene.kind == kind]:
            room = width - 5 - max(len(scene.name) for scene in chosen)
            lines += ["", f"{kind.capitalize()}s, for {', '.join(commands)}"]
            lines += columns((s.name, _about(s.title, s.description, room)) for s in chosen)
    headline = f"{counted(len(everything), 'scene')}. Give a name in place of FILE."
    return Report(Status.ANSWER, headline, lines, {"scenes": list(map(asdict, everything))})


def _about(title: str, description: str, room: int) -> str:
    return textwrap.shorten(f"{title}. {description}", max(room, 20), placeholder="...")


def _source(name: str, names: list[str]) -> Report:
    scene = intervals_scenes.find(name)
    if scene is None:
        raise FileError(f"there is no scene '{name}'", hint=did_you_mean(name, names))
    text = read_text(scene.path)
    first, *rest = text.splitlines()
    return Report(Status.ANSWER, first, rest, {**asdict(scene), "text": text})
