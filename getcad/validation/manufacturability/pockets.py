"""The check that an exported part is its design space less pockets, as `manufacturing.pockets` asks."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from operator import and_, or_

import numpy as np

from getcad.analysis.checks import Check
from getcad.errors import place
from getcad.geometry.area import Area
from getcad.geometry.body import facet_normals, split_facets, unit_normals
from getcad.geometry.recognition import indexed
from getcad.geometry.search import Facets, distances
from getcad.geometry.volume import Volume, manifold_of
from getcad.model.pockets import Milling
from getcad.model.processes import bores_of
from getcad.runtime.compiled import Array
from getcad.validation.results import Drilled, Notice

_CHAMFER = 0.2
"""The depth of a bore's chamfer, as a fraction of its radius. It counts as part of the drilled bore."""
_ROUNDING = 2e-6
"""The rounding of a file's coordinates, as a fraction of the largest."""


class PocketChecker:
    """Judges the facets (n, 3, 3) of a part. Those on the design space's own faces belong to no pocket."""

    def __init__(self, facets: Array, milling: Milling) -> None:
        self._facets, self._milling, model = facets, milling, milling.model
        self._unit, self._slack = model.problem.units, model.tolerance / 4
        self._rounding = _ROUNDING * np.abs(facets).max()
        probes = np.concatenate([facets, facets.mean(axis=1, keepdims=True)], axis=1).reshape(-1, 3)
        gaps = distances(milling.blank.facets, probes, 2 * self._slack).reshape(-1, 4)
        self._cut = facets[gaps.max(axis=1) > self._slack]
        is_flat = np.ptp(self._cut[:, :, milling.axis], axis=1) <= self._rounding
        looks = np.sign(facet_normals(self._cut)[:, milling.axis]) * is_flat
        self._floors, self._walls = {side: self._cut[looks == side] for side in (-1, 1)}, self._cut[~is_flat]
        self.broken: list[Array] = []
        """Sets of points (n, 3) at which the part breaks a rule."""
        self.notices: list[Notice] = []
        self.drilled: list[Drilled] = []

    def _levels(self, side: int) -> Array:
        """The distinct heights of the floors that look towards a side."""
        heights = np.sort(self._floors[side][:, 0, self._milling.axis])
        return heights[np.diff(heights, prepend=-np.inf) > 2 * self._rounding]

    def _at(self, points: Array) -> str:
        self.broken.append(points)
        return f"as at {place(points[0])}"

    def _sloped_walls(self) -> Iterator[str]:
        """An upright facet is a line when it is seen along the axis."""
        walls, axis = self._walls, self._milling.axis
        extents = np.linalg.norm(np.ptp(np.delete(walls, axis, axis=2), axis=1), axis=1)
        shadows = np.abs(facet_normals(walls)[:, axis])
        if (is_sloped := shadows > extents * self._slack / 8).any():
            area = np.linalg.norm(facet_normals(walls[is_sloped]), axis=1)
            points = walls[is_sloped][np.argsort(-area)].mean(axis=1)
            size = f"{area.sum():.3g} {self._unit}²"
            yield f"{size} of its faces are neither flat nor upright, {self._at(points)}"

    def _extra_depths(self) -> Iterator[str]:
        for side, floors in self._floors.items():
            count, most = len(self._levels(side)), self._milling.levels * (side in self._milling.sides)
            if count > most:
                name, near = self._milling.side_name(side), self._at(floors.mean(axis=1))
                yield f"it has floors at {count} depths from {name}, where {most} are allowed, {near}"

    def _thin_floors(self) -> Iterator[str]:
        """Cast a ray down from each floor. A drilled hole under it does not count."""
        milling, model, faces = self._milling, self._milling.model, Facets(self._facets)
        for side, floors in self._floors.items():
            down, start = -side * np.eye(3)[milling.axis], 2 * self._rounding
            length = milling.min_floor - 2 * start
            points = split_facets(floors, model.space.diagonal / 100).mean(axis=1) + start * down
            hits, fractions = faces.first_hits(points, np.tile(length * down, (len(points), 1)))
            exits = points + length * fractions[:, None] * down
            is_thin = (hits >= 0) & (unit_normals(self._facets[hits]) @ down > 0.1)
            for bore in bores_of(model):
                is_thin &= ~bore.contains(exits, 2 * self._slack, _CHAMFER * bore.radius)
            if is_thin.any():
                order = np.argsort(fractions[is_thin])
                thickness = start + length * fractions[is_thin].min()
                near = self._at(points[is_thin][order])
                yield f"a floor is only {thickness:.3g} {self._unit} thick, {near}"

    def _hidden_from(self, side: int, part: Volume) -> Volume:
        """The space that the tool cannot sweep from a side: at each depth, the part's shadow, closed."""
        milling, radius = self._milling, self._milling.tool_diameter / 2
        heights = np.unique([*milling.ends, *self._levels(-1), *self._levels(1)])
        prisms = []
        for low, high in pairwise(heights):
            span = (low, heights[-1]) if side > 0 else (heights[0], high)
            shadow = milling.outline_within(part, span).simplify(self._rounding)
            closed = shadow.buffer(radius, quad_segs=32).buffer(-radius - milling.slack, quad_segs=32)
            if high - low > 4 * self._rounding and not closed.is_empty:
                prisms.append(
                    Volume.prism(
                        Area(closed), low + 2 * self._rounding, high - 2 * self._rounding, milling.axis
                    )
                )
        return reduce(or_, prisms, part - part)

    def _out_of_reach(self) -> Iterator[str]:
        milling, part = self._milling, Volume.plain(manifold_of(*indexed(self._facets)))
        hidden = reduce(and_, (self._hidden_from(side, part) for side in milling.sides)) - part
        self._note_blank(hidden - milling.blank)
        # Rounding and chords leave skins on the design space's own faces.
        stock = [
            p
            for p in (hidden & milling.blank).pieces()
            if p.measure > self._slack / 4 * p.manifold.surface_area()
        ]
        if stock:
            stock.sort(key=lambda piece: -piece.measure)
            points = np.array([piece.bounds.mean(axis=0) for piece in stock])
            volume = sum(piece.measure for piece in stock)
            yield f"the tool cannot reach {volume:.3g} {self._unit}³ of the stock, {self._at(points)}"

    def _note_blank(self, hidden: Volume) -> None:
        """List the bores that must be drilled, and warn of the rest of the blank that the tool cannot cut."""
        for bore in bores_of(self._milling.model):
            beyond = _CHAMFER * (bore.end - bore.start) / np.linalg.norm(bore.end - bore.start) * bore.radius
            drill = Volume.cylinder(bore.start - beyond, bore.end + beyond, (1 + _CHAMFER) * bore.radius)
            if (hidden & drill).measure > 0.05 * bore.radius**3:
                self.drilled.append(
                    Drilled(tuple(bore.start.tolist()), tuple(bore.end.tolist()), 2 * bore.radius)
                )
            hidden = hidden - drill
        pieces = [p for p in hidden.pieces() if p.measure > self._slack * p.manifold.surface_area()]
        if pieces:
            near = place(max(pieces, key=lambda piece: piece.measure).bounds.mean(axis=0))
            volume = f"{sum(piece.measure for piece in pieces):.3g} {self._unit}³"
            text = f"the design space's own shape has {volume} that this tool cannot cut, most near {near}"
            self.notices.append(Notice("forced_pockets", f"{text}; that needs another tool or setup"))

    def check(self) -> Check:
        milling = self._milling
        faults = [*self._sloped_walls(), *self._extra_depths()]
        faults = faults or [*self._thin_floors(), *self._out_of_reach()]  # these go depth by depth
        if faults:
            remedy = "optimize it with this manufacturing.pockets, a smaller tool or a lower min_floor"
            return Check("pockets", False, len(faults), 0, f"{' and '.join(faults)}; {remedy}")
        depths = [
            f"{', '.join(f'{depth:.4g}' for depth in depths)} {self._unit} from {milling.side_name(side)}"
            for side in milling.sides
            if len(depths := np.sort(np.abs(milling.ends[int(side > 0)] - self._levels(side))))
        ]
        tool = f"a tool of {milling.tool_diameter:g} {self._unit} reaches everything"
        return Check(
            "pockets",
            True,
            0,
            0,
            f"{tool}, " + (f"at depths of {' and '.join(depths)}" if depths else "and cuts right through"),
        )
