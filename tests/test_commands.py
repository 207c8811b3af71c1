import csv
import json
import os
import sys
from dataclasses import replace

import pytest

import getcad
from getcad.extraction.part import part_of
from getcad.runtime import machine
from tests.helpers import BEAM_TOML, ROOT, run_python

HEAVY = {
    "numpy",
    "scipy",
    "numba",
    "matplotlib",
    "pydantic",
    "shapely",
    "trimesh",
    "ezdxf",
    "OCP",
    "cadquery",
    "rich",
}


def test_the_main_job_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("GETCAD_ONE_PROCESS")
    ran = run_python("-m", "getcad", "optimize-and-export", "cantilever.toml", cwd=tmp_path)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "bundled sample" in ran.stdout.splitlines()[0]
    out = tmp_path / "out" / "cantilever"
    pictures = {"setup.png", "part.png", "stress.png", "modes.png", "convergence.png", "evolution.gif"}
    files = {
        "design.json",
        "history.csv",
        "report.json",
        "report.html",
        *(f"cantilever.{kind}" for kind in ("dxf", "svg", "stl", "step")),
    }
    assert {path.name for path in out.glob("[!.]*")} == files | pictures
    report, design = (json.loads((out / name).read_text()) for name in ("report.json", "design.json"))
    assert report["passed"] and (report["format_version"], design["format_version"]) == (1, 2)
    assert set(report["optimization"]) >= {
        "iterations",
        "converged",
        "objective",
        "volume_fraction",
        "seconds_per_iteration",
    }
    assert set(design["gaussians"][0]) == {"mean", "sigma", "angles"}
    assert report["reanalysis"]["compliance"] * 69000 * 10 / 1000**2 < 74
    # A STEP has a face for each curve. Lines and arcs take more of them than splines do.
    free = part_of(replace(getcad.load_design(out), straightened=None))
    assert sum(map(len, free.profile[0])) + 2 <= 150 and report["exports"]["step"]["faces"] <= 220
    assert [entry["volume_fraction"] for entry in report["exports"].values()] == pytest.approx(
        [0.4] * 4, abs=3e-4
    )
    with (out / "history.csv").open() as file:
        assert len(list(csv.DictReader(file))) == report["optimization"]["iterations"]


def test_help_imports_nothing_heavy(tmp_path):
    ran = run_python("-X", "importtime", "-m", "getcad", "--help", cwd=tmp_path)
    assert "optimize-and-export" in ran.stdout
    assert not HEAVY & {line.split("|")[-1].strip().split(".")[0] for line in ran.stderr.splitlines()}


@pytest.mark.slow
def test_the_stages_one_by_one(cli, tmp_path):
    out = tmp_path / "out" / "beam"
    assert "memory" in cli("check", "beam.toml").out and (out / "setup.png").exists()
    assert cli("optimize", "beam.toml", "--set", "optimize.max_iterations=30").code == 0
    assert getcad.load_design(out / "design.json").optimization.iterations == 30
    assert cli("export", out / "design.json").code == 0
    assert cli("export", out / "design.json", "--formats", "stl,svg").code == 0
    assert set(getcad.validate(out).exports) == {"dxf", "stl", "svg"}
    assert (
        cli(
            "export", out / "design.json", "--formats", "stl", "--tolerance", "0.001", "--resolution", "300"
        ).code
        == 0
    )
    assert not (out / "beam.dxf").exists() and (out / "previous" / "beam.dxf").exists()
    assert (out / "history.csv").exists() and cli("validate", out).code == 0
    (out / "beam.stl").write_bytes(b"")
    ran = cli("validate", out)
    assert ran.code == 1 and "failed stl_valid" in ran.out
    assert json.loads((out / "report.json").read_text())["passed"] is False


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["optimize", "absent.toml"], "no such file"),
        (["optimize", "folder/cantilever.toml"], "no such file"),
        (["check", "."], "cannot be read"),
        (["optimize", "beam.toml", "--out", "beam.toml/x"], "cannot write here"),
        (["export", "beam.toml"], "not a design file"),
        (["validate", "."], "no such file"),
        (["init", "cantilver"], 'did you mean "cantilever"'),
        (["sweep", "beam.toml"], "base: is missing"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, message):
    ran = cli(*arguments)
    assert ran.code == 2 and message in ran.err


