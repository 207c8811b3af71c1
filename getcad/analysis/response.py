"""The complete analysis of one part: its reported results, and the fields behind them."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from getcad.analysis.evidence import Evidence
from getcad.analysis.field import Field
from getcad.analysis.mode_families import Mode
from getcad.analysis.proof import Proof, proof_of
from getcad.analysis.reactions import reactions_of
from getcad.analysis.regions import ConditionRegion
from getcad.analysis.results import (
    Buckling,
    CaseResult,
    FatigueResult,
    LayerResult,
    Mesh,
    Peak,
    Reanalysis,
    ZoneSize,
)
from getcad.analysis.singular_zones import Zone
from getcad.fem.fitted.tessellation import Tessellation
from getcad.model.model import Model
from getcad.model.stress_measures import StressMeasure


@dataclass(frozen=True, eq=False)
class Response:
    """What validation, the pictures and the writers need of a proof. `buckling` has a mode for each case."""

    figures: Reanalysis
    field: Field
    regions: list[ConditionRegion]
    zones: list[Zone]
    buckling: list[Mode | None]
    vibration: list[Mode]
    evidence: Evidence
    thickness_needed: float | None
    """For a sheet that buckles, the thickness at which the same outline would not."""


def _highest(proof: Proof, measure: StressMeasure) -> Peak:
    """A measure's peak with close fits or with loose ones, whichever is higher."""
    return max(proof.evidence.fits_of(measure.kind, measure.name), key=attrgetter("von_mises"))


def _layers(proof: Proof, case: int) -> LayerResult | None:
    if not (numbers := proof.model.measures.of_kind("layer_strength")):
        return None
    measure = proof.model.measures[numbers[case]]
    peak, strength = _highest(proof, measure), measure.strength
    factor = strength / peak.von_mises if peak.von_mises else None
    return LayerResult(peak.von_mises, peak.error, peak.position, factor)


def _fatigue(proof: Proof) -> Iterator[FatigueResult]:
    model = proof.model
    for entry, number in zip(model.problem.fatigue, model.measures.of_kind("fatigue")):
        peak, strength = _highest(proof, model.measures[number]), model.measures[number].strength
        yield FatigueResult(
            entry.between,
            entry.cycles or model.material.fatigue_cycles or 0.0,
            strength,
            peak.von_mises,
            peak.error,
            peak.position,
            strength / peak.von_mises if peak.von_mises else None,
            peak.status == "singular",
        )


def _figures(proof: Proof, buckling: list[Mode | None], file: str) -> Reanalysis:
    model, statics, mesh = proof.model, proof.statics, proof.statics.mesh
    largest, is_loaded = np.linalg.norm(statics.field.motions, axis=1).max(axis=0), bool(model.loaded_cases)
    compliances, strength, cases = statics.work / model.modulus, model.material.yield_strength, {}
    for case, (name, mode) in enumerate(zip(model.loaded_cases, buckling)):
        peak, regular = proof.history[-1][case]
        fits, highest = proof.evidence.fits_of("max_stress", name), _highest(proof, model.measures[case])
        cases[name] = CaseResult(
            float(compliances[case]),
            float(largest[case]),
            peak.von_mises,
            peak,
            regular,
            strength / highest.von_mises if strength and highest.von_mises else None,
            list(reactions_of(statics, case)),
            Buckling(mode.value, mode.out_of_plane, mode.position) if mode else None,
            _layers(proof, case),
            fits[1] if len(fits) > 1 else None,
        )
    sizes = float(mesh.sizes.max()), float(mesh.sizes.min())
    return Reanalysis(
        file,
        model.validation_grid.shape,
        float(model.case_weights @ compliances) * is_loaded,
        proof.regular_compliance * is_loaded,
        max((case.max_displacement for case in cases.values()), default=0.0),
        max((case.max_von_mises for case in cases.values()), default=0.0),
        statics.output_motion,
        cases,
        min((mode.value for mode in buckling if mode), default=None),
        [mode.value for mode in proof.modes.vibration] or None,
        Mesh(
            len(mesh.elements), statics.unknowns[..., 0].size, *sizes, len(proof.history), statics.space.order
        ),
        list(
            dict.fromkeys(
                ZoneSize(z.kind, z.key, float(z.radii.max()), float(z.mean_radii.max())) for z in proof.zones
            )
        ),
        list(_fatigue(proof)),
    )


def response_of(model: Model, source: Tessellation, file: str = "") -> Response:
    """Analyse a part. Raises the same errors as `Proof`."""
    proof = proof_of(model, source)
    buckling: list[Mode | None] = [modes[0] if modes else None for modes in proof.modes.buckling]
    evidence = proof.evidence
    mode, safe = evidence.buckling, evidence.safe_buckling
    return Response(
        _figures(proof, buckling, file),
        proof.statics.field,
        proof.regions,
        proof.zones,
        buckling,
        proof.modes.vibration,
        evidence,
        proof.sheet.thickness_for(safe) if proof.sheet and mode and mode.value < safe else None,
    )
