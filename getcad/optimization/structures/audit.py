"""The proof of a design's true shape: what validation will find in its files."""

import numpy as np

from getcad.analysis.proof import Proof
from getcad.analysis.sources import as_exported
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.part import part_from
from getcad.model.model import Model
from getcad.optimization.cut_cells.wishes import Wishes

_PEAKS, _RIVAL = 32, 0.94
_CELLS_IN_ELEMENT = 2.5
"""So many cut cells are about as accurate as one cubic element."""


class Audit:
    def __init__(self, model: Model, ensemble: Ensemble) -> None:
        """Raises a GetcadError if the shape misses a load, is not held or cannot be meshed."""
        part = part_from(model, ensemble, model.problem.gaussians.threshold)
        proof = Proof(model, as_exported(part, model), for_limits=True)
        self.evidence, self.regular_compliance = proof.evidence, proof.regular_compliance
        readings = proof.regular, proof.singular
        self.places = points = np.vstack([found.points for found in readings])
        self.bounds = values = np.vstack([found.bounds for found in readings]).max(axis=1)
        """The stress that counts all over the part, with its error, in the worst case."""
        left, chosen = values > _RIVAL * min(values.max(), model.stress_limit or np.inf), list[int]()
        while len(chosen) < _PEAKS and left.any():
            chosen.append(int((values * left).argmax()))
            left &= np.linalg.norm(points - points[chosen[-1]], axis=1) > 2 * model.grid.cell_size
        self._peaks, self._sizes = points[chosen], np.concatenate([found.sizes for found in readings])[chosen]

    def wishes(self, cell_size: float) -> Wishes:
        """The cells that would show its highest peaks, as levels of a tree with this first size."""
        levels = np.maximum(np.round(np.log2(_CELLS_IN_ELEMENT * cell_size / self._sizes)), 0).astype(int)
        return Wishes(self._peaks, levels, np.full(len(levels), 10.0))
