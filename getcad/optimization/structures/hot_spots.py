"""Regional stress constraints on the fitted mesh: one response for each cluster of highly stressed points."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from getcad.optimization.structures.fitted import FittedStructure
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_MAX_SPOTS = {2: 140, 3: 64}
"""The most hot spots, by dimension. Each takes an adjoint solve."""
_ACTIVE_RATIO = 0.75
"""The stress ratio above which a point is constrained, since it may reach the limit within a step."""


def _peaks(places: Array, radii: Array, max_count: int) -> list[int]:
    """Cluster points that are sorted by falling stress, and return the index of each cluster's peak.

    Each peak takes the remaining points within its radius. The radii grow until `max_count` clusters suffice.
    """
    tree = KDTree(places)
    while True:
        peaks, is_left = list[int](), np.ones(len(places), bool)
        while is_left.any() and len(peaks) < max_count:
            peaks.append(first := int(is_left.argmax()))
            is_left[tree.query_ball_point(places[first], radii[first])] = False
        if not is_left.any():
            return peaks
        radii = radii * 1.2


def _may_peak(shape: FittedStructure) -> Array:
    """Mark (points, measures) all but the inner nodes that have a more stressed neighbour."""
    mesh, stresses = shape.mesh, shape.scaled_stresses
    around = stresses.copy()
    np.maximum.at(around, mesh.elements, stresses[mesh.elements].max(axis=1, keepdims=True))
    around[mesh.faces] = 0
    return stresses >= around


def hot_spots(shape: FittedStructure, limit: float) -> list[Response]:
    """log(stress / limit) at the peak of each cluster of the stress points that are near the limit.

    A cluster keeps to one stress measure. The further it is below the limit, the wider it may be.
    """
    points, field, dim = shape.reference.stress_points, shape.statics.field, shape.model.dim
    hot, measures = np.nonzero((shape.scaled_stresses > _ACTIVE_RATIO * limit) & _may_peak(shape))
    if not len(hot):
        return []
    order = np.argsort(-shape.scaled_stresses[hot, measures], kind="stable")
    hot, measures = hot[order], measures[order]
    values, kinds = shape.scaled_stresses[hot, measures], 2 * measures + (hot >= len(shape.mesh.nodes))
    places = np.column_stack(
        [shape.grid_model.folded(points.places[hot]), 1e3 * shape.model.space.diagonal * kinds]
    )
    radii = points.sizes[hot] / 2 * (min(values[0], limit) / values).clip(1) ** 3
    peaks = _peaks(places, radii, _MAX_SPOTS[dim])
    hot, measures = hot[peaks], measures[peaks]
    rates = sparse.diags_array(points.factors[hot, measures] / shape.stresses[hot, measures])
    nodal, by_nodes = rates @ points.weights[hot], np.zeros((*shape.mesh.nodes.shape, len(peaks)))
    for measure in np.unique(measures):
        own = np.flatnonzero(measures == measure)
        for case, tensors in field.measures[measure].gradients(field.smooth_stresses).items():
            by_nodes[:, :, own] += shape.of_stresses(tensors, nodal[own], case)
    pairs = zip(np.log(values[peaks] / limit), shape.by_parameters(by_nodes))
    return [Response(float(value), by_parameters=gradient) for value, gradient in pairs]
