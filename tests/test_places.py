"""Holes and faces named by points, named regions, cadquery's shapes, and `inspect`."""

import re
import tomllib
from pathlib import Path

import cadquery as cq
import numpy as np
import pytest
import shapely

import getcad
from getcad.model.model import Model
from getcad.problem.reader import problem_from_dict
from getcad.problem.text import parse_toml
from getcad.runtime import files
from getcad.validation.notices import lost_holes, problem_notices
from getcad.workflow import folder
from tests.helpers import BEAM, BLOCK, design_of, keys, problem, struts

PLATE = cq.Workplane().box(30, 12, 18, centered=False)
for x, radius in ((6, 2), (24, 3)):
    PLATE = PLATE.cut(cq.Solid.makeCylinder(radius, 12, (x, 0, 9), (0, 1, 0)))
BOTH = {"hole": [[6, 5, 9], [24, 20, 10]]}


def plate(file=PLATE, **changes):
    changes["domain"] = {"size": None, "file": file} | changes.get("domain", {})
    return Model(problem_from_dict(keys(BLOCK, **changes)))


@pytest.mark.parametrize("kind", ["step", "stl"])
def test_points_name_holes_and_faces_and_keep_rings_and_pads(kind, tmp_path):
    cq.exporters.export(PLATE, str(path := tmp_path / f"a.{kind}"), tolerance=0.002, angularTolerance=0.1)
    model = plate(
        str(path),
        region={"Bolts": BOTH, "top": {"surface": [15, 6, 19]}},
        support=[{"where": "bolts", "fix": ["radial", "axial"]}],
        load=[{"where": "top", "pressure": 2}],
        solid=[{"where": "bolts", "ring": 1}, {"where": "TOP", "depth": 1.5}],
    )
    held, load = model.conditions
    assert held.patch.weights.sum() == pytest.approx(2 * np.pi * 5 * 12, rel=1e-3)
    np.testing.assert_allclose(held.directions(held.patch.points)[:, 0], -held.patch.normals, atol=0.08)
    assert load.vectors.sum(axis=0) == pytest.approx([0, 0, -720])
    assert model.space.kept.measure == pytest.approx(np.pi * 12 * 12 + 540, rel=2e-3)


def test_in_a_flat_part_a_hole_has_any_shape_and_a_surface_is_an_edge():
    model = Model(
        problem(
            void=[{"where": {"box": [[10, 10], [16, 20]]}}],
            support=[{"where": {"hole": [12, 12]}}],
            load=[{"where": {"surface": [61, 4]}, "moment": "2 N-m"}],
            solid=[{"where": {"surface": [61, 4]}, "depth": 2}],
        )
    )
    assert [condition.patch.weights.sum() for condition in model.conditions] == pytest.approx([32, 30])
    assert model.space.kept.polygon.equals(shapely.box(58, 0, 60, 30))
    assert "a moment of (2000) N·mm" in model.conditions[1].describe(model.units)
    assert [notice.name for notice in problem_notices(model)] == ["no_ring"]


@pytest.mark.parametrize(
    "changes, words",
    [
        (
            {"support": [{"where": {"hole": [14.5, 6, 9]}}]},
            r"about as near.*hole = \[6, 6, 9\].*hole of 4 mm",
        ),
        ({"support": [{"where": {"surface": [0, 0, 9]}}]}, r"about as near.*flat face"),
        (
            {"region": {"bolts": BOTH}, "support": [{"where": "bolt"}]},
            r'support\[1\]\.where.*did you mean "bolts"',
        ),
        ({"region": {"a": {"hol": [1, 2, 3]}}}, r'region\.a\.hol.*"hole"'),
        ({"solid": [{"where": BOTH}]}, "a hole needs ring"),
        ({"support": [{"where": {"hole": [1, 2]}}]}, "needs 3 numbers"),
        ({"load": [{"where": BOTH, "force": [0, 0, "5 kg"]}]}, "is a mass.*kgf"),
    ],
)
def test_an_unclear_place_is_an_error_that_lists_the_choices(changes, words):
    with pytest.raises(getcad.InputError, match=words):
        _ = plate(**changes).conditions


