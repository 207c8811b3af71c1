"""Optimizations under limits, judged by their exported files."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import getcad
from getcad.analysis import proof
from getcad.design import ensemble_of
from getcad.errors import GeometryError, InputWarning
from getcad.gaussians.points import evaluate
from getcad.model.model import Model, model_of
from getcad.optimization.adaptivity.splitting import most_unloaded
from getcad.optimization.engine import boundary_step, mma, shape_stage
from getcad.optimization.engine.grid_size import with_refined_grid
from getcad.optimization.engine.optimizer import Optimizer
from getcad.optimization.requirement import (
    Constraint,
    ContinuationState,
    Evaluation,
    MaterialUse,
    PenaltyScale,
    Rule,
    RunSettings,
)
from getcad.optimization.requirements import requirements_of
from getcad.optimization.requirements.constraints.reentrant_corners import ReentrantCorners
from getcad.optimization.requirements.regularization.unloaded_material import UnloadedMaterialPenalty
from getcad.optimization.requirements.resolution import least_sizes
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response
from getcad.problem.reader import problem_from_dict, problem_to_dict
from getcad.problem.schema import Validate
from getcad.workflow.optimizing import missed_limits
from tests.helpers import BEAM, BEAM_TOML, BLOCK, design_of, failed, problem, shape_of, struts

END = [{"where": {"line": [[60, 11], [60, 19]]}, "force": [0, -10]}]


def lightest(iterations=80, load=END, **limits):
    goal = {"objective": "volume", "volume_fraction": None, "max_iterations": iterations}
    return problem(optimize=goal | limits, load=load, validate={"held_flat": True})


def checked(given, folder):
    getcad.export(getcad.optimize(given), folder, formats=["dxf"])
    report = getcad.validate(folder)
    return report, {check.name: check for check in report.checks}


def test_the_lightest_part_works_at_its_safety_factor(tmp_path):
    report, checks = checked(lightest(90, safety_factor=100), tmp_path)
    assert failed(report) == set()
    assert checks["max_stress"].limit == 2
    assert 1.88 < report.reanalysis.max_von_mises <= 2
    assert report.exports["dxf"].volume_fraction < 0.45  # it starts from 0.6


def test_the_lightest_tie_under_a_displacement_limit_has_the_known_section(tmp_path):
    pull = [{"where": {"line": [[60, 11], [60, 19]]}, "force": [40, 0]}]
    report, checks = checked(lightest(70, pull, max_displacement="0.06 mm"), tmp_path)
    assert failed(report) == set()
    assert 0.97 * 0.06 < checks["max_displacement"].value <= 0.06
    assert report.exports["dxf"].volume == pytest.approx(60 * 40 * 60 / (1000 * 0.06), rel=0.1)  # L·F·L/(E·d)


@pytest.mark.slow
def test_the_lightest_part_of_a_thin_sheet_does_not_buckle_by_default(tmp_path):
    given = lightest(60, [END[0] | {"force": [-25, 0]}], safety_factor=2)
    report, checks = checked(replace(given, validate=Validate()), tmp_path)
    assert failed(report) == set()
    assert checks["min_buckling"].limit == 2 < report.reanalysis.buckling_factor < 2.2
    assert report.reanalysis.cases["main"].buckling.out_of_plane


@pytest.mark.slow
def test_a_frequency_needs_no_load(cli, tmp_path):
    text = BEAM_TOML.split("[[load]]")[0].replace("poisson_ratio = 0.3", "density = 1200")
    text += '[[mass]]\nwhere = { line = [[60, 11], [60, 19]] }\nmass = "50 g"\n[validate]\nheld_flat = true\n'
    text += '[optimize]\nobjective = "volume"\nmin_frequency = 120\nmax_iterations = 45\n'
    (tmp_path / "beam.toml").write_text(text + '[export]\nformats = ["dxf", "vtu"]\n')
    assert cli("optimize-and-export", "beam.toml").code == 0
    report = json.loads((tmp_path / "out/beam/report.json").read_text())
    assert (
        120 < report["reanalysis"]["frequencies"][0] < 1.05 * 120 and report["part"]["volume_fraction"] < 0.45
    )
    assert report["reanalysis"]["cases"] == {} and report["inputs"]["masses"][0][
        "kilograms"
    ] == pytest.approx(0.05)
    assert "Masses" in (tmp_path / "out/beam/report.html").read_text()


def test_a_limit_that_is_out_of_reach_gives_way_to_the_volume():
    constraints = (
        Constraint("volume_fraction", Response(0.0)),
        *[Constraint("limit", Response(0.7), True)] * 8,
    )
    found, slopes = Evaluation(constraints=constraints), np.array([[[-1.0, -1]], [[1, 1]], *[[[-2, -2]]] * 8])
    memory, room = mma.Memory.fresh((1, 2), mma.Settings(start=1)), np.full((1, 2), 9.0)
    unit = sparse.eye_array(2).tocsr()
    step = boundary_step.step(found, slopes, unit, (-room, room), memory, 0.1, 30, 0, 1, np.zeros(0))
    assert step.memory.last_step.sum() < 5e-4


def test_cutting_planes_end_the_zigzag_between_two_peaks():
    """Minimize −y where the higher of y + x and y − x must stay under 0. Only that one is ever reported."""

    def highest_peaks(keeps_cuts):
        point, cuts, room, peaks = np.array([0.01, -0.01]), np.zeros(0), np.full((1, 2), 9.0), []
        for _ in range(3):
            found = Evaluation(constraints=(Constraint("peak", Response(point[1] + abs(point[0])), True),))
            slopes, unit = np.array([[[0, -1.0]], [[np.sign(point[0]), 1]]]), sparse.eye_array(2).tocsr()
            memory = mma.Memory.fresh((1, 2), mma.Settings(start=1))
            step = boundary_step.step(found, slopes, unit, (-room, room), memory, 0.1, 30, 0.01, 1, cuts)
            point, cuts = point + step.memory.last_step[0], step.cuts if keeps_cuts else cuts
            peaks.append(point[1] + abs(point[0]))
        return np.array(peaks)

    assert highest_peaks(False).min() > 0.01 and highest_peaks(True)[1:].max() < 0


@pytest.mark.parametrize(("limit", "count"), [(1.5, 1), (500, 0)])
def test_only_a_ring_that_is_overstressed_within_is_enclosed_again(limit, count):
    eye, idle = ({"circle": {"center": [x, 15], "radius": 3}} for x in (50, 20))
    model = Model(
        problem(
            domain={"elements": [80, 40]},
            void=[{"where": eye}],
            solid=[{"where": eye, "ring": 2}, {"where": idle}],
            load=[{"where": eye, "force": [40, 0], "bearing": True}],
            optimize={"max_stress": limit},
        )
    )
    shape = shape_of(model, struts(([-20, 15], [46.5, 15], 20)))
    rows = ReentrantCorners(shape.grid_model).repairs(shape)
    assert len(rows) == count
    for added in rows:
        field = evaluate(shape.grid_model.mirrors.unfold(added), np.array([[55.0, 15], [50, 20], [20, 15]]))[
            0
        ]
        assert (field > 0.5).tolist() == [True, True, False]


@pytest.mark.slow
def test_a_stress_limit_keeps_the_part_off_a_sharp_inner_corner():
    def field_at_corner(**limit):
        bent = problem(
            domain={"size": [40, 40], "elements": [40, 40]},
            void=[{"where": {"box": [[16, 16], [40, 40]]}}],
            support=[{"where": {"face": "y_max"}}],
            load=[{"where": {"line": [[40, 5], [40, 11]]}, "force": [0, -10]}],
            optimize={"volume_fraction": 0.4, "max_iterations": 30, **limit},
            gaussians={"layout": [4, 4]},
        )
        return evaluate(ensemble_of(getcad.optimize(bent)), np.array([[16.0, 16.0]]))[0][0]

    assert field_at_corner(max_stress=4.0) < 0.5 < field_at_corner()


@pytest.mark.slow
def test_a_limit_that_cannot_be_met_gives_one_sound_part_and_the_limit_that_can(tmp_path):
    stiffest = checked(problem(load=END), tmp_path)[0].reanalysis.max_von_mises
    report, checks = checked(problem(load=END, optimize={"max_stress": 0.05, "max_iterations": 40}), tmp_path)
    assert failed(report) == {"max_stress"}
    lowest = float(re.search(r"could not be met: raise it to ([\d.]+)", checks["max_stress"].message)[1])
    assert checks["max_stress"].value <= lowest < 1.05 * stiffest


@pytest.mark.parametrize("base", [BEAM, BLOCK], ids=["2d", "3d"])
@pytest.mark.slow
def test_the_optimizers_last_proof_serves_the_exported_file_and_no_other(tmp_path, monkeypatch, base):
    size = np.array(base["domain"]["size"])
    bars = [(size * [-0.3, y, y][: len(size)], size * [1.2, 0.5, 0.5][: len(size)], 8) for y in (0.2, 0.8)]
    given = problem(
        base, optimize={"max_stress": 2}, material={"density": None}, validate={"held_flat": len(size) == 2}
    )
    design, made, begin = design_of(given, struts(*bars)), [], proof.Proof._begin
    monkeypatch.setattr(proof.Proof, "_begin", lambda *own: made.append(1) or begin(*own))
    getcad.export(design, tmp_path, formats=["dxf" if len(size) == 2 else "stl"])
    own, design = getcad.validate(tmp_path).reanalysis.max_von_mises, getcad.load_design(tmp_path)
    missed_limits(design)
    assert getcad.validate(tmp_path).reanalysis.max_von_mises == pytest.approx(own, rel=1e-5)
    assert len(made) == 2
    missed_limits(replace(design, sigmas=design.sigmas * 1.0001))
    getcad.validate(tmp_path)
    assert len(made) == 4


def test_a_last_stage_that_fails_says_so_and_leaves_the_grids_design(monkeypatch):
    def refuse(*_):
        raise GeometryError("its outline touches itself")

    monkeypatch.setattr(shape_stage, "part_from", refuse)
    with pytest.warns(InputWarning, match="true shape: its outline touches itself"):
        design = getcad.optimize(lightest(20, max_stress=2))
    assert not design.optimization.converged
    assert design.optimization.volume_fraction in map(pytest.approx, design.history["volume_fraction"])


def test_a_shape_that_cannot_be_meshed_is_thickened_and_tried_again(monkeypatch):
    tried, part_from = [], shape_stage.part_from

    def refuse_once(model, ensemble, threshold):
        tried.append(ensemble.sigmas)
        if len(tried) == 1:
            raise GeometryError("its outline touches itself")
        return part_from(model, ensemble, threshold)

    monkeypatch.setattr(shape_stage, "part_from", refuse_once)
    getcad.optimize(lightest(20, max_stress=2))
    assert len(tried) > 2 and (tried[1] > tried[0]).all()


def test_no_limit_is_advised_that_would_be_refused_or_would_yield():
    given = problem(load=END, material={"yield_strength": 0.3}, optimize={"safety_factor": 1.2})
    message = missed_limits(design_of(given, struts(([-20, 15], [80, 15], 25))))["max_stress"]
    assert "choose a material that yields above" in message and "lower safety_factor" not in message


def test_the_order_of_the_requirements_does_not_matter():
    model, found = Model(lightest(max_stress=2, min_buckling=30, max_displacement=1)), []
    for kinds in (requirements_of(model), requirements_of(model)[::-1]):
        layout, continuation = Optimizer(model, kinds).topology_stage, ContinuationState(90, 0.9, 0.7)
        iterate = layout.iterate(layout.start().x, continuation)
        own = layout.evaluate(iterate, continuation)
        found.append(np.append(iterate.gradient(own.objective), [own.objective.value, own.violation]))
    np.testing.assert_allclose(*found, rtol=1e-6, atol=1e-9)


@pytest.mark.slow
def test_the_stiffest_part_is_held_to_its_yield_strength_if_its_volume_allows(tmp_path):
    def bent(strength):
        return problem(
            domain={"size": [40, 40], "elements": [40, 40]},
            material={"yield_strength": strength, "young_modulus": 70_000},
            void=[{"where": {"box": [[16, 16], [40, 40]]}}],
            support=[{"where": {"face": "y_max"}}],
            load=[{"where": {"line": [[40, 5], [40, 11]]}, "force": [0, -10]}],
            optimize={"volume_fraction": 0.4, "max_iterations": 60},
            gaussians={"layout": [4, 4]},
        )

    with pytest.warns(InputWarning, match="optimized again with optimize.max_stress = 5"):
        assert failed(checked(bent(5), tmp_path)[0]) == set()
    assert failed(checked(bent(0.3), tmp_path)[0]) == {"yield"}


@pytest.mark.slow
def test_a_solid_part_keeps_a_limit_and_a_process(tmp_path):
    goal = {"objective": "volume", "volume_fraction": None, "max_iterations": 50, "max_displacement": 0.08}
    load = [{"where": {"box": [[30, 3, 6], [30, 9, 12]]}, "force": [0, 0, -10]}]
    given = problem(BLOCK, optimize=goal, load=load, manufacturing={"no_cavities": True})
    getcad.export(getcad.optimize(given), tmp_path, formats=["stl"])
    checks = {check.name: check for check in getcad.validate(tmp_path).checks}
    assert all(check.passed for check in checks.values()) and "no_cavities" in checks
    assert checks["max_displacement"].margin < 0.15


def test_a_gaussian_that_runs_idle_into_a_wall_is_marked_for_splitting():
    grid_model = GridModel(Model(lightest(max_stress=2)))
    beam, horn = ([-20, 15], [75, 15], 9), ([30, 8], [30, 40], 5)
    iterate = GridStructure(grid_model, struts(beam, horn, ([30, 22], [30, -10], 5)), 0.02)
    found = (
        UnloadedMaterialPenalty(grid_model)
        .evaluate(iterate, ContinuationState(0, 1.0, 1.0), PenaltyScale(MaterialUse(), 1.0))
        .hints
    )
    assert list(
        most_unloaded(iterate, iterate.ensemble, found.unloaded_fraction, np.zeros((0, 2)), None)
    ) == [2]  # the low half
    assert not len(
        most_unloaded(iterate, iterate.ensemble, found.unloaded_fraction, np.array([[30.0, 1]]), None)
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"optimize": {"max_stress": 2, "safety_factor": 2}}, "not both"),
        ({"optimize": {"safety_factor": 0.5}}, "safety_factor"),
        (
            {"optimize": {"safety_factor": 2}, "material": {"yield_strength": None}},
            "needs material.yield_strength",
        ),
        ({"optimize": {"objective": "volume"}}, "under a limit"),
    ],
)
def test_limits_that_make_no_sense_are_explained(changes, words):
    with pytest.raises(ValueError, match=words):
        Model(problem(**changes))


def test_a_run_chooses_its_length_and_grid_unless_they_are_given():
    def plan(given):
        model = Model(problem_from_dict(problem_to_dict(given)))
        model = Model(with_refined_grid(model, requirements_of(model)))
        schedule = Optimizer(model, requirements_of(model)).schedule
        return schedule.length + schedule.shape_iterations, model.grid.shape[0]

    goal = {"objective": "volume", "volume_fraction": None, "max_iterations": None}
    heavy, light = (problem(optimize=goal | {"max_stress": s}, domain={"elements": None}) for s in (1, 6))
    assert heavy.optimize.max_iterations == 200 < plan(heavy)[0]
    assert plan(heavy)[1] == 200 < plan(light)[1]
    assert plan(lightest(200, max_stress=6)) == (200, 40)


def test_a_requirement_can_forbid_a_symmetry_that_was_not_asked_for():
    class Lopsided(Rule):
        @classmethod
        def settings_for(cls, model):
            return RunSettings(unmirrored=frozenset({1}))

    model = Model(problem())
    assert Optimizer(model, requirements_of(model)).grid_model.mirrors.axes == (1,)
    assert Optimizer(model, [*requirements_of(model), Lopsided]).grid_model.mirrors.axes == ()


def test_a_light_frame_gets_only_the_least_sizes_that_its_volume_pays_for():
    def least(share):
        goal = {"volume_fraction": share, "min_buckling": 2}
        return least_sizes(model_of(problem(BLOCK, optimize=goal)))[0]

    assert least(0.5) == least(0.3) > least(0.02) > 0
    assert least(0.02) == pytest.approx(2 * least(0.005))


def test_the_lightest_part_is_held_to_its_yield_strength_under_any_limit():
    assert Model(lightest(min_buckling=2)).stress_limit == 200
    assert Model(lightest(min_buckling=2, max_stress=50)).stress_limit == 50
    assert Model(problem(optimize={"min_buckling": 2})).stress_limit == 0
