"""Reading a problem file, and checking it against its geometry."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from getcad.errors import InputError
from getcad.model.checks import check_model
from getcad.model.model import model_of
from getcad.problem.bending import is_flat
from getcad.problem.consistency import has_goal
from getcad.problem.reader import apply_overrides, locate, map_files, problem_from_dict, read_keys, with_lines
from getcad.problem.schema import Problem
from getcad.runtime import progress

_DECIMAL_COMMA = re.compile(
    r"(?i)\b(?:force|acceleration) *= *\[(?:[^\],]+, +-?\d+,\d+|-?\d+,\d+, +[^\],]+) *\]"
)
"""A flat part's load with three numbers, of which two are joined by the only comma that has no space."""


def load_problem(path: str | Path, overrides: Iterable[str] = ()) -> Problem:
    """Read and check a problem file. Each override is a "key=value" text, as for `--set`."""
    return read_problem(Path(path), overrides)


def read_problem(path: Path, overrides: Iterable[str], optimizing: bool | None = None) -> Problem:
    """Read and check a problem. `optimizing` defaults to whether it has a key that only optimization uses."""
    data, text = read_keys(path)
    apply_overrides(data, overrides)
    return checked_problem(data, text, path, optimizing)


def checked_problem(data: dict[str, Any], text: str, path: Path, optimizing: bool | None) -> Problem:
    """The problem of some keys. They come from a `text` that is, or will be, the file at `path`."""
    data = map_files({"name": path.stem} | data, lambda name: str(locate(name, path.parent)))
    with with_lines(path, text):
        problem = problem_from_dict(data)
        if is_flat(problem) and (found := _DECIMAL_COMMA.search(re.sub("#.*", "", text))):
            raise InputError(
                f"load: {found[0]} looks like a decimal comma; use a point, or for a third component put a "
                "space after the comma"
            )
        progress.done(0.1, "building the geometry")
        model = model_of(problem)
        progress.done(0.7, "placing supports and loads")
        check_model(model, has_goal(problem) if optimizing is None else optimizing)
    return problem