def test_lost_holes_are_told_and_one_key_keeps_them():
    model = plate(domain={"keep_holes": 1})
    assert not lost_holes(model.space.kept.facets, model)
    (notice,) = lost_holes(plate(solid=[{"where": {"hole": [6, 6, 9]}, "ring": 1}]).space.kept.facets, model)
    assert "hole of 6 mm" in notice.message and "hole of 4 mm" not in notice.message


def test_cadquery_goes_in_and_comes_out_and_a_notebook_shows_the_result(tmp_path):
    face = cq.Workplane().sketch().push([(30, 15)]).rect(60, 30).circle(3, mode="s").finalize()
    given = problem(domain={"size": None, "file": face}, void=[{"where": cq.Face.makePlane(4, 4, (10, 15))}])
    design = design_of(given, struts(([-99, 15], [160, 15], 900)))
    assert getcad.to_cadquery(design).val().Volume() == pytest.approx(4 * (1784 - 9 * np.pi), rel=1e-4)
    assert design._repr_png_().startswith(b"\x89PNG")
    report = getcad.Report("<b>", "mm", [], {}, {}, None, None)
    assert "&lt;b&gt;: passed" in report._repr_html_()


@pytest.mark.parametrize(
    "table, text, value",
    [
        *(("moment", text, 2000) for text in ("2 N-m", "2 N.m", "2000 N-mm", "200 Ncm", "2 Newton-m")),
        ("moment", "1 ft-lbf", 1355.818),
        ("moment", "12 in-lb", 1355.818),
        *(("force", text, 8.89644) for text in ("2 lb", "2 lbs", "8.89644 Newtons")),
        ("pressure", "0.001 Msi", 6.89476),
        *(("thickness", text, 31.75) for text in ("1250 mil", "1 1/4 in", "5/4 in", '1-1/4"')),
        ("volume_fraction", "40%", 0.4),
    ],
)
def test_units_as_engineers_type_them(table, text, value):
    if table in ("thickness", "volume_fraction"):
        home = "domain" if table == "thickness" else "optimize"
        found = getattr(getattr(problem(**{home: {table: text}}), home), table)
    else:
        load = {"where": BEAM["load"][0]["where"], table: [text, 0] if table == "force" else text}
        found = np.ravel(getattr(problem(load=[load]).load[0], table))[0]
    assert found == pytest.approx(value, rel=1e-5)


def test_a_key_of_endless_parts_is_refused():
    with pytest.raises(getcad.InputError, match="over 32 parts"):
        parse_toml('a."b".' * 40_000 + "c = 1", "x.toml")


def test_a_result_that_is_held_open_stays_whole_until_it_is_closed(tmp_path, monkeypatch):
    def write(text):
        with folder.new_result(tmp_path) as building:
            for name in ("report.json", "a.step", "b.stl"):
                (building / name).write_text(text)

    def held(path, target):
        if path == tmp_path / "b.stl":
            raise PermissionError(13, "in use")
        return replace(path, target)

    write("old")
    monkeypatch.setattr(files, "_PAUSES", ())
    replace = Path.replace
    with monkeypatch.context() as patch, pytest.raises(getcad.InputError, match=r"b\.stl: cannot be mo"):
        patch.setattr(Path, "replace", held)
        write("new")
    assert [path.read_text() for path in folder.result_files(tmp_path)] == ["old"] * 3
    folder.finish_pending(tmp_path)
    assert [path.read_text() for path in folder.result_files(tmp_path)] == ["new"] * 3


def test_every_where_that_inspect_prints_selects_what_it_says(cli, tmp_path):
    cq.exporters.export(PLATE, str(tmp_path / "a.step"))
    printed = cli("inspect", "a.step").out
    rows = re.findall(r"flat face of (\S+) mm.*(where = .*)", printed)
    assert "2 holes" in printed and len(rows) == 6 and (tmp_path / "out" / "a" / "inspect.png").exists()
    conditions = plate(
        str(tmp_path / "a.step"), support=[tomllib.loads(where) for _, where in rows]
    ).conditions
    assert [a.patch.weights.sum() for a in conditions[:6]] == pytest.approx(
        [float(size) for size, _ in rows], rel=1e-3
    )
