"""A CalculiX deck of the exported shape, with a static step for each load case, and one for its vibration.

The mesh is the optimization's grid (twice as fine in 2D). A cut element gets a material that is softer by
the share of it that is empty, so stiffness carries over well; for peak stress, mesh the STEP.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from getcad.analysis.modes import FREQUENCIES
from getcad.compiled import Array
from getcad.fields.hexmesh import cell_mesh
from getcad.grid import Grid, cells_to_nodes
from getcad.model.actions import Action
from getcad.model.conditions import Conditions, conditions_on
from getcad.model.model import Model
from getcad.model.patches import Patch, footprint
from getcad.shapes.raster import coverage
from getcad.validation.audit import Audit
from getcad.validation.readback import boundary_of

_GRADES, _FIRMNESS = 20, 300.0


def _grades(boundary: Array, grid: Grid) -> Array:
    """How full each cell of the largest connected piece is, from 0 to `_GRADES`."""
    grades = np.rint(coverage(boundary, grid) * _GRADES).astype(int)
    pieces = ndimage.label(grades)[0]
    return grades * (pieces == np.bincount(pieces.ravel(), grades.ravel() > 0).argmax())


def _spread_actions(model: Model, grid: Grid) -> Iterator[Action]:
    """Those at a point have the footprint that the re-analysis gives them."""
    for action in model.actions_for(grid):
        if action.patch.is_singular:
            slack = 1e-6 * model.space.diagonal
            points, source = footprint(action.patch, model.space.allowed.touches, model.footprint, slack)
            action = action.subdivided(Patch(points, np.ones(len(points)), action.patch.order), source)
        yield action


def _rows(*columns: ArrayLike) -> Iterator[str]:
    """Data lines. CalculiX reads at most 20 characters a field."""
    for row in zip(*(np.asarray(column).tolist() for column in columns)):
        yield ", ".join(f"{value:.10e}" if isinstance(value, float) else str(value) for value in row)


def _comment(text: str) -> str:
    return "** " + re.sub(r"[^ -~]", "?", text)[:100]


def _springs(
    conditions: Conditions, number: Array, first_node: int, first_element: int, model: Model
) -> Iterator[str]:
    """Each spring runs from its node to a fixed node of its own."""
    held, grid, count = conditions.restraints, conditions.grid, 0
    for node, matrix in zip(held.spring_nodes, held.spring_matrices):
        strengths, directions = np.linalg.eigh(matrix * model.modulus)
        for strength, direction in zip(strengths, directions.T):
            if strength > 1e-9 * strengths.max():
                ground, element, count = first_node + count, first_element + count, count + 1
                yield "*NODE"
                yield from _rows([ground], *(grid.positions(np.array([node])) + grid.cell_size * direction).T)
                yield from (
                    f"*ELEMENT, TYPE=SPRINGA, ELSET=SPRING{count}",
                    f"{element}, {number[node]}, {ground}",
                )
                yield from (
                    f"*SPRING, ELSET=SPRING{count}",
                    "",
                    f"{strength:.10e}",
                    "*BOUNDARY",
                    f"{ground}, 1, 3",
                )


def _masses(
    conditions: Conditions, number: Array, first_node: int, first_element: int, model: Model
) -> Iterator[str]:
    """Each hangs on a node that follows its region. CalculiX puts no mass on that, hence the springs."""
    places = [action.at for action in model.actions if action.kind == "mass"]
    for count, (mass, at) in enumerate(zip(conditions.masses, places)):
        node, element, name = first_node + 2 * count, first_element + 4 * count, f"MASS{count + 1}"
        yield from ("*NODE", *_rows([node, node + 1], *np.transpose([at, at])))
        yield from (f"*ELEMENT, TYPE=MASS, ELSET={name}", f"{element}, {node + 1}")
        yield from (f"*MASS, ELSET={name}", *_rows([mass.inertia]))
        yield from ["*BOUNDARY", f"{node}, 3, 3", f"{node + 1}, 3, 3"] * (model.dim == 2)
        for axis, shares in enumerate(np.moveaxis(mass.shares, 2, 0), 1):
            own, along = np.nonzero((np.abs(shares) > 1e-12) & (number[mass.nodes, None] > 0))
            yield from (
                f"*ELEMENT, TYPE=SPRING2, ELSET={name}_{axis}",
                f"{element + axis}, {node}, {node + 1}",
            )
            yield from (f"*SPRING, ELSET={name}_{axis}", f"{axis}, {axis}")
            yield from _rows([_FIRMNESS * model.material.young_modulus * model.space.diagonal])
            yield from ("*EQUATION", str(len(own) + 1), f"{node}, {axis}, -1.")
            yield from _rows(number[mass.nodes[own]], along + 1, shares[own, along])


def _lines(facets: Array, model: Model) -> Iterator[str]:
    dim, material, units = model.dim, model.material, model.units
    grid = model.grid.refined(2 if dim == 2 else 1)
    grades = _grades(boundary_of(facets, dim), grid)
    actions = list(_spread_actions(model, grid))
    conditions = conditions_on(model, grid, actions, cells_to_nodes(grades > 0), _FIRMNESS)
    cells = np.flatnonzero(grades)
    nodes, corners = cell_mesh(grid, cells)
    number = np.zeros(grid.node_count, int)
    number[nodes] = np.arange(1, len(nodes) + 1)
    yield from (
        _comment(f"getcad: {model.problem.name}"),
        f"** units: {units.length}, {units.force}, {units.stress}",
    )
    yield "*NODE, NSET=NALL"
    yield from _rows(number[nodes], *grid.positions(nodes).T)
    for grade in np.unique(grades.ravel()[cells]):
        chosen = np.flatnonzero(grades.ravel()[cells] == grade)
        yield f"*ELEMENT, TYPE={'CPS4' if dim == 2 else 'C3D8'}, ELSET=FILL{grade}"
        yield from _rows(chosen + 1, *(corners[chosen] + 1).T)
        yield from (f"*MATERIAL, NAME=FILL{grade}", "*ELASTIC")
        yield from _rows([material.young_modulus * grade / _GRADES], [material.poisson_ratio])
        if model.density:
            yield from ("*DENSITY", *_rows([model.density * grade / _GRADES]))
        yield f"*SOLID SECTION, ELSET=FILL{grade}, MATERIAL=FILL{grade}"
        yield from _rows([model.thickness] * (dim == 2))
    yield "*ELSET, ELSET=PART"
    yield from (f"FILL{grade}" for grade in np.unique(grades.ravel()[cells]))
    masses = len(conditions.masses)
    yield from _springs(conditions, number, len(nodes) + 2 * masses + 1, len(cells) + 4 * masses + 1, model)
    yield from _masses(conditions, number, len(nodes) + 1, len(cells) + 1, model)
    axis, node = np.nonzero(conditions.restraints.fixed.reshape(dim, -1)[:, nodes])
    yield from ["*BOUNDARY"] * bool(len(node))
    yield from _rows(node + 1, axis + 1, axis + 1)
    forces = conditions.forces.reshape(len(model.cases), dim, -1)[:, :, nodes]
    loaded = np.flatnonzero(forces.any(axis=(0, 1))) + 1
    yield from ("*NSET, NSET=LOADED", *(_rows(loaded) if len(loaded) else ["NALL"]))
    for case, force, acceleration in zip(model.loaded_cases, forces, model.accelerations):
        axis, node = np.nonzero(force)
        yield from (_comment(f"load case: {case}"), "*STEP", "*STATIC", "*CLOAD, OP=NEW")
        yield from _rows(node + 1, axis + 1, force[axis, node])
        yield from ["*DLOAD, OP=NEW"] * bool(model.accelerations.any())
        if size := float(np.linalg.norm(acceleration)):
            yield from _rows(["PART"], ["GRAV"], [size], *np.pad(acceleration / size, (0, 3 - dim))[:, None])
        yield from ("*NODE PRINT, NSET=LOADED", "U", "*NODE FILE", "U", "*EL FILE", "S", "*END STEP")
    if model.problem.optimize.minds_vibration:
        yield from ("*STEP", "*FREQUENCY", str(FREQUENCIES), "*NODE FILE", "U", "*END STEP")


def write(path: Path, found: Audit, model: Model) -> None:
    assert found.facets is not None
    path.write_text("\n".join(_lines(found.facets, model)) + "\n", encoding="ascii", newline="\n")
