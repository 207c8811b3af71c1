"""Pins, rod ends, rigid regions, contact and bolts in the proof: against statics and known answers."""

import numpy as np
import pytest

import getcad
from getcad.analysis.limits import limit_checks
from getcad.analysis.proof import Proof
from getcad.analysis.sources import source_of
from getcad.errors import InputError, SolverError
from getcad.extraction.flat import boundary_of
from getcad.model.bolts import axial_compliance, shear_compliance
from getcad.model.checks import check_model
from getcad.model.model import Model
from getcad.problem.bolts import SIZES, grade_name, size_name
from getcad.problem.reader import problem_from_dict, problem_to_dict
from getcad.validation.given_part import given_part
from getcad.validation.notices import problem_notices
from tests.helpers import failed, keys, proof_of
from tests.jointed import STEEL, clamp, drilled, hole, rocker


def cases(given):
    return proof_of(problem_from_dict(given)).figures.cases


def cross(a, b):
    return a[0] * b[1] - a[1] * b[0]


@pytest.mark.parametrize("dim", [2, 3])
def test_a_rocker_on_a_pivot_and_a_link_has_the_reactions_of_statics(dim):
    given = rocker(dim, region={"pivot": hole(12, 12, *[4] * (dim - 2))["where"]})
    for case, load in zip(cases(given).values(), given["load"]):
        force, along = np.array(load["force"][:2]), np.array([0.8, 0.6])
        link = -cross([56, 2], force) / cross([4, 26], along) * along
        pivot, rod = case.reactions
        np.testing.assert_allclose([pivot.force[:2], rod.force[:2]], [-force - link, link], rtol=1e-4)
        np.testing.assert_allclose(
            [pivot.pieces[0].force, rod.pieces[0].force], [pivot.force, rod.force], atol=0.1
        )
        assert np.abs([pivot.moment, rod.moment]).max() < 1 and (pivot.name, rod.name) == ("pivot", None)


@pytest.mark.accurate(2)
def test_a_pin_presses_about_as_a_cosine_on_somewhat_less_than_half_the_wall():
    load = hole(100, 100) | {"joint": "pin", "force": [0, -1000]}
    clamps = [{"where": {"face": face}} for face in ("x_min", "x_max", "y_min", "y_max")]
    model = Model(problem_from_dict(drilled([200, 200], [(100, 100)], support=clamps, load=[load])))
    found = given_part(model, None)
    statics = Proof(
        model, source_of(boundary_of(found.facets, 2), found.chord_error, model, None, found.faces)
    ).statics
    (wall,), (forces,) = (
        statics.supported[0].interfaces,
        statics.supported[0].surface_forces(statics.equilibria[0].solution),
    )
    cosines = (100 - wall.sampled.patch.points[:, 1]) / 4
    pressures = np.linalg.norm(forces, axis=1) / wall.sampled.patch.weights / (2 * 1000 / (np.pi * 4))
    assert 78 < np.degrees(np.arccos(cosines[pressures > 0.02].min())) < 90
    assert np.abs(pressures - cosines.clip(0)).max() < 0.2


def test_a_moment_across_a_pin_arrives_as_bearing_forces():
    slot = {"where": {"box": [[20, -1, 6], [41, 25, 18]]}}
    pin = {"where": {"hole": [[30, 12, 3], [30, 12, 21]]}, "joint": "pin"}
    fork = drilled([40, 24, 24], [(30, 12)], support=[pin, {"where": {"point": [0, 12, 12]}, "fix": ["y"]}])
    fork = keys(fork, void=[*fork["void"], slot], load=[{"where": {"face": "x_min"}, "moment": [9000, 0, 0]}])
    reaction = cases(fork)["main"].reactions[0]
    lower, upper = reaction.pieces
    assert reaction.moment == pytest.approx((-9000, 0, 0), abs=5)
    assert lower.force[1] == pytest.approx(-upper.force[1], rel=1e-3) and lower.force[1] < -9000 / 24
    assert max(abs(piece.force[2]) + abs(piece.moment[2]) for piece in reaction.pieces) < 1e-3


