"""Every response's gradient against finite differences, in 2D and 3D."""

from dataclasses import replace

import numpy as np
import pytest

from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import bisect_edges, evaluate, evaluate_gradient
from getcad.model.model import Model
from getcad.optimization import responses
from getcad.optimization.analysis import Analysis, Iterate
from getcad.optimization.contact import contact, contact_points
from getcad.optimization.corners import intrusion
from getcad.optimization.perimeter import perimeter
from getcad.optimization.sizes import Sizes
from getcad.optimization.stress import StressLimit
from getcad.optimization.variables import Variables
from tests.helpers import BEAM, BLOCK, assert_gradient, plain_field, problem, random_ensemble

BOTH = pytest.mark.parametrize("base", [BEAM, BLOCK], ids=["2d", "3d"])


def analysis_of(base, **changes):
    size = base["domain"]["size"]
    top = {"where": {"face": "y_max"}, "force": [3, 1, 2][: len(size)], "case": "top"}
    corner = {"where": {"box": [[0] * len(size), [4.3] * len(size)]}}
    changes["optimize"] = {"case_weights": {"top": 0.3}} | changes.get("optimize", {})
    analysis = Analysis(Model(problem(base, load=[*base["load"], top], solid=[corner], **changes)))
    analysis.tolerance = 1e-11
    analysis.void = (
        analysis.void + 1e-3
    )  # keeps the differences clear of rounding where a load hangs in the air
    return analysis, random_ensemble(7, size, 8)


def check(analysis, ensemble, response, **options):
    def at(parameters):
        return Iterate(analysis, Ensemble.from_parameters(parameters), 0.2)

    iterate = at(ensemble.parameters)
    assert_gradient(
        lambda x: response(at(x)).value, ensemble.parameters, response(iterate).gradient(iterate), **options
    )


@BOTH
@pytest.mark.parametrize("scheme", ["default", "paper"])
@pytest.mark.parametrize("response", [responses.compliance, responses.volume_fraction, perimeter])
def test_compliance_volume_and_perimeter(base, scheme, response):
    check(*analysis_of(base, optimize={"scheme": scheme}), response, tolerance=1e-3)


@BOTH
def test_output_motion(base):
    size = base["domain"]["size"]
    port = {"where": {"point": size}, "direction": [1, 2, 0][: len(size)]}
    changes = {
        "optimize": {"objective": "mechanism"},
        "output_port": port,
        "spring": [port | {"stiffness": 50}],
    }
    check(*analysis_of(base, **changes), responses.output_motion, tolerance=1e-3)


@BOTH
def test_stress(base):
    analysis, ensemble = analysis_of(base, optimize={"max_stress": 1})
    limit = StressLimit(analysis)
    check(analysis, ensemble, lambda iterate: limit.norm(iterate, 8)[0], tolerance=1e-3)


@BOTH
def test_contact(base):
    analysis, ensemble = analysis_of(base)
    points = contact_points(analysis)
    check(analysis, ensemble, lambda iterate: contact(iterate, points))


@BOTH
def test_intrusion(base):
    analysis, ensemble = analysis_of(base)
    check(analysis, ensemble, lambda iterate: intrusion(iterate, ensemble.means + 1))


@BOTH
def test_minimum_sizes(base):
    analysis, ensemble = analysis_of(base, manufacturing={"min_member": 8, "min_hole": 8})
    ensemble, sizes = ensemble.scaled(0.6), Sizes(analysis)
    skin = sizes.skin(ensemble)
    slopes = evaluate(ensemble, skin.points)[1]
    inward = 0.01 * slopes / np.linalg.norm(slopes, axis=1, keepdims=True)

    def followed(moved):
        share = bisect_edges(
            moved, 0.5, skin.points + inward, skin.points - inward, np.full(len(inward), 0.5)
        )
        return sizes.shortfall(moved, replace(skin, points=skin.points + inward * (1 - 2 * share[:, None])))[
            0
        ]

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
