"""Optimizing a problem from start to end, with checkpoints, progress, and a second run if the part fails."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from getcad.analysis.evidence import Evidence
from getcad.analysis.limits import limit_checks
from getcad.analysis.motion_limits import motion_limits
from getcad.analysis.proof import proof_of
from getcad.analysis.sources import as_exported
from getcad.design import Design
from getcad.errors import GeometryError, GetcadError, InputWarning, SolverError
from getcad.extraction.part import domain_volume, part_of
from getcad.model.checks import check_model
from getcad.model.model import Model, model_of
from getcad.optimization.engine.checkpoint import Checkpoint
from getcad.optimization.engine.grid_size import check_feasible, with_refined_grid
from getcad.optimization.engine.implied_limits import limits_to_add, may_fail
from getcad.optimization.engine.optimizer import Optimizer
from getcad.optimization.engine.pocket_optimizer import PocketOptimizer
from getcad.optimization.engine.state import State
from getcad.optimization.requirements import requirements_of
from getcad.optimization.structures.grid import GridStructure
from getcad.problem.limits import stated_limits, states
from getcad.problem.schema import Problem
from getcad.runtime.compiled import Array
from getcad.runtime.progress import stage
from getcad.workflow.orienting import build_direction_trials, built_along
from getcad.workflow.starting import start_of
from getcad.workflow.straightening import with_straight_members

Progress = Callable[[dict[str, float]], None]
"""Called after each iteration with its row of the history."""


@dataclass(frozen=True, eq=False)
class Run:
    """The result of an optimization."""

    design: Design
    frames: list[Array]
    """The Gaussians' parameters at intervals through the optimization."""


def check_modal_limits(model: Model) -> None:
    """Raise InputError for a limit on buckling or frequency that no part in this design space can meet."""
    if states(model.problem, "min_buckling", "min_frequency"):
        check_feasible(model, requirements_of(model))


def status_of(model: Model, row: dict[str, float]) -> str:
    """The progress line for a row of the history: objective, mass, volume and the most critical limit."""
    volume, goal = row["volume_fraction"] * domain_volume(model), model.problem.optimize
    texts = [f"iteration {row['iteration']:.0f}"]
    texts += [f"objective {row['objective']:.5g}"] * (goal.objective != "volume")
    if density := model.material.density:
        texts.append(f"mass {density * volume * model.units.metres**3:.4g} kg")
    texts.append(f"volume {row['volume_fraction']:.4f}")
    stress = "stress {0:.4g} of {1:.4g} " + model.units.stress
    if len({(measure.kind, measure.limit) for measure in model.measures if measure.limit}) > 1:
        stress = "stress at {2:.1%} of its limit"
    motion = next((limit.limits.min() for limit in motion_limits(model)), 0)
    limits = (
        ("max_stress", model.stress_limit, 1, stress),
        ("max_displacement", motion, 1, "displacement {:.3g} of {:.3g} " + model.problem.units),
        ("min_buckling", model.buckling_limit, -1, "buckling {:.3g} for {:.3g}"),
        ("min_frequency", goal.min_frequency, -1, "frequency {:.4g} for {:.4g} Hz"),
    )
    ratios = [
        ((row[name] / limit) ** power, form.format(row[name], limit, row[name] / limit))
        for name, limit, power, form in limits
        if limit and row.get(name)
    ]
    return ", ".join(texts + [text for _, text in sorted(ratios)[-1:]])


@dataclass(frozen=True)
class _Runner:
    start: Design | None
    progress: Progress | None

    def run(
        self, problem: Problem, checkpoint: Checkpoint | None, restore: Callable[[State], None] | None = None
    ) -> tuple[Run, GridStructure]:
        """Run the optimizer once. Returns the result, and its best design as a structure on the grid."""
        model = model_of(problem)
        with stage("optimizing") as shown:
            check_modal_limits(model)
            if (finer := with_refined_grid(model, requirements_of(model))) is not problem:
                check_model(model := model_of(finer))
            kind = PocketOptimizer if problem.manufacturing.pockets else Optimizer
            optimizer = kind(model, requirements_of(model), start_of(model, self.start))
            state = optimizer.start(bool(restore))
            if restore:
                restore(state)
            while not state.finished:
                optimizer.advance(state)
                if checkpoint and optimizer.can_save:
                    checkpoint.save(state)
                row = {name: column[-1] for name, column in state.history.items()}
                shown.done(optimizer.fraction_done(state), status_of(model, row))
                if self.progress:
                    self.progress(row)
        design = optimizer.design(state)
        if isinstance(optimizer, Optimizer):
            design = with_straight_members(optimizer, design)
        return Run(design, state.frames), optimizer.result(state)


