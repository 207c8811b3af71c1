import numpy as np
import pytest
import shapely

import getcad
from getcad.design import ensemble_of
from getcad.extraction.part import part_of
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.optimization.adaptivity import insertion, pruning, splitting
from getcad.optimization.adaptivity.adaptation import adapt
from getcad.optimization.requirement import ContinuationState, Evaluation, MaterialUse
from getcad.optimization.requirements.regularization.necks import NeckPenalty
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.workflow.optimizing import status_of
from pipelines.random_problems import random_problem, write_problem
from tests.helpers import BEAM, BLOCK, ROOT, failed, plain_field, problem, struts

CANTILEVER = ROOT / "samples" / "cantilever.toml"
TRUSS = [([-9, 31], [66, 13], 6), ([-9, -1], [66, 17], 6)]


def validated(design, folder, formats=("dxf",)):
    getcad.export(design, folder, formats=formats)
    return getcad.validate(folder)


def test_the_paper_scheme_reaches_the_papers_compliance():
    design = getcad.optimize(getcad.load_problem(CANTILEVER, ["optimize.scheme=paper"]))
    assert design.optimization.objective * 69000 * 10 / 1000**2 == pytest.approx(74.0, rel=0.02)


def test_the_same_input_gives_the_same_design_and_progress_is_reported():
    rows = []
    first, second = getcad.optimize(problem(), progress=rows.append), getcad.optimize(problem())
    assert np.array_equal(ensemble_of(first).parameters, ensemble_of(second).parameters)
    assert [row["iteration"] for row in rows] == list(range(1, first.optimization.iterations + 1))
    assert not np.array_equal(first.means, getcad.optimize(problem(gaussians={"seed": 1})).means)


def test_units_do_not_change_the_design():
    metres = problem(
        units="m",
        domain={"size": [0.06, 0.03], "thickness": 0.004},
        material={"young_modulus": 1e9},
        load=[{"where": {"point": [0.06, 0.015]}, "force": [0, -10]}],
    )
    assert getcad.optimize(metres).optimization.objective * 1000 == pytest.approx(
        getcad.optimize(problem()).optimization.objective, rel=0.01
    )


def test_a_random_problem_passes_on_defaults(tmp_path):
    keys = random_problem(2, 8)
    keys["domain"]["elements"] = keys["domain"]["elements"] // 2 | 1
    design = getcad.optimize(getcad.load_problem(write_problem(keys, tmp_path / "p.toml")))
    report = validated(design, tmp_path)
    assert report.passed
    assert report.exports["dxf"].volume_fraction == pytest.approx(
        keys["optimize"]["volume_fraction"], rel=1e-3
    )


def test_a_kept_solid_and_a_support_that_carry_nothing_are_tied_in(tmp_path):
    given = problem(
        solid=[{"where": {"circle": {"center": [56, 27], "radius": 2}}}],
        support=[*BEAM["support"], {"where": {"line": [[56, 0], [60, 0]]}}],
        load=[{"where": {"point": [20, 15]}, "force": [0, -10]}],
        optimize={"volume_fraction": 0.25, "max_iterations": 100},
        domain={"elements": [80, 40]},
    )
    assert failed(validated(getcad.optimize(given), tmp_path)) == set()


@pytest.mark.slow
def test_a_mechanism_moves_its_output_and_has_real_hinges(tmp_path):
    settings = ["domain.elements=[80, 80]", "optimize.max_iterations=120", "gaussians.layout=[4, 6]"]
    report = validated(
        getcad.optimize(getcad.load_problem(ROOT / "samples" / "mechanism.toml", settings)), tmp_path
    )
    assert report.passed
    assert report.reanalysis.output_displacement > 0.005
    assert report.part.narrowest_member.width > 2.5


def test_minimum_sizes_hold_under_an_independent_opening():
    changes = {
        "domain": {"elements": [80, 40]},
        "optimize": {"max_iterations": 150},
        "gaussians": {"layout": [4, 4]},
    }
    shape = part_of(
        getcad.optimize(problem(**changes, manufacturing={"min_member": 3, "min_hole": 3}))
    ).area.polygon
    radius, clear = 0.95 * 1.5, shapely.box(3, -1, 57, 31)  # the true corners are at the two ends
    assert ((shape - shape.buffer(-radius).buffer(1.002 * radius)) & clear).area < 1e-3 * shape.area
    assert (shape.buffer(radius).buffer(-1.002 * radius) - shape).area < 1e-3 * (1800 - shape.area)


