"""A problem's optimization from start to end."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from getcad.analysis.hotspots import analysis_of, hot_spots
from getcad.analysis.response import peak_of
from getcad.compiled import Array
from getcad.design import Design, ensemble_of
from getcad.errors import GetcadError
from getcad.geometry.part import at_volume_limit
from getcad.model.checks import check_model
from getcad.model.model import model_of
from getcad.optimization.checkpoint import Checkpoint
from getcad.optimization.loop import Optimizer
from getcad.problem.schema import Problem
from getcad.progress import stage
from getcad.validation.service import stress_check

Progress = Callable[[dict[str, float]], None]
"""Called after each iteration with its row of the history."""


@dataclass(frozen=True, eq=False)
class Run:
    design: Design
    frames: list[Array]
    """The Gaussians' parameters at intervals through the optimization."""


def run_optimizer(
    problem: Problem,
    progress: Progress | None = None,
    checkpoint: Checkpoint | None = None,
    resume: bool = False,
) -> Run:
    model = model_of(problem)
    check_model(model)
    with stage("optimizing") as shown:
        optimizer = Optimizer(model, partial(hot_spots, model))
        state = (checkpoint.load() if checkpoint and resume else None) or optimizer.start()
        while not state.finished:
            optimizer.advance(state)
            if checkpoint:
                checkpoint.save(state)
            row = {name: column[-1] for name, column in state.history.items()}
            shown.done(
                row["iteration"] / problem.optimize.max_iterations,
                f"iteration {row['iteration']:.0f}, objective {row['objective']:.5g}, "
                f"volume {row['volume_fraction']:.4f}",
            )
            if progress:
                progress(row)
    with stage("meeting the volume limit"):
        return Run(at_volume_limit(optimizer.design(state)), state.frames)


def optimize(problem: Problem, *, progress: Progress | None = None) -> Design:
    """Optimize a problem. `progress` is called after each iteration with its row of the history."""
    return run_optimizer(problem, progress).design


def missed_stress_limit(design: Design) -> str | None:
    """What to tell the user if a design's true shape is over its stress limit."""
    model = model_of(design.problem)
    if not (limit := design.problem.optimize.max_stress):
        return None
    try:
        rounds = analysis_of(model, ensemble_of(design)).rounds
    except GetcadError as error:
        return f"the shape could not be analysed ({error}); raise optimize.max_iterations"
    peaks = dict(zip(model.cases, (peak_of([found]) for found in rounds[-1].highest)))
    verdict = stress_check("max_stress", peaks, limit, model)
    return None if verdict.passed else verdict.message
