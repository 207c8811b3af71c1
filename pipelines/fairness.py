"""Parts without and with `fairness`: wobble, knife edges, stiffness, and zebra pictures of the 3D ones.

Usage: python -m pipelines.fairness 2|3 [NAME | SEED ...]    a number is one of the random problems
"""

import sys
from pathlib import Path

import numpy as np
import shapely
from PIL import Image

import getcad
from getcad.geometry.part import part_of
from getcad.geometry.solid import SolidPart
from getcad.readers.stl import read_facets
from getcad.report.render import View
from getcad.shapes.area import rings_of
from pipelines.common import OUT, header, result, row, sample, verdict
from pipelines.random_problems import random_problem, write_problem
from pipelines.zebra import picture

SAMPLES = {
    2: ["cantilever", "mbb", "l-beam", "bridge", "laser-bracket", "mechanism", "min-size", "adaptive"],
    3: ["small-3d", "cantilever-3d", "mbb-3d", "chair", "bolted-bracket"],
}


def wobbles(polygon: shapely.Polygon) -> np.ndarray:
    """In degrees: each loop's absolute turning beyond a full turn, after simplifying by 0.01."""
    legs = (np.diff(ring, axis=0) @ [1, 1j] for ring in rings_of(polygon.simplify(0.01)))
    return np.array([np.degrees(np.abs(np.angle(own / np.roll(own, 1))).sum()) - 360 for own in legs])


def zebra(folder: Path) -> None:
    """Writes zebra.png: the STL from two sides, lit and striped."""
    part, facets = part_of(getcad.load_design(folder)), read_facets(next(folder.glob("[!i]*.stl")))
    assert isinstance(part, SolidPart)
    sheet, bounds = Image.new("RGB", (2000, 2000), "white"), part.model.space.bounds
    for top, angles in ((0, (-55, 24)), (1000, (130, -25))):
        for striped in (False, True):
            view = View(bounds, *angles, 1000)
            sheet.paste(
                picture(facets, part.level, part.model.tolerance, view, striped), (1000 * striped, top)
            )
    sheet.save(folder / "zebra.png")


def _figure(folder: Path, report: dict, dim: int) -> str:
    if dim == 3:
        zebra(folder)
        return f"{report['part']['knife_edges'] / np.linalg.norm(report['part']['size']):.1%}"
    from pipelines.independent import dxf_polygon

    found = wobbles(dxf_polygon(next(folder.glob("[!i]*.dxf"))))
    return f"{found.mean():.0f}° (holes {found[1:].mean():.0f}°)"


def main(dim: int, names: list[str]) -> None:
    header("problem", "wobble" if dim == 2 else "knife edges", "with fairness", "compliance", "checks")
    for name in names:
        label = f"random-{dim}d-{name}" if name.isdigit() else name
        path = (
            write_problem(random_problem(dim, int(name)), OUT / f"{label}.toml")
            if name.isdigit()
            else sample(name)
        )
        plain = result(
            f"{label}-unfair", path, ["optimize.fairness=0", f"export.formats={['dxf', 'stl'][dim - 2]}"]
        )
        fair = result(label, path)
        change = (
            fair[1]["reanalysis"]["regular_compliance"] / plain[1]["reanalysis"]["regular_compliance"] - 1
        )
        row(label, _figure(*plain, dim), _figure(*fair, dim), f"{change:+.2%}", verdict(fair[1]))


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:] or SAMPLES[int(sys.argv[1])])
