"""Pockets: the keys, the layers' gradients, the outlines, the stored design, the files and their check."""

import json
from dataclasses import replace

import cadquery as cq
import ezdxf
import numpy as np
import pytest
import shapely
from scipy import ndimage

import getcad
from getcad.design import Layer
from getcad.errors import InputError
from getcad.extraction.part import part_of
from getcad.geometry.curves import Arc, flatten
from getcad.geometry.polyline import curves_of
from getcad.geometry.subdivision import shared_polylines
from getcad.model.checks import check_model
from getcad.model.model import Model
from getcad.model.pockets import Milling
from getcad.optimization.adaptivity.floors import Floors
from getcad.optimization.adaptivity.outlines import Outlines
from getcad.optimization.adaptivity.ties import ties_for
from getcad.optimization.engine.checkpoint import Checkpoint
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.layers import Corrections, LayerStructure, Stack
from getcad.validation.manufacturability.pockets import PocketChecker
from getcad.workflow.optimizing import run_optimizer
from tests.helpers import assert_gradient, failed, keys, problem

EYE = {"circle": {"center": [52, 10], "radius": 3}}
PLATE = {
    "name": "plate",
    "domain": {"size": [60, 32], "thickness": 8, "element_size": 2},
    "material": {"young_modulus": 70_000, "density": 2700},
    "void": [{"where": EYE}],
    "solid": [{"where": {"hole": [52, 10]}, "ring": 3}],
    "support": [{"where": {"face": "x_min"}}],
    "load": [{"where": {"hole": [52, 10]}, "force": [0, -200]}],
    "optimize": {"volume_fraction": 0.45, "max_iterations": 40},
    "manufacturing": {"pockets": ["+z", "-z"], "pocket_levels": 1, "tool_diameter": 4, "min_floor": 1.5},
}
BLOCK = {
    "domain": {"size": [24, 20, 16], "element_size": 2},
    "material": {"young_modulus": 70_000},
    "support": [{"where": {"face": "x_min"}}],
    "load": [{"where": {"point": [24, 6, 5]}, "force": [20, -50, 30]}],
    "optimize": {"volume_fraction": 0.5},
    "manufacturing": {"pockets": ["+z", "-z"], "tool_diameter": 4, "min_floor": 1.5},
}
NONE = np.zeros((0, 3))


def stack_of(base, **changes):
    return Stack(GridModel(Model(problem(base, **changes)), frozenset({0, 1, 2})))


def design_with(given, layers):
    return getcad.Design(given, 0.5, NONE, NONE, NONE, layers=layers)


def checked(solid, **rules):
    vertices, triangles = solid.val().tessellate(0.002, 0.1)
    facets = np.array([vertex.toTuple() for vertex in vertices])[np.array(triangles)].round(9)
    return PocketChecker(facets, Milling.of(Model(problem(BLOCK, manufacturing=rules)))).check()


def block_with(radius=2.0, depth=10.0, taper=0.0):
    sketch = cq.Sketch().rect(14, 10).vertices().fillet(radius)
    block = cq.Workplane().box(24, 20, 16, centered=False).faces(">Z")
    return (
        block.workplane(centerOption="CenterOfMass").placeSketch(sketch).cutBlind(-depth, taper=taper or None)
    )


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"manufacturing": {"pockets": ["+z", "-x"]}}, "must be opposite"),
        ({"manufacturing": {"overhang_angle": 45}}, "overhang_angle: does not go with"),
        ({"manufacturing": {"min_hole": 5}}, "tool_diameter is the narrowest gap"),
        ({"manufacturing": {"min_floor": 8}}, "min_floor"),
        ({"manufacturing": {"pockets": None}}, "goes with manufacturing.pockets"),
        ({"manufacturing": {"pockets": "+z"}, "domain": {"symmetry": ["z"]}}, "name both"),
        ({"gaussians": {"layout": [2, 2]}}, "no Gaussians"),
        ({"export": {"formats": ["svg"]}}, "use dxf"),
    ],
)
def test_what_does_not_go_with_pockets_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        check_model(Model(problem(PLATE, **changes)))


def test_a_volume_that_the_kept_solids_and_their_columns_exceed_is_refused():
    top = [{"where": {"box": [[0, 0, 14], [24, 12, 16]]}}]
    check_model(Model(problem(BLOCK, solid=top)))
    with pytest.raises(InputError, match="under the kept solids"):
        check_model(Model(problem(BLOCK, solid=top, manufacturing={"pockets": "+z"})))


