"""A pocketed design on the grid: a flat density field for each contour, and the heights of the floors.

    y = the product of the variables x from the cut right through out to the contour, so that they are nested
    φ = y filtered, which is the contour's field. The contour is φ = ½

The stiffness is that of an eroded outline, and the volume has the gradient of a dilated one (Wang, Lazarov
and Sigmund 2011). So thin walls and narrow slots cost material and give no stiffness.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import ndimage

from getcad.geometry.grid import Grid, cells_to_nodes, nodes_to_cells
from getcad.geometry.raster import crossings
from getcad.geometry.shadow import across
from getcad.model.boundary_conditions.support import Support
from getcad.model.pockets import Milling
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.projection import CellProjection
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_THINNEST_WALL = 1.5
"""The width in cells of the thinnest wall that the grid can judge."""
_FILTER = 0.3
"""The filter's standard deviation over the tool's diameter, or over twice the wall's width if larger."""
_EROSION, _DILATION = 0.08, 0.15
"""How far above and below ½ the field is cut for the stiffness and for the volume, at the end."""
_BANDS = 0.5, 0.06
"""The first and last half-width of the projection's transition, in φ."""
_PENALTIES = (0, 0.3, 0.7, 1), (1, 3, 3, 1.5)
"""The SIMP exponent over the progress. At the end only the cells on an outline are grey."""
_VOID = 1e-4
"""The stiffness of empty space, relative to the material's."""
HEIGHT_UNIT = 2.0
"""One unit of a floor's variable, in cells."""


