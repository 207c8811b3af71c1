"""The last stage's step: the best for linear models of all functions, at a quadratic cost on its length.

MMA treats variables one by one. Overlapping Gaussians move the same boundary, and only a full metric lets
them pull against each other as a notch or a neck needs.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular
from scipy.optimize import nnls

from getcad.compiled import Array


def step(
    metric: Array, gradients: Array, values: Array, give: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """Minimize g₀·d + ½·dᵀ·metric·d subject to valuesᵢ + gᵢ·d <= giveᵢ·λᵢ. Returns d and the multipliers λ.

    With some give, constraints that contradict each other share their violation. A variable that would pass
    a bound is held at it.
    """
    change, free, multipliers = np.clip(0.0, lower, upper), lower < upper, np.zeros(len(values))
    for _ in range(6):
        change[free] = 0
        slopes = np.vstack([gradients[0] + metric @ change, gradients[1:]])[:, free]
        moves = cho_solve(cho_factor(metric[np.ix_(free, free)]), slopes.T)
        if len(values):
            products = slopes[1:] @ moves
            root = cholesky(products[:, 1:] + np.diag(give + 1e-12 * np.diag(products[:, 1:])), lower=True)
            excess = solve_triangular(root, values + gradients[1:] @ change - products[:, 0], lower=True)
            multipliers = nnls(root.T, excess, maxiter=50 * len(values))[0]
        change[free] = -moves @ np.append(1, multipliers)
        beyond = (change < lower) | (change > upper)
        change, free = np.clip(change, lower, upper), free & ~beyond
        if not beyond.any() or not free.any():
            break
    return change, multipliers
