"""An output folder, whose result is replaced as a whole or not at all.

A result is built in a hidden folder inside it. Renaming that folder is the commit: before it the earlier
result is untouched, and after it the move can be finished by whichever command comes next.
"""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from getcad import files
from getcad.errors import InputError

_BUILDING, _READY, LISTING, _KEEP_MARK = (
    ".getcad-partial",
    ".getcad-ready",
    ".getcad-files",
    ".keep-previous",
)
PREVIOUS, _ASIDE = "previous", ".earlier"
CHECK_PICTURE = "check.png"
"""What `check` draws beside a result. It is stale once the result changes."""


def result_files(folder: Path) -> list[Path]:
    """The files of the result in a folder. Anything else there is the user's, and is never touched."""
    try:
        names = (folder / LISTING).read_text(encoding="utf-8").splitlines()
    except (OSError, ValueError):
        return []
    return [folder / name for name in names if Path(name).name == name and (folder / name).is_file()]


def write_listing(folder: Path, names: Iterable[str]) -> None:
    (folder / LISTING).write_text("".join(f"{name}\n" for name in sorted(names)), encoding="utf-8")


def _report_first(paths: list[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: (path.name != "report.json", path.stem != "report"))


def _set_aside(folder: Path, aside: Path) -> None:
    """Move all of the earlier result, or none: on Windows, a file that a program holds open cannot move."""
    aside.mkdir(exist_ok=True)
    for path in _report_first(result_files(folder)):
        try:
            path.replace(aside / path.name)
        except PermissionError:
            for moved in reversed(_report_first(list(aside.iterdir()))):
                moved.replace(folder / moved.name)
            raise InputError(
                f"{path}: is open elsewhere, or protected. The earlier result is whole and the new one "
                f"is waiting; close the file and run `getcad validate {folder}`"
            ) from None


def finish_pending(folder: Path) -> None:
    """Move a committed result into place. Safe to repeat after a kill at any point."""
    ready = folder / _READY
    if not ready.is_dir():
        return
    with files.explained(folder):
        if (ready / LISTING).exists():
            _set_aside(folder, ready / _ASIDE)
            old = list((ready / _ASIDE).iterdir())
            if old and (ready / _KEEP_MARK).exists():
                (folder / PREVIOUS).mkdir(exist_ok=True)
                if (ready / _ASIDE / "report.json") in old:  # it moves first, so this happens once
                    for stale in result_files(folder / PREVIOUS):
                        stale.unlink()
                shutil.copyfile(folder / LISTING, folder / PREVIOUS / LISTING)
                for path in _report_first(old):
                    path.replace(folder / PREVIOUS / path.name)
            (ready / LISTING).replace(folder / LISTING)
        shutil.rmtree(ready / _ASIDE, ignore_errors=True)
        for path in sorted(
            ready.iterdir(), key=lambda path: (path.name == "report.json", path.stem == "report")
        ):
            path.unlink() if path.name == _KEEP_MARK else path.replace(folder / path.name)
        (folder / CHECK_PICTURE).unlink(missing_ok=True)
        ready.rmdir()


def keep_previous(building: Path) -> None:
    """Ask that the earlier result be moved to `previous`, not deleted."""
    (building / _KEEP_MARK).touch()


def ensure_writable(folder: Path) -> None:
    """Fail now rather than after the optimization."""
    finish_pending(folder)
    with files.explained(folder):
        shutil.rmtree(folder / _BUILDING, ignore_errors=True)
        (folder / _BUILDING).mkdir(parents=True)
        (folder / _BUILDING).rmdir()


@contextmanager
def new_result(folder: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files replace the result in `folder` if the block succeeds."""
    ensure_writable(folder)
    building = folder / _BUILDING
    with files.explained(folder):
        try:
            building.mkdir()
            yield building
            write_listing(building, [path.name for path in building.glob("[!.]*")])
            for path in building.iterdir():
                files.sync(path)
            building.replace(folder / _READY)
        finally:
            shutil.rmtree(building, ignore_errors=True)
    finish_pending(folder)
