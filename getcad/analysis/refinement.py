"""The static analysis of a shape: solved again on finer cells, wherever they could change a result."""

from dataclasses import dataclass, replace

import numpy as np

from getcad.analysis.effort import EFFORT, first_tree
from getcad.analysis.field import Field
from getcad.analysis.means import Means
from getcad.analysis.peaks import AIM, Highest, Search
from getcad.analysis.seats import Surface, seats_on
from getcad.analysis.skin import Rounding, Skin
from getcad.analysis.statics import Statics
from getcad.analysis.survey import Survey, Texture
from getcad.analysis.wishes import Wishes, for_energy, for_gaps
from getcad.analysis.zones import Contact, contacts_of, corner_zones, seat_zones, sharp_folds
from getcad.compiled import Array, serial_blas
from getcad.cutfem.cells import Cells
from getcad.cutfem.cholesky import Room
from getcad.cutfem.tree import Tree
from getcad.model.model import Model

_COMPLIANCE_AIM = {2: 0.002, 3: 0.007}
_HARMLESS = 1.15
"""An analysis that stands still may end with wishes up to this urgency unmet."""


@dataclass(frozen=True, eq=False)
class Round:
    """The results on one tree. Lists have an entry for each load case."""

    highest: list[Highest]
    regular: list[Highest]
    """The same, but for the means at singular places."""
    work: Array

    @property
    def peaks(self) -> list[Highest]:
        return self.highest + self.regular


def _highest_of(rivals: list[Highest]) -> Highest:
    """Its error covers the others too, any of which may in truth be the highest."""
    best = max(rivals, key=lambda found: found.value)
    return replace(best, error=max(found.value + found.error for found in rivals) - best.value)


class Analysis:
    """The attributes are those of the last and finest solve."""

    def __init__(
        self, model: Model, boundary: Array, rounding: Rounding | None = None, most_rounds: int | None = None
    ) -> None:
        self.model, self.rounds, self._rounding = model, list[Round](), rounding
        self._room = Room()
        self.skin, seats = seats_on(Skin.of(boundary), model)
        surfaces = [seat for seat in seats if isinstance(seat, Surface)]
        self.contacts = {seat: list[Contact]() for seat in seats} | {
            seat: contacts_of(seat, seats, self.skin, model.space.diagonal) for seat in surfaces
        }
        self._seat_zones = [zone for item in self.contacts.items() for zone in seat_zones(*item, model)]
        self._acted_on = self._facet_keys()[
            np.concatenate([np.zeros(0, int), *(s.on_skin for s in surfaces)])
        ]
        with serial_blas():
            self._solve(first_tree(model, self.skin, self.contacts))
            while len(self.rounds) != most_rounds and (budget := self._budget()):
                wishes = self._wishes()
                if self._has_settled(wishes) or not self.refine(wishes, budget):
                    break

    def _facet_keys(self) -> Array:
        """What each facet is known by, though rounding renumbers them."""
        return np.sort(self.skin.elements, axis=1) @ (1 << 21 * np.arange(self.skin.dim))

    def _solve(self, tree: Tree) -> None:
        model, skin = self.model, self.skin
        vars(self).pop("statics", None)  # two factors at once would double the memory
        self.statics: Statics = Statics(model, Cells(tree, skin.facets), self.contacts, self._room)
        self.field = Field(model, self.statics.basis, self.statics.on_splines(self.statics.unknowns))
        hollow = skin.hollows(model.corner_radius, 8 * tree.grid.cell_size)
        sharp = sharp_folds(skin, hollow, model)
        self.zones = self._seat_zones + corner_zones(skin, sharp, model)
        self._texture = Texture.of(skin, hollow, sharp, model.corner_radius)
        self.survey = self.survey_of(self.field)
        self.search, self.means = Search(self.survey, self.zones), Means(self.field, skin, self.zones)
        regular = self.search.highest
        highest = [_highest_of([own, *self.means.highest(case)]) for case, own in enumerate(regular)]
        self.rounds.append(Round(highest, regular, self.statics.work))

    def survey_of(self, field: Field) -> Survey:
        return Survey(field, self.skin, self._texture, ~np.isin(self._facet_keys(), self._acted_on))

    def energy_errors(self, survey: Survey, energies: Array) -> Array:
        """(cells, cases): as shares of the energies. A point's own footprint is left as it is."""
        shares = survey.energy_errors * self.model.thickness / (energies + 1e-300)
        for zone in (zone for zone in self.zones if zone.kind == "point"):
            shares[np.isfinite(zone.distances(survey.cells.centroids, 8 * self.model.footprint))] = 0
        return shares

    def refine(self, wishes: Wishes, budget: float) -> bool:
        """Solve again with about so many more cells. Returns whether any wish could be granted."""
        found = wishes.granted(self.statics.cells.tree, budget)
        if found:
            tree, granted = found
            if self._rounding:
                sizes = tree.grid.cell_size / 2.0**granted.levels
                self.skin = self.skin.rounded(self._rounding, granted.points, sizes)
            self._solve(tree)
        return bool(found)

    def _wishes(self) -> Wishes:
        model, cells, last = self.model, self.statics.cells, self.rounds[-1]
        errors = self.energy_errors(self.survey, last.work)
        wishes = self.search.wishes() + self.means.wishes(np.array([found.value for found in last.highest]))
        wishes += for_energy(cells, errors, _COMPLIANCE_AIM[model.dim], 0.5, model.corner_radius) + for_gaps(
            cells
        )
        if len(self.rounds) == 1:  # a peak is never taken from the first cells alone
            points = np.array([found.position for found in last.regular])
            wishes += Wishes(points, np.ones(len(points), int), np.full(len(points), np.inf))
        return wishes

    def _budget(self) -> float:
        effort = EFFORT[self.model.dim]
        if (left := effort.rounds - len(self.rounds)) > 0:
            return max(
                effort.added_cells - int(np.count_nonzero(self.statics.cells.levels)), effort.added_cells / 4
            ) / min(left, 4)
        doubtful = -left < effort.extra_rounds and not all(
            peak.is_converged for peak in self.rounds[-1].highest
        )
        return effort.added_cells / 6 * doubtful

    def _has_settled(self, wishes: Wishes) -> bool:
        """Whether the last refinement changed nothing, and left no place that may be far higher."""
        if len(self.rounds) < 3:
            return False
        aim, (before, last) = AIM[self.model.dim], self.rounds[-2:]
        steady = all(
            max(abs(b.value - a.value), b.error / 2) < aim * b.value for a, b in zip(before.peaks, last.peaks)
        )
        stiff = (np.abs(last.work / before.work - 1) < aim / 2).all()
        return bool(steady and stiff and wishes.urgency.max(initial=0) < _HARMLESS)
