"""One step of the true boundary: as far as its linear models can be trusted, and no further."""

import numpy as np

from getcad.compiled import Array
from getcad.optimization.engine import mma, qp
from getcad.optimization.requirement import Evaluation

_FURTHEST, _LONGEST = 3.0, 8.0
"""In reaches: the most that a point of the boundary moves, and that a variable does."""
_OWN, _IDLE = 0.3, 3e-3
"""A variable's own motion counts a little, since motions that cancel do so only to first order. So does its
mere change, or a Gaussian that is buried would be free to jump."""
_CHANGE = 30.0
"""How much a change in a limit's constraint counts as motion. It is large where the boundary is tender."""
_MENDED = 0.06, 0.25
"""The most of a violation that one step is asked to remove: so much, and this share of it."""
_GIVE = 2e-4, 1e-5
"""Of a limit's constraints, and of the others."""
_MOST_GIVEN = 5e-4


def _metric(speeds: Array, of_limits: Array, of_objective: Array, reach: float) -> Array:
    """The mean square of the boundary's motion, scaled so that the objective alone moves it by `reach`."""
    metric = speeds.T @ speeds / max(len(speeds), 1) + _CHANGE * of_limits.T @ of_limits / max(
        len(of_limits), 1
    )
    metric += np.diag(_OWN * np.diag(metric) + _IDLE)
    return metric * max(np.sqrt(of_objective @ np.linalg.solve(metric, of_objective)), 1e-6) / reach


def step(
    found: Evaluation,
    gradients: Array,
    speeds: Array,
    bounds: tuple[Array, Array],
    memory: mma.Memory,
    reach: float,
    ambition: float,
) -> tuple[mma.Memory, float]:
    """The memory with the new step as its last, and the sum of the limits' multipliers.

    `speeds` (points, variables) is how far a step moves the boundary, at points spread evenly over it. With
    an `ambition` under 1, the objective pulls less and the step mostly mends.
    """
    gradients = gradients.reshape(len(gradients), -1)
    values = np.array([constraint.response.value for constraint in found.constraints])
    values = np.minimum(values, _MENDED[0] + _MENDED[1] * values)
    limits = np.array([constraint.is_limit for constraint in found.constraints], bool)
    metric = _metric(speeds, gradients[1:][limits], gradients[0], reach)
    gradients = np.vstack([ambition * gradients[0], gradients[1:]])
    # A variable that swings to and fro is damped.
    damping = np.clip(memory.spread * np.where(memory.last_step * memory.step_before < 0, 1.5, 0.8), 1, 100)
    metric += np.diag((damping.ravel() - 1) * _OWN * np.diag(metric))
    give, furthest = np.where(limits, _GIVE[0] * limits.sum(), _GIVE[1]), _FURTHEST * reach
    lower, upper = (bound.ravel().clip(-_LONGEST * reach, _LONGEST * reach) for bound in bounds)
    for _ in range(8):  # a limit that is out of reach gives way to the other constraints
        change, multipliers = qp.step(metric, gradients, values, give, lower, upper)
        if (give * multipliers)[~limits].max(initial=0) < _MOST_GIVEN or not limits.any():
            break
        values[limits] -= max(values[limits].max(), 0) / 2
    for attempt in range(5):  # the points that would move too far become constraints
        if attempt:
            change, multipliers = qp.step(metric, gradients, values, give, lower, upper)
        moves = speeds @ change / furthest
        far = np.flatnonzero(np.abs(moves) > 1.3)
        if not len(far):
            break
        far = far[np.argsort(-np.abs(moves[far]))][:: 1 + len(far) // 40]
        gradients = np.vstack([gradients, speeds[far] * np.sign(moves[far, None])])
        values, give = (
            np.append(values, np.full(len(far), -furthest)),
            np.append(give, np.full(len(far), 1e-3)),
        )
    change = change.reshape(damping.shape) / max(np.abs(moves).max(initial=0) / 1.3, 1)
    pressure = float(multipliers[: len(limits)][limits].sum())
    return mma.Memory(damping, change, memory.last_step, multipliers), pressure
