"""The STEP solids of the 3D benchmarks: measured, drilled, meshed by gmsh, and opened in FreeCAD."""

import shutil
import sys
import time
from pathlib import Path
from typing import Any

import cadquery as cq
import numpy as np
import trimesh

import getcad
from pipelines.common import OUT, check_value, header, result, row, timed
from pipelines.meshing import tetrahedra
from pipelines.second_kernel import gaps

BENCHMARKS = ("cantilever-3d", "mbb-3d", "chair")
HOLES, _RIGHT, _FUZZY = 12, 0.03, 1e-5
"""The last is a share of the part's length."""


def drilled(solid: Any, mesh: Any) -> np.ndarray:
    """The error in the volume that each drill removes, against a mesh boolean on the STL.

    The drills take the axes in turn, through random points of the surface. An invalid result gives NaN.
    A second column has the error once the cuts that failed are made again with a fuzzy value.
    """
    random, errors = np.random.default_rng(0), []
    radius, length = 0.06 * mesh.extents.min(), 3 * mesh.extents.max()
    whole = solid.Volume(1e-6)
    for direction in np.eye(3)[np.arange(HOLES) % 3]:
        start = (
            mesh.triangles_center[random.choice(len(mesh.faces), p=mesh.area_faces / mesh.area)]
            - direction * length / 2
        )
        start += random.uniform(0.1, 0.4, 3) * radius
        drill = cq.Solid.makeCylinder(radius, length, tuple(start), tuple(direction))
        tool = trimesh.creation.cylinder(radius, segment=[start, start + direction * length], sections=256)
        wanted, tries = mesh.intersection(tool).volume, []
        for fuzzy in (None, _FUZZY * mesh.extents.max()):
            rest = solid.cut(drill, tol=fuzzy)
            tries.append((whole - rest.Volume(1e-6)) / wanted - 1 if rest.isValid() else np.nan)
            if abs(tries[-1]) < _RIGHT:
                break
        errors.append((tries[0], tries[-1]))
    return np.array(errors)


def in_freecad(step: Path) -> str:
    program = shutil.which("freecadcmd") or shutil.which("FreeCADCmd")
    script = (
        f"import Part; s = Part.read({str(step)!r}); print('>>', len(s.Solids), 'solid,', 'valid' if "
        "s.isValid() else 'INVALID')"
    )
    lines = timed([program, "-c", script]).output.splitlines() if program else [">> needs FreeCAD"]
    return next((line.partition(">> ")[2] for line in lines if ">> " in line), "FAILED")


def main(names: list[str]) -> None:
    header(
        "part",
        "faces",
        "MB",
        "volume error",
        "deviation / tolerance",
        "kink °",
        "holes that are right",
        "with a fuzzy value",
        "largest gap, µm in 100 mm",
        "gmsh",
        "FreeCAD",
        "STEP s",
        "optimization s",
    )
    for name in names:
        folder, report = result(name)
        design, start = getcad.load_design(folder), time.perf_counter()
        step = getcad.export(design, OUT / f"{name}-step", formats=["step"])["step"]
        seconds, mesh, figures = (
            time.perf_counter() - start,
            trimesh.load_mesh(folder / f"{name}.stl"),
            report["exports"]["step"],
        )
        errors = drilled(cq.importers.importStep(str(step)).val(), mesh)
        meshed = tetrahedra(step, mesh.extents.min() / 12)
        tolerance = next(check["limit"] for check in report["checks"] if check["name"] == "step_deviation")
        row(
            name,
            figures["faces"],
            round(step.stat().st_size / 1e6, 1),
            f"{check_value(report, 'step_volume_error'):.3%}",
            round(figures["max_deviation"] / tolerance, 2),
            round(figures["max_kink"], 1),
            *(f"{count} of {HOLES}" for count in (np.abs(errors) < _RIGHT).sum(axis=0)),
            gaps(step).max() / mesh.extents.max() * 1e5,
            f"{len(meshed[1]):,} tetrahedra" if meshed else "FAILED",
            in_freecad(step),
            round(seconds, 1),
            round(report["optimization"]["seconds"], 1),
        )


if __name__ == "__main__":
    main(sys.argv[1:] or list(BENCHMARKS))
