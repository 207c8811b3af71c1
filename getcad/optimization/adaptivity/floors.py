"""The heights of a pocketed design's floors: where they start, how far they may move, and their rounding."""

from collections.abc import Iterator

import numpy as np

from getcad.optimization.structures.layers import Stack
from getcad.runtime.compiled import Array

_WEB = 0.1
"""The thickness at which a web starts, as a fraction of the design space's."""
_DEEPEST = (0.45, 0.55), (0.55, 0.2), (0.8, 0.45)
"""Starts for the deepest floors from the low and from the high side, as fractions of the way up. The first
has a web in the middle. In the others the floors pass each other, so members can climb in steps."""


class Floors:
    def __init__(self, stack: Stack) -> None:
        self._stack, self._milling = stack, stack.milling
        room = (np.ptp(self._milling.ends) - self._milling.min_floor) / self._milling.count
        self._least_step = float(min(stack.step, room)) / 2

    def _thinnest(self, heights: Array) -> Array:
        """The least thickness of each layer. One between two faces that look apart may be all of a floor."""
        is_floor = np.diff(self._milling.looks[np.argsort(heights)]) > 0
        return np.where(is_floor, self._milling.min_floor, self._least_step)

    def starts(self) -> Iterator[Array]:
        """Heights to start from, with each side's floors evenly spaced. There are several for two sides."""
        milling, (low, high) = self._milling, self._milling.ends
        deepest = _DEEPEST[:1] if milling.axis in self._stack.grid_model.mirrors.axes else _DEEPEST
        for down, up in deepest if len(milling.sides) == 2 else [(1 - _WEB, _WEB)]:
            lower, upper = (
                np.linspace(0, down, milling.through + 1),
                np.linspace(1, up, milling.count - milling.through),
            )
            order = np.argsort(shares := np.append(lower, upper[::-1]), kind="stable")
            thinnest = self._thinnest(np.argsort(order))
            if (room := high - low - thinnest.sum()) > 0:
                heights = low + np.append(0, thinnest.cumsum()) + room * shares[order]
                yield heights[np.argsort(order)]

    def bounds(self, heights: Array) -> tuple[Array, Array]:
        """How far each floor may move down and up. Two floors share the room between them.

        None sinks past a flat face of a kept solid, since it would at once have to go around that.
        """
        milling, ranks = self._milling, np.argsort(np.argsort(heights))[1:-1]
        room = np.maximum(np.diff(np.sort(heights)) - self._thinnest(heights), 0) / 2
        down, up = room[ranks - 1], room[ranks]
        if kept := milling.model.space.kept:
            for number, (height, side) in enumerate(zip(heights[1:-1], milling.looks[1:])):
                gaps, deeper = (
                    side * (height - milling.flat_faces(kept.facets, side)),
                    down if side > 0 else up,
                )
                deeper[number] = max(gaps[gaps > -milling.slack].min(initial=deeper[number]), 0)
        return down, up

    def rounded(self, heights: Array) -> Array:
        """The floors raised to round depths, or moved to a flat face of the blank that is near."""
        milling, heights = self._milling, heights.copy()
        unit = 10 ** np.floor(np.log10(self._least_step / 20))
        for number, side in enumerate(milling.looks[1:-1], 1):
            top, faces = milling.ends[int(side > 0)], milling.flat_faces(milling.blank.facets, side)
            depth, gaps = (
                np.floor(side * (top - heights[number]) / unit + 1e-3) * unit,
                side * (faces - heights[number]),
            )
            near = faces[(gaps > -milling.slack) & (gaps < self._least_step / 3)]
            heights[number] = side * (side * near).max() if len(near) else round(top - side * depth, 12)
        return heights
