"""Splitting Gaussians in two, and shortening those that make a hanging tip."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import exponents
from getcad.optimization.adaptivity.pruning import boundary_sensitivity, exchanged
from getcad.optimization.structures.grid import GridStructure
from getcad.runtime.compiled import Array

_MAX_PROTRUSIONS = 3
"""The most Gaussians that one adaptation splits for making unloaded protrusions."""
_TIP_LENGTH, _WIRE_SIGMA = 3.0, 1.5
"""In elements: the length cut off a hanging tip, and the middle sigma that a split needs in 3D."""
_SHAPES = np.array([[0.56, 0.56, 0.89], [0.62, 0.64, 0.88], [0.7, 0.7, 0.88]])
"""A half's offset, long sigma and other sigmas, in the parent's sigmas. The first row matches the level set
of a lone Gaussian. The others match its tails, by which it may be joined to the next."""
_NECK_SENSITIVITY, _HARMLESS_LOSS = 2.0, 5e-4
"""An element counts as a neck by as much as its sensitivity exceeds this multiple of the boundary's median. A
split may lose this fraction of the objective in such necks."""


def _in_plane(ensemble: Ensemble, flat_axis: int | None) -> Array:
    return ensemble.sigmas * (np.arange(ensemble.dim) != flat_axis)


def most_strained(
    iterate: GridStructure, unique: Ensemble, sensitivity: Array, count: int, flat_axis: int | None
) -> Array:
    """The indices of up to `count` long Gaussians with the highest Σ φᵢ·sensitivity·fill·(1 - fill)."""
    grid = iterate.grid_model.grid
    weights = (sensitivity * iterate.fill * (1 - iterate.fill)).ravel()
    cells = np.flatnonzero(weights > 0.01 * weights.max())
    cells = cells[:: max(1, len(cells) * len(unique) // 500_000)]
    scores = np.exp(np.maximum(exponents(unique, grid.centres().positions(cells))[0], -50)) @ weights[cells]
    scores *= _in_plane(unique, flat_axis).max(axis=1) > 5 * grid.cell_size
    if unique.dim == 3 and flat_axis is None:  # a split wire turns into beads, which the grid cannot resolve
        scores *= np.sort(unique.sigmas, axis=1)[:, 1] > _WIRE_SIGMA * grid.cell_size
    return np.argsort(-scores)[: min(max(count, 0), np.count_nonzero(scores))]


def most_unloaded(
    iterate: GridStructure, unique: Ensemble, unloaded_fraction: Array, covered: Array, flat_axis: int | None
) -> Array:
    """The indices of the long Gaussians that make the most unloaded material and cover none of `covered`.

    A Gaussian that runs on through a wall cannot retract, since it is strongest where it ought to end.
    """
    grid, cells = iterate.grid_model.grid, np.flatnonzero(unloaded_fraction > 0.5)
    if not len(cells):
        return cells
    threshold, step = iterate.model.problem.gaussians.threshold, 1 + len(cells) // 3000
    logs = exponents(unique, grid.centres().positions(cells[::step]))[0]
    sizes = step * np.bincount(
        logs.argmax(axis=0)[logs.max(axis=0) > np.log(threshold / 2)], minlength=len(unique)
    )
    sizes *= _in_plane(unique, flat_axis).max(axis=1) > 3 * grid.cell_size
    sizes *= exponents(unique, covered[:: 1 + len(covered) // 1000])[0].max(axis=1, initial=-np.inf) < np.log(
        threshold / 2
    )
    return np.argsort(-sizes, kind="stable")[: min(_MAX_PROTRUSIONS, np.count_nonzero(sizes >= 2))]


def halves(ensemble: Ensemble, flat_axis: int | None, shape: Array = _SHAPES[0]) -> Array:
    """Rows (2n, 5 or 9) that replace each Gaussian by two, end to end along its longest axis."""
    rows, longest = np.arange(len(ensemble)), _in_plane(ensemble, flat_axis).argmax(axis=1)
    offset = shape[0] * ensemble.rotations[rows, :, longest] * ensemble.sigmas[rows, longest, None]
    sigmas = ensemble.sigmas * np.where(np.arange(ensemble.dim) == flat_axis, 1, shape[2])
    sigmas[rows, longest] = shape[1] * ensemble.sigmas[rows, longest]
    return np.vstack(
        [np.hstack([ensemble.means + side * offset, sigmas, ensemble.angles]) for side in (1, -1)]
    )


def fitting_halves(iterate: GridStructure, x: Array, rows: Array, sensitivity: Array) -> Array:
    """The halves of x[rows], each pair in the first of `_SHAPES` that cuts no neck, or else cuts least.

    `iterate` is the design before the last step, so it is close to x.
    """
    grid_model, flat, split = iterate.grid_model, iterate.model.flat_axis, [x[:0]]
    values, projection = iterate.field.copy(), grid_model.projection(iterate.epsilon)
    excess = np.maximum(sensitivity - _NECK_SENSITIVITY * boundary_sensitivity(iterate, sensitivity), 0)
    for row in rows:
        parent = iterate.ensemble.parameters[[row]]
        pairs = [halves(Ensemble.from_parameters(parent), flat, shape) for shape in _SHAPES]
        changes, best = exchanged(grid_model, parent, pairs, values, projection), 0
        if changes:
            costs = [np.vdot(excess[change.cells], np.maximum(change.lost, 0)) for change in changes]
            best = int(np.maximum(costs, _HARMLESS_LOSS).argmin())
            values[changes[best].nodes] = changes[best].field
        split.append(halves(Ensemble.from_parameters(x[[row]]), flat, _SHAPES[best]))
    return np.vstack(split)


def unloaded(iterate: GridStructure, tips: Array, sensitivity: Array) -> Array:
    """The tips that can be cut off. One that slopes down to a clamped wall may be the root of a member."""
    if not len(tips):
        return tips
    grid = iterate.grid_model.grid
    around = ndimage.maximum_filter(sensitivity * iterate.fill, 2 * int(_TIP_LENGTH) + 1)
    cells = (iterate.grid_model.folded(tips) - grid.origin) / grid.spacing - 0.5
    highest = ndimage.map_coordinates(around, cells.T, order=0, mode="nearest")
    return tips[highest < boundary_sensitivity(iterate, sensitivity) / 3]


def clipped(
    iterate: GridStructure, unique: Ensemble, hanging_tips: Array, covered: Array
) -> tuple[Array, Array]:
    """The indices of the Gaussians that make hanging tips away from `covered`, and their shortened rows.

    One whose sigma would fall to an element or less gets no row, so it is removed.
    """
    grid_model, cut = iterate.grid_model, _TIP_LENGTH * iterate.grid_model.grid.cell_size
    if len(covered) and len(hanging_tips):
        hanging_tips = hanging_tips[KDTree(covered).query(hanging_tips)[0] > cut]
    whole = grid_model.mirrors.unfold(unique.parameters)
    images, first = np.unique(exponents(whole, hanging_tips)[0].argmax(axis=0), return_index=True)
    rows, once = np.unique(images % len(unique), return_index=True)
    local = np.einsum("nij,ni->nj", whole.rotations[images], hanging_tips[first] - whole.means[images])[once]
    local *= np.arange(unique.dim) != grid_model.model.flat_axis
    each, axes = np.arange(len(rows)), np.abs(local).argmax(axis=1)
    means, sigmas = whole.means[images[once]], whole.sigmas[images[once]]
    means -= whole.rotations[images[once], :, axes] * np.sign(local[each, axes, None]) * cut / 2
    sigmas[each, axes] -= cut / 2 / np.sqrt(-2 * np.log(grid_model.model.problem.gaussians.threshold))
    shortened = np.hstack([means, sigmas, whole.angles[images[once]]])
    return rows, shortened[sigmas[each, axes] > cut / 3]
