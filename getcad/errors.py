"""Errors whose text is meant for the user: each names the cause and the way out."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class GetcadError(Exception):
    """Base of every error that getcad raises on purpose."""


class InputError(GetcadError, ValueError):
    """A problem file, design file, option or folder cannot be used as given."""


class SolverError(GetcadError):
    """A linear solve did not converge."""


class GeometryError(GetcadError):
    """The design could not be turned into a valid shape."""


class InputWarning(UserWarning):
    """The input was read, under an assumption that the user should know of."""


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    near = difflib.get_close_matches(word, known, 1) or [name for name in known if word in name.split("_")]
    return f'did you mean "{near[0]}"?' if near else f"choose from {', '.join(known)}"


def place(point: Iterable[float]) -> str:
    """Six digits, and more far from the origin, where six would not tell places apart."""
    texts = (f"{round(value, 2):.15g}" if 1e4 <= abs(value) < 1e13 else f"{value:.6g}" for value in point)
    return "(" + ", ".join(texts) + ")"


_subject: ContextVar[str | None] = ContextVar("subject", default=None)


@contextmanager
def notes_about(name: str) -> Iterator[None]:
    """Notes are given only within this, so reading back getcad's own files gives none."""
    token = _subject.set(name)
    try:
        yield
    finally:
        _subject.reset(token)


def note(text: str) -> None:
    """Tell the user of an assumption."""
    if name := _subject.get():
        warnings.warn(f"{name}: {text}", InputWarning, stacklevel=2)
