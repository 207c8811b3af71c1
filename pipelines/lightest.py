"""The lightest part under a limit, on default settings.

Usage: python -m pipelines.lightest 2|3 [FIRST_SEED LAST_SEED]    seeded random problems
       python -m pipelines.lightest polystress                    the PolyStress L, from three seeds
       python -m pipelines.lightest ge FOLDER                     the GE bracket, with its geometry in FOLDER
"""

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import getcad
from getcad.errors import place
from getcad.model.model import model_of
from pipelines import reference
from pipelines.common import OUT, header, own_problem, result, row, verdict
from pipelines.lightest_problems import lightest_problem
from pipelines.random_problems import write_problem

_CLEAR = 3.0
"""In mm from a clamped bore. Nearer, a rigid clamp has no finite stress."""


def _row(label: str, problem: Path, settings: Iterable[str] = ()) -> None:
    report = result(label, problem, settings)[1]
    limit = next(
        (check["limit"] for check in report["checks"] if check["name"] == "max_stress"), float("nan")
    )
    found, part = report["reanalysis"] or {}, report["part"] or {}
    row(
        label,
        verdict(report),
        *(part.get(name) for name in ("volume", "volume_fraction")),
        found.get("max_von_mises", float("nan")) / limit,
        found.get("buckling_factor"),
        (part.get("narrowest_member") or {}).get("width"),
        report["optimization"]["iterations"],
        round(report["seconds"]),
    )


def _by_calculix(label: str, problem: Path) -> None:
    """The peaks of the exported STEP, away from the clamps."""
    folder, report = result(label, problem)
    joints, cases = getcad.load_problem(problem), report["reanalysis"]["cases"]
    model = model_of(replace(getcad.load_design(folder).problem, support=joints.support, load=joints.load))
    held = KDTree(np.vstack([action.patch.points for action in model.actions if action.kind == "support"]))
    spots = [case["regular_peak"]["position"] for case in cases.values()]
    # A STEP's faces meet within a tenth of the tolerance, and elements of that size find a notch in the gap.
    theirs = reference.statics(
        model,
        folder / f"{label}.step",
        lambda at: held.query(at)[0] > _CLEAR,
        spots,
        finest=model.tolerance / 2,
    )
    header("case", "getcad's peak", "CalculiX's", "at", "on each mesh", "nodes", "compliance / CalculiX's")
    for name, case in theirs.items():
        peaks, ours = " → ".join(f"{peak:.0f}" for peak in case.peaks), cases[name]
        row(
            name,
            ours["max_von_mises"],
            case.peak,
            place(np.round(case.place, 1)),
            peaks,
            case.nodes[-1],
            ours["compliance"] / case.compliance,
        )


def main(what: str, *rest: str) -> None:
    header(
        "problem",
        "checks",
        "volume",
        "of the domain",
        "peak / limit",
        "buckling",
        "narrowest",
        "iterations",
        "s",
    )
    if what == "polystress":
        for seed in range(3):
            _row(f"polystress-l-{seed}", own_problem("polystress-l"), [f"gaussians.seed={seed}"])
    elif what == "ge":
        _row("ge-lightest", own_problem("ge-lightest", Path(rest[0])))
        # The reference finds its places by itself, so it gets the same joints as cylinders.
        _by_calculix("ge-lightest", own_problem("ge-bracket", Path(rest[0])))
    else:
        first, last = map(int, rest) if rest else (0, 19 if what == "2" else 9)
        for seed in range(first, last + 1):
            label = f"lightest-{what}d-{seed}"
            _row(label, write_problem(lightest_problem(int(what), seed), OUT / f"{label}.toml"))


if __name__ == "__main__":
    main(*sys.argv[1:])
