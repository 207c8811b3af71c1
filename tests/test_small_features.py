"""Small features on large parts are judged at their own size, and doubt fails."""

from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest

import getcad
from getcad.analysis import proof
from getcad.analysis.sources import as_exported
from getcad.errors import GeometryError
from getcad.extraction.flat import flat_part
from getcad.fem.fitted import backend, meshing
from getcad.model.model import Model
from tests.helpers import BEAM, BLOCK, failed, problem, proof_of, struts

pytestmark = pytest.mark.accurate(2)
STEEL = {"name": "steel", "young_modulus": None, "density": None, "yield_strength": None}


def box(*corners):
    return {"where": {"box": list(corners)}}


def at_end(force):
    return [{"where": {"face": "x_max"}, "force": force}]


def sheet(size, thickness, **changes):
    domain = {"size": size, "thickness": thickness, "elements": None}
    return problem(domain=domain, material=STEEL, **{"validate": {"held_flat": True}} | changes)


def slit_strip(force):
    slits = [box([149.98, 0], [150.02, 9.85]), box([149.98, 10.15], [150.02, 20])]
    return sheet([160, 20], 3, void=slits, load=at_end([0, -force]))


def overhang(force):
    return sheet([206, 1], 5, support=[{"where": {"line": [[0, 0], [200, 0]]}}], load=at_end([0, -force]))


def tab(force):
    voids = [box([300, 0], [305, 99.5]), box([300, 100.5], [305, 200])]
    return sheet([305, 200], 5, void=voids, load=[{"where": {"point": [305, 100]}, "force": [0, force]}])


def eye(force):
    notches = [[[4, 0], [6, 4.975], [8, 0]], [[4, 10], [6, 5.025], [8, 10]]]
    return sheet([10, 10], 4, void=[{"where": {"polygon": own}} for own in notches], load=at_end([0, force]))


def averaged(force):
    return sheet([100, 20], 5, load=at_end([0, -force]), validate={"averaging_length": 1000})


@pytest.mark.parametrize(
    ("part", "modulus", "arm"),
    [
        (slit_strip, 3 * 0.3**2 / 6, 10),
        (overhang, 5 / 6, 6),
        (tab, 5 / 6, 5),
        (eye, 4 * 0.05**2 / 6, 4),
        (averaged, 5 * 20**2 / 6, 100),
    ],
)
def test_no_section_reads_under_its_nominal_stress_and_a_low_load_passes(part, modulus, arm):
    yielding = 235 * modulus / arm
    report = getcad.analyse(part(1.005 * yielding))
    assert "yield" in failed(report) and report.reanalysis.max_von_mises > 235
    assert getcad.analyse(part(yielding / 5)).passed


def test_a_hole_beside_a_point_load_counts_in_full():
    hole = {"where": {"circle": {"center": [496, 20], "radius": 1}}}
    given = sheet([500, 40], 5, void=[hole], load=[{"where": {"point": [500, 20]}, "force": [2500, 0]}])
    response = proof_of(given)
    on_wall = response.field.equivalent_stresses_at(np.array([[497.0, 20.0]])).item()
    assert response.figures.cases["main"].regular_peak.von_mises >= on_wall > 150


@pytest.mark.slow
def test_a_leaf_behind_a_slit_moves_as_a_beam():
    given = problem(
        BLOCK,
        domain={"size": [200, 30, 8], "elements": None},
        material=STEEL,
        void=[box([120, 26.8, 0], [200, 27, 8])],
        load=[{"where": {"box": [[200, 27, 0], [200, 30, 8]]}, "force": [0, 45, 0]}],
    )
    found = proof_of(given).figures
    assert found.max_displacement == pytest.approx(45 * 80**3 / (3 * 210e3 * 8 * 27 / 12), rel=0.1)
    assert found.max_von_mises > 45 * 80 / (8 * 9 / 6)


@pytest.mark.accurate(3)
@pytest.mark.parametrize("stud", [True, False], ids=["stud", "groove"])
@pytest.mark.slow
def test_a_round_section_has_its_nominal_stress(stud, tmp_path):
    import cadquery as cq

    shaft = cq.Workplane("YZ").circle(4).extrude(100)
    core = cq.Workplane("YZ").circle(0.4 if stud else 3).extrude(103 if stud else 100)
    ring = cq.Workplane("YZ").workplane(offset=50).circle(5).extrude(0.6)
    cq.exporters.export((shaft if stud else shaft.cut(ring)).union(core), str(tmp_path / "shaft.step"))
    domain = {"size": None, "elements": None, "file": str(tmp_path / "shaft.step")}
    load = at_end([0, 1, 0]) if stud else [{"where": {"face": "x_max"}, "moment": [0, 0, 3]}]
    found = proof_of(problem(BLOCK, domain=domain, load=load)).figures
    assert 1 < found.max_von_mises / (32 * 3 / (np.pi * (0.8 if stud else 6) ** 3)) < 2.5


def test_a_point_support_is_a_hinge_out_of_the_plane():
    feet = [{"where": {"point": [0, 10]}}, {"where": {"point": [200, 10]}, "fix": ["y"]}]
    report = getcad.analyse(sheet([200, 20], 2, support=feet, load=at_end([-1000, 0]), validate={}))
    assert failed(report) == {"buckling"}
    euler = np.pi**2 * 210e3 * 20 * 8 / 12 / 200**2
    assert report.reanalysis.buckling_factor == pytest.approx(euler / 1000, rel=0.003)


