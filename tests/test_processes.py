"""Printing, moulding and milling: the checks on known shapes, the gradients, and whole runs."""

import json

import cadquery as cq
import numpy as np
import pytest
import shapely
import trimesh

import getcad
from getcad.extraction.part import part_of
from getcad.geometry.area import Area
from getcad.geometry.volume import Volume
from getcad.model.model import Model
from getcad.optimization.adaptivity.splitting import clipped
from getcad.optimization.measures.hanging_tips import HangingTips
from getcad.optimization.measures.surface_normals import SurfaceNormals
from getcad.optimization.requirement import ContinuationState
from getcad.optimization.requirements import requirements_of
from getcad.optimization.requirements.manufacturing.process import Process
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.readers.threemf import read_build
from getcad.validation.manufacturability import processes
from getcad.validation.manufacturability.processes import process_findings
from tests.helpers import BEAM, BLOCK, design_of, failed, problem, random_ensemble, struts
from tests.test_gradients import check


@pytest.fixture(autouse=True)
def few_rays(monkeypatch):
    monkeypatch.setitem(processes._RAYS, 3, 300)


def box(low, high):
    return Volume.box(np.array(low, float), np.array(high, float))


def findings(body, base=BLOCK, making=None, **changes):
    found = process_findings(body.facets, body.measure, Model(problem(base, manufacturing=making, **changes)))
    return {check.name: check for check in found.checks}, found


WHOLE = box([0, 0, 0], [30, 12, 18])
CHANNEL = WHOLE - box([-1, 4, 6], [31, 13, 12])
"""Its slot is 6 high and 8 deep, and opens towards +y."""
SLOT = 30 * 8 * 6 / CHANNEL.measure


@pytest.mark.parametrize(
    "making, share",
    [
        ({"draw": "z"}, SLOT),
        ({"draw": "y"}, 0),
        ({"draw": "+y"}, 0),
        ({"draw": "-y"}, SLOT),
        ({"mill": ["+z", "-y"]}, SLOT),
        ({"mill": ["+z", "+y"]}, 0),
        ({"mill": [[0, 1, 1]]}, SLOT * (1 - 18 / 48)),
        ({"mill": "+y", "tool_diameter": 5}, 30 * 2 * 2.5**2 * (1 - np.pi / 4) / CHANNEL.measure),
    ],
)
def test_the_shadow_in_a_slot_is_what_geometry_says(making, share):
    (found,) = findings(CHANNEL, making=making)[0].values()
    assert found.value == pytest.approx(share, rel=0.12 if "tool_diameter" in making else 0.02, abs=1e-6)
    assert found.passed == (share == 0)


def test_a_tool_wider_than_a_slot_of_a_flat_part_leaves_it():
    sheet = Volume.prism(Area(shapely.box(0, 0, 60, 30) - shapely.box(20, 10, 24, 31)), 0, 4)
    wide, narrow = (findings(sheet, BEAM, {"mill": "+y", "tool_diameter": d})[0]["mill"] for d in (12, 0.5))
    assert wide.value == pytest.approx(78.6 / 1720, rel=0.03) and narrow.passed


def test_a_bore_across_the_draw_is_listed_and_a_pocket_of_the_space_is_not_excused():
    bore = {"cylinder": {"start": [15, -1, 9], "end": [15, 13, 9], "radius": 3}}
    for where, passed in ((bore, True), ({"box": [[12, -1, 6], [18, 13, 12]]}, False)):
        given = {"making": {"draw": "z"}, "void": [{"where": where}]}
        checks, found = findings(Model(problem(BLOCK, void=given["void"])).space.allowed, **given)
        assert checks["draw"].passed == passed
        assert [hole.diameter for hole in found.drilled] == pytest.approx([6] * passed)


def test_the_chamfered_mouth_of_a_bore_is_drilled_with_it(tmp_path):
    block = cq.Workplane("XZ").box(30, 18, 12).faces(">Y").workplane().hole(10).edges("%CIRCLE").chamfer(0.6)
    cq.exporters.export(block.translate((15, 6, 9)), str(path := tmp_path / "block.step"))
    base = BLOCK | {"domain": {"file": str(path), "element_size": 1.5}}
    checks, found = findings(Model(problem(base)).space.allowed, base, {"draw": "z"})
    assert checks["draw"].passed
    assert [hole.diameter for hole in found.drilled] == pytest.approx([10])


