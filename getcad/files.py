"""Writing files so that a failure or a kill never leaves half of one."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from getcad.errors import InputError

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def file_stem(name: str) -> str:
    """A part's name as a file name that is valid on every system and stays in its folder."""
    stem = "".join("_" if c in '<>:"/\\|?*' or not c.isprintable() else c for c in name)
    stem = stem.encode()[:120].decode(errors="ignore").strip(". ").lstrip("-") or "part"
    return f"_{stem}" if _RESERVED.fullmatch(stem) else stem


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn a failure to write into an error that says what to do."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write here ({error.strerror or error}). Any earlier result is untouched; "
            "free some space, or choose another folder with --out"
        ) from None


def sync(path: Path) -> None:
    """Wait until a file is on disk. Some systems report a full disk only then."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary name, which replaces `path` if the block succeeds."""
    temporary = path.with_name(f".{path.stem}.partial{path.suffix}")
    with explained(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            sync(temporary)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
