"""The surroundings of new cells, which can be solved alone while the rest keeps an earlier solution."""

import numpy as np

from getcad.compiled import Array
from getcad.cutfem.basis import Basis
from getcad.cutfem.cells import Cells
from getcad.cutfem.tree import find
from getcad.shapes.recognition import components


def _same_cells(cells: Cells, earlier: Cells) -> Array:
    """The earlier number of each cell, or -1."""
    numbers = np.full(len(cells), -1)
    for level, (keys, known) in enumerate(zip(cells.keys, earlier.keys)):
        found = find(known, keys)
        numbers[slice(*cells.starts[level : level + 2])] = np.where(
            found < 0, -1, found + earlier.starts[level]
        )
    return numbers


class Patches:
    def __init__(self, cells: Cells, earlier: Basis, coefficients: Array) -> None:
        """`coefficients` (splines, ...) are the earlier solution."""
        self.basis = basis = Basis(cells)
        self.sources, members = _same_cells(cells, earlier.cells), basis.members
        around = members @ (members.T @ (self.sources < 0))
        self.free = members.T @ around
        """Marks the unknowns of the new cells, and of all cells that share one with them."""
        homes, slots = np.divmod(basis.homes, basis.splines.shape[1])
        self.values = coefficients[earlier.splines[self.sources[homes], slots]]
        """The earlier solution's unknowns, with zero for the free ones."""
        self.values[self.free] = 0
        self.rim = np.flatnonzero((members @ self.free) & (members @ ~self.free))
        """The cells that have unknowns of both kinds."""
        within, own = members[:, np.flatnonzero(self.free)].nonzero()
        self.labels = components(len(cells) + len(self.free), within, len(cells) + own)[self.rim]
        """The patch that each of those belongs to."""
