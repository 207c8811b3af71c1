"""The cells of a tree that a shape fills or cuts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from getcad.compiled import Array, side_by_side
from getcad.cutfem.clipping import Clipped, clipped
from getcad.cutfem.moments import enclosed_moments, facet_moments, whole_cell
from getcad.cutfem.tree import Tree, block_offsets, find, index_of, keys_of
from getcad.grid import corner_offsets
from getcad.shapes.body import facet_normals

DEGREE = 5
"""Of the moments along each axis: two quadratic splines, and a stress that varies linearly."""
_SLIVER = 0.2


@dataclass(frozen=True, eq=False)
class Pieces:
    """Facets that each lie in one cell, sorted by cell."""

    local: Array
    """(n, dim, dim): the corners in the cell's unit cube."""
    corners: Array
    cells: Array
    facets: Array
    """The facet that each was cut from."""

    def subset(self, keep: Array) -> "Pieces":
        return Pieces(self.local[keep], self.corners[keep], self.cells[keep], self.facets[keep])

    @cached_property
    def sizes(self) -> Array:
        return np.linalg.norm(facet_normals(self.corners), axis=1)

    def moments(self) -> tuple[Array, Array]:
        """The cells, and the integrals over the pieces of each of the monomials of its unit cube."""
        return facet_moments(self.local, self.sizes, self.cells, (DEGREE,) * self.local.shape[1])


def _with_material(level: Clipped) -> tuple[Array, Array, Array]:
    """The keys, moments and open faces of the cells of a level that hold more than a speck."""
    cells, moments = enclosed_moments(level, DEGREE)
    corners, owners = level.corners[level.inside], np.searchsorted(cells, level.cells[level.inside])
    # The divergence theorem gives the area of material on each face: for x_k the upper, and for 1 the lower.
    shadows, middles = facet_normals(corners), corners.mean(axis=1)
    upper, step = (
        np.column_stack([np.bincount(owners, column, len(cells)) for column in values.T])
        for values in (shadows * middles, shadows)
    )
    upper = moments.reshape(len(cells), -1 if len(cells) else 1)[:, :1] - upper
    areas = np.stack([upper + step, upper], axis=2)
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
        self.index = index_of(np.concatenate(self.keys), self.dim)
        self.spacings = tree.grid.spacing / 2.0 ** self.levels[:, None]
        self.origins = tree.grid.origin + self.index * self.spacings
        self.sizes, self.volumes = self.spacings.max(axis=1), self.spacings.prod(axis=1)
        self.moments = np.concatenate(moments)
        """(n, *(DEGREE + 1,) * dim): of the material in each cell's unit cube."""
        self.fill = self.moments.reshape(len(self.levels), -1)[:, 0]
        self.boundary = self._pieces(levels)

    def __len__(self) -> int:
        return len(self.levels)

    def _numbers(self, level: int, keys: Array) -> Array:
        found = find(self.keys[level], keys)
        return np.where(found < 0, -1, found + self.starts[level])

    def _pieces(self, levels: list[Clipped]) -> Pieces:
        parts = []
        for number, level in enumerate(levels):
            cells = self._numbers(number, level.leaves)[level.cells]
            keep = level.inside & (cells >= 0)
            parts.append((level.corners[keep], cells[keep], level.facets[keep]))
        local, cells, facets = map(np.concatenate, zip(*parts))
        return Pieces(local, self.origins[cells, None] + local * self.spacings[cells, None], cells, facets)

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
        local, cells = (points - grid.origin) / grid.spacing, np.full(len(points), -1)
        lost = np.flatnonzero(((local >= 0) & (local < grid.shape)).all(axis=1))
        for level in range(len(self.keys)):
            cells[lost] = self._numbers(level, keys_of((local[lost] * 2**level).astype(np.int64)))
            lost = lost[cells[lost] < 0]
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

    def across_gaps(self) -> Array:
        """The cells in which two surfaces face each other. Their splines tie those together."""
        pieces, found = self.boundary, np.zeros(len(self), bool)
        normals, middles = facet_normals(pieces.local), pieces.local.mean(axis=1)
        sizes = np.linalg.norm(normals, axis=1, keepdims=True)
        rows = np.hstack([sizes, sizes * middles, normals])
        for along in normals.T:
            sides = (
                sparse.csr_array((s * 1.0, (pieces.cells, np.arange(len(s)))), (len(self), len(s))) @ rows
                for s in (along > sizes[:, 0] / 2, along < -sizes[:, 0] / 2)
            )
            (area, centre, facing), (other_area, other_centre, other_facing) = (
                np.hsplit(s, [1, 1 + self.dim]) for s in sides
            )
            apart = ((other_centre * area - centre * other_area) * (facing - other_facing)).sum(axis=1) > 0
            opposed = (facing * other_facing).sum(axis=1) < -0.6 * (area * other_area)[:, 0]
            found |= apart & opposed & (np.minimum(area, other_area)[:, 0] > 0.01)
        return np.flatnonzero(found)

    def local(self, points: Array, cells: Array) -> Array:
        return (points - self.origins[cells]) / self.spacings[cells]
