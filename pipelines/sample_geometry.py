"""Draws the CAD files of the samples, and writes them into samples/."""

from pathlib import Path

import cadquery as cq
import ezdxf
import numpy as np

from getcad.writers.step import save
from pipelines.common import ROOT


def laser_bracket(path: Path) -> None:
    """A wall bracket's blank with rounded corners, three bolt holes, a pin hole and a cable slot."""
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    space, quarter = document.modelspace(), 2**0.5 - 1
    outline = [(10, 0, 0), (60, 0, 0), (140, 50, 0), (170, 50, quarter), (180, 60, 0), (180, 110, quarter)]
    outline += [(170, 120, 0), (10, 120, quarter)]
    space.add_lwpolyline([*outline, (0, 110, 0), (0, 10, quarter)], "xyb", close=True)
    for centre, radius in (((14, 14), 4.25), ((14, 60), 4.25), ((14, 106), 4.25), ((162, 90), 6)):
        space.add_circle(centre, radius)
    space.add_lwpolyline([(60, 78, 0), (80, 78, 1), (80, 90, 0), (60, 90, 1)], "xyb", close=True)
    space.add_text("6 mm S355", height=4).set_placement((100, 10))
    document.saveas(path)


def bolted_bracket(path: Path) -> None:
    """A foot with four bolt holes, and a sloping block that rises to a pin bore."""
    foot = cq.Workplane().box(100, 60, 8, centered=(False, True, False)).edges("|Z").fillet(10)
    side = [(20, 0), (80, 0), (120, 35), (120, 60), (60, 60), (20, 20)]
    block = cq.Workplane("XZ").polyline(side).close().extrude(16, both=True)
    bolts = cq.Workplane().pushPoints([(x, y) for x in (10, 88) for y in (-23, 23)]).circle(3.3).extrude(8)
    bore = cq.Workplane("XZ").center(105, 46).circle(6).extrude(20, both=True)
    save(
        foot.union(block).cut(bolts).cut(bore).findSolid().wrapped, path, "bolted bracket design space", "mm"
    )


def disc(path: Path, radius: float, bore: float, bolts: int = 0) -> None:
    """A disc with a bore of some radius, and with a circle of holes for M6 bolts around that."""
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    for own in (radius, bore):
        document.modelspace().add_circle((0, 0), own)
    for angle in np.arange(bolts) * 2 * np.pi / max(bolts, 1):
        document.modelspace().add_circle((bore + 14) * np.array([np.cos(angle), np.sin(angle)]), 3.3)
    document.saveas(path)


def idler_assembly(path: Path) -> None:
    """Three feet on a deck, and the bush of an idler's shaft above them. A pipe runs between the feet."""
    foot, assembly = cq.Workplane().circle(9).circle(3.3).extrude(8), cq.Assembly(name="idler")
    for name, x, y in (("foot left", 0, -26), ("foot right", 0, 26), ("foot rear", 96, 0)):
        assembly.add(foot, name=name, loc=cq.Location((x, y, 0)))
    above = cq.Workplane("XZ", origin=(30, 0, 58))
    assembly.add(above.circle(11).circle(6).extrude(11, both=True), name="bush")
    assembly.add(above.circle(6).extrude(44, both=True), name="shaft")
    assembly.add(cq.Workplane("XZ", origin=(48, 0, 15)).circle(12).extrude(48, both=True), name="pipe")
    assembly.add(cq.Workplane(origin=(48, 0, -2)).box(134, 96, 4), name="deck")
    assembly.export(str(path))


if __name__ == "__main__":
    laser_bracket(ROOT / "samples" / "laser-bracket-blank.dxf")
    bolted_bracket(ROOT / "samples" / "bolted-bracket-space.step")
    disc(ROOT / "samples" / "wheel-blank.dxf", 100, 10)
    idler_assembly(ROOT / "samples" / "idler-assembly.step")
