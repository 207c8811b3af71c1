"""Pairs of thin Gaussians that point the crowns of a sheet's arches. Thick ones make no sharp corner."""

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.gaussians.layout import bars

_PITCH = np.radians(58)
_SIGMAS, _DOWN, _OUT = (2.0, 0.55), 1.6, 1.4
"""In elements: a rafter's size, and its centre's place along the roof and behind it."""
_CROWN, _ROUND = 3.0, 0.7
"""In elements: the reach of a crown, and the length of shallow outline from which it gets rafters."""
_MOST = 16


def rafters(shallow: Array, length: float, up: Array, element: float) -> Array:
    """For the roundest crowns. Each `shallow` point of the outline stands for a `length` of it."""
    across, groups = np.abs(up[::-1]), KDTree(shallow).query_ball_point(shallow, _CROWN * element)
    widths, apexes = length * np.array([len(group) for group in groups]), list[Array]()
    while widths.max(initial=0) > _ROUND * element and len(apexes) < _MOST:
        group = shallow[groups[int(widths.argmax())]]
        apex = group[(group @ up).argmax()]
        widths[np.linalg.norm(shallow - apex, axis=1) <= 2 * _CROWN * element] = 0
        if abs((group.mean(axis=0) - apex) @ across) < _ROUND * element:  # or it is a slope
            apexes.append(apex)
    sides = np.tile([across, -across], (len(apexes), 1))
    down, out = np.cos(_PITCH) * sides - np.sin(_PITCH) * up, np.sin(_PITCH) * sides + np.cos(_PITCH) * up
    centres = np.reshape(apexes, (-1, 2)).repeat(2, axis=0) + element * (_DOWN * down + _OUT * out)
    lengths, breadths = np.outer(_SIGMAS, np.full(len(down), element))
    return bars(centres, down, lengths, breadths, None, 0).parameters
