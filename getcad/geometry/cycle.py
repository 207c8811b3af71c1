"""Cyclic symmetry: equal turns about an axis that is parallel to a coordinate axis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from getcad.geometry.grid import Grid, corner_offsets
from getcad.runtime.compiled import Array


@dataclass(frozen=True, eq=False)
class Cycle:
    count: int
    centre: Array
    """(dim,): a point on the axis."""
    axis: int = 2

    @property
    def plane(self) -> list[int]:
        """The two axes that turn, in cyclic order."""
        return [(self.axis + 1) % 3, (self.axis + 2) % 3]

    @property
    def section(self) -> "Cycle":
        """The same turns in that plane."""
        return Cycle(self.count, self.centre[self.plane])

    @cached_property
    def rotations(self) -> Array:
        """(count, dim, dim): the matrix of each turn, the identity first."""
        angles, (i, j) = 2 * np.pi * np.arange(self.count) / self.count, self.plane
        matrices = np.tile(np.eye(len(self.centre)), (self.count, 1, 1))
        matrices[:, i, i] = matrices[:, j, j] = np.cos(angles)
        matrices[:, j, i], matrices[:, i, j] = np.sin(angles), -np.sin(angles)
        return matrices

    def copies(self, points: Array) -> Array:
        """(count, n, dim): points under each turn."""
        return self.centre + (points - self.centre) @ self.rotations.transpose(0, 2, 1)

    def averaging(self, grid: Grid) -> sparse.csr_array:
        """(cells, cells): the matrix that averages cell values over all turns. Outside they are 0."""
        corners, count = corner_offsets(grid.dim), int(np.prod(grid.shape))
        total = sparse.csr_array((count, count))
        for points in self.copies(grid.centres().positions()):
            position = ((points - grid.origin) / grid.spacing - 0.5).round(9)
            low = np.floor(position)
            cells, inside = low[:, None].astype(int) + corners, (position - low)[:, None]
            weights = np.where(corners, inside, 1 - inside).prod(axis=2) / self.count
            is_used = (weights > 0) & ((cells >= 0) & (cells < grid.shape)).all(axis=2)
            entries = np.nonzero(is_used)[0], np.ravel_multi_index(tuple(cells[is_used].T), grid.shape)
            total = total + sparse.csr_array((weights[is_used], entries), (count, count))
        return total
