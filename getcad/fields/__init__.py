"""Formats that hold the re-analysis of the exported shape. Each is a module with a function `write`."""

import importlib
from pathlib import Path

from getcad.model.model import Model
from getcad.validation.audit import Audit

RESULT_FORMATS = ("vtu", "inp")


def write_result(kind: str, path: Path, found: Audit, model: Model) -> None:
    importlib.import_module(f"{__name__}.{kind}").write(path, found, model)
