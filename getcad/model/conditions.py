"""Actions on the nodes of a grid."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.fea.restraints import Restraints
from getcad.grid import Grid
from getcad.model.actions import Action
from getcad.model.patches import Patch


@dataclass(frozen=True, eq=False)
class Conditions:
    grid: Grid
    restraints: Restraints
    forces: Array
    """(cases, dim, *node_shape)"""
    port: Array | None
    """(dim, *node_shape): its product with a displacement is the output's motion."""


def _spread(grid: Grid, points: Array, alive: Array | None) -> tuple[Array, Array]:
    """Interpolation weights; where a grid has empty nodes, the others take over their share."""
    nodes, weights = grid.interpolation(points)
    if alive is not None:
        weights = (weights + 1e-12) * alive.ravel()[nodes]
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    return nodes, weights


def conditions_on(
    grid: Grid, actions: list[Action], cases: list[str], modulus: float, alive: Array | None = None
) -> Conditions:
    """`modulus` is Young's modulus, times the thickness in 2D.

    `alive` marks the nodes that touch material.
    """
    dim = grid.dim
    fixed = np.zeros((dim, grid.node_count), bool)
    forces = np.zeros((len(cases), dim, grid.node_count))
    port = np.zeros((dim, grid.node_count)) if any(a.kind == "output_port" for a in actions) else None
    spring_nodes, spring_matrices = [np.zeros(0, np.int64)], [np.zeros((0, dim, dim))]
    spreads = dict[Patch, tuple[Array, Array]]()
    for action in actions:
        if action.kind == "support":
            fixed[np.ix_(action.vectors[0] > 0, grid.nearest_nodes(action.patch.points))] = True
            continue
        if action.patch not in spreads:  # load cases mostly share their places
            spreads[action.patch] = _spread(grid, action.patch.points, alive)
        nodes, weights = spreads[action.patch]
        if action.kind == "spring":
            source, corner = np.nonzero(weights > 1e-9)
            vectors = action.vectors[source] * np.sqrt(weights[source, corner, None] / modulus)
            spring_nodes.append(nodes[source, corner])
            spring_matrices.append(vectors[:, :, None] * vectors[:, None, :])
        else:
            target = forces[cases.index(action.case)] if action.kind == "load" else port
            assert target is not None
            for row, component in zip(target, action.vectors.T):  # np.add.at is fast on flat arrays only
                np.add.at(row, nodes.ravel(), (weights * component[:, None]).ravel())
    sprung, slot = np.unique(np.concatenate(spring_nodes), return_inverse=True)
    matrices = np.zeros((len(sprung), dim, dim))
    np.add.at(matrices, slot, np.concatenate(spring_matrices))
    shape = (dim, *grid.node_shape)
    restraints = Restraints(fixed.reshape(shape), sprung, matrices)
    return Conditions(
        grid, restraints, forces.reshape(-1, *shape), None if port is None else port.reshape(shape)
    )
