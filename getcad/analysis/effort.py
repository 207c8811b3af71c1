"""How fine the first cells are, and how many more an analysis may spend."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from getcad.analysis.seats import Seat, Spots
from getcad.analysis.skin import Skin
from getcad.analysis.zones import Contact
from getcad.cutfem.tree import Tree
from getcad.grid import Grid
from getcad.model.model import Model


@dataclass(frozen=True)
class Effort:
    """Counts are of cells that hold material."""

    first_cells: tuple[int, int, int]
    """At least; at most by default; and at most if `validate.elements` asks for more."""
    added_cells: int
    rounds: int
    extra_rounds: int
    """For a peak whose error is still large, and as many again for a mode."""
    proving_rounds: int = 6
    """For places that may still be over a limit which the peak keeps."""


EFFORT = {2: Effort((1500, 3000, 40_000), 40_000, 10, 3), 3: Effort((3000, 4000, 15_000), 18_000, 5, 3)}


def _first_grid(model: Model, skin: Skin) -> Grid:
    """Near-cubic cells over the shape. A thin shape gets finer ones, since fewer of them hold material."""
    dim, (least, usual, most), asked = (
        model.dim,
        EFFORT[model.dim].first_cells,
        model.problem.validate.elements,
    )
    elements = np.prod(model.validation_grid.shape)
    count = np.clip(elements / 20, least, most) if asked else np.clip(elements / 100, least, usual)
    measure, surface, diagonal = skin.measure, skin.sizes.sum(), model.space.diagonal
    size = brentq(
        lambda h: measure / h**dim + 0.7 * surface / h ** (dim - 1) - count, 1e-9 * diagonal, 100 * diagonal
    )
    # Rounding may swell the skin a little. The uneven margins keep its flat faces off the cells' own.
    low = np.clip(model.space.bounds[0], skin.bounds[0] - model.tolerance, skin.bounds[0]) - 2e-6 * diagonal
    high = np.clip(model.space.bounds[1], skin.bounds[1], skin.bounds[1] + model.tolerance) + 3e-6 * diagonal
    size = max(size, ((high - low).prod() / 2e6) ** (1 / dim))
    return Grid.spanning(low, high, tuple(np.ceil((high - low) / size).astype(int)))


def first_tree(
    model: Model, skin: Skin, contacts: dict[Seat, list[Contact]], start: Tree | None = None
) -> Tree:
    """No load or support may be so much smaller than its cells that its stress goes unseen."""
    start = start or Tree(_first_grid(model, skin))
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
