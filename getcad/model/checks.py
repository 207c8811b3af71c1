"""Checks of a problem that need its geometry. They run before any optimization or analysis."""

import itertools
import math
from pathlib import Path

import numpy as np
from scipy import ndimage

from getcad.errors import InputError, place
from getcad.fem.voxel.load_path import largest_piece
from getcad.geometry.volume import Volume, shells_of
from getcad.model.boundary_conditions.loads import Load
from getcad.model.cyclic import require_repeating
from getcad.model.equilibrium import check_supports
from getcad.model.memory import check_memory
from getcad.model.model import Model
from getcad.model.nodal_conditions import NodalConditions
from getcad.model.pockets import Milling
from getcad.model.processes import mould_sides
from getcad.problem.schema import AXES
from getcad.runtime import limits
from getcad.runtime.compiled import Array

BEST_IS_UNSETTLED = (
    'manufacturing.build_direction: only an optimization can choose the "best"; for a finished part, name '
    'the side that is up, such as "+z"'
)


def check_export(model: Model) -> None:
    resolution, dim, diagonal = model.problem.export.resolution, model.dim, model.space.diagonal
    if resolution and resolution > limits.RESOLUTION[dim]:
        raise InputError(
            f"export.resolution: {resolution} is above the limit of {limits.RESOLUTION[dim]} in {dim}D"
        )
    if not limits.FINEST_TOLERANCE[dim] * diagonal <= model.tolerance <= diagonal / 20:
        low, high = 1.01 * limits.FINEST_TOLERANCE[dim] * diagonal, diagonal / 20.2
        raise InputError(f"export.tolerance: for a part of this size, choose from {low:.3g} to {high:.3g}")


def _check_sizes(model: Model) -> None:
    grid = model.grid
    for key, shape in (("domain.elements", grid.shape), ("validate.elements", model.validation_grid.shape)):
        if min(shape) < 2:
            raise InputError(f"{key}: {list(shape)} is too coarse; use at least 2 elements along each axis")
    if model.thickness > limits.THICKNESS * model.space.diagonal and model.dim == 2:
        raise InputError(
            f"domain.thickness: is over the limit of {limits.THICKNESS:g} diagonals; check its units"
        )
    check_memory(model)
    if grid.cell_size > 8 * grid.spacing.min():
        sides = " x ".join(f"{side:.3g}" for side in grid.spacing)
        raise InputError(
            f"domain.elements: gives elements of {sides}, too slender to trust; give element_size"
        )
    if (count := math.prod(model.layout) * 2 ** (model.dim - 1)) > limits.GAUSSIANS:
        raise InputError(f"gaussians.layout: gives {count:,} Gaussians; the limit is {limits.GAUSSIANS:,}")
    for key in ("min_member", "min_hole", "tool_diameter"):
        size = getattr(model.problem.manufacturing, key)
        if size and key != "tool_diameter" and size < 2 * grid.cell_size * (1 - 1e-9):
            raise InputError(
                f"manufacturing.{key}: is under two elements; set domain.element_size to {size / 4:g}"
            )
        if size and size > np.sort(model.space.size)[-2] / 2:
            raise InputError(f"manufacturing.{key}: is over half the domain's width; make it smaller")


def _check_volume(model: Model) -> None:
    space, limit = model.space, model.problem.optimize.volume_fraction
    if model.loaded_cases and all(load.temperature_change for load in model.problem.load):
        what = "heated" if model.problem.load else "displaced"
        raise InputError(
            f"load: a part that is only {what} has nothing to carry; to optimize it, add a force"
        )
    if limit is None and model.problem.optimize.objective != "volume":
        raise InputError(
            "optimize.volume_fraction: is missing; give the share of the domain to fill, such as 0.4"
        )
    kept = space.kept.measure / space.domain.measure if space.kept else 0.0
    if limit and limit <= kept * (1 + 1e-6):
        raise InputError(
            f"optimize.volume_fraction: {limit:g} leaves nothing to design with, the kept solids alone fill "
            f"{kept:.3g} of the domain; raise it or make them smaller"
        )
    if limit and limit >= (available := space.allowed.measure / space.domain.measure):
        raise InputError(
            f"optimize.volume_fraction: the voids leave only {available:.3g} of the domain; choose less"
        )
    for name in model.problem.domain.symmetry:
        if not space.is_symmetric(AXES.index(name)):
            raise InputError(
                f"domain.symmetry: the domain, its voids and its kept solids are not symmetric in {name}; "
                "mirror them too, or remove the symmetry"
            )


