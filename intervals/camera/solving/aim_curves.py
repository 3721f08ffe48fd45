"""Turn a standing camera's aims at a few instants into a whole move. Nothing here is trusted."""

import numpy as np

from intervals.camera.solving.guesses import Guesser
from intervals.camera.solving.motion import Channel
from intervals.camera.solving.moves import move_of
from intervals.camera.solving.objective import Objective, sample_times
from intervals.camera.solving.relaxations import Stations
from intervals.camera.values import Array

_STIFFNESS = 1e-6  # small, so that it only chooses among the curves that fit


class AimCurves:
    """Moves through the poses of some `stations`. Between those, the camera follows its subjects,
    with an offset that changes as little as it can."""

    def __init__(self, stations: Stations) -> None:
        shot, self.stations = stations.shot, stations
        self.move = move_of(shot)
        objective = Objective(shot, self.move, stations.stage, sample_times(shot, 0.75, 24))
        self._guesser = Guesser(objective, np.random.default_rng(0))

    def through(self, values: Array) -> Array:
        """For each row of the stations' values, the unknowns of a move that about has them."""
        unknowns = np.tile(self.move.domain.mean(axis=1), (len(values), 1))
        unknowns[:, :3] = values[:, :3]
        self._fit(unknowns, values, Channel.LENS)
        self._fit(unknowns, values, Channel.ROLL)
        unknowns = self._guesser.aimed(unknowns)
        self._fit(unknowns, values, Channel.PAN)
        self._fit(unknowns, values, Channel.TILT)
        return np.asarray(unknowns.clip(*self.move.domain.T))

    def _fit(self, unknowns: Array, values: Array, channel: Channel) -> None:
        """Change one channel of the moves, by least squares, to its values at the stations."""
        if not (own := self.move.groups.get(channel.name.lower())):
            return
        basis = self.move.at(list(self.stations.columns))[:, channel, own]
        columns = [each[channel] for each in self.stations.columns.values()]
        offsets = values[:, columns] - unknowns[:, own] @ basis.T
        if channel is Channel.PAN:
            offsets = (offsets + 180) % 360 - 180
        changes = np.diff(np.eye(len(own)), axis=0)
        normal = basis.T @ basis + _STIFFNESS * changes.T @ changes
        unknowns[:, own] += np.linalg.solve(normal, basis.T @ offsets.T).T
