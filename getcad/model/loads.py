"""The force at each point of a load's patch."""

import numpy as np

from getcad.compiled import Array
from getcad.errors import InputError
from getcad.model.patches import Patch
from getcad.problem.schema import Load


def moment_of(points: Array, forces: Array, about: Array) -> Array:
    """Of forces (n, dim) at points: three numbers, of which the last alone counts in 2D."""
    padding = ((0, 0), (0, 3 - points.shape[1]))
    return np.cross(np.pad(points - about, padding), np.pad(forces, padding)).sum(axis=0)


def _couple(moment: Array, patch: Patch) -> Array:
    """Forces that grow with the distance from the centre, as a rigid fitting would apply them."""
    dim = patch.points.shape[1]
    arms = np.pad(patch.points - patch.centre, ((0, 0), (0, 3 - dim)))
    spread = arms.T @ (arms * patch.shares[:, None])
    inertia = np.trace(spread) * np.eye(3) - spread
    turn = np.linalg.lstsq(inertia, moment, rcond=1e-9)[0]
    return (np.cross(turn, arms) * patch.shares[:, None])[:, :dim]


def rebalanced(patch: Patch, forces: Array, like: Patch, their_forces: Array) -> Array:
    """Forces on a patch, changed as little as gives them the sum and the moment of those on another."""
    forces = forces + patch.shares[:, None] * (their_forces.sum(axis=0) - forces.sum(axis=0))
    missing = moment_of(like.points, their_forces, patch.centre) - moment_of(
        patch.points, forces, patch.centre
    )
    return forces + _couple(missing, patch)


def _moment(key: str, moment: Array, patch: Patch) -> Array:
    moment = np.pad(moment, (3 - len(moment), 0))
    forces = _couple(moment, patch)
    if np.linalg.norm(moment_of(patch.points, forces, patch.centre) - moment) > 1e-6 * np.linalg.norm(moment):
        raise InputError(
            f"{key}.moment: the region has no lever arm about this axis; use a face, box or hole"
        )
    return forces


def _bearing(key: str, force: Array, patch: Patch) -> Array:
    pushed = np.zeros(1) if patch.normals is None else np.maximum(-patch.normals @ force, 0) * patch.weights
    if patch.normals is None or pushed.sum() < 0.05 * patch.weights.sum() * np.linalg.norm(force):
        raise InputError(
            f"{key}.bearing: the force pushes on no wall here; give a circle or cylinder that matches a "
            "hole, "
            "and a force across its axis"
        )
    forces = -patch.normals * pushed[:, None]
    carried = forces.sum(axis=0)
    forces *= (carried @ force) / (carried @ carried)
    # What normal pressure cannot carry, such as a part along the pin, goes in as friction.
    return forces + (force - forces.sum(axis=0)) * (pushed / pushed.sum())[:, None]


def point_forces(key: str, load: Load, patch: Patch, thickness: float) -> Array:
    """(n, dim), summing to the load."""
    if load.pressure is not None:
        if patch.normals is None:
            raise InputError(f"{key}.pressure: needs a piece of the domain's boundary; elsewhere give force")
        return -load.pressure * thickness * patch.normals * patch.weights[:, None]
    if load.moment is not None:
        return _moment(key, np.array(load.moment), patch)
    if load.bearing:
        return _bearing(key, np.array(load.force), patch)
    return patch.shares[:, None] * np.array(load.force)
