"""Places that want finer cells, and how a budget is shared among them."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.cutfem.cells import Cells
from getcad.cutfem.tree import Tree

_GAP_LEVELS = {2: 4, 3: 2}


def cells_between(tree: Tree, finer: Tree) -> float:
    """About how many more cells with material the finer one has."""
    return 0.6 * 2**tree.grid.dim * (sum(map(len, finer.split)) - sum(map(len, tree.split)))


@dataclass(frozen=True, eq=False)
class Wishes:
    points: Array
    levels: Array
    urgency: Array
    """For stress, how high it may well be as a share of the peak. Other wishes are ranked to match."""

    @classmethod
    def halving(cls, cells: Cells, chosen: Array, urgency: Array) -> "Wishes":
        return cls(cells.centroids[chosen], cells.levels[chosen] + 1, urgency)

    def __add__(self, other: "Wishes") -> "Wishes":
        return Wishes(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))

    def granted(self, tree: Tree, budget: float) -> tuple[Tree, "Wishes"] | None:
        """The tree refined at the most urgent places for about so many more cells, and those places."""
        order = np.argsort(-self.urgency)
        while len(order):
            finer = tree.refined(self.points[order], self.levels[order])
            added = cells_between(tree, finer)
            if not added:
                break
            if added <= budget:
                return finer, Wishes(self.points[order], self.levels[order], self.urgency[order])
            order = order[: int(len(order) * min(budget / added, 0.8))]
        return None


def for_energy(cells: Cells, shares: Array, aim: float, bulk: float, smallest: float) -> Wishes:
    """The cells that hold the `bulk` of the error, in the columns of `shares` that add up to over `aim`."""
    worst = (shares * (shares.sum(axis=0) > aim)).max(axis=1) * (cells.sizes > 2 * smallest)
    ranked = np.sort(worst)[::-1]
    least = max(ranked[np.searchsorted(np.cumsum(ranked), bulk * ranked.sum())], 1e-300)
    chosen = np.flatnonzero(worst >= least)
    return Wishes.halving(cells, chosen, 0.95 + np.log10(worst[chosen] / least) / 10)


def for_gaps(cells: Cells) -> Wishes:
    """A gap within a cell is closed, which the loads may not feel though buckling and vibration do."""
    chosen = cells.across_gaps()
    chosen = chosen[cells.levels[chosen] < _GAP_LEVELS[cells.dim]]
    return Wishes.halving(cells, chosen, 1.1 - cells.levels[chosen] / 10)
