"""The bodies of a STEP or IGES file, as OpenCASCADE shapes in millimetres."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorTool, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from getcad.errors import InputError, note
from getcad.geometry import cad

_SEWING_GAP = 1e-5
"""The widest gap across which the faces of an IGES file are sewn, as a fraction of the diagonal."""
_MADE_UP = re.compile(r"|\d+|NAUO\d*|=>.*|NONE|SOLID|SHELL|COMPOUND|ASSEMBLY|Open CASCADE STEP translator.*")
"""Matches what exporters write in place of a name."""


class StepBody(NamedTuple):
    shape: Any
    """It is at its position in the assembly."""
    is_shown: bool
    names: tuple[str, ...]
    """Its own names, the most telling first, and then those of the assemblies around it."""


def _labels(getter: Any, *arguments: Any) -> list[Any]:
    getter(*arguments, labels := TDF_LabelSequence())
    return [labels.Value(number) for number in range(1, labels.Length() + 1)]


def _name(label: Any) -> tuple[str, ...]:
    """A node's name, unless it has none, or one that a program made up."""
    has_name = label.IsAttribute(TDataStd_Name.GetID_s()) and label.FindAttribute(
        TDataStd_Name.GetID_s(), attribute := TDataStd_Name()
    )
    name = attribute.Get().ToExtString() if has_name else ""
    with suppress(UnicodeError):  # some programs store each byte of UTF-8 as a letter
        name = name.encode("latin-1").decode()
    name = " ".join(name.split())
    return () if _MADE_UP.fullmatch(name) else (name,)


def _bodies(label: Any, location: Any, is_shown: bool, names: tuple[str, ...]) -> Iterator[StepBody]:
    """Yield each body under a node of an assembly. `names` are those of the nodes above it."""
    tool, is_shown = XCAFDoc_ShapeTool, is_shown and XCAFDoc_ColorTool.IsVisible_s(label)
    names = _name(label) + names
    if tool.GetReferredShape_s(label, referred := TDF_Label()):
        for body in _bodies(referred, location.Multiplied(tool.GetLocation_s(label)), is_shown, names):
            # The instances of one part differ only by their own names.
            is_one = not tool.IsAssembly_s(referred) and body.names[:1] == _name(referred)
            yield body._replace(names=_name(label) * is_one + body.names)
    elif tool.IsAssembly_s(label):
        for component in _labels(tool.GetComponents_s, label):
            yield from _bodies(component, location, is_shown, names)
    else:
        shape = tool.GetShape_s(label)
        parts = [(part, tool.GetShape_s(part)) for part in _labels(tool.GetSubShapes_s, label)]
        solids = cad.parts(shape, "solid") or cad.parts(shape, "shell") or [shape]
        for solid in solids:
            own = [part for part, piece in parts if solid.IsPartner(piece)]
            inner = tuple(name for part in own for name in _name(part))
            is_visible = is_shown and all(map(XCAFDoc_ColorTool.IsVisible_s, own))
            yield StepBody(solid.Moved(location), is_visible, inner + names if solids[1:] else names + inner)


def step_bodies(path: Path) -> list[StepBody]:
    """All bodies of a STEP file. This is slower than reading its shape alone."""
    reader, document = STEPCAFControl_Reader(), TDocStd_Document(TCollection_ExtendedString("XCAF"))
    Interface_Static.SetCVal_s("xstep.cascade.unit", "MM")
    Interface_Static.SetIVal_s("read.stepcaf.subshapes.name", 1)
    if reader.ReadFile(str(path)) != IFSelect_RetDone or not reader.Transfer(document):
        return []
    roots = _labels(XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes)
    bodies = [body for root in roots for body in _bodies(root, TopLoc_Location(), True, ())]
    return [body for body in bodies if cad.parts(body.shape, "face")]


def _shown_in_step(path: Path) -> Any | None:
    if not (bodies := step_bodies(path)):
        return None
    shown = [body.shape for body in bodies if body.is_shown]
    if not shown:
        note("all its bodies are marked invisible, and are read all the same")
    elif len(shown) < len(bodies):
        note(f"{len(bodies) - len(shown)} of its {len(bodies)} bodies are marked invisible, and are left out")
    return cad.gathered(shown or [body.shape for body in bodies])


def _iges(path: Path) -> Any | None:
    """The shape in an IGES file. Most programs write separate faces, which are sewn into shells."""
    reader = IGESControl_Reader()
    Interface_Static.SetCVal_s("xstep.cascade.unit", "MM")
    reader.SetReadVisible(True)
    if reader.ReadFile(str(path)) != IFSelect_RetDone or not reader.TransferRoots():
        return None
    shape, box = reader.OneShape(), Bnd_Box()
    if shape.IsNull() or cad.parts(shape, "solid") or len(cad.parts(shape, "face")) < 2:
        return None if shape.IsNull() else shape
    BRepBndLib.Add_s(shape, box)
    sewing = BRepBuilderAPI_Sewing(_SEWING_GAP * box.SquareExtent() ** 0.5)
    sewing.Add(shape)
    sewing.Perform()
    return sewing.SewedShape()


def read_shown(path: Path) -> Any:
    """The visible shape in a STEP or IGES file. Raises InputError if the file cannot be read."""
    if path.suffix.lower() in (".iges", ".igs"):
        kind, shape = "IGES", _iges(path)
    else:
        hides = re.search(rb"INVISIBILITY\s*\(", path.read_bytes())
        kind, shape = "STEP", _shown_in_step(path) if hides else cad.read_step(path)
    if shape is None:
        raise InputError(f"cannot be read as {kind}: it is empty, cut short or damaged; export it again")
    return shape
