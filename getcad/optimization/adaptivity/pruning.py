"""Finding the Gaussians that can be removed: those that are too thin, and those that carry no load."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from getcad.gaussians import field
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate
from getcad.geometry.grid import Grid
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.projection import Projection
from getcad.runtime.compiled import Array

_IDLE_SENSITIVITY = 0.1
"""Material is idle if its sensitivity is under this fraction of the median on the boundary."""
_NEGLIGIBLE, _MAX_IDLE_LOSS = 2e-4, 3e-3
"""The loss that is negligible for one Gaussian, and the most for one pruning. Both are fractions of the
boundary's median sensitivity times the filled volume."""
_MAX_THIN_LOSS = 0.01
"""The largest loss from one pruning of thin Gaussians, as a fraction of Σ sensitivity·fill."""


@dataclass(frozen=True, eq=False)
class Change:
    """The effect of replacing a Gaussian, in the window of the grid given by `nodes` and `cells`."""

    nodes: tuple[slice, ...]
    field: Array
    """φ at those nodes afterwards."""
    cells: tuple[slice, ...]
    lost: Array
    """The fill that those cells lose."""


def degenerate(grid_model: GridModel, unique: Ensemble, pruning_sigma: float) -> Array:
    """A mask of the Gaussians with a sigma under `pruning_sigma`. The paper's rule uses half an element."""
    sigmas = np.sort(unique.sigmas, axis=1)
    plates = unique.dim == 3 and not grid_model.is_paper and grid_model.model.flat_axis is None
    return sigmas[:, int(plates)] < pruning_sigma  # in 3D a thin plate is useful, a thin wire is not


def boundary_sensitivity(iterate: GridStructure, sensitivity: Array) -> float:
    """The median sensitivity of the elements on the boundary, for a whole element of material.

    A mean would not do: under point loads and supports, a few elements can hold most of the compliance.
    """
    free = iterate.grid_model.free
    boundary = (iterate.fill > 0.3) & (iterate.fill < 0.95) & (free > 0.5)
    return float(np.median(sensitivity[boundary] / free[boundary])) if boundary.any() else 0.0


def exchanged(
    grid_model: GridModel, row: Array, others: list[Array], values: Array, projection: Projection
) -> list[Change]:
    """The `Change` to the nodal φ in `values` if each of `others` replaces `row`. Empty if off the grid."""
    images = grid_model.mirrors.unfold(row)
    grid = grid_model.grid
    extent = 4 * np.sqrt(((images.rotations * images.sigmas[:, None, :]) ** 2).sum(axis=2))
    corners = (np.stack([images.means - extent, images.means + extent]) - grid.origin) / grid.spacing
    corners = np.clip(corners, 0, grid.shape)
    corners = corners[:, (corners[1] > corners[0]).all(axis=1)]
    if not corners.size:
        return []
    low, high = np.floor(corners[0].min(axis=0)).astype(int), np.ceil(corners[1].max(axis=0)).astype(int)
    window = Grid(grid.origin + low * grid.spacing, grid.spacing, tuple(high - low))
    nodes = tuple(slice(a, b + 1) for a, b in zip(low, high))
    cells = tuple(slice(a, b) for a, b in zip(low, high))
    without, before = values[nodes] - field.sample(images, window), projection.fill(values[nodes].copy())
    fields = [
        without + field.sample(grid_model.mirrors.unfold(rows), window) if len(rows) else without
        for rows in others
    ]
    return [Change(nodes, new, cells, before - projection.fill(new)) for new in fields]


def expendable(iterate: GridStructure, marked: Array, sensitivity: Array) -> Array:
    """A mask of the marked Gaussians that can be removed together. A thin one may be a load's only path."""
    grid_model, x, removed = iterate.grid_model, iterate.ensemble.parameters, marked.copy()
    allowance = _MAX_THIN_LOSS * np.vdot(sensitivity, iterate.fill)
    for row in np.flatnonzero(marked):
        changes = exchanged(
            grid_model, x[[row]], [x[:0]], iterate.field, grid_model.projection(iterate.epsilon)
        )
        loss = sum(np.vdot(np.abs(change.lost), sensitivity[change.cells]) for change in changes)
        removed[row] = loss <= allowance
        allowance -= loss * removed[row]
    return removed


def cuts_a_member(iterate: GridStructure, removed: Array, softening: float) -> bool:
    """Whether the part is softer by this factor without these Gaussians. Only a solve can show that."""
    grid_model, kept = iterate.grid_model, iterate.ensemble.parameters[: len(removed)][~removed]
    if not len(kept):
        return True
    before, starts = iterate.compliance.value, dict(grid_model.starts)
    after = GridStructure(grid_model, grid_model.mirrors.unfold(kept), iterate.epsilon).compliance.value
    grid_model.starts |= starts
    return after > softening * before


def breaks_a_rule(iterate: GridStructure, removed: Array, guards: Sequence[Callable[[Array], float]]) -> bool:
    """Whether the sum of the `guards` is more than half an element higher without these Gaussians."""
    if not guards:
        return False
    gone = iterate.grid_model.mirrors.unfold(iterate.ensemble.parameters[: len(removed)][removed])
    after = iterate.field - field.sample(gone, iterate.grid_model.grid)
    fill = iterate.grid_model.projection(iterate.epsilon).fill(after)
    return sum(guard(fill) - guard(iterate.fill) for guard in guards) > 0.5


def idle(
    iterate: GridStructure,
    x: Array,
    sensitivity: Array,
    covered: Array,
    guards: Sequence[Callable[[Array], float]] = (),
) -> Array:
    """A mask of the Gaussians whose removal changes nothing, or only takes away unloaded material.

    `sensitivity` is the gain from filling each element, as a fraction of the objective. Gaussians are removed
    one by one, so that of two that overlap fully only one goes. One stays if it helps to cover the points in
    `covered`, or if its removal would raise the sum of the `guards` by more than half an element.
    """
    grid_model = iterate.grid_model
    projection, remaining = grid_model.projection(iterate.epsilon), iterate.field.copy()
    typical = boundary_sensitivity(iterate, sensitivity)
    removed, total, spent = np.zeros(len(x), bool), typical * np.vdot(grid_model.free, iterate.fill), 0.0

    def rule_violation() -> float:
        return sum(guard(projection.fill(remaining)) for guard in guards)

    def covers(row: int) -> bool:
        values = evaluate(grid_model.mirrors.unfold(x[[row]]), covered)[0]
        return bool(values.max(initial=0) > 0.2 * grid_model.model.problem.gaussians.threshold)

    violation = rule_violation()
    for row in range(len(x)):
        if not (changes := exchanged(grid_model, x[[row]], [x[:0]], remaining, projection)):
            removed[row] = not covers(row)
            continue
        change, lost = changes[0], np.abs(changes[0].lost)
        loss = np.vdot(lost, sensitivity[change.cells])
        useless = loss < max(
            _NEGLIGIBLE * total, _IDLE_SENSITIVITY * typical * np.vdot(lost, grid_model.free[change.cells])
        )
        # The sensitivities only hold for small changes, so the total loss of one pruning is limited.
        if useless and spent + loss <= _MAX_IDLE_LOSS * total and not covers(row):
            before, remaining[change.nodes] = remaining[change.nodes].copy(), change.field
            if (after := rule_violation()) > violation + 0.5:
                remaining[change.nodes] = before
            else:
                removed[row], spent, violation = True, spent + loss, after
    return removed
