import re
import shutil

import ezdxf
import numpy as np
import pytest
import trimesh
from getcad.validation.cutcells import analyse
from getcad.validation.reanalysis import summarize

import getcad
from getcad.geometry.part import part_of
from getcad.geometry.surface import Fineness
from getcad.problem.model import Model
from getcad.shapes.area import Area
from getcad.shapes.volume import Volume
from getcad.validation import making
from pipelines import known_answers
from pipelines.calculix import deck_compliance
from tests.helpers import BEAM, BLOCK, design_of, failed, problem, struts

ARM = {2: struts(([-99, 15], [160, 15], 12)), 3: struts(([-99, 6, 9], [130, 6, 9], 9))}


def test_the_strip_with_a_hole_and_nafems_le1(tmp_path):
    for given, expected, slack in (
        (known_answers.strip(2, 30), known_answers.strip_stress(0.2), 0.02),
        (known_answers.le1(tmp_path, 0.05), known_answers.LE1_STRESS * 1e6, 0.02),
        (known_answers.strip(3, 25), known_answers.strip_stress(0.2), 0.05),
    ):
        peak = known_answers.peak_of(given)
        assert peak.von_mises == pytest.approx(expected, rel=slack)
        assert peak.status == "converged"


def test_a_notch_finer_than_the_grid_is_found():
    slot = [{"where": {"circle": {"center": [30, 15], "radius": 0.2}}}]
    peak = known_answers.peak_of(problem(void=slot, load=[{"where": {"face": "x_max"}, "pressure": -1}]))
    assert peak.von_mises == pytest.approx(3, rel=0.04)


def test_the_folds_of_a_coarse_mesh_do_not_reach_the_peak():
    pull = [{"where": {"box": [[30, 3, 6], [30, 9, 12]]}, "force": [10, 0, 0]}]
    waisted = struts(([-12, 6, 9], [12.2, 6, 9], 11), ([17.8, 6, 9], [42, 6, 9], 11))
    part = part_of(design_of(problem(BLOCK, load=pull, export={"tolerance": 0.25}), waisted))
    coarse = part.cut(*part.uncut(Fineness(1.5, 9, 179, 9)))[0]

    def peak(mesh, of):
        boundary = mesh.vertices[mesh.triangles]
        response = analyse(part.model, boundary, part.model.validation_grid)
        return summarize(part.model, of, boundary, response, "").cases["main"].peak

    smooth, rounded, folded = peak(part.reference, part), peak(coarse, part), peak(coarse, None)
    assert rounded.status == "converged" and rounded.position[0] == pytest.approx(15, abs=1)
    assert rounded.von_mises == pytest.approx(smooth.von_mises, rel=0.015)
    assert folded.von_mises > 1.025 * smooth.von_mises


def test_a_sharp_inner_corner_is_called_singular():
    peak = known_answers.peak_of(
        problem(
            void=[{"where": {"box": [[20, 12], [60, 30]]}}],
            load=[{"where": {"face": "x_max"}, "force": [0, -1]}],
        )
    )
    assert peak.status == "singular"
    assert peak.position == pytest.approx((20, 12), abs=0.5)
    assert peak.refinements[-1] > 1.3 * peak.refinements[0]


def test_a_shallow_junction_with_a_kept_solid_is_called_singular(tmp_path):
    ring = [{"where": {"circle": {"center": [30, 15], "radius": 6.5}}}]
    given = problem(solid=ring, load=[{"where": {"box": [[60, 9.3], [60, 20.7]]}, "force": [10, 0]}])
    getcad.export(design_of(given, ARM[2]), tmp_path, formats=["dxf"])
    case = getcad.validate(tmp_path).reanalysis.cases["main"]
    assert case.peak.status == "singular" and abs(case.peak.position[0] - 30) == pytest.approx(2.5, abs=0.5)
    assert case.regular_peak.von_mises < case.peak.von_mises


def test_a_slender_beam_bends_as_timoshenko_says():
    model = Model(
        problem(
            domain={"size": [200, 10], "elements": [100, 5]},
            load=[{"where": {"face": "x_max"}, "force": [0, -1]}],
        )
    )
    expected = 200**3 / (3 * 1000 * 4 * 10**3 / 12) + 200 / (5 / 6 * 1000 / 2.6 * 40)
    assert analyse(model, model.space.allowed.facets, model.validation_grid).compliances[0] == pytest.approx(
        expected, rel=3e-3
    )


