"""The optimizer's scoreboard: 30 seeded problems through the whole command, beside a stored baseline.

Usage: python -m pipelines.scoreboard [PATTERN ...] [--set SET] [--parts FOLDER]
       python -m pipelines.scoreboard [PATTERN ...] --record COMMIT

Judge every change by `tuning`, and use `confirming` only to confirm it. `joints` has ten problems with joints
and free bodies, `materials` ten with layers, fatigue, heat and limits by case, `cyclic` eight that repeat
around an axis, and `pockets` eight that are milled in 2.5 axes. `long` has the paper's cases, and the GE
bracket if its geometry is in FOLDER. Each run has one thread. `--record` stores a commit's results as the
baseline: its own command is timed, and today's checks judge the files that it wrote.
"""

import argparse
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from getcad.geometry.area import rings_of
from pipelines.common import OUT, ROOT, Finished, header, own_problem, row, sample, timed, verdict
from pipelines.independent import dxf_polygon
from pipelines.random_problems import write_problem
from pipelines.scoreboard_problems import SETS, problems_of
from pipelines.versions import Version

BASELINE = Path(__file__).with_name("scoreboard-baseline.json")
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_PAPER = [
    "cantilever",
    "mbb",
    "l-beam",
    "bridge",
    "mechanism",
    "l-beam-stress",
    "cantilever-3d",
    "mbb-3d",
    "chair",
]


@dataclass(frozen=True)
class Score:
    verdict: str
    objective: float
    """Lower is better: the volume fraction, the compliance, or the inverse of a motion or a frequency."""
    cpu_seconds: float
    fairness: float
    """In 2D the mean wobble of a loop, in degrees. In 3D the knife edges, in percent of the diagonal."""
    narrowest: float
    """The narrowest member, in percent of the diagonal."""


def wobbles(polygon: shapely.Polygon) -> np.ndarray:
    """In degrees: each loop's absolute turning beyond a full turn, after simplifying by 0.01."""
    legs = (np.diff(ring, axis=0) @ [1, 1j] for ring in rings_of(polygon.simplify(0.01)))
    return np.array([np.degrees(np.abs(np.angle(own / np.roll(own, 1))).sum()) - 360 for own in legs])


def objective_of(report: dict[str, Any], goal: str) -> float:
    found = report["reanalysis"]
    if goal == "volume":
        return report["part"]["volume_fraction"]
    if goal == "frequency":
        return 1 / found["frequencies"][0]
    return 1 / found["output_displacement"] if goal == "mechanism" else found["regular_compliance"]


def _score(folder: Path, finished: Finished) -> Score:
    report = json.loads((folder / "report.json").read_text()) if (folder / "report.json").exists() else {}
    if not (report.get("part") and report.get("reanalysis")):
        why = verdict(report) if report else finished.output.strip().splitlines()[-1][:80]
        return Score(why, np.nan, finished.cpu_seconds, np.nan, np.nan)
    goal, part = json.loads((folder / "design.json").read_text())["problem"]["optimize"], report["part"]
    drawings, diagonal = list(folder.glob("*.dxf")), float(np.linalg.norm(part["size"]))
    has_depths = not drawings or any(check["name"] == "pockets" for check in report["checks"])
    return Score(
        verdict(report),
        objective_of(report, goal.get("objective", "compliance")),
        round(finished.cpu_seconds, 1),
        100 * part["knife_edges"] / diagonal
        if has_depths
        else float(wobbles(dxf_polygon(drawings[0])).mean()),
        100 * (part["narrowest_member"] or {}).get("width", np.nan) / diagonal,
    )


def _command(tree: Path, *arguments: object) -> Finished:
    return timed([sys.executable, "-P", "-m", "getcad", *arguments], PYTHONPATH=str(tree), **_ONE_THREAD)


def _run(problem: Path, tree: Path, folder: Path) -> Score:
    """A finished run is reused."""
    if not (stored := folder / "score.json").exists():
        finished = _command(tree, "optimize-and-export", problem, "--out", folder)
        if tree != ROOT:
            _command(ROOT, "validate", folder)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "log.txt").write_text(finished.output)
        stored.write_text(json.dumps(asdict(_score(folder, finished))))
    return Score(**json.loads(stored.read_text()))


def _compile_kernels(tree: Path, folder: Path) -> None:
    """Short runs with most features, so that no timed run compiles much."""
    keys = "optimize.max_iterations=20", "optimize.min_buckling=2", "optimize.safety_factor=2"
    for name, elements, member in (("cantilever", [40, 20], 12), ("small-3d", [20, 10, 10], 7)):
        making = "manufacturing.overhang_angle=45", f"manufacturing.min_member={member}"
        if not (folder / name).exists():
            settings = (f"--set={key}" for key in (*keys, *making, f"domain.elements={elements}"))
            _command(tree, "optimize-and-export", sample(name), "--out", folder / name, *settings)


