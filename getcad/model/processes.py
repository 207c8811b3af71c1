"""The directions of a problem's manufacturing processes, and the bores that are drilled afterwards."""

import numpy as np

from getcad.geometry.features import Round, features_of
from getcad.model.model import Model
from getcad.model.places import vector_of
from getcad.problem.schema import AXES
from getcad.runtime.compiled import Array

_MAX_OPENING = np.radians(100)
"""A cylindrical wall that lacks more than this angle of a full turn is a groove, which no drill makes."""

MAX_OVERHANG, OVERHANG_SLACK = 5e-3, 3.0
"""Up to 0.5% of the area may be more than 3° too shallow. That allows for the rounded crowns of arches."""
ISLAND_DEPTH = 2e-3
"""Material starts in the air if it hangs down by more than this fraction of the design space's diagonal."""


def build_direction(model: Model) -> str:
    """The name of the build direction, such as "+z". Until "best" has been settled, it counts as that."""
    return ("-" if model.problem.manufacturing.build_direction[0] == "-" else "+") + AXES[model.layer_axis]


def build_rotation(model: Model) -> Array:
    """The rotation R for which `points @ R` builds along +z."""
    up = vector_of(build_direction(model), 3)
    first = np.abs(np.roll(up, 1))
    return np.column_stack([first, np.cross(up, first), up])


def mould_sides(model: Model) -> list[Array]:
    """The directions in which the parts of the mould are withdrawn."""
    if not (draw := model.problem.manufacturing.draw):
        return []
    return [sign * vector_of(draw, model.dim) for sign in ((1, -1) if len(draw) == 1 else (1,))]


def tool_sides(model: Model) -> list[Array]:
    """The sides from which the milling tool comes, as unit vectors."""
    return [vector_of(side, model.dim) for side in model.problem.manufacturing.mill or ()]


def asymmetric_axes(sides: list[Array]) -> frozenset[int]:
    """The axes along which a reflection does not map the set of directions onto itself."""
    flips = enumerate(1 - 2 * np.eye(len(sides[0])))
    return frozenset(
        axis
        for axis, flip in flips
        if not all(any(np.allclose(flip * side, other) for other in sides) for side in sides)
    )


def bores_of(model: Model) -> list[Round]:
    """The round holes of the design space that a drill can make."""
    holes = features_of(model.space.allowed)[0]
    return [hole.round for hole in holes if hole.round and hole.opening < _MAX_OPENING]
