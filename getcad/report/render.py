"""A small software renderer: shaded, orthographic views of triangle meshes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.compiled import Array, kernel
from getcad.shapes.body import facet_normals

_SECTION = np.array([0.85, 0.55, 0.35])


@kernel
def _rasterize(depth: Array, owner: Array, shares: Array, corners: Array, cut: Array) -> None:
    """For each pixel, the nearest triangle and the weights of its corners.

    Where `cut` is positive, nothing is.
    """
    for t in range(len(corners)):
        a, b, c = corners[t, 0], corners[t, 1], corners[t, 2]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        if area == 0:
            continue
        for y in range(
            max(int(min(a[1], b[1], c[1])), 0), min(int(max(a[1], b[1], c[1])) + 1, depth.shape[0])
        ):
            for x in range(
                max(int(min(a[0], b[0], c[0])), 0), min(int(max(a[0], b[0], c[0])) + 1, depth.shape[1])
            ):
                u = ((b[0] - x) * (c[1] - y) - (b[1] - y) * (c[0] - x)) / area
                v = ((c[0] - x) * (a[1] - y) - (c[1] - y) * (a[0] - x)) / area
                w = 1 - u - v
                z = u * a[2] + v * b[2] + w * c[2]
                if (
                    min(u, v, w) >= -1e-9
                    and z > depth[y, x]
                    and u * cut[t, 0] + v * cut[t, 1] + w * cut[t, 2] <= 0
                ):
                    depth[y, x], owner[y, x] = z, t
                    shares[y, x, 0], shares[y, x, 1], shares[y, x, 2] = u, v, w


@dataclass(frozen=True, eq=False)
class View:
    """Looks at a box with z up. Angles are in degrees."""

    bounds: Array
    azimuth: float = -55.0
    elevation: float = 24.0
    pixels: int = 1100

    @cached_property
    def axes(self) -> Array:
        """Rows: right, down, and towards the viewer."""
        turn, tilt = np.radians([self.azimuth, self.elevation])
        toward = np.array([np.cos(turn) * np.cos(tilt), np.sin(turn) * np.cos(tilt), np.sin(tilt)])
        right = np.array([-np.sin(turn), np.cos(turn), 0])
        return np.array([right, np.cross(right, toward), toward])

    @cached_property
    def _extent(self) -> Array:
        return 1.06 * np.abs(self.axes[:2]) @ (self.bounds[1] - self.bounds[0])

    @property
    def shape(self) -> tuple[int, int]:
        width, height = np.ceil(self._extent * self.pixels / self._extent.max()).astype(int)
        return height, width

    def project(self, points: Array) -> Array:
        """Column, row and nearness."""
        local = (points - self.bounds.mean(axis=0)) @ self.axes.T + np.append(self._extent / 2, 0)
        return local * self.pixels / self._extent.max()


@dataclass(frozen=True, eq=False)
class Rendering:
    light: Array
    """(rows, columns): brightness, or 0 where nothing is."""
    owner: Array
    """The triangle seen in each pixel, or -1."""
    points: Array
    """(n, 3): what each covered pixel shows."""
    depth: Array
    section: Array
    """(n,): marks the covered pixels that show the cut."""

    def image(self, colours: Array) -> Array:
        """RGB on white, given one colour or one for each covered pixel."""
        image, covered = np.ones((*self.owner.shape, 3)), self.owner >= 0
        image[covered] = np.where(self.section[:, None], _SECTION, colours) * self.light[covered, None]
        return np.clip(image, 0, 1)


def render(facets: Array, view: View, cut_axis: int | None = None, carried: Array | None = None) -> Rendering:
    """With `cut_axis`, the half along that axis that is nearer to the viewer is cut away.

    `carried` takes the place of the facets' corners in the points that the pixels show.
    """
    depth, owner, shares = np.full(view.shape, -np.inf), np.full(view.shape, -1), np.zeros((*view.shape, 3))
    cut = np.zeros(facets.shape[:2])
    if cut_axis is not None:
        cut = (facets[:, :, cut_axis] - view.bounds[:, cut_axis].mean()) * np.sign(view.axes[2, cut_axis])
    _rasterize(depth, owner, shares, view.project(facets), cut)
    covered = owner >= 0
    normals = facet_normals(facets)[owner[covered]] @ view.axes.T
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    section = (normals[:, 2] < 0) & (cut_axis is not None)  # the inside of a face shows only through the cut
    key = np.maximum(normals @ np.array([-0.35, -0.65, 0.67]), 0)
    light = np.zeros(view.shape)
    light[covered] = np.where(section, 1, 0.3 + 0.25 * np.abs(normals[:, 2]) + 0.55 * key)
    # Darken pixels just behind an edge, which draws the outlines.
    floor = np.where(covered, depth, depth[covered].min(initial=0) - view.pixels)
    nearest = np.maximum.reduce([np.roll(floor, step, axis) for axis in (0, 1) for step in (1, -1)])
    light[covered] *= np.where((nearest - floor > 0.012 * view.pixels)[covered] & ~section, 0.45, 1)
    corners = (facets if carried is None else carried)[owner[covered]]
    return Rendering(light, owner, np.einsum("nk,nkd->nd", shares[covered], corners), depth, section)
