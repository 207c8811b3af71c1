"""Programs and files from each release still work. test_survival.py resumes their checkpoints."""

import json
import tomllib

import pytest

import getcad
from getcad.problem.reader import problem_to_dict
from tests.helpers import ROOT
from tests.interface import interface

STORED, RELEASES = ROOT / "tests" / "stored", ["0fbd7a4", "2ca2603"]


def holds(now, before):
    """Whether all that a file held is still there."""
    if isinstance(before, dict):
        return all(key in now and holds(now[key], value) for key, value in before.items())
    if isinstance(before, list):
        return len(now) == len(before) and all(map(holds, now, before))
    return now == before


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_argument_flag_and_key_of_a_release_is_still_there(release):
    released = json.loads((STORED / f"interface-{release}.json").read_text())
    assert len(released) > 500 and not set(released) - set(interface())


@pytest.mark.parametrize("release", RELEASES)
def test_a_problem_file_of_a_release_opens(release):
    path = STORED / f"problem-{release}.toml"
    stated = tomllib.loads(path.read_text(encoding="utf-8"))
    assert holds(
        json.loads(json.dumps(problem_to_dict(getcad.load_problem(path)))), {"domain": stated["domain"]}
    )


@pytest.mark.parametrize(
    "name", ["design-1.json", "design-2ca2603.json", "design-2-layers.json", "design-2-straightened.json"]
)
def test_a_design_of_a_release_opens_whole(name, tmp_path):
    getcad.load_design(STORED / name).save(tmp_path / name)
    assert holds(*(json.loads((folder / name).read_text()) for folder in (tmp_path, STORED)))


def test_the_program_in_the_manual_of_both_releases_runs(tmp_path):
    problem = getcad.Problem(
        name="arm",
        domain={"size": [80, 40], "thickness": 5, "element_size": 2},
        material={"young_modulus": "69 GPa"},
        support=[{"where": {"face": "x_min"}}],
        load=[{"where": {"point": [80, 20]}, "force": [0, -200]}],
        optimize={"volume_fraction": 0.5},
    )
    design = getcad.optimize(problem)
    paths = getcad.export(design, tmp_path, formats=["dxf"])
    assert getcad.validate(tmp_path).passed and paths["dxf"].exists()
    assert getcad.load_design(tmp_path / "design.json").means.shape == design.means.shape
