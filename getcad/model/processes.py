"""The directions that a problem's processes name, and the bores that are drilled after them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.model.model import Model
from getcad.problem.schema import AXES
from getcad.shapes.area import Area
from getcad.shapes.body import Body, facet_normals, middles_of
from getcad.shapes.curves import Arc
from getcad.shapes.recognition import grouped
from getcad.shapes.surfaces import Cylinder
from getcad.shapes.volume import Volume

_OPENING = np.radians(100)
"""A round wall that is open by more than this is a groove, which no drill makes."""


def vector_of(side: str | Sequence[float], dim: int) -> Array:
    """Of unit length, from a name such as "-z" or from numbers."""
    if isinstance(side, str):
        return np.eye(dim)[AXES.index(side[-1])] * (-1 if side[0] == "-" else 1)
    scaled = np.array(side) / np.abs(side).max()
    return scaled / np.linalg.norm(scaled)


def build_direction(model: Model) -> str:
    """A sheet that lies on the plate has no overhang, so in 2D z stands for y."""
    side = model.problem.manufacturing.build_direction
    return side.replace("z", "y") if model.dim == 2 else side


def uprighting(model: Model) -> Array:
    """The rotation, for rows of points, that turns the build direction up. A sheet lies flat if it may."""
    is_flat = model.dim == 2 and not model.problem.manufacturing.overhang_angle
    up = vector_of("z" if is_flat else build_direction(model), 3)
    first = np.abs(np.roll(up, 1))
    return np.column_stack([first, np.cross(up, first), up])


def mould_sides(model: Model) -> list[Array]:
    """The directions in which the parts of the mould leave."""
    if not (draw := model.problem.manufacturing.draw):
        return []
    return [sign * vector_of(draw, model.dim) for sign in ((1, -1) if len(draw) == 1 else (1,))]


def tool_sides(model: Model) -> list[Array]:
    return [vector_of(side, model.dim) for side in model.problem.manufacturing.mill or ()]


def lopsided_axes(sides: list[Array]) -> frozenset[int]:
    """Those along which a mirror turns some of the directions into others."""
    flips = enumerate(1 - 2 * np.eye(len(sides[0])))
    return frozenset(
        axis
        for axis, flip in flips
        if not all(any(np.allclose(flip * side, other) for other in sides) for side in sides)
    )


@dataclass(frozen=True, eq=False)
class Bore:
    start: Array
    end: Array
    """In 2D both are the centre."""
    radius: float

    def holds(self, points: Array, margin: float) -> Array:
        length, arms = float(np.linalg.norm(self.end - self.start)), points - self.start
        axis = (self.end - self.start) / (length or 1)
        along = arms @ axis
        is_within = (along >= -margin) & (along <= length + margin)
        return is_within & (np.linalg.norm(arms - np.outer(along, axis), axis=1) <= self.radius + margin)


def _bore(facets: Array, origin: Array, axis: Array, radius: float) -> Iterator[Bore]:
    """If these facets of a round wall face its axis, and nearly surround it."""
    along = (facets - origin) @ axis
    arms = middles_of(facets) - origin - np.outer(along.mean(axis=1), axis)
    if not len(facets) or (facet_normals(facets) * arms).sum() >= 0:
        return
    across = np.cross(axis, arms[0]) if len(axis) == 3 else arms[0, ::-1] * [-1, 1]
    angles = np.sort(np.arctan2(arms @ across, arms @ arms[0]))
    if np.diff(angles, append=angles[0] + 2 * np.pi).max() < _OPENING:
        yield Bore(origin + along.min() * axis, origin + along.max() * axis, radius)


def _round_walls(body: Body, slack: float) -> Iterator[tuple[Array, Array, Array, float]]:
    if isinstance(body, Area):
        arcs = [source.curve for source in body.sources if isinstance(source.curve, Arc)]
        for x, y, radius in {(*arc.centre, float(np.linalg.norm(arc.major))) for arc in arcs}:
            gaps = np.abs(np.linalg.norm(body.facets - [x, y], axis=2) - radius).max(axis=1)
            yield body.facets[gaps < 1e-3 * radius], np.array([x, y]), np.zeros(2), radius
        return
    assert isinstance(body, Volume)
    walls: dict[Cylinder, list[Array]] = {}
    for surface, rows in zip(body.mesh.surfaces, grouped(body.mesh.labels)):
        if isinstance(surface, Cylinder) and len(rows):
            same = next((other for other in walls if other.coincides(surface, slack)), surface)
            walls.setdefault(same, []).append(rows)
    for wall, pieces in walls.items():
        yield body.facets[np.concatenate(pieces)], wall.origin, wall.direction, wall.radius


def bores_of(model: Model) -> list[Bore]:
    """The round holes of the design space. Those in line with each other are drilled as one."""
    walls = _round_walls(model.space.allowed, 1e-5 * model.space.diagonal)
    return sorted((bore for wall in walls for bore in _bore(*wall)), key=lambda bore: tuple(bore.start))
