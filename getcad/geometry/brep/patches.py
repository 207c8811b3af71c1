"""One B-spline height field for each chart."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

import numpy as np
import shapely

from getcad.compiled import Array, kernel
from getcad.geometry.brep.splines import DEGREE, abscissae, bases, surface_at
from getcad.geometry.level import Level
from getcad.shapes.curves import cross
from getcad.shapes.volume import frame

_LEAST_FACING = 0.3
_SHARPEST_CORNER = np.radians(6)
_BORDER_TILT = np.radians(1.7)
"""Two neighbours may each be this far off the true normal."""
_MOST_POLES = 200
_MOST_POINTS = 350


class Fault(Enum):
    STEEP = auto()
    """It is no height field."""
    TANGLED = auto()
    """Its border crosses itself, or has a cusp, when seen along its axis."""
    ROUGH = auto()
    """It needs too many poles."""


@dataclass(frozen=True, eq=False)
class Patch:
    """The surface origin + u·axes[0] + v·axes[1] + height(u, v)·axes[2]."""

    origin: Array
    axes: Array
    knots: tuple[Array, Array]
    heights: Array

    @property
    def poles(self) -> Array:
        u, v = (abscissae(knots) for knots in self.knots)
        flat = self.origin + u[:, None, None] * self.axes[0] + v[:, None] * self.axes[1]
        return flat + self.heights[:, :, None] * self.axes[2]

    def gap(self, points: Array) -> float:
        """How far above or below it the points are at most."""
        local = (points - self.origin) @ self.axes.T
        return float(np.abs(_heights_at(local, self.knots, self.heights) - local[:, 2]).max())


@kernel
def _normal_equations(
    i0: Array, u: Array, j0: Array, v: Array, data: Array, weights: Array, rows: int, columns: int
) -> tuple[Array, Array]:
    """For height and its two slopes, `data` and `weights` being (n, 3)."""
    matrix, right, terms = (
        np.zeros((rows * columns, rows * columns)),
        np.zeros(rows * columns),
        np.empty((3, 36)),
    )
    for p in range(len(data)):
        for k in range(36):
            i, j = k // 6, k % 6
            terms[0, k], terms[1, k], terms[2, k] = (
                u[p, 0, i] * v[p, 0, j],
                u[p, 1, i] * v[p, 0, j],
                u[p, 0, i] * v[p, 1, j],
            )
        for k in range(36):
            row = np.uint64((i0[p] + k // 6) * columns + j0[p] + k % 6)
            a, b, c = terms[0, k] * weights[p, 0], terms[1, k] * weights[p, 1], terms[2, k] * weights[p, 2]
            right[row] += a * data[p, 0] + b * data[p, 1] + c * data[p, 2]
            for i in range(k // 6 + 1):  # the lower triangle is enough
                for j in range(6):
                    m = np.uint64(6 * i + j)
                    matrix[row, np.uint64((i0[p] + i) * columns + j0[p] + j)] += (
                        a * terms[0, m] + b * terms[1, m] + c * terms[2, m]
                    )
    return matrix, right


@kernel
def _fit(
    u_knots: Array, v_knots: Array, flat: Array, data: Array, weights: Array, stiffness: Array
) -> tuple[Array, Array]:
    """The least-squares poles, and their height and slopes at the points. `flat` is (2, n)."""
    rows, columns = len(u_knots) - DEGREE - 1, len(v_knots) - DEGREE - 1
    (i0, u), (j0, v) = bases(u_knots, flat[0]), bases(v_knots, flat[1])
    matrix, right = _normal_equations(i0, u, j0, v, data, weights, rows, columns)
    for row in range(len(matrix)):
        for column in range(row + 1):
            matrix[row, column] = matrix[column, row] = matrix[row, column] + stiffness[row, column]
    heights = np.linalg.solve(matrix, right).reshape(rows, columns)
    return heights, surface_at(i0, u, j0, v, heights)


@kernel
def _misfits(fitted: Array, data: Array, facing: Array, border: int) -> Array:
    """The largest gap, tilt among the first `border` points, and error in each of the two slopes."""
    worst = np.zeros(4)
    for p in range(len(data)):
        worst[0] = max(worst[0], abs(fitted[p, 0] - data[p, 0]) * facing[p, 2])
        if p < border:
            along = facing[p, 2] - fitted[p, 1] * facing[p, 0] - fitted[p, 2] * facing[p, 1]
            cosine = along / np.sqrt(1 + fitted[p, 1] ** 2 + fitted[p, 2] ** 2)
            worst[1] = max(worst[1], np.sqrt(max(2 - 2 * cosine, 0.0)))
        for k in (1, 2):
            worst[1 + k] = max(worst[1 + k], abs(fitted[p, k] - data[p, k]))
    return worst


@cache
def _stiffness(rows: int, columns: int) -> Array:
    """Keeps the surface tame where it reaches past its border and has no data."""
    along, across = (np.diff(np.eye(n), 3, axis=0) for n in (rows, columns))
    return 2e-6 * (
        np.kron(along.T @ along, np.eye(columns)) + np.kron(np.eye(rows), across.T @ across)
    ) + 1e-10 * np.eye(rows * columns)


def _axes(points: Array, normals: Array) -> Array | None:
    """Rows u, v, n, where n is about the axis of the narrowest cone around the normals."""
    axis = normals.mean(axis=0)
    for step in range(2, 14):
        axis += (normals[(normals @ axis).argmin()] - axis) / (step + 2)
    if not (normals @ axis).min() > _LEAST_FACING * np.linalg.norm(axis):
        return None
    axes = frame(axis).T
    flat = (points - points.mean(axis=0)) @ axes[:2].T
    x, y = np.linalg.eigh(flat.T @ flat)[1][:, 1]
    return np.vstack([np.array([[x, y], [-y, x]]) @ axes[:2], axes[2]])


def _outline(loops: list[list[Array]], sharpest: float) -> shapely.Polygon | None:
    """The region inside loops of plane polylines, if they bound one with the region on their left."""
    rings = []
    for loop in loops:
        leaving, arriving = (
            np.array([p[1] - p[0] for p in loop]),
            np.array([p[-2] - p[-1] for p in loop[-1:] + loop[:-1]]),
        )
        ring = np.vstack([points[:-1] for points in loop])
        if (
            len(ring) < 3
            or (
                np.abs(np.arctan2(cross(leaving, arriving), (leaving * arriving).sum(axis=1))) < sharpest
            ).any()
        ):
            return None
        rings.append((float(cross(ring - ring[0], np.roll(ring, -1, axis=0) - ring[0]).sum()), ring))
    rings.sort(key=lambda pair: -pair[0])
    if not rings or rings[0][0] <= 0 or any(area >= 0 for area, _ in rings[1:]):
        return None
    polygon = shapely.Polygon(rings[0][1], [ring for _, ring in rings[1:]])
    return polygon if polygon.is_valid else None


def _knots(ordered: Array, low: float, high: float, spans: int) -> Array:
    """Between even spacing and that of the mesh's ordered coordinates, which are dense where it turns."""
    inner, knots = np.arange(1, spans), np.full(spans + 2 * DEGREE + 1, high)
    knots[: DEGREE + 1] = low
    knots[DEGREE + inner] = (low + inner * (high - low) / spans + ordered[inner * len(ordered) // spans]) / 2
    return knots


def _inner_points(region: shapely.Polygon, count: int) -> Array:
    low, high = np.reshape(region.bounds, (2, 2))
    count = int(min(count * (high - low).prod() / region.area, 5 * count))
    points = low + (np.arange(1, count + 1)[:, None] * np.array([0.7548776662, 0.5698402910]) % 1) * (
        high - low
    )
    return points[shapely.contains_xy(region, points[:, 0], points[:, 1])]


def _heights_at(flat: Array, knots: tuple[Array, Array], heights: Array) -> Array:
    return surface_at(*bases(knots[0], flat[:, 0].copy()), *bases(knots[1], flat[:, 1].copy()), heights)[:, 0]


def fit_patch(
    level: Level,
    loops: list[list[Array]],
    inner: Array,
    tolerance: float,
    slack: float = 0.0,
    cusps: bool = False,
) -> Patch | Fault:
    """Fit to the traces of the border's edges and to mesh vertices inside.

    The edges may be `slack` off the level.
    """
    border = np.vstack([points[1::3] for loop in loops for points in loop])
    points = np.vstack([border, inner[:: 1 + len(inner) // _MOST_POINTS]])
    offsets, normals = level.offsets(points)
    # Where a wall cuts the mesh, its vertices lie on chords and not on the level set.
    usable = (np.arange(len(points)) < len(border)) | (np.abs(offsets) < tolerance / 50)
    points, normals = points[usable], normals[usable]
    if (axes := _axes(points, normals)) is None:
        return Fault.STEEP
    origin = points.mean(axis=0)
    if (
        region := _outline(
            [[(part - origin) @ axes[:2].T for part in loop] for loop in loops],
            _SHARPEST_CORNER / (20 if cusps else 1),
        )
    ) is None:
        return Fault.TANGLED
    local, facing = (points - origin) @ axes.T, normals @ axes.T
    low, high = local[:, :2].min(axis=0), local[:, :2].max(axis=0)
    low, high = low - 0.03 * (high - low), high + 0.03 * (high - low)
    probes, spans = _inner_points(region, 120), np.ones(2, int)
    allowed = float(np.clip(0.02 * region.area / region.length, tolerance / 5, tolerance)) + slack
    data = np.column_stack([local[:, 2], -facing[:, :2] / facing[:, 2:]])
    lever = min(allowed / _BORDER_TILT, 0.3 * (high - low).min())
    weights = facing[:, 2:] ** np.array([2, 3, 3]) * np.array([1, lever**2, lever**2])
    weights[: len(border), 0] *= 2
    weights[len(border) :, 1:] *= 0.2
    flat = local[:, :2].T.copy()
    ordered = np.sort(flat)
    while (spans + DEGREE).prod() <= _MOST_POLES:
        knots = _knots(ordered[0], low[0], high[0], spans[0]), _knots(ordered[1], low[1], high[1], spans[1])
        try:
            heights, fitted = _fit(*knots, flat, data, weights, _stiffness(*(spans + DEGREE)))
        except np.linalg.LinAlgError:
            return Fault.ROUGH
        worst = _misfits(fitted, data, facing, len(border))
        excess = max(worst[0] / allowed, worst[1] / _BORDER_TILT)
        if excess <= 1:
            extra = origin + np.column_stack([probes, _heights_at(probes, knots, heights)]) @ axes
            excess = np.abs(level.offsets(extra)[0]).max(initial=0) / (3 * allowed)
            if excess <= 1:
                return Patch(origin, axes, knots, heights)
        # More spans go where the misfit of the slope, over a span, is larger.
        misfit = worst[2:] * (high - low) / spans
        spans += np.where(
            misfit >= 0.5 * misfit.max(), np.ceil(spans * np.clip(excess**0.3 - 1, 0.3, 1.5)), 0
        ).astype(int)
    return Fault.ROUGH
