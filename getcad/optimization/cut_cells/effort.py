"""How fine the first cells are, and how many more may be added."""

from dataclasses import dataclass

import numpy as np

from getcad.cutfem.tree import Tree
from getcad.model.model import Model
from getcad.optimization.cut_cells.seats import Seat, Spots
from getcad.optimization.cut_cells.zones import Contact


@dataclass(frozen=True)
class Effort:
    """Counts are of cells that hold material."""

    first_cells: int
    added_cells: int


EFFORT = {2: Effort(3000, 8000), 3: Effort(4000, 5940)}


def first_tree(model: Model, contacts: dict[Seat, list[Contact]], start: Tree) -> Tree:
    """No load or support may be so much smaller than its cells that its stress goes unseen."""
    grid = start.grid
    wanted = [(seat.around, 3 * model.footprint) for seat in contacts if isinstance(seat, Spots)]
    wanted += [
        (contact.facets.mean(axis=1), max(contact.width / (1 if contact.is_flat else 4), model.corner_radius))
        for pieces in contacts.values()
        for contact in pieces
    ]
    wanted.append((np.zeros((0, model.dim)), grid.cell_size))
    levels = [np.full(len(points), np.ceil(np.log2(grid.cell_size / size)), int) for points, size in wanted]
    return start.refined(np.vstack([points for points, _ in wanted]), np.concatenate(levels))
