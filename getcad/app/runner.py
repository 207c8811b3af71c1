"""The process of one run. It works in the run's folder, and writes there how far it is."""

import json
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from getcad.app.live_shape import shape_of
from getcad.app.runs import LOG, REQUEST, SHAPE, STATUS
from getcad.app.workspace import Workspace
from getcad.errors import GetcadError, InputWarning
from getcad.geometry import require_cad
from getcad.model.loading import checked_problem
from getcad.optimization.engine.checkpoint import Checkpoint
from getcad.optimization.engine.preview import watching
from getcad.optimization.structures.grid import GridStructure
from getcad.problem.text import parse_toml
from getcad.runtime import progress
from getcad.runtime.out_of_memory import explained_memory
from getcad.runtime.pool import WorkerPool
from getcad.workflow import jobs
from getcad.workflow.folder import ensure_writable
from getcad.workflow.load_paths import load_paths
from getcad.workflow.locking import locked
from getcad.workflow.optimizing import with_start

_INTERVAL, _MAX_OVERHEAD = 0.5, 0.015
"""The seconds between two reports of progress, and the largest fraction of the time spent on shapes."""


def _write(path: Path, data: dict[str, Any]) -> None:
    """Replace a file at once. One that is lost does no harm, so nothing waits for the disk."""
    with suppress(OSError):
        (temporary := path.with_suffix(".partial")).unlink(missing_ok=True)
        temporary.write_text(json.dumps(data), encoding="utf-8")
        temporary.replace(path)


class _ShapeWriter:
    """Writes the design in progress, as often as `_MAX_OVERHEAD` allows."""

    def __init__(self) -> None:
        self._due, self.seconds = 0.0, 0.0
        self.latest: Callable[[], GridStructure] | None = None

    def __call__(self, design: Callable[[], GridStructure]) -> None:
        self.latest = design
        if time.monotonic() >= self._due:
            self.write()

    def write(self) -> None:
        start = time.monotonic()
        if self.latest:
            _write(SHAPE, shape_of(self.latest()))
        spent = time.monotonic() - start
        # The first shape also loads the libraries, so its time says nothing of the next one's.
        self._due = time.monotonic() + max(_INTERVAL, spent / _MAX_OVERHEAD * bool(self.seconds))
        self.seconds += spent


@contextmanager
def _reporting(status: dict[str, Any], shapes: _ShapeWriter) -> Iterator[None]:
    """Write the status at intervals, with the oldest stage that is running; and once more at the end."""
    stages, ended, began = list[progress.Stage](), threading.Event(), time.monotonic()

    def on_stage(stage: progress.Stage, begins: bool) -> None:
        if stage.text:
            stages.append(stage) if begins else stages.remove(stage)

    def report() -> None:
        for stage in stages[:1]:
            status.update(stage=stage.text, detail=stage.detail, share=stage.share)
            status.update({"figures": stage.detail} if stage.detail.startswith("iteration") else {})
        _write(STATUS, status | {"seconds": time.monotonic() - began, "watching_seconds": shapes.seconds})

    def loop() -> None:
        while not ended.wait(_INTERVAL):
            report()

    thread = threading.Thread(target=loop, daemon=True)
    with progress.listening(on_stage):
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
            report()


def _run(workspace: Workspace, folder: Path, shapes: _ShapeWriter, worker_pool: WorkerPool) -> None:
    request = workspace.json_at(folder / REQUEST)
    path, text = workspace.inside(request["problem"]), request["text"]
    with progress.stage("reading the problem"):
        workspace.require_own_files(keys := parse_toml(text, path), path.parent)
        problem = checked_problem(keys, text, path, optimizing=True)
        problem = with_start(problem, workspace.inside(request["start"])) if request["start"] else problem
        if (start := problem.gaussians.start) and start.lower().endswith(".json"):
            workspace.require_own_files(workspace.json_at(Path(start)), Path(start).parent)
    with watching(shapes):
        if request["is_quick"]:
            with progress.stage("finding the load paths"):
                load_paths(problem)
            return shapes.write()
        with locked(folder, "`getcad app`"):
            jobs.protect_inputs(problem, folder)
            ensure_writable(folder)
            worker_pool.start("getcad.workflow.jobs")
            jobs.optimize_and_export(problem, folder, worker_pool, Checkpoint(folder, problem), resume=True)


def main() -> None:
    """Wait to be told the working folder and the run's folder. Without them, the workbench has ended."""
    with suppress(GetcadError):
        require_cad()
    if not (told := sys.stdin.read()):
        return
    (root, folder), shapes = map(Path, json.loads(told)), _ShapeWriter()
    os.chdir(folder)
    with Workspace(root).inside(folder / LOG).open("ab") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    status: dict[str, Any] = {"state": "running", "stage": "starting", "notes": []}

    def note(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        status["notes"] += [str(message)] * (category is InputWarning)

    warnings.showwarning = note
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with _reporting(status, shapes):
        try:
            with explained_memory(), WorkerPool() as worker_pool:
                _run(Workspace(root), folder, shapes, worker_pool)
            status.update(state="done")
        except GetcadError as error:
            status.update(state="error", message=str(error))
        except KeyboardInterrupt:
            status.update(state="stopped")
