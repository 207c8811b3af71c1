"""A printed part whose level bores are teardrops, which need no support and are drilled out afterwards.

Each teardrop is centred in its bore, and its tip touches the bore's crown. So the stock lies wholly in the
bore, and drilling it out leaves the part that was proven.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from manifold3d import CrossSection, Manifold, OpType

from getcad.extraction.mesh_repair import repaired
from getcad.extraction.part import Part
from getcad.geometry.area import rings_of
from getcad.geometry.features import Round
from getcad.geometry.volume import Volume, manifold_of
from getcad.model.model import Model
from getcad.model.places import vector_of
from getcad.model.processes import bores_of, build_direction
from getcad.runtime.compiled import Array

_MARGIN = 2.0
"""The roof is this many degrees steeper than `overhang_angle`."""
_LINED = 0.97
"""The fraction of a bore's wall that must be the part's own."""
_SEGMENTS = 32
"""The segments of a quarter circle."""


@dataclass(frozen=True, eq=False)
class Teardrop:
    bore: Round
    """In 3D, also for a flat part."""
    up: Array
    """The direction across the bore in which the tip points."""
    slope: float
    """Of the roof in a cross-section, in radians."""

    def cylinder(self, radius: float) -> Manifold:
        return self._along(shapely.Point(0, 0).buffer(radius, _SEGMENTS))

    def stock(self, overlap: float) -> Manifold:
        """The bore less the teardrop. It reaches `overlap` into the bore's wall."""
        tip, centre = self.bore.radius - overlap, shapely.Point(0, 0)
        hole = (centre.buffer(tip * np.cos(self.slope), _SEGMENTS) | shapely.Point(0, tip)).convex_hull
        return self._along(centre.buffer(self.bore.radius + overlap, _SEGMENTS) - hole)

    def _along(self, section: shapely.Polygon) -> Manifold:
        axis = self.bore.end - self.bore.start
        frame = np.column_stack(
            [np.cross(self.up, axis / np.linalg.norm(axis)), self.up, axis, self.bore.start]
        )
        return (
            CrossSection([ring[:-1] for ring in rings_of(shapely.MultiPolygon([section]))])
            .extrude(1)
            .transform(frame)
        )


def _candidates(model: Model) -> list[Teardrop]:
    """One for each round hole of the design space whose crown overhangs."""
    angle, up, found = model.problem.manufacturing.overhang_angle, vector_of(build_direction(model), 3), []
    for bore in bores_of(model) if angle else ():
        if model.dim == 2:
            bore = Round(np.append(bore.start, 0), np.append(bore.end, model.thickness), bore.radius)
        axis = (bore.end - bore.start) / np.linalg.norm(bore.end - bore.start)
        across = up - (up @ axis) * axis
        if angle and (level := float(np.linalg.norm(across))) > np.cos(np.radians(angle)):
            slope = np.arccos(np.cos(np.radians(min(angle + _MARGIN, 85))) / level)
            found.append(Teardrop(bore, across / level, float(slope)))
    return found


def teardrops_of(part: Part, model: Model) -> list[Teardrop]:
    """Those of the overhanging bores that the part lines. In any other, stock would stand in the air."""
    solid, found = manifold_of(*part.mesh), []
    for teardrop in _candidates(model):
        inner, outer = (teardrop.cylinder(teardrop.bore.radius + n * model.tolerance) for n in (1, 2))
        if ((outer - inner) ^ solid).volume() > _LINED * (outer - inner).volume():
            found.append(teardrop)
    return found


def _sunk(teardrop: Teardrop, solid: Manifold, depth: float) -> Teardrop:
    """The same, longer at each blind end. Stock that only touched the floor there would leave a crack."""
    bore, ends = teardrop.bore, []
    step = depth * (bore.end - bore.start) / np.linalg.norm(bore.end - bore.start)
    for end, outward in ((bore.start, -step), (bore.end, step)):
        beyond = replace(teardrop, bore=Round(end, end + outward, bore.radius)).stock(0)
        ends.append(end + outward * ((beyond ^ solid).volume() > _LINED * beyond.volume()))
    return replace(teardrop, bore=Round(ends[0], ends[1], bore.radius))


def mesh_with_teardrops(part: Part, model: Model) -> tuple[Array, Array]:
    solid, overlap = manifold_of(*part.mesh), model.tolerance / 2
    stock = [_sunk(teardrop, solid, overlap).stock(overlap) for teardrop in teardrops_of(part, model)]
    return repaired(Volume.plain(Manifold.batch_boolean([solid, *stock], OpType.Add)).mesh, model.tolerance)
