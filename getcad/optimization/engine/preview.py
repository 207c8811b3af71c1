"""The design in progress, for whoever watches a run. It costs nothing while no one does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from getcad.optimization.structures.grid import GridStructure

Watcher = Callable[[Callable[[], GridStructure]], None]
"""Called at each iteration with a function that gives its design. It need not call that."""

_watchers: list[Watcher] = []


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def offer(design: Callable[[], GridStructure]) -> None:
    for watcher in _watchers:
        watcher(design)
