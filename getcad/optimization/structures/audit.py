"""The full re-analysis of a design's true shape: what validation will find in its files."""

import numpy as np

from getcad.analysis.prestress import Prestress
from getcad.analysis.response import converged, evidence_of, regular_compliances
from getcad.analysis.rounding import rounding_of
from getcad.analysis.stability import stability_of
from getcad.analysis.wishes import Wishes
from getcad.compiled import Array, serial_blas
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.flat import FlatPart
from getcad.geometry.part import Part, part_from
from getcad.model.model import Model
from getcad.optimization.structures.shape import boundary_of
from getcad.readers.outlines import area_of

_PEAKS, _RIVAL = 32, 0.94


def _as_exported(part: Part, dim: int) -> Array:
    if isinstance(part, FlatPart) and dim == 2:
        return area_of([loop for piece in part.profile for loop in piece]).facets
    return boundary_of(part, dim)


class Audit:
    def __init__(self, model: Model, ensemble: Ensemble) -> None:
        """Raises a GetcadError if the shape misses a load or is not held."""
        part = part_from(model, ensemble, model.problem.gaussians.threshold)
        analysis = converged(model, _as_exported(part, model.dim), rounding_of(part))
        with serial_blas():
            has_modes = model.buckling_limit or model.problem.optimize.min_frequency
            self.evidence = evidence_of(analysis, stability_of(analysis) if has_modes else None)
        highest = analysis.rounds[-1].highest
        self.regular_compliance = float(
            model.case_weights @ regular_compliances(analysis, Prestress.of(analysis.field))
        )
        search, means, cells = analysis.search, analysis.means, analysis.statics.cells
        points = np.vstack([[peak.position for peak in highest], analysis.survey.points, means.centres])
        open_bounds = np.where(search.room[:, None] > 0, search.bounds, search.counted_stress).max(axis=1)
        values = np.concatenate(
            [[peak.value + peak.error for peak in highest], open_bounds, means.bounds.max(axis=1)]
        )
        self.places, self.bounds = points, values
        """The stress that counts all over the part, with its error, in the worst case."""
        left, chosen = values > _RIVAL * min(values.max(), model.stress_limit or np.inf), list[int]()
        while len(chosen) < _PEAKS and left.any():
            chosen.append(int((values * left).argmax()))
            left &= np.linalg.norm(points - points[chosen[-1]], axis=1) > 2 * model.grid.cell_size
        self._peaks, self._sizes = points[chosen], cells.sizes[cells.hosts(points[chosen])]

    def wishes(self, cell_size: float) -> Wishes:
        """The cells that showed its highest peaks, as levels of a tree with this first size."""
        levels = np.maximum(np.round(np.log2(cell_size / self._sizes)), 0).astype(int)
        return Wishes(self._peaks, levels, np.full(len(levels), 10.0))
