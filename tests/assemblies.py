"""Small assemblies, as a CAD program would save them."""

import cadquery as cq
import ezdxf


def bracket(path):
    """A foot with two holes on a wall, a bush on a shaft, and a motor between them."""
    foot = (
        cq.Workplane()
        .box(30, 36, 6, (True, True, False))
        .faces(">Z")
        .workplane()
        .rarray(1, 22, 1, 2)
        .hole(5.5)
    )
    bush = cq.Workplane("XZ").circle(9).circle(5).extrude(8, both=True)
    assembly = cq.Assembly(name="mount")
    assembly.add(foot, name="foot")
    assembly.add(bush, name="bush", loc=cq.Location((45, 0, 40)))
    assembly.add(
        cq.Workplane("XZ").circle(5).extrude(30, both=True), name="shaft", loc=cq.Location((45, 0, 40))
    )
    assembly.add(
        cq.Workplane("XZ").circle(8).extrude(25, both=True), name="motor", loc=cq.Location((46, 0, 12))
    )
    assembly.add(cq.Workplane().box(90, 60, 5).translate((20, 0, -2.5)), name="wall")
    assembly.export(str(path))
    return str(path)


def layers(path):
    """A drawing with two rings on the layer "eyes", and a disc on the layer "cable"."""
    document = ezdxf.new(units=ezdxf.units.MM)
    for centre, radius, layer in [((x, 0), r, "eyes") for x in (0, 80) for r in (4, 8)] + [
        ((40, 9), 5, "cable")
    ]:
        document.modelspace().add_circle(centre, radius, dxfattribs={"layer": layer})
    document.saveas(path)
    return str(path)
