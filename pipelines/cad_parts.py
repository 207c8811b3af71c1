"""Other people's design spaces: the GE bracket and an aircraft bracket, and every other file in a folder.

Usage: python -m pipelines.cad_parts FOLDER

FOLDER holds dolfiny/ge_bracket_rotated_nonds.step (from fenics-dolfiny/dolfiny) and freeto/air_*.STL (from
ooibhadode/FreeTO). They are not part of getcad.
"""

import sys
from pathlib import Path

import numpy as np

from getcad.errors import InputError
from getcad.readers import choose_piece, read_body
from pipelines.common import check_value, header, own_problem, result, row, verdict

_GE_BORES = [(x, y, 5.16, 5.33) for x, y in ((0, 0), (0, -38.11), (-148.06, -33.6), (-148.06, 18.46))]


def _true_bores(step: Path) -> int:
    """How many of the GE bracket's six bores are cylinders in a STEP file."""
    import cadquery as cq
    from OCP.BRepAdaptor import BRepAdaptor_Surface

    faces = cq.importers.importStep(str(step)).faces("%CYLINDER").vals()
    found = [(BRepAdaptor_Surface(face.wrapped).Cylinder(), face.Center().x) for face in faces]  # type: ignore[union-attr]
    bolts = sum(
        any(
            low - 0.01 < c.Radius() < high + 0.01
            and np.hypot(c.Location().X() - x, c.Location().Y() - y) < 0.05
            for c, _ in found
        )
        for x, y, low, high in _GE_BORES
    )
    return bolts + sum(
        any(abs(c.Radius() - 9.56) < 0.05 and abs(x - middle) < 2 for c, x in found)
        for middle in (-88.3, -59.7)
    )


def main(parts: Path) -> None:
    header(
        "part",
        "checks",
        "STEP faces",
        "outside the design space, mm",
        "true bores",
        "seconds",
        "in 3D cantilever runs",
    )
    unit = result("cantilever-3d")[1]["seconds"]
    for name in ("ge-bracket", "aircraft-bracket"):
        folder, report = result(name, own_problem(name, parts))
        step = report["exports"].get("step")
        bores = f"{_true_bores(folder / step['file'])} of 6" if step and name == "ge-bracket" else ""
        outside = check_value(report, "inside_design_space")
        row(
            name,
            verdict(report),
            step and step["faces"],
            outside,
            bores,
            round(report["seconds"]),
            report["seconds"] / unit,
        )
    header("file", "size in mm, or message")
    for path in sorted(path for path in parts.rglob("*") if path.suffix.lower() in (".dxf", ".step", ".stl")):
        try:
            row(
                path.name,
                " x ".join(
                    f"{side:.4g}" for side in np.ptp(choose_piece(read_body(path, "mm"), None).bounds, axis=0)
                ),
            )
        except InputError as error:
            row(path.name, error)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
