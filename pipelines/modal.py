"""Design against buckling and vibration.

Usage: python -m pipelines.modal beams | column | frame    known results
       python -m pipelines.modal calculix NAME ...         samples, or runs of the above, beside CalculiX
       python -m pipelines.modal statics                   weight, masses, remote loads and pins, likewise
       python -m pipelines.modal speed [PROBLEM ...]       the cost of an iteration; run nothing else
"""

import sys

import numpy as np

import getcad
from getcad.model.model import model_of
from getcad.problem.reader import problem_from_dict
from pipelines import reference
from pipelines.common import OUT, header, own_problem, result, row, sample, verdict
from pipelines.iterations import seconds_on_grid

_CLAMPS = ['support[1].where={face="x_min"}', 'support[2].where={face="x_max"}']
_BEAMS = {"pinned": 174.7, "clamped-pinned": 288.7, "clamped": 456.4}
"""Du and Olhoff's lowest circular frequencies."""


def beams() -> None:
    header("ends", "checks", "volume fraction", "ω, rad/s", "Du and Olhoff", "s")
    for clamps, (name, known) in enumerate(_BEAMS.items()):
        report = result(f"du-olhoff-{name}", own_problem("du-olhoff"), _CLAMPS[:clamps])[1]
        found = 2 * np.pi * report["reanalysis"]["frequencies"][0]
        row(name, verdict(report), report["part"]["volume_fraction"], found, known, round(report["seconds"]))


def _stiff_and_stable(name: str, factor: float) -> None:
    header("design", "checks", "volume fraction", "buckling factor", "compliance", "s")
    for label, limit in ((f"{name}-stiffest", []), (f"{name}-stable", [f"optimize.min_buckling={factor}"])):
        report = result(label, own_problem(name), limit)[1]
        found = [report["reanalysis"][key] for key in ("buckling_factor", "compliance")]
        row(label, verdict(report), report["part"]["volume_fraction"], *found, round(report["seconds"]))


def calculix(*names: str) -> None:
    header("part", "limit", "getcad", "CalculiX", "CalculiX / limit", "nodes")
    for name in names:
        folder, report = result(name)
        model, found = model_of(getcad.load_design(folder).problem), report["reanalysis"]
        goal, flat = model.problem.optimize, model.problem.validate.held_flat
        buckles = (found["buckling_factor"] or np.inf) < 2 * model.buckling_limit
        step = next(folder.glob("*.step"))
        theirs = reference.modes(model, step, held_flat=flat, buckles=buckles, count=2 * goal.minds_vibration)
        if buckles:
            factor, limit = min(filter(None, theirs.buckling.values())), model.buckling_limit
            row(name, f"buckling {limit:.4g}", found["buckling_factor"], factor, factor / limit, theirs.nodes)
        if goal.minds_vibration:
            ours, hertz = found["frequencies"][0], theirs.frequencies[0]
            limit = goal.min_frequency or ours
            row(name, f"{limit:.4g} Hz", ours, hertz, hertz / limit, theirs.nodes)


def statics() -> None:
    """The blank of a pinned arm, flat and solid, under each kind of load in a case of its own."""
    header("dimension", "case", "largest motion", "CalculiX's", "ratio")
    for dim in (2, 3):
        holes = [{"where": {"circle": {"center": at, "radius": 4}}} for at in ([10, 10], [10, 30], [80, 20])]
        at, pull = [100, 35, 7][:dim], [30, -100, 20][:dim]
        keys = {
            "domain": {"size": [90, 40, 14][:dim]} | ({"thickness": 14} if dim == 2 else {}),
            "material": {"name": "Al-6061-T6"},
            "void": holes,
            "optimize": {"volume_fraction": 0.5},  # an export asks for it
            "support": [hole | {"fix": ["radial", "axial"]} for hole in holes[:2]],
            "load": [
                {"acceleration": [f"{part} g" for part in pull], "case": "weight"},
                holes[2] | {"force": pull, "at": at, "case": "remote"},
            ],
        }
        for label, more in (
            (f"{dim}D", {}),
            (f"{dim}D, with a mass", {"mass": [holes[2] | {"mass": 0.2, "at": at}]}),
        ):
            problem, folder = problem_from_dict(keys | more), OUT / f"statics-{dim}"
            whole = np.zeros((1, dim)), np.full((1, dim), 1e4), np.zeros((1, 2 * dim - 3))
            step = getcad.export(getcad.Design(problem, 0.5, *whole), folder, formats=["step"])["step"]
            ours = getcad.analyse(problem).reanalysis
            theirs = reference.statics(
                model_of(problem),
                step,
                lambda at: at[:, 0] > 20,
                fineness=1 if dim == 2 else 0.6,
                max_meshes=1,
            )
            assert ours
            for name, case in ours.cases.items():
                moved = case.max_displacement, theirs[name].max_displacement
                row(label, name, *moved, moved[0] / moved[1])


def speed(*chosen: str) -> None:
    """Each limit is well above what the stiffest design has, so that it governs all through."""
    header("problem", "limit", "ms an iteration", "without it", "ratio")
    for label, path, flat in (
        ("cantilever, held flat", sample("cantilever"), True),
        ("cantilever, free", sample("cantilever"), False),
        ("cantilever-3d", sample("cantilever-3d"), False),
    ):
        if chosen and label not in chosen:
            continue
        settings = [f"validate.held_flat={str(flat).lower()}", "material.density=2700"]
        plain = seconds_on_grid(path, *settings)[0]
        for key, gain in (("min_buckling", 1.5), ("min_frequency", 1.15)):
            own = seconds_on_grid(path, *settings, "optimize.max_iterations=90", f"optimize.{key}=1")[1][key]
            limited = seconds_on_grid(path, *settings, f"optimize.{key}={gain * own}")[0]
            row(label, key, 1e3 * limited, 1e3 * plain, limited / plain)


if __name__ == "__main__":
    what, *rest = sys.argv[1:]
    if what in ("column", "frame"):
        _stiff_and_stable(*{"column": ("column", 8.5), "frame": ("buckling-frame", 1.6)}[what])
    else:
        globals()[what](*rest)
