"""Files as CAD programs write them give what a clean file gives."""

import cadquery as cq
import ezdxf
import numpy as np
import pytest
import trimesh
from ezdxf.math import Matrix44

import getcad
from getcad.readers import choose_piece, read_body

pytestmark = pytest.mark.filterwarnings("ignore::getcad.InputWarning")
CORNERS = [(0, 0), (100, 0), (100, 50), (0, 50)]


def size_of(document, folder, **options):
    document.saveas(folder / "a.dxf")
    return choose_piece(read_body(folder / "a.dxf", "mm", **options), None).measure


def blank():
    document = ezdxf.new(setup=["linetypes"], units=4)
    return document, document.modelspace()


def dirty(seed):
    """A plate with two holes and a window, with every kind of dirt at once; and its area."""
    random, (document, space) = np.random.default_rng(seed), blank()
    (w, h), r = random.uniform([80, 45], [150, 70]), random.uniform(3, 6)
    centres, corners = (
        np.array([[0.2 * w, h / 2], [0.8 * w, h / 2]]),
        np.array([(0, 0), (w, 0), (w, h), (0, h)]),
    )
    block = document.blocks.new("PART")
    for start, end in zip(corners, np.roll(corners, -1, axis=0)):
        block.add_line(*random.permutation([start, end + random.uniform(-0.005, 0.005, 2)]))
        low, high = np.sort(random.uniform(0.1, 0.9, 2)) + np.array([-0.05, 0.05])
        block.add_line(start + low * (end - start), start + high * (end - start))
    window = np.array([(-4, -4), (4, -4), (4, 4), (-4, 4)]) + np.array([w / 2, h / 2])
    block.add_lwpolyline(window, close=True)
    block.add_lwpolyline([window[0], window[:2].mean(axis=0), *window[1:]], close=True)
    for centre in centres:
        turn = random.uniform(0, 180)
        block.add_circle(centre, r)
        block.add_arc(centre, r, turn, turn + 180), block.add_arc(centre, r, turn + 180, turn)
        block.add_arc(centre, 1.2 * r, 5, 275)  # a thread
        block.add_line(centre - (1.6 * r, 0), centre + (1.6 * r, 0))
        block.add_line(centre - (0, r), centre + (0, r))
        block.add_circle(centre, 2 * r, dxfattribs={"linetype": random.choice(["DASHED", "CENTER", "DOT"])})
    for x in w * random.uniform([0.35, 0.6], [0.4, 0.65]):  # bend lines
        block.add_line((x, 0), (x, h))
    document.layers.add("OFF").off(), document.layers.add("COLD").freeze()
    document.layers.add("7", linetype="DASHED2")
    document.blocks.new("MARK").add_circle((0, 0), 2, dxfattribs={"layer": "SHOWN"})
    for n, hiding in enumerate(({"layer": "OFF"}, {"layer": "COLD"}, {"invisible": 1})):
        block.add_circle((10 + 9 * n, 6), 2, dxfattribs=hiding)
        block.add_blockref("MARK", (10 + 9 * n, h - 6), dxfattribs=hiding)
    block.add_circle((w - 8, 6), 2, dxfattribs={"layer": "7"})
    block.add_lwpolyline([(-50, -70), (247, -70), (247, 140), (-50, 140)], close=True)
    document.blocks.new("OUTER").add_blockref("PART", (0, 0))
    placed = (document.layout() if seed % 3 == 1 else space).add_blockref("OUTER", random.uniform(-99, 99, 2))
    if seed % 3 == 2:
        placed.transform(Matrix44.x_rotate(random.uniform(0.3, 1.5)))
    document.blocks["OUTER"][0].dxf.__dict__["zscale"] = 0
    return document, w * h - 64 - 2 * np.pi * r**2


@pytest.mark.parametrize("seed", range(9))
def test_dirt_does_not_change_the_area(seed, tmp_path):
    document, area = dirty(seed)
    assert size_of(document, tmp_path) == pytest.approx(area, rel=4e-4)


def test_a_wide_gap_is_an_error_until_the_key_allows_it_and_never_loses_a_hole(tmp_path):
    document, space = blank()
    space.add_lwpolyline(CORNERS, close=True)
    for start, end in (((10, 10), (30, 10)), ((30.3, 10.3), (20, 30)), ((19.7, 29.7), (10, 10.4))):
        space.add_line(start, end)
    with pytest.raises(getcad.InputError, match=r"is open at.*domain\.gap"):
        size_of(document, tmp_path)
    assert size_of(document, tmp_path, gap=0.5) == pytest.approx(4800, abs=8)


