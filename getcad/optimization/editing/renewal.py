"""Which Gaussians go after a step, and which come."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.optimization.editing import growth, pruning, splitting
from getcad.optimization.requirement import Evaluation, Moment
from getcad.optimization.structures.grid import Iterate

_EVERY = 10
_FIRST_PRUNING, _LAST_GROWTH = 0.1, 0.8
"""As shares of the schedule: members must have formed before they are judged, and new ones need time."""
_LAST_FAIR_BAR = 0.45
"""A bar that is still thin when curvature gets its price withers, and leaves two stubs."""
_MISSING, _LAST_MISSING = 25.0, 0.3
"""Up to this progress, the lightest part gets a bar where it would have so many times the usual strain
energy. A thin frame loses members easily, and no gradient brings them back."""
_GROWTH_RATE = 0.3
_SPARE = 1.2
"""Times the budget, for Gaussians that are split so that their idle halves can go."""


def is_due(moment: Moment) -> bool:
    return (moment.iteration + 1) % _EVERY == 0 and moment.progress > _FIRST_PRUNING


def is_culled(model: Model) -> bool:
    """Whether a member that is too thin goes, whatever it carries. A fixed volume cannot pay for more."""
    making = model.problem.manufacturing
    return bool(making.min_member or making.min_hole) and model.problem.optimize.objective != "volume"


@dataclass(frozen=True, eq=False)
class Renewal:
    keep: Array
    """Marks the rows that stay."""
    added: Array
    dropped: Array
    """Marks those that go as being of no use, with none in their place."""


def _bars(iterate: Iterate, room: int, progress: float, random: np.random.Generator) -> Array:
    goal, flat = iterate.model.problem.optimize, iterate.model.flat_axis
    if iterate.model.problem.gaussians.adaptive:
        is_open = progress < _LAST_FAIR_BAR or not goal.fairing
        return growth.bridging_bars(iterate, (room + 1) // 2 * is_open, flat, random)
    is_open = goal.objective == "volume" and progress < _LAST_MISSING
    return growth.bridging_bars(iterate, int(is_open), flat, random, _MISSING)


def renewal(
    x: Array, budget: int, iterate: Iterate, found: Evaluation, moment: Moment, least_sigma: float
) -> Renewal:
    """`iterate` is from before the step that gave x."""
    on, own, progress = iterate.on, Ensemble.from_parameters(x), moment.progress
    settings, flat = on.model.problem.gaussians, on.model.flat_axis
    dead, added = pruning.degenerate(on, own, least_sigma), x[:0]
    if found.use.mode_energy.ndim and dead.any():  # against buckling, ties give up all they can to the struts
        dead = pruning.expendable(iterate, dead, found.use.worth)
    elif dead.any() and not is_culled(on.model):
        # The bound rises during a run, and overtakes sound members. What the grid cannot hold goes anyway.
        dead = pruning.expendable(iterate, dead, found.use.worth) | pruning.degenerate(
            on, own, on.grid.cell_size / 2
        )
    if not on.is_paper and is_due(moment):
        covered = np.vstack([np.zeros((0, own.dim)), *found.edits.covered])
        dead |= pruning.idle(
            iterate, iterate.ensemble.parameters[: len(own)], found.use.worth, covered, found.edits.guards
        )
    dropped = dead.copy()
    if not on.is_paper and is_due(moment):
        if len(spurs := np.vstack([covered[:0], *found.edits.spurs])):
            rows, added = splitting.clipped(iterate, own, spurs, covered)
            dead[rows] = True
        if settings.adaptive is not False and progress < _LAST_GROWTH:
            twins, merged = growth.mergers(own, settings.threshold)
            added = np.vstack([added, merged])
            dead[twins] = True
            room = budget - int(np.count_nonzero(~dead)) - len(added)
            room = min(room, max(4, int(_GROWTH_RATE * len(own))))
            random = np.random.default_rng([settings.seed, moment.iteration + 1])
            bars = _bars(iterate, room, progress, random)
            split = splitting.most_strained(iterate, own, found.use.worth, room - len(bars), flat)
            if len(own) < _SPARE * budget:
                split = np.append(
                    split,
                    np.setdiff1d(splitting.horned(iterate, own, found.edits.idleness, covered, flat), split),
                )
            split = split[~dead[split]]
            dead[split] = True
            added = np.vstack([added, bars, splitting.fitting_halves(iterate, x, split, found.use.worth)])
    keep = ~dead if len(added) or not dead.all() else dead
    return Renewal(keep, added, dropped & ~keep)
