"""The mean stress in the balls of the zones, by which singular places are judged."""

import itertools
from functools import cache

import numpy as np

from getcad.compiled import Array
from getcad.geometry.skin import Skin
from getcad.optimization.cut_cells.field import Field
from getcad.optimization.cut_cells.peaks import top
from getcad.optimization.cut_cells.zones import Zone

_CELL = {2: 0.3, 3: 0.8}
"""A mean is trusted if cells are at most this share of the ball's radius."""
_ROUGH, _FINE = {2: 12, 3: 7}, {2: 48, 3: 16}
_TRIED = 8
"""How many balls of each case are measured closely."""
_ERROR = {2: 0.008, 3: 0.015}


@cache
def _ball(dim: int, across: int) -> Array:
    points = np.array(list(itertools.product((np.arange(across) + 0.5) * 2 / across - 1, repeat=dim)))
    # Off the middle, so that a wall through the centre does not pass through a whole layer of the points.
    return points[np.linalg.norm(points, axis=1) <= 1] + across % 2 * 0.5 / across


class Means:
    """Balls all along the zones. Arrays have a row for each ball, and stresses a column for each case.

    Where the cells are too coarse for a ball, a larger one is measured and one twice as large again, and the
    growth from that to this is carried on down to the true radius.
    """

    def __init__(self, field: Field, skin: Skin, zones: list[Zone]) -> None:
        self._field, self._skin, dim = field, skin, skin.dim
        cells = field.basis.cells
        points = np.vstack([np.zeros((0, dim)), *(zone.points for zone in zones)])
        owners = np.repeat(np.arange(len(zones)), [len(zone.points) for zone in zones])
        radii, hosts = np.array([zone.mean_radius for zone in zones])[owners], cells.hosts(points)
        reach = np.maximum(radii, cells.sizes[hosts] / _CELL[dim])
        apart = np.column_stack([owners, reach, np.floor((points - skin.bounds[0]) / (0.7 * reach[:, None]))])
        first = np.unique(apart, axis=0, return_index=True)[1]
        self.centres, self._radii, self._reach = points[first], radii[first], reach[first]
        self._missing = np.log2(self._reach / self._radii)
        self._measured, self._values = self._estimates(np.arange(len(first)), _ROUGH[dim])
        close = np.unique([top(column, _TRIED) for column in self._values.T])
        self._measured[close], self._values[close] = self._estimates(close, _FINE[dim])

    def _inside(self, balls: Array, reach: Array, across: int) -> tuple[Array, Array]:
        ball = _ball(self._skin.dim, across)
        points = (self.centres[balls, None] + reach[:, None, None] * ball).reshape(-1, ball.shape[1])
        inside = np.flatnonzero(self._skin.contains(points))
        return points[inside], inside // len(ball)

    def _over(self, balls: Array, reach: Array, across: int) -> Array:
        points, owners = self._inside(balls, reach, across)
        stress = self._field.von_mises(points)
        sums = np.column_stack([np.bincount(owners, column, len(balls)) for column in stress.T])
        return sums / np.maximum(np.bincount(owners, minlength=len(balls)), 1)[:, None]

    def _estimates(self, balls: Array, across: int) -> tuple[Array, Array]:
        """The means as measured, and as carried on to the true radius."""
        coarse = balls[self._missing[balls] > 0]
        both = self._over(
            np.append(balls, coarse), np.append(self._reach[balls], 2 * self._reach[coarse]), across
        )
        measured, growth = both[: len(balls)], np.ones((len(balls), both.shape[1]))
        growth[self._missing[balls] > 0] = measured[self._missing[balls] > 0] / (both[len(balls) :] + 1e-300)
        # No corner is worse than a crack.
        return measured, measured * np.clip(growth, 1, 2**0.5) ** self._missing[balls, None]

    @property
    def _errors(self) -> Array:
        return _ERROR[self._skin.dim] * self._values + (self._values - self._measured) / 2

    @property
    def bounds(self) -> Array:
        """(balls, cases): each mean with its error."""
        return self._values + self._errors

    @property
    def modest_values(self) -> Array:
        """(balls, cases): each mean, carried on by one halving of its radius at most."""
        growth = self._values / np.maximum(self._measured, 1e-300)
        return self._measured * growth ** (1 / np.maximum(self._missing[:, None], 1))

    @property
    def needed_levels(self) -> Array:
        """Of the cells that each ball would be trusted on."""
        return np.ceil(
            np.log2(self._field.basis.cells.tree.grid.cell_size / self._radii / _CELL[self._skin.dim])
        ).astype(int)

    def points_in(self, balls: Array, least_radius: float) -> tuple[Array, Array]:
        """Points evenly through the material in some balls, and which of those balls each lies in."""
        return self._inside(balls, np.maximum(self._reach[balls], least_radius), _ROUGH[self._skin.dim])
