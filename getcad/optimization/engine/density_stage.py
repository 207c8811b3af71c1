"""The density stage: a first topology by the density method (SIMP), on a coarse grid and at a fixed volume.

Gaussians can lose a member but hardly gain one. Densities start uniform, and keep every useful brace.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import ndimage

from getcad.errors import InputError
from getcad.model.model import Model
from getcad.model.places import vector_of
from getcad.model.processes import build_direction
from getcad.optimization.engine import mma, preview
from getcad.optimization.engine.stage import Stage
from getcad.optimization.requirement import ContinuationState, Criterion, Evaluation
from getcad.optimization.structures.densities import DensityStructure
from getcad.optimization.structures.grid import solid_design
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.overhang_filter import OverhangFilter
from getcad.optimization.structures.structure import Response
from getcad.runtime import progress
from getcad.runtime.compiled import Array, threads_for

_ITERATIONS, _PRINT_ITERATIONS = 60, {2: 200, 3: 120}
"""The number of iterations, and that under an overhang rule."""
_SETTINGS = mma.Settings(move=0.12, start=0.5, nearest=0.005, farthest=2.0)
_PRINT_SETTINGS = replace(_SETTINGS, move=0.05, farthest=0.5)
"""MMA's settings, in units of density. In a print each layer rests on all below, so steps are short."""
_CELLS = {2: 8000, 3: 30_000}
"""The cells wanted in the design space. The grid has 0.5 to 1 times the problem's resolution."""
_SURPLUS, _PRINT_SURPLUS, _MAX_FILL = {2: 1.7, 3: 1.4}, {2: 1.7, 3: 2.0}, 0.6
"""When the volume is minimized: the factor on its estimate, a further factor if the part is printed, and the
largest fraction of the free space."""
_MIN_WIDTH = 2.0
"""A width in cells. The volume must suffice for half the usual members at it, or they would stay grey."""
_RADIUS, _MIN_RADIUS = {False: 0.15, True: 0.2}, {2: 0.7, 3: 0.95}
"""The filter's radius in mean member widths, by whether the part is printed; and its minimum in cells."""
_ROOF_DEPTH = 5.0
"""A roof that needs print supports is penalized like a layer of material this many cells deep."""
_GREY_GAIN = 1.8
"""The factor on the densities of a lightest printed part. A fit would else lose its grey supports."""
_ANGLE_MARGIN = 2.0
"""The overhang filter's angle exceeds the problem's by this many degrees."""


def _coarse_grid(fine: Stage) -> GridModel:
    """The grid for the densities. It is the problem's own if that is small, or cannot be coarsened."""
    model, unmirrored = fine.model, fine.schedule.run_settings.unmirrored
    problem, cells = model.resolved(), model.space.allowed.measure / model.grid.cell_volume
    if (factor := max((_CELLS[model.dim] / cells) ** (1 / model.dim), 0.5)) < 1:
        counts = tuple(2 * max(round(factor * n / 2), 1) for n in problem.domain.elements or ())
        with suppress(InputError):  # a small support can fall between the nodes
            coarse = replace(problem, domain=replace(problem.domain, elements=counts))
            return GridModel(Model(coarse), unmirrored)
    return GridModel(model, unmirrored)


def _overhang_filter(grid_model: GridModel) -> OverhangFilter | None:
    model = grid_model.model
    if not (angle := model.problem.manufacturing.overhang_angle):
        return None
    up = vector_of(build_direction(model), model.dim)
    return OverhangFilter(
        model.grid,
        up,
        angle + _ANGLE_MARGIN,
        grid_model.unfolded(grid_model.free),
        grid_model.unfolded(grid_model.kept),
    )


