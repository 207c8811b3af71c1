"""The cut cells on which a true shape is analysed while it still moves."""

import numpy as np
from scipy.optimize import brentq

from getcad.compiled import Array
from getcad.cutfem.tree import Tree
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.part import part_from
from getcad.geometry.skin import Skin
from getcad.grid import Grid
from getcad.model.model import Model
from getcad.optimization.cut_cells.effort import EFFORT
from getcad.optimization.cut_cells.modes import Mode
from getcad.optimization.cut_cells.peaks import AIM
from getcad.optimization.cut_cells.stability import errors_of
from getcad.optimization.cut_cells.wishes import Wishes
from getcad.optimization.structures.shape import Shape, boundary_of

_MODE_ERROR = {2: 5e-5, 3: 2e-4}
"""The share of an eigenvalue that one cell's error may be."""


def cell_size_for(model: Model, ensemble: Ensemble) -> float:
    """Such that the shape fills the usual number of first cells."""
    skin = Skin.of(boundary_of(part_from(model, ensemble, model.problem.gaussians.threshold), model.dim))
    measure, surface = skin.measure, skin.sizes.sum()
    dim, count, diagonal = model.dim, EFFORT[model.dim].first_cells, model.space.diagonal
    size = brentq(
        lambda h: measure / h**dim + 0.7 * surface / h ** (dim - 1) - count, 1e-9 * diagonal, 100 * diagonal
    )
    return float(max(size, (model.space.size.prod() / 2e6) ** (1 / dim)))


def tree_for(model: Model, cell_size: float, wishes: Wishes) -> tuple[Tree, Wishes]:
    """Over the whole space, so that it stays the same as the shape moves."""
    low, high = model.space.bounds + np.array([[-2e-6], [3e-6]]) * model.space.diagonal
    tree = Tree(Grid.spanning(low, high, tuple(np.ceil((high - low) / cell_size).astype(int))))
    granted = wishes.granted(tree, EFFORT[model.dim].added_cells)
    return granted or (tree, Wishes(wishes.points[:0], wishes.levels[:0], wishes.urgency[:0]))


def stress_wishes(shape: Shape, least: float, limit: float) -> Wishes:
    """For the next solve. Where stress may be over `least`, a cell is halved if its error is large, and stays
    as it is unless its error is very small.
    """
    analysis, aim = shape.analysis, AIM[shape.model.dim]
    survey, search, means = analysis.survey, analysis.search, analysis.means
    risks = np.maximum(survey.risks, 0.2 * survey.stress * ~shape.is_firm(survey.hosts)[:, None])
    shares = search.counted_stress / np.maximum(survey.stress, 1e-300) / limit
    threats, doubts = (survey.stress + risks) * shares, risks / 2 * shares
    # An error that is large is also ill known, so such a place counts sooner.
    doubts = (doubts * (threats + doubts > (least / limit + 1) / 2)).max(axis=1)
    levels = survey.cells.levels[survey.owners]
    wanted = levels + np.minimum((doubts > 2 * aim).astype(int) - (doubts < aim / 4), search.room)
    chosen = (wanted > 0) & (doubts > 0)
    # A halving divides the error by about three, so this ranks a place by its error without its last one.
    errors = doubts / aim * 3.0 ** (levels + 1 - wanted)
    urgency = ((survey.stress * shares).max(axis=1) + np.log10(errors + 1e-9) + 0.5) / 2
    heat: Array = means.bounds.max(axis=1, initial=0) / limit
    balls = (heat > least / limit) & (means.needed_levels > 0)
    return Wishes(survey.points[chosen], wanted[chosen], urgency[chosen]) + Wishes(
        means.centres[balls], means.needed_levels[balls], np.minimum(heat[balls], 1.5) + 0.1
    )


def mode_wishes(shape: Shape, modes: list[Mode]) -> Wishes:
    """Likewise by the error in modes. A coarse cell stiffens a neck, and the optimizer would use that."""
    cells, dim = shape.analysis.statics.cells, shape.model.dim
    errors = errors_of(shape.analysis, modes).max(axis=1, initial=0) / _MODE_ERROR[dim]
    wanted = cells.levels + (errors > 1) * (cells.sizes > 4 * shape.model.corner_radius) - (errors < 0.01)
    chosen = (wanted > 0) & (errors > 0)
    urgency = 0.8 + np.log10(errors[chosen] * 30.0 ** (cells.levels + 1 - wanted)[chosen]) / 10
    return Wishes(cells.centroids[chosen], wanted[chosen], urgency)
