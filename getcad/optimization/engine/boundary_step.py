"""One step of the shape stage: a quadratic program whose metric is the movement of the boundary.

MMA's approximation is separable. Overlapping Gaussians move the same boundary, and only a full metric lets
them move against each other, as the repair of a notch or a neck needs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import solve

from getcad.optimization.engine import mma, qp
from getcad.optimization.requirement import Evaluation
from getcad.runtime.compiled import Array

_BOUNDARY_MOVE, _VARIABLE_MOVE = (3.0, 0.1, 0.7), (8.0, 0.0, 1.5)
"""Move limits for a boundary point (in elements) and for a variable, as (times the radius, min, max)."""
_DIAGONAL, _RIDGE = 0.3, 3e-3
"""Added to the metric's diagonal: a fraction of itself, since movements that cancel do so only to first
order; and a constant, or a Gaussian buried in the material would be free to jump."""
_LIMIT_WEIGHT = 30.0
"""The weight in the metric of a change in the limits, which is large where a flaw would matter most."""
_SOFTNESS = 5e-3, 3e-6
"""The violation for each unit of its multiplier: at least that of a limit, and that of another constraint."""
_MOMENTUM = 0.5
"""The fraction of the last step that is repeated (Polyak's heavy ball). Members slide far, and slowly."""
_CUT_STEPS = 3
"""For this many steps, an active limit's linearization stays in the program as a cutting plane."""
_SAMPLES = 1500
"""The most rows of the boundary's Jacobian that enter the metric."""


@dataclass(frozen=True, eq=False)
class Step:
    memory: mma.Memory
    """Its `last_step` is this step, and its `spread` holds each variable's damping factor."""
    multiplier: float
    """The sum of the limits' Lagrange multipliers."""
    excess: float
    """The highest limit constraint after the step, as the linearization predicts it."""
    cuts: Array
    """The cutting planes for the next step. A row has the age, the value after this step and the gradient."""


def _metric(jacobian: sparse.csr_array, limit_rows: Array, gradient: Array, radius: float) -> Array:
    """The matrix M for which dᵀ·M·d measures the boundary's mean square movement in a step d.

    It is scaled so that the objective, with this `gradient`, would alone move the boundary by `radius`.
    """
    rows = jacobian[:: 1 + jacobian.shape[0] // _SAMPLES].toarray()
    metric = 3 * rows.T @ rows / max(len(rows), 1) + _LIMIT_WEIGHT * limit_rows.T @ limit_rows / max(
        len(limit_rows), 1
    )
    metric += np.diag(_DIAGONAL * np.diag(metric) + _RIDGE)
    return metric * max(np.sqrt(gradient @ solve(metric, gradient, assume_a="pos")), 1e-6) / radius


def step(
    evaluation: Evaluation,
    gradients: Array,
    jacobian: sparse.csr_array,
    bounds: tuple[Array, Array],
    memory: mma.Memory,
    radius: float,
    cap: float,
    margin: float,
    weight: float,
    cuts: Array,
) -> Step:
    """Minimize the linearized objective plus ½·dᵀ·metric·d, subject to the linearized constraints.

    `jacobian` (samples, variables) gives the boundary's displacements and rotations in a step d. The step
    aims `margin` inside the limits. Their violations have a quadratic penalty, which is softened until the
    multipliers add up to under `cap`. With an objective `weight` under 1 it mainly restores feasibility.

    A step that lowers a peak of stress raises the stress beside it. The `cuts` of earlier steps keep the next
    one from undoing that. A cut that predicts more than the highest limit constraint is wrong, and dropped.
    """
    is_free, gradients = (bounds[0] < bounds[1]).ravel(), gradients.reshape(len(gradients), -1)
    new = np.array([(0, c.response.value) for c in evaluation.constraints]).reshape(-1, 2)
    cuts = cuts.reshape(-1, 2 + is_free.size)
    planes = np.vstack([np.hstack([new, gradients[1:]]), cuts[cuts[:, 1] <= evaluation.excess]])
    limits = np.ones(len(planes), bool)
    limits[: len(new)] = [c.is_limit for c in evaluation.constraints]
    gradient, rows, jacobian = gradients[0, is_free], planes[:, 2:][:, is_free], jacobian[:, is_free]
    metric = _metric(jacobian, rows[limits], gradient, radius)
    # A variable that oscillates is damped.
    damping = np.clip(memory.spread * np.where(memory.last_step * memory.step_before < 0, 1.5, 0.8), 1, 100)
    metric += np.diag((damping.ravel()[is_free] - 1) * _DIAGONAL * np.diag(metric))
    lower, upper = (bound.ravel()[is_free] for bound in bounds)
    max_move, max_step = (
        np.full(jacobian.shape[0], np.clip(_BOUNDARY_MOVE[0] * radius, *_BOUNDARY_MOVE[1:])),
        np.clip(_VARIABLE_MOVE[0] * radius, *_VARIABLE_MOVE[1:]),
    )
    program = qp.Program(
        metric,
        sparse.vstack([sparse.eye_array(len(metric)), jacobian], "csr"),
        np.append(lower.clip(-max_step, 0), -max_move),
        np.append(upper.clip(max_step / 100, max_step), max_move),
    )
    gradient = weight * gradient - _MOMENTUM * (weight == 1) * metric @ memory.last_step.ravel()[is_free]
    values = planes[:, 1] + margin * limits
    # Another constraint may be far from met, and one step is only asked to go so far.
    values = np.where(limits, values, np.minimum(values, max_move.max(initial=0) / 6 + values / 4))
    softness = max(_SOFTNESS[0], values[limits].max(initial=0) / cap / 2)
    for _ in range(12):
        free_step, multipliers = program.solve(
            gradient, rows, values, np.where(limits, softness, _SOFTNESS[1])
        )
        if (total := float(multipliers[limits].sum())) < cap:
            break
        softness *= 2 * total / cap
    change = np.zeros(damping.shape)
    change.ravel()[is_free] = free_step
    planes[:, 0] += 1
    planes[:, 1] += rows @ free_step
    return Step(
        mma.Memory(damping, change, memory.last_step, multipliers[: len(new)]),
        total,
        float(planes[limits, 1].max(initial=-np.inf)),
        planes[limits & (planes[:, 0] <= _CUT_STEPS) & (planes[:, 1] > -2 * margin)],
    )
