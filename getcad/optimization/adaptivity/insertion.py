"""Inserting Gaussians: bars across holes, where they would stiffen the part most."""

import numpy as np
from scipy import ndimage

from getcad.gaussians.layout import UNBOUNDED, bars
from getcad.optimization.structures.grid import GridStructure
from getcad.runtime.compiled import Array

_CANDIDATES = 1500
"""The number of random lines through the void that are tried as bars."""
_LEAST_ENERGY = 0.7
"""A bar needs this fraction of the boundary's energy. A random line misses the best place and direction."""


def _interpolate(values: Array, index: Array) -> Array:
    return np.column_stack(
        [ndimage.map_coordinates(part, index.T, order=1, mode="nearest") for part in values]
    )


def _first_hit(iterate: GridStructure, starts: Array, directions: Array) -> tuple[Array, Array]:
    """The distance in cells that each ray runs, and whether it ends on loaded material or a support."""
    grid_model = iterate.grid_model
    shape, fixed = np.array(grid_model.grid.shape), grid_model.nodal_conditions.restraints.fixed.min(axis=0)
    distance, hit, running = np.zeros(len(starts)), np.zeros(len(starts), bool), np.arange(len(starts))
    while len(running):
        distance[running] += 1
        points = starts[running] + distance[running, None] * directions[running]
        cell = tuple(np.clip(points, 0, shape - 1).astype(int).T)
        met = (iterate.density[cell] > 0.7) & iterate.carrying[cell]
        met |= fixed[tuple(np.rint(np.clip(points, 0, shape)).astype(int).T)]
        blocked = ((points < 0) | (points > shape)).any(axis=1) | (grid_model.void[cell] == 0)
        hit[running] = met
        running = running[~met & ~blocked]
    return distance, hit


def bridging_bars(
    iterate: GridStructure, count: int, flat_axis: int | None, random: np.random.Generator
) -> Array:
    """Rows of up to `count` bars whose strain energy density would be near the median on the boundary.

    That is Michell's test for a missing member. A bar's strain follows from the displacements of its ends.
    """
    grid_model, grid = iterate.grid_model, iterate.grid_model.grid
    empty = np.argwhere((iterate.density < 0.1) & (grid_model.free > 0.5))
    if not len(empty) or count <= 0:
        return iterate.ensemble.parameters[:0]
    starts = empty[random.integers(len(empty), size=_CANDIDATES)] + 0.5
    directions = random.normal(size=starts.shape) * (np.arange(grid.dim) != flat_axis)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    (ahead, hit_ahead), (behind, hit_behind) = (
        _first_hit(iterate, starts, side * directions) for side in (1, -1)
    )
    ends = np.stack([starts + ahead[:, None] * directions, starts - behind[:, None] * directions])[
        :, hit_ahead & hit_behind
    ]
    spans = (ends[0] - ends[1]) * grid.spacing
    lengths = np.linalg.norm(spans, axis=1)
    energy, typical = np.zeros(len(spans)), iterate.energies / grid.cell_volume
    for weight, u in zip(grid_model.model.case_weights, iterate.unheated):
        stretch = ((_interpolate(u, ends[0]) - _interpolate(u, ends[1])) * spans).sum(axis=1)
        energy += weight * (stretch / lengths**2) ** 2
    boundary = (iterate.fill > 0.4) & (iterate.fill < 0.9) & (grid_model.free > 0.5)
    if not boundary.any():
        return iterate.ensemble.parameters[:0]
    gains = (energy / np.median(typical[boundary]) - _LEAST_ENERGY) * lengths
    centres, chosen = grid.origin + ends.mean(axis=0) * grid.spacing, list[int]()
    for index in np.argsort(-gains)[: np.count_nonzero(gains > 0)]:
        apart = np.linalg.norm(centres[chosen] - centres[index], axis=1)
        if len(chosen) < count and (apart > 0.4 * np.maximum(lengths[chosen], lengths[index])).all():
            chosen.append(index)
    model = grid_model.model
    width = max(0.9 * grid.cell_size, 0.45 * (model.problem.manufacturing.min_member or 0))
    sizes = np.maximum(0.5 * lengths[chosen], width), np.full(len(chosen), width)
    return bars(
        centres[chosen], spans[chosen], *sizes, flat_axis, UNBOUNDED * model.space.diagonal
    ).parameters
