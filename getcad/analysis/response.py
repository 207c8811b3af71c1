"""All that is found of one shape: its figures, and the fields behind them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from getcad import progress
from getcad.analysis.evidence import Evidence, Lowest
from getcad.analysis.field import Field
from getcad.analysis.modes import Mode, Modes
from getcad.analysis.peaks import Highest
from getcad.analysis.prestress import Prestress
from getcad.analysis.refinement import Analysis
from getcad.analysis.results import Buckling, CaseResult, Mesh, Peak, Reaction, Reanalysis, ZoneSize
from getcad.analysis.rounding import Rounding
from getcad.analysis.seats import Spots, Surface
from getcad.analysis.stability import Stability, foresee_modes, stability_of
from getcad.analysis.statics import surface_points
from getcad.analysis.zones import Zone
from getcad.compiled import Array, serial_blas
from getcad.cutfem.tree import block_offsets
from getcad.model.loads import moment_of
from getcad.model.model import Model

_LEAST_ERROR = 0.01
"""Of a mode's eigenvalue, whatever its estimate: the file's facets and the supports' beds add to that."""


@dataclass(frozen=True, eq=False)
class Response:
    figures: Reanalysis
    field: Field
    zones: list[Zone]
    buckling: list[Mode | None]
    vibration: list[Mode]
    evidence: Evidence
    thickness_needed: float | None
    """For a sheet that buckles: the thickness at which its outline would not."""


def peak_of(history: list[Highest]) -> Peak:
    """From the highest stress of one case in each round."""
    last = history[-1]
    zone, settled = last.zone, last.is_converged
    return Peak(
        last.value,
        tuple(last.position.tolist()),
        "singular" if zone and zone.kind == "inner corner" else "converged" if settled else "unconverged",
        tuple(found.value for found in history),
        last.error,
        zone.mean_radius if zone else None,
        zone.name if zone else "",
    )


def _reactions(analysis: Analysis) -> Iterator[list[Reaction]]:
    """For each support and spring, its reaction in each case."""
    statics, model = analysis.statics, analysis.model
    for hold in statics.holds:
        seat, forces = hold.seat, statics.reaction(hold).transpose(2, 0, 1)
        centre, area, bearing = seat.action.patch.centre, None, [None] * len(forces)
        if isinstance(seat, Spots):
            centre = seat.patch.shares @ (seat.means @ seat.around)
        elif isinstance(seat, Surface):
            patch, cells = surface_points(statics.pieces[seat])
            centre, area = patch.centre, float(patch.weights.sum() * model.thickness)
            if seat.outer == len(seat.facets) and seat.action.kind == "support":
                stress = analysis.field.stresses(patch.points, statics.cells.hosts(patch.points, cells))
                pulls = np.linalg.norm(np.einsum("ni,nijc->njc", np.asarray(patch.normals), stress), axis=1)
                bearing = (patch.shares @ pulls).tolist()
            else:
                bearing = (np.linalg.norm(forces.sum(axis=1), axis=1) / area).tolist()
        places = statics.pattern.centres
        if isinstance(seat, Surface) and seat.buried and model.accelerations.any():
            weights = -seat.buried.measure * model.body_forces[:, None]
            places, forces = np.vstack([places, seat.buried.centroid]), np.hstack([forces, weights])
        yield [
            Reaction(
                seat.action.key,
                tuple(centre.tolist()),
                tuple(force.sum(axis=0).tolist()),
                tuple(moment_of(places, force, centre)[6 - 2 * model.dim :].tolist()),
                area,
                stress,
            )
            for force, stress in zip(forces, bearing)
        ]


def regular_compliances(analysis: Analysis, prestress: Prestress) -> Array:
    """Twice the strain energy outside the optimizer's cells around singular points."""
    model, cells = analysis.model, prestress.cells
    probes = cells.origins[:, None] + (block_offsets(model.dim) + 0.5) / 3 * cells.spacings[:, None]
    index = ((probes - model.grid.origin) / model.grid.spacing).astype(int)
    flat = np.ravel_multi_index(tuple(np.moveaxis(index, 2, 0)), model.grid.shape, mode="clip")
    return model.regular_cells.ravel()[flat].mean(axis=1) @ prestress.energies / model.modulus


def _all_over(analysis: Analysis) -> Array:
    return np.vstack([analysis.survey.points, analysis.skin.vertices[np.unique(analysis.skin.elements)]])