@pytest.mark.parametrize("layer", ["0", "Border"])
def test_a_plate_of_a_papers_size_stays_the_part(layer, tmp_path):
    document, space = blank()
    space.add_lwpolyline([(0, 0), (297, 0), (297, 210), (0, 210)], close=True, dxfattribs={"layer": layer})
    space.add_circle((99, 99), 10)
    with pytest.warns(getcad.InputWarning, match="a paper's size"):
        assert size_of(document, tmp_path) == pytest.approx(297 * 210 - 100 * np.pi, rel=1e-5)


def test_layers_are_listed_and_survey_feet_are_known(tmp_path):
    document, space = blank()
    document.header["$INSUNITS"] = 21
    space.add_lwpolyline([(0, 0), (2, 0), (2, 1), (0, 1)], close=True, dxfattribs={"layer": "A"})
    space.add_circle((1, 0.5), 0.1, dxfattribs={"layer": "B"})
    space.add_circle((9, 9), 1, dxfattribs={"layer": "C"})
    feet = (2 - 0.01 * np.pi) * (1200e3 / 3937) ** 2
    assert size_of(document, tmp_path, layer=["a", "B"]) == pytest.approx(feet, rel=1e-6)


def test_closed_splines_through_points_and_spline_fit_polylines(tmp_path):
    document, space = blank()
    turns = np.exp(2j * np.pi * np.arange(24) / 24)
    space.add_spline([(30 * z.real, 30 * z.imag) for z in turns]).closed = True
    fitted = space.add_polyline2d([(5, 5), (-5, 5), (-5, -5), (5, -5), (20, 20), (-20, 20)], close=True)
    for number, vertex in enumerate(fitted.vertices):
        vertex.dxf.flags = 8 if number < 4 else 16
    assert size_of(document, tmp_path) == pytest.approx(900 * np.pi - 100, rel=1e-4)


def test_a_file_with_no_header_or_markers_is_not_in_metres_and_a_speck_gets_a_note(tmp_path):
    points = "".join(f"10\n{x / 2500}\n20\n{y / 2500}\n" for x, y in CORNERS)
    (tmp_path / "a.dxf").write_text(
        f"0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n8\n0\n90\n4\n70\n1\n{points}0\nENDSEC\n0\nEOF\n"
    )
    with pytest.warns(getcad.InputWarning, match=r"0\.04 mm long"):
        assert read_body(tmp_path / "a.dxf", "mm").measure == pytest.approx(0.04 * 0.02)


def test_closed_shells_and_an_upright_face_in_a_step(tmp_path):
    shell = cq.Solid.makeBox(2, 3, 4, (10, 0, 0)).Shells()[0]
    cq.Compound.makeCompound([cq.Solid.makeBox(10, 3, 4), shell]).exportStep(str(tmp_path / "a.step"))
    assert read_body(tmp_path / "a.step", "mm").measure == pytest.approx(144)
    cq.Workplane().box(10, 3, 4, centered=False).faces("<Y").val().exportStep(str(tmp_path / "b.step"))
    np.testing.assert_allclose(read_body(tmp_path / "b.step", "mm").bounds, [[0, 0], [10, 4]], atol=1e-9)


def test_an_stl_with_a_doubled_facet_a_t_junction_and_trailing_bytes(tmp_path):
    facets = trimesh.creation.box(bounds=[[0, 0, 0], [4, 5, 6]]).triangles
    (a, b, c), middle = facets[0], facets[0, :2].mean(axis=0)
    facets = np.array([[a, middle, c], [middle, b, c], *facets[1:], facets[7]])
    mesh = trimesh.Trimesh(**trimesh.triangles.to_kwargs(facets), process=False)
    (tmp_path / "a.stl").write_bytes(mesh.export(file_type="stl") + b"\0" * 77)
    assert read_body(tmp_path / "a.stl", "mm").measure == pytest.approx(120)


def test_a_plate_with_many_holes_has_the_area_that_they_leave(tmp_path):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline([(0, 0), (130, 0), (130, 130), (0, 130)], close=True)
    for x, y in np.ndindex(12, 12):
        drawing.modelspace().add_circle((10 + 10 * x, 10 + 10 * y), 3)
    drawing.saveas(tmp_path / "plate.dxf")
    assert read_body(tmp_path / "plate.dxf", "mm", None).measure == pytest.approx(
        130**2 - 144 * 9 * np.pi, rel=1e-3
    )