def test_a_plate_on_two_points_is_held_across_its_plane_as_in_2d():
    supports = [{"where": {"point": [0, 0]}}, {"where": {"point": [0, 32]}, "fix": ["x"]}]
    check_model(model := Model(problem(PLATE, support=supports)))
    assert model.dim == 3 and model.problem.support[1].fix == ("x", "z")


@pytest.mark.parametrize(
    "changes, start",
    [
        ({}, 0),
        ({}, 1),
        ({"manufacturing": {"pockets": "-y"}}, 0),
        ({"manufacturing": {"pockets": ["+x", "-x"]}, "domain": {"symmetry": ["x", "z"]}}, 0),
        (
            {
                "domain": {"cyclic": {"count": 3}},
                "load": [{"where": {"point": [14, 10, 5]}, "force": [9, 5, 3]}],
                "support": [{"where": {"face": "z_min"}}],
            },
            2,
        ),
    ],
)
def test_the_gradients_by_densities_and_floors(changes, start):
    stack, rng = stack_of(BLOCK, **changes), np.random.default_rng(start)
    stack.grid_model.tolerance = 1e-9
    heights = list(Floors(stack).starts())[start]
    first = stack.joined(rng.uniform(0.6, 1, stack.shape), heights)
    basis = rng.normal(size=(4, len(first))) * 0.1
    basis[0, : np.prod(stack.shape)] = 0
    if stack.milling.axis in stack.grid_model.mirrors.axes:
        floors = basis[:, np.prod(stack.shape) :]
        floors -= floors[:, ::-1].copy()

    def structure(t):
        return LayerStructure(stack, first + t[0] @ basis, 0.3)

    here = structure(t := np.zeros((1, 4)))
    assert_gradient(
        lambda t: structure(t).compliance.value, t, basis @ here.gradient(here.compliance), 1e-3, 5e-3
    )
    dilated = here.gradient(here.volume_fraction) * here.volume_of(True) / here.volume_of(False)
    assert_gradient(lambda t: structure(t).volume_of(True), t, basis @ dilated, 1e-4, 1e-3)


def test_sampled_lines_and_arcs_are_found_again_and_shared():
    slot = shapely.LineString([(0, 0), (20, 7)]).buffer(3, quad_segs=32)
    (outline,), (twin,) = shared_polylines([slot, shapely.reverse(slot)], 0.01)
    np.testing.assert_array_equal(outline, twin)
    arcs = [curve for curve in curves_of(outline) if isinstance(curve, Arc)]
    assert len(outline) - len(arcs) == 2
    np.testing.assert_allclose([arc.radius for arc in arcs], 3, 1e-3)
    assert shapely.Polygon(flatten(curves_of(outline), 1e-5)).area == pytest.approx(
        6 * np.hypot(20, 7) + 9 * np.pi, 1e-4
    )


