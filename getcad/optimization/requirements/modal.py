"""What limits on buckling and on vibration share."""

import numpy as np
from scipy.special import softmax

from getcad.compiled import Array
from getcad.model.model import Model
from getcad.optimization.cut_cells.modes import Mode
from getcad.optimization.requirement import LIMIT_PRICE, Evaluation, Moment, Needs
from getcad.optimization.requirements.soundness import sound_needs
from getcad.optimization.structures.cells import mode_wishes
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_modes import Lowest
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.shape_modes import energies_at
from getcad.optimization.structures.structure import Response

_SHARPNESS = 10.0, 40.0
"""Of the blend of the lowest modes on the grid, at the start and at the end."""
_CLEAR, _DRIFT, _LONGEST_REST = 1.5, 0.1, 12
"""Modes whose eigenvalue is this far from its limit are left alone, while it could drift by so much in each
iteration and stay there."""
_FIRST_PRICE = {False: 0.7, True: 4.0}
"""By whether the objective is the volume, which only its limits hold up."""
_NEAR = 0.25
"""Modes within this share of their limit get fine cells."""
_ITERATIONS = {2: 300, 3: 200}


def modal_needs(model: Model) -> Needs:
    """Modes change places quickly, so steps must be short."""
    return sound_needs(model) | Needs(_ITERATIONS[model.dim], last_move=0.15)


def price_at(model: Model, moment: Moment) -> float:
    """Low while the layout forms. A limit that is far off would else be bought with all of the stiffness."""
    first = _FIRST_PRICE[model.problem.optimize.objective == "volume"]
    return float(first * (LIMIT_PRICE / first) ** np.interp(moment.progress, (0.6, 1), (0, 1)))


def rest_after(excess: float) -> int:
    """For how many iterations modes need not be sought, given log(eigenvalue / its limit)."""
    return int(np.clip((-excess - np.log(_CLEAR)) / _DRIFT, 0, _LONGEST_REST))


def _presence(excess: Array | float) -> Array:
    """How much modes matter that are so far from their limit."""
    return np.exp(8 * np.minimum(excess + 0.05, 0))


def blended(iterate: Iterate, lowest: Lowest, moment: Moment, found: Evaluation, excess: float) -> Response:
    """The logarithm of the largest eigenvalue, less its own value, with the gradient of a smooth maximum.

    That is the same for any basis of modes that coincide. The material that they strain counts as in use.
    """
    sharpness = _SHARPNESS[0] * (_SHARPNESS[1] / _SHARPNESS[0]) ** moment.progress
    response, energies = lowest.blend(softmax(sharpness * np.log(lowest.values) / lowest.power))
    found.worth = found.worth + _presence(excess) * energies * iterate.stiffness_slope
    found.exertion = found.exertion + _presence(excess) * energies * iterate.density.sum()
    return response.scaled(1, -response.value)


def exert(shape: Shape, modes: list[Mode], excesses: Array, found: Evaluation) -> None:
    """The material that modes strain counts as in use, and gets the cells that they need."""
    if shape.takes_wishes:
        shape.wishes += mode_wishes(shape, [mode for mode, excess in zip(modes, excesses) if excess > -_NEAR])
    for mode, presence in zip(modes, _presence(excesses)):
        found.exertion = np.maximum(found.exertion, presence * energies_at(shape, mode))
