"""`intervals shoot`: find a proved camera move for a shot, or check one made elsewhere."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from intervals import camera
from intervals.camera import sequence
from intervals.camera.exporting import FORMATS
from intervals.camera.formats.reel import checked_fps
from intervals.camera.sequence.loader import is_sequence
from intervals.cli import quantities, sequences
from intervals.cli.command import LIMITS, command
from intervals.cli.inputs import File, check_output, input_path
from intervals.cli.report import Report, Status, status_of, stop_phrase
from intervals.cli.session import Session
from intervals.cli.terminal import columns, duration
from intervals.errors import ModelError, Place, counted
from intervals.files import read_text
from intervals.files.toml_tables import MOST_BYTES
from intervals.search.boxes import picture
from intervals.search.controls import Controls, Stop


@command({"time_limit": LIMITS["time_limit"]})
def shoot(
    session: Session,
    file: File,
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="CAMERA", help="Save the take: .csv, .glb, .gltf, .usda or .chan."),
    ] = None,
    fps: Annotated[
        float, typer.Option(parser=quantities.positive, metavar="N", help="Frames a second.")
    ] = 24,
    storyboard: Annotated[
        Path | None,
        typer.Option(
            "--storyboard", "--plot", metavar="PICTURE", help="Draw it: .png, .svg, .pdf."
        ),
    ] = None,
    takes: Annotated[
        int, typer.Option(min=1, max=50, metavar="N", help="How many takes to look for.")
    ] = 3,
    take: Annotated[
        int, typer.Option(min=1, max=50, metavar="K", help="The take to save and describe.")
    ] = 1,
    tries: Annotated[
        int, typer.Option(min=1, metavar="N", help="Work on at most this many guesses.")
    ] = 24,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Another gives other guesses.")] = 0,
    stand: Annotated[
        Path | None,
        typer.Option("--map", metavar="PICTURE", help="Draw a plan of where the camera may stand."),
    ] = None,
    check: Annotated[
        Path | None,
        typer.Option(metavar="TRACK", help="Check this CSV against the rules, and search no move."),
    ] = None,
) -> Report:
    """Find a camera move that is proved to keep to a shot at every instant.

    If there is none, it says either "impossible", with proof, or "none found". For a file with
    beats, it proves the candidate shots and chooses one for each beat.
    """
    path = input_path(file, "shot")
    for each in out or ():
        check_output(each, FORMATS, path, check)
    check_output(storyboard, picture.SUFFIXES)
    check_output(stand, picture.SUFFIXES, storyboard)
    if storyboard or stand:
        picture.require_matplotlib()
    fps = checked_fps(fps)
    if is_sequence(read_text(path, MOST_BYTES), path):
        if check or stand or take > 1:
            raise ModelError("--check, --map and --take are for one shot, and this file has beats")
        return _planned(session, path, out or [], fps, storyboard, tries, seed)
    shot = camera.load_shot(path)
    if check is not None:
        if out or storyboard or stand:
            raise ModelError("--check only checks a track, and writes no file")
        return _checked(shot, check, path)
    controls: Controls = {
        **session.controls,
        "progress": lambda at: session.advance(at.fraction, counted(at.examined, "try", "tries")),
    }
    result = camera.shoot(shot, takes=max(takes, take), tries=tries, seed=seed, **controls)
    data = {"file": path, **_data(result), "written": []}
    if result.takes and take > len(result.takes):
        raise ModelError(
            f"there is no take {take}: only {len(result.takes)} that differ were found"
        )
    chosen = result.takes[take - 1] if result.takes else None
    lines = _no_take(result) if chosen is None else _described(result, chosen, data)
    if chosen is not None:
        lines += _saved([chosen], out or [], fps, data)
    lines += _drawn(result, chosen, storyboard, stand, data, session.controls)
    stopped = result.stopped if result.stopped is Stop.INTERRUPT or not result.takes else None
    return Report(status_of(result.verdict, stopped), _headline(result), lines, data)


def _planned(
    session: Session,
    path: Path,
    out: list[Path],
    fps: float,
    storyboard: Path | None,
    tries: int,
    seed: int,
) -> Report:
    controls: Controls = {
        **session.controls,
        "progress": lambda at: session.advance(at.fraction, counted(at.examined, "shot")),
    }
    plan = sequence.plan(sequence.load_sequence(path), tries=tries, seed=seed, **controls)
    data: dict[str, Any] = {"file": path, "written": []}
    lines = _saved(plan.takes, out, fps, data) if plan.chosen else []
    if plan.chosen and storyboard is not None:
        lines.append(sequences.drawn(plan, storyboard, data))
    return sequences.plan_report(plan, lines, data)


def _headline(result: camera.Shooting) -> str:
    time = duration(result.seconds)
    if result.takes:
        early = f" {stop_phrase(result.stopped)}." if result.stopped else ""
        found = counted(len(result.takes), "take")
        return f"Proved in {time}: {found}, true to the required rules at every instant.{early}"
    if result.conflict:
        return f"Impossible, proved in {time}: {result.conflict}."
    start = f"{stop_phrase(result.stopped)}: none found" if result.stopped else "None found"
    return f"{start} in {time}. A take may still exist."


def _no_take(result: camera.Shooting) -> list[str]:
    settings = result.shot.camera
    if result.conflict:
        rows = [
            (f"line {r.place.line}" if r.place else "camera", r.text) for r in result.conflict.rules
        ]
        lens = " to ".join(f"{each:g}" for each in dict.fromkeys(settings.lens))
        limits = f"That is so for the move '{settings.move}', within its bounds, with {lens} mm."
        return [*columns(rows), limits, "Loosen one of those, or make a rule a preference."]
    why = [f"In the closest try, {result.failure}."] if result.failure else []
    if result.stopped:
        return [*why, "Give it more time."]
    return [*why, "Try more --tries, another --seed, a freer move or a looser rule."]


def _described(result: camera.Shooting, chosen: camera.Take, data: dict[str, Any]) -> list[str]:
    rows = []
    for number, take in enumerate(result.takes, start=1):
        first, last = take.poses([take.start, take.end])
        places = dict.fromkeys("({:.2f}, {:.2f}, {:.2f})".format(*p[:3]) for p in (first, last))
        lenses = dict.fromkeys(f"{pose[6]:.0f}" for pose in (first, last))
        missed = "; ".join(f"misses '{rule}'" for rule in take.unmet)
        wishes = missed or ("meets every preference" if result.shot.preferred else "")
        rows.append((f"take {number}", " to ".join(places), f"{' to '.join(lenses)} mm", wishes))
    data |= {"take": result.takes.index(chosen) + 1, "slack": chosen.slack}
    heading = f"Slack of take {data['take']}: the rules are proved for all of these at once."
    return [*(line.rstrip() for line in columns(rows)), heading, *columns(_slack(chosen))]


def _slack(take: camera.Take) -> list[tuple[str, str]]:
    """A range for each setting, rounded inward; for a spline, the least room of its points."""
    rows: list[tuple[str, str]] = []
    bands: dict[str, float] = {}
    for name, (low, high) in take.slack.items():
        group, _, index = name.rpartition(" ")
        if index.isdigit():
            bands[group] = min(bands.get(group, math.inf), high - low)
        elif low < high:
            unit = Decimal(10) ** min(math.floor(math.log10(high - low)) - 1, -2)
            least = Decimal(low).quantize(unit, ROUND_CEILING)
            rows.append((name, f"{least:f} to {Decimal(high).quantize(unit, ROUND_FLOOR):f}"))
    rows += [(group, f"a band {width:.2g} wide at its narrowest") for group, width in bands.items()]
    return rows


def _saved(
    takes: Iterable[camera.Take], paths: list[Path], fps: float, data: dict[str, Any]
) -> list[str]:
    exports = [camera.export(takes, path, fps=fps) for path in paths]
    data["written"] += paths
    data["exports"] = [
        {**vars(each), "proved": each.proved, "failure": _failure(each.failure)} for each in exports
    ]
    return [line for each in exports for line in (f"Saved {each}.", *each.warnings)]


def _drawn(
    result: camera.Shooting,
    take: camera.Take | None,
    storyboard: Path | None,
    stand: Path | None,
    data: dict[str, Any],
    controls: Controls,
) -> list[str]:
    lines, shown, shot = [], take or result.closest, result.shot
    if storyboard is not None and shown is not None:
        camera.storyboard(shown, storyboard, title=shot.title or data["file"].stem)
        lines.append(f"Saved {storyboard}{'' if take else ', of the closest try'}.")
        data["written"].append(storyboard)
    if stand is not None:
        height = float(np.clip(shown.poses(shot.start)[2] if shown else 1.5, *shot.within[2]))
        title = f"Where the camera may {'stand' if shot.camera.stands else 'start'}"
        paving = camera.where_to_stand(shot, height=height, **controls)
        paving.plot(stand, title=f"{title}, {height:.2f} m high")
        lines.append(f"Saved {stand}.")
        data["written"].append(stand)
    return lines


def _checked(shot: camera.Shot, track: Path, path: Path) -> Report:
    keys = camera.read_track(track)
    try:
        review = camera.check(shot, keys)
    except ModelError as error:
        raise ModelError(error.message, Place(str(track)), error.hint) from None
    status = status_of(review.verdict)
    headline = "Proved: the track keeps to the required rules at every instant."
    lines = [f"  also {each}" for each in review.failures if each is not review.failure]
    unmet = [rule.text for rule in shot.preferred if rule not in review.met]
    lines += [f"  misses the preference '{text}'" for text in unmet]
    data = {"file": path, "track": track, "verdict": review.verdict, "unmet": unmet}
    data |= {"failure": _failure(review.failure), "failures": [*map(_failure, review.failures)]}
    return Report(status, headline if status is Status.ANSWER else str(review), lines, data)


def _failure(failure: camera.Failure | None) -> dict[str, Any] | None:
    if failure is None:
        return None
    return {**vars(failure), "rule": failure.rule.text, "place": failure.rule.place}


def _data(result: camera.Shooting) -> dict[str, Any]:
    conflict = result.conflict
    return {
        "verdict": result.verdict,
        "move": result.shot.camera.move,
        "takes": [
            {"settings": take.settings, "unmet": list(map(str, take.unmet)), "style": take.style}
            for take in result.takes
        ],
        "conflict": conflict and {**vars(conflict), "rules": list(map(str, conflict.rules))},
        "failure": _failure(result.failure),
        "stopped": result.stopped,
        "seconds": result.seconds,
    }
