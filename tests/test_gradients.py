"""Every response's gradient against finite differences, in 2D and 3D."""

from dataclasses import replace
from operator import attrgetter

import numpy as np
import pytest
from scipy import sparse

from getcad.analysis.motion_limits import MotionLimit
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import bisect_edges, evaluate, evaluate_gradient
from getcad.gaussians.slopes import advances
from getcad.model.model import Model
from getcad.optimization.adaptivity.variables import Variables
from getcad.optimization.measures.containment import containment
from getcad.optimization.measures.curvature import Curvature
from getcad.optimization.measures.widths import Widths
from getcad.optimization.requirements.constraints.coverage import region_points
from getcad.optimization.requirements.constraints.displacement import log_displacement_norm
from getcad.optimization.requirements.constraints.stress import StressLimit
from getcad.optimization.requirements.regularization.fairness import Fairness
from getcad.optimization.requirements.regularization.knife_edges import KnifeEdgePenalty
from getcad.optimization.requirements.regularization.perimeter import perimeter
from getcad.optimization.structures.densities import DensityStructure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.grid_stress import GridStress, stress_weights
from getcad.optimization.structures.hot_spots import hot_spots
from getcad.optimization.structures.overhang_filter import OverhangFilter
from getcad.optimization.structures.structure import Response
from tests.helpers import (
    BEAM,
    BLOCK,
    assert_gradient,
    plain_field,
    problem,
    random_ensemble,
    shape_of,
    struts,
)

BOTH = pytest.mark.parametrize("base", [BEAM, BLOCK], ids=["2d", "3d"])


def analysis_of(base, drops_thin_layers=False, **changes):
    size = base["domain"]["size"]
    top = {"where": {"face": "y_max"}, "force": [3, 1, 2][: len(size)], "case": "top"}
    corner = {"where": {"box": [[0] * len(size), [4.3] * len(size)]}}
    changes["optimize"] = {"case_weights": {"top": 0.3}} | changes.get("optimize", {})
    changes["load"] = [*changes.get("load", base["load"]), top]
    analysis = GridModel(Model(problem(base, solid=[corner], **changes)), drops_thin_layers=drops_thin_layers)
    analysis.tolerance = 1e-11
    analysis.void = (
        analysis.void + 1e-3
    )  # keeps the differences clear of rounding where a load hangs in the air
    return analysis, random_ensemble(7, size, 8)


def burdens(base):
    """Weight about as large as the other loads, and a mass that stands off."""
    size = base["domain"]["size"]
    mass = {"where": {"face": "x_max"}, "mass": "5 g", "at": [1.3 * size[0], *size[1:]]}
    return {"load": [*base["load"], {"acceleration": ["20 g", "-90 g", "30 g"][: len(size)]}], "mass": [mass]}


def check(analysis, ensemble, response, **options):
    def at(parameters):
        return GridStructure(analysis, Ensemble.from_parameters(parameters), 0.2)

    iterate = at(ensemble.parameters)
    assert_gradient(
        lambda x: response(at(x)).value, ensemble.parameters, iterate.gradient(response(iterate)), **options
    )


@BOTH
@pytest.mark.parametrize("scheme", ["default", "paper"])
@pytest.mark.parametrize("response", [attrgetter("compliance"), attrgetter("volume_fraction"), perimeter])
def test_compliance_volume_and_perimeter(base, scheme, response):
    check(*analysis_of(base, optimize={"scheme": scheme}), response, tolerance=1e-3)


@BOTH
@pytest.mark.parametrize("is_printed", [False, True])
def test_densities(base, is_printed):
    grid_model = analysis_of(base)[0] if is_printed else GridModel(Model(problem(base)))
    grid_model.tolerance, up = 1e-11, np.eye(grid_model.grid.dim)[-1]
    layers = OverhangFilter(grid_model.grid, up, 45, grid_model.free, grid_model.kept) if is_printed else None
    x = np.random.default_rng(0).uniform(0.4, 1, grid_model.grid.shape)

    def at(x):
        return DensityStructure(grid_model, x.reshape(grid_model.grid.shape), 1.2, 0.4, layers)

    for response in map(attrgetter, ("compliance", "volume_fraction")):
        slope = at(x).gradient(response(at(x)))
        assert_gradient(lambda x, of=response: of(at(x)).value, x.reshape(-1, 1), slope, 1e-4, 2e-3)


