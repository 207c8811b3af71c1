from types import SimpleNamespace

import pytest

from getcad.analysis.effort import EFFORT, Effort
from getcad.cli.main import main
from tests.helpers import BEAM_TOML


@pytest.fixture(autouse=True)
def rough_solids(request, monkeypatch):
    """A solid's re-analysis takes many seconds, so it gets few cells unless a test is marked `accurate`."""
    if not request.node.get_closest_marker("accurate"):
        monkeypatch.setitem(EFFORT, 3, Effort((500, 500, 500), 1200, 2, 0))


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
