"""The static analysis of a shape: solved again on finer cells, wherever they could change a result."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from getcad.analysis.field import Field
from getcad.analysis.means import Means
from getcad.analysis.peaks import AIM, Highest, Search
from getcad.analysis.seats import Seat, Spots, Surface, seats_on
from getcad.analysis.skin import Rounding, Skin
from getcad.analysis.statics import Statics
from getcad.analysis.survey import Survey, Texture
from getcad.analysis.zones import Contact, Zone, contacts_of, corner_zones, seat_zones, sharp_folds
from getcad.compiled import Array, serial_blas
from getcad.cutfem.cells import Cells
from getcad.cutfem.tree import Tree
from getcad.grid import Grid
from getcad.problem.model import Model

_FIRST_CELLS = {2: (1500, 3000, 40_000), 3: (3000, 4000, 15_000)}
"""How many cells hold material at the start: at least, at most by default, and at most if more are asked for."""
_ADDED_CELLS, _ROUNDS = {2: 40_000, 3: 18_000}, {2: 10, 3: 5}
_EXTRA_ROUNDS = 4
_GAP_LEVELS = {2: 4, 3: 2}
_COMPLIANCE_AIM = {2: 0.002, 3: 0.007}


def first_grid(model: Model, skin: Skin, coarser: float = 1) -> Grid:
    """Near-cubic cells over the shape. A thin shape gets finer ones, since fewer of them hold material."""
    dim, (least, usual, most) = model.dim, _FIRST_CELLS[model.dim]
    asked = model.problem.validate.elements
    count = np.clip(
        np.prod(model.validation_grid.shape) / (20 if asked else 100), least, most if asked else usual
    )
    measure, surface, diagonal = skin.measure, skin.sizes.sum(), model.space.diagonal
    size = brentq(
        lambda h: measure / h**dim + 0.7 * surface / h ** (dim - 1) - count, 1e-9 * diagonal, diagonal
    )
    # Rounding may swell the skin a little. The uneven margins keep its flat faces off the cells' own.
    low = np.clip(model.space.bounds[0], skin.bounds[0] - model.tolerance, skin.bounds[0]) - 2e-6 * diagonal
    high = np.clip(model.space.bounds[1], skin.bounds[1], skin.bounds[1] + model.tolerance) + 3e-6 * diagonal
    size = max(size, ((high - low).prod() / 2e6) ** (1 / dim))
    return Grid.spanning(low, high, tuple(np.ceil((high - low) / (size * coarser)).astype(int)))


def _levels_for(grid: Grid, size: float) -> int:
    return max(int(np.ceil(np.log2(grid.cell_size / size))), 0)


def first_tree(model: Model, grid: Grid, contacts: dict[Seat, list[Contact]]) -> Tree:
    """No load or support may be so much smaller than its cells that its stress goes unseen."""
    wanted = [(seat.around, 3 * model.footprint) for seat in contacts if isinstance(seat, Spots)]
    wanted += [
        (contact.facets.mean(axis=1), max(contact.width / (1 if contact.is_flat else 4), model.corner_radius))
        for pieces in contacts.values()
        for contact in pieces
    ]
    wanted.append((np.zeros((0, model.dim)), grid.cell_size))
    levels = np.concatenate([np.full(len(points), _levels_for(grid, size)) for points, size in wanted])
    return Tree(grid).refined(np.vstack([points for points, _ in wanted]), levels)


@dataclass(frozen=True, eq=False)
class Round:
    """The results on one tree. Lists have an entry for each load case."""

    highest: list[Highest]
    regular: list[Highest]
    """The same, but for the means at singular places."""
    work: Array


class Analysis:
    """The attributes are those of the last and finest solve."""

    def __init__(
        self, model: Model, boundary: Array, rounding: Rounding | None = None, most_rounds: int | None = None
    ) -> None:
        self.model, self.rounds, self._most_rounds = (
            model,
            list[Round](),
            most_rounds or _ROUNDS[model.dim] + _EXTRA_ROUNDS,
        )
        self.skin, self.seats = seats_on(Skin.of(boundary), model)
        self.contacts = {
            seat: contacts_of(seat, self.seats, self.skin, model.space.diagonal)
            if isinstance(seat, Surface)
            else []
            for seat in self.seats
        }
        self._seat_zones = [zone for item in self.contacts.items() for zone in seat_zones(*item, model)]
        self._acted_on = self._facet_keys(
            np.concatenate([[], *(s.on_skin for s in self.seats if isinstance(s, Surface))]).astype(int)
        )
        tree: Tree | None = first_tree(model, first_grid(model, self.skin), self.contacts)
        with serial_blas():
            while tree:
                points, levels = self._solve(tree)
                finer, count = self._finer(tree, points, levels)
                if finer and rounding:
                    sizes = tree.grid.cell_size / 2.0 ** levels[:count]
                    self.skin = self.skin.rounded(rounding, points[:count], sizes)
                tree = finer

    def _facet_keys(self, facets: Array | slice) -> Array:
        """What a facet is known by, though rounding renumbers them."""
        return np.sort(self.skin.elements[facets], axis=1) @ (1 << 21 * np.arange(self.skin.dim))

    @property
    def zones(self) -> list[Zone]:
        return self._seat_zones + self.corners

    def _solve(self, tree: Tree) -> tuple[Array, Array]:
        """Returns the points that need finer cells, the most urgent first, and the level for each."""
        model, skin = self.model, self.skin
        vars(self).pop("statics", None)  # two factors at once would double the memory
        self.statics: Statics = Statics(model, Cells(tree, skin.facets), self.contacts)
        self.field = Field(model, self.statics.basis, self.statics.on_splines(self.statics.unknowns))
        hollow = skin.hollows(model.corner_radius, 8 * tree.grid.cell_size)
        sharp = sharp_folds(skin, hollow, model)
        self.corners = corner_zones(skin, sharp, model)
        is_free = ~np.isin(self._facet_keys(slice(None)), self._acted_on)
        self.survey = survey = Survey(
            self.field, skin, Texture.of(skin, hollow, sharp, model.corner_radius), is_free
        )
        self.search, self.means = Search(survey, self.zones), Means(self.field, skin, self.zones)
        regular = self.search.highest
        highest = [
            max([own, *self.means.highest(case)], key=lambda h: h.value) for case, own in enumerate(regular)
        ]
        self.rounds.append(Round(highest, regular, self.statics.work))
        points, levels, threats = self.means.needs(np.array([found.value for found in highest]))
        wishes = [
            (points, levels, threats + 0.3),
            self.search.needs(),
            self._for_stiffness(),
            self._for_gaps(),
        ]
        if len(self.rounds) == 1:  # a peak is never taken from the first cells alone
            points = np.array([found.position for found in regular])
            wishes.append((points, np.ones(len(points), int), np.full(len(points), np.inf)))
        points, levels, threats = map(np.concatenate, zip(*wishes))
        order = np.argsort(-threats)[: 0 if self._has_settled(threats.max(initial=0)) else None]
        return points[order], levels[order]

    def _for_stiffness(self) -> tuple[Array, Array, Array]:
        """The cells that hold half of the error of the compliance, if that is too large."""
        survey, model = self.survey, self.model
        shares = survey.energy_errors / (self.statics.work / model.thickness + 1e-300)
        for zone in (zone for zone in self._seat_zones if zone.kind == "point"):
            shares[np.isfinite(zone.distances(survey.cells.centroids, 8 * model.footprint))] = 0
        self.compliance_errors = shares.sum(axis=0)
        worst = (shares * (self.compliance_errors > _COMPLIANCE_AIM[model.dim])).max(axis=1)
        ranked = np.sort(worst)[::-1]
        least = max(ranked[np.searchsorted(np.cumsum(ranked), ranked.sum() / 2)], 1e-300)
        chosen = np.flatnonzero((worst >= least) & (survey.cells.sizes > 2 * model.corner_radius))
        return (
            survey.cells.centroids[chosen],
            survey.cells.levels[chosen] + 1,
            0.95 + np.log10(worst[chosen] / least) / 10,
        )

    def _for_gaps(self) -> tuple[Array, Array, Array]:
        """A gap within a cell is closed, which the loads may not feel though buckling and vibration do."""
        cells = self.statics.cells
        chosen = cells.across_gaps()
        chosen = chosen[cells.levels[chosen] < _GAP_LEVELS[cells.dim]]
        return (
            cells.centroids[chosen],
            cells.levels[chosen] + 1,
            1.1 - cells.levels[chosen] / 10,
        )

    def _has_settled(self, threat: float) -> bool:
        """Whether the last refinement changed nothing, and left no place that may be far higher."""
        if len(self.rounds) < 3:
            return False
        aim, (before, last) = AIM[self.model.dim], self.rounds[-2:]
        pairs = zip(before.highest + before.regular, last.highest + last.regular)
        steady = all(max(abs(b.value - a.value), b.error / 2) < aim * b.value for a, b in pairs)
        return steady and threat < 1.15 and bool((np.abs(last.work / before.work - 1) < aim / 2).all())

    def _finer(self, tree: Tree, points: Array, levels: Array) -> tuple[Tree | None, int]:
        """The tree refined at as many of the first points as the budget allows, and how many; None at the end."""
        dim, cells = self.model.dim, self.statics.cells
        left = _ROUNDS[dim] - len(self.rounds)
        allowed = (_ADDED_CELLS[dim] - np.count_nonzero(cells.levels)) / min(max(left, 1), 4)
        if left <= 0:  # what follows serves only to bring the error of a peak down
            last = self.rounds[-1]
            allowed = (
                _ADDED_CELLS[dim] / 6 * any(not found.is_converged for found in last.highest + last.regular)
            )
        if len(self.rounds) == self._most_rounds or allowed <= 0:
            return None, 0
        count, before = len(points), sum(map(len, tree.split))
        while count:
            finer = tree.refined(points[:count], levels[:count])
            added = 0.6 * 2**dim * (sum(map(len, finer.split)) - before)
            if added <= allowed:
                return finer if added else None, count
            count = int(count * min(allowed / added, 0.8))
        return None, 0
