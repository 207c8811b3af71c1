"""The STL whose overhanging bores are teardrops."""

import numpy as np
import pytest
import trimesh

import getcad
from getcad.errors import InputError
from getcad.extraction.part import part_of
from getcad.extraction.teardrops import mesh_with_teardrops, teardrops_of
from getcad.model.model import Model
from getcad.validation.files.teardrops import teardrop_check
from getcad.writers.stl import write_mesh
from tests.helpers import BEAM, BLOCK, design_of, problem, struts

PRINTED = {"manufacturing": {"overhang_angle": 45}, "export": {"teardrops": True, "formats": ["stl"]}}


def bored(base, where, **changes):
    """The whole design space, less a bore."""
    given = problem(base, void=[{"where": where}], **PRINTED | changes)
    size = np.array(base["domain"]["size"])
    return design_of(given, struts((-5 * size, 6 * size, 300)))


def test_a_teardrop_has_its_known_area_and_is_checked_on_disk(tmp_path):
    making = {"overhang_angle": 45, "build_direction": "+y"}
    getcad.export(bored(BEAM, {"circle": {"center": [30, 15], "radius": 6}}, manufacturing=making), tmp_path)
    plain, printed = (trimesh.load_mesh(tmp_path / f"beam{name}.stl") for name in ("", "-teardrops"))
    slope = np.radians(47)
    teardrop = (6 * np.cos(slope)) ** 2 * (np.pi - slope + np.tan(slope))
    assert printed.volume - plain.volume == pytest.approx(4 * (36 * np.pi - teardrop), rel=0.01)

    def verdict():
        return next(check for check in getcad.validate(tmp_path).checks if check.name == "teardrops")

    assert verdict().passed and "drilled to 12" in verdict().message
    for wrong, message in ((plain, "still overhangs"), (printed.apply_translation([0.1, 0, 0]), "within")):
        wrong.export(tmp_path / "beam-teardrops.stl")
        assert not verdict().passed and message in verdict().message


@pytest.mark.parametrize("seed", range(6))
def test_a_bore_gets_a_teardrop_if_its_crown_overhangs(seed, tmp_path):
    random = np.random.default_rng(seed)
    rise, turn, radius = np.radians(seed * 12), random.uniform(0, np.pi) * bool(seed), random.uniform(1, 2)
    half = (3 if seed else 7) * np.array(
        [np.cos(rise) * np.sin(turn), np.cos(rise) * np.cos(turn), np.sin(rise)]
    )
    ends = {"start": ([15, 6, 9] - half).tolist(), "end": ([15, 6, 9] + half).tolist()}
    design = bored(BLOCK, {"cylinder": ends | {"radius": radius}})
    part, model = part_of(design), Model(design.problem)
    assert len(teardrops_of(part, model)) == (seed * 12 < 45)
    write_mesh(path := tmp_path / "part.stl", *mesh_with_teardrops(part, model), model)
    found = teardrop_check(path, part, model)
    assert found.passed, found.message


def test_teardrops_need_an_angle():
    with pytest.raises(InputError, match=r"export\.teardrops: .*overhang_angle"):
        Model(problem(export={"teardrops": True}))
