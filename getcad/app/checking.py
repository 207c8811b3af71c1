"""What the workbench asks of the problem's own code: its checks, and the keys to begin from."""

import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from getcad.app.scene import scene_of
from getcad.app.workspace import Workspace
from getcad.design import load_design
from getcad.errors import GetcadError, InputError, InputWarning
from getcad.model.loading import checked_problem
from getcad.model.model import model_of
from getcad.problem import materials
from getcad.problem.reader import map_files, problem_to_dict
from getcad.problem.schema import Material
from getcad.problem.text import line_of, parse_toml
from getcad.problem.units import SYSTEMS
from getcad.readers import read_body
from getcad.validation.notices import problem_notices

_KEYED = re.compile(r"(?:, line (\d+))?: (?:([a-z_]+(?:[.\[][^:]*)?): )?(.*)", re.DOTALL)
"""Matches what follows the file's name in a message: the line, the key and the cause."""


def _finding(message: str, text: str) -> dict[str, Any]:
    found = _KEYED.match(message) or _KEYED.match(f": {message}")
    assert found
    line = int(found[1]) if found[1] else line_of(text, found[2] or "")
    return {"line": line, "key": found[2] or "", "message": found[3]}


def _mistakes(error: Exception, path: Path, text: str) -> list[dict[str, Any]]:
    lines = re.split(r"\n(?! )", str(error))
    return [_finding(line.removeprefix(str(path)), text) for line in lines]


def findings_of(workspace: Workspace, path: Path, text: str, digest: str) -> dict[str, Any]:
    """The mistakes, warnings and scene of a problem's text. Shapes that have this `digest` are left out."""
    found: dict[str, Any] = {"mistakes": [], "notices": [], "scene": None}
    try:
        keys = parse_toml(text, path)
        workspace.require_own_files(keys, path.parent)
    except InputError as error:
        return found | {"mistakes": _mistakes(error, path, text)}
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", InputWarning)
        try:
            model = model_of(checked_problem(keys, text, path, optimizing=True))
            found["notices"] = [_finding(notice.message, text) for notice in problem_notices(model)]
            found["grid"] = model.grid.shape
        except GetcadError as error:
            found["mistakes"] = _mistakes(error, path, text)
        with suppress(GetcadError):  # the mistakes say why there is nothing to draw
            found["scene"] = scene_of(keys, path.parent)
    texts = dict.fromkeys(str(note.message) for note in notes if note.category is InputWarning)
    found["notices"] += [{"line": None, "key": "domain.file", "message": each} for each in texts]
    if found["scene"] and found["scene"]["shapes"]["digest"] == digest:
        found["scene"]["shapes"] = None
    return found


def first_keys(path: Path, unit: str = "mm", reading: dict[str, Any] | None = None) -> dict[str, Any]:
    """The keys that a new problem for a CAD file begins with. `reading` are keys of [domain]."""
    domain = {"file": path.name} | {key: value for key, value in (reading or {}).items() if value}
    try:
        body = read_body(path, unit, domain.get("file_units"), domain.get("layer"))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    if body.bounds.shape[1] == 2:
        domain["thickness"] = float(f"{np.linalg.norm(np.ptp(body.bounds, axis=0)) / 40:.1g}")
        domain |= {"outline": 1} if len(body.pieces()) > 1 else {}
    goal = {"volume_fraction": 0.3}
    return {
        "name": path.stem,
        "units": unit,
        "domain": domain,
        "material": {"name": "Al-6061-T6"},
        "optimize": goal,
    }


def keys_of_design(workspace: Workspace, folder: Path) -> dict[str, Any]:
    """The keys of the problem in a result folder's design.json."""
    workspace.require_own_files(workspace.json_at(folder / "design.json"), folder)
    problem = load_design(folder).problem
    keys, name = problem_to_dict(problem, defaults=False), problem.material.name
    if materials.find(name):  # the table's figures would override those of any other name that is chosen
        listed = vars(materials.resolve(vars(Material(name=name)), SYSTEMS[problem.units]))
        keys["material"] = {key: value for key, value in keys["material"].items() if value != listed.get(key)}
    return map_files(keys, lambda name: Path(name).name)
