"""A grid some of whose cells are halved, level by level."""

import itertools
from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.grid import Grid, corner_offsets


def block_offsets(dim: int) -> Array:
    """(3**dim, dim), from 0 to 2, with the last axis running fastest."""
    return np.array(list(itertools.product(range(3), repeat=dim)))


def keys_of(index: Array) -> Array:
    """One number for each index (..., dim). Keys sort as the cells of a grid do; -1 may be an index."""
    dim = index.shape[-1]
    return (index + 1) @ (1 << (60 // dim * np.arange(dim)[::-1]))


def index_of(keys: Array, dim: int) -> Array:
    bits = 60 // dim
    return (keys[..., None] >> (bits * np.arange(dim)[::-1]) & (1 << bits) - 1) - 1


def find(sorted_keys: Array, keys: Array) -> Array:
    """The position of each key among the sorted ones, or -1."""
    if not len(sorted_keys):
        return np.full(keys.shape, -1)
    at = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return np.where(sorted_keys[at] == keys, at, -1)


@dataclass(frozen=True, eq=False)
class Tree:
    """Level 0 is `grid`. Cells that touch differ by at most one level."""

    grid: Grid
    split: tuple[Array, ...] = ()
    """For each level, the sorted keys of its cells that are halved."""

    def leaves(self, level: int) -> Array:
        """The sorted keys of a level's cells that are not halved."""
        dim = self.grid.dim
        if level:
            index = 2 * index_of(self.split[level - 1], dim)[:, None] + corner_offsets(dim)
        else:
            index = np.moveaxis(np.indices(self.grid.shape), 0, -1)
        keys = np.sort(keys_of(index).ravel())
        return keys[find(self.split[level], keys) < 0] if level < len(self.split) else keys

    def _with_neighbours(self, keys: Array, level: int) -> Array:
        index = index_of(keys, self.grid.dim)[:, None] + block_offsets(self.grid.dim) - 1
        return np.unique(keys_of(np.clip(index, 0, (np.array(self.grid.shape) << level) - 1)))

    def refined(self, points: Array, levels: Array) -> "Tree":
        """The tree in which all splines that reach each point are of its level, or finer."""
        grid, depth = self.grid, max(len(self.split), int(levels.max(initial=0)))
        split, finer = list[Array](), np.zeros(0, np.int64)
        for level in reversed(range(depth)):
            index = np.floor((points[levels == level + 1] - grid.origin) / grid.spacing * 2**level)
            wanted = self._with_neighbours(np.unique(keys_of(index.astype(np.int64))), level)
            graded = keys_of(index_of(self._with_neighbours(finer, level + 1), grid.dim) // 2)
            finer = np.unique(np.concatenate([wanted, graded, *self.split[level : level + 1]]))
            split.insert(0, finer)
        return Tree(grid, tuple(split))