def _moves_most(mode: Mode, analysis: Analysis) -> tuple[float, ...]:
    points = _all_over(analysis)
    moved = np.linalg.norm(analysis.field.basis.values(mode.shape, points), axis=1)
    return tuple(points[moved.argmax()].tolist())


def evidence_of(analysis: Analysis, found: Stability | None) -> Evidence:
    def lowest(mode: Mode, error: float, power: float, case: str = "") -> Lowest:
        error = (1 + max(error, _LEAST_ERROR)) ** power - 1
        return Lowest(mode.value, error, mode.out_of_plane, _moves_most(mode, analysis), case)

    model = analysis.model
    peaks = {name: peak_of(analysis.peaks_of(case)) for case, name in enumerate(model.loaded_cases)}
    if found is None:
        return Evidence(model, peaks, analysis.field)
    modes = [(mode, name) for mode, name in zip(found.modes.buckling, model.cases) if mode]
    first, name = min(modes, key=lambda pair: pair[0].value, default=(None, ""))
    buckling = lowest(first, found.buckling_error, 1, name) if first else None
    vibration = lowest(found.modes.vibration[0], found.vibration_error, 0.5) if model.density else None
    return Evidence(model, peaks, analysis.field, buckling, vibration, found.safe_buckling)


def _figures(analysis: Analysis, prestress: Prestress, modes: Modes, file: str) -> Reanalysis:
    model, statics, cells = analysis.model, analysis.statics, analysis.statics.cells
    moved = np.linalg.norm(analysis.field.displacements(_all_over(analysis)), axis=1).max(axis=0)
    weights = model.case_weights * bool(model.problem.load)
    compliances, strength, cases = statics.work / model.modulus, model.material.yield_strength, {}
    found_in = zip(model.loaded_cases, zip(*_reactions(analysis)), modes.buckling)
    for case, (name, reactions, mode) in enumerate(found_in):
        peak = peak_of(analysis.peaks_of(case))
        cases[name] = CaseResult(
            float(compliances[case]),
            float(moved[case]),
            peak.von_mises,
            peak,
            peak_of([found.regular[case] for found in analysis.rounds]),
            strength / peak.von_mises if strength and peak.von_mises else None,
            list(reactions),
            Buckling(mode.value, mode.out_of_plane, _moves_most(mode, analysis)) if mode else None,
        )
    output = None
    if statics.port is not None:
        output = float(np.tensordot(statics.port, statics.unknowns) @ model.case_weights / model.modulus)
    return Reanalysis(
        file,
        model.validation_grid.shape,
        float(weights @ compliances),
        float(weights @ regular_compliances(analysis, prestress)),
        max((case.max_displacement for case in cases.values()), default=0.0),
        max((case.max_von_mises for case in cases.values()), default=0.0),
        output,
        cases,
        min((mode.value for mode in modes.buckling if mode), default=None),
        [mode.value for mode in modes.vibration] or None,
        Mesh(
            len(cells),
            statics.factor.size,
            float(cells.sizes.max()),
            float(cells.sizes.min()),
            len(analysis.rounds),
        ),
        list(dict.fromkeys(ZoneSize(z.kind, z.key, z.radius, z.mean_radius) for z in analysis.zones)),
    )


def converged(
    model: Model, boundary: Array, rounding: Rounding | None, stage: progress.Stage | None = None
) -> Analysis:
    """The static analysis, on the cells that its modes will need too."""
    # A sheet's rounds cost less than looking ahead would.
    return Analysis(
        model, boundary, rounding, foresight=foresee_modes if model.dim == 3 else None, stage=stage
    )


def response_of(model: Model, boundary: Array, file: str = "", rounding: Rounding | None = None) -> Response:
    """Raises SolverError if the shape misses a load, or is not held."""
    with progress.stage("stress", until=0.75) as stage:
        analysis = converged(model, boundary, rounding, stage)
    with serial_blas(), progress.stage("buckling and vibration", until=1) as stage:
        found = stability_of(analysis, stage)
        modes, safe = found.modes, found.safe_buckling
        figures, needed = _figures(analysis, found.prestress, modes, file), None
        if model.dim == 2 and (figures.buckling_factor or np.inf) < safe:
            needed = modes.thickness_for(safe)
        evidence = evidence_of(analysis, found)
    return Response(
        figures, analysis.field, analysis.zones, modes.buckling, modes.vibration, evidence, needed
    )
