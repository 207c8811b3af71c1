"""An order of elimination by nested dissection, for unknowns that interact only where their boxes overlap."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array

_LEAF = 48


@dataclass(frozen=True)
class Front:
    """Unknowns that are eliminated together, after the fronts that they separate."""

    start: int
    end: int
    children: int


def _best_plane(low: Array, high: Array) -> tuple[int, float] | None:
    """The plane that cuts the fewest boxes for the balance of the two sides."""
    best: tuple[float, tuple[int, float] | None] = np.inf, None
    count = len(low)
    for axis in range(low.shape[1]):
        ends = np.sort(high[:, axis])
        last = np.flatnonzero(ends[:-1] != ends[1:])
        left, right = last + 1, count - np.searchsorted(np.sort(low[:, axis]), ends[last])
        costs = (count - left - right + 1)[right > 0] / (left * right)[right > 0]
        if len(costs) and costs.min() < best[0]:
            best = costs.min(), (axis, ends[last[costs.argmin()]])
    return best[1]


def dissect(low: Array, high: Array) -> tuple[Array, list[Front]]:
    """The unknowns in their new order, and the fronts with each after its children."""
    order, fronts = list[Array](), list[Front]()

    def divide(members: Array) -> None:
        plane = _best_plane(low[members], high[members]) if len(members) > _LEAF else None
        if plane:
            left, right = high[members, plane[0]] <= plane[1], low[members, plane[0]] >= plane[1]
            divide(members[left])
            divide(members[right])
            members = members[~left & ~right]
        start = fronts[-1].end if fronts else 0
        order.append(members)
        fronts.append(Front(start, start + len(members), 2 if plane else 0))

    divide(np.arange(len(low)))
    return np.concatenate(order), fronts
