"""Supports, loads, springs and the output port, as points on the whole part."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from getcad.compiled import Array
from getcad.errors import InputError, place
from getcad.model.loads import point_forces
from getcad.model.patches import Patch, select, with_fringe
from getcad.model.space import Space, mirror_planes
from getcad.problem.schema import AXES, Problem, Where
from getcad.problem.units import UnitSystem


@dataclass(frozen=True, eq=False)
class Action:
    key: str
    """Its name in the problem file, such as "load[2]"."""
    kind: Literal["support", "load", "spring", "output_port"]
    patch: Patch
    vectors: Array
    """(n, dim). A support: 1 for each direction held. A load: forces. A spring: v with stiffness v·vᵀ.
    The output port: weights whose product with the displacements is the mean motion."""
    case: str = ""
    law: Callable[[Patch], Array] | None = None
    """A load's forces on other points of the same place."""

    def place(self, units: UnitSystem) -> str:
        patch, kind = self.patch, ("a point", "a line", "a surface", "a volume")[self.patch.order]
        kind = "an area" if patch.order == patch.points.shape[1] == 2 else kind
        size = (
            f" of {patch.weights.sum():.4g} {units.length}{' ²³'[patch.order - 1].strip()}"
            if patch.order
            else ""
        )
        return f"{kind}{size} at {_rounded(patch.centre, np.abs(patch.points).max())}"

    def describe(self, units: UnitSystem) -> str:
        """What was selected and, for a load, what it adds up to."""
        text = self.place(units)
        if self.kind == "support":
            return f"{text}, holding {', '.join(axis for axis, held in zip(AXES, self.vectors[0]) if held)}"
        if self.kind == "load":
            total = _rounded(self.vectors.sum(axis=0), np.abs(self.vectors).sum())
            return f'{text}, in all {total} {units.force}, case "{self.case}"'
        return text

    def subdivided(self, patch: Patch, source: Array) -> "Action":
        """The same action on finer points. Each shares out the old point that `source` names."""
        power = {"support": 0.0, "spring": 0.5}.get(self.kind, 1.0)
        return replace(
            self, patch=patch, vectors=self.vectors[source] / np.bincount(source)[source, None] ** power
        )

    def mirrored(self, axis: int, at: float) -> "Action":
        sign = 1 - 2 * np.eye(self.vectors.shape[1])[axis] * (self.kind != "support")
        own = self.law
        law = own and (lambda patch: own(patch.mirrored(axis, at)) * sign)
        return replace(self, patch=self.patch.mirrored(axis, at), vectors=self.vectors * sign, law=law)


def _rounded(vector: Array, scale: float) -> str:
    return place(np.where(np.abs(vector) < 1e-6 * scale, 0, vector))


def _unit(key: str, direction: tuple[float, ...]) -> Array:
    if not any(direction):
        raise InputError(f"{key}.direction: is zero; give the direction of the motion, such as [1, 0]")
    return np.array(direction) / np.linalg.norm(direction)


def actions_of(problem: Problem, whole: Space, step: float) -> list[Action]:
    """With `domain.mirror`, each action is listed again for each mirror image."""
    space, actions, loaded = whole.half or whole, [], dict[tuple[Where, bool], Patch]()
    for number, support in enumerate(problem.support, 1):
        key = f"support[{number}]"
        patch = with_fringe(select(f"{key}.where", support.where, problem, space, step), space, step)
        held = [float(axis in (support.fix or AXES)) for axis in AXES[: space.dim]]
        actions.append(Action(key, "support", patch, np.tile(held, (len(patch.points), 1))))
    for number, load in enumerate(problem.load, 1):
        key, on_boundary = f"load[{number}]", load.pressure is not None or load.bearing
        if (load.where, on_boundary) not in loaded:  # load cases mostly share their places
            loaded[load.where, on_boundary] = select(
                f"{key}.where", load.where, problem, space, step, on_boundary
            )
        patch = loaded[load.where, on_boundary]
        law = partial(point_forces, key, load, thickness=problem.domain.thickness or 1.0)
        actions.append(Action(key, "load", patch, law(patch), load.case, law))
    for number, spring in enumerate(problem.spring, 1):
        key = f"spring[{number}]"
        patch = select(f"{key}.where", spring.where, problem, space, step)
        roots = np.sqrt(spring.stiffness * patch.shares)
        actions.append(Action(key, "spring", patch, np.outer(roots, _unit(key, spring.direction))))
    if port := problem.output_port:
        patch = select("output_port.where", port.where, problem, space, step)
        shares = patch.shares / 2 ** len(problem.domain.mirror)
        weights = np.outer(shares, _unit("output_port", port.direction))
        actions.append(Action("output_port", "output_port", patch, weights))
    for axis, at in mirror_planes(problem, space):
        actions += [action.mirrored(axis, at) for action in actions]
    return actions
