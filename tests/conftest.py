from types import SimpleNamespace

import pytest

from getcad.analysis.effort import EFFORT, Effort
from getcad.cli.main import main
from tests.helpers import BEAM_TOML


@pytest.fixture(autouse=True)
def rough_analysis(request, monkeypatch):
    """The re-analysis gets few cells, unless a test is marked `accurate` for its dimension."""
    accurate = {dim for marker in request.node.iter_markers("accurate") for dim in marker.args}
    for dim, effort in ((2, Effort((400, 400, 400), 4000, 5, 0)), (3, Effort((400, 400, 400), 800, 2, 0))):
        if dim not in accurate:
            monkeypatch.setitem(EFFORT, dim, effort)


@pytest.fixture(autouse=True)
def one_process(monkeypatch):
    """A second process takes seconds to start, and does not see what a test patches."""
    monkeypatch.setenv("GETCAD_ONE_PROCESS", "1")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in a folder that holds beam.toml."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "beam.toml").write_text(BEAM_TOML)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(code=code, out=printed.out, err=printed.err)

    return run
