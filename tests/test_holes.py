"""Holes that are not true cylinders: `hole` takes the one that holds the point, or none."""

import cadquery as cq
import numpy as np
import pytest

import getcad
from getcad.app.scene import scene_of
from getcad.geometry.features import features_of
from getcad.model.model import Model
from getcad.model.places import named_features
from getcad.problem.reader import problem_from_dict
from getcad.problem.schema import Where
from getcad.readers import read_body
from tests.helpers import BLOCK, keys

AT = cq.Workplane(origin=(35, 0, 0))
STAR = [(r * np.cos(n * np.pi / 5), r * np.sin(n * np.pi / 5)) for n, r in enumerate([6, 3] * 5)]
TOOLS = {
    "drafted": lambda: AT.circle(5).extrude(8, taper=1),
    "teardrop": lambda: (
        AT.moveTo(-3.5, 3.5).threePointArc((0, -4.95), (3.5, 3.5)).lineTo(0, 7).close().extrude(8)
    ),
    "double-D": lambda: AT.circle(5).extrude(8).intersect(AT.rect(7, 20).extrude(8)),
    "hexagon": lambda: AT.polygon(6, 10).extrude(8),
    "blind octagon": lambda: AT.polygon(8, 10).extrude(6),
    "window": lambda: AT.rect(14, 5).extrude(8),
}


def plate_with(tool, path, turn=0):
    plate = cq.Workplane().box(100, 30, 8, centered=(True, True, False)).cut(tool)
    plate = plate.cut(cq.Workplane(origin=(-15, 0, 0)).circle(3).extrude(8))
    cq.exporters.export(
        plate.rotate((0, 0, 0), (1, 1, 0), turn), str(path), tolerance=0.02, angularTolerance=0.3
    )
    return read_body(path, "mm")


@pytest.mark.parametrize("suffix", ["step", "stl"])
@pytest.mark.parametrize("kind", TOOLS)
def test_the_hole_that_holds_the_point_is_taken(kind, suffix, tmp_path):
    body = plate_with(TOOLS[kind](), tmp_path / f"a.{suffix}", 30)
    point = cq.Vertex.makeVertex(35, 0, 4).rotate((0, 0, 0), (1, 1, 0), 30).toTuple()
    (hole,) = named_features("where", Where(hole=point), body, "mm")
    assert np.linalg.norm(hole.facets - point, axis=2).max() < 9
    assert hole.size > 0.69 * sum(f.Area() for f in TOOLS[kind]().faces("not |Z").vals())
    assert len(features_of(body)[0]) == 2 - (kind == "window")


def test_a_point_in_an_opening_that_is_no_hole_goes_to_no_other(tmp_path):
    body = plate_with(AT.polyline(STAR).close().extrude(8), tmp_path / "a.step")
    with pytest.raises(getcad.InputError, match="no plain hole; name its walls"):
        named_features("where", Where(hole=(35, 0, 4)), body, "mm")
    for near in [(-15, 0, 30), (-9, 0, 4), (-9, 0, 0), (-9, 0, 8), (-9, 0, 9)]:
        assert named_features("where", Where(hole=near), body, "mm")[0].round.radius == 3


def test_a_hole_in_the_floor_of_a_pocket_keeps_the_point_at_its_mouth(tmp_path):
    body = plate_with(cq.Workplane(origin=(-10, 0, 4)).rect(40, 14).extrude(4), tmp_path / "a.step")
    assert named_features("where", Where(hole=(-15, 0, 4.5)), body, "mm")[0].round.radius == 3
    assert named_features("where", Where(hole=(5, 0, 6)), body, "mm")[0].size == pytest.approx(108 * 4)


@pytest.mark.parametrize(("kind", "area"), [("drafted", np.pi * (49 - 4.93**2)), ("hexagon", 60 + 4 * np.pi)])
def test_such_a_hole_takes_a_ring_and_a_bearing_load(kind, area, tmp_path):
    plate_with(TOOLS[kind](), tmp_path / "a.step")
    where = {"hole": [35, 0, 4]}
    given = keys(
        BLOCK,
        domain={"size": None, "file": str(tmp_path / "a.step"), "elements": [50, 15, 4]},
        solid=[{"where": where, "ring": 2}],
        load=[{"where": where, "force": [0, -300, 0], "bearing": True}],
    )
    model = Model(problem_from_dict(given))
    assert model.space.kept.measure == pytest.approx(8 * area, rel=0.01)
    np.testing.assert_allclose(model.conditions[1].vectors.sum(axis=0), [0, -300, 0], atol=1e-6)
    assert (
        str(scene_of({"domain": {"file": "a.step"}}, tmp_path)["shapes"]["features"]).count("hole of ") >= 2
    )
