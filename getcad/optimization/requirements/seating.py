"""A mould or a tool allows no hole beside a support, but the grid holds on across a slit there for free.

So a slit between the part and a supported wall has a price.
"""

import numpy as np

from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate, evaluate_gradient
from getcad.model.model import Model
from getcad.optimization.requirement import Demand, Evaluation, Moment, Rule, cost_of
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response, Structure

_START = 0.5
_OVERLAP, _COST = 0.2, 5.0
"""In elements: how far the surface should lie beyond the wall, and the coat that an element less costs."""
_PARALLEL = 0.9
"""The least cosine between the surface and the wall."""


class Seating(Rule):
    name = "seating"
    on_shape = False

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        model, size, dim = on.model, on.grid.cell_size, on.grid.dim
        walls = [action.patch for action in model.actions if action.kind == "support"]
        rows = np.vstack(
            [np.zeros((0, 2 * dim + 1))]
            + [np.column_stack([p.points, p.normals, p.weights]) for p in walls if p.normals is not None]
        )
        rows = rows[model.space.free.contains(rows[:, :dim] - 0.1 * size * rows[:, dim:-1])]
        self._outer, self._inner = rows[:, :dim], rows[:, :dim] - size * rows[:, dim:-1]
        self._coats = rows[:, -1] * size / model.space.domain.measure

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return bool(model.problem.manufacturing.draw or model.problem.manufacturing.mill)

    def slits(self, ensemble: Ensemble) -> Response:
        """Their depths squared, as a share of the domain. The grid sees those of over an element."""
        threshold, size = self.model.problem.gaussians.threshold, self.on.grid.cell_size
        (outer, slopes), inner = evaluate(ensemble, self._outer), evaluate(ensemble, self._inner)[0]
        low, high = (np.log((field + 1e-100) / threshold) for field in (outer, inner))
        rise = high - low
        is_facing = (slopes * (self._inner - self._outer)).sum(axis=1) > _PARALLEL * size * np.linalg.norm(
            slopes, axis=1
        )
        at = np.flatnonzero(is_facing & (high > 0) & (rise > 0) & (low < _OVERLAP * rise))
        depths = _OVERLAP - low[at] / rise[at]
        rates = 2 * self._coats[at] * depths / rise[at] ** 2
        weights = np.concatenate([-rates * high[at] / outer[at], rates * low[at] / inner[at]])
        gradient = evaluate_gradient(ensemble, np.vstack([self._outer[at], self._inner[at]]), weights)
        return Response(float(self._coats[at] @ depths**2), by_parameters=gradient)

    def evaluate(self, structure: Structure, moment: Moment, demand: Demand) -> Evaluation:
        if moment.progress <= _START:
            return Evaluation()
        return cost_of(self.slits(structure.ensemble).scaled(_COST * demand.price))
