"""Design spaces from DXF, STEP and STL files."""

import cadquery as cq
import ezdxf
import numpy as np
import pytest
import trimesh

import getcad
from getcad.readers import choose_piece, read_body
from getcad.writers.step import save
from tests.helpers import design_of, problem, struts

SQUARE = [(0, 0), (60, 0), (60, 30), (0, 30)]


@pytest.fixture
def drawing(tmp_path):
    document = ezdxf.new(units=ezdxf.units.MM, setup=True)

    def read(units="mm", layer=None):
        document.saveas(tmp_path / "space.dxf")
        return read_body(tmp_path / "space.dxf", units, layer=layer)

    return document, document.modelspace(), read


def test_every_kind_of_curve_is_read_and_annotation_is_not(drawing):
    document, space, read = drawing
    for start, end in [((0, 0), (60, 0)), ((0, 30), (60, 30.0001)), ((0, 0), (0, 30)), ((0, 30), (0, 0))]:
        space.add_line(start, end)
    space.add_arc((-60, 15), 15, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_ellipse((10, 15), (0, 6), 0.5)
    space.add_lwpolyline([(20, 5, 0), (26, 5, 1), (26, 9, 0), (20, 9, 1)], "xyb", close=True)
    space.add_spline().apply_construction_tool(ezdxf.math.rational_bspline_from_arc((40, 20), 4))
    document.blocks.new("HOLE").add_circle((0, 0), 1)
    space.add_blockref("HOLE", (55, 8), {"xscale": 2, "yscale": 2})
    space.add_text("note")
    space.add_linear_dim((0, -5), (0, 0), (60, 0)).render()
    space.add_line((-5, 15), (80, 15), dxfattribs={"linetype": "CENTER"})
    assert read().measure == pytest.approx(1800 + np.pi * (112.5 - 18 - 4 - 16 - 4) - 24, rel=2e-5)


def test_the_drawings_unit_and_frame_are_kept(drawing):
    document, space, read = drawing
    document.units = ezdxf.units.IN
    space.add_lwpolyline([(1, 2), (3, 2), (3, 3)], close=True)
    np.testing.assert_allclose(read().bounds, [[25.4, 50.8], [76.2, 76.2]])


def test_an_open_outline_says_where_and_a_layer_can_be_chosen(drawing):
    _, space, read = drawing
    space.add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "Cut"})
    space.add_lwpolyline([(70, 5), (75, 9), (80, 5)], dxfattribs={"layer": "Notes"})
    with pytest.raises(getcad.InputError, match=r"open at \(70, 5\) and \(80, 5\).*Cut, Notes"):
        read()
    assert read(layer="cut").measure == pytest.approx(1800)


def test_several_outlines_need_a_choice(drawing):
    _, space, read = drawing
    space.add_lwpolyline(SQUARE, close=True)
    space.add_circle((100, 0), 5)
    with pytest.raises(getcad.InputError, match=r"2 separate outlines.*domain\.outline"):
        choose_piece(read(), None)
    assert choose_piece(read(), 2).measure == pytest.approx(25 * np.pi, rel=1e-4)


@pytest.mark.parametrize(
    "name", ["bad.dxf", "bad.stl", "bad.step", "bad.obj", "bad.3mf", "bad.igs", "bad.svg"]
)
@pytest.mark.parametrize("content", [b"", b"solid \xff\x00 nonsense" * 20], ids=["empty", "noise"])
def test_a_damaged_file_gets_a_message(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(getcad.InputError, match=r"again|save it as|export the"):
        read_body(tmp_path / name, "mm")


@pytest.mark.parametrize("kind", ["stl", "stl_ascii"])
@pytest.mark.parametrize("turned", [slice(0), slice(None), slice(0, 3)], ids=["right", "inverted", "mixed"])
def test_stl_shells_are_united_and_cavities_kept(tmp_path, kind, turned):
    shells = [
        trimesh.creation.box(bounds=b)
        for b in ([[0, 0, 0], [4, 4, 4]], [[3, 0, 0], [6, 2, 2]], [[1, 1, 1], [2, 2, 2]])
    ]
    shells[2].invert()
    mesh = trimesh.util.concatenate(shells)
    faces = mesh.faces.copy()
    faces[turned] = faces[turned][:, ::-1]
    trimesh.Trimesh(mesh.vertices, faces, process=False).export(tmp_path / "a.stl", kind)
    assert read_body(tmp_path / "a.stl", "mm", "cm").measure == pytest.approx(1000 * (64 + 8 - 1))


def test_a_leaky_stl_says_where(tmp_path):
    box = trimesh.creation.box(bounds=[[0, 0, 0], [4, 4, 4]])
    trimesh.Trimesh(box.vertices, box.faces[1:]).export(tmp_path / "a.stl")
    with pytest.raises(getcad.InputError, match=r"3 edges are open, the first from \(0, "):
        read_body(tmp_path / "a.stl", "mm")


def test_step_solids_are_fused_and_a_flat_face_is_an_area(tmp_path):
    solids = [cq.Solid.makeBox(10, 10, 10), cq.Solid.makeBox(10, 10, 5, (10, 0, 0))]
    save(cq.Compound.makeCompound(solids).wrapped, tmp_path / "a.step", "two", "in")
    body = read_body(tmp_path / "a.step", "m")
    assert (body.measure, len(body.pieces())) == (pytest.approx(1.5e-6), 1)
    face = cq.Workplane().ellipse(9, 5).circle(2).extrude(1).faces("<Z").val()
    save(face.wrapped, tmp_path / "b.step", "flat", "mm")
    assert read_body(tmp_path / "b.step", "mm").measure == pytest.approx(np.pi * 41, rel=1e-4)


def test_a_drawings_holes_come_out_exact_and_the_design_stands_alone(drawing, tmp_path):
    _, space, read = drawing
    space.add_lwpolyline([(0, 0, 0), (60, 0, 0.3), (60, 30, 0), (0, 30, 0)], "xyb", close=True)
    space.add_circle((41.25, 15.5), 3.3)
    read()
    ring = [{"where": {"circle": {"center": [41.25, 15.5], "radius": 3.3}}, "ring": 2}]
    given = problem(domain={"size": None, "file": str(tmp_path / "space.dxf")}, solid=ring)
    paths = getcad.export(
        design_of(given, struts(([-20, 15], [80, 15], 12))), tmp_path / "out", formats=["dxf", "step", "svg"]
    )
    (tmp_path / "space.dxf").unlink()
    assert getcad.validate(tmp_path / "out").passed
    written = ezdxf.readfile(paths["dxf"]).modelspace()
    assert [(*c.dxf.center.vec2, c.dxf.radius) for c in written.query("CIRCLE")] == [(41.25, 15.5, 3.3)]
    assert pytest.approx(15 * (1 + 0.3**2) / 0.6, rel=1e-12) in [a.dxf.radius for a in written.query("ARC")]
    assert cq.importers.importStep(str(paths["step"])).faces("%CYLINDER").size() >= 2