def _problems(name: str, parts: Path | None) -> dict[str, Path]:
    if name == "long":
        found = {case: sample(case) for case in _PAPER} | {"polystress-l": own_problem("polystress-l")}
        return found | (
            {ge: own_problem(ge, parts) for ge in ("ge-lightest", "ge-pinned", "ge-challenge")}
            if parts
            else {}
        )
    folder = OUT / "scoreboard" / "problems" / name
    if not (listed := folder / "names.txt").exists():
        paths = [write_problem(keys, folder / f"{case}.toml") for case, keys in problems_of(name).items()]
        listed.write_text(" ".join(path.stem for path in paths))
    return {case: folder / f"{case}.toml" for case in listed.read_text().split()}


def _mean_ratio(pairs: list[tuple[float, float]]) -> float:
    """The geometric mean, over the pairs that have both figures."""
    logs = np.log([ours / theirs for ours, theirs in pairs if ours / theirs > 0])
    return float(np.exp(logs.mean())) if len(logs) else np.nan


def _summary(scores: dict[str, Score], baseline: dict[str, Score]) -> Iterator[str]:
    yield f"{sum(score.verdict == 'passed' for score in scores.values())} of {len(scores)} pass."
    groups: dict[str, Callable[[str], bool]] = {
        "Lightest in 2D": lambda name: "lightest" in name and not re.search("3d|^ge", name),
        "Lightest in 3D": lambda name: "lightest" in name and bool(re.search("3d|^ge", name)),
        "The others": lambda name: "lightest" not in name,
    }
    for title, belongs in groups.items():
        if pairs := [(scores[name], baseline[name]) for name in scores if belongs(name) and name in baseline]:
            objective = _mean_ratio([(ours.objective, theirs.objective) for ours, theirs in pairs])
            seconds = np.sum([[score.cpu_seconds for score in pair] for pair in pairs], axis=0)
            yield f"{title}: objective {objective - 1:+.1%}, {seconds[0] / seconds[1]:.2f} of the CPU time."
    for name, score in scores.items():
        if seeds := [scores[other].objective for other in scores if other.startswith(f"{name}-seed-")]:
            spread = max(*seeds, score.objective) / min(*seeds, score.objective) - 1
            yield f"The seeds of {name} differ by {spread:.1%}."
        if name.startswith("lightest") and (printed := scores.get(f"{name}-printed")):
            yield f"Printing {name} changes its objective by {printed.objective / score.objective - 1:+.1%}."


def _print_row(name: str, ours: Score, theirs: Score | None) -> None:
    def beside(field: str, form: str) -> str:
        return format(getattr(ours, field), form) + (f" ({getattr(theirs, field):{form}})" if theirs else "")

    verdicts = beside("verdict", "") if theirs and theirs.verdict != ours.verdict else ours.verdict
    change = f"{ours.objective / theirs.objective - 1:+.1%}" if theirs else ""
    figures = beside("cpu_seconds", ".0f"), beside("fairness", ".1f"), beside("narrowest", ".2f")
    row(name, verdicts, ours.objective, change, *figures)


def main(options: argparse.Namespace) -> None:
    stored = json.loads(BASELINE.read_text()) if BASELINE.exists() else {}
    baseline = {name: Score(**own) for name, own in stored.get(options.set, {}).items() if not options.record}
    folder = OUT / "scoreboard" / (options.record or "current")
    tree = Version.of_commit("baseline", options.record, OUT).tree if options.record else ROOT
    problems, scores = _problems(options.set, options.parts), dict[str, Score]()
    names = [name for name in problems if any(fnmatch(name, pattern) for pattern in options.patterns)]
    _compile_kernels(tree, folder / "compiling")
    header("problem", "checks", "objective", "change", "CPU s", "wobble or knife edges", "narrowest, %")
    with ThreadPoolExecutor(options.jobs) as pool:
        runs = pool.map(lambda name: _run(problems[name], tree, folder / options.set / name), names)
        for name, scores[name] in zip(names, runs):
            _print_row(name, scores[name], baseline.get(name))
    print("", *_summary(scores, baseline), sep="\n")
    if options.record:
        kept = stored if stored.get("commit") == options.record else {"commit": options.record}
        kept[options.set] = kept.get(options.set, {}) | {name: asdict(own) for name, own in scores.items()}
        BASELINE.write_text(json.dumps(kept, indent=1) + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--set", choices=[*SETS, "long"], default="tuning")
    parser.add_argument("--parts", type=Path, metavar="FOLDER")
    parser.add_argument("--record", metavar="COMMIT")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    main(parser.parse_args())