def test_a_column_between_pins_buckles_over_the_length_between_their_centres():
    ends = [hole(10, 10) | {"joint": "pin"}, hole(390, 10) | {"joint": "pin", "fix": ["y"]}]
    push = hole(390, 10) | {"joint": "pin", "force": [-1000, 0]}
    column = drilled(
        [400, 20], [(10, 10), (390, 10)], 6, support=ends, load=[push], validate={"held_flat": True}
    )
    euler = np.pi**2 * 200_000 * 5 * 20**3 / 12 / 380**2 / 1000
    assert cases(column)["main"].buckling.factor == pytest.approx(0.992 * euler, rel=0.005)  # less for shear


def test_a_strut_on_rod_ends_buckles_out_of_its_plane_as_a_hinged_one():
    ends = [hole(10, 10) | {"joint": "ball"}, hole(390, 10) | {"joint": "ball", "fix": ["y"]}]
    push = hole(390, 10) | {"joint": "ball", "force": [-1000, 0]}
    mode = cases(drilled([400, 20], [(10, 10), (390, 10)], support=ends, load=[push]))["main"].buckling
    assert mode.out_of_plane
    assert mode.factor == pytest.approx(np.pi**2 * 200_000 * 20 * 5**3 / 12 / 380**2 / 1000, rel=0.01)


@pytest.mark.parametrize("fix, factor", [(["x", "y"], 4), (["x", "y", "rz"], 1)])
def test_a_rigid_support_holds_a_rotation_only_if_asked(fix, factor):
    """A beam with a guided end bends four times as far if its other end can turn."""
    supports = [
        {"where": {"face": "x_min"}, "joint": "rigid", "fix": fix},
        {"where": {"face": "x_max"}, "joint": "rigid", "fix": ["rz"]},
    ]
    load = {"where": {"face": "x_max"}, "joint": "rigid", "force": [0, -10]}
    case = cases(drilled([400, 10], [], support=supports, load=[load]))["main"]
    assert case.compliance == pytest.approx(factor * 100 * 400**3 / (200_000 * 5 * 10**3), rel=0.005)
    assert case.reactions[1].force == pytest.approx((0, 0), abs=1e-4)
    assert case.reactions[1].moment[0] == pytest.approx(2000 * factor**0.5, rel=1e-3)


def test_a_load_high_above_a_rigid_top_buckles_a_column_sooner():
    top = {"where": {"face": "y_max"}, "joint": "rigid", "force": [0, -100], "at": [5, 400]}
    column = drilled(
        [10, 200], [], support=[{"where": {"face": "y_min"}}], load=[top], validate={"held_flat": True}
    )
    root = 0.8603  # of k·L·tan(k·L) = 1, for an arm as long as the column
    assert cases(column)["main"].buckling.factor == pytest.approx(
        root**2 * 200_000 * 5000 / 12 / 200**2 / 100, rel=0.01
    )


def block_on_the_floor(x):
    load = {"where": {"face": "y_max"}, "force": [0, -1000], "at": [x, 60]}
    return drilled([30, 60], [], support=[{"where": {"face": "y_min"}, "joint": "contact"}], load=[load])


@pytest.mark.accurate(2)
def test_a_block_lifts_off_once_its_load_leaves_the_middle_third():
    """The pressure is then a triangle whose centroid lies under the load."""
    stress = proof_of(problem_from_dict(block_on_the_floor(23))).field.equivalent_stresses_at(
        np.array([[3.0, 0], [24, 0]])
    )
    assert stress[0, 0] < 0.1 * stress[1, 0]
    assert stress[1, 0] == pytest.approx(2 * 1000 / (21 * 5) * 15 / 21, rel=0.1)


def test_a_block_that_would_tip_over_fails():
    with pytest.raises(SolverError, match="lifts off its supports, or tips over"):
        cases(block_on_the_floor(31))


def test_prying_adds_to_a_bolts_tension_and_each_bolt_is_reported():
    found = proof_of(problem_from_dict(clamp()))
    bolts, ground = found.figures.cases["main"].reactions
    np.testing.assert_allclose(np.add(bolts.force, ground.force), [-600, -100, -1000], rtol=1e-4)
    assert sum(piece.tension for piece in bolts.pieces) == pytest.approx(1000 + ground.force[2], rel=1e-4)
    assert ground.force[2] > 1000 * 38 / 22 and ground.force[:2] == pytest.approx((0, 0), abs=1e-6)
    for piece in bolts.pieces:
        assert piece.shear == pytest.approx(np.hypot(*piece.force[:2]), rel=1e-4)
        resisted = 800 * 20.12 / 1.25
        by_standard = max(piece.tension / 0.9, piece.shear / 0.6 + piece.tension / 0.9 / 1.4) / resisted
        assert piece.utilization == pytest.approx(by_standard, rel=1e-3)
    assert [check.passed for check in limit_checks(found.evidence.model, found.evidence)] == [True]


