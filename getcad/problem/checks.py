"""Mistakes that the schema cannot see, caught before any work."""

import dataclasses
import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import ndimage

from getcad.compiled import Array
from getcad.errors import InputError
from getcad.grid import cells_to_nodes
from getcad.problem import limits
from getcad.problem.conditions import Conditions
from getcad.problem.memory import check_memory
from getcad.problem.messages import suggestion
from getcad.problem.schema import AXES, Gaussians, Optimize, Problem

if TYPE_CHECKING:
    from getcad.problem.model import Model

_VECTORS = {"point", "force", "direction", "elements", "layout", "start", "end"}
_AXIS_NAMES = {"face", "fix", "symmetry", "mirror"}


def _entries(table: Any, prefix: str = "") -> Iterator[tuple[str, str, Any]]:
    """The full key, last name and value of everything that is set."""
    for field in dataclasses.fields(table):
        key, value = prefix + field.name, getattr(table, field.name)
        if dataclasses.is_dataclass(value):
            yield from _entries(value, key + ".")
        elif isinstance(value, tuple) and value and dataclasses.is_dataclass(value[0]):
            for number, item in enumerate(value, 1):
                yield from _entries(item, f"{key}[{number}].")
        elif value is not None:
            yield key, field.name, value


def _dimension_mistakes(problem: Problem, dim: int) -> Iterator[str]:
    comma = " (a decimal comma splits a number in two)"
    if dim == 2 and problem.domain.thickness is None:
        yield "domain.thickness: a 2D problem needs the thickness of the sheet; add it"
    if dim == 3 and problem.domain.thickness is not None:
        yield (
            f"domain.thickness: is for 2D only, and the domain has three sizes{comma}; remove one or the "
            "other"
        )
        return
    for key, name, value in _entries(problem):
        rows = value if name in ("line", "box", "polygon") else [value] if name in _VECTORS else []
        wanted = 2 if name == "polygon" and len(value[0]) == 2 else dim
        if wrong := [len(row) for row in rows if len(row) != wanted]:
            yield (
                f"{key}: needs {wanted} numbers in this {dim}D problem, not "
                f"{wrong[0]}{comma * (wrong[0] > dim)}"
            )
        if name == "moment" and len(value) != 2 * dim - 3 and (len(value) != 3 or any(value[:2])):
            yield f"{key}: needs {'one number, about z,' if dim == 2 else 'three numbers'} in {dim}D"
        if dim == 2 and ((name in _AXIS_NAMES and "z" in "".join(value)) or name == "extrude"):
            yield f"{key}: needs a third dimension, and the problem is 2D; remove it or use x or y"
    if dim == 3 and problem.validate.held_flat:
        yield "validate.held_flat: is for a 2D sheet; in 3D, use a [[support]] that fixes one axis"
    for key, name, value in _entries(problem):
        if name == "start" and (key.replace("start", "end"), "end", value) in _entries(problem):
            yield f"{key}: the cylinder starts where it ends; give it a length"


def _goal_mistakes(problem: Problem, dim: int) -> Iterator[str]:
    goal, making, cases = problem.optimize, problem.manufacturing, {load.case for load in problem.load}
    if not problem.load:
        yield "load: the problem has no load; add a [[load]] with where and force"
    if not problem.support and not problem.spring:
        yield "support: the problem has no support; add a [[support]] with where"
    if goal.objective == "volume" and goal.max_stress is None:
        yield (
            'optimize.objective: "volume" finds the lightest part under a stress limit; add '
            "optimize.max_stress"
        )
    if (goal.objective == "mechanism") != (problem.output_port is not None):
        yield 'output_port: goes together with optimize.objective = "mechanism"; give both or neither'
    for name in sorted(goal.case_weights.keys() - cases):
        yield f'optimize.case_weights: no load has the case "{name}"; {suggestion(name, sorted(cases))}'
    if cases and not any(goal.case_weights.get(case, 1) for case in cases):
        yield "optimize.case_weights: every weight is zero; give at least one case a weight"
    if goal.scheme == "paper" and (
        goal.max_stress or making.min_member or making.min_hole or problem.gaussians.adaptive
    ):
        yield (
            'optimize.scheme: "paper" has no stress limit, minimum sizes or adaptive Gaussians; remove '
            "it or them"
        )
    if problem.gaussians.epsilon >= problem.gaussians.threshold:
        yield "gaussians.epsilon: must be below gaussians.threshold, or empty space would count as material"
    axes = [face[0] for face in problem.domain.mirror]
    if len(set(axes)) < len(axes) or set(axes) & set(problem.domain.symmetry):
        yield "domain.mirror: name each axis once, in either mirror or symmetry"
    if dim == 3 and not making.extrude and {"dxf", "svg"} & set(problem.export.formats or ()):
        yield (
            "export.formats: a 3D part has no profile for dxf or svg; remove them, or set "
            "manufacturing.extrude"
        )


def check_keys(problem: Problem, dim: int) -> None:
    if mistakes := [*_dimension_mistakes(problem, dim), *_goal_mistakes(problem, dim)]:
        raise InputError("\n".join(mistakes))