def test_what_kept_solids_hide_is_shown_apart():
    voids = [{"where": {"box": [[-1, 4, 6], [31, 13, 12]]}}]
    solids = [{"where": {"box": [[0, 0, z], [30, 12, z + 6]]}} for z in (0, 12)]
    checks, found = findings(CHANNEL, making={"draw": "z", "overhang_angle": 45}, void=voids, solid=solids)
    assert all(check.passed for check in checks.values())
    assert {notice.name for notice in found.notices} == {"forced_draw", "forced_overhang"}


def test_a_ceiling_overhangs_and_a_pointed_drip_is_an_island():
    making = {"overhang_angle": "45°"}
    area = trimesh.Trimesh(CHANNEL.mesh.vertices, CHANNEL.mesh.triangles).area
    assert findings(CHANNEL, making=making)[0]["overhang_angle"].value == pytest.approx(240 / area)
    assert findings(CHANNEL, making=making | {"build_direction": "+y"})[0]["overhang_angle"].value == 0
    teeth = shapely.Polygon([(5, 5), (5, 15), (10, 22), (15, 15), (20, 22), (25, 15), (25, 5)])
    checks = findings(Volume.prism(Area(shapely.box(0, 0, 60, 30) - teeth), 0, 4), BEAM, making)[0]
    assert checks["overhang_angle"].value == 0 and checks["overhang_islands"].value == 1


@pytest.mark.parametrize("lean, passed", [(1.9, False), (2.1, True)])
def test_draft_is_the_limit_itself(lean, passed):
    top = 18 * np.tan(np.radians(lean))
    rib = Volume.prism(Area(shapely.Polygon([(3, 0), (9, 0), (9 - top, 18), (3 + top, 18)])), 0, 30, 0)
    assert findings(rib, making={"draw": "+z", "draft_angle": 2})[0]["draft_angle"].passed == passed


@pytest.mark.parametrize(
    "drain, hole, passed", [(0, None, False), (1, None, True), (1, 4, False), (5, 4, True)]
)
def test_a_void_must_drain_through_the_least_hole(drain, hole, passed):
    shell = WHOLE - box([2, 2, 2], [28, 10, 16])
    shell = shell - box([10, 4, -1], [10 + drain, 4 + drain, 3]) if drain else shell
    assert findings(shell, making={"no_cavities": True, "min_hole": hole})[0]["no_cavities"].passed == passed


@pytest.mark.parametrize(
    "base, making",
    [
        (BEAM, {"overhang_angle": 40}),
        (BLOCK, {"overhang_angle": 50, "build_direction": "-y"}),
        (BEAM, {"mill": ["+y", [1, 2]], "tool_diameter": 5}),
        (BLOCK, {"mill": "-z", "tool_diameter": 3}),
        (BLOCK, {"draw": "x"}),
        (BLOCK, {"draw": "+z", "draft_angle": 3}),
        (BLOCK, {"no_cavities": True}),
    ],
)
def test_the_gradient_of_each_rule(base, making):
    model = Model(problem(base, manufacturing=making))
    grid_model, ensemble = GridModel(model), random_ensemble(3, base["domain"]["size"], 7).scaled(0.7)
    if "no_cavities" in making:  # a cage of bars that nearly closes
        corners = [15, 6, 9] + np.array([[0, 5, 7], [0, -5, 7], [0, -5, -7], [0, 5, -7]])
        rings = [(a - [14, 0, 0], a + [14, 0, 0], 7) for a in corners]
        ensemble = struts(*rings, *(([x, 6.3, -4], [x, 5.8, 22], 8) for x in (5, 24)))
    rule = [kind for kind in requirements_of(model) if issubclass(kind, Process)][-1](grid_model)
    check(
        grid_model,
        ensemble,
        lambda iterate: rule.violation_of(iterate, ContinuationState(0, 0.9, 0.5))[0],
        step=1e-7,
        tolerance=2e-3,
    )


