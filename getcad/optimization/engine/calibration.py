"""Making the grid's limits agree with the proof of a pocketed part, which no shape stage follows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from getcad.analysis.proof import Proof
from getcad.geometry.shadow import across
from getcad.optimization.requirement import Criterion, Evaluation
from getcad.optimization.structures.layers import Stack
from getcad.optimization.structures.stress_points import StressPoints
from getcad.runtime.compiled import Array

_WINDOW = 2.0
"""The width, in tool diameters, of the regions whose peak stresses are compared."""
_LOW_STRESS, _MAX_CHANGE = 0.5, 0.6
"""The fraction of the peak under which all stresses count alike, and the most that one proof changes the
logarithm of a factor or the value of a constraint."""


def stress_corrections(stack: Stack, proof: Proof, evaluation: Evaluation) -> Array:
    """The factors on each column's stress that move the grid's regional peaks to where the proof has them."""
    plane, model, nodal = stack.plane, stack.grid_model.model, proof.statics.field.equivalent_stresses
    points, proven = StressPoints.of(proof, nodal), np.zeros(plane.shape)
    cells = ((across(points.places, stack.milling.axis) - plane.origin) // plane.spacing).astype(int)
    columns = np.ravel_multi_index(tuple(cells.T), plane.shape, mode="clip")
    np.maximum.at(proven.ravel(), columns, (points.read(nodal) * model.proof_measures.scales).max(axis=1))
    on_grid = stack.grid_model.unfolded(evaluation.use.stress.reshape(stack.grid_model.grid.shape))
    width = max(_WINDOW * stack.milling.tool_diameter / plane.cell_size, 3)
    true, modelled = (
        np.log(np.maximum(ndimage.maximum_filter(peaks, 2 * round(width / 2) + 1) / peaks.max(), _LOW_STRESS))
        for peaks in (proven, stack.in_columns(on_grid).max(axis=2))
    )
    return np.exp(ndimage.gaussian_filter((true - modelled).clip(-_MAX_CHANGE, _MAX_CHANGE), width / 6))


@dataclass
class Shifts:
    """What is added to each criterion's constraints."""

    values: Array

    def applied(self, evaluation: Evaluation, criteria: Sequence[Criterion]) -> Evaluation:
        shifts = dict(zip((criterion.name for criterion in criteria), self.values))
        shifted = (replace(c, response=c.response.scaled(1, shifts[c.name])) for c in evaluation.constraints)
        return replace(evaluation, constraints=tuple(shifted))

    def update(
        self, evaluation: Evaluation, criteria: Sequence[Criterion], margins: Array, aim: float
    ) -> None:
        """Make the shifted constraints show the proof's `margins`, less the margin that is the `aim`."""
        for number, (criterion, margin) in enumerate(zip(criteria, margins)):
            own = [
                c.response.value for c in evaluation.constraints if c.name == criterion.name and c.is_limit
            ]
            if own and np.isfinite(margin):
                wanted = aim - np.sign(margin) * np.log1p(abs(margin))
                self.values[number] += np.clip(wanted - max(own), -_MAX_CHANGE, _MAX_CHANGE)
