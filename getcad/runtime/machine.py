"""The cores and the memory that this process may use. It imports nothing heavy."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").split()
    except OSError:
        return []


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control groups, of version 1 and 2, and of all groups above them."""
    try:
        memberships, mounts = (
            (_ROOT / "proc/self" / name).read_text(errors="replace").splitlines()
            for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return
    own = {}
    for membership in memberships:
        with suppress(ValueError):
            _, controllers, group = membership.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for mount in mounts:
        place, _, system = (text.split() for text in mount.partition(" - "))
        if not system or system[0] not in own:
            continue
        if system[0] == "cgroup2" or controller in system[-1].split(","):
            # A container sees its own group as the top of the mount, under whatever name the host has for it.
            path, top = own[system[0]], _ROOT / place[4].lstrip("/")
            below = path.relative_to(place[3]).parts if path.is_relative_to(place[3]) else ()
            yield from (top.joinpath(*below[:depth]) for depth in range(len(below) + 1))


@cache
def _quota() -> float:
    """How many cores' worth of time a container allows."""
    quotas = [math.inf]
    for group in _groups("cpu"):
        words = _words(group / "cpu.max")
        words = words or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            quotas.append(int(words[0]) / int(words[1]))
    return min(quotas)


def cores() -> int:
    """`NUMBA_NUM_THREADS` if it is set, else what the affinity and a container's quota allow."""
    if (asked := os.environ.get("NUMBA_NUM_THREADS", "")).isdigit() and int(asked):
        return int(asked)
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(int(min(allowed, _quota() + 0.5)), 1)


def container_memory() -> float:
    """The lowest limit of any control group around this process, in bytes."""
    limits = (
        int(word)
        for group in _groups("memory")
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes")
        for word in _words(group / name)
        if word.isdigit()
    )
    return min(limits, default=math.inf)


def address_space() -> float:
    """What `ulimit -v` allows each process, in bytes."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit
