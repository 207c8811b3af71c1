"""Checks of a part against the rules of printing, moulding and milling, independent of the optimizer's."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from getcad.analysis.checks import Check, check
from getcad.errors import place
from getcad.geometry.area import Area
from getcad.geometry.body import facet_normals, split_facets
from getcad.geometry.raster import box_of
from getcad.geometry.search import distances
from getcad.geometry.volume import Volume
from getcad.model.model import Model
from getcad.model.places import vector_of
from getcad.model.pockets import Milling
from getcad.model.processes import (
    ISLAND_DEPTH,
    MAX_OVERHANG,
    OVERHANG_SLACK,
    bores_of,
    build_direction,
    mould_sides,
    tool_sides,
)
from getcad.runtime.compiled import Array
from getcad.validation.manufacturability import printing
from getcad.validation.manufacturability.pockets import PocketChecker
from getcad.validation.manufacturability.visibility import Visibility
from getcad.validation.remedies import more_effort
from getcad.validation.results import Drilled, Notice

_MAX_SHADOW, _MAX_UNDRAFTED = 2e-3, 1e-2
"""The allowed unreachable space over the part's volume, and undrafted area over its free surface."""
_MAX_FACE_RATIO = 3
"""The two faces of a sheet count as at most this multiple of the area of its edge."""
_RAYS = {2: 4000, 3: 700}
"""The number of rays along the domain's diagonal, by dimension."""
_CHAMFER = 0.2
"""The depth of a bore's chamfer, as a fraction of its radius. It counts as part of the drilled bore."""
_MAX_MARKS = 20_000
"""Each set of points that the report's 3D view marks is thinned to at most this many."""


@dataclass(eq=False)
class Findings:
    """The results of the process checks."""

    checks: list[Check] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    drilled: list[Drilled] = field(default_factory=list)
    broken: list[Array] = field(default_factory=list)
    """Sets of points (n, 3) at which the part violates a rule."""
    forced: list[Array] = field(default_factory=list)
    """Sets of points at which the problem's walls and kept solids force a violation. These fail no check."""


def _densest(points: Array, weights: Array, size: float) -> Array:
    """The point of greatest weight within the cube of side `size` that holds the most weight."""
    index = ((points - points.min(axis=0)) / size).astype(int)
    boxes = np.ravel_multi_index(tuple(index.T), index.max(axis=0) + 1)
    inside = np.flatnonzero(boxes == np.bincount(boxes, weights).argmax())
    return points[inside[weights[inside].argmax()]]


class _RuleChecker:
    """Each public method checks one rule on a part's facets (n, 3, 3), and adds its results to `findings`."""

    def __init__(self, facets: Array, volume: float, model: Model) -> None:
        self._facets, self._volume, self._model, self.findings = facets, volume, model, Findings()
        self._rules, self._unit, self._box = model.problem.manufacturing, model.problem.units, box_of(facets)
        normals = facet_normals(facets)
        self._areas = np.linalg.norm(normals, axis=1)
        self._normals = normals / np.maximum(self._areas, 1e-300)[:, None]
        self._is_face = (np.abs(self._normals[:, 2]) > 0.5) & (model.dim == 2)
        if model.dim == 2:  # the faces of a thin sheet would otherwise swamp the violations on its edge
            self._areas[self._is_face] *= min(
                _MAX_FACE_RATIO * self._areas[~self._is_face].sum() / (self._areas @ self._is_face), 1
            )

    @cached_property
    def _on_wall(self) -> Array:
        """Whether each facet lies on a wall of the design space or of a kept solid."""
        model, slack = self._model, self._model.tolerance / 4
        probes = np.concatenate([self._facets, self._facets.mean(axis=1, keepdims=True)], axis=1)
        gaps = distances(model.space.walls, probes.reshape(-1, 3)[:, : model.dim].copy(), 2 * slack)
        return gaps.reshape(-1, 4).max(axis=1) < slack

    def _near(self, points: Array, weights: Array) -> str:
        """The clause of a message that says where the points are concentrated."""
        if not len(points):
            return ""
        densest = _densest(points, weights, self._model.space.diagonal / 20)
        return f", most near {place(densest[: self._model.dim])}"

    def _points_on(self, marked: Array) -> Array:
        return split_facets(self._facets[marked], self._model.space.diagonal / 200).mean(axis=1)

    def _area_fraction(self, marked: Array, whole: Array) -> tuple[float, str]:
        """Record the marked facets as violations, and return their area fraction of `whole` and location."""
        self.findings.broken.append(self._points_on(marked))
        fraction = float(self._areas[marked].sum() / max(self._areas[whole].sum(), 1e-300))
        return fraction, self._near(self._facets[marked].mean(axis=1), self._areas[marked])

    def overhang(self, angle: float) -> None:
        """Check the overhanging area and the unsupported islands. Overhangs on walls give only a warning."""
        model, side = self._model, build_direction(self._model)
        up, facets = vector_of(side, 3), self._facets
        forced, least = printing.overhangs(facets, up, angle) & self._on_wall, angle - OVERHANG_SLACK
        remedy = more_effort(model.problem, "choose another manufacturing.build_direction")
        ratio, near = self._area_fraction(
            printing.overhangs(facets, up, least) & ~self._on_wall, self._areas > 0
        )
        finding = f"built along {side}, {ratio:.2%} of the area rises at less than {least:g}°{near}"
        self.findings.checks.append(check("overhang_angle", ratio, MAX_OVERHANG, finding, remedy))
        tips = printing.islands(facets, up, self._on_wall, ISLAND_DEPTH * model.space.diagonal)
        finding = "nothing starts in the air"
        if len(tips):
            finding = f"material starts in the air at {place(tips[0, : model.dim])}"
            finding += f" and {len(tips) - 1} more places" * (len(tips) > 1)
        self.findings.checks.append(check("overhang_islands", len(tips), 0, finding, remedy))
        self.findings.broken.append(tips)
        if forced.any():
            self.findings.forced.append(self._points_on(forced))
            near = self._near(facets[forced].mean(axis=1), self._areas[forced])
            area = f"{self._areas[forced].sum():.4g} {self._unit}² of the problem's own walls and kept solids"
            text, middles = f"{area} overhang{near}; they need supports", facets[forced].mean(axis=1)
            if any(bore.contains(middles[:, : model.dim], model.tolerance).any() for bore in bores_of(model)):
                text += ", except for the bores in the file that export.teardrops writes"
            self.findings.notices.append(Notice("forced_overhang", text))

    def cavities(self) -> None:
        """Check that no void is closed and, with `min_hole`, that a ball of that size can leave each one."""
        hole, voids = self._rules.min_hole, list(printing.closed_voids(self._facets))
        finding = "a void is closed" if voids else f"no way out of a void is {hole or 0:g} {self._unit} wide"
        voids = voids or (list(printing.narrow_voids(self._facets, hole)) if hole else [])
        finding = (
            f"{finding}, at {place(max(voids, key=lambda v: v[1])[0])}" if voids else "every void drains"
        )
        remedy = more_effort(self._model.problem, "give it a way out with a [[void]]")
        self.findings.checks.append(check("no_cavities", len(voids), 0, finding, remedy))
        self.findings.broken += [point[None] for point, _ in voids]

    def draft(self, angle: float) -> None:
        """Check the fraction of the free surface whose draft is less than `angle` degrees."""
        sines = np.max([self._normals[:, : len(side)] @ side for side in mould_sides(self._model)], axis=0)
        is_free = ~self._on_wall & ~self._is_face
        fraction, near = self._area_fraction(is_free & (sines < np.sin(np.radians(angle))), is_free)
        finding = f"{fraction:.2%} of the free surface has less than {angle:g}° of draft{near}"
        remedy = "lower draft_angle, or use a finer grid, on which the round along a parting line is narrower"
        self.findings.checks.append(check("draft_angle", fraction, _MAX_UNDRAFTED, finding, remedy))

    def _view(self, facets: Array, side: Array, radius: float) -> Visibility:
        return Visibility(
            facets, side, self._box, self._model.space.diagonal / _RAYS[self._model.dim], radius
        )

    def _hidden_by(self, facets: Array, sides: list[Array], radius: float, points: Array) -> Array:
        """Whether the facets hide each point from all directions in `sides`, for a tool of this radius."""
        hidden = np.ones(len(points), bool)
        for side in sides:
            hidden[hidden] = hidden.any() and self._view(facets, side, radius).hides(points[hidden], 0.0)
        return hidden

    def _exempt(self, key: str, points: Array, volumes: Array, sides: list[Array], radius: float) -> Array:
        """Mark hidden points outside the design space that lie in bores, or that kept solids alone hide."""
        model, kept, findings = self._model, self._model.space.kept, self.findings
        coords, exempt = points[:, : model.dim].copy(), np.zeros(len(points), bool)
        for bore in bores_of(model):
            inside = bore.contains(
                coords, model.tolerance / 2, _CHAMFER * bore.radius
            ) & ~model.space.allowed.contains(coords)
            exempt |= inside
            drilled = Drilled(tuple(bore.start.tolist()), tuple(bore.end.tolist()), 2 * bore.radius)
            if volumes[inside].sum() > 0.05 * bore.radius**3 and drilled not in findings.drilled:
                findings.drilled.append(drilled)
        forced = ~exempt & ~model.space.allowed.contains(coords) & bool(kept)
        if kept and forced.any():
            solid = Volume.prism(kept, *self._box[:, 2]) if isinstance(kept, Area) else kept
            forced[forced] = self._hidden_by(solid.facets, sides, radius, points[forced])
        if volumes[forced].sum() > 0.1 * _MAX_SHADOW * self._volume:
            findings.forced.append(points[forced])
            text = f"{volumes[forced].sum():.4g} {self._unit}³ outside the design space"
            near = self._near(points[forced], volumes[forced])
            findings.notices.append(
                Notice(f"forced_{key}", f"the kept solids alone put {text} in shadow{near}")
            )
        return exempt | forced

    def shadow(self, key: str, sides: list[Array], radius: float, what: str) -> None:
        """Check the empty volume that the mould (`key` "draw") or the tool ("mill") reaches from no side."""
        model, is_two_part = self._model, key == "draw" and len(sides) == 2
        first = self._view(self._facets, sides[0], radius)
        points, volumes = first.hidden(model.space.diagonal / 300, is_two_part, model.tolerance)
        hidden = self._hidden_by(self._facets, [] if is_two_part else sides[1:], radius, points)
        hidden[hidden] = ~self._exempt(key, points[hidden], volumes[hidden], sides, radius)
        fraction = float(volumes[hidden].sum() / self._volume)
        near = self._near(points[hidden], volumes[hidden])
        finding = f"empty space that {what} is {fraction:.2%} of the part's volume{near}"
        self.findings.checks.append(check(key, fraction, _MAX_SHADOW, finding, more_effort(model.problem)))
        self.findings.broken.append(points[hidden])


def process_findings(facets: Array, volume: float, model: Model) -> Findings:
    """Check a part's facets (n, 3, 3) against each process rule that the problem sets."""
    rules, checker = model.problem.manufacturing, _RuleChecker(facets, volume, model)
    if rules.overhang_angle:
        checker.overhang(rules.overhang_angle)
    if rules.no_cavities:
        checker.cavities()
    if rules.draw:
        checker.shadow("draw", mould_sides(model), 0.0, "no part of the mould can leave")
    if rules.draft_angle:
        checker.draft(rules.draft_angle)
    if rules.mill:
        checker.shadow("mill", tool_sides(model), (rules.tool_diameter or 0) / 2, "the tool cannot reach")
    if rules.pockets:
        pockets, findings = PocketChecker(facets, Milling.of(model)), checker.findings
        findings.checks.append(pockets.check())
        findings.broken, findings.drilled = findings.broken + pockets.broken, pockets.drilled
        findings.notices += pockets.notices
    for marks in (checker.findings.broken, checker.findings.forced):
        marks[:] = [points[:: 1 + len(points) // _MAX_MARKS] for points in marks if len(points)]
    return checker.findings
