"""The static analysis of a shape: solved again on finer cells, wherever they could change a result."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from getcad.analysis.effort import EFFORT, first_tree
from getcad.analysis.field import Field
from getcad.analysis.means import Means
from getcad.analysis.peaks import AIM, Highest, Search
from getcad.analysis.rounding import Rounding
from getcad.analysis.seats import Surface, seats_on
from getcad.analysis.skin import Skin
from getcad.analysis.statics import Statics
from getcad.analysis.survey import Survey, Texture
from getcad.analysis.wishes import Wishes, cells_between, for_energy, for_gaps
from getcad.analysis.zones import Contact, Zone, contacts_of, corner_zones, seat_zones, sharp_folds
from getcad.compiled import Array, serial_blas
from getcad.cutfem.cells import Cells
from getcad.cutfem.cholesky import Room
from getcad.cutfem.patches import Patches
from getcad.cutfem.tree import Tree
from getcad.model.model import Model
from getcad.progress import Stage

_COMPLIANCE_AIM = {2: 0.002, 3: 0.007}
_HARMLESS = 1.15
"""An analysis that stands still may end with wishes up to this urgency unmet."""
_FAR_BELOW = 0.7
_MOST_FREE = 0.7
"""Of the unknowns, in a round that is solved only around its new cells."""
_STEADY_RIM = 0.02
"""If such a round changes the stress at a patch's rim by more than this share, the whole part is solved."""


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


def _rim_change(patches: Patches, before: Field, after: Field) -> float:
    """The root mean square of the change in stress as a share of the stress, at the worst patch and case."""
    cells, rim = patches.basis.cells, patches.rim
    old = before.stresses(cells.centroids[rim], patches.sources[rim])
    change, weights = after.stresses(cells.centroids[rim], rim) - old, (cells.fill * cells.volumes)[rim]
    sums = np.zeros((2, patches.labels.max(initial=0) + 1, old.shape[-1]))
    for total, stress in zip(sums, (change, old)):
        np.add.at(total, patches.labels, np.einsum("n,nijc,nijc->nc", weights, stress, stress))
    return float(np.sqrt(sums[0] / (sums[1] + 1e-300)).max())


