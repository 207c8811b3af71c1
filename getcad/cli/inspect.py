"""The command `inspect`, which lists what a CAD file holds."""

from argparse import Namespace
from pathlib import Path

from getcad.cli.display import print_rows
from getcad.cli.status import status
from getcad.errors import InputError, place
from getcad.geometry.body import Body
from getcad.geometry.features import features_of
from getcad.model.places import describe, where_of
from getcad.problem.schema import AXES
from getcad.readers import DRAWINGS, read_body, read_drawing
from getcad.readers.assembly import read_bodies
from getcad.report.pictures.labels import curves_picture, labelled_picture
from getcad.runtime import files, progress

_MAX_HOLES, _MAX_FACES = 60, 12
"""`inspect` lists at most this many holes and faces; and likewise of the named bodies and the pieces."""


def _size_text(body: Body, unit: str) -> str:
    return f"{' x '.join(f'{side:.6g}' for side in body.bounds[1] - body.bounds[0])} {unit}"


def _drawing_rows(path: Path, layers: list[str]) -> list[tuple[str, str]]:
    drawing = read_drawing(path, layers)
    return [
        ("file's unit", f"{drawing.millimetres:g} mm" if drawing.millimetres else "none stated"),
        ("layers", ", ".join(drawing.layers)),
    ]


def _read(options: Namespace, picture: Path) -> Body:
    """The body in the CAD file. If a drawing gives none, its curves are drawn to `picture` to show why."""
    path = options.source
    try:
        return read_body(path, options.units, options.file_units, options.layer)
    except InputError as error:
        if path.suffix.lower() in DRAWINGS and curves_picture(path, picture):
            error.add_note(f"{picture} shows its curves, layer by layer")
        error.args = (f"{path}: {error}",)
        raise


def inspect(options: Namespace) -> int:
    """Print a CAD file's size, bodies, holes and faces with the keys that select them, and draw them."""
    path, unit = options.source, options.units
    picture = (options.out or Path("out", files.file_stem(path.stem))) / "inspect.png"
    with status(), progress.stage("reading the file"):
        body = _read(options, picture)
        (holes, faces), pieces = features_of(body), sorted(body.pieces(), key=lambda piece: -piece.measure)
        bodies = read_bodies(path, unit, options.file_units)
        hole_facets = {row for hole in holes for row in hole.rows.tolist()}
        faces = [face for face in faces if face.rows[0] not in hole_facets]
        shown = {f"H{n}": hole for n, hole in enumerate(holes[:_MAX_HOLES], 1)}
        shown |= {f"F{n}": face for n, face in enumerate(faces[:_MAX_FACES], 1)}
        labelled_picture(body, shown, pieces, path.name, picture)
    dim = body.bounds.shape[1]
    extent = ", ".join(
        f"{axis} from {low:g} to {high:g}" for axis, (low, high) in zip(AXES, body.bounds.T.round(9) + 0.0)
    )
    rows = [("size", f"{_size_text(body, unit)} ({extent})")]
    rows.append((("area", "volume")[dim - 2], f"{body.measure:.6g} {unit}{'²³'[dim - 2]}"))
    stated = "none stated" if path.suffix.lower() == ".stl" else f"stated in the file; figures are in {unit}"
    rows += (
        _drawing_rows(path, options.layer or [])
        if path.suffix.lower() in DRAWINGS
        else [("file's unit", stated)]
    )
    rows.append(
        (
            "holds",
            f"{len(pieces)} bodies, {len(holes)} holes and {len(faces)} other {('edges', 'faces')[dim - 2]}",
        )
    )
    for number, piece in enumerate(pieces[:_MAX_FACES] * (len(pieces) > 1), 1):
        rows.append(
            (
                f"body {number}",
                f"{_size_text(piece, unit)} at {place(piece.bounds.mean(axis=0))}: outline = {number}",
            )
        )
    rows += [
        (
            f'"{each.name}"',
            f"{_size_text(each.body, unit)} at {place(each.body.bounds.mean(axis=0).round(9) + 0.0)}"
            + ", hidden" * (not each.is_shown),
        )
        for each in bodies[:_MAX_HOLES] * (len(bodies) > 1)
    ]
    rows += [
        (name, f"{describe(feature, unit)}: where = {where_of(feature, body)}")
        for name, feature in shown.items()
    ]
    print_rows([*rows, ("picture", str(picture))])
    return 0
