"""Readers that turn geometry files into bodies, in the problem's length unit and the file's coordinates."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from getcad.errors import GeometryError, InputError, note, notes_about, place
from getcad.runtime import limits

if TYPE_CHECKING:
    from getcad.geometry.body import Body
    from getcad.readers.drawing import Drawing

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
DRAWINGS, MESHES, STEPS = (".dxf", ".svg"), (".stl", ".3mf"), (".step", ".stp")
SOLIDS = (*STEPS, ".iges", ".igs")
SUFFIXES, KINDS = (*DRAWINGS, *MESHES, *SOLIDS), "DXF, SVG, STEP, IGES, STL or 3MF"
_USUAL_MM = 1.0, 20_000.0
"""The plausible range of a part's longest side, in millimetres. Outside it, a note questions the unit."""


def read_body(
    path: Path,
    units: str,
    file_units: str | None = None,
    layer: str | Sequence[str] | None = None,
    gap: float | None = None,
    may_be_rough: bool = False,
) -> "Body":
    """Read a file as an Area if it is a drawing or a flat face, and otherwise as a Volume.

    `file_units` overrides the unit of any file but STEP and IGES. `layer` selects a drawing's layers, and
    `gap` is the widest gap that is closed in it. `may_be_rough` allows coarser facets on a complex CAD solid.
    """
    with notes_about(path.name):
        body = _read(
            path, units, file_units, [layer] if isinstance(layer, str) else layer or (), gap, may_be_rough
        )
        size = float((body.bounds[1] - body.bounds[0]).max()) * MILLIMETRES[units]
        if not _USUAL_MM[0] <= size <= _USUAL_MM[1]:
            note(f"it is {size:.4g} mm long; if that is wrong, give its true unit in domain.file_units")
    return body


def check_file(path: Path) -> None:
    """Raise InputError unless a file exists, is of a known kind and is within the limit of size."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"is not a kind of file that getcad reads; save it as {KINDS}")
    try:
        size = path.stat().st_size
    except OSError:
        raise InputError(f"is not found at {path}; paths are relative to the problem file") from None
    if size > limits.GEOMETRY_BYTES:
        raise InputError(f"is larger than the limit of {limits.GEOMETRY_BYTES >> 20} MB; simplify it")


def _read(
    path: Path,
    units: str,
    file_units: str | None,
    layers: Sequence[str],
    gap: float | None,
    may_be_rough: bool,
) -> "Body":
    check_file(path)
    suffix = path.suffix.lower()
    scale = MILLIMETRES[file_units] / MILLIMETRES[units] if file_units else None
    try:
        if suffix in DRAWINGS:
            from getcad.readers.drawing import area_in

            return area_in(read_drawing(path, layers), MILLIMETRES[units], scale, layers, gap)
        if suffix in MESHES:
            from getcad.readers.meshes import read_volume

            return read_volume(path, MILLIMETRES[units], scale)
        from getcad.geometry import require_cad

        require_cad()
        from getcad.readers.step import read_shape

        return read_shape(path, MILLIMETRES[units], may_be_rough)
    except GeometryError as error:
        raise InputError(str(error)) from None


def read_drawing(path: Path, layers: Sequence[str] = ()) -> "Drawing":
    """The part's curves in a DXF or SVG file, from `layers` if any are given."""
    if path.suffix.lower() == ".svg":
        from getcad.readers.svg_input import read_svg

        return read_svg(path, layers)
    from getcad.readers.dxf import read_dxf

    return read_dxf(path, layers)


def choose_piece(body: "Body", outline: int | None) -> "Body":
    """Piece number `outline` of a body, where 1 is the largest. A 2D body of several pieces requires it."""
    pieces = sorted(body.pieces(), key=lambda piece: -piece.measure)
    if outline is None and (len(pieces) == 1 or body.bounds.shape[1] == 3):
        return body
    if outline and outline <= len(pieces):
        return pieces[outline - 1]
    sizes = [" x ".join(f"{side:.4g}" for side in piece.bounds[1] - piece.bounds[0]) for piece in pieces[:12]]
    listing = "; ".join(
        f"{n}: {size} at {place(p.bounds.mean(axis=0))}" for n, (size, p) in enumerate(zip(sizes, pieces), 1)
    )
    raise InputError(
        f"holds {len(pieces)} separate outlines ({listing}); choose with domain.outline = NUMBER or "
        "domain.layer (`getcad inspect` draws them)"
    )
