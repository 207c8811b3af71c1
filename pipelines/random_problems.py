"""Seeded random problems on default settings: proportions, odd grids, loads, regions and sizes all vary.

Usage: python -m pipelines.random_problems 2|3 [FIRST_SEED LAST_SEED]
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from pipelines.common import OUT, check_value, header, result, row, verdict
from pipelines.printing import printer_verdict


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | np.ndarray):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value.item() if isinstance(value, np.generic) else value)


def random_problem(dim: int, seed: int) -> dict[str, Any]:
    random = np.random.default_rng([dim, seed])
    shape = np.array([random.uniform(1, 3), *random.uniform(0.7, 1.2, dim - 1)])
    size = np.round(shape / shape.max() * 10 ** random.uniform(1, np.log10(2000)), 1)
    count = random.uniform(6_000, 30_000) if dim == 2 else random.uniform(15_000, 45_000)
    elements = (shape * (count / shape.prod()) ** (1 / dim)).astype(int) | random.integers(0, 2, dim)
    symmetric, plate, void, clamped = (
        dim == 3 and seed % 3 == 0,
        seed % 4 == 1,
        seed % 2 == 0,
        random.random() < 0.6,
    )

    def at(*shares: float) -> np.ndarray:
        return size * (shares if dim == 3 else (shares[0], shares[2]))

    def force() -> np.ndarray:
        """In proportion to the part's section, and well under what it can carry."""
        pull = random.normal(size=dim) * ([1, 1] if dim == 2 else [1, 0.4 * (not symmetric), 1]) * 100
        return np.round(pull - 150 * np.eye(dim)[-1]) * 4.0 ** np.round(np.log2(size[0] / 400))

    feet = [{"where": {"point": at(x, y, 0)}} for x in (0, 1) for y in ((0, 1) if dim == 3 else (0,))]
    across = 0.5 if symmetric else random.uniform(0.2, 0.8)
    places: list[dict[str, Any]] = [
        {"point": at(1, across, random.random()) if clamped else at(random.uniform(0.3, 0.7), across, 1)},
        {"line": [at(0.7, 0.5, 1), at(0.85, 0.5, 1)]},
    ]
    problem: dict[str, Any] = {
        "domain": {
            "size": size,
            "elements": elements,
            **({"thickness": round(size[0] / 30, 2)} if dim == 2 else {}),
        },
        "material": {"name": "S235"},
        "support": [{"where": {"face": "x_min"}}] if clamped else feet,
        "load": [
            {"where": place, "force": force(), "case": f"case{n}"}
            for n, place in enumerate(places[: random.integers(1, 3)])
        ],
        "optimize": {"volume_fraction": round(random.uniform(*((0.2, 0.6) if dim == 2 else (0.08, 0.4))), 3)},
    }
    if symmetric:
        problem["domain"]["symmetry"] = ["y"]
    if plate:
        problem["solid"] = [{"where": {"box": [at(0.55, 0, 0.93), at(0.95, 1, 1)]}}]
        problem["load"].append(
            {"where": {"box": [at(0.55, 0, 1), at(0.95, 1, 1)]}, "force": force(), "case": "case0"}
        )
    if void:
        x, z, radius = (
            random.uniform(0.35, 0.6),
            random.uniform(0.35, 0.6),
            round(random.uniform(0.1, 0.22) * size.min(), 2),
        )
        hole = {"circle": {"center": at(x, 0, z), "radius": radius}}
        problem["void"] = [
            {
                "where": hole
                if dim == 2
                else {"cylinder": {"start": at(x, 0, z), "end": at(x, 1, z), "radius": radius}}
            }
        ]
    return problem


def write_problem(problem: dict[str, Any], path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in problem.items()))
    return path


def main(dim: int, seeds: range) -> None:
    header(
        "seed",
        "length",
        "volume",
        "checks",
        "compliance vs optimizer",
        "STEP faces",
        "MB",
        "kink",
        "STL MB",
        "admesh, slicer",
        "s",
    )
    for seed in seeds:
        label, problem = f"random-{dim}d-{seed}", random_problem(dim, seed)
        folder, report = result(label, write_problem(problem, OUT / f"{label}.toml"))
        step, sizes = (
            report["exports"].get("step", {}),
            {path.suffix: path.stat().st_size / 1e6 for path in folder.iterdir()},
        )
        row(
            seed,
            float(problem["domain"]["size"][0]),
            problem["optimize"]["volume_fraction"],
            verdict(report),
            f"{check_value(report, 'compliance_agreement'):+.1%}",
            *(step.get("faces"), sizes.get(".step"), step.get("max_kink"), sizes.get(".stl")),
            printer_verdict(folder / f"{label}.stl") if dim == 3 and seed < 10 else "",
            round(report["seconds"]),
        )


if __name__ == "__main__":
    dimension, *bounds = map(int, sys.argv[1:])
    main(dimension, range(bounds[0], bounds[1] + 1) if bounds else range(10 if dimension == 2 else 20))
