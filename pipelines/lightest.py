"""The lightest part under a limit, on default settings.

Usage: python -m pipelines.lightest 2|3 [FIRST_SEED LAST_SEED]    seeded random problems
       python -m pipelines.lightest polystress                    the PolyStress L, from three seeds
       python -m pipelines.lightest ge FOLDER                     the GE bracket, with its geometry in FOLDER
"""

import sys
from collections.abc import Iterable
from pathlib import Path

from pipelines.common import OUT, header, own_problem, result, row, verdict
from pipelines.lightest_problems import lightest_problem
from pipelines.random_problems import write_problem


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
    else:
        first, last = map(int, rest) if rest else (0, 19 if what == "2" else 9)
        for seed in range(first, last + 1):
            label = f"lightest-{what}d-{seed}"
            _row(label, write_problem(lightest_problem(int(what), seed), OUT / f"{label}.toml"))


if __name__ == "__main__":
    main(*sys.argv[1:])
