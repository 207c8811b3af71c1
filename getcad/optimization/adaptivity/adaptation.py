"""Deciding which Gaussians are pruned, split or inserted after a step."""

import numpy as np

from getcad.gaussians.ensemble import Ensemble
from getcad.optimization.adaptivity import insertion, pruning, splitting
from getcad.optimization.requirement import ContinuationState, Evaluation
from getcad.optimization.structures.grid import GridStructure
from getcad.runtime.compiled import Array

_INTERVAL = 10
"""The number of iterations between adaptations."""
_FIRST_PRUNING, _LAST_GROWTH = 0.1, 0.8
"""The progress at which pruning starts and at which growth ends. Members must have formed before they are
judged, and added ones need time to develop."""
_LAST_INSERTION = 0.45
"""With fairness, no bar is inserted after this progress: the curvature penalty would cut it to two stubs."""
_GROWTH_RATE = 0.3
"""The most Gaussians that one adaptation adds by bars and splits, as a fraction of their number."""
_WIDENING = 1.15
"""Thin Gaussians that a member needs are not pruned, but widened to this multiple of the threshold."""
_MAX_SOFTENING = {True: 1.1, False: 1.5}
"""A pruning that raises the compliance by more than this factor has cut a member that the part needs. A
lightest part, for which the key is true, has none to spare. At a fixed volume, thin braces should go."""
_OVER_BUDGET = 1.2
"""Up to this multiple of the budget, Gaussians are split so that their unloaded halves can be pruned."""


def is_due(continuation: ContinuationState) -> bool:
    """Whether this iteration adapts the Gaussians. Thin ones are pruned in the others too."""
    return (continuation.iteration + 1) % _INTERVAL == 0 and continuation.progress > _FIRST_PRUNING


def _too_thin(unique: Ensemble, iterate: GridStructure, sensitivity: Array, pruning_sigma: float) -> Array:
    """A mask of the Gaussians to prune because a sigma is under `pruning_sigma`.

    That threshold rises during a run and overtakes useful members, so one that carries much load stays. It is
    pruned anyway if the grid cannot resolve it, or if a minimum size must be met at a fixed volume.
    """
    grid_model, problem = iterate.grid_model, iterate.model.problem
    is_thin = pruning.degenerate(grid_model, unique, pruning_sigma)
    has_size = problem.manufacturing.min_member or problem.manufacturing.min_hole
    if (has_size and problem.optimize.objective != "volume") or not is_thin.any():
        return is_thin
    is_unresolved = pruning.degenerate(grid_model, unique, grid_model.grid.cell_size / 2)
    return pruning.expendable(iterate, is_thin, sensitivity) | is_unresolved


def adapt(
    x: Array,
    budget: int,
    iterate: GridStructure,
    evaluation: Evaluation,
    continuation: ContinuationState,
    pruning_sigma: float,
) -> tuple[Array, Array]:
    """A mask of the rows of x that stay, and the rows to add. `iterate` is from before the last step."""
    grid_model, unique, progress = iterate.grid_model, Ensemble.from_parameters(x), continuation.progress
    settings, flat, sensitivity = (
        grid_model.model.problem.gaussians,
        grid_model.model.flat_axis,
        evaluation.use.sensitivity,
    )
    removed, added = _too_thin(unique, iterate, sensitivity, pruning_sigma), x[:0]
    problem = grid_model.model.problem
    is_lightest = problem.optimize.objective == "volume"
    is_guarded = is_lightest or problem.manufacturing.min_member or problem.manufacturing.min_hole
    if removed.any() and (
        pruning.breaks_a_rule(iterate, removed, evaluation.hints.guards)
        or (is_guarded and pruning.cuts_a_member(iterate, removed, _MAX_SOFTENING[is_lightest]))
    ):
        sigmas = np.maximum(unique.sigmas, _WIDENING * pruning_sigma)
        added = Ensemble(unique.means, sigmas, unique.angles).parameters[removed]
    if not grid_model.is_paper and is_due(continuation):
        covered = np.vstack([np.zeros((0, unique.dim)), *evaluation.hints.covered])
        before = iterate.ensemble.parameters[: len(unique)]
        removed |= pruning.idle(iterate, before, sensitivity, covered, evaluation.hints.guards)
        hanging_tips = np.vstack([covered[:0], *evaluation.hints.hanging_tips])
        if len(hanging_tips := splitting.unloaded(iterate, hanging_tips, sensitivity)):
            rows, clipped = splitting.clipped(iterate, unique, hanging_tips, covered)
            removed[rows], added = True, np.vstack([added, clipped])
        if settings.adaptive is not False and progress < _LAST_GROWTH:
            capacity = budget - int(np.count_nonzero(~removed)) - len(added)
            capacity = min(capacity, max(4, int(_GROWTH_RATE * len(unique))))
            random = np.random.default_rng([settings.seed, continuation.iteration + 1])
            may_bridge = settings.adaptive and (progress < _LAST_INSERTION or not problem.optimize.fairing)
            bars = insertion.bridging_bars(iterate, (capacity + 1) // 2 if may_bridge else 0, flat, random)
            split = splitting.most_strained(iterate, unique, sensitivity, capacity - len(bars), flat)
            if len(unique) < _OVER_BUDGET * budget:
                most_unloaded = splitting.most_unloaded(
                    iterate, unique, evaluation.hints.unloaded_fraction, covered, flat
                )
                split = np.append(split, np.setdiff1d(most_unloaded, split))
            split = split[~removed[split]]
            removed[split] = True
            added = np.vstack([added, bars, splitting.fitting_halves(iterate, x, split, sensitivity)])
    return ~removed if len(added) or not removed.all() else removed, added
