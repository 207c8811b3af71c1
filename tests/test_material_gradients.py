"""Layers, fatigue, heat and limits by case in the optimizer, with their gradients."""

import numpy as np
import pytest

import getcad
from getcad.analysis.motion_limits import motion_limits
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.optimization.requirement import ContinuationState
from getcad.optimization.requirements.constraints.displacement import DisplacementLimit, log_displacement_norm
from getcad.optimization.requirements.constraints.stress import StressLimit
from getcad.optimization.structures.fitted_modes import log_buckling_factors, modes_of
from getcad.optimization.structures.grid import GridStructure, solid_design
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.grid_modes import GridModes
from getcad.optimization.structures.grid_stress import GridStress, stress_weights
from getcad.optimization.structures.hot_spots import hot_spots
from tests.helpers import BLOCK, assert_gradient, problem, shape_of, struts
from tests.test_materials import END, HOT, PRINT, STEEL, bar

PUSH = [END | {"force": [-200, -60], "case": "a"}, END | {"force": [300, 20], "case": "b"}]
HELD = [{"where": {"face": "x_min"}}, END | {"fix": ["x"]}]
HEATED = [END | {"force": [0, -60]}, {"temperature_change": 4}, {"temperature_change": -2, "case": "cold"}]
PROBLEMS = {
    "layers": {
        "material": PRINT | {"layer_strength": 2},
        "load": PUSH,
        "manufacturing": {"build_direction": "+x"},
    },
    "fatigue": {
        "material": STEEL | {"fatigue_strength": 5, "tensile_strength": 9, "yield_strength": None},
        "load": PUSH,
        "fatigue": [{"between": ["a", "b"]}],
    },
    "cases": {"load": PUSH, "limit": [{"cases": "a", "max_stress": 3}]},
    "heat": {"material": HOT, "support": HELD, "load": HEATED},
    "heat-and-joint": {"material": HOT, "support": [HELD[0] | {"joint": "rigid"}, HELD[1]], "load": HEATED},
}
WAIST = struts(([-30, 14], [90, 17], 18), ([0, -60], [0, 90], 16), ([60, -60], [60, 90], 16))


def model_of(name):
    seat = [{"where": {"line": [[28, 15], [32, 15]]}, "direction": [1, 2], "max_displacement": 0.1}]
    changes = PROBLEMS[name] | {"limit": PROBLEMS[name].get("limit", []) + seat}
    return Model(problem(optimize={"max_stress": 8}, validate={"held_flat": True}, **changes))


def motion(structure):
    limit = next(motion_limits(structure.model))
    return log_displacement_norm(structure, limit, limit.points(lambda: structure.outline), 0)


@pytest.mark.parametrize("name", PROBLEMS)
def test_gradients_on_the_grid(name):
    grid_model = GridModel(model_of(name))
    grid_model.tolerance, limit = 1e-9, StressLimit(grid_model)

    def responses(parameters):
        structure = GridStructure(grid_model, Ensemble.from_parameters(parameters), 0.3)
        stress = GridStress(structure, stress_weights(grid_model), structure.model.measures.scales)
        return structure, [limit.norm(stress, 8, 1), structure.compliance, motion(structure)]

    structure, found = responses(WAIST.parameters)
    step = 1e-5 * np.random.default_rng(1).normal(size=WAIST.parameters.shape)
    ahead, behind = (responses(WAIST.parameters + sign * step)[1] for sign in (1, -1))
    expected = [(a.value - b.value) / 2 for a, b in zip(ahead, behind)]
    np.testing.assert_allclose([np.vdot(structure.gradient(r), step) for r in found], expected, rtol=3e-3)


def test_the_gradient_of_thermal_buckling_on_the_grid():
    grid_model = GridModel(model_of("heat"))
    grid_model.tolerance = 1e-9

    def lowest(parameters):
        structure = GridStructure(grid_model, Ensemble.from_parameters(parameters), 0.3)
        for _ in range(4):
            modes = GridModes(structure).buckling(0, 1e9, True)
        return structure, modes.aggregate(1.0 * (modes.values == modes.values.min()))[0]

    structure, response = lowest(WAIST.parameters)
    assert_gradient(lambda x: lowest(x)[1].value, WAIST.parameters, structure.gradient(response), 1e-3, 0.02)


@pytest.mark.parametrize("name", PROBLEMS)
def test_gradients_on_the_true_shape(name):
    def responses(shape):
        found = [hot_spots(shape, 1e-3)[0], shape.compliance, motion(shape)]
        return found + log_buckling_factors(shape, modes_of(shape, [0], False).buckling[0][:1], 0)

    shape, step = shape_of(model_of(name), WAIST), np.zeros_like(WAIST.parameters)
    step[0, 3] = 2e-4 * WAIST.sigmas[0, 1]
    ahead, behind = (
        responses(shape.moved(Ensemble.from_parameters(WAIST.parameters + s * step))) for s in (1, -1)
    )
    expected = np.array([(a.value - b.value) / 2 for a, b in zip(ahead, behind)])
    found = [np.vdot(response.by_parameters, step) for response in responses(shape)]
    np.testing.assert_allclose(found, expected, rtol=0.03)
    assert shape.model.measures[shape.scaled_stresses.max(axis=0).argmax()].kind == {
        "layers": "layer_strength",
        "fatigue": "fatigue",
    }.get(name, "max_stress")


@pytest.mark.parametrize("dim", [2, 3])
def test_the_grid_finds_the_stress_of_a_held_hot_bar(dim):
    given = bar(HOT, [{"temperature_change": 80}], dim, support=[END | {"fix": ["x"]}])
    grid_model = GridModel(
        Model(getcad.Problem(**(vars(given) | {"domain": vars(given.domain) | {"element_size": 2}})))
    )
    stress = GridStress(solid_design(grid_model), stress_weights(grid_model))
    np.testing.assert_allclose(stress.values, 70_000 * 23e-6 * 80, rtol=0.02)


def test_half_a_part_does_not_stand_for_the_other_where_tension_differs_from_compression():
    standing = {"material": PRINT, "manufacturing": {"build_direction": "+x"}}
    assert GridModel(Model(problem())).halved == (1,) and GridModel(Model(problem(**standing))).halved == ()


def test_a_displacement_limit_counts_only_its_own_cases():
    limit = [{"cases": "a", "max_displacement": 0.01}]
    grid_model = GridModel(Model(problem(load=PUSH, limit=limit)))
    found = DisplacementLimit(grid_model).evaluate(solid_design(grid_model), ContinuationState(0, 0, 0))
    assert len(found.constraints) == 1


@pytest.mark.slow
def test_the_best_build_direction_keeps_the_load_off_the_layers(tmp_path):
    changes = {"material": PRINT | {"layer_modulus": 600}, "manufacturing": {"build_direction": "best"}}
    load = [END | {"force": [50, 0, 0]}]
    design = getcad.optimize(problem(BLOCK, load=load, optimize={"max_iterations": 12}, **changes))
    trials = design.optimization.build_directions
    assert design.problem.manufacturing.build_direction in ("+y", "+z") and trials["+x"] > 2
    design.save(tmp_path / "design.json")
    assert getcad.load_design(tmp_path).optimization.build_directions == trials
