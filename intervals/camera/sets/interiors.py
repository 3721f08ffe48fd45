"""What is inside a set, which its triangles do not say.

A *shell* is a connected surface of one part. One that is closed, with every edge shared by an even
number of triangles, is solid; unless an actor spends most of the time inside, which makes it a
room. The *ground* is the lowest layer of the surface that lies beneath the actors. None of this
depends on which way the triangles face, except `seems_sealed`, which catches rocks that are not
quite closed.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from intervals.camera.sets.geometry import THICKNESS
from intervals.camera.sets.mesh import Mesh
from intervals.camera.values import Array, Indices
from intervals.jit import Bools

GRID = 2.0**-20  # metres: still vertices are snapped to this, so that seams close
_STEEPEST = 0.05  # the least height of a unit normal of the ground
# Directions spread evenly over the sphere, each a golden angle round from the last.
_RISES, _TURNS = np.arcsin(np.linspace(0.98, -0.98, 48)), 2.39996 * np.arange(48)
_WAYS = np.transpose(
    [np.cos(_RISES) * np.cos(_TURNS), np.cos(_RISES) * np.sin(_TURNS), np.sin(_RISES)]
)
_BACK_FACES = 0.35  # of all rays: under an endless sheet it is a half


class Shells:
    """For each of a mesh's triangles, the `label` of its shell. For each shell, whether it is
    `closed`, and whether it faces `outward`."""

    def __init__(self, mesh: Mesh, faces: Indices) -> None:
        """`faces` number the corners, with the same number for those that are joined."""
        self.mesh, self.faces = mesh, faces
        self.label = _components(faces)
        ends = np.roll(faces, 1, axis=1)
        edges = np.sort((np.minimum(faces, ends) << 32 | np.maximum(faces, ends)).ravel())
        firsts = np.flatnonzero(np.diff(edges, prepend=-1))
        rims = edges[firsts[np.diff(firsts, append=len(edges)) % 2 == 1]] >> 32
        on_rim = np.zeros(faces.max() + 1, bool)
        on_rim[rims] = True
        self.closed = np.bincount(self.label, on_rim[faces].any(axis=1)) == 0
        a, b, c = np.moveaxis(mesh.corners, 1, 0)
        self.plan_areas = (b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]
        self.outward = np.bincount(self.label, self.plan_areas * (a + b + c)[:, 2]) > 0
        self._grounds: dict[bytes, Bools] = {}

    def ground(self, beneath: Indices) -> Bools:
        """The triangles that are joined to these through others with nothing below them."""
        key = np.unique(self.label[beneath]).tobytes()
        if key not in self._grounds:
            rows = np.flatnonzero(np.isin(self.label, self.label[beneath]))
            rows = rows[np.abs(self.mesh.normals(rows)[:, 2]) > _STEEPEST]
            below = self.mesh.corners[rows].mean(axis=1) - [0, 0, 10 * THICKNESS]
            self._grounds[key] = np.zeros(len(self.label), bool)
            self._grounds[key][rows[self.mesh.cast_vertically(below, up=False)[1] < 0]] = True
        found, rows = np.zeros(len(self.label), bool), np.flatnonzero(self._grounds[key])
        if len(rows):
            patches = _components(self.faces[rows])
            found[rows[np.isin(patches, patches[np.isin(rows, beneath)])]] = True
        return found


class Interior:
    """A mesh's solids and its ground, given where the actors' eyes are: an array for each."""

    def __init__(self, shells: Shells, eyes: Sequence[Array]) -> None:
        self.shells, self.eyes, self.mesh = shells, eyes, shells.mesh
        self._entered: dict[int, bool] = {}

    @cached_property
    def solids(self) -> Indices:
        """For each triangle, the number of its solid, or -1."""
        label = self.shells.label
        numbers = np.where(self.shells.closed, np.arange(len(self.shells.closed)), -1)
        for eyes in self.eyes:
            rooms: dict[int, list[int]] = {}
            inside = np.zeros(len(numbers))
            rest = numbers[label]
            # Each round finds one more shell around each point, and takes it out of the next.
            while len(found := (hits := self.mesh.enclosing(rest, eyes))[hits >= 0]):
                for number, row in zip(*np.unique(rest[found], return_index=True), strict=True):
                    own = rest == number
                    inside[number] = np.mean(self.mesh.enclosing(np.where(own, 0, -1), eyes) >= 0)
                    if inside[number] > 0.5:
                        rooms.setdefault(self.mesh.owners[found[row]], []).append(number)
                    rest[own] = -1
            for nested in rooms.values():
                # The two faces of a thick wall around a room bound one solid between them.
                numbers[np.isin(numbers, nested)] = nested[0] if len(nested) % 2 == 0 else -1
        return np.asarray(numbers[label])

    @cached_property
    def has_solids(self) -> bool:
        return bool((self.solids >= 0).any())

    @cached_property
    def ground(self) -> Mesh | None:
        """The mesh with the ground's triangles alone, if it has any."""
        if not self.eyes:
            return None
        eyes = np.concatenate(self.eyes)
        lowest = eyes * [1, 1, 0] + [0, 0, min(self.mesh.height_range[0], eyes[:, 2].min())]
        beneath = self.mesh.cast(lowest, eyes)[1]
        if (beneath < 0).all():
            return None
        return self.mesh.only(self.shells.ground(beneath[beneath >= 0]))

    def ground_of(self, seen: Mesh) -> Mesh | None:
        """The ground among the parts that are active in `seen`."""
        return self.ground and self.ground.owned_by(np.append(seen.active, False))

    def inside(self, seen: Mesh, points: Array) -> Indices:
        """For each point, a triangle of a solid around it; or `OUTSIDE`, or `UNSURE`."""
        return seen.enclosing(self.solids, points) if self.has_solids else np.full(len(points), -1)

    def buried(self, seen: Mesh, points: Array) -> Bools:
        """In floats: whether each point is in a solid, or under the ground."""
        buried, ground = self.inside(seen, points) >= 0, self.ground_of(seen)
        return buried if ground is None else buried | (ground.cast_vertically(points, True)[1] >= 0)

    def is_surely_solid(self, triangles: Indices) -> Bools:
        """A closed shell may be meant as a room if it faces inward, or if an actor enters it."""
        labels = self.shells.label[triangles]
        unentered = [each for each in np.unique(labels).tolist() if not self._is_entered(each)]
        return np.asarray(self.shells.outward[labels] & np.isin(labels, unentered))

    def _is_entered(self, shell: int) -> bool:
        if shell not in self._entered:
            own, eyes = np.where(self.shells.label == shell, 0, -1), np.concatenate(self.eyes)
            self._entered[shell] = bool((self.mesh.enclosing(own, eyes) >= 0).any())
        return self._entered[shell]

    def seems_sealed(self, seen: Mesh, points: Array) -> Indices:
        """For each point, a triangle if it seems to be shut away from the actors, and else -1.
        This proves nothing, so it may only withhold a proof.

        It is so if it sees mostly the backs of triangles; or has a roof and no floor in a set with
        a ground; or is roofed by the surface that the actors stand on.
        """
        found, backs = _look_around(seen, points)
        above, below = found[:, _WAYS[:, 2] > 0.3], found[:, _WAYS[:, 2] < -0.5]
        sealed = (backs > _BACK_FACES) & self._faces_the_actors
        sealed |= (above >= 0).all(axis=1) & (below < 0).all(axis=1) & bool(self.ground)
        sealed |= ((above >= 0) & np.isin(self.shells.label[above], self._underfoot)).all(axis=1)
        return np.where(sealed, found[np.arange(len(found)), (found >= 0).argmax(axis=1)], -1)

    @cached_property
    def _faces_the_actors(self) -> bool:
        """If not, the way that triangles face says nothing of inside and outside."""
        backs = [_look_around(self.mesh, eyes)[1].mean() for eyes in self.eyes]
        return bool(max(backs, default=0) < _BACK_FACES / 2)

    @cached_property
    def _underfoot(self) -> Indices:
        """The open shells that are below an actor, and above none."""
        eyes, label = np.concatenate([np.empty((0, 3)), *self.eyes]), self.shells.label
        below, above = (self.mesh.cast_vertically(eyes, up)[1] for up in (False, True))
        shells = np.setdiff1d(label[below[below >= 0]], label[above[above >= 0]])
        return np.asarray(shells[~self.shells.closed[shells]])


