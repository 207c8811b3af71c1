"""A DXF file's entities: opened whatever wrote them, exploded, and known for shown or hidden."""

import io
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import ezdxf
from ezdxf import recover
from ezdxf.entities import LWPolyline

from getcad.errors import InputError
from getcad.readers.drawing import Drawn

_SHAPES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_BROKEN = ("CENTER", "CENTRE", "DASH", "PHANTOM", "HIDDEN", "DOT", "DIVIDE", "BORDER", "ACAD_ISO")
_DEEPEST_BLOCK, _MOST_ENTITIES, _FRAME_POINT = 32, 500_000, 16
_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"ELLIPSE": b"AcDbEllipse", b"SPLINE": b"AcDbSpline"}
_VERSION = b"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n0\nENDSEC\n"
_COMMON = {b"8", b"6", b"62", b"60", b"67", b"370", b"48", b"420"}


def _with_subclasses(data: bytes) -> bytes:
    """Simple writers leave out the markers that ezdxf needs in the newer entities."""
    lines, out = data.splitlines(), list[tuple[bytes, bytes]]()
    tags = list(zip((line.strip() for line in lines[::2]), lines[1::2]))
    starts = [n for n, (code, _) in enumerate(tags) if code == b"0"]
    is_newer = False
    for start, end in itertools.pairwise([*starts, len(tags)]):
        (head, *rest), name = tags[start:end], _SUBCLASSES.get(tags[start][1].strip())
        if name and not {(b"100", name), (b"100", b"AcDbEntity")} <= {(c, v.strip()) for c, v in rest}:
            is_newer = True
            own = [tag for tag in rest if tag[0] not in {*_COMMON, b"100", b"5", b"330"}]
            rest = [
                (b"100", b"AcDbEntity"),
                *(tag for tag in rest if tag[0] in _COMMON),
                (b"100", name),
                *own,
            ]
        out += [head, *rest]
    text = b"".join(b"%s\n%s\n" % tag for tag in out)
    if is_newer:  # in a file of the oldest version, ezdxf would take the markers out again
        text = text.replace(b"\nAC1009", b"\nAC1015") if b"$ACADVER" in text else _VERSION + text
    return text


def opened(path: Path, data: bytes) -> tuple[Any, int]:
    """The document, and its $INSUNITS. ezdxf makes up metres for a file that has none."""
    is_bare = any(kind in data and name not in data for kind, name in _SUBCLASSES.items())
    try:
        document = None if is_bare and not data.startswith(b"AutoCAD Binary") else ezdxf.readfile(path)
    except (ezdxf.DXFError, OSError, UnicodeError):
        document = None
    document = document or recover.read(io.BytesIO(_with_subclasses(data)))[0]
    for entity in document.entitydb.values():
        if entity.dxftype() == "INSERT" and not entity.dxf.zscale:
            entity.dxf.zscale = 1
    return document, document.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0


def _is_broken(document: Any, linetype: str) -> bool:
    if linetype in document.linetypes:
        dashes = [tag.value for tag in document.linetypes.get(linetype).pattern_tags.tags if tag.code == 49]
        if dashes:
            return min(dashes) < 0
    return any(word in linetype for word in _BROKEN)


def _within(document: Any, entity: Any, outer: Drawn) -> Drawn:
    """In a block, layer 0 means the layer of the block's reference."""
    name = outer.layer if (own := entity.dxf.get("layer", "0")) == "0" else own
    layer, linetype = (
        document.layers.get(name) if name in document.layers else None,
        entity.dxf.linetype.upper(),
    )
    linetype = outer.linetype if linetype == "BYBLOCK" else linetype
    linetype = layer.dxf.linetype.upper() if layer and linetype == "BYLAYER" else linetype
    is_off = name.lower() == "defpoints" or bool(
        layer and (layer.is_off() or layer.is_frozen() or not layer.dxf.plot)
    )
    is_invisible, off = (
        outer.is_invisible or bool(entity.dxf.invisible),
        outer.off_layers | ({name} if is_off else set()),
    )
    is_circle = entity.dxftype() == "CIRCLE"
    return Drawn(entity, name, linetype, is_invisible, off, _is_broken(document, linetype), is_circle)


def _segments(polyline: Any) -> Iterable[Any]:
    """A spline-fit polyline lists the frame of its spline among its points."""
    if polyline.dxftype() == "LWPOLYLINE" or not any(v.dxf.flags & _FRAME_POINT for v in polyline.vertices):
        return polyline.virtual_entities()
    fitted = LWPolyline.new(dxfattribs={"extrusion": polyline.dxf.extrusion})
    fitted.set_points(
        [v.dxf.location.vec2 for v in polyline.vertices if not v.dxf.flags & _FRAME_POINT], "xy"
    )
    fitted.close(polyline.is_closed)
    return fitted.virtual_entities()


def _exploded(document: Any, entities: Iterable[Any], outer: Drawn, depth: int) -> Iterator[Drawn]:
    if depth > _DEEPEST_BLOCK:
        raise InputError("a block contains itself; explode the blocks and save again")
    for entity in entities:
        kind = entity.dxftype()
        if kind in _SHAPES:
            yield _within(document, entity, outer)
        elif kind == "INSERT":
            for single in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _exploded(
                    document, single.virtual_entities(), _within(document, entity, outer), depth + 1
                )
        elif kind == "LWPOLYLINE" or (
            kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
        ):
            own = _within(document, entity, outer)
            yield from (replace(own, entity=segment) for segment in _segments(entity))


def curves_in(document: Any, layout: Any) -> list[Drawn]:
    found = list(itertools.islice(_exploded(document, layout, Drawn(), 0), _MOST_ENTITIES + 1))
    if len(found) > _MOST_ENTITIES:
        raise InputError(f"holds over {_MOST_ENTITIES:,} curves; save the outline alone")
    return found