def test_an_unconverged_figure_fails_only_near_its_limit(monkeypatch):
    monkeypatch.setitem(proof.EFFORT, 2, replace(proof.EFFORT[2], angle=1.0, rounds=1, max_rounds=1))
    keys = {
        "void": [{"where": {"circle": {"center": [30, 15], "radius": 2}}}],
        "load": [{"where": {"face": "x_max"}, "pressure": -1}],
    }
    far = getcad.analyse(problem(**keys))
    peak = far.reanalysis.cases["main"].peak
    assert far.passed and peak.status == "unconverged"
    near = getcad.analyse(problem(**keys, optimize={"max_stress": peak.von_mises + peak.error / 2}))
    message = next(check.message for check in near.checks if check.name == "proven")
    assert (
        failed(near) == {"proven", "max_stress"} and "the peak stress at (" in message and "round" in message
    )


def test_a_part_that_cannot_be_meshed_is_not_proven_and_keeps_its_report(monkeypatch, tmp_path):
    def refuse(*_):
        raise GeometryError("it is tangled")

    monkeypatch.setattr(meshing, "remeshed", refuse)
    report = getcad.analyse(problem(BEAM), directory=tmp_path)
    assert failed(report) == {"proven"} and report.reanalysis is None and (tmp_path / "report.html").exists()
    assert "could not be meshed" in report.checks[-1].message and "tangled" in report.checks[-1].message


@pytest.mark.parametrize("fault", ["crash", "hole"])
def test_the_ladder_outlives_a_crash_and_a_mesh_that_lacks_volume(fault, monkeypatch):
    call, calls = backend.call, []

    def faulty(name, *arguments, **options):
        calls.append(name)
        if len(calls) > 1:
            return call(name, *arguments, **options)
        if fault == "crash":
            backend.stop()
            return call(name, *arguments, seconds=0)
        points, elements = call(name, *arguments, **options)
        return points, elements[1:]

    monkeypatch.setattr(backend, "call", faulty)
    assert proof_of(problem(BLOCK)).figures.compliance > 0 and calls[:2] == ["tetrahedra"] * 2


def test_the_end_of_a_shear_load_is_never_under_its_logarithm():
    """On a half plane, a strip of shear τ and width w gives 2τ/π·ln(w/r) at a distance r from its end."""
    load = [{"where": {"line": [[95, 100], [105, 100]]}, "force": [100, 0]}]
    peak = getcad.analyse(sheet([200, 100], 1, load=load, support=[{"where": {"face": "y_min"}}]))
    peak = peak.reanalysis.cases["main"].peak
    assert peak.place == "the end of load[1]"
    assert 1 < peak.bound / (20 / np.pi * np.log(10 / peak.averaged_over)) < 1.3


def _notched_bar(seed):
    """A pulled bar with a shallow notch, whose small fillet has its highest stress."""
    random, model = (
        np.random.default_rng(seed),
        Model(problem(load=[{"where": {"face": "x_max"}, "force": [100, 0]}])),
    )
    radius, slope, tip = (
        random.uniform(0.3, 1.5),
        random.uniform(0.15, 0.4),
        np.array([random.uniform(25, 35), 24]),
    )
    right, left = np.array([[1, 1], [-1, 1]]) * [np.cos(slope), np.sin(slope)]
    near, far = radius * np.tan(slope), 8 / np.sin(slope)
    corners = [
        [-90, -5],
        [150, -5],
        [150, 32],
        tip + far * right,
        tip + near * right,
        tip + near * left,
        tip + far * left,
        [-90, 32],
    ]
    outline = np.column_stack([corners, -np.tan(slope / 2) * (np.arange(8) == 4)])
    return model, as_exported(flat_part(model, struts(([0, 15], [60, 15], 9)), 0.5, [outline]), model)


@pytest.mark.parametrize("seed", range(5))
def test_the_first_mesh_sees_the_fillet_of_a_shallow_notch(seed):
    """Otherwise it would not be refined, wherever some other place seemed to have the peak."""
    model, source = _notched_bar(seed)
    first = proof.Proof(model, source, (np.zeros((0, 2)), np.zeros(0))).regular
    assert (first.values + 2 * first.errors).max() > proof.Proof(model, source).regular.values.max()


@pytest.mark.slow
@pytest.mark.accurate(2, 3)
def test_a_shallow_notch_in_a_solid_is_found_beside_a_hole_that_seems_worse(tmp_path):
    right, tip, radius = np.array([np.cos(0.22), np.sin(0.22)]), np.array([33, 24]), 0.6
    near, far = (tip + length * right * [[1, 1], [-1, 1]] for length in (radius * np.tan(0.22), 36))
    notch = cq.Workplane().polyline([tuple(far[0]), tuple(near[0])])
    notch = notch.threePointArc((33, 24 + radius / right[0] - radius), tuple(near[1])).lineTo(*far[1]).close()
    bar = cq.Workplane().box(60, 30, 8, centered=False).cut(notch.extrude(8))
    bar = bar.cut(cq.Workplane().center(49, 15).circle(4.3).extrude(8))
    cq.exporters.export(bar, str(tmp_path / "bar.step"))
    cq.exporters.exportDXF(bar.faces("<Z"), str(tmp_path / "bar.dxf"))
    peaks = []
    for base, name, more in ((BEAM, "bar.dxf", {"thickness": 8}), (BLOCK, "bar.step", {})):
        domain = {"size": None, "elements": None, "file": str(tmp_path / name)} | more
        force = [200, 0, 0][: 3 - len(more)]
        given = problem(base, domain=domain, load=at_end(force), gaussians={"layout": None})
        peaks += [case.peak for case in proof_of(given).figures.cases.values()]
    assert peaks[1].von_mises == pytest.approx(peaks[0].von_mises, rel=0.08)
    assert peaks[1].position[:2] == pytest.approx(tip, abs=0.5) and peaks[1].status == "converged"
