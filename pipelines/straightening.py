"""The scoreboard's flat problems with `optimize.straighten = true`, beside the free shapes of the same runs.

Usage: python -m pipelines.straightening [PATTERN ...]

The shares are of the DXF's free outline: the length that does not lie on the design space's own boundary.
Of two figures, the second is the free shape's.
"""

import sys
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from ezdxf.path import make_path

import getcad
from getcad.model.model import model_of
from pipelines.common import OUT, header, result, row, verdict
from pipelines.independent import dxf_polygon
from pipelines.random_problems import write_problem
from pipelines.scoreboard import objective_of, wobbles
from pipelines.scoreboard_problems import problems_of


def _shares(drawing: Path, design: getcad.Design) -> np.ndarray:
    """Of lines and arcs together, and of lines."""
    space, lengths = model_of(design.problem).space, dict.fromkeys(("LINE", "ARC", "SPLINE"), 0.0)
    given = shapely.multilinestrings(space.free.facets).buffer(1e-4 * space.diagonal)
    for entity in ezdxf.readfile(drawing).modelspace():
        curve = shapely.LineString([vertex.vec2 for vertex in make_path(entity).flattening(1e-3)])
        lengths[entity.dxftype().replace("CIRCLE", "ARC")] += (curve - given).length
    return np.array([lengths["LINE"] + lengths["ARC"], lengths["LINE"]]) / sum(lengths.values())


def compare(path: Path) -> tuple[float, float, float]:
    """Print a problem's row. Returns its cost, and both shapes' shares of lines and arcs."""
    folder, report = result(f"{path.stem}-straight", path, ["optimize.straighten=true"])
    design, free = getcad.load_design(folder), folder / "free"
    getcad.export(replace(design, straightened=None), free)
    goal, before = design.problem.optimize.objective, getcad.validate(free).as_dict()
    cost = objective_of(report, goal) / objective_of(before, goal) - 1
    drawings = [own / f"{design.problem.name}.dxf" for own in (folder, free)]
    shares = [_shares(drawing, design) for drawing in drawings]
    wobble = " / ".join(f"{wobbles(dxf_polygon(drawing)).mean():.0f}" for drawing in drawings)
    texts = ("{:.0%} / {:.0%}".format(*pair) for pair in zip(*shares))
    row(path.stem, verdict(report), f"{cost:+.1%}", *texts, wobble)
    return cost, shares[0][0], shares[1][0]


if __name__ == "__main__":
    header("problem", "checks", "cost", "lines and arcs", "lines", "wobble")
    OUT.mkdir(parents=True, exist_ok=True)
    found = [
        compare(write_problem(keys, OUT / f"{name}.toml"))
        for name, keys in problems_of("tuning").items()
        if "3d" not in name and any(fnmatch(name, pattern) for pattern in sys.argv[1:] or ["*"])
    ]
    print(
        "\nThe mean cost is {:+.1%}, and {:.0%} / {:.0%} is lines and arcs.".format(*np.mean(found, axis=0))
    )