@pytest.mark.slow
def test_an_extruded_part_has_one_cross_section(tmp_path):
    pocket = [{"where": {"box": [[12, 0, 7], [16, 5, 11]]}}]
    design = getcad.optimize(
        problem(
            BLOCK,
            domain={"elements": [25, 6, 15]},
            void=pocket,
            manufacturing={"extrude": "y"},
            gaussians={"layout": [2, 1, 2]},
        )
    )
    report = validated(design, tmp_path, ("dxf", "stl", "step"))
    assert report.passed
    assert report.exports["stl"].volume == pytest.approx(12 * report.exports["dxf"].details["area"], rel=1e-3)
    points = np.random.default_rng(0).uniform(0, 18, (200, 3))
    np.testing.assert_allclose(
        *(plain_field(ensemble_of(design), points * [1, y, 1]) for y in (0, 1)), atol=1e-9
    )


def test_adaptive_gaussians_escape_the_smallest_layout():
    """The beam is long, since two Gaussians can be a good truss for a short one."""
    changes = {
        "domain": {"size": [120, 30], "elements": [120, 30]},
        "load": [{"where": {"point": [120, 15]}, "force": [0, -10]}],
        "optimize": {"max_iterations": 120, "fairness": 0},
    }
    fixed, grown = (
        getcad.optimize(problem(**changes, gaussians={"layout": [1, 1], "adaptive": grid_model}))
        for grid_model in (False, True)
    )
    assert len(fixed.means) == 2 < len(grown.means)
    assert grown.optimization.objective < 0.9 * fixed.optimization.objective


def iterate_of(ensemble):
    analysis = GridModel(
        Model(
            problem(
                BEAM, optimize={"scheme": "default"}, load=[{"where": {"point": [60, 15]}, "force": [1, -9]}]
            )
        )
    )
    return GridStructure(analysis, ensemble, 0.02)


def test_idle_gaussians_are_found():
    iterate = iterate_of(struts(*TRUSS, ([46, 27], [56, 27], 3), ([100, 0], [110, 0], 3)))
    compliance = iterate.compliance
    found = pruning.idle(
        iterate, iterate.ensemble.parameters, np.abs(compliance.by_fill) / compliance.value, np.zeros((0, 2))
    )
    assert found.tolist() == [False, False, True, True]


def test_a_broken_load_path_gets_a_bar_across_the_break():
    iterate = iterate_of(struts(([-10, 15], [26, 15], 9), ([36, 15], [70, 15], 9)))
    added = Ensemble.from_parameters(insertion.bridging_bars(iterate, 1, None, np.random.default_rng(0)))
    assert len(added) == 1
    assert 24 < added.means[0, 0] < 38


def test_splitting_keeps_the_shape():
    one, points = struts(([0, 0], [40, 10], 6)), np.random.default_rng(0).uniform(-5, 45, (20_000, 2))
    halves = Ensemble.from_parameters(splitting.halves(one, None))
    inside, now = plain_field(one, points) > 0.5, plain_field(halves, points) > 0.5
    assert (inside != now).sum() < 0.15 * inside.sum()


def test_a_split_does_not_cut_a_joint_of_two_tips():
    iterate = iterate_of(struts(([-14, 15], [24, 15], 9), ([36, 15], [74, 15], 9)))
    x, before = iterate.ensemble.parameters, iterate.compliance
    fitted = splitting.fitting_halves(iterate, x, np.arange(2), np.abs(before.by_fill) / before.value)
    joint = np.array([[30.0, 15.0]])
    whole, plain, kept = (
        plain_field(Ensemble.from_parameters(rows), joint)[0]
        for rows in (x, splitting.halves(iterate.ensemble, None), fitted)
    )
    assert plain < 0.5 < min(whole, kept)


