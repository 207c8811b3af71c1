"""The problem that a command is given, and the folder for its result."""

from argparse import Namespace
from pathlib import Path

from getcad.cli.status import status
from getcad.model.loading import read_problem
from getcad.problem import samples
from getcad.problem.schema import Problem
from getcad.runtime import files, progress


def source_of(options: Namespace) -> Path:
    """The command's input file, or the bundled sample of that name if there is no such file."""
    if sample := samples.bundled(options.source):
        print(
            f"{options.source} is not here, so this is the bundled sample; `getcad init {sample.stem}` "
            "writes a copy to edit",
            flush=True,
        )
    return sample or options.source


def problem_of(options: Namespace, optimizing: bool | None = True) -> tuple[Problem, Path]:
    """Read and check the command's problem, and return it with the output folder.

    `optimizing` says whether it must be fit to optimize. With None, its own keys decide.
    """
    source = source_of(options)
    with status(), progress.stage("reading the problem"):
        problem = read_problem(source, options.set, optimizing)
    return problem, options.out or Path("out", files.file_stem(problem.name))
