"""Timed runs of today's getcad and of an earlier commit."""

import io
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pipelines.common import ROOT, Finished, timed


@dataclass(frozen=True)
class Version:
    name: str
    tree: Path

    @classmethod
    def of_commit(cls, name: str, commit: str, folder: Path) -> Self:
        """The tree stays in the folder, and with it the compiled kernels."""
        tree = folder / commit
        if not tree.exists():
            command = ["git", "-C", str(ROOT), "archive", commit, "getcad", "samples"]
            archive = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(tree.with_suffix(".partial"), filter="data")
            tree.with_suffix(".partial").replace(tree)
        return cls(name, tree)

    def _kernels(self) -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in (self.tree / "getcad").rglob("*.nbi")}

    def python(self, *arguments: object, empty: Path | None = None) -> Finished:
        """A run that had to compile a kernel only warms the cache, and is repeated."""
        for _ in range(4):
            if empty:
                shutil.rmtree(empty, ignore_errors=True)
            known = self._kernels()
            command = [sys.executable, "-P", *arguments]
            finished = timed(command, PYTHONPATH=str(self.tree), NUMBA_CACHE_DIR="")
            if finished.code not in (0, 1) or "Traceback" in finished.output:
                raise RuntimeError(f"{self.name}: {finished.output}")
            if self._kernels() == known:
                return finished
        raise RuntimeError(f"{self.name}: every run compiles kernels")

    def getcad(self, command: str, source: Path, out: Path, settings: Iterable[str] = ()) -> Finished:
        keys = (word for key in settings for word in ("--set", key))
        return self.python("-m", "getcad", command, source, "--out", out, *keys, empty=out)