@pytest.mark.slow
def test_a_tightened_bolt_has_its_preload_and_feels_little_of_the_load():
    light = [{"where": {"face": "x_max"}, "force": [0, 0, size], "case": str(size)} for size in (1e-3, 100)]
    found = proof_of(problem_from_dict(clamp({"preload": "4 kN", "max_force": 3900}, load=light)))
    idle, loaded = (case.reactions[0].pieces[0].tension for case in found.figures.cases.values())
    assert idle == pytest.approx(4000, rel=1e-3) and abs(loaded - idle) < 25
    assert [check.passed for check in limit_checks(found.evidence.model, found.evidence)] == [False]


def test_the_bolts_of_a_flat_part_share_a_moment_by_their_distances():
    bolts = {"where": {"hole": [[15, 15], [15, 45]]}, "joint": "bolt", "bolt": {"size": "M8"}}
    load = {"where": {"face": "x_max"}, "force": [0, -1000]}
    pieces = (
        cases(drilled([105, 60], [(15, 15), (15, 45)], support=[bolts], load=[load]))["main"]
        .reactions[0]
        .pieces
    )
    assert [piece.force[0] for piece in pieces] == pytest.approx([3000, -3000], rel=1e-4)
    assert [piece.shear for piece in pieces] == pytest.approx([np.hypot(3000, 500)] * 2, rel=0.02)


def test_a_bolt_brings_its_ring_and_room_for_the_tool():
    wall = {"where": {"box": [[-1, -1, 8], [28, 37, 41]]}}
    given = clamp(domain={"size": [60, 36, 40]})
    space = Model(problem_from_dict(keys(given, void=[*given["void"], wall]))).space
    assert space.kept.contains(np.array([[22, 14.0, 7.9], [22, 14.6, 7.9]])).tolist() == [True, False]
    assert space.allowed.contains(np.array([[28.5, 9, 30.0], [29.5, 9, 30], [28.5, 9, 7.9]])).tolist() == [
        False,
        True,
        True,
    ]


def test_the_compliances_of_a_bolt_are_those_of_huth_and_of_vdi_2230():
    assert 1 / shear_compliance(6, 5, 70_000) == pytest.approx(56_500, rel=0.005)
    assert axial_compliance(SIZES["M12"], 42, 24) == pytest.approx(2.95e-6, rel=0.002)  # example B1
    assert [SIZES["M8"].stress_area, SIZES["1/4"].stress_area / 25.4**2] == pytest.approx(
        [36.6, 0.0318], rel=0.002
    )


def test_bolts_are_named_as_people_write_them():
    assert [size_name(name) for name in ("m8", "M8 x 1.25", '1/4"-20 UNC', "10-32", "#6")] == [
        "M8",
        "M8",
        "1/4",
        "#10",
        "#6",
    ]
    assert [grade_name(name) for name in (10.9, "a2-70", "Grade 5", 8)] == ["10.9", "A2-70", "SAE 5", "SAE 8"]
    for given in (clamp({"washer": True, "preload": "1 kN"}), rocker(3)):
        assert problem_from_dict(problem_to_dict(problem_from_dict(given))) == problem_from_dict(given)


def test_holes_that_are_held_together_get_a_reaction_each():
    held = {"where": {"hole": [[15, 15], [15, 45]]}}
    load = {"where": {"face": "x_max"}, "force": [0, -1000]}
    (reaction,) = cases(drilled([105, 60], [(15, 15), (15, 45)], support=[held], load=[load]))[
        "main"
    ].reactions
    np.testing.assert_allclose([piece.position for piece in reaction.pieces], [[15, 15], [15, 45]], atol=1e-2)
    np.testing.assert_allclose(
        np.sum([piece.force for piece in reaction.pieces], axis=0), reaction.force, atol=1e-6
    )
    assert reaction.pieces[0].force[0] > 2000


