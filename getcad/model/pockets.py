"""What `manufacturing.pockets` means: the design space is a blank, from which pockets are cut along one axis.

A pocketed part has a contour for the cut right through, and one for each floor, around what stands on it.
They are numbered from the shallowest floor on the low side, through that cut, to the shallowest on the high
side. `heights` lists the low end, the floors in that order, and the high end. Floors of opposite sides may
pass each other, so it need not be sorted.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import xor
from typing import Any, Self

import numpy as np
import shapely

from getcad.geometry.area import Area, polygons_of
from getcad.geometry.body import unit_normals
from getcad.geometry.shadow import shadow
from getcad.geometry.volume import Volume
from getcad.model.model import Model
from getcad.problem.schema import AXES
from getcad.runtime.compiled import Array

_PLATE = 0.25
"""By default a part has two depths from each side, or one if it is thinner than this times its width."""
_TOOLS = np.outer(10.0 ** np.arange(-3, 4), [1, 1.5, 2, 3, 4, 5, 6, 8]).ravel()
"""The usual diameters of end mills, in millimetres."""
_TOOL_FRACTION = 1 / 30
"""The default tool is the largest of those under this fraction of the diagonal."""


@dataclass(frozen=True, eq=False)
class Milling:
    """The keys of a pocketed part, with their defaults filled in."""

    model: Model
    axis: int
    sides: tuple[int, ...]
    """The sides from which the tool comes: −1, +1 or both."""
    levels: int
    tool_diameter: float
    min_floor: float

    @classmethod
    def of(cls, model: Model) -> Self:
        rules, to_mm = model.problem.manufacturing, 1000 * model.units.metres
        assert rules.pockets
        axis, size = AXES.index(rules.pockets[0][-1]), model.space.size
        levels = rules.pocket_levels or (1 if size[axis] < _PLATE * np.delete(size, axis).min() else 2)
        sides = {-1 if name[0] == "-" else 1 for name in rules.pockets}
        usual = _TOOLS[_TOOL_FRACTION * model.space.diagonal * to_mm >= _TOOLS].max(initial=_TOOLS[0])
        tool = rules.tool_diameter or float(usual / to_mm)
        floor = rules.min_floor or float(min(tool, size[axis]) / 4)
        return cls(model, axis, tuple(sorted(sides)), levels, tool, max(floor, rules.min_member or 0))

    @property
    def through(self) -> int:
        """The number of the contour that is cut right through."""
        return self.levels * (-1 in self.sides)

    @property
    def count(self) -> int:
        """The number of contours, which is also that of the layers between the heights."""
        return 1 + self.levels * len(self.sides)

    @property
    def looks(self) -> Array:
        """The side that the face at each of the heights looks to."""
        return np.where(np.arange(self.count + 1) > self.through, 1, -1)

    def bounding(self, heights: Array) -> list[list[int]]:
        """For each layer, from low to high, the one or two contours that its material lies within."""
        looks = self.looks[np.argsort(heights)][1:-1]
        ups, downs = np.append(0, np.cumsum(looks > 0)), np.append(np.cumsum(looks[::-1] < 0)[::-1], 0)
        return [
            [self.through + n for n in (up, -down) if n] or [self.through] for up, down in zip(ups, downs)
        ]

    @property
    def ends(self) -> Array:
        """Where the design space starts and ends along the axis."""
        return self.model.space.bounds[:, self.axis]

    @property
    def inwards(self) -> list[int]:
        """The contours from the shallowest to the deepest."""
        return sorted(range(self.count), key=lambda number: -abs(number - self.through))

    def nested(self, polygons: list[Any]) -> list[Any]:
        """A polygon for each contour, enlarged so that it holds the shallower ones of its side."""
        polygons = list(polygons)
        for number in self.inwards[:-1]:
            polygons[number + (1 if number < self.through else -1)] |= polygons[number]
        return [shapely.MultiPolygon(polygons_of(polygon)) for polygon in polygons]

    @property
    def slack(self) -> float:
        """A length within the files' accuracy. Thinner stock, or a kept solid's thinner top, is not seen."""
        return self.model.tolerance / 2

    def side_name(self, side: int) -> str:
        return ("+" if side > 0 else "-") + AXES[self.axis]

    def outward_of(self, contour: int, heights: Array) -> tuple[float, float]:
        """The span over which a contour is cut: from its floor to the end on its side."""
        low, high = contour * (contour > self.through), contour + 1 if contour < self.through else -1
        return float(heights[low]), float(heights[high])

    def _within(self, body: Volume, span: tuple[float, float]) -> Volume:
        """The part of a body that lies strictly within a span."""
        space = self.model.space
        box = space.bounds + np.outer([-1, 1], space.size)
        box[:, self.axis] = np.array(span) + np.array([1, -1]) * 1e-6 * space.diagonal
        return body & Volume.box(*box)

    def outline_within(self, body: Volume, span: tuple[float, float]) -> Any:
        """The projection of that part along the axis, as a polygon."""
        turned = self._within(body, span).manifold.transform(np.roll(np.eye(3, 4), -self.axis - 1, axis=0))
        rings = (shapely.make_valid(shapely.Polygon(ring)) for ring in turned.project().to_polygons())
        return shapely.MultiPolygon(polygons_of(reduce(xor, rings, shapely.Polygon())))

    def blank_within(self, span: tuple[float, float]) -> Area:
        """The same for the blank, with its exact lines and circles. That takes longer."""
        return shadow(self._within(self.blank, span), self.axis)

    def flat_faces(self, facets: Array, side: int) -> Array:
        """The heights of the faces among some facets that look straight towards a side."""
        is_flat = side * unit_normals(facets)[:, self.axis] > 1 - 1e-9
        return np.unique(facets[is_flat, 0, self.axis])

    @cached_property
    def blank(self) -> Volume:
        assert isinstance(self.model.space.allowed, Volume)
        return self.model.space.allowed
