"""A height field that stays near facets, which have no true slopes to go by, and passes through a border."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.geometry.brep.heights import MOST_POLES, Heights
from getcad.geometry.brep.patches import HOLD, LEAST_FACING, Patch, axes_of
from getcad.geometry.brep.splines import DEGREE

_TAME = 10.0
"""Times the usual stiffness."""
_EVEN_POLES, _ALL_POLES = MOST_POLES // 2, 3 * MOST_POLES
"""The most poles with evenly spread spans, and with those that close a border where it kinks."""


@dataclass(frozen=True, eq=False)
class _Trial:
    patch: Patch
    cost: float
    gap: float
    """The largest along the border. It is infinite if the patch leaves the facets."""
    worst: Array
    """Where that is."""


def _poles(knots: tuple[Array, Array]) -> int:
    return (len(knots[0]) - DEGREE - 1) * (len(knots[1]) - DEGREE - 1)


def _halved(knots: Array, at: float) -> Array:
    """With a knot more, in the longest of the span at a place and half its neighbours."""
    own = int(np.searchsorted(knots, at)) - 1
    span = own - 1 + int((np.diff(knots[own - 1 : own + 3]) * [0.4, 1, 0.4]).argmax())
    return np.insert(knots, span + 1, knots[span : span + 2].mean())


def loose_patch(
    points: Array, normals: Array, play: float, border: Array | None = None, gap: float = np.inf
) -> Patch | None:
    """Within `play` of points on facets. It comes within `gap` of a border, or as near as it can."""
    origin, count = points.mean(axis=0), 0 if border is None else len(border)
    axes, facing = axes_of(points - origin, normals)
    if not facing > LEAST_FACING:
        return None
    if border is not None:
        normals = np.vstack([normals[KDTree(points).query(border)[1]], normals])
        points = np.vstack([border, points])
    local, turned = (points - origin) @ axes.T, normals @ axes.T
    field, weights = Heights(local, turned), np.outer(turned[:, 2] ** 2, [1, play**2, play**2])
    weights[:count, 0] *= HOLD

    def tried(knots: tuple[Array, Array]) -> _Trial:
        heights, found = field.fit(knots, weights, _TAME)
        misses = np.nan_to_num(np.abs(found[:, 0] - field.data[:, 0]) * turned[:, 2], nan=np.inf)
        widest = misses[:count].max(initial=0) if misses.max() <= play else np.inf
        worst = local[misses[: count or 1].argmax()]
        return _Trial(Patch(origin, axes, knots, heights), float(weights[:, 0] @ misses**2), widest, worst)

    best = last = tried(field.knots(1, 1))
    while best.gap > gap or np.isinf(best.gap):  # more spans go to the direction in which they help more
        (m, n), (u, v) = np.subtract(last.patch.heights.shape, DEGREE).tolist(), last.patch.knots
        finer = [field.knots(m + 1 + m // 2, n), field.knots(m, n + 1 + n // 2)]
        most = MOST_POLES
        if np.isfinite(last.gap) and last.patch.heights.size > _EVEN_POLES:
            finer, most = [(_halved(u, last.worst[0]), v), (u, _halved(v, last.worst[1]))], _ALL_POLES
        if not (finer := [knots for knots in finer if _poles(knots) <= most]):
            break
        last = min(map(tried, finer), key=lambda trial: trial.cost)
        best = last if last.gap < 0.8 * best.gap or last.gap <= gap < np.inf else best
    return best.patch if np.isfinite(best.gap) else None
