"""Supports that hold the wall of a round hole in its own directions."""

from dataclasses import dataclass, replace

import numpy as np

from getcad.compiled import Array
from getcad.errors import InputError
from getcad.model.holes import axis_of, wall_facets
from getcad.problem.schema import AXES, Support
from getcad.shapes.body import Body


@dataclass(frozen=True, eq=False)
class Pin:
    origin: Array
    axis: Array
    """A unit vector; in 2D, zero."""
    held: tuple[str, ...]

    def directions(self, points: Array) -> Array:
        """(n, k, dim). They are taken at the points themselves, so a pin never resists a turn about it."""
        dim, arms = len(self.axis), points - self.origin
        radial = arms - np.outer(arms @ self.axis, self.axis)
        radial /= np.maximum(np.linalg.norm(radial, axis=1, keepdims=True), 1e-300)
        around = np.cross(self.axis, radial) if dim == 3 else radial[:, ::-1] * [-1, 1]
        known = {"radial": radial, "tangential": around, "axial": self.axis} | dict(zip(AXES, np.eye(dim)))
        return np.stack([np.broadcast_to(known[name], points.shape) for name in self.held], axis=1)

    def mirrored(self, axis: int, at: float) -> "Pin":
        sign = 1 - 2 * np.eye(len(self.axis))[axis]
        return replace(self, origin=self.origin * sign + (1 - sign) * at, axis=self.axis * sign)


def pin_of(key: str, support: Support, body: Body, step: float) -> Pin | None:
    """None if the support names only the problem's axes."""
    held = tuple(dict.fromkeys(support.fix or ()))
    if set(held) <= set(AXES):
        return None
    round_place = axis_of(support.where, body)
    if round_place is None or wall_facets(support.where, body, step) is None:
        raise InputError(
            f"{key}.fix: radial, axial and tangential need a round hole, and there is none here; give a "
            "circle or cylinder that matches one, or fix x, y or z"
        )
    start, end, _ = round_place
    if len(start) == 2:  # every support holds a sheet across its plane
        return Pin(start, np.zeros(2), tuple(name for name in held if name != "axial"))
    return Pin(start, (end - start) / np.linalg.norm(end - start), held)
