"""The 2D cantilever's stiffness: by layout, under the paper's scheme, and with adaptive Gaussians."""

from pipelines.common import header, result, row, sample, verdict
from pipelines.independent import cantilever_compliance, dxf_polygon

UNIT = 69000 * 10 / 1000**2
"""Turns the sample's compliance into C·E·t/F²."""


def main() -> None:
    runs = {f"{n}x{n}": [f"gaussians.layout=[{n}, {n}]"] for n in range(4, 9)}
    runs |= {"4x4, paper": ["optimize.scheme=paper"], "4x4, not adaptive": ["gaussians.adaptive=false"]}
    grown = ["gaussians.adaptive=true", "optimize.max_iterations=600"]
    runs |= {f"{n}x{n}, adaptive": [f"gaussians.layout=[{n}, {n}]", *grown] for n in (1, 2, 3, 4, 6, 8)}
    header("start", "checks", "Gaussians", "iterations", "own grid", "DXF on 1000x500", "volume fraction")
    for name, settings in runs.items():
        folder, report = result(
            f"cantilever-{name.replace(', ', '-')}", sample("cantilever"), [*settings, "export.formats=dxf"]
        )
        polygon, ended = dxf_polygon(folder / "cantilever.dxf"), report["optimization"]
        figures = ended["gaussians"], ended["iterations"], ended["objective"] * UNIT
        row(name, verdict(report), *figures, cantilever_compliance(polygon), f"{polygon.area / 20_000:.4f}")


if __name__ == "__main__":
    main()