def test_a_point_load_does_not_reach_the_peak_or_grow_with_the_grid(tmp_path):
    found = []
    for factor in (5, 10):
        getcad.export(
            design_of(problem(validate={"elements": [40 * factor, 20 * factor]}), ARM[2]),
            tmp_path,
            formats=["dxf"],
        )
        found.append(getcad.validate(tmp_path).reanalysis)
    assert found[0].max_von_mises == pytest.approx(found[1].max_von_mises, rel=0.02)
    assert found[0].compliance == pytest.approx(found[1].compliance, rel=2e-3)
    assert found[0].cases["main"].safety_factor == pytest.approx(200 / found[0].max_von_mises)


def test_the_files_are_judged_and_not_the_design(tmp_path):
    paths = getcad.export(design_of(problem(), ARM[2]), tmp_path, formats=["dxf", "stl", "step", "svg"])
    assert getcad.validate(tmp_path).passed
    document = ezdxf.readfile(paths["dxf"])
    document.modelspace().add_circle((30, 15), 3)
    document.save()
    mesh = trimesh.load(paths["stl"])
    trimesh.Trimesh(mesh.vertices, mesh.faces[1:]).export(paths["stl"])
    paths["step"].write_text(paths["step"].read_text()[:2000])
    paths["svg"].unlink()
    assert failed(getcad.validate(tmp_path)) >= {
        "dxf_deviation",
        "dxf_volume_error",
        "stl_valid",
        "step_valid",
        "svg_valid",
    }


@pytest.mark.parametrize(
    ("ensemble", "names"),
    [
        (struts(([-20, 15], [50, 15], 12)), {"material_at_load[1]"}),
        (struts(([10, 15], [80, 15], 12)), {"material_at_support[1]", "reanalysis"}),
        (struts(([-20, 15], [25, 15], 14), ([45, 15], [70, 15], 8)), {"dxf_one_body"}),
        (struts(([-99, 15], [160, 15], 25)), {"dxf_volume_fraction"}),
    ],
)
def test_a_bad_part_fails_the_right_check(tmp_path, ensemble, names):
    getcad.export(design_of(problem(), ensemble), tmp_path, formats=["dxf"])
    assert failed(getcad.validate(tmp_path)) >= names


def test_the_narrowest_member_and_gap_are_measured():
    area = (
        Area.box([0, 0], [60, 30])
        - Area.disc([20, 15], 8)
        - Area.disc([38.5, 15], 8)
        - Area.disc([52, 6], 1.5)
    )
    model = Model(problem(manufacturing={"min_member": 4, "min_hole": 4}))
    widths = making.Widths.of(area.facets, model)
    member, gap = (widths.narrowest(side, 10, 1) for side in (-1, 1))
    assert (member.width, gap.width) == pytest.approx((2.5, 3), rel=0.02)
    assert member.position == pytest.approx((29.25, 15), abs=0.3)
    assert [check.passed for check in making.size_checks(widths, area.measure, model)] == [False, False]


def test_overhang_counts_what_hangs_in_the_air():
    tee = Volume.box(np.array([4.0, 0, 0]), np.array([6.0, 3, 5])) | Volume.box(
        np.array([0.0, 0, 5]), np.array([10.0, 3, 6])
    )
    assert [making.overhang_area(tee.facets, direction) for direction in ("+z", "-z")] == pytest.approx(
        [24, 0]
    )


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX (ccx)")
@pytest.mark.parametrize("base", [BEAM, BLOCK], ids=["2d", "3d"])
def test_calculix_runs_the_deck_and_agrees(base, tmp_path):
    size = base["domain"]["size"]
    spring = {
        "where": {"point": [size[0] / 2, *np.divide(size[1:], 2)]},
        "direction": [1] * len(size),
        "stiffness": 200,
    }
    given = problem(base, name="deck\n*STOP", spring=[spring], domain={"elements": None, "element_size": 1})
    paths = getcad.export(design_of(given, ARM[len(size)]), tmp_path, formats=["inp"])
    assert not re.search(r"^\*STOP", paths["inp"].read_text(), re.MULTILINE)
    assert deck_compliance(paths["inp"]) == pytest.approx(
        getcad.validate(tmp_path).reanalysis.compliance, rel=0.05
    )