def _check_cycle(model: Model) -> None:
    if not (cycle := model.mirrors.cycle):
        return
    require_repeating(model.space.free, cycle, model.tolerance)
    for axis in set(model.mirrors.axes) & set(cycle.plane):
        if abs(cycle.centre[axis] - model.mirrors.centre[axis]) > 1e-6 * model.space.diagonal:
            raise InputError(
                f"domain.symmetry: its plane in {AXES[axis]} misses the axis of domain.cyclic; remove it"
            )


def _check_mould(model: Model) -> None:
    """Refuse a volume limit that the kept solids and their undercuts, which must be filled, would exceed.

    Only whole cells count, so the volume found is a lower bound.
    """
    space, sides, limit = model.space, mould_sides(model), model.problem.optimize.volume_fraction
    if not sides or not space.kept or not limit:
        return
    grid, axis = model.grid, int(np.abs(sides[0]).argmax())
    kept = np.moveaxis(space.kept.coverage(grid) > 0.99, axis, 0)
    shadows = [np.logical_or.accumulate(kept[:: -int(s[axis])])[:: -int(s[axis])] for s in sides]
    hidden = np.moveaxis(np.all(shadows, axis=0), 0, axis) * space.free.coverage(grid)
    if limit <= (least := (space.kept.measure + hidden.sum() * grid.cell_volume) / space.domain.measure):
        raise InputError(
            f"manufacturing.draw: the kept solids and what they hide from the mould fill {least:.3g} of the "
            f"domain, which contradicts optimize.volume_fraction = {limit:g}; raise that, or draw another way"
        )


def _check_cavities(model: Model) -> None:
    """Refuse `no_cavities` if the kept solids enclose a void that the optimizer cannot fill."""
    space = model.space
    if not model.problem.manufacturing.no_cavities or not isinstance(space.kept, Volume):
        return
    mesh = space.kept.mesh
    shells, volumes = shells_of(mesh.vertices, mesh.triangles)
    for shell in np.flatnonzero(volumes < 0):
        walls = space.kept.facets[shells == shell]
        if not space.free.contains(walls.mean(axis=(0, 1))[None])[0]:
            raise InputError(
                f"manufacturing.no_cavities: contradicts solid, which closes a void in at "
                f"{place(walls.mean(axis=(0, 1)))}; give it a way out with a [[void]], or remove one of them"
            )


def free_motion(nodal_conditions: NodalConditions, within: Array) -> str | None:
    """A rigid-body motion of the nodes marked `within` that nothing resists, in words; or None."""
    grid, held, dim = nodal_conditions.grid, nodal_conditions.restraints, nodal_conditions.grid.dim
    axis, node = np.nonzero((held.fixed & within).reshape(dim, -1))
    sprung = within.ravel()[held.spring_nodes]
    rows = held.spring_matrices[sprung].reshape(-1, dim)
    directions = np.vstack([np.eye(dim)[axis], rows / max(np.abs(rows).max(initial=0), 1e-300)])
    points = grid.positions(np.concatenate([node, np.repeat(held.spring_nodes[sprung], dim)]))
    return unresisted_motion(points, directions, float(np.linalg.norm(grid.high - grid.origin)))


def unresisted_motion(points: Array, directions: Array, size: float) -> str | None:
    """A rigid-body motion left to a body held at `points` along `directions`, both (n, dim); or None."""
    dim = points.shape[1]
    for i in range(dim):
        if not directions[:, i].any():
            return f"slide along {AXES[i]}"
    arms = (points - points.mean(axis=0)) / size
    planes = list(itertools.combinations(range(dim), 2))
    work = np.column_stack(
        [directions, *(arms[:, i] * directions[:, j] - arms[:, j] * directions[:, i] for i, j in planes)]
    )
    eigenvalues, modes = np.linalg.eigh(work.T @ work)
    if eigenvalues[0] > 1e-13 * eigenvalues[-1]:
        return None
    rotation = np.abs(modes[dim:, 0])
    return f"turn about {AXES[3 - sum(planes[rotation.argmax()])]}" if rotation.max() > 1e-6 else "slide"


