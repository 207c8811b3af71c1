"""Files that are dropped on the workbench. They are copied into the working folder, over nothing."""

import filecmp
import tempfile
from pathlib import Path

from starlette.requests import Request

from getcad.app.guards import limited_body
from getcad.app.workspace import Workspace, numbered
from getcad.errors import InputError
from getcad.readers import KINDS, SUFFIXES
from getcad.runtime import files, limits

_LIMITS = dict.fromkeys(SUFFIXES, limits.GEOMETRY_BYTES) | {".toml": limits.PROBLEM_BYTES}
_RESULT_LIMITS = dict.fromkeys((".json", ".html", ".csv", ".png", ".gif"), limits.DESIGN_BYTES)
_RESULT_LIMITS |= _LIMITS | dict.fromkeys((".vtu", ".inp"), limits.GEOMETRY_BYTES)
"""The largest size of each kind of file, by itself and in a result."""


def new_result_folder(workspace: Workspace, name: str) -> Path:
    folder = next(
        path for path in numbered(workspace.inside("out") / files.file_stem(name)) if not path.exists()
    )
    with files.explained_writes(folder):
        folder.mkdir(parents=True)
    return folder


async def receive(request: Request, workspace: Workspace, name: str, folder: Path) -> Path:
    """Store a request's body under a name, or under a numbered one if another file has that."""
    suffix = Path(name).suffix
    if not (limit := (_LIMITS if folder == workspace.root else _RESULT_LIMITS).get(suffix.lower())):
        raise InputError(f"{name[:80]}: is not a problem, a result, or {KINDS}")
    with files.explained_writes(folder), tempfile.TemporaryDirectory(prefix=".", dir=folder) as scratch:
        with (partial := Path(scratch, "upload")).open("wb") as file:
            async for piece in limited_body(request, limit):
                file.write(piece)
        for path in numbered(folder / f"{files.file_stem(name.removesuffix(suffix))}{suffix}"):
            if path.is_symlink():
                continue
            if not path.exists():
                return partial.rename(path)
            if path.is_file() and filecmp.cmp(partial, path, shallow=False):
                break
    return path
