"""Flat parts that are redrawn with lines and tangent arcs: the curves, their gradients, and the files."""

import json
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely

import getcad
from getcad.analysis.proof import Proof
from getcad.analysis.sources import as_drafted
from getcad.errors import InputError, InputWarning
from getcad.extraction.crowns import pointed
from getcad.extraction.flat import flat_part
from getcad.extraction.part import part_of
from getcad.extraction.profile import profile_of
from getcad.extraction.straightening import Leeway, straightened
from getcad.gaussians.level_set import Level
from getcad.geometry.arc_spline import ArcSpline
from getcad.geometry.curves import Arc
from getcad.geometry.polyline import curves_of
from getcad.model.model import Model
from getcad.optimization.adaptivity.nodes import Nodes
from getcad.optimization.measures.containment import containment_in
from getcad.optimization.structures.fitted import FittedStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.readers.outlines import area_of
from getcad.workflow import straightening
from tests.helpers import assert_gradient, failed, problem, random_ensemble, struts

SLOT = ArcSpline(
    np.array(
        [[-9, 10, 0], [62, 10, 0], [67, 15, np.pi / 2], [62, 20, 0], [-9, 20, 0], [-14, 15, -np.pi / 2]]
    ),
    np.roll(np.arange(6), -1),
    np.array([True, False, False, True, False, False]),
)
"""Two lines of 71 between half circles of radius 5."""
WAVY = ArcSpline(
    np.array(
        [[-9, 4, 0], [20, 7, 0], [40, 8, 0.3], [66, 14, 1.4], [45, 22, 0], [-8, 26, 0], [-19, 15, -1.5]]
    ),
    np.roll(np.arange(7), -1),
    np.array([True, False, False, False, True, False, False]),
)


@pytest.fixture(scope="module")
def beam():
    return getcad.optimize(problem(domain={"elements": [60, 30]}, optimize={"max_iterations": None}))


def test_a_slot_has_its_area_its_distances_and_its_bending():
    (polyline,) = SLOT.polylines()
    assert len(polyline) == 6
    assert area_of([curves_of(polyline)]).measure == pytest.approx(710 + 25 * np.pi, rel=1e-4)
    offsets, normals = SLOT.offsets(np.array([[30.0, 9], [65, 19], [-12, 15]]))
    np.testing.assert_allclose(offsets, [1, 0, -2], atol=1e-12)
    np.testing.assert_allclose(normals, [[0, -1], [0.6, 0.8], [-1, 0]], atol=1e-12)
    assert SLOT.bending()[0] == pytest.approx(2 * np.pi / 5)


def test_the_gradients_of_the_curve():
    x, points = WAVY.parameters, np.array([[5.0, 5], [26, 7.5], [52, 9], [60, 21], [9, 25], [-17, 9]])
    weights, normals = np.arange(1.0, 7), WAVY.offsets(points)[1] @ [[0.96, 0.28], [-0.28, 0.96]]
    for function, gradient in (
        (lambda own: own.bending()[0], WAVY.bending()[1]),
        (lambda own: -weights @ own.offsets(points)[0], weights @ WAVY.advances(points)),
        (lambda own: weights @ own.tilts(points, normals)[0], weights @ WAVY.tilts(points, normals)[1]),
    ):
        assert_gradient(lambda x, of=function: of(WAVY.with_parameters(x)), x, gradient.reshape(x.shape))


