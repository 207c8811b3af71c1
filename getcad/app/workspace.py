"""The working folder, outside which the workbench reads and writes nothing; and the problems in it."""

import hashlib
import itertools
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from getcad.errors import InputError
from getcad.problem.reader import locate, map_files
from getcad.problem.text import as_strict_toml, decode, read_bytes
from getcad.readers import SUFFIXES
from getcad.runtime import files, limits

_STATE, _MAX_LISTED = ".getcad-app", 200
"""The folder of the drafts, and the most files that are listed for opening."""


def numbered(path: Path) -> Iterator[Path]:
    """Yield a path, and then the same with -2, -3 and so on after its stem."""
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))


def problem_text(path: Path) -> str:
    """A problem file's text, as any TOML parser reads it."""
    return as_strict_toml(decode(read_bytes(path, limits.PROBLEM_BYTES), path))


@dataclass(frozen=True)
class Workspace:
    root: Path
    """The working folder, with its links resolved."""

    def inside(self, name: str | Path) -> Path:
        """The path of a name, which is relative to the working folder. Raises InputError if it leads out."""
        try:
            path = (self.root / name).resolve()
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{str(name)[:80]!r} is not a file name; choose another") from None
        if not path.is_relative_to(self.root):
            raise InputError(
                f"{Path(name).name} is outside the working folder; copy it in, or start `getcad app` in a "
                "folder that holds it"
            )
        return path

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def require_own_files(self, keys: Any, folder: Path) -> None:
        """Raise InputError if a problem in this folder names a file outside the working folder."""
        map_files(keys, lambda name: str(self.inside(locate(name, folder))))

    def json_at(self, path: Path) -> dict[str, Any]:
        """The table in a JSON file, which is empty if the file is missing, damaged or outside."""
        try:
            data = json.loads(read_bytes(self.inside(path), limits.DESIGN_BYTES))
        except (ValueError, RecursionError):
            return {}
        return data if isinstance(data, dict) else {}

    def write_json(self, path: Path, data: dict[str, Any]) -> None:
        self.write_text(path, json.dumps(data))

    def write_text(self, path: Path, text: str) -> None:
        self.inside(files.partial_name(self.inside(path)))
        files.write_text(self.inside(path), text)

    def listing(self) -> list[str]:
        """The problems and CAD files in the working folder itself, with problems that are only drafts."""
        names = [entry.name for entry in os.scandir(self.root) if entry.is_file() and entry.name[0] != "."]
        drafts = (self.json_at(path).get("path", "") for path in self.inside(_STATE).glob("draft-*.json"))
        known = {name for name in (*names, *drafts) if name.lower().endswith((".toml", *SUFFIXES))}
        return sorted(known - {"pyproject.toml"}, key=str.casefold)[:_MAX_LISTED]

    @property
    def last_opened(self) -> str | None:
        return self.json_at(Path(_STATE, "last.json")).get("path")

    def remember(self, path: Path) -> None:
        self.write_json(Path(_STATE, "last.json"), {"path": self.name_of(path)})

    def _draft_file(self, path: Path) -> Path:
        return Path(_STATE, f"draft-{hashlib.sha256(self.name_of(path).encode()).hexdigest()[:16]}.json")

    def _on_disk(self, path: Path) -> str | None:
        if path.suffix.lower() != ".toml":
            raise InputError(f"{path.name}: is not a problem file, whose name ends in .toml")
        return problem_text(path) if path.exists() else None

    def document(self, path: Path) -> dict[str, Any]:
        """A problem's `history` of edits, if it has one, and the text that is `saved` in its file.

        If another program has changed the file, that is the newest edit, so the draft is one undo away.
        """
        saved, draft = self._on_disk(path), self.json_at(self._draft_file(path))
        history = draft.get("history")
        if saved is not None and saved != draft.get("saved"):
            past = [*history["past"], history["text"]] if history and history["text"] != saved else []
            history = {"past": past, "text": saved, "future": []}
        return {"path": self.name_of(path), "saved": saved, "history": history}

    def keep_draft(self, path: Path, history: dict[str, Any], saved: str | None) -> None:
        """`saved` is the file's text as the editor knows it."""
        self.write_json(
            self._draft_file(path), {"path": self.name_of(path), "history": history, "saved": saved}
        )

    def save(self, path: Path, text: str, saved: str | None) -> None:
        """Write a problem's text, unless that would undo what another program wrote since it was `saved`."""
        if (on_disk := self._on_disk(path)) == text:
            return
        if on_disk not in (None, saved):
            raise InputError(
                f"{path.name}: another program has changed it. Reload this page to see that version; Undo "
                "then brings yours back"
            )
        is_windows_text = on_disk is not None and b"\r\n" in path.read_bytes()
        self.write_text(path, text.replace("\n", "\r\n") if is_windows_text else text)

    def problem_for(self, cad: Path) -> Path:
        """The problem file of a CAD file: the first with its stem that names it, or that does not exist."""
        return next(
            path
            for path in map(self.inside, numbered(cad.with_suffix(".toml")))
            if not (history := self.document(path)["history"]) or cad.name in history["text"]
        )