def _material(stage: Stage, length: float) -> float:
    """The volume to distribute, in cells and without the kept solids. `length` is that of all members."""
    grid_model, model, free = stage.grid_model, stage.model, float(stage.grid_model.free.sum())
    if fraction := model.problem.optimize.volume_fraction:
        return float(np.clip(fraction / grid_model.cell_fraction - grid_model.kept.sum(), 1, free))
    solid = solid_design(grid_model)
    needed = max(r.needed_fraction(solid) for r in stage.requirements if isinstance(r, Criterion))
    material = max(
        _SURPLUS[model.dim] * needed / grid_model.cell_fraction, length * _MIN_WIDTH ** (model.dim - 1) / 2
    )
    if model.problem.manufacturing.overhang_angle:
        material *= _PRINT_SURPLUS[model.dim]
    return min(material, _MAX_FILL * free)


def _optimized(stage: Stage, x: Array, upper: Array, fraction: float, radius: float) -> Array:
    """Optimize the densities x ≤ `upper` at a volume fraction, and return the fill that can be built."""
    grid_model, memory = stage.grid_model, mma.Memory.fresh(x.shape, _SETTINGS)
    overhang, weight = (
        _overhang_filter(grid_model),
        _ROOF_DEPTH * grid_model.cell_fraction / grid_model.copies / fraction,
    )
    roofs = Evaluation(
        Response(0.0, by_field=weight * grid_model.summed(overhang.roofs) if overhang else None)
    )
    count, settings = (_PRINT_ITERATIONS[x.ndim], _PRINT_SETTINGS) if overhang else (_ITERATIONS, _SETTINGS)
    for done in range(count):
        progress.done(0, f"first layout, iteration {done + 1} of {count}")
        design, continuation = (
            DensityStructure(grid_model, x, radius, done / count, overhang),
            ContinuationState(done, 0, 0, 0),
        )
        preview.offer(lambda: design)  # noqa: B023  (it is called at once or never)
        total = stage.at_fixed_volume(
            design, continuation, stage.evaluate(design, continuation) + roofs, fraction
        )
        values, weights = stage.mma_values(total, continuation)
        gradients = np.array([w * design.gradient(r) for w, r in zip(weights, total.responses)])
        step, memory = mma.step(-x, upper - x, values, gradients, memory, settings)
        x = np.clip(x + step, 0, 1)
    return design.built


def density_layout(fine: Stage) -> Array:
    """Run the density method, and return its fill interpolated to the cells of the grid of `fine`."""
    grid_model, dim = _coarse_grid(fine), fine.model.dim
    grid, cell = grid_model.grid, grid_model.grid.cell_size
    stage = Stage(
        grid_model,
        [type(r)(grid_model) for r in fine.requirements if isinstance(r, Criterion)],
        fine.schedule,
    )
    # The members of a usual frame add up to three diagonals in 2D, and to six in 3D.
    length = 3 * (dim - 1) * grid_model.model.space.diagonal / cell / grid_model.copies
    with threads_for(grid.node_count):
        material = _material(stage, length)
        width, upper = (material / length) ** (1 / (dim - 1)), np.ones(grid.shape)
        for requirement in fine.requirements:
            index = (
                grid_model.folded(requirement.points_to_clear(max(width, 1) * cell)) - grid.origin
            ) // grid.spacing
            upper.flat[np.ravel_multi_index(tuple(index.T.astype(int)), grid.shape, mode="clip")] = 0
        is_printed = bool(grid_model.model.problem.manufacturing.overhang_angle)
        radius = max(
            _MIN_RADIUS[dim], _RADIUS[is_printed] * width, fine.schedule.run_settings.start_width / cell / 4
        )
        fraction = float(material + grid_model.kept.sum()) * grid_model.cell_fraction
        fill = grid_model.unfolded(
            _optimized(stage, upper * material / grid_model.free.sum(), upper, fraction, radius)
        )
    if is_printed and not fine.model.problem.optimize.volume_fraction:
        fill = np.minimum(_GREY_GAIN * fill, 1)
    index = (fine.grid_model.grid.centres().positions() - grid.origin) / grid.spacing - 0.5
    return ndimage.map_coordinates(fill, index.T, order=1, mode="nearest").reshape(fine.grid_model.grid.shape)
