"""Creases, the curves that a mesh must follow: sharp edges, outlines of loads and supports, a 2D outline."""

import numpy as np

from getcad.geometry.body import SHARP_ANGLE
from getcad.runtime.compiled import Array

CORNER_ANGLE = np.radians(8)
"""The least concave fold of the boundary at which the stress counts as singular."""
_LONE = 3
"""A turn is a lone one if it is this many times those of both its neighbours."""


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def angle_between(first: Array, second: Array) -> Array:
    """The angle between unit vectors, in radians."""
    return 2 * np.arcsin(np.minimum(np.linalg.norm(first - second, axis=-1) / 2, 1))


def is_sharp(angles: Array, widths: Array, chord_error: float, least: float = SHARP_ANGLE) -> Array:
    """Marks true corners: the angle is over `least`, or the sagitta width·angle/8 is over `chord_error`."""
    return (angles > least) | (widths * angles / 8 > chord_error)


def _chains(ends: Array, is_corner: Array) -> tuple[Array, Array]:
    """The segments in order along their chains, and whether each is run backwards.

    A chain runs from a corner to a corner. A closed one that has none gets one, in `is_corner`.
    """
    pairs, corners = ends.tolist(), is_corner.tolist()
    around: dict[int, list[int]] = {}
    for number, pair in enumerate(pairs):
        for vertex in pair:
            around.setdefault(vertex, []).append(number)
    order, backwards, done = [], [], [False] * len(pairs)
    for vertex in sorted(around, key=lambda vertex: not corners[vertex]):
        for number in around[vertex]:
            at = vertex
            corners[vertex] |= not done[number]
            while not done[number]:
                done[number] = True
                order.append(number)
                backwards.append(pairs[number][0] != at)
                at = sum(pairs[number]) - at
                number = number if corners[at] else sum(around[at]) - number
    is_corner[:] = corners
    return np.array(order, int), np.array(backwards, bool)


class Creases:
    """Cubic Hermite curves through the vertices of polylines. One arc length parametrizes them all."""

    def __init__(
        self, vertices: Array, ends: Array, is_corner: Array, chord_error: float, is_outline: bool = False
    ) -> None:
        """`ends` (n, 2) are the segments. `is_corner` marks vertices at which a curve must end.

        The chords of a smooth outline turn evenly. So there, a lone turn is a corner however short they are.
        """
        starts, chords = ends.ravel(), (vertices[ends[:, ::-1]] - vertices[ends]).reshape(-1, 3)
        lengths, counts = np.linalg.norm(chords, axis=1), np.bincount(starts, minlength=len(vertices))
        by_vertex = np.argsort(starts, kind="stable")
        first, second = by_vertex[counts[starts[by_vertex]] == 2].reshape(-1, 2).T
        turns = angle_between(unit(chords[first]), -unit(chords[second]))
        self.is_sharp = (counts != 2) & (counts > 0)
        self.is_sharp[starts[first]] = is_sharp(
            turns, np.minimum(lengths[first], lengths[second]), chord_error
        )
        self.is_lone = is_lone = np.zeros(len(vertices), bool)
        if is_outline:
            at_vertices = np.bincount(starts[first], turns, len(vertices))
            beside = np.maximum(at_vertices[starts[first ^ 1]], at_vertices[starts[second ^ 1]])
            is_lone[starts[first]] = turns > np.maximum(CORNER_ANGLE / 8, _LONE * beside)
            self.is_sharp |= is_lone & (at_vertices > CORNER_ANGLE)
        self.is_corner = self.is_sharp | is_corner
        # The longer chord sets the tangent, so that a straight line stays straight up to its fillet.
        leaving = chords.copy()
        smooth = ~self.is_sharp[starts[first]]
        through = (chords[first] * lengths[first, None] - chords[second] * lengths[second, None])[smooth]
        leaving[first[smooth]], leaving[second[smooth]] = through, -through
        self._order, backwards = _chains(ends, self.is_corner)
        sides = 2 * self._order[:, None] + np.column_stack([backwards, ~backwards])
        self._points, arcs = vertices[starts[sides]], np.maximum(lengths[sides[:, :1]], 1e-300)
        self._tangents = unit(leaving[sides]) * (arcs * [1, -1])[:, :, None]
        self._knots = np.append(0, np.cumsum(arcs))
        self.spans = np.empty(ends.shape)
        """(n, 2): the arc length at the two ends of each segment."""
        self.spans.ravel()[sides] = np.column_stack([self._knots[:-1], self._knots[1:]])
        self._kinks = self._knots[:-1][(is_lone & ~self.is_corner)[starts[sides[:, 0]]]]

    def _pieces(self, lengths: Array) -> Array:
        return np.searchsorted(self._knots, lengths, "right").clip(1, len(self._order)) - 1

    def segments_at(self, lengths: Array) -> Array:
        """The number of the segment at each arc length."""
        return self._order[self._pieces(lengths)]

    def asymmetries(self, spans: Array) -> Array:
        """By how much more each stretch (n, 2) turns from its chord at one end than at the other, in radians.

        That is taken from the cubic through its ends and quarter points. It is 0 at a lone turn which is too
        slight for a corner, since ever finer elements would find an ever higher stress there.
        """
        start, first, last, end = (self.at(spans @ [1 - t, t]) for t in (1e-3, 0.25, 0.75, 1 - 1e-3))
        angles = (
            32 / 3 * np.linalg.norm(np.cross(last - first, unit(end - start)), axis=1) / np.ptp(spans, axis=1)
        )
        return angles * (
            np.searchsorted(self._kinks, spans.min(axis=1))
            == np.searchsorted(self._kinks, spans.max(axis=1), "right")
        )

    def at(self, lengths: Array) -> Array:
        """The points (n, 3) at these arc lengths."""
        piece = self._pieces(lengths)
        t = ((lengths - self._knots[piece]) / np.maximum(np.diff(self._knots)[piece], 1e-300))[:, None]
        (start, end), (leaving, arriving) = (
            rows[piece].swapaxes(0, 1) for rows in (self._points, self._tangents)
        )
        chord = end - start
        return start + t * chord + t * (1 - t) * ((1 - t) * (leaving - chord) - t * (arriving - chord))
