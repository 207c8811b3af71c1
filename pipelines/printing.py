"""An STL as admesh and PrusaSlicer see it."""

import re
import shutil
import tempfile
from pathlib import Path

from pipelines.common import timed

_REPAIRS = (
    r"(Degenerate facets|Edges fixed|Facets removed|Facets added|Facets reversed|Backwards edges|Normals "
    r"fixed)\s*:\s*(\d+)"
)


def admesh_repairs(stl: Path) -> dict[str, int]:
    found = re.findall(_REPAIRS, timed(["admesh", stl]).output)
    return {name: int(count) for name, count in found if int(count)} if len(found) == 7 else {"unread": 1}


def slices(stl: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        gcode = Path(folder, "part.gcode")
        fit = ["--scale-to-fit", "60,60,60", "--layer-height", "0.3", "--first-layer-height", "0.3"]
        timed(["prusa-slicer", "--export-gcode", *fit, "--output", gcode, stl])
        return gcode.exists() and gcode.stat().st_size > 10_000


def printer_verdict(stl: Path) -> str:
    if not (shutil.which("admesh") and shutil.which("prusa-slicer")):
        return "needs admesh and prusa-slicer"
    return (
        f"{admesh_repairs(stl) or 'no repairs'}, {'slices' if slices(stl) else 'DOES NOT SLICE'}"
        if stl.exists()
        else "no STL"
    )