@BOTH
def test_compliance_under_weight(base):
    check(*analysis_of(base, **burdens(base)), attrgetter("compliance"), tolerance=1e-3)


@BOTH
def test_output_motion(base):
    size = base["domain"]["size"]
    port = {"where": {"point": size}, "direction": [1, 2, 0][: len(size)]}
    changes = {
        "optimize": {"objective": "mechanism"},
        "output_port": port,
        "spring": [port | {"stiffness": 50}],
    }
    check(*analysis_of(base, **changes, **burdens(base)), attrgetter("output_motion"), tolerance=1e-3)


@BOTH
def test_stress_and_films(base):
    hole = {"where": {"circle": {"center": [17.3, 7.1], "radius": 3.7}}}
    analysis, ensemble = analysis_of(base, True, optimize={"max_stress": 0.2}, void=[hole])
    limit, counting = StressLimit(analysis), stress_weights(analysis)
    check(analysis, ensemble, lambda it: limit.norm(GridStress(it, counting), 6, 100), tolerance=2e-3)
    check(analysis, ensemble.scaled(0.6), GridStructure.thin_layers)


@BOTH
@pytest.mark.parametrize("halved", [False, True])
def test_curvature(base, halved):
    analysis = GridModel(Model(problem(base))) if halved else analysis_of(base)[0]
    curvature, ensemble = Curvature(analysis), random_ensemble(7, base["domain"]["size"], 8)

    def response(iterate):
        value, slope = curvature.of(iterate.field)
        return Response(value, by_field=slope)

    check(analysis, ensemble, response, step=1e-6, tolerance=1e-3)


@BOTH
def test_creases_at_kept_solids_and_the_knee_of_their_price(base):
    analysis, ensemble = analysis_of(base)
    fairness, ensemble = Fairness(analysis), replace(ensemble, means=ensemble.means - ensemble.means[0] + 6)
    ensemble = ensemble.scaled(0.4)
    check(
        analysis, ensemble, lambda it: fairness.penalty_for(fairness.creases(it.ensemble), 30), tolerance=1e-3
    )


def test_wedges():
    analysis, ensemble = analysis_of(BLOCK, optimize={"max_stress": 1})
    wedges, ensemble = (
        KnifeEdgePenalty(analysis),
        replace(ensemble, means=ensemble.means + np.array([0, 9, 0])),
    )
    check(analysis, ensemble, lambda iterate: wedges.sharpness(iterate.ensemble), tolerance=1e-3)


def loaded_motion(structure, outline, case):
    limit = MotionLimit(structure.model, np.ones(len(structure.model.cases)))
    return log_displacement_norm(structure, limit, limit.points(lambda: outline), case)


@BOTH
def test_displacement(base):
    analysis, ensemble = analysis_of(base, **burdens(base))
    check(analysis, ensemble, lambda iterate: loaded_motion(iterate, ensemble.means, 0), tolerance=1e-3)


@BOTH
@pytest.mark.parametrize("inside", [True, False])
def test_points_on_one_side(base, inside):
    analysis, ensemble = analysis_of(base)
    points = region_points(analysis)
    check(analysis, ensemble, lambda iterate: containment(iterate.ensemble, 0.5, points, inside))


@pytest.mark.parametrize("dim", [2, 3])
def test_the_boundarys_motion(dim):
    ensemble, points = random_ensemble(2, [9] * dim), np.random.default_rng(0).uniform(2, 7, (30, dim))
    weights = 1 / np.linalg.norm(evaluate(ensemble, points)[1], axis=1)
    gradient = advances(ensemble, points).sum(axis=0).reshape(ensemble.parameters.shape)
    assert_gradient(
        lambda x: plain_field(Ensemble.from_parameters(x), points) @ weights,
        ensemble.parameters,
        gradient,
        1e-5,
        1e-3,
    )


