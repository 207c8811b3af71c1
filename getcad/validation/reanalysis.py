"""Compliance, displacement and stress of the shape in a file, set against the optimizer's figures."""

from collections.abc import Iterable, Iterator

import numpy as np

from getcad.compiled import Array
from getcad.design import Design
from getcad.errors import GeometryError, SolverError
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.part import Part, part_from
from getcad.geometry.solid import SolidPart
from getcad.problem.model import Model
from getcad.readers import place
from getcad.validation.cutcells import Response, analyse
from getcad.validation.peaks import StressSurvey
from getcad.validation.results import CaseResult, Check, Reanalysis, check

_COMPLIANCE_SLACK = 0.10
_LEAST_OUTPUT = 0.7
_LEARNT = {2: 8, 3: 5}
STRESS_SLACK = {2: 0.05, 3: 0.10}


def summarize(model: Model, part: Part | None, boundary: Array, response: Response, file: str) -> Reanalysis:
    grid, cases = response.solutions[0].grid, {}
    survey = StressSurvey.of(model, part, boundary, response.actions, grid)
    for name, solution, compliance in zip(model.cases, response.solutions, response.compliances):
        peaks = survey.spots(solution, name)
        regular = next((peak for peak in peaks if peak.status != "singular"), peaks[0])
        moved = np.sqrt((solution.displacement[:, solution.alive] ** 2).sum(axis=0).max()) / model.modulus
        strength, stress = model.material.yield_strength, peaks[0].von_mises
        cases[name] = CaseResult(
            compliance,
            float(moved),
            stress,
            peaks[0],
            regular,
            strength / stress if strength and stress else None,
        )
    return Reanalysis(
        file,
        grid.shape,
        float(model.case_weights @ response.compliances),
        float(response.regular_compliance),
        max(case.max_displacement for case in cases.values()),
        max(case.max_von_mises for case in cases.values()),
        response.output and float(response.output),
        cases,
    )


def true_peaks(model: Model, ensemble: Ensemble) -> tuple[Array, Array]:
    """Places and values of the highest stresses of an ensemble's shape, for a stress-limited optimization."""
    try:
        part = part_from(model, ensemble, model.problem.gaussians.threshold)
        if isinstance(part, SolidPart):
            boundary = part.draft[0].vertices[part.draft[0].triangles]
        else:
            boundary = part.area.facets if model.dim == 2 else part.mesh[0][part.mesh[1]]
        response = analyse(model, boundary, model.validation_grid)
        survey = StressSurvey.of(model, part, boundary, response.actions, model.validation_grid)
        peaks = [
            peak
            for case, solution in zip(model.cases, response.solutions)
            for peak in survey.spots(solution, case, _LEARNT[model.dim])
        ]
    except (GeometryError, SolverError):  # an unfinished design may be in pieces
        peaks = []
    return np.array([peak.position for peak in peaks]), np.array([peak.von_mises for peak in peaks])


def load_checks(found: Reanalysis, design: Design, model: Model) -> Iterator[Check]:
    promised, finer = design.optimization, "the optimizer's grid missed a detail: use more domain.elements"
    if found.output_displacement is not None:
        least = _LEAST_OUTPUT * max(promised.objective if promised else 0, 1e-300)
        finding = f"the output moves {found.output_displacement:.4g} {model.problem.units} in its direction"
        cure = f"raise optimize.max_iterations, or try another gaussians.layout; or else {finer}"
        yield check("output_motion", found.output_displacement, least, finding, cure, at_least=True)
    elif promised and promised.regular_compliance > 0:
        excess = found.regular_compliance / promised.regular_compliance - 1
        finding = f"away from singular points, compliance differs from the optimizer's by {excess:+.1%}"
        yield check("compliance_agreement", excess, _COMPLIANCE_SLACK, finding, finer)
    if model.problem.optimize.max_stress:
        peak = max((case.peak for case in found.cases.values()), key=lambda peak: peak.von_mises)
        yield stress_check(peak.von_mises, peak.position, model)


def stress_check(stress: float, position: Iterable[float], model: Model) -> Check:
    limit, unit = model.problem.optimize.max_stress or np.inf, model.units.stress
    finding = f"the stress reaches {stress:.4g} {unit} at {place(position)}, and the limit is {limit:g}"
    cure = "the limit could not be met: raise it, allow more volume or thickness, or lower the loads"
    return check("max_stress", stress, limit * (1 + STRESS_SLACK[model.dim]), finding, cure)
