"""The stress all over a part, on its surface and inside, with a measure of its error.

The exact stress is in balance in every cell, and exerts no force on a free surface. What a solution lacks in
those two respects is of the size of its own error there.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.compiled import Array, kernel
from getcad.cutfem.cells import Cells
from getcad.geometry.skin import FACET, Skin
from getcad.model.elasticity import equivalent
from getcad.optimization.cut_cells.field import Field
from getcad.shapes.body import SHARP

_IMBALANCE = 0.15
"""The error of the stress, for each unit of its divergence times the cell's size."""
_ENERGY = 0.3
"""The energy of the error, for each unit of that of a stress as large as the residuals."""


@dataclass(frozen=True, eq=False)
class Texture:
    """What the folds around each facet of a skin mean for the stress on it."""

    tilts: Array
    """How far the facet's normal may be from that of the curved surface behind it."""
    radii: Array
    """Of the hollow that it lies in."""
    grains: Array
    """The width of the facets of that hollow. Much finer cells would find a peak in each fold."""

    @classmethod
    def of(cls, skin: Skin, hollow: Array, sharp: Array, least_radius: float) -> "Texture":
        folds, count = skin.folds, len(skin.elements)
        tilts, radii, grains = np.zeros(count), np.full(count, np.inf), np.zeros(count)
        smooth, notched = ~sharp & (folds.angles > -SHARP), hollow & ~sharp
        bends = np.maximum(folds.widths[notched] / folds.angles[notched], least_radius)
        for side in folds.facets.T:
            np.maximum.at(tilts, side[smooth], np.abs(folds.angles[smooth]) / 2)
            np.minimum.at(radii, side[notched], bends)
            np.maximum.at(grains, side, folds.widths * (~sharp & (folds.angles > FACET / 6)))
        return cls(tilts, radii, grains)


def _inner_points(cells: Cells) -> tuple[Array, Array]:
    """In each full cell, half of its Gauss points: those that span a tetrahedron, or a diagonal."""
    full = np.flatnonzero(cells.fill > 1 - 1e-6)
    signs = np.array([s for s in itertools.product((-1, 1), repeat=cells.dim) if np.prod(s) > 0])
    points = cells.origins[full, None] + (0.5 + signs / 12**0.5) * cells.spacings[full, None]
    return points.reshape(-1, cells.dim), full.repeat(len(signs))


@kernel
def _thinned(
    found: Array, chosen: Array, rows: Array, owners: Array, sizes: Array, ranks: Array, facing: Array
) -> int:
    """Of the points in a cell that lie close and face one way, the highest in rank stays.

    A row of `found` gets its place in the unit cube, the size of all that it stands for, and its rank.
    """
    dim, used, first = rows.shape[2], 0, 0
    kept, point = np.full(3**dim * 2 * dim, -1), np.empty(dim)
    for n in range(len(rows)):
        first, extent = used if n and owners[n] != owners[n - 1] else first, 0.0
        for axis in range(dim):
            a, b, c = rows[n, 0, axis], rows[n, 1, axis], rows[n, dim - 1, axis]
            extent, point[axis] = max(extent, max(a, b, c) - min(a, b, c)), (a + b + c * (dim - 2)) / dim
        # The middle of a large piece can be far from its hottest corner.
        for corner in range(-1, dim if extent > 0.5 else 0):
            group, size, rank = (
                facing[n],
                sizes[n] * (corner < 0),
                ranks[n] if corner < 0 else np.floor(ranks[n]),
            )
            for axis in range(dim):
                point[axis] = point[axis] if corner < 0 else rows[n, corner, axis]
                group = 3 * group + int(min(max(3 * point[axis], 0.0), 2.0))
            if kept[group] < first:
                kept[group], found[used, dim], found[used, dim + 1] = used, 0, -1
                used += 1
            at = kept[group]
            found[at, dim] += size
            if rank > found[at, dim + 1]:
                chosen[at], found[at, dim + 1] = n, rank
                for axis in range(dim):
                    found[at, axis] = point[axis]
    return used


def _outer_points(cells: Cells, skin: Skin, texture: Texture) -> tuple[Array, Array, Array]:
    """A few points on the surface in each cell, the piece of each, and the area that it stands for."""
    pieces, dim, widths = cells.boundary, cells.dim, cells.sizes[cells.boundary.cells]
    axes = np.abs(skin.normals).argmax(axis=1)
    facing = (2 * axes + (skin.normals[np.arange(len(axes)), axes] < 0))[pieces.facets]
    # The tightest hollow goes first, and then the largest piece.
    ranks = np.floor(widths / texture.radii[pieces.facets]).clip(0, 6)
    ranks += np.minimum(pieces.sizes / widths ** (dim - 1), 0.9)
    most = (dim + 1) * len(widths)
    found, chosen = np.empty((most, dim + 2)), np.empty(most, np.int64)
    count = _thinned(found, chosen, pieces.rows, pieces.cells, pieces.sizes, ranks, facing)
    owners = pieces.cells[chosen[:count]]
    points = cells.origins.take(owners, axis=0) + found[:count, :dim] * cells.spacings.take(owners, axis=0)
    return points, chosen[:count], found[:count, dim]


class Survey:
    """Arrays have a row for each sample, and stresses a column for each load case."""

    def __init__(self, field: Field, skin: Skin, texture: Texture, is_free: Array) -> None:
        """`is_free` marks the facets on which nothing acts."""
        self.field, self.cells = field, field.basis.cells
        cells, pieces, dim = self.cells, self.cells.boundary, self.cells.dim
        inner, inner_cells = _inner_points(cells)
        points, chosen, sizes = _outer_points(cells, skin, texture)
        self.points, self.owners = np.vstack([points, inner]), np.append(pieces.cells[chosen], inner_cells)
        self.hosts = cells.hosts(self.points, self.owners)
        found = field.stresses(self.points, self.hosts, with_divergence=True)
        self.stress = equivalent(found[:, :dim])
        count, facets = len(chosen), pieces.facets[chosen]
        pull = np.linalg.norm(np.einsum("ni,nijc->njc", skin.normals[facets], found[:count, :dim]), axis=1)
        pull = np.maximum(pull - texture.tilts[facets, None] * self.stress[:count], 0) * is_free[facets, None]
        imbalance = found[:, dim] + field.weights.T
        lack = _IMBALANCE * cells.sizes[self.hosts, None] * np.linalg.norm(imbalance, axis=1)
        lack[:count] = np.maximum(lack[:count], pull)
        shares = np.append(sizes + 1e-300, np.ones(len(inner)))
        sums = np.column_stack([np.bincount(self.owners, shares * c**2, len(cells)) for c in lack.T])
        self.cell_errors = np.sqrt(sums / (np.bincount(self.owners, shares, len(cells))[:, None] + 1e-300))
        self.errors = self.cell_errors[self.owners]
        # A notch that is finer than the cells shows only as a force on its surface, and hides a higher peak.
        hidden = 2 * np.sqrt(cells.sizes[self.owners[:count]] / texture.radii[facets])[:, None] * pull
        self.risks = 2 * self.errors + np.pad(hidden, ((0, len(inner)), (0, 0)))
        """How much higher the true stress might be, at worst."""
        self.grains = np.pad(texture.grains[facets], (0, len(inner)))

    @cached_property
    def energy_errors(self) -> Array:
        """(cells, cases): the share of each cell in the error of the compliance, times Young's modulus."""
        volumes = self.cells.fill * self.cells.volumes * self.field.model.thickness
        return _ENERGY * self.cell_errors**2 * volumes[:, None]
