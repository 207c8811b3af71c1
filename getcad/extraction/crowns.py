"""Pointed arches for a flat part that is printed upright. A slicer props even a small round crown."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from getcad.runtime.compiled import Array


def _split(points: Array, sweeps: Array, slope: float) -> Array:
    """Rows of a start, the angle there and a sweep, with each arc cut where its angle is ±`slope`."""
    rows = []
    for start, chord, sweep in zip(points, np.roll(points, -1) - points, sweeps):
        first = np.angle(chord) - sweep / 2
        turns = (np.sign(sweep) * (np.array([slope, -slope]) - first)) % (2 * np.pi)
        marks = np.sign(sweep) * np.array(
            [0, *np.sort(turns[(turns > 0) & (turns < abs(sweep))]), abs(sweep)]
        )
        for begin, end in pairwise(marks):
            ratio = begin and np.sin(begin / 2) / np.sin(sweep / 2) * np.exp(0.5j * (begin - sweep))
            rows.append([start + chord * ratio, first + begin, end - begin])
    return np.array(rows)


def pointed(polyline: Array, up: Array, slope: float, is_free: Callable[[Array], Array]) -> Array:
    """A smooth polyline with two tangents of this slope, in radians, in place of each crown.

    The material is on its left. `is_free` tells the points (n, 2) at which a crown may be changed.
    """
    level = -1j * (up @ [1, 1j])  # the direction in which an underside runs
    rows = _split(polyline[:, :2] @ [1, 1j] / level, 4 * np.arctan(polyline[:, 2]), slope)
    is_shallow = np.cos(rows[:, 1] + rows[:, 2] / 2).real > np.cos(slope)
    rows, is_shallow = (np.roll(own, -is_shallow.argmin(), axis=0) for own in (rows, is_shallow))
    runs = np.flatnonzero(np.diff(is_shallow, append=False)).reshape(-1, 2) + 1
    rising, pieces = np.exp(1j * slope), list(rows)
    for first, last in runs[::-1]:
        (start, before, _), (end, after, _) = rows[first], rows[last % len(rows)]
        apex = start + rising * ((end - start) * rising).imag / (rising**2).imag
        is_crown = np.sin(before.real) > 0 > np.sin(after.real)
        if is_crown and is_free(np.array([level * (start + end) / 2]).view(float)[None])[0]:
            pieces[first:last] = np.array([[start, 0, 0], [apex, 0, 0]])
    starts, _, sweeps = np.transpose(pieces)
    return np.column_stack([(level * starts).real, (level * starts).imag, np.tan(sweeps.real / 4)])