def test_a_roller_may_hold_any_direction():
    supports = [{"where": {"point": [0, 0]}}, {"where": {"point": [100, 0]}, "fix": [-1, 1]}]
    load = {"where": {"face": "y_max"}, "force": [0, -1000]}
    roller = cases(drilled([100, 30], [], support=supports, load=[load]))["main"].reactions[1]
    assert roller.force == pytest.approx((-500, 500), rel=5e-3)


@pytest.mark.parametrize(
    "changes, warned",
    [
        ({}, []),
        ({"support": [hole(12, 12), hole(16, 38) | {"fix": ["radial"]}]}, ["support[1]"]),
        ({"spring": [hole(16, 38) | {"direction": [1, 0], "stiffness": 10}]}, ["spring[1]"]),
        ({"load": [hole(68, 14) | {"moment": 5}, hole(68, 14) | {"moment": 5, "case": "b"}]}, ["load[1]"]),
        (
            {"load": [hole(68, 14) | {"force": [0, 5], "bearing": True}, hole(16, 38) | {"force": [0, 5]}]},
            ["load[2]"],
        ),
    ],
)
def test_a_hole_that_carries_what_no_pin_could_gets_one_warning(changes, warned):
    notices = problem_notices(Model(problem_from_dict(rocker(**changes))))
    assert [notice.message.split(":")[0] for notice in notices if notice.name == "no_joint"] == warned


def shelf(**bolt):
    """Its stiffest shape puts most of the load on the outer bolt."""
    bolts = {"where": {"hole": [[8, 32], [26, 32]]}, "joint": "bolt", "bolt": {"size": "M5"} | bolt}
    return drilled(
        [70, 40],
        [(8, 32), (26, 32)],
        2.7,
        name="<b>shelf",
        region={"<i>wall": {"face": "x_min"}},
        support=[bolts, {"where": "<i>wall", "joint": "contact"}],
        load=[{"where": {"line": [[70, 24], [70, 30]]}, "force": [0, -1000]}],
        optimize={"volume_fraction": 0.4, "max_iterations": 60},
        export={"formats": ["dxf"]},
    ) | {"domain": {"size": [70, 40], "thickness": 5, "element_size": 1}}


@pytest.mark.slow
def test_the_optimizer_grows_a_heel_and_keeps_to_the_bolts(tmp_path):
    def highest(limit):
        design = getcad.optimize(problem_from_dict(shelf(max_force=limit)))
        getcad.export(design, tmp_path)
        report = getcad.validate(tmp_path)
        bolts, wall = report.reanalysis.cases["main"].reactions
        heel = wall.position[1] - wall.moment[-1] / wall.force[0]
        assert not failed(report) and wall.force[0] > 1000 and heel < 12
        return max(piece.shear for piece in bolts.pieces)

    unlimited = highest(1e6)
    assert highest(0.9 * unlimited) < 0.9 * unlimited


