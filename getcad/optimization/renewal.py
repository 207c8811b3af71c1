"""Which Gaussians go after a step, and which come."""

import numpy as np

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.optimization import growth, pruning
from getcad.optimization.analysis import Iterate
from getcad.optimization.goal import Evaluation
from getcad.optimization.state import State
from getcad.optimization.tethers import tethers

_EVERY = 10
_FIRST_PRUNING, _LAST_GROWTH = 0.1, 0.8
"""As shares of the schedule: members must have formed before they are judged, and new ones need time."""
_FIRST_TETHER = 0.6
_GROWTH_RATE = 0.3


def renewal(state: State, iterate: Iterate, evaluation: Evaluation, progress: float) -> tuple[Array, Array]:
    """Marks the rows of state.x to keep, and gives the rows to add. `iterate` is from before the step."""
    analysis, own = iterate.analysis, Ensemble.from_parameters(state.x)
    settings, flat = analysis.model.problem.gaussians, analysis.model.flat_axis
    dead, added = pruning.degenerate(analysis, own, analysis.least_sigma(progress)), state.x[:0]
    if not analysis.is_paper and state.iteration % _EVERY == 0 and progress > _FIRST_PRUNING:
        dead |= pruning.idle(
            iterate, iterate.ensemble.parameters[: len(own)], evaluation.worth, evaluation.covered
        )
        if progress >= _FIRST_TETHER and "tethers" not in state.carried:
            added, points = tethers(iterate)
            state.carried |= {"tethers": points} if len(points) else {}
        if settings.adaptive is not False and progress < _LAST_GROWTH:
            twins, merged = growth.mergers(own, settings.threshold)
            added = np.vstack([added, merged])
            dead[twins] = True
            room = state.budget - int(np.count_nonzero(~dead)) - len(added)
            room = min(room, max(4, int(_GROWTH_RATE * len(own))))
            random = np.random.default_rng([settings.seed, state.iteration])
            bars = growth.bridging_bars(iterate, (room + 1) // 2 if settings.adaptive else 0, flat, random)
            split = growth.most_strained(iterate, own, evaluation.worth, room - len(bars), flat)
            split = split[~dead[split]]
            dead[split] = True
            added = np.vstack([added, bars, growth.halves(Ensemble.from_parameters(state.x[split]), flat)])
    return (~dead if len(added) or not dead.all() else dead), added
