"""Parts for a printer, a mould and a mill, beside the free design.

Usage: python -m pipelines.processes print|mould|mill [PARTS_FOLDER]    with the GE bracket, five parts
       python -m pipelines.processes speed [PART ...]    the cost of an iteration; run nothing else
"""

import json
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import getcad
from getcad.workflow.jobs import with_overrides
from pipelines.common import check_value, header, own_problem, result, row, sample, timed, verdict
from pipelines.iterations import seconds_on_grid

_RULES = ("overhang_angle", "overhang_islands", "no_cavities", "draw", "draft_angle", "mill")
_LENGTH = "optimize.max_iterations=300"
_EXTRUDED = ["manufacturing.extrude=y", "export.formats=stl", _LENGTH]
_FLAT = {"mill": ["+y", "-y", "-x"], "tool_diameter": 3}
_SOLID = {"mill": ["+z", "-z", "+y", "-y"], "tool_diameter": 4}
CASES: dict[str, dict[str, dict[str, Any]]] = {
    "print": {
        name: {"overhang_angle": 45}
        for name in ("mbb-180", "l-beam", "cantilever-3d", "bolted-bracket", "ge-bracket")
    },
    "mould": {
        "cantilever": {"draw": "+x", "draft_angle": 2},
        "small-3d": {"draw": "y", "draft_angle": 2},
        "cantilever-3d": {"draw": "y", "draft_angle": 2},
        "bolted-bracket": {"draw": "z", "draft_angle": 1},
        "ge-bracket": {"draw": "z", "draft_angle": 1},
    },
    "mill": {"cantilever": _FLAT}
    | dict.fromkeys(("small-3d", "cantilever-3d", "bolted-bracket", "ge-bracket"), _SOLID),
}


def settings_of(process: str, name: str) -> list[str]:
    """The samples set their own lengths, which are a free run's."""
    keys = [f"manufacturing.{key}={json.dumps(value)}" for key, value in CASES[process][name].items()]
    return [*keys, _LENGTH]


def support(stl: Path, angle: float, is_flat: bool) -> float:
    """The filament, in mm, that PrusaSlicer spends on supports, with the part scaled to fit 100 mm."""
    with tempfile.TemporaryDirectory() as folder:
        gcode, fit = (
            Path(folder, "part.gcode"),
            ["--rotate-x", "90"] * is_flat + ["--scale-to-fit", "100,100,100"],
        )
        rule = [
            "--support-material",
            "--support-material-threshold",
            round(angle),
            "--use-relative-e-distances",
        ]
        quick = ["--layer-height", "0.3", "--fill-density", "0%", "--layer-gcode", "G92 E0"]
        timed(["prusa-slicer", "--export-gcode", *fit, *rule, *quick, "--output", gcode, stl])
        pieces = gcode.read_text().split(";TYPE:")
    moves = (piece for piece in pieces if piece.startswith("Support"))
    return sum(float(e) for piece in moves for e in re.findall(r"G1 X\S+ Y\S+ E([\d.]+)", piece))


def _flaws(report: dict[str, Any]) -> str:
    found = {name: check_value(report, name) for name in _RULES}
    return ", ".join(f"{name} {value:.2g}" for name, value in found.items() if np.isfinite(value))


def _softer(report: dict[str, Any], other: dict[str, Any]) -> str:
    ours, theirs = report["reanalysis"], other["reanalysis"]
    return f"{ours['compliance'] / theirs['compliance'] - 1:+.1%}" if ours and theirs else "not analysed"


def _problem(name: str, parts: list[str]) -> Path:
    return sample(name) if sample(name).exists() else own_problem(name, *map(Path, parts))


def compare(process: str, parts: list[str]) -> None:
    header(
        "part",
        "checks",
        "flaws",
        "compliance",
        "STEP faces",
        "supports, or against extrude",
    )
    for name, making in CASES[process].items():
        if name == "ge-bracket" and not parts:
            continue
        path = _problem(name, parts)
        (plain, free), last = result(name, path), ""
        folder, report = result(f"{name}-{process}", path, settings_of(process, name))
        if process == "print":
            is_flat = report["part"]["overhang_area"] is None
            design = with_overrides(getcad.load_design(folder), ["export.teardrops=true"])
            getcad.export(design, folder / "teardrops", formats=["stl"])
            files = next(folder.glob("teardrops/*-teardrops.stl")), next(plain.glob("[!i]*.stl"))
            own, other = (support(file, 45, is_flat) for file in files)
            last = f"{own:.0f} / {other:.0f} mm"
        elif making.get("draw") == "y":
            straight = result(f"{name}-extruded", path, _EXTRUDED)[1]
            last = _softer(report, straight)
        row(
            name,
            verdict(report),
            _flaws(report),
            _softer(report, free),
            " / ".join(str(r["exports"].get("step", {}).get("faces")) for r in (report, free)),
            last,
        )


def speed(names: list[str]) -> None:
    """Run it twice after an install, since kernels are compiled in the course of the first run."""
    header("part", "process", "ms an iteration", "free", "ratio")
    for name in names or ("cantilever", "mbb-180", "l-beam", "small-3d", "cantilever-3d", "bolted-bracket"):
        free = seconds_on_grid(path := _problem(name, []))[0]
        for process in (process for process, cases in CASES.items() if name in cases):
            own = seconds_on_grid(path, *settings_of(process, name))[0]
            row(name, process, 1e3 * own, 1e3 * free, own / free)


if __name__ == "__main__":
    if sys.argv[1] == "speed":
        speed(sys.argv[2:])
    else:
        compare(sys.argv[1], sys.argv[2:])