class Stack:
    """What the pocketed designs of a problem share. Their variables are all x, and then the inner heights."""

    def __init__(self, grid_model: GridModel) -> None:
        self.grid_model, self.milling = grid_model, Milling.of(grid_model.model)
        model, axis, grid = grid_model.model, self.milling.axis, grid_model.model.grid
        self._order = (np.arange(3) + axis + 1) % 3
        counts = tuple(across(np.array(grid.shape), axis).tolist())
        self.plane = Grid(across(grid.origin, axis), across(grid.spacing, axis), counts)
        self.shape, self.step = (self.milling.count, *counts), float(grid.spacing[axis])
        self._faces = grid.origin[axis] + self.step * np.arange(grid.shape[axis] + 1)
        self.wall = max(model.problem.manufacturing.min_member or 0, _THINNEST_WALL * self.plane.cell_size)
        self._radii = 0, *(_FILTER * max(self.milling.tool_diameter, 2 * self.wall) / self.plane.spacing)
        cycle = grid_model.mirrors.cycle
        self._sector_mean = cycle.section.averaging(self.plane) if cycle else None
        whole = grid_model.unfolded(grid_model.free + grid_model.kept)
        self._inside = self.in_columns(whole).max(axis=2)[None]
        self._weights = np.maximum(self._symmetric(self._filtered(self._inside)), 1e-9)

    @cached_property
    def loaded_points(self) -> Array:
        """(n, 3): the points of the loads and point supports outside the kept solids, and their images."""
        model = self.grid_model.model
        patches = [c.patch for c in model.conditions if not isinstance(c, Support) or c.patch.is_singular]
        points, kept = np.vstack([np.zeros((0, 3)), *(patch.points for patch in patches)]), model.space.kept
        if kept and len(points):
            points = points[~kept.touches(points, 0.05 * model.grid.cell_size)]
        mirrors = self.grid_model.mirrors
        points = np.vstack([*(mirrors.centre + (points - mirrors.centre) * mirrors.signs[:, None])])
        return np.vstack([*mirrors.cycle.copies(points)]) if mirrors.cycle else points

    @cached_property
    def _extents(self) -> Array:
        """(2, *plane.shape): the lowest and highest point in each column that must be material."""
        plane, axis, kept = self.plane, self.milling.axis, self.grid_model.model.space.kept
        cells = ((across(self.loaded_points, axis) - plane.origin) // plane.spacing).astype(int)
        columns = np.ravel_multi_index(tuple(cells.T), plane.shape, mode="clip")
        heights = self.loaded_points[:, axis]
        if kept:
            local = (kept.facets[:, :, self._order] - [*plane.origin, 0]) / [*plane.spacing, 1]
            rays, hits, _ = crossings(local, *plane.shape)
            columns, heights = np.append(columns, rays), np.append(heights, hits)
        extents = np.outer([np.inf, -np.inf], np.ones(np.prod(plane.shape)))
        np.minimum.at(extents[0], columns, heights)
        np.maximum.at(extents[1], columns, heights)
        return extents.reshape(2, *plane.shape)

    def required(self, heights: Array) -> Array:
        """Marks the cells that each contour must hold, for a kept solid or a load."""
        milling, (lowest, highest) = self.milling, self._extents
        below = [lowest < floor - milling.slack for floor in heights[1 : milling.through + 1]]
        above = [highest > floor + milling.slack for floor in heights[milling.through + 1 : -1]]
        return np.array([*below, lowest <= highest, *above])

    def split(self, variables: Array) -> tuple[Array, Array]:
        """The densities x, and the heights of all the layers' faces."""
        size, (low, high) = np.prod(self.shape), self.milling.ends
        inner = low + variables[size:] * HEIGHT_UNIT * self.step
        return variables[:size].reshape(self.shape), np.concatenate([[low], inner, [high]])

    def joined(self, x: Array, heights: Array) -> Array:
        return np.append(x, (heights[1:-1] - heights[0]) / (HEIGHT_UNIT * self.step))

    def _symmetric(self, values: Array, is_adjoint: bool = False) -> Array:
        """The mean over all mirror images and sectors, or its transpose."""
        for axis in self.grid_model.mirrors.axes:
            values = (values + np.flip(values, (axis - self.milling.axis) % 3)) / 2
        if (mean := self._sector_mean) is None:
            return values
        return (values.reshape(len(values), -1) @ (mean if is_adjoint else mean.T)).reshape(values.shape)

    def _filtered(self, values: Array) -> Array:
        return ndimage.gaussian_filter(values, self._radii, mode="constant")

    def fields(self, densities: Array) -> Array:
        """φ at the nodes of `plane`. The filter leaves out what lies outside the design space."""
        cells = self._symmetric(self._filtered(self._inside * densities)) / self._weights
        return np.array([cells_to_nodes(own) for own in cells]) / self._node_counts

    def through_fields(self, by_fields: Array) -> Array:
        cells = np.array([4 * nodes_to_cells(own) for own in by_fields / self._node_counts])
        return self._inside * self._filtered(self._symmetric(cells / self._weights, True))

    @cached_property
    def _node_counts(self) -> Array:
        return cells_to_nodes(np.ones(self.plane.shape))

    def overlaps(self, heights: Array) -> tuple[Array, Array]:
        """(layers, cells along the axis): each cell's share in each layer; and its rate by the floors."""
        below = (heights[:, None] - self._faces[:-1]) / self.step
        # A floor on the border of two cells has the mean rate of both, whichever way it was rounded.
        rates = (np.sign(below.round(9)) + np.sign((1 - below).round(9))) / 2
        return np.diff(below.clip(0, 1), axis=0), rates[1:-1] / self.step

    def on_grid(self, values: Array) -> Array:
        """Values (*plane.shape, cells along the axis) on the analysed grid."""
        whole = values.transpose(np.argsort(self._order))
        return np.ascontiguousarray(whole[tuple(map(slice, self.grid_model.grid.shape))])

    def from_grid(self, values: Array) -> Array:
        """The transpose of `on_grid`."""
        padding = np.subtract(self.grid_model.model.grid.shape, values.shape)
        return self.in_columns(np.pad(values, [(0, after) for after in padding]))

    def in_columns(self, values: Array) -> Array:
        """Values on the whole grid, with the pockets' axis last."""
        return values.transpose(self._order)

    def widened(self, marks: Array) -> Array:
        """Marks on the contours' cells, made symmetric, nested, and wide enough to outlast the filter."""
        marks, through = (
            self._symmetric(1.0 * marks) > 1e-2 / self.grid_model.mirrors.count,
            self.milling.through,
        )
        for number in self.milling.inwards[:-1]:
            marks[number + (1 if number < through else -1)] |= marks[number]
        gaps = (ndimage.distance_transform_edt(~own) if own.any() else own + np.inf for own in marks)
        return np.array(list(gaps)) <= max(*self._radii, 1)


@dataclass
class Corrections:
    """What the grid has learnt from the drawn parts. It changes between iterations, and has no gradient."""

    ties: Array
    """Marks the cells of each contour that hold the part together."""
    volume: float = 1.0
    """The volume of the drawn part over that within the contours."""

    @classmethod
    def none(cls, stack: Stack) -> Self:
        return cls(np.zeros(stack.shape, bool))


def _products(values: Array, groups: list[list[int]]) -> Array:
    return np.array([values[group].prod(axis=0) for group in groups])


def _through_products(values: Array, groups: list[list[int]], by_products: Array) -> Array:
    total = np.zeros_like(values)
    for group, by_product in zip(groups, by_products):
        for number in group:
            total[number] += by_product * values[[other for other in group if other != number]].prod(axis=0)
    return total


class LayerStructure(GridStructure):
    """The analysis of one pocketed design. `progress` runs from 0, where it is grey, to 1."""

    def __init__(
        self, stack: Stack, variables: Array, progress: float, corrections: Corrections | None = None
    ) -> None:
        self._corrections = corrections or Corrections.none(stack)
        self.grid_model, self.model, self.operators = stack.grid_model, stack.grid_model.model, {}
        self._stack, (self._x, self.heights) = stack, stack.split(variables)
        self._required, through = stack.required(self.heights) | self._corrections.ties, stack.milling.through
        self._paths = [[*range(min(n, through), max(n, through) + 1)] for n in range(len(self._x))]
        nested = _products(self._x, self._paths)
        self.fields = stack.fields(np.maximum(nested, self._required))
        band, self._power = _BANDS[0] * (_BANDS[1] / _BANDS[0]) ** progress, np.interp(progress, *_PENALTIES)
        shifts = min(2 * progress, 1) * np.array([_EROSION, 0, -_DILATION])
        self._projections = [CellProjection(0.5 + shift, min(band, 0.5 - abs(shift))) for shift in shifts]
        self._eroded, self._plain, self._dilated = (
            np.array([projection.fill(field) for field in self.fields]) for projection in self._projections
        )
        self._overlaps, self._rates = stack.overlaps(np.sort(self.heights))
        self._bounding = stack.milling.bounding(self.heights)
        self.fill = self._extruded(self._eroded**self._power)
        self.density = self.grid_model.kept + self.grid_model.free * self.fill
        self.stiffness = self.density + _VOID * (self.grid_model.void > 0)
        self.stiffness_by_fill = self.grid_model.free

    @property
    def layer_fills(self) -> Array:
        """(layers, *plane.shape), from low to high."""
        return _products(self._plain, self._bounding)

    def _extruded(self, fills: Array) -> Array:
        return self._stack.on_grid(np.tensordot(_products(fills, self._bounding), self._overlaps, (0, 0)))

    @property
    def outline(self) -> Array:
        return self.grid_model.grid.centres().positions(np.flatnonzero(self.density > self.density.max() / 2))

    def volume_of(self, is_dilated: bool) -> float:
        """The volume fraction within the layers' outlines, or within the dilated ones."""
        free = np.vdot(self.grid_model.free, self._extruded(self._dilated if is_dilated else self._plain))
        return (
            float(self.grid_model.kept.sum() + free)
            * self.grid_model.cell_fraction
            * self._corrections.volume
        )

    @cached_property
    def volume_fraction(self) -> Response:
        scale = (
            self.volume_of(False)
            / self.volume_of(True)
            * self.grid_model.cell_fraction
            * self._corrections.volume
        )
        return Response(self.volume_of(False), by_field=self.grid_model.free * scale)

    def gradient(self, response: Response) -> Array:
        """The gradient by the variables. `by_fill` is by the stiffness, `by_field` by the dilated fill."""
        stack, by_fields, by_heights = self._stack, np.zeros_like(self.fields), np.zeros(len(self._rates))
        for by_cells, projection, fills, power in (
            (response.by_fill, self._projections[0], self._eroded, self._power),
            (response.by_field, self._projections[2], self._dilated, 1),
        ):
            if by_cells is not None:
                columns, penalized = stack.from_grid(by_cells), fills**power
                by_layers = np.moveaxis(columns @ self._overlaps.T, 2, 0)
                by_fills = (
                    _through_products(penalized, self._bounding, by_layers) * power * fills ** (power - 1)
                )
                by_fields += [projection.pull_back(*pair) for pair in zip(self.fields, by_fills)]
                steps = np.diff(_products(penalized, self._bounding), axis=0)
                by_heights[np.argsort(self.heights[1:-1])] -= np.einsum(
                    "uvk,kuv->k", columns @ self._rates.T, steps
                )
        by_x = _through_products(self._x, self._paths, stack.through_fields(by_fields) * ~self._required)
        if stack.milling.axis in self.grid_model.mirrors.axes:
            by_heights = (by_heights - by_heights[::-1]) / 2
        return np.append(by_x, by_heights * HEIGHT_UNIT * stack.step)
