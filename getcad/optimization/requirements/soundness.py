"""Stress and modes find the smallest flaw, and the grid sees none. So flaws are kept from forming."""

from getcad.model.model import Model
from getcad.optimization.requirement import Needs

_SIGMA_FLOOR = {2: 1.0, 3: 1.2}
"""In elements. Thinner Gaussians make notches and hairs that are too fine for the grid to see."""


def is_tender(model: Model) -> bool:
    return bool(model.stress_limit or model.buckling_limit or model.problem.optimize.minds_vibration)


def fine_element(model: Model) -> float:
    """The size of an element; on a coarse grid less, or features of a few elements would fill the space."""
    return min(model.grid.cell_size, model.space.diagonal / (150 if model.dim == 2 else 70))


def sound_needs(model: Model) -> Needs:
    floor = _SIGMA_FLOOR[model.dim] * fine_element(model)
    return Needs(renewal_until=0.85, sigma_floor=floor, true_shape=True, no_films=True)
