"""The cells of a tree that a shape fills or cuts."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array, kernel, side_by_side
from getcad.cutfem.clipping import Clipped, clipped
from getcad.cutfem.moments import enclosed_moments, facet_moments, whole_cell
from getcad.cutfem.tree import Tree, block_offsets, find, index_of
from getcad.grid import corner_offsets

DEGREE = 5
"""Of the moments along each axis: two quadratic splines, and a stress that varies linearly."""
_SLIVER = 0.2


@dataclass(frozen=True, eq=False)
class Pieces:
    """Facets that each lie in one cell, sorted by cell."""

    rows: Array
    """(n, dim + 1, dim), in the cell's unit cube: the corners, and the normal with the piece's size."""
    cells: Array
    facets: Array
    """The facet that each was cut from."""
    origins: Array
    spacings: Array
    """Of all cells."""

    def subset(self, keep: Array) -> "Pieces":
        return replace(self, rows=self.rows[keep], cells=self.cells[keep], facets=self.facets[keep])

    @property
    def local(self) -> Array:
        return self.rows[:, :-1]

    @cached_property
    def corners(self) -> Array:
        return self.origins[self.cells, None] + self.local * self.spacings[self.cells, None]

    @cached_property
    def sizes(self) -> Array:
        faces = self.spacings.prod(axis=1, keepdims=True) / self.spacings
        normals = self.rows[:, -1] * faces.take(self.cells, axis=0)
        return np.sqrt(np.einsum("ni,ni->n", normals, normals))

    def moments(self) -> tuple[Array, Array]:
        """The cells, and the integrals over the pieces of each of the monomials of its unit cube."""
        return facet_moments(self.rows, self.sizes, self.cells, (DEGREE,) * self.rows.shape[2])


@kernel
def _add_fluxes(fluxes: Array, rows: Array, owners: Array) -> None:
    """(cells, dim, 2): of the fields x_k and 1 along each axis k, out through the pieces."""
    dim = rows.shape[2]
    for n in range(len(rows)):
        for axis in range(dim):
            middle = (rows[n, 0, axis] + rows[n, 1, axis] + (rows[n, 2, axis] if dim == 3 else 0)) / dim
            fluxes[owners[n], axis, 0] += rows[n, dim, axis] * middle
            fluxes[owners[n], axis, 1] += rows[n, dim, axis]


@kernel
def _locate(cells: Array, local: Array, keys: Array, starts: Array) -> None:
    """Of points in the coarsest grid's own units. Those whose entry is -1 lie outside it."""
    dim = local.shape[1]
    for n in range(len(local)):
        depth, cells[n] = (len(starts) - 1) * (cells[n] >= 0), -1
        for level in range(depth):
            key, low, high = 0, starts[level], starts[level + 1]
            for axis in range(dim):
                key = (key << 60 // dim) + int(local[n, axis] * (1 << level)) + 1
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
            if low < starts[level + 1] and keys[low] == key:
                cells[n] = low
                break


def _with_material(level: Clipped) -> tuple[Array, Array, Array]:
    """The keys, moments and open faces of the cells of a level that hold more than a speck."""
    cells, moments = enclosed_moments(level, DEGREE)
    fluxes, numbers = np.zeros((len(cells), moments.ndim - 1, 2)), np.zeros(len(level.leaves), np.int64)
    numbers[cells] = np.arange(len(cells))
    _add_fluxes(fluxes, level.inside.rows, numbers[level.inside.cells])
    # The divergence theorem gives the area of material on each face: for x_k the upper, and for 1 the lower.
    upper = moments.reshape(len(cells), -1 if len(cells) else 1)[:, :1] - fluxes[..., 0]
    areas = np.stack([upper + fluxes[..., 1], upper], axis=2)
    keep = areas.max(axis=(1, 2)) > 1e-7
    return level.leaves[cells[keep]], moments[keep], areas[keep] > 1e-10


class Cells:
    """Numbered level by level, and within a level by their keys."""

    def __init__(self, tree: Tree, boundary: Array) -> None:
        self.tree, self.dim = tree, tree.grid.dim
        levels = list(clipped(tree, boundary))
        self.keys, moments, open_faces = zip(*side_by_side(_with_material, levels))
        self.open_faces = np.concatenate(open_faces)
        """(n, dim, 2): whether there is material on the lower and the upper face along each axis."""
        self.starts = np.cumsum([0, *map(len, self.keys)])
        self.levels = np.repeat(np.arange(len(levels)), np.diff(self.starts))
        self._keys = np.concatenate(self.keys)
        self.index = index_of(self._keys, self.dim)
        self.spacings = tree.grid.spacing / 2.0 ** self.levels[:, None]
        self.origins = tree.grid.origin + self.index * self.spacings
        self.sizes, self.volumes = self.spacings.max(axis=1), self.spacings.prod(axis=1)
        self.moments = np.concatenate(moments)
        """(n, *(DEGREE + 1,) * dim): of the material in each cell's unit cube."""
        self.fill = self.moments.reshape(len(self.levels), -1)[:, 0].copy()
        self.boundary = self._pieces(levels)

    def __len__(self) -> int:
        return len(self.levels)

    def _numbers(self, level: int, keys: Array) -> Array:
        found = find(self.keys[level], keys)
        return np.where(found < 0, -1, found + self.starts[level])

    def _pieces(self, levels: list[Clipped]) -> Pieces:
        cuts = [level.inside for level in levels]
        cells = np.concatenate(
            [self._numbers(n, level.leaves)[level.inside.cells] for n, level in enumerate(levels)]
        )
        rows, facets = (
            np.concatenate([cut.rows for cut in cuts]),
            np.concatenate([cut.facets for cut in cuts]),
        )
        pieces = Pieces(rows, cells, facets, self.origins, self.spacings)
        return pieces.subset(cells >= 0) if cells.min(initial=0) < 0 else pieces

    def pieces_of(self, facets: Array) -> Pieces:
        """Other facets, cut at these cells. What lies in none is left out."""
        return self._pieces(list(clipped(self.tree, facets)))

    def moments_of(self, boundary: Array) -> tuple[Array, Array]:
        """The cells that another shape reaches, and its integrals of the monomials of their unit cubes."""
        parts = []
        for number, level in enumerate(clipped(self.tree, boundary)):
            cells, moments = enclosed_moments(level, DEGREE - 1)
            cells = self._numbers(number, level.leaves[cells])
            parts.append((cells[cells >= 0], moments[cells >= 0]))
        cells, moments = map(np.concatenate, zip(*parts))
        return cells, (moments.T * self.volumes[cells]).T

    def locate(self, points: Array) -> Array:
        """The cell of each point, or -1."""
        grid = self.tree.grid
        local = np.ascontiguousarray((points - grid.origin) / grid.spacing)
        cells = reduce(np.logical_and, ((local >= 0) & (local < grid.shape)).T).astype(np.int64) - 1
        _locate(cells, local, self._keys, self.starts)
        return cells

    @cached_property
    def centroids(self) -> Array:
        """Of the material in each cell."""
        firsts = np.column_stack([self.moments[(slice(None), *unit)] for unit in np.eye(self.dim, dtype=int)])
        return self.origins + np.clip((firsts + 5e-13) / (self.fill[:, None] + 1e-12), 0, 1) * self.spacings

    @cached_property
    def _nearest(self) -> KDTree:
        return KDTree(self.centroids)

    def hosts(self, points: Array, cells: Array | None = None) -> Array:
        """The cell whose polynomial best gives the field at each point in or next to the material.

        That is the point's own (`cells`, if known), unless it holds too little to pin its splines down.
        """
        cells = self.locate(points) if cells is None else cells.copy()
        cells[cells < 0] = self._nearest.query(points[cells < 0])[1]
        weak = np.flatnonzero(self.fill[cells] < _SLIVER)
        steps = _SLIVER * self.spacings[cells[weak], None] * (2 * corner_offsets(self.dim) - 1)
        others = self.locate((points[weak, None] + steps).reshape(-1, self.dim)).reshape(-1, 2**self.dim)
        others = np.column_stack([cells[weak], others])
        cells[weak] = others[np.arange(len(weak)), np.where(others < 0, -1, self.fill[others]).argmax(axis=1)]
        return cells

    @cached_property
    def deficits(self) -> Array:
        """The least density to add all over each cell, so that no spline's square has a negative integral.

        It is zero unless the boundary has a crack or crosses itself, as a knife edge's two sides can.
        """
        powers = block_offsets(self.dim)
        products = tuple(np.moveaxis(powers[:, None] + powers, 2, 0))
        unit = np.linalg.inv(np.linalg.cholesky(whole_cell(self.dim, DEGREE)[products]))
        found, cut = np.zeros(len(self)), np.unique(self.boundary.cells)
        found[cut] = -np.linalg.eigvalsh(unit @ self.moments[cut][(slice(None), *products)] @ unit.T)[:, 0]
        return np.maximum(found, 0)

    def local(self, points: Array, cells: Array) -> Array:
        return (points - self.origins.take(cells, axis=0)) / self.spacings.take(cells, axis=0)