def _evidence_of(design: Design) -> Evidence:
    """The results of the design's proof. The proof is cached, so the export need not repeat it."""
    model = model_of(design.problem)
    return proof_of(model, as_exported(part_of(design), model), keep=True).evidence


def _limits_to_add(run: Run, iterate: GridStructure) -> dict[str, float]:
    with suppress(SolverError, GeometryError), stage("checking the strength"):  # validation reports an error
        if may_fail(iterate):
            return limits_to_add(iterate, _evidence_of(run.design))
    return {}


def run_optimizer(
    problem: Problem,
    progress: Progress | None = None,
    checkpoint: Checkpoint | None = None,
    resume: bool = False,
    start: Design | None = None,
) -> Run:
    """Optimize a problem. If the result would yield or buckle, optimize again with limits against that.

    The second result is returned if it meets those limits, and else the first.
    """
    check_model(model_of(problem))
    if problem.manufacturing.build_direction == "best":
        trials = build_direction_trials(problem)
        run = run_optimizer(
            built_along(problem, min(trials, key=trials.__getitem__)), progress, checkpoint, resume, start
        )
        summary = run.design.optimization and replace(run.design.optimization, build_directions=trials)
        return replace(run, design=replace(run.design, optimization=summary))
    runner, first = _Runner(start, progress), None
    restore = checkpoint.load() if checkpoint and resume else None
    if checkpoint and checkpoint.began_on_lattice:
        layout = model_of(problem).resolved().gaussians.layout
        problem = replace(problem, gaussians=replace(problem.gaussians, layout=layout))
    if not (added := checkpoint.added_limits if checkpoint else {}):
        (first, iterate), restore = runner.run(problem, checkpoint, restore), None
        if not (added := _limits_to_add(first, iterate)):
            return first
    if checkpoint:
        checkpoint.added_limits = added
    keys = " and ".join(f"optimize.{key} = {value:g}" for key, value in added.items())
    warnings.warn(f"the part would yield or buckle, so it is optimized again with {keys}", InputWarning, 2)
    stricter = replace(problem, optimize=replace(problem.optimize, **added))  # type: ignore[arg-type]
    second = runner.run(stricter, checkpoint, restore)[0]
    if not {*added, "layer_strength"} & missed_limits(second.design).keys():
        return second
    warnings.warn("this volume is too small for those limits, so the first result stands", InputWarning, 2)
    return first or runner.run(problem, None)[0]


def optimize(
    problem: Problem, *, progress: Progress | None = None, start: Design | str | Path | None = None
) -> Design:
    """Optimize a problem. `progress` is called after each iteration with its row of the history.

    `start` is a design to begin from, or the path of one or of a part in a CAD file.
    """
    if isinstance(start, str | Path):
        problem, start = with_start(problem, Path(start)), None
    return run_optimizer(problem, progress, start=start).design


def with_start(problem: Problem, path: Path) -> Problem:
    """The problem with `gaussians.start` set to a file, or to the design.json in a folder."""
    path = path / "design.json" if path.is_dir() else path
    started = replace(problem, gaussians=replace(problem.gaussians, start=str(path.absolute())))
    check_model(model_of(started))
    return started


def missed_limits(design: Design) -> dict[str, str]:
    """A message for the user, by the limit's key, for each limit that the design's true shape violates."""
    model, limits = (
        model_of(design.problem),
        [key.rpartition(".")[2] for key in stated_limits(design.problem)],
    )
    if not limits:
        return {}
    try:
        evidence = _evidence_of(design)
    except GetcadError as error:
        return dict.fromkeys(
            limits, f"the shape could not be analysed ({error}); raise optimize.max_iterations"
        )
    return {check.name: check.message for check in limit_checks(model, evidence) if not check.passed}
