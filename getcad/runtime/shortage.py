"""Running out of memory, in words."""

import errno
import math
from collections.abc import Iterator
from contextlib import contextmanager

from getcad.errors import InputError
from getcad.runtime import machine

# How a full address space shows when a library loads or a thread starts.
_SYMPTOMS = ("failed to map segment", "cannot allocate memory", "can't start new thread", "bad_alloc")


def is_shortage(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        return True
    limited = math.isfinite(machine.address_space())
    return limited and any(symptom in str(error).lower() for symptom in _SYMPTOMS)


def advice() -> str:
    limit = machine.address_space()
    cap = f", or raise `ulimit -v`, which allows {limit / 1e9:.1f} GB" if math.isfinite(limit) else ""
    return f"out of memory; use fewer elements or a larger export tolerance{cap}"


@contextmanager
def explained_memory() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not is_shortage(error):
            raise
        explained = InputError(advice())
        for note in getattr(error, "__notes__", ()):
            explained.add_note(note)
        raise explained from None