@pytest.mark.parametrize(
    "making, mirrored",
    [
        ({"overhang_angle": 45}, ()),
        ({"draw": "y"}, (1,)),
        ({"draw": "+y"}, ()),
        ({"mill": ["+y", "-y"]}, (1,)),
    ],
)
def test_a_mirror_never_fights_a_direction(making, mirrored):
    model = Model(problem(manufacturing=making))
    axes = frozenset().union(*(kind.settings_for(model).unmirrored for kind in requirements_of(model)))
    assert GridModel(model, axes).mirrors.axes == mirrored


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"manufacturing": {"draft_angle": 2}}, "draft_angle.*manufacturing.draw"),
        ({"manufacturing": {"tool_diameter": 2}}, "tool_diameter.*manufacturing.mill"),
        ({"manufacturing": {"draw": "y", "draft_angle": 2, "extrude": "y"}}, "draft_angle.*extrude"),
        ({"manufacturing": {"draw": "+y"}, "domain": {"symmetry": ["y"]}}, "draw.*domain.symmetry"),
        ({"manufacturing": {"mill": "+z"}, "optimize": {"scheme": "paper"}}, "mill.*optimize.scheme"),
        ({"manufacturing": {"mill": [[1, 1]]}}, "mill.*needs 3 numbers"),
        (
            {
                "manufacturing": {"no_cavities": True},
                "solid": [{"where": {"box": [[4, 2, 4], [12, 10, 12]]}}],
                "void": [{"where": {"box": [[6, 4, 6], [10, 8, 10]]}}],
            },
            "no_cavities: contradicts solid",
        ),
        (
            {"manufacturing": {"draw": "+z"}, "solid": [{"where": {"box": [[5, 0, 15], [30, 12, 18]]}}]},
            "draw.*fill 0.8.*volume_fraction",
        ),
    ],
)
def test_a_contradiction_names_both_keys(changes, words):
    with pytest.raises(getcad.InputError, match=words):
        getcad.optimize(problem(BLOCK, **changes))


@pytest.mark.parametrize(
    "making",
    [{"overhang_angle": 45}, {"mill": ["+y", "-y", "-x"], "tool_diameter": 4}],
    ids=["print", "mill"],
)
@pytest.mark.slow
def test_a_flat_part_keeps_its_rule(making, tmp_path):
    changes = {"domain": {"elements": [60, 30], "thickness": 1}, "optimize": {"max_iterations": 300}}
    design = getcad.optimize(problem(manufacturing=making, **changes))
    getcad.export(design, tmp_path, formats=["stl"])
    report = getcad.validate(tmp_path)
    assert next(iter(making)) in {check.name for check in report.checks}
    assert not failed(report) - {"small_displacement", "buckling"}


def test_a_leg_on_the_plate_is_no_spur():
    beam = struts(([-30, 22], [90, 22], 14), ([30, -12], [30, 24], 2))
    free, printed = (
        part_of(design_of(problem(manufacturing=making), beam)) for making in ({}, {"overhang_angle": 45})
    )
    assert free.area.bounds[0, 1] > 10
    assert printed.area.bounds[0, 1] == 0


@pytest.mark.parametrize("tip, is_drip", [(8, True), (-8, False)])
def test_a_drip_is_found_and_cut_short(tip, is_drip):
    model = Model(problem(manufacturing={"overhang_angle": 45}))
    grid_model, up = GridModel(model, frozenset({0, 1})), np.array([0.0, 1.0])
    iterate = GridStructure(grid_model, struts(([-40, 24], [100, 24], 10), ([40, tip], [40, 26], 3)), 0.02)
    tips = HangingTips(grid_model).of(
        iterate.ensemble, SurfaceNormals(grid_model, up, 5).band(iterate, 0.3), up
    )
    tips = tips[tips[:, 1] < 17]
    assert bool(len(tips)) == is_drip
    if is_drip:
        rows, (left,) = clipped(iterate, iterate.ensemble, tips, tips[:0])
        assert rows.tolist() == [1]
        assert left[1] + np.array([-1, 1]) * 1.177 * left[2] == pytest.approx([tip + 3 * 1.5, 26], abs=0.1)


@pytest.mark.slow
def test_the_report_shows_flaws_and_the_best_axis_and_the_3mf_stands_on_the_plate(cli, tmp_path):
    making, export = {"overhang_angle": 45, "build_direction": "-y"}, {"on_plate": True, "formats": ["3mf"]}
    design = design_of(
        problem(BLOCK, manufacturing=making, export=export), struts(([-30, 6, 9], [60, 6, 9], 8))
    )
    design.save(tmp_path / "design.json")
    cli("export", tmp_path / "design.json")
    report, facets = json.loads((tmp_path / "report.json").read_text()), read_build(tmp_path / "beam.3mf", 1)
    assert {check["name"] for check in report["checks"] if not check["passed"]} == {"overhang_angle"}
    assert next(iter(report["part"]["overhang_areas"]))[1] == "x"
    assert facets.min(axis=(0, 1)) == pytest.approx([0, 0, 0], abs=1e-6) and facets[..., 2].max() < 9
    assert trimesh.Trimesh(**trimesh.triangles.to_kwargs(facets)).volume > 0
    assert '"rules": true' in (tmp_path / "report.html").read_text()
