from types import SimpleNamespace

import pytest

from getcad.cli.main import main
from tests.helpers import BEAM_TOML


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
