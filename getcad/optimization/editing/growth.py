"""New Gaussians: bars across holes where they would pay, and mergers of twins."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.layout import UNBOUNDED, bars
from getcad.optimization.structures.grid import Iterate

_CANDIDATES = 1500


def _interpolate(values: Array, index: Array) -> Array:
    return np.column_stack(
        [ndimage.map_coordinates(part, index.T, order=1, mode="nearest") for part in values]
    )


def _first_hit(iterate: Iterate, starts: Array, directions: Array) -> tuple[Array, Array]:
    """How many cells each ray runs before it meets material or a support, and whether it does."""
    on = iterate.on
    shape, held = np.array(on.grid.shape), on.conditions.restraints.fixed.min(axis=0)
    reach, hit, running = np.zeros(len(starts)), np.zeros(len(starts), bool), np.arange(len(starts))
    while len(running):
        reach[running] += 1
        points = starts[running] + reach[running, None] * directions[running]
        cell = tuple(np.clip(points, 0, shape - 1).astype(int).T)
        met = (iterate.density[cell] > 0.7) & iterate.carrying[cell]
        met |= held[tuple(np.rint(np.clip(points, 0, shape)).astype(int).T)]
        blocked = ((points < 0) | (points > shape)).any(axis=1) | (on.void[cell] == 0)
        hit[running] = met
        running = running[~met & ~blocked]
    return reach, hit


def bridging_bars(
    iterate: Iterate, count: int, flat_axis: int | None, random: np.random.Generator, least: float = 1.0
) -> Array:
    """Parameters of up to `count` bars that would have `least` times the strain energy of the material.

    That is Michell's test for a missing member. A broken load path passes it by a wide margin.
    """
    on, grid = iterate.on, iterate.on.grid
    empty = np.argwhere((iterate.density < 0.1) & (on.free > 0.5))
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
    for weight, moved in zip(on.model.case_weights, iterate.displacements):
        stretch = ((_interpolate(moved, ends[0]) - _interpolate(moved, ends[1])) * spans).sum(axis=1)
        energy += weight * (stretch / lengths**2) ** 2
    edge = (iterate.fill > 0.4) & (iterate.fill < 0.9) & (on.free > 0.5)
    if not edge.any():
        return iterate.ensemble.parameters[:0]
    gains = (energy / np.median(typical[edge]) - least) * lengths
    centres, chosen = grid.origin + ends.mean(axis=0) * grid.spacing, list[int]()
    for index in np.argsort(-gains)[: np.count_nonzero(gains > 0)]:
        apart = np.linalg.norm(centres[chosen] - centres[index], axis=1)
        if len(chosen) < count and (apart > 0.4 * np.maximum(lengths[chosen], lengths[index])).all():
            chosen.append(index)
    model = on.model
    width = max(0.9 * grid.cell_size, 0.45 * (model.problem.manufacturing.min_member or 0))
    sizes = np.maximum(0.5 * lengths[chosen], width), np.full(len(chosen), width)
    return bars(
        centres[chosen], spans[chosen], *sizes, flat_axis, UNBOUNDED * model.space.diagonal
    ).parameters


def mergers(ensemble: Ensemble, threshold: float) -> tuple[Array, Array]:
    """The rows of Gaussians that nearly coincide in pairs, and one Gaussian to stand for each pair."""
    if len(ensemble) < 2:
        return np.zeros(0, int), ensemble.parameters[:0]
    first = np.arange(len(ensemble))
    second = KDTree(ensemble.means).query(ensemble.means, 2)[1].sum(axis=1) - first
    second = np.clip(second, 0, len(ensemble) - 1)
    covariances = (ensemble.rotations * ensemble.sigmas[:, None, :] ** 2) @ ensemble.rotations.transpose(
        0, 2, 1
    )
    mean, gap = (covariances + covariances[second]) / 2, ensemble.means - ensemble.means[second]
    sizes = np.log(ensemble.sigmas).sum(axis=1)
    bhattacharyya = (gap * np.linalg.solve(mean, gap[:, :, None])[:, :, 0]).sum(axis=1) / 8
    bhattacharyya += (np.linalg.slogdet(mean)[1] - sizes - sizes[second]) / 2
    twins = first[(bhattacharyya < 0.03) & (second[second] == first) & (first < second)]
    wider = np.sqrt(np.log(2 / threshold) / np.log(1 / threshold))
    merged = np.hstack(
        [ensemble.means[twins] - gap[twins] / 2, ensemble.sigmas[twins] * wider, ensemble.angles[twins]]
    )
    return np.concatenate([twins, second[twins]]), merged
