"""Places that want finer cells, and how a budget is shared among them."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.cutfem.tree import Tree


def cells_between(tree: Tree, finer: Tree) -> float:
    """About how many more cells with material the finer one has."""
    return 0.6 * 2**tree.grid.dim * (sum(map(len, finer.split)) - sum(map(len, tree.split)))


@dataclass(frozen=True, eq=False)
class Wishes:
    points: Array
    levels: Array
    urgency: Array
    """For stress, how high it may well be as a share of the peak. Other wishes are ranked to match."""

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