def test_optimize_alone_also_says_that_a_stress_limit_was_missed(cli):
    ran = cli(
        "optimize", "beam.toml", "--set", "optimize.max_stress=0.01", "--set", "optimize.max_iterations=3"
    )
    assert ran.code == 1 and "failed max_stress" in ran.out


def test_init_lists_writes_and_never_overwrites(cli, tmp_path):
    assert "laser-bracket" in cli("init").out
    assert cli("init", "laser-bracket").code == cli("check", "laser-bracket.toml").code == 0
    (tmp_path / "laser-bracket.toml").write_text("mine")
    assert cli("init", "laser-bracket").code == 2
    assert (tmp_path / "laser-bracket.toml").read_text() == "mine"


def test_a_result_never_overwrites_its_own_input(cli):
    cli("init", "laser-bracket")
    ran = cli("optimize-and-export", "laser-bracket.toml", "--out", ".", "--set", "name=laser-bracket-blank")
    assert ran.code == 2 and "overwrite this input" in ran.err


@pytest.mark.slow
def test_without_the_cad_kernel_the_other_formats_are_written(tmp_path):
    (tmp_path / "OCP.py").write_text("raise ImportError('libGL.so.1: cannot open shared object file')")
    (tmp_path / "beam.toml").write_text(BEAM_TOML.replace('["dxf"]', '["dxf", "step"]'))
    ran = run_python(
        "-m",
        "getcad",
        "optimize-and-export",
        "beam.toml",
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
    )
    assert ran.returncode == 1 and "apt install libgl1" in ran.stdout and "Traceback" not in ran.stderr
    assert [path.suffix for path in (tmp_path / "out" / "beam").glob("beam.*")] == [".dxf"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "upgrade"),
        ({"threshold": -1}, "threshold"),
        ({"gaussians": [{"mean": [1], "sigma": [1], "angles": []}]}, "needs 2"),
    ],
)
def test_a_wrong_design_file_is_explained(tmp_path, change, message):
    stored = json.loads((ROOT / "tests" / "stored" / "design-1.json").read_text())
    (tmp_path / "design.json").write_text(json.dumps(stored | change))
    with pytest.raises(getcad.InputError, match=message):
        getcad.load_design(tmp_path)


def test_the_public_names_exist_and_stay_functions():
    import getcad.optimization
    import getcad.validation

    assert all(callable(getattr(getcad, name)) for name in getcad.__all__)


def test_a_run_that_would_not_fit_is_refused_with_a_grid_that_does(cli, monkeypatch):
    monkeypatch.setattr(machine, "container_memory", lambda: 0.6e9)
    ran = cli("optimize-and-export", "beam.toml", "--set", "domain.elements=[4000, 2000]")
    assert ran.code == 2 and "the container allows 0.6 GB" in ran.err
    getcad.load_problem("beam.toml", ["domain." + ran.err.rpartition(". ")[2].removesuffix(" would fit\n")])
    ran = cli("optimize-and-export", "small-3d.toml")
    assert ran.code == 2 and "`getcad optimize` here" in ran.err


@pytest.mark.skipif(sys.platform != "linux", reason="ulimit")
@pytest.mark.parametrize(("limit", "message"), [(0.3e9, "libraries alone"), (1e9, "GB of addresses")])
def test_a_small_address_space_is_refused_at_once(tmp_path, limit, message):
    code = f"import resource as r, runpy; r.setrlimit(r.RLIMIT_AS, [{limit:.0f}] * 2)"
    code += "; runpy.run_module('getcad', run_name='__main__')"
    ran = run_python("-c", code, "optimize-and-export", "cantilever.toml", cwd=tmp_path)
    assert ran.returncode == 2 and message in ran.stderr and not (tmp_path / "out").exists()


def test_running_out_of_memory_is_explained(cli, monkeypatch):
    monkeypatch.setattr("getcad.cli.commands.run_optimizer", lambda *_: bytearray(1 << 60))
    ran = cli("optimize", "beam.toml")
    assert ran.code == 2 and "out of memory; use fewer elements" in ran.err