def test_the_report_states_the_joints_and_each_bolt(tmp_path):
    report = getcad.analyse(problem_from_dict(shelf(checked=False)), directory=tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (
        "M5 grade 8.8" in page and "utilization" in page and "&lt;i&gt;wall" in page and "<i>wall" not in page
    )
    assert "bolts" not in {check.name for check in report.checks}
    assert "unchecked_bolts" in {notice.name for notice in report.warnings}


PIN_LOAD = hole(68, 14) | {"joint": "pin"}


@pytest.mark.parametrize(
    "given, message",
    [
        (rocker(load=[PIN_LOAD | {"moment": 100}]), r"load\[1\].joint: a pin takes no moment about its axis"),
        (rocker(load=[PIN_LOAD | {"force": [0, 1], "at": [90, 14]}]), "takes no moment"),
        (rocker(3, load=[hole(68, 14, 4) | {"joint": "pin", "force": [0, 1, 1]}]), "slides along its axis"),
        (rocker(support=rocker()["support"][:1]), 'free to turn about z in case "up"'),
        (rocker(support=rocker()["support"][:1], load=[PIN_LOAD | {"force": [-56, -2]}]), "free to turn"),
        (rocker(load=[hole(12, 12) | {"joint": "ball", "force": [0, 1]}]), r"support\[1\] has another joint"),
        (rocker(load=[{"where": {"face": "x_max"}, "joint": "pin", "force": [0, 1]}]), "needs round holes"),
        (rocker(load=[PIN_LOAD | {"joint": "bolt", "force": [0, 1]}]), '"bolt" is not known'),
        (rocker(support=[hole(12, 12) | {"joint": "pin", "fix": ["rz"]}]), 'add joint = "rigid"'),
        (rocker(support=[hole(12, 12) | {"fix": [[0, 0]]}]), r"fix\[1\]: must be an axis"),
        (rocker(support=[hole(12, 12) | {"fix": [[0, 1, 1]]}]), "needs 2 numbers"),
        (rocker(support=[hole(12, 12) | {"joint": "bolt"}]), "give both"),
        (rocker(support=[{"where": {"point": [40, 25]}, "joint": "contact"}]), "name a face"),
        (rocker(support=[hole(12, 12) | {"cases": ["upp"]}]), 'did you mean "up"'),
        (rocker(domain={"mirror": ["x_max"]}), "does not go with domain.mirror"),
        (clamp({"size": "M7"}), '"M7" is not known'),
        (clamp({"size": "M8"}), "does not fit the hole of 6.6 mm"),
        (clamp({"size": "M3"}), "does not cover"),
        (clamp({"head": "+x"}), "name one of its ends"),
        (clamp({"head": None}), "bolt.head: is missing"),
        (
            keys(rocker(), material=STEEL | {"density": None}, analysis={"inertia_relief": True}),
            "needs material.density",
        ),
    ],
)
def test_what_a_joint_cannot_do_is_refused_by_name(given, message):
    with pytest.raises(InputError, match=message):
        check_model(Model(problem_from_dict(given)), optimizing=False)


def test_the_plates_of_vdi_2230s_example_b1_have_its_compliance():
    """An eighth of the piston, 80 wide and 42 thick, pressed on both sides by stiff bearing faces."""
    head = {"cylinder": {"start": [0, 0, 21], "end": [0, 0, 22], "radius": 21.11 / 2}}
    quarter = {
        "domain": {"size": [40, 40, 21], "element_size": 2},
        "material": {"young_modulus": 205_000},
        "void": [{"where": {"circle": {"center": [0, 0], "radius": 6.75}}}],
        "support": [{"where": {"face": f"{axis}_min"}, "fix": [axis]} for axis in "xyz"]
        + [{"where": head, "fix": ["z"], "displacement": [0, 0, -0.01]}],
    }
    force = 4 * proof_of(problem_from_dict(quarter)).figures.cases["main"].reactions[2].force[2]
    # The guideline's cones are an approximation, so the two agree only roughly.
    assert 0.02 / force == pytest.approx(0.363e-6, rel=0.1)


@pytest.mark.parametrize("dim", [pytest.param(dim, marks=pytest.mark.accurate(dim)) for dim in (2, 3)])
def test_a_loose_pin_stresses_a_thin_ring_as_a_bearing_load_does(dim):
    def lug(**how):
        load = hole(32, 8, *[2] * (dim - 2)) | {"force": [1000, 100, 0][:dim]} | how
        given = drilled([40, 16, 4][:dim], [(32, 8)], support=[{"where": {"face": "x_min"}}], load=[load])
        return keys(given, optimize={"max_stress": 500})

    pinned, borne = (cases(lug(**how))["main"] for how in ({"joint": "pin"}, {"bearing": True}))
    assert pinned.loose_peak.von_mises == pytest.approx(borne.max_von_mises, rel=0.015)
    assert pinned.loose_peak.von_mises > 1.1 * pinned.max_von_mises and borne.loose_peak is None
    assert pinned.safety_factor == pytest.approx(500 / pinned.loose_peak.von_mises)
    between = (pinned.loose_peak.von_mises + pinned.max_von_mises) / 2
    given = problem_from_dict(keys(lug(joint="pin"), optimize={"max_stress": between}))
    checks = {check.name: check for check in limit_checks(Model(given), proof_of(given).evidence)}
    assert not checks["max_stress"].passed and "loose in their holes" in checks["max_stress"].message
