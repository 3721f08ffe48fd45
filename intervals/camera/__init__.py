"""Describe a shot in film terms, and get a camera move that is proved to keep to it."""

from intervals.camera import blocking
from intervals.camera.bodies import Actor, Body, Prop
from intervals.camera.exporting import FORMATS, Export, export
from intervals.camera.formats.sets import read_set
from intervals.camera.loader import load_shot, parse_shot
from intervals.camera.maps import as_problem, where_to_stand
from intervals.camera.optics import camera_axes, field_of_view, project, view_corners
from intervals.camera.pictures.figures import Solid, colour_of, solids
from intervals.camera.pictures.rendering import render
from intervals.camera.pictures.storyboard import footprint, storyboard
from intervals.camera.rules.checks import Rule
from intervals.camera.rules.drafts import Draft
from intervals.camera.rules.phrases import PHRASES, Phrase, Slot
from intervals.camera.scene import Scene
from intervals.camera.settings import MOVES, Camera
from intervals.camera.shooting import shoot
from intervals.camera.shot import Shot
from intervals.camera.solving.proof import Failure
from intervals.camera.takes import Conflict, Shooting, Take
from intervals.camera.tracks import Review, Track, check, read_track

__all__ = [
    "FORMATS",
    "MOVES",
    "PHRASES",
    "Actor",
    "Body",
    "Camera",
    "Conflict",
    "Draft",
    "Export",
    "Failure",
    "Phrase",
    "Prop",
    "Review",
    "Rule",
    "Scene",
    "Shooting",
    "Shot",
    "Slot",
    "Solid",
    "Take",
    "Track",
    "as_problem",
    "blocking",
    "camera_axes",
    "check",
    "colour_of",
    "export",
    "field_of_view",
    "footprint",
    "load_shot",
    "parse_shot",
    "project",
    "read_set",
    "read_track",
    "render",
    "shoot",
    "solids",
    "storyboard",
    "view_corners",
    "where_to_stand",
]