def test_a_thin_gaussian_stays_while_the_load_hangs_on_it():
    iterate = iterate_of(
        struts(
            ([-14, 15], [24, 15], 9),
            ([36, 15], [74, 15], 9),
            ([20, 15], [40, 15], 2.2),
            ([5, 28], [20, 28], 2.2),
        )
    )
    work = iterate.compliance
    found, x = Evaluation(use=MaterialUse(np.abs(work.by_fill) / work.value)), iterate.ensemble.parameters
    keep = adapt(x, len(x), iterate, found, ContinuationState(0, 0.0, 0.0), pruning_sigma=1.2)[0]
    assert keep.tolist() == [True, True, True, False]


@pytest.mark.parametrize("base", [BEAM, BLOCK])
@pytest.mark.parametrize("gap, is_near", [(3.6, True), (12, False), (-6, False)])
def test_a_near_touch_has_a_price_with_the_right_gradient(base, gap, is_near):
    grid_model = GridModel(Model(problem(base)))
    size, axis, everywhere = (
        grid_model.model.space.size,
        np.eye(grid_model.grid.dim)[0],
        np.ones(grid_model.grid.shape, bool),
    )
    place = size * [0.5, *[0.25] * (grid_model.grid.dim - 1)]
    x = struts(*((place + side * gap / 2 * axis, place + side * (gap / 2 + 8) * axis, 5) for side in (1, -1)))

    def neck_deficit(change, among=everywhere):
        return NeckPenalty(grid_model).neck_deficit(
            GridStructure(grid_model, Ensemble.from_parameters(x.parameters + change), 0.02), among
        )

    middle, step = (
        plain_field(x, place[None])[0],
        1e-4 * np.random.default_rng(0).normal(size=x.parameters.shape),
    )
    assert neck_deficit(0).value == pytest.approx(is_near * np.log(0.75 / middle) ** 2, rel=1e-3)
    assert neck_deficit(0, ~everywhere).value == 0
    rise = (neck_deficit(step).value - neck_deficit(-step).value) / 2
    assert np.vdot(neck_deficit(0).by_parameters, step) == pytest.approx(rise, rel=1e-3)


@pytest.mark.slow
def test_halves_that_could_stand_apart_are_joined():
    pulls = [{"where": {"point": [60, y]}, "force": [10, 0]} for y in (3, 27)]
    design = getcad.optimize(problem(load=pulls, optimize={"volume_fraction": 0.3, "max_iterations": 60}))
    assert len(part_of(design).area.pieces()) == 1


def test_kept_solids_that_barely_touch_are_joined_by_real_material():
    discs = [{"where": {"circle": {"center": [x, 15], "radius": 6}}} for x in (42.005, 54)]
    design = getcad.optimize(problem(solid=discs, load=[{"where": {"point": [58, 15]}, "force": [10, 0]}]))
    neck = np.column_stack([np.full(5, 48.0), np.linspace(13.5, 16.5, 5)])
    assert (plain_field(ensemble_of(design), neck) > design.threshold).all()


def test_progress_shows_the_mass_and_the_governing_limit():
    model = Model(problem(optimize={"max_stress": 50, "max_displacement": 2}))
    row = {"iteration": 7, "objective": 3, "volume_fraction": 0.5, "max_stress": 45, "max_displacement": 1}
    assert (
        status_of(model, row)
        == "iteration 7, objective 3, mass 0.00972 kg, volume 0.5000, stress 45 of 50 MPa"
    )
    assert status_of(model, row | {"max_displacement": 1.9}).endswith("displacement 1.9 of 2 mm")


def test_a_minimum_size_does_not_prune_the_only_strut():
    """Its Gaussians are each under the threshold, and together they are wide enough."""
    model = Model(problem(manufacturing={"min_member": 6}))
    x = struts(([-9, 27], [66, 15], 9), *(([-9, y], [66, y + 13], 4) for y in (1, 3))).parameters
    grid_model = GridModel(model, frozenset({1}))
    iterate = GridStructure(grid_model, Ensemble.from_parameters(x), 0.1)
    evaluation = Evaluation(use=MaterialUse(np.ones(iterate.fill.shape)))
    keep, added = adapt(x, 9, iterate, evaluation, ContinuationState(0, 0.5, 0.5), 1.8)
    assert keep.tolist() == [True, False, False]
    assert len(added) == 2 and Ensemble.from_parameters(added).sigmas.min() > 1.8
