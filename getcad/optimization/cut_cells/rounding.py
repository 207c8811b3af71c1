"""A design's mesh brought onto its smooth surface, where the cells are fine enough to feel the facets."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.geometry.flipping import flattened
from getcad.geometry.part import Part
from getcad.geometry.refining import refined
from getcad.geometry.skin import Skin
from getcad.geometry.solid import SolidPart
from getcad.shapes.body import SHARP
from getcad.shapes.distance import distances

_SAG, _REACH = 0.006, 5
"""In cells: how far a facet may be from the smooth surface, and how far from a refined place."""
_VOXELS = 64


def _within_reach(vertices: Array, triangles: Array, places: Array, sizes: Array) -> Array:
    """Marks all triangles with an edge in reach of a place, and some more. Voxels do that fastest."""
    low, extent = vertices.min(axis=0), np.ptp(vertices, axis=0)
    voxel = extent.max() / _VOXELS
    shape = (extent / voxel).astype(int) + 1
    reached, index = np.zeros(shape, bool), ((vertices - low) / voxel).astype(int)
    for size in np.unique(sizes):
        marked = np.zeros(shape, bool)
        marked[tuple(((places[sizes == size] - low) / voxel).astype(int).clip(0, shape - 1).T)] = True
        # The reach grows by half of a short edge, whose ends are as far again from its middle.
        reached |= ndimage.maximum_filter(marked, 2 * int(np.ceil(_REACH * size / voxel + 1)) + 1)
    near, corners = reached[tuple(index.T)], vertices.take(triangles.T, axis=0)
    edges = corners - np.roll(corners, 1, axis=0)
    return (near[triangles.T] | (np.einsum("kni,kni->kn", edges, edges) > voxel**2)).any(axis=0)


class Rounding:
    """What is further from the level set than the tolerance is not that surface, and stays as it is."""

    def __init__(self, part: SolidPart) -> None:
        self._level, self._model = part.level, part.model

    def _is_off_walls(self, points: Array) -> Array:
        return distances(self._model.space.walls, points, self._model.tolerance) > self._model.tolerance / 40

    def refining(self, vertices: Array, triangles: Array, places: Array, sizes: Array) -> tuple[Array, Array]:
        level, tolerance, walls = self._level, self._model.tolerance, self._model.space.walls
        trees = {size: KDTree(places[sizes == size]) for size in np.unique(sizes)[::-1]}

        def too_far(points: Array, lengths: Array) -> Array:
            allowed = np.full(len(points), np.inf)
            for size, tree in trees.items():
                reach = _REACH * size + lengths / 2
                near = tree.query(points, distance_upper_bound=reach.max(initial=0))[0] < reach
                allowed[near] = _SAG * size
            sags, near = np.zeros(len(points)), np.isfinite(allowed)
            sags[near] = np.abs(level.offsets(points[near])[0])
            chosen = (sags > allowed) & (sags < tolerance)
            # Nothing on a wall moves, and nothing moves through one.
            chosen[chosen] = distances(walls, points[chosen], tolerance) > sags[chosen].clip(
                min=tolerance / 40
            )
            return chosen

        near = _within_reach(vertices, triangles, places, sizes)
        vertices, finer = refined(vertices, triangles[near], level, 0.0, too_far)
        finer = flattened(vertices, finer, level, tolerance, 2 * _SAG * sizes.min(), self._is_off_walls)
        return vertices, np.vstack([triangles[~near], finer])

    def is_smooth(self, skin: Skin, folds: Array) -> Array:
        """Which of some folds, given by their numbers, only the facets make.

        The level set has none of its own unless it turns sharply, and a wall that cuts it makes no hollow.
        """
        space, tolerance, joints = self._model.space, self._model.tolerance, skin.folds.joints(folds)
        offsets, normals = self._level.offsets(middles := joints.mean(axis=1))
        across = np.cross(joints[:, 1] - joints[:, 0], normals)
        across *= self._model.corner_radius / np.maximum(
            np.linalg.norm(across, axis=1, keepdims=True), 1e-300
        )
        left, right = (self._level.offsets(middles + side * across)[1] for side in (1, -1))
        smooth = (np.abs(offsets) < tolerance) & ((left * right).sum(axis=1) > np.cos(SHARP))
        sides = skin.facets[skin.folds.facets[folds]].mean(axis=2).reshape(-1, 3)
        smooth &= self._is_off_walls(sides).reshape(-1, 2).any(axis=1)
        return smooth & ~space.kept.touches(middles, tolerance) if space.kept else smooth


def rounding_of(part: Part | None) -> Rounding | None:
    return Rounding(part) if isinstance(part, SolidPart) else None
