"""Joints and free motions in the optimizer: the grid against the proof, and gradients against differences."""

from operator import attrgetter

import numpy as np
import pytest
from scipy import sparse

from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.optimization.adaptivity.adaptation import adapt
from getcad.optimization.adaptivity.pruning import cuts_a_member
from getcad.optimization.requirement import ContinuationState, Evaluation, MaterialUse
from getcad.optimization.requirements.constraints.bolts import log_utilization
from getcad.optimization.structures.grid import GridStructure, solid_design
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.grid_modes import GridModes
from getcad.optimization.structures.structure import Response
from getcad.problem.reader import problem_from_dict
from tests.helpers import assert_gradient, keys, proof_of, shape_of, struts
from tests.jointed import clamp, drilled, floating, hole, rocker

END = {"where": {"face": "x_max"}}


def fitted_and_spun():
    """With a forced displacement in one case, a spin, and a mass on a pin."""
    supports = [
        {"where": {"face": "x_min"}},
        END | {"fix": ["y"], "displacement": [0, 0.05], "cases": ["fit"]},
    ]
    loads = [
        {"spin": 300, "center": [-20, 0]},
        {"where": {"face": "y_max"}, "force": [500, -900], "case": "fit"},
    ]
    mass = hole(45, 15) | {"joint": "pin", "mass": "10 g"}
    return drilled([60, 30], [(45, 15)], support=supports, load=loads, mass=[mass])


PROBLEMS = {
    "rocker": keys(rocker(), domain={"element_size": 1}),
    "clamp": keys(clamp(), domain={"element_size": 2}),
    "tightened": keys(clamp({"preload": 800}), domain={"element_size": 2}),
    "floating": keys(floating(), domain={"element_size": 1.5}),
    "floating-3d": keys(floating(3), domain={"element_size": 3}),
    "fitted": keys(fitted_and_spun(), domain={"element_size": 1.5}),
}
EACH = pytest.mark.parametrize("name", PROBLEMS)


def responses(model):
    points = next(c.patch.points[:1] for c in model.conditions if c.kind == "load")
    weights = np.random.default_rng(2).normal(size=(1, model.dim, len(model.cases)))
    found = [attrgetter("compliance"), lambda structure: structure.weighted_displacement(points, weights)]
    return found + [lambda structure: log_utilization(structure, 1, 0)] * bool(
        model.problem.support and model.problem.support[0].bolt
    )


def loose_stress_in_bores(shape):
    """A sum of stresses on the bores' walls, less what they would be with close fits."""
    field, cases = shape.statics.field, len(shape.model.cases)
    bores = [each for each in shape.statics.regions if getattr(each.condition, "may_be_loose", False)]
    nodes = np.unique(shape.mesh.faces[np.isin(shape.mesh.labels, bores[0].region.labels)])
    start = shape.reference.proof.statics.field.smooth_stresses
    tensors, weights = start[..., -1] - start[..., cases - 1], np.zeros((1, len(shape.mesh.nodes)))
    weights[0, nodes] = 1
    value = np.vdot(
        tensors[nodes], (field.smooth_stresses[..., -1] - field.smooth_stresses[..., cases - 1])[nodes]
    )
    loose, close = (shape.of_stresses(tensors, sparse.csr_array(weights), n * cases - 1) for n in (2, 1))
    return Response(value, by_parameters=shape.by_parameters(loose - close)[0])


@EACH
@pytest.mark.slow
def test_the_grid_agrees_with_the_proof(name):
    model = Model(problem_from_dict(PROBLEMS[name]))
    proof, solid = proof_of(model.problem), solid_design(GridModel(model))
    assert solid.compliance.value == pytest.approx(proof.figures.compliance, rel=0.15)
    np.testing.assert_allclose(
        solid.bolt_forces, proof.evidence.bolt_forces, atol=0.08 * np.abs(solid.bolt_forces).max(initial=0)
    )
    assert GridModes(solid).vibration().values.min() == pytest.approx(proof.figures.frequencies[0], rel=0.15)


@EACH
def test_gradients_on_the_grid(name):
    model = Model(problem_from_dict(PROBLEMS[name]))
    grid_model, size = GridModel(model), model.space.size
    grid_model.tolerance, grid_model.void = 1e-9, grid_model.void * 1e3
    means = size * np.array([[0.2, 0.3, 0.4], [0.3, 0.8, 0.6], [0.8, 0.4, 0.5]])[:, : model.dim]
    ensemble = Ensemble(
        means, np.tile(size * [0.3, 0.25, 0.5][: model.dim], (3, 1)), np.full((3, 2 * model.dim - 3), 0.2)
    )

    def total(parameters):
        structure = GridStructure(grid_model, Ensemble.from_parameters(parameters), 0.3)
        return structure, [response(structure) for response in responses(model)]

    structure, found = total(ensemble.parameters)
    step = 1e-5 * np.random.default_rng(1).normal(size=ensemble.parameters.shape)
    ahead, behind = (total(ensemble.parameters + sign * step)[1] for sign in (1, -1))
    expected = [(a.value - b.value) / 2 for a, b in zip(ahead, behind)]
    np.testing.assert_allclose(
        [np.vdot(structure.gradient(each), step) for each in found], expected, rtol=2e-3
    )