@BOTH
def test_the_responses_of_the_true_shape(base):
    """Along one direction, since each value takes a solve."""
    size = np.array(base["domain"]["size"], float)
    dim, port = len(size), {"where": {"point": (size * [0.8, 0.5, 0.5][: len(size)]).tolist()}}
    loads = [port | {"force": [1, -3, 2][:dim]}, port | {"force": [3, 1, 0][:dim], "case": "second"}]
    loads += [{"acceleration": ["20 g", "-90 g", "30 g"][:dim]}]
    goal = {"objective": "mechanism", "case_weights": {"second": 0.3}}
    model = Model(
        problem(base, load=loads, optimize=goal, output_port=port | {"direction": [1, -1, 0][:dim]})
    )
    bars = [(size * [-0.3, y, 0.5][:dim], size * [0.97, 0.5, 0.5][:dim], 0.4 * size[1]) for y in (0.3, 0.62)]
    ensemble = struts(*bars)
    shape = shape_of(model, ensemble)
    middle = np.abs(shape.mesh.nodes[:, 0] / size[0] - 0.4) < 0.1
    shares, tensor = sparse.csr_array(1.0 * middle[None]), np.arange(dim**2).reshape(1, dim, dim)
    tensors = (tensor + tensor.swapaxes(1, 2)) * shape.mesh.nodes[:, 1, None, None]

    def responses(of):
        stress = np.vdot(tensors[middle], of.statics.field.smooth_stresses[middle, :, :, 0])
        slope = of.by_parameters(of.of_stresses(tensors, shares, 0))[0]
        return [
            of.volume_fraction,
            of.compliance,
            of.output_motion,
            loaded_motion(of, ensemble.means, 1),
            Response(stress, by_parameters=slope),
        ]

    step = np.zeros_like(ensemble.parameters)
    step[:, dim + 1], step[:, 1] = 0.002 * ensemble.sigmas[:, 1], [-4e-4 * size[1], 2e-4 * size[1]]
    ahead, behind = (shape.moved(Ensemble.from_parameters(ensemble.parameters + s * step)) for s in (1, -1))
    found = [np.vdot(response.by_parameters, step) for response in responses(shape)]
    expected = [(a.value - b.value) / 2 for a, b in zip(responses(ahead), responses(behind))]
    np.testing.assert_allclose(found, expected, rtol=0.01)
    model.measures.scales = np.ones(2)
    limit = shape.stresses.max() / 0.76
    change = np.log(ahead.stresses.max() / behind.stresses.max()) / 2
    assert np.vdot(hot_spots(shape, limit)[0].by_parameters, step) == pytest.approx(change, rel=0.01)


@BOTH
def test_minimum_sizes(base):
    analysis, ensemble = analysis_of(base, manufacturing={"min_member": 8, "min_hole": 8})
    ensemble, sizes = ensemble.scaled(0.6), Widths(analysis, 8, 8)
    boundary = sizes.boundary(ensemble)
    slopes = evaluate(ensemble, boundary.points)[1]
    inward = 0.01 * slopes / np.linalg.norm(slopes, axis=1, keepdims=True)

    def followed(moved):
        share = bisect_edges(
            moved, 0.5, boundary.points + inward, boundary.points - inward, np.full(len(inward), 0.5)
        )
        return sizes.shortfall(
            moved, replace(boundary, points=boundary.points + inward * (1 - 2 * share[:, None]))
        )[0]

    gradient = followed(ensemble).by_parameters
    assert_gradient(
        lambda x: followed(Ensemble.from_parameters(x)).value, ensemble.parameters, gradient, 1e-6, 1e-2
    )


@pytest.mark.parametrize(("base", "extrude"), [(BEAM, None), (BLOCK, None), (BLOCK, "y")])
def test_the_optimizers_variables(base, extrude):
    model = Model(problem(base, manufacturing={"extrude": extrude}))
    own, variables, points = random_ensemble(1, model.space.size), Variables(model), model.grid.positions()
    own = replace(own, angles=own.angles * [0, 1, 0]) if extrude else own
    gradient = variables.gradient(own, evaluate_gradient(own, points, np.ones(len(points))))
    assert_gradient(
        lambda step: plain_field(variables.moved(own, step), points).sum(), np.zeros(gradient.shape), gradient
    )
