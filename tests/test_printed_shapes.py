"""The overhang rule on the true shape: its measures against geometry, and their gradients."""

import numpy as np
import pytest

import getcad
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.optimization.measures.hanging_tips import tip_depths
from getcad.optimization.measures.surface_angles import excess_penalty, fitted_cost
from getcad.validation.remedies import more_effort
from tests.helpers import BEAM, BLOCK, failed, problem, shape_of, struts

BOTH = pytest.mark.parametrize("base", [BEAM, BLOCK], ids=["2d", "3d"])
LIGHTEST = {"objective": "volume", "safety_factor": 2, "volume_fraction": None, "max_iterations": None}
HALF_WIDTH = np.sqrt(2 * np.log(2))
"""The distance from a lone Gaussian's centre to its level set, in sigmas."""


def ball_on_the_wall(base, share=0.3):
    """Half a ball on the clamped face, under its own weight; and its radius."""
    size = np.array(base["domain"]["size"], float)
    dim, radius = len(size), share * size.min()
    model = Model(problem(base, load=[{"acceleration": ["1 g"] * dim}]))
    centre, sigmas = size * [0, 0.5, 0.5][:dim], np.full(dim, radius / HALF_WIDTH)
    return model, Ensemble(centre[None], sigmas[None], np.zeros((1, 2 * dim - 3))), radius


@BOTH
def test_the_underside_of_a_ball_projects_onto_half_its_section(base):
    model, ball, radius = ball_on_the_wall(base)
    shape, up = shape_of(model, ball), np.eye(model.dim)[-1]
    projected = fitted_cost(shape, up, lambda cosines: (np.maximum(cosines, 0), 0 * cosines))
    assert projected.value == pytest.approx(radius if model.dim == 2 else np.pi * radius**2 / 2, rel=0.01)
    # Its far side faces away from the wall, and none of it towards the wall.
    away = fitted_cost(shape, np.eye(model.dim)[0], lambda cosines: (np.maximum(cosines, 0), 0 * cosines))
    assert away.value < 0.01 * projected.value

    cost, step = excess_penalty(0.6, 0.1), np.zeros_like(ball.parameters)
    step[0, model.dim], step[0, 2 * model.dim - 1] = 2e-3 * radius, -1e-3 * radius
    ahead, behind = (
        fitted_cost(shape.moved(Ensemble.from_parameters(ball.parameters + s * step)), up, cost).value
        for s in (1, -1)
    )
    found = np.vdot(fitted_cost(shape, up, cost).by_parameters, step)
    assert found == pytest.approx((ahead - behind) / 2, rel=0.02)


def test_a_drip_hangs_by_its_depth_and_a_leg_on_the_plate_does_not():
    model, up = Model(problem(load=[{"acceleration": [0, "-1 g"]}])), np.array([0.0, 1])
    legs = ([2, -9], [2, 33], 5), ([-9, 22], [60, 22], 6), ([45, -9], [45, 33], 5)
    assert tip_depths(shape_of(model, struts(*legs)), up, 1.5) == []
    ensemble = struts(*legs, ([25, 13], [25, 26], 9))
    shape = shape_of(model, ensemble)
    (depth,) = tip_depths(shape, up, 1.5)
    x, y = shape.outline.T
    under = (y < 22) & (y > 3) & (x > 6) & (x < 41)
    crowns = (y[under & side].max() for side in (x < 25, x > 25))
    assert depth.value == pytest.approx(min(crowns) - y[under & (np.abs(x - 25) < 3)].min(), abs=0.05)

    step = np.zeros_like(ensemble.parameters)
    step[-1, 1] = 0.01
    ahead, behind = (
        tip_depths(shape.moved(Ensemble.from_parameters(ensemble.parameters + s * step)), up, 1.5)[0].value
        for s in (1, -1)
    )
    assert np.vdot(depth.by_parameters, step) == pytest.approx((ahead - behind) / 2, rel=0.02)


def test_advice_names_only_the_keys_that_are_set():
    lightest = problem(optimize=LIGHTEST)
    assert more_effort(lightest, "turn it") == "use a finer grid, or turn it"
    both = more_effort(problem(optimize={"volume_fraction": 0.4, "max_iterations": 50}))
    assert "optimize.max_iterations" in both and "optimize.volume_fraction" in both


@pytest.mark.slow
def test_a_lightest_printed_beam_passes_as_a_frame(tmp_path):
    given = problem(
        domain={"size": [90, 45], "thickness": 5, "elements": [64, 32]},
        material={"young_modulus": 200_000, "yield_strength": 355},
        load=[{"where": {"line": [[90, 4], [90, 11]]}, "force": [0, -1700]}],
        optimize=LIGHTEST,
        gaussians={"layout": None},
        manufacturing={"overhang_angle": 45},
        validate={"held_flat": True},
    )
    getcad.export(getcad.optimize(given), tmp_path, formats=["dxf"])
    report = getcad.validate(tmp_path)
    assert not failed(report) and report.part.volume_fraction < 0.5