def test_the_gradient_of_a_free_bodys_frequency():
    model = Model(problem_from_dict(PROBLEMS["floating"]))
    grid_model, ensemble = GridModel(model), struts(([-40, 8], [100, 20], 45), ([-9, 30], [70, 0], 20))
    grid_model.tolerance = 1e-8

    def lowest(parameters):
        structure = GridStructure(grid_model, Ensemble.from_parameters(parameters), 0.3)
        modes = GridModes(structure).vibration(True)
        return structure, modes.aggregate(1.0 * (modes.values == modes.values.min()))[0]

    structure, response = lowest(ensemble.parameters)
    assert_gradient(
        lambda x: lowest(x)[1].value, ensemble.parameters, structure.gradient(response), 1e-4, 5e-3
    )


@pytest.mark.parametrize("name", ["rocker", "clamp", "floating", "fitted"])
def test_gradients_on_the_true_shape(name):
    model = Model(problem_from_dict(PROBLEMS[name]))
    judged = responses(model) + [loose_stress_in_bores] * model.proof_measures.has_loose_fits
    size, dim = model.space.size, model.dim
    ends = [[-0.4, 0.5, 0.5], [1.4, 0.5, 0.5]] if name != "rocker" else [[-0.5, 0.6], [1.4, 0.2]]
    bars = [(*(size * np.array(ends)[:, :dim]), 1.03 * size[1])] if name in ("rocker", "clamp") else []
    bars = bars or [(size * [x, -2], size * [x, 3], 0.3 * size[0]) for x in (0, 1)] + [
        (*(size * np.array(ends)[:, :dim]), 0.7 * size[1])
    ]
    bars += [(size * [1, -2, 0.5], size * [1, 3, 0.5], 0.3 * size[0]) for _ in range(dim == 3)]
    if name == "fitted":
        bars.append((size * [-2, 1], size * [3, 1], 0.3 * size[1]))
    ensemble = struts(*bars)
    shape, step = shape_of(model, ensemble), np.zeros_like(ensemble.parameters)
    step[:, dim + 1] = 2e-4 * ensemble.sigmas[:, 1]
    ahead, behind = (shape.moved(Ensemble.from_parameters(ensemble.parameters + s * step)) for s in (1, -1))
    found = [np.vdot(response(shape).by_parameters, step) for response in judged]
    expected = [(response(ahead).value - response(behind).value) / 2 for response in judged]
    np.testing.assert_allclose(found, expected, rtol=0.03)


@pytest.mark.parametrize("sideways, axes", [(0, (1,)), (100, ())])
def test_a_symmetric_problem_with_joints_gets_a_mirrored_design(sideways, axes):
    pins = [hole(10, y) | {"joint": "pin"} for y in (8, 32)]
    load = hole(50, 20) | {"joint": "pin", "force": [500, sideways]}
    model = Model(
        problem_from_dict(drilled([60, 40], [(10, 8), (10, 32), (50, 20)], support=pins, load=[load]))
    )
    assert GridModel(model).mirrors.axes == axes


def test_a_thin_gaussian_that_a_lightest_part_needs_is_widened_and_not_pruned():
    beam = drilled(
        [60, 30],
        [],
        support=[{"where": {"face": "x_min"}}],
        optimize={"objective": "volume", "max_stress": 99},
    )
    beam |= {
        "load": [{"where": {"point": [57, 4]}, "force": [0, -10]}],
        "domain": beam["domain"] | {"element_size": 1},
    }
    grid_model = GridModel(Model(problem_from_dict(beam)))
    ensemble = struts(([-30, 4], [90, 4], 5), ([-20, 35], [70, -1], 1.1), ([20, 28], [30, 28], 1.1))
    iterate, nothing = (
        GridStructure(grid_model, ensemble, 0.02),
        Evaluation(use=MaterialUse(np.zeros((60, 30)))),
    )
    keep, added = adapt(ensemble.parameters, 9, iterate, nothing, ContinuationState(0, 1, 1), 0.6)
    assert keep.tolist() == [True, False, False] and Ensemble.from_parameters(added).sigmas.min() > 0.6
    assert not cuts_a_member(iterate, np.array([False, False, True]), 1.1)


def test_a_free_body_cannot_shed_a_mass_by_leaving_it_loose():
    grid_model = GridModel(Model(problem_from_dict(PROBLEMS["floating"])))
    pad = [60, -30], [60, 60], 20
    joined, loose = (GridStructure(grid_model, struts(pad, ([x, 15], [90, 15], 60)), 0.02) for x in (-40, 30))
    assert loose.compliance.value > 100 * joined.compliance.value
