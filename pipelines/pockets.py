"""Pocketed parts beside extruded ones of the same mass, with OpenCAMLib's verdict on the tool's reach.

Usage: python -m pipelines.pockets [PROBLEM.toml ...]    further problems with `manufacturing.pockets`

The first are the scoreboard's stiffest parts. A finished run of `scoreboard --set pockets` is reused.
"""

import json
import sys
from pathlib import Path

import cadquery as cq
import numpy as np
import trimesh
from opencamlib import ocl
from scipy import ndimage

import getcad
from getcad.geometry.cad import read_step
from getcad.geometry.raster import crossings
from getcad.model.model import model_of
from getcad.model.pockets import Milling
from getcad.problem.bending import is_flat
from getcad.problem.reader import problem_to_dict
from pipelines.common import OUT, header, result, row, verdict
from pipelines.random_problems import write_problem
from pipelines.scoreboard_problems import problems_of

_STEPS = 12
"""The tool is dropped at this many places across its radius."""


def _swept(facets: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The height down to which the tool sweeps each column from above. Lengths are in columns."""
    surface, cutter, drops = ocl.STLSurf(), ocl.CylCutter(2 * _STEPS, 1e6), ocl.BatchDropCutter()
    for corners in facets.tolist():
        surface.addTriangle(ocl.Triangle(*(ocl.Point(*corner) for corner in corners)))
    drops.setSTL(surface)
    drops.setCutter(cutter)
    for x, y in np.indices(counts.tolist()).reshape(2, -1).T.tolist():
        drops.appendPoint(ocl.CLPoint(x + 0.5, y + 0.5, -1e5))
    drops.run()
    tips = np.reshape([point.z for point in drops.getCLPoints()], counts)
    # A tool between two places would reach up to one column further.
    disc = np.hypot(*np.indices((2 * _STEPS + 3,) * 2) - _STEPS - 1) <= _STEPS + 1
    return ndimage.minimum_filter(tips, footprint=disc).ravel()


def unreached(folder: Path, name: str) -> float:
    """The stock that the tool leaves in the design space beyond the STL, over the part's volume."""
    milling = Milling.of(model_of(getcad.load_design(folder).problem))
    part, blank = (
        np.roll(facets, -milling.axis - 1, axis=2) * 2 * _STEPS / milling.tool_diameter
        for facets in (trimesh.load_mesh(folder / f"{name}.stl").triangles, milling.blank.facets)
    )
    corner = blank.min(axis=(0, 1)) - 2.01 * _STEPS
    part, blank = part - corner, blank - corner
    counts = (blank.max(axis=(0, 1))[:2] + 2 * _STEPS).astype(int)
    low, high = (
        side * _swept(part * [1, 1, side], counts)
        if side in milling.sides
        else np.full(counts.prod(), side * 1e5)
        for side in (-1, 1)
    )

    def lengths(facets: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        rays, heights, signs = crossings(facets, *counts)
        return np.bincount(rays, -signs * heights.clip(low[rays], np.maximum(low, high)[rays]), counts.prod())

    return float(
        (lengths(blank, low, high) - lengths(part, low, high)).sum()
        / lengths(part, 0 * low, 0 * low + 1e5).sum()
    )


def _extruded(path: Path) -> Path:
    """The same problem with a constant section. A plate's problem is simply flat."""
    problem = getcad.load_problem(path)
    keys, rules = problem_to_dict(problem, defaults=False), problem.manufacturing
    keys["manufacturing"] = {} if is_flat(problem) else {"extrude": (rules.pockets or "z")[0][-1]}
    keys["manufacturing"] |= {"min_member": rules.min_member} if rules.min_member else {}
    return write_problem(keys, OUT / f"{path.stem}-extruded.toml")


def compare(path: Path) -> None:
    folder = OUT / "scoreboard" / "current" / "pockets" / path.stem
    folder = folder if (folder / "report.json").exists() else result(f"{path.stem}-pockets", path)[0]
    report, step = json.loads((folder / "report.json").read_text()), next(folder.glob("[!i]*.step"))
    kinds = [face.geomType().lower() for face in cq.Shape.cast(read_step(step)).Faces()]
    try:
        plain = result(f"{path.stem}-extruded", _extruded(path))[1]
        theirs, ours = (own["reanalysis"]["regular_compliance"] for own in (plain, report))
        gain, other = f"{theirs / ours - 1:+.1%}", verdict(plain)
    except (RuntimeError, TypeError):
        gain, other = "", "no such part"
    faces = ", ".join(f"{kinds.count(kind)} {kind}" for kind in sorted(set(kinds)))
    row(path.stem, verdict(report), faces, f"{unreached(folder, step.stem):.3%}", gain, other)


if __name__ == "__main__":
    header("part", "checks", "faces", "out of reach", "stiffer than extruded", "its checks")
    OUT.mkdir(parents=True, exist_ok=True)
    own = [
        write_problem(keys, OUT / f"{name}.toml")
        for name, keys in problems_of("pockets").items()
        if "stiffest" in name
    ]
    for problem_path in (*own, *map(Path, sys.argv[1:])):
        compare(problem_path)
