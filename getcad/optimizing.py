"""A problem's optimization from start to end."""

from collections.abc import Callable
from dataclasses import dataclass

from getcad.compiled import Array
from getcad.design import Design, ensemble_of
from getcad.errors import GetcadError
from getcad.geometry.part import at_volume_limit
from getcad.model.checks import check_model
from getcad.model.model import Model, model_of
from getcad.optimization.engine.checkpoint import Checkpoint
from getcad.optimization.engine.loop import Optimizer
from getcad.optimization.engine.sizing import refuse_what_is_out_of_reach, with_own_grid
from getcad.optimization.requirements import requirements_of
from getcad.optimization.structures.audit import Audit
from getcad.problem.schema import Problem
from getcad.progress import stage

Progress = Callable[[dict[str, float]], None]
"""Called after each iteration with its row of the history."""


@dataclass(frozen=True, eq=False)
class Run:
    design: Design
    frames: list[Array]
    """The Gaussians' parameters at intervals through the optimization."""


def check_reach(model: Model) -> None:
    """Raise InputError for a limit that no part in this space can meet."""
    if model.problem.optimize.limits_modes:
        refuse_what_is_out_of_reach(model, requirements_of(model))


def run_optimizer(
    problem: Problem,
    progress: Progress | None = None,
    checkpoint: Checkpoint | None = None,
    resume: bool = False,
) -> Run:
    model = model_of(problem)
    check_model(model)
    with stage("optimizing") as shown:
        check_reach(model)
        if (finer := with_own_grid(model, requirements_of(model))) is not problem:
            check_model(model := model_of(finer))
        optimizer = Optimizer(model, requirements_of(model))
        state = optimizer.start()
        if checkpoint and resume:
            checkpoint.restore(state)
        while not state.finished:
            optimizer.advance(state)
            if checkpoint:
                checkpoint.save(state)
            row = {name: column[-1] for name, column in state.history.items()}
            shown.done(
                optimizer.share_done(state),
                f"iteration {row['iteration']:.0f}, objective {row['objective']:.5g}, "
                f"volume {row['volume_fraction']:.4f}",
            )
            if progress:
                progress(row)
        design = optimizer.design(state)
    if not optimizer.finishing.figures():  # a finished shape has met the limit already, among its others
        with stage("meeting the volume limit"):
            design = at_volume_limit(design)
    return Run(design, state.frames)


def optimize(problem: Problem, *, progress: Progress | None = None) -> Design:
    """Optimize a problem. `progress` is called after each iteration with its row of the history."""
    return run_optimizer(problem, progress).design


def missed_limits(design: Design) -> dict[str, str]:
    """What to tell the user of each limit that a design's true shape is over."""
    model, limits = model_of(design.problem), design.problem.optimize.limits
    if not limits:
        return {}
    try:
        evidence = Audit(model, ensemble_of(design)).evidence
    except GetcadError as error:
        return dict.fromkeys(
            limits, f"the shape could not be analysed ({error}); raise optimize.max_iterations"
        )
    checks = (check for kind in requirements_of(model) for check in kind.checks(model, evidence))
    return {check.name: check.message for check in checks if not check.passed}
