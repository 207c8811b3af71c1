"""The state that two processes share to write and check a design's files, and the setup of the second."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from getcad.design import Design
from getcad.extraction.part import Part, part_of
from getcad.fem.fitted import backend
from getcad.geometry import require_cad
from getcad.model import memory
from getcad.model.model import Model, model_of
from getcad.problem.schema import Problem
from getcad.runtime import progress
from getcad.runtime.files import file_stem
from getcad.runtime.pool import Crashed, Task, WorkerPool
from getcad.validation.files.readback import ReadBack

RISKY_FORMAT = "step"
"""The format that OpenCASCADE writes and reads. That library can crash its process."""


class ExportContext:
    """A design, its output folder, and its true shape, which is built on first use."""

    def __init__(self, design: Design, folder: Path, part: Part | None = None) -> None:
        self.design, self.folder, self._part = design, folder, part

    def __reduce__(self) -> tuple[type, tuple[Design, Path]]:
        return ExportContext, (self.design, self.folder)  # each process builds the part for itself

    @property
    def model(self) -> Model:
        return model_of(self.design.problem)

    @property
    def part(self) -> Part:
        if self._part is None:
            with progress.stage("finding the boundary"):
                self._part = part_of(self.design)
        return self._part

    def path(self, kind: str) -> Path:
        """The path of the exported file in the format `kind`."""
        return self.folder / f"{file_stem(self.design.problem.name)}.{kind}"

    @property
    def teardrop_path(self) -> Path:
        return self.path("stl").with_stem(f"{self.path('stl').stem}-teardrops")

    def shared_with(self, worker_pool: WorkerPool) -> Self:
        """Let all tasks of the pool use one copy of this context, and return it."""
        worker_pool.share(self.design.problem)
        worker_pool.share(self)
        return self


@dataclass(frozen=True, eq=False)
class Written:
    """The outcome of writing one file."""

    failure: str | None = None
    """Why the file could not be written."""
    shape: ReadBack | None = None
    """The file's content, if it was read back right after writing."""


def outcome_of(worker_pool: WorkerPool, writing: Task[Written]) -> Written:
    """Wait for a task that writes a file. A crash of its process is returned as a failure."""
    try:
        return worker_pool.result(writing)
    except Crashed as error:
        return Written(
            f"OpenCASCADE did not finish: {error}. Export again, with another --tolerance or --resolution if "
            "it happens twice"
        )


def _load_model(problem: Problem) -> None:
    model_of(problem)  # reads the geometry files


def prepare(worker_pool: WorkerPool, model: Model, formats: tuple[str, ...] | None = None) -> None:
    """Have the second process preload what the export needs, or stop it if memory is too short for it."""
    memory.check_whole_run(model)
    if not memory.fits_second_process(model):
        worker_pool.stop()
        return
    backend.start()
    if RISKY_FORMAT in (model.formats if formats is None else formats):
        worker_pool.warm(require_cad)
    worker_pool.share(model.problem)
    worker_pool.warm(_load_model, model.problem)


@contextmanager
def worker_pool_for(model: Model) -> Iterator[WorkerPool]:
    """A pool for one API call. Only a free-form STEP takes long enough to justify a second process."""
    with WorkerPool() as worker_pool:
        free_form = model.dim == 3 and model.flat_axis is None
        if free_form and RISKY_FORMAT in model.formats and memory.fits_second_process(model):
            worker_pool.start()
        yield worker_pool
