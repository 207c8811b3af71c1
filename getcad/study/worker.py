"""One run of a study. It gets a process of its own, so that even a crash fails that run alone."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from getcad import jobs
from getcad.errors import GetcadError
from getcad.folder import result_files
from getcad.optimizing import run_optimizer
from getcad.problem.reader import map_files, problem_from_dict
from getcad.study.plan import Task


def perform(task: Task, threads: int = 1) -> dict[str, bytes] | str:
    """The files of the run's result by name, or why there is none."""
    with tempfile.TemporaryDirectory(prefix="getcad-") as name:
        folder = Path(name)
        for file, content in {**task.files, "task.json": json.dumps(task.keys, default=str).encode()}.items():
            (folder / file).write_bytes(content)
        environment = os.environ | {"NUMBA_NUM_THREADS": str(threads), "PYTHONUTF8": "1"}
        ended = subprocess.run(
            [sys.executable, "-m", __name__, name], capture_output=True, env=environment, check=False
        )
        if ended.returncode:
            lines = ended.stderr.decode(errors="replace").strip().splitlines()
            return (
                lines[-1].replace(name + os.sep, "")
                if lines
                else f"the process ended with code {ended.returncode}"
            )
        return {path.name: path.read_bytes() for path in result_files(folder / "result")}


def _main(folder: Path) -> None:
    keys = map_files(json.loads((folder / "task.json").read_text()), lambda name: str(folder / name))
    try:
        jobs.export_and_validate(run_optimizer(problem_from_dict(keys)), folder / "result", lambda _: None)
    except GetcadError as error:
        sys.exit(" ".join(str(error).split()))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