def _check_conditions(model: Model) -> None:
    """Refuse loads on separate pieces, a load case that strains nothing, and a part that is not held."""
    nodal_conditions = model.nodal_conditions()
    pieces, count = ndimage.label(model.active_nodes)
    loaded = np.unique(pieces[nodal_conditions.forces.any(axis=(0, 1))])
    domain, count_of_bodies = model.problem.domain, len(model.space.domain.pieces())
    if count > 1 and count_of_bodies > 1 and domain.file and not domain.is_assembly:
        held = pieces[nodal_conditions.restraints.fixed.any(axis=0)]
        if held.size and not np.isin(loaded, held).all():
            raise InputError(
                f"domain.file: holds {count_of_bodies} separate bodies, and nothing joins the loaded ones to "
                "those held; name the bodies to be joined in domain.keep, which `getcad inspect` lists"
            )
    if len(loaded[loaded > 0]) > 1:
        raise InputError(
            f"load: the loads act on separate pieces of the domain ({count} in all); join the pieces"
        )
    if not model.has_plain_supports:
        return check_supports(model)
    for case, force, weight in zip(model.cases, nodal_conditions.forces, nodal_conditions.body_forces):
        total = sum(
            np.abs(condition.vectors).sum()
            for condition in model.conditions
            if isinstance(condition, Load) and condition.case == case
        )
        is_strained = weight.any() or model.thermal_strains[model.cases.index(case)]
        if np.abs(force[~nodal_conditions.restraints.fixed]).sum() <= 1e-6 * total and not is_strained:
            raise InputError(
                f'load: in case "{case}" the loads cancel or act only on supports, so the part carries '
                "nothing; move the load or the support"
            )
    main = loaded[-1] if len(loaded) else largest_piece(pieces)
    if motion := free_motion(nodal_conditions, pieces == main):
        raise InputError(f"support: the part is free to {motion}; add a support, or fix more directions")


def _check_pockets(model: Model) -> None:
    """There must be room for a floor, and from one side, volume for the columns under the kept solids."""
    if not model.problem.manufacturing.pockets:
        return
    milling, kept, limit = Milling.of(model), model.space.kept, model.problem.optimize.volume_fraction
    if milling.min_floor > 0.9 * (thickness := np.ptp(milling.ends)):
        raise InputError(
            f"manufacturing.min_floor: a floor of {milling.min_floor:g} leaves no room for a pocket in "
            f"a part that is {thickness:g} {model.problem.units} thick; lower it, and min_member"
        )
    if kept and limit and len(milling.sides) == 1:
        far_side = np.flip(kept.coverage(model.grid), milling.axis if milling.sides[0] > 0 else ())
        columns = np.flip(
            np.maximum.accumulate(far_side, milling.axis), milling.axis if milling.sides[0] > 0 else ()
        )
        least = np.minimum(columns, milling.blank.coverage(model.grid)).sum() * model.grid.cell_volume
        if (fraction := least / model.space.domain.measure) > limit:
            raise InputError(
                f"manufacturing.pockets: from one side, the material under the kept solids alone is "
                f"{fraction:.3g} of the domain; raise optimize.volume_fraction, cut from both sides, or "
                "choose another axis"
            )


def check_model(model: Model, optimizing: bool = True) -> None:
    """Raise InputError for anything that would make a run, or an analysis, meaningless or impossible."""
    if optimizing and (start := model.problem.gaussians.start) and not Path(start).is_file():
        raise InputError(f"gaussians.start: {start} is no file; name a design.json, or a part in a CAD file")
    if not optimizing and model.problem.manufacturing.build_direction == "best":
        raise InputError(BEST_IS_UNSETTLED)
    _check_sizes(model)
    check_export(model)
    if optimizing:
        _check_volume(model)
        _check_cycle(model)
        _check_mould(model)
        _check_pockets(model)
        _check_cavities(model)
    _check_conditions(model)
