"""How many of 100 exported parts are meshed and proven on default settings: the samples and random problems.

Usage: python -m pipelines.proven
"""

from collections.abc import Iterator
from pathlib import Path

from getcad.problem.samples import catalogue
from pipelines.common import OUT, check_value, header, result, row, sample, verdict
from pipelines.random_problems import random_problem, write_problem

_PARTS, _RANDOM_SOLIDS = 100, 24


def problems() -> Iterator[Path]:
    names = [name for name in catalogue() if name != "study"]
    yield from map(sample, names)
    for dim, count in ((3, _RANDOM_SOLIDS), (2, _PARTS - _RANDOM_SOLIDS - len(names))):
        for seed in range(count):
            yield write_problem(random_problem(dim, seed), OUT / f"random-{dim}d-{seed}.toml")


def main() -> None:
    header("part", "checks", "elements", "solves", "largest error of a peak", "CPU seconds", "GB")
    proven = solids = 0
    for problem in problems():
        report = result(problem.stem, problem)[1]
        proven += check_value(report, "proven") == 0
        if not (figures := report["reanalysis"]):
            row(problem.stem, verdict(report))
            continue
        peaks = [case["peak"] for case in figures["cases"].values()]
        solids += any(len(peak["position"]) == 3 for peak in peaks)
        error = max((peak["error"] / peak["von_mises"] for peak in peaks), default=0)
        row(
            *(problem.stem, verdict(report), figures["mesh"]["cells"], figures["mesh"]["solves"]),
            *(f"{error:.1%}", round(report["cpu_seconds"]), round(report["peak_gb"], 1)),
        )
    print(f"\n{proven} of {_PARTS} parts are proven. Of those with figures, {solids} are 3D.")


if __name__ == "__main__":
    main()