def check_export(model: "Model") -> None:
    resolution, dim, diagonal = model.problem.export.resolution, model.dim, model.space.diagonal
    if resolution and resolution > limits.RESOLUTION[dim]:
        raise InputError(
            f"export.resolution: {resolution} is above the limit of {limits.RESOLUTION[dim]} in {dim}D"
        )
    if not limits.FINEST_TOLERANCE[dim] * diagonal <= model.tolerance <= diagonal / 20:
        low, high = 1.01 * limits.FINEST_TOLERANCE[dim] * diagonal, diagonal / 20.2
        raise InputError(f"export.tolerance: for a part of this size, choose from {low:.3g} to {high:.3g}")


def _check_sizes(model: "Model") -> None:
    grid = model.grid
    for key, shape in (("domain.elements", grid.shape), ("validate.elements", model.validation_grid.shape)):
        if min(shape) < 2:
            raise InputError(f"{key}: {list(shape)} is too coarse; use at least 2 elements along each axis")
    check_memory(model)
    if grid.cell_size > 8 * grid.spacing.min():
        sides = " x ".join(f"{side:.3g}" for side in grid.spacing)
        raise InputError(
            f"domain.elements: gives elements of {sides}, too slender to trust; give element_size"
        )
    if (count := math.prod(model.layout) * 2 ** (model.dim - 1)) > limits.GAUSSIANS:
        raise InputError(f"gaussians.layout: gives {count:,} Gaussians; the limit is {limits.GAUSSIANS:,}")
    for key in ("min_member", "min_hole"):
        size = getattr(model.problem.manufacturing, key)
        if size and size < 2 * grid.cell_size * (1 - 1e-9):
            raise InputError(
                f"manufacturing.{key}: is under two elements; set domain.element_size to {size / 4:g}"
            )
        if size and size > np.sort(model.space.size)[-2] / 2:
            raise InputError(f"manufacturing.{key}: is over half the domain's width; make it smaller")


def _check_volume(model: "Model") -> None:
    space, limit = model.space, model.problem.optimize.volume_fraction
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
    if limit and limit >= (room := space.allowed.measure / space.domain.measure):
        raise InputError(
            f"optimize.volume_fraction: the voids leave only {room:.3g} of the domain; choose less"
        )
    for name in model.problem.domain.symmetry:
        if not space.is_symmetric(AXES.index(name)):
            raise InputError(
                f"domain.symmetry: the domain, its voids and its kept solids are not symmetric in {name}; "
                "mirror them too, or remove the symmetry"
            )


def free_motion(conditions: Conditions, within: Array) -> str | None:
    """A rigid motion of the marked nodes that no support or spring resists."""
    grid, held, dim = conditions.grid, conditions.restraints, conditions.grid.dim
    axis, node = np.nonzero((held.fixed & within).reshape(dim, -1))
    sprung = within.ravel()[held.spring_nodes]
    rows = held.spring_matrices[sprung].reshape(-1, dim)
    directions = np.vstack([np.eye(dim)[axis], rows / max(np.abs(rows).max(initial=0), 1e-300)])
    points = grid.positions(np.concatenate([node, np.repeat(held.spring_nodes[sprung], dim)]))
    return unresisted_motion(points, directions, float(np.linalg.norm(grid.high - grid.origin)))


def unresisted_motion(points: Array, directions: Array, size: float) -> str | None:
    """A rigid motion that is left to a body of some size, which is held at points along directions."""
    dim = points.shape[1]
    for i in range(dim):
        if not directions[:, i].any():
            return f"slide along {AXES[i]}"
    arms = (points - points.mean(axis=0)) / size
    planes = list(itertools.combinations(range(dim), 2))
    work = np.column_stack(
        [directions, *(arms[:, i] * directions[:, j] - arms[:, j] * directions[:, i] for i, j in planes)]
    )
    strengths, motions = np.linalg.eigh(work.T @ work)
    if strengths[0] > 1e-13 * strengths[-1]:
        return None
    turn = np.abs(motions[dim:, 0])
    return f"turn about {AXES[3 - sum(planes[turn.argmax()])]}" if turn.max() > 1e-6 else "slide"


def _check_conditions(model: "Model") -> None:
    conditions = model.conditions()
    pieces, count = ndimage.label(cells_to_nodes(model.space.allowed.coverage(model.grid)) > 0)
    loaded = np.unique(pieces[conditions.forces.any(axis=(0, 1))])
    if len(loaded[loaded > 0]) > 1:
        raise InputError(
            f"load: the loads act on separate pieces of the domain ({count} in all); join the pieces"
        )
    for case, force in zip(model.cases, conditions.forces):
        total = sum(np.abs(action.vectors).sum() for action in model.actions if action.case == case)
        if np.abs(force[~conditions.restraints.fixed]).sum() <= 1e-6 * total:
            raise InputError(
                f'load: in case "{case}" the loads cancel or act only on supports, so the part carries '
                "nothing; move the load or the support"
            )
    if motion := free_motion(conditions, pieces == loaded[-1]):
        raise InputError(f"support: the part is free to {motion}; add a support, or fix more directions")


def has_goal(problem: Problem) -> bool:
    """Whether a problem says anything of an optimization. If not, it can still be analysed."""
    limits_alone = Optimize(
        max_stress=problem.optimize.max_stress, case_weights=problem.optimize.case_weights
    )
    return problem.optimize != limits_alone or problem.gaussians != Gaussians()


def check_model(model: "Model", optimizing: bool) -> None:
    _check_sizes(model)
    check_export(model)
    if optimizing:
        _check_volume(model)
    _check_conditions(model)
