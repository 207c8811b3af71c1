"""The verdict on parts with one small feature, against CalculiX where it has fillets and statics where not.

Usage: python -m pipelines.small_features [FIRST_SEED LAST_SEED [STEP]]

A part's load is set so that it breaks by 3 to 15%, or holds by 10 to 25%. One with sharp corners has no true
peak, so it is only ever loaded to break, by its nominal stress.
"""

import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

import cadquery as cq
import numpy as np

import getcad
from getcad.model.model import model_of
from getcad.problem.reader import problem_from_dict
from pipelines.common import OUT, header, row
from pipelines.feature_parts import FeaturePart, feature_part
from pipelines.meshing import Request
from pipelines.reference.conditions import conditions_of
from pipelines.reference.decks import Structure, static_deck
from pipelines.reference.mesh import mesh_of
from pipelines.reference.results import fields, von_mises

_STRENGTH = 100.0


def _problem(part: FeaturePart, path: Path, dim: int, scale: float) -> getcad.Problem:
    keys: dict[str, Any] = {
        "domain": {"file": str(path)},
        "material": {"young_modulus": 210000, "yield_strength": _STRENGTH},
        "support": [{"where": {"face": "x_min"}}],
        "load": [
            {
                key: own if key == "where" else (scale * np.array(own)).tolist()
                for key, own in part.load.items()
            }
        ],
    }
    if dim == 2:
        keys["domain"]["thickness"], keys["validate"] = (
            part.solid.findSolid().BoundingBox().zlen,
            {"held_flat": True},
        )
    return problem_from_dict(keys)


def _peak(part: FeaturePart, problem: getcad.Problem, step: Path) -> float:
    """CalculiX's, near the feature, on elements of a twelfth of its radius in 2D and a fifth in 3D."""
    model = model_of(problem)
    spots = [[*spot, part.radius / (12 if model.dim == 2 else 5)] for spot in part.spots]
    request = Request(
        8, model.dim, 2, 0, 48 if model.dim == 2 else 10, 1e-4, spots, 0.12 if model.dim == 2 else 0.45
    )
    mesh = mesh_of(model, step, request)
    conditions = conditions_of(model, mesh)
    structure = Structure(mesh.nodes, mesh.elements, conditions.fixed, conditions.forces, conditions.pins, [])
    stress = von_mises(fields(static_deck(model, structure), len(mesh.nodes))["STRESS"][0])
    gaps = np.linalg.norm(mesh.nodes[:, None] - np.array(part.spots)[:, : model.dim], axis=2).min(axis=1)
    return float(stress[gaps < 2 * part.radius].max())


def judged(seed: int) -> str:
    kind, dim, size, part = feature_part(seed)
    random, step = np.random.default_rng(seed), OUT / "small-features" / f"{seed}.step"
    path = step.with_suffix(".dxf" if dim == 2 else ".step")
    if not path.exists():
        step.parent.mkdir(parents=True, exist_ok=True)
        cq.exporters.export(part.solid, str(step))
        if dim == 2:
            cq.exporters.export(part.solid.section(1e-3).translate((0, 0, -1e-3)), str(path))
    holds = bool(part.radius) and random.random() < 0.6
    use = 1 / random.uniform(1.1, 1.25) if holds else random.uniform(1.03, 1.15)
    peak = _peak(part, _problem(part, path, dim, 1.0), step) if part.radius else part.nominal
    began, report = time.perf_counter(), getcad.analyse(_problem(part, path, dim, use * _STRENGTH / peak))
    outcome = (
        ("true pass" if holds else "FALSE PASS")
        if report.passed
        else "false failure"
        if holds
        else "true failure"
    )
    found = report.reanalysis.cases["main"].peak if report.reanalysis else None
    row(
        *(seed, dim, kind, size, "CalculiX" if part.radius else "statics", use),
        f"{found.von_mises / (use * _STRENGTH):.3f} ± {found.error / (use * _STRENGTH):.3f}" if found else "",
        ", ".join(check.name for check in report.checks if not check.passed),
        outcome,
        round(time.perf_counter() - began),
    )
    return outcome


def main(seeds: range) -> int:
    header(
        "seed", "dim", "feature", "mm", "judge", "its stress / limit", "ours / its", "failed", "outcome", "s"
    )
    outcomes = Counter(map(judged, seeds))
    print("\n" + ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
    return int("FALSE PASS" in outcomes)


if __name__ == "__main__":
    first, last, *step = [int(word) for word in sys.argv[1:]] or [0, 199]
    sys.exit(main(range(first, last + 1, *step)))