def _look_around(mesh: Mesh, points: Array) -> tuple[Indices, Array]:
    """For each point: the triangle that it sees in each of `_WAYS`, and the share seen from
    behind."""
    starts = np.repeat(points, len(_WAYS), axis=0)
    far = np.linalg.norm(starts[:, None] - mesh.boxes[0].reshape(2, 3), axis=2).sum(axis=1)
    ends = starts + far[:, None] * np.tile(_WAYS, (len(points), 1))
    found = mesh.cast(starts, ends)[1].reshape(-1, len(_WAYS))
    return found, ((found >= 0) & ((mesh.normals(found) * _WAYS).sum(axis=-1) > 0)).mean(axis=1)


def welded(keys: Array | Indices) -> Indices:
    """A number for each row, the same for rows that are equal."""
    order = np.lexsort(keys.T)
    rows = keys[order]
    numbers = np.empty(len(keys), np.int64)
    numbers[order] = np.append(0, (rows[1:] != rows[:-1]).any(axis=1).cumsum())
    return numbers


def _components(faces: Indices) -> Indices:
    """Number the connected surfaces, and give each face that of its own."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = int(faces.max()) + 1
    links = np.repeat(faces[:, 0], 2), faces[:, 1:].ravel()
    graph = coo_array((np.ones(2 * len(faces), bool), links), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1][faces[:, 0]], np.int64)