@pytest.mark.parametrize("seed", range(6))
def test_any_fields_give_a_part_that_the_tool_can_cut(seed):
    rng, sides = np.random.default_rng(seed), (["+z", "-z"], "+y", "-x")[seed % 3]
    given = problem(BLOCK, domain={"size": [48, 40, 36]}, manufacturing={"pockets": sides})
    stack = Stack(GridModel(Model(given), frozenset({0, 1, 2})))
    x, floors = (
        1.0 * (ndimage.gaussian_filter(rng.normal(size=stack.shape), (0, 2, 2)) > -0.08),
        Floors(stack),
    )
    heights = floors.rounded(list(floors.starts())[-(seed // 3)])
    fields = LayerStructure(stack, stack.joined(x, heights), 1).fields
    vertices, triangles = part_of(
        design_with(given, Outlines(stack, fields, heights).layers(rng.uniform(-0.3, 0.3)))
    ).mesh
    check = PocketChecker(vertices[triangles].astype(np.float32).astype(float), stack.milling).check()
    assert check.passed, check.message


def test_pieces_with_kept_solids_are_tied_by_the_shortest_way():
    pads = [{"where": {"box": [[x, 8, 0], [x + 4, 12, 16]]}} for x in (0, 20)]
    stack = stack_of(
        BLOCK,
        solid=pads,
        load=[pads[1] | {"force": [0, 0, 1]}],
        manufacturing={"pockets": "+z", "tool_diameter": 2},
    )
    empty = stack.joined(np.zeros(stack.shape), next(Floors(stack).starts()))
    ties = ties_for(stack, LayerStructure(stack, empty, 1))
    assert 0 < ties[0].sum() <= 10 and not ties[1:].any()
    assert not ties_for(
        stack, LayerStructure(stack, empty, 1, replace(Corrections.none(stack), ties=stack.widened(ties)))
    ).any()


@pytest.mark.parametrize(
    "solid, rules, words",
    [
        (block_with(), {}, "reaches everything, at depths of 10 mm from +z"),
        (block_with(radius=1.7), {}, "cannot reach"),
        (block_with(), {"tool_diameter": 5}, "cannot reach"),
        (block_with(depth=14.55), {}, "only 1.45 mm thick"),
        (block_with(taper=1), {}, "neither flat nor upright"),
        (block_with(), {"pockets": "-z"}, "where 0 are allowed"),
        (
            block_with().cut(cq.Workplane().box(6, 6, 5).translate((0, 0, 16))),
            {"pocket_levels": 1},
            "2 depths",
        ),
        (block_with().cut(cq.Workplane().box(6, 30, 3).translate((0, 10, 8))), {}, "cannot reach"),
    ],
)
def test_the_check_finds_each_fault_in_a_part_from_cad(solid, rules, words):
    check = checked(solid, **rules)
    assert words in check.message and check.passed == ("everything" in words)


def test_a_stored_design_keeps_its_layers_and_a_broken_one_is_refused(tmp_path):
    square = np.array([[-1, -1, 0], [25, -1, 0], [25, 21, 0], [-1, 21, 0.0]])
    disc = np.array([[8, 10, -1], [16, 10, -1.0]])
    design = design_with(problem(BLOCK), (Layer((0, 6), (square,)), Layer((6, 16), (square, disc))))
    design.save(path := tmp_path / "design.json")
    assert part_of(getcad.load_design(path)).volume == pytest.approx(24 * 20 * 16 - 160 * np.pi, 3e-4)
    stored = json.loads(path.read_text())
    assert stored["format_version"] == 2
    for broken in ({"span": [7, 16]}, {"outlines": [square[[0, 2, 1, 3]].tolist()]}):
        path.write_text(json.dumps(stored | {"layers": [stored["layers"][0], stored["layers"][1] | broken]}))
        with pytest.raises(InputError, match=r"layers\[2\]"):
            getcad.load_design(path)
    with pytest.raises(InputError, match="optimize again"):
        replace(design, layers=())


def test_a_plate_becomes_planes_and_cylinders_with_a_dxf_layer_for_each_depth(tmp_path):
    design = getcad.optimize(problem(PLATE))
    getcad.export(design, tmp_path)
    report = getcad.validate(tmp_path)
    assert not failed(report) and {"pockets", "dxf_deviation", "step_deviation"} <= {
        c.name for c in report.checks
    }
    solid = cq.importers.importStep(str(tmp_path / "plate.step")).val()
    assert {face.geomType() for face in solid.Faces()} == {"PLANE", "CYLINDER"}
    between_faces = [edge for edge in solid.Edges() if len(edge.ancestors(solid, "Face").Faces()) == 2]
    assert {edge.geomType() for edge in between_faces} == {"LINE", "CIRCLE"}
    entities, depth = ezdxf.readfile(tmp_path / "plate.dxf").modelspace(), design.layers[0].span[1]
    assert {entity.dxf.layer for entity in entities} == {
        "THROUGH",
        f"POCKET_+Z_{depth:g}",
        f"POCKET_-Z_{depth:g}",
    }
    assert {entity.dxftype() for entity in entities} <= {"LINE", "ARC", "CIRCLE"}
    text = (tmp_path / "plate.dxf").read_text()
    (tmp_path / "plate.dxf").write_text(text.replace(f"+Z_{depth:g}", f"+Z_{depth - 0.3:g}"))
    assert "dxf_deviation" in failed(getcad.validate(tmp_path))


@pytest.mark.slow
def test_a_lightest_plate_meets_its_limit_resumes_and_serves_as_a_start(tmp_path):
    goal = {"objective": "volume", "volume_fraction": None, "max_displacement": 0.012, "max_iterations": None}
    given = problem(keys(PLATE, optimize=goal))

    def interrupt(row):
        if row["iteration"] == 90:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_optimizer(given, interrupt, Checkpoint(tmp_path, given))
    design = run_optimizer(given, None, Checkpoint(tmp_path, given), resume=True).design
    getcad.export(design, tmp_path / "out")
    report = getcad.validate(tmp_path / "out")
    assert not failed(report) and report.reanalysis.max_displacement > 0.7 * 0.012
    again = getcad.optimize(problem(PLATE), start=design)
    assert again.optimization.volume_fraction == pytest.approx(0.45, 0.02)