def test_the_responses_of_the_true_shape_follow_the_nodes():
    model, points = Model(problem()), np.array([[30.0, 8], [20, 23.5]])
    part = flat_part(model, struts(([0, 15], [60, 15], 9)), 0.5, WAVY.polylines())
    draft = Proof(model, as_drafted(part, model), (np.zeros((0, 2)), np.zeros(0)))
    shape = FittedStructure.of(GridModel(model), WAVY, draft, part.volume)

    def responses(of):
        return [
            of.volume_fraction,
            of.compliance,
            containment_in(of, points),
            containment_in(of, points, False),
        ]

    step = np.random.default_rng(0).uniform(0.5, 1, (7, 3)) * [0.005, 0.01, 0.001]
    step[4:] *= -1
    ahead, behind = (shape.moved(WAVY.with_parameters(WAVY.parameters + side * step)) for side in (1, -1))
    expected = [(a.value - b.value) / 2 for a, b in zip(responses(ahead), responses(behind))]
    found = [np.vdot(response.by_parameters, step) for response in responses(shape)]
    np.testing.assert_allclose(found, expected, rtol=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_lines_and_arcs_stay_near_any_level_set_and_keep_its_mirror(seed):
    model = Model(problem(domain={"elements": [80, 40], "symmetry": ["y"]}))
    mirrors = GridModel(model).mirrors
    level = Level(mirrors.unfold(random_ensemble(seed, [60, 15], 5).scaled(0.6).parameters), 0.5)
    leeway = Leeway(model, level, np.zeros((0, 2)), 1.0)
    rough = straightened(leeway, mirrors)
    spline = Nodes(rough, mirrors, model.grid.cell_size).fitted(rough, leeway)
    drawn, box = area_of([curves_of(own) for own in spline.polylines()]).polygon, shapely.box(0, 0, 60, 30)
    assert ((drawn ^ leeway.contour.polygon) & box).area < 0.25 * model.grid.cell_size * (
        drawn.boundary & box
    ).length
    assert (
        drawn ^ shapely.transform(drawn, lambda points: points * [1, -1] + [0, 30])
    ).area < 1e-4 * drawn.area


def test_a_stiffest_part_has_only_lines_and_arcs_at_under_one_percent(beam, tmp_path):
    kinds, reports = [], []
    for name, design in (("straight", beam), ("free", replace(beam, straightened=None))):
        drawing = ezdxf.readfile(getcad.export(design, tmp_path / name, formats=["dxf", "step"])["dxf"])
        kinds.append({entity.dxftype() for entity in drawing.modelspace()})
        reports.append(getcad.validate(tmp_path / name))
    assert kinds[0] == {"LINE", "ARC"} and "SPLINE" in kinds[1]
    assert not failed(reports[0])
    assert reports[0].reanalysis.regular_compliance < 1.01 * reports[1].reanalysis.regular_compliance


def test_the_outlines_are_stored_and_give_way_to_changed_gaussians(beam, tmp_path):
    beam.save(path := tmp_path / "design.json")
    stored, loaded = json.loads(path.read_text()), getcad.load_design(path)
    assert stored["format_version"] == 2 and part_of(loaded).area.polygon.equals(part_of(beam).area.polygon)
    unwanted = replace(loaded.problem, optimize=replace(loaded.problem.optimize, straighten=False))
    for changes in ({"threshold": 0.4}, {"sigmas": 1.1 * loaded.sigmas}, {"problem": unwanted}):
        replace(loaded, **changes).save(path)
        assert json.loads(path.read_text())["format_version"] == 1
        assert not part_of(replace(loaded, **changes)).is_straightened
    stored["straightened"]["outlines"] = [[[0, 0, 0], [9, 9, 0], [9, 0, 0], [0, 9, 0]]]
    path.write_text(json.dumps(stored))
    with pytest.raises(InputError, match="straightened: has a broken outline"):
        getcad.load_design(path)


def test_a_part_keeps_its_curves_if_lines_would_cost_too_much_or_break_a_rule(monkeypatch):
    monkeypatch.setattr(straightening, "_MAX_COST", -1)
    assert getcad.optimize(problem()).straightened is None
    assert getcad.optimize(problem(optimize={"straighten": True})).straightened
    monkeypatch.setattr(straightening, "keeps_its_rules", lambda design: False)
    with pytest.warns(InputWarning, match="keeps its free curves"):
        assert getcad.optimize(problem(optimize={"straighten": True})).straightened is None


@pytest.mark.slow
@pytest.mark.accurate(2)
def test_a_lightest_part_is_straightened_on_request_and_meets_its_limit(tmp_path):
    goal = {"objective": "volume", "max_stress": 6, "volume_fraction": None, "max_iterations": None}
    load = {"where": {"box": [[60, 12], [60, 18]]}, "force": [0, -40]}
    given = problem(optimize=goal | {"straighten": True}, load=[load], gaussians={"layout": None})
    design = getcad.optimize(given)
    getcad.export(design, tmp_path, formats=["dxf"])
    assert design.straightened and not failed(getcad.validate(tmp_path))


def test_an_export_does_not_keep_the_files_of_other_outlines(beam, tmp_path):
    getcad.export(beam, tmp_path, formats=["svg"])
    getcad.export(beam, tmp_path, formats=["dxf"])
    assert (tmp_path / "beam.svg").exists()
    getcad.export(replace(beam, straightened=None), tmp_path, formats=["dxf"])
    assert not (tmp_path / "beam.svg").exists()


def test_arcs_that_only_graze_each_other_give_a_closed_outline():
    for gap in np.geomspace(1e-5, 1e-2, 12):
        circles = ([Arc(np.array([x, 0.0]), np.array([0.0, radius]))] for x, radius in ((0, 5), (1 + gap, 4)))
        first, second = (area_of([circle]) for circle in circles)
        ((loop,),) = profile_of(first | second, 0.01)
        np.testing.assert_allclose(
            [c.ends[1] for c in loop], [c.ends[0] for c in loop[1:] + loop[:1]], atol=1e-7
        )


@pytest.mark.parametrize("up", [[0, 1], [-1, 0]])
def test_a_round_hole_becomes_a_teardrop_and_a_round_peg_stays(up):
    hole, slope = np.array([[3, 4, -1.0], [-3, -4, -1]]), np.radians(50)

    def area(polyline, is_free=True):
        drawn = pointed(polyline, np.array(up), slope, lambda points: np.array([is_free]))
        return area_of([curves_of(drawn)])

    assert area(hole).measure == pytest.approx(25 * (np.pi - slope + np.tan(slope)), rel=1e-4)
    assert (area(hole).bounds @ up).max() == pytest.approx(5 / np.cos(slope))
    assert area(hole * [1, 1, -1]).measure == pytest.approx(25 * np.pi, rel=1e-4)
    assert area(hole, is_free=False).measure == pytest.approx(25 * np.pi, rel=1e-4)


@pytest.mark.parametrize("width", [0.01, 1.5, 3])
def test_a_speck_in_a_kept_solid_is_one_loop_or_none(width):
    """There the leeway is wider than the speck, so a line would fit all the way round it."""
    model = Model(problem(domain={"elements": [80, 40]}, solid=[{"where": {"box": [[15, 0], [45, 30]]}}]))
    leeway = Leeway(model, Level(struts(([27, 15], [33, 15], width)), 0.5), np.zeros((0, 2)), 1.0)
    if width < 1:
        with pytest.raises(getcad.GeometryError, match="no contour"):
            straightened(leeway, model.mirrors)
    else:
        assert len(straightened(leeway, model.mirrors).polylines()) == 1