class Analysis:
    """The attributes are those of the last and finest solve."""

    def __init__(
        self,
        model: Model,
        boundary: Array,
        rounding: Rounding | None = None,
        most_rounds: int | None = None,
        foresight: Callable[["Analysis"], Wishes] | None = None,
        stage: Stage | None = None,
        start: tuple[Tree, Wishes] | None = None,
    ) -> None:
        """`foresight` sees the first solve, and wishes for cells that serve another end than stress.

        `start` is a tree to begin from, with the wishes that it grants.
        """
        self.model, self.rounds, self._rounding = model, list[Round](), rounding
        self._room, self._limit = Room(), model.stress_limit or np.inf
        self.skin, seats = seats_on(Skin.of(boundary), model)
        surfaces = [seat for seat in seats if isinstance(seat, Surface)]
        self.contacts = {seat: list[Contact]() for seat in seats} | {
            seat: contacts_of(seat, seats, self.skin, model.space.diagonal) for seat in surfaces
        }
        self._seat_zones = [zone for item in self.contacts.items() for zone in seat_zones(*item, model)]
        self._acted_on = self._facet_keys()[
            np.concatenate([np.zeros(0, int), *(s.on_skin for s in surfaces)])
        ]
        self._looks: tuple[Skin, list[Zone], Texture, Array] | None = None
        self._foreseen, self._is_whole, self._unproven = 0.0, True, np.zeros(len(model.cases))
        with serial_blas():
            tree = first_tree(model, self.skin, self.contacts, start[0] if start else None)
            if start and len(start[1].points):
                self.refine(tree, start[1])
            else:
                self._solve(Cells(tree, self.skin.facets))
            self._converge(most_rounds, foresight, stage)

    def _converge(
        self, most_rounds: int | None, foresight: Callable[["Analysis"], Wishes] | None, stage: Stage | None
    ) -> None:
        """A round that only shows the way to the next is solved around its new cells. The last never is."""
        effort = EFFORT[self.model.dim]
        while True:
            count, found = len(self.rounds), None
            if stage:
                stage.done(count / (max(count, effort.rounds) + 1.5), f"round {count + 1}")
            if (
                count != most_rounds
                and (budget := self._budget())
                and not self._has_settled(wishes := self._wishes())
            ):
                found = wishes.granted(self.statics.cells.tree, budget)
            if not found and self._is_whole:
                if count != most_rounds:
                    self._prove()
                return
            if not found:
                self.rounds.pop()
                self._solve(self.statics.cells)
                continue
            tree, granted = found
            goes_on = count == 1 or len(granted.points) < len(wishes.points)
            if count == 1 and foresight and (more := foresight(self).granted(tree, effort.added_cells / 2)):
                self._foreseen, tree, granted = cells_between(tree, more[0]), more[0], granted + more[1]
            is_early = count + 1 < min(effort.rounds, most_rounds or effort.rounds)
            self.refine(tree, granted, locally=self.model.dim == 3 and goes_on and is_early)

    def _prove(self) -> None:
        """Refine wherever a limit that the peak keeps may still be broken.

        An optimized part has more places near its limit than the search for the peak has cells for.
        """
        effort, limits = EFFORT[self.model.dim], (self._limit, self.model.material.yield_strength or np.inf)
        for done in range(effort.proving_rounds + 1):
            # A peak that has only just come to light can overshoot.
            least = max(peak.value - 2 * peak.error * bool(done) for peak in self.rounds[-1].highest)
            threats = self.search.threats(min((limit for limit in limits if limit > least), default=np.inf))
            survey, chosen = self.survey, np.flatnonzero(threats.any(axis=1))
            levels = survey.cells.levels[survey.owners[chosen]] + 1
            wishes = Wishes(survey.points[chosen], levels, threats[chosen].max(axis=1))
            found = wishes.granted(survey.cells.tree, effort.added_cells / 2)
            if not found or done == effort.proving_rounds:
                self._unproven = threats.max(axis=0)
                return
            self.refine(*found)

    def peaks_of(self, case: int) -> list[Highest]:
        """One for each round. The last one's error covers the threats that no round was left for."""
        *earlier, last = (found.highest[case] for found in self.rounds)
        return [*earlier, replace(last, error=max(last.error, float(self._unproven[case]) - last.value))]

    def _facet_keys(self) -> Array:
        """What each facet is known by, though rounding renumbers them."""
        return np.sort(self.skin.elements, axis=1) @ (1 << 21 * np.arange(self.skin.dim))

    def _look(self, cell_size: float) -> tuple[Skin, list[Zone], Texture, Array]:
        """What the skin shows whatever the cells: its corners, its texture and its free facets."""
        model, skin = self.model, self.skin
        hollow = skin.hollows(model.corner_radius, 8 * cell_size)
        sharp, is_free = sharp_folds(skin, hollow, model), ~np.isin(self._facet_keys(), self._acted_on)
        if self._rounding and sharp.any():
            sharp[sharp] = ~self._rounding.is_smooth(skin, np.flatnonzero(sharp))
        return (
            skin,
            corner_zones(skin, sharp, model),
            Texture.of(skin, hollow, sharp, model.corner_radius),
            is_free,
        )

    def _field_on(self, cells: Cells, patches: Patches | None) -> Field:
        vars(self).pop("statics", None)  # two factors at once would double the memory
        self.statics: Statics = Statics(self.model, cells, self.contacts, self._room, patches)
        self._is_whole = patches is None
        return Field(self.model, self.statics.basis, self.statics.on_splines(self.statics.unknowns))

    def _local_field(self, cells: Cells) -> Field | None:
        """None if that would save little, or if the new cells matter to more than their surroundings."""
        patches = Patches(cells, self.field.basis, self.field.coefficients)
        if not 0 < patches.free.mean() < _MOST_FREE:
            return None
        field = self._field_on(cells, patches)
        return field if _rim_change(patches, self.field, field) < _STEADY_RIM else None

    def _solve(self, cells: Cells, locally: bool = False) -> None:
        skin, field = self.skin, self._local_field(cells) if locally else None
        for name in ("field", "survey", "search", "means"):
            vars(self).pop(name, None)
        self.field: Field = field or self._field_on(cells, None)
        if not self._looks or self._looks[0] is not skin:
            self._looks = self._look(cells.tree.grid.cell_size)
        self.zones = self._seat_zones + self._looks[1]
        self.survey = self.survey_of(self.field)
        self.search, self.means = Search(self.survey, self.zones), Means(self.field, skin, self.zones)
        regular = self.search.highest
        highest = [_highest_of([own, *self.means.highest(case)]) for case, own in enumerate(regular)]
        self.rounds.append(Round(highest, regular, self.statics.work))

    def survey_of(self, field: Field) -> Survey:
        assert self._looks
        return Survey(field, self.skin, *self._looks[2:])

    def energy_errors(self, survey: Survey, energies: Array) -> Array:
        """(cells, cases): as shares of the energies. A point's own footprint is left as it is."""
        shares = survey.energy_errors * self.model.thickness / (energies + 1e-300)
        for zone in (zone for zone in self.zones if zone.kind == "point"):
            shares[np.isfinite(zone.distances(survey.cells.centroids, 8 * self.model.footprint))] = 0
        return shares

    def refine(self, tree: Tree, granted: Wishes, locally: bool = False) -> None:
        """Solve again, on the tree that grants some wishes."""
        if self._rounding:
            sizes = tree.grid.cell_size / 2.0**granted.levels
            self.skin = self.skin.rounded(self._rounding.refining, granted.points, sizes)
        self._solve(Cells(tree, self.skin.facets), locally)

    def _marks(self, peaks: list[Highest]) -> Array:
        """For each case, the stress from which a place matters: the peak, or a limit not far below it."""
        values = np.array([peak.value for peak in peaks])
        return np.maximum(np.clip(self._limit, _FAR_BELOW * values, values), 1e-300)

    def _wishes(self) -> Wishes:
        model, cells, last = self.model, self.statics.cells, self.rounds[-1]
        errors = self.energy_errors(self.survey, last.work)
        wishes = self.search.wishes(self._marks(last.regular)) + self.means.wishes(self._marks(last.highest))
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
            spent = int(np.count_nonzero(self.statics.cells.levels)) - self._foreseen
            return max(effort.added_cells - max(spent, 0), effort.added_cells / 4) / min(left, 4)
        doubtful = -left < effort.extra_rounds and not all(
            peak.is_converged and not peak.value < self._limit < peak.value + peak.error
            for peak in self.rounds[-1].highest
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
