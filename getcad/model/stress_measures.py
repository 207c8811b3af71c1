"""The stresses that are judged: von Mises and the stress on the layers in each case, and fatigue's."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, overload

import numpy as np

from getcad.fem.failure_criteria import Delamination, FailureCriterion, TensileVonMises
from getcad.problem.limits import governing
from getcad.problem.materials import SHORT_LIFE, SHORT_LIFE_RATIO, Properties
from getcad.problem.schema import Fatigue, Problem
from getcad.runtime.compiled import Array

Kind = Literal["max_stress", "layer_strength", "fatigue"]


@dataclass(frozen=True, eq=False)
class StressMeasure:
    """An equivalent stress, Σ criterion(Σ weight·σ) over its terms and the load cases, with its bounds."""

    kind: Kind
    name: str
    """The name of its load case or, for fatigue, the key of its entry."""
    terms: tuple[tuple[FailureCriterion, Array], ...]
    """Each criterion with the weights (cases,) of the stress that it judges."""
    strength: float
    """The value at which the material fails, or zero if that is not known."""
    limit: float
    """The value that the optimizer keeps to, or zero if there is none."""
    is_loose: bool = False
    """Whether it judges the part with its pins and bolts loose in their holes."""

    @property
    def bounds(self) -> list[float]:
        """The values against which it is checked."""
        return [bound for bound in (self.limit, self.strength) if bound]

    def gradients(self, stresses: Array) -> dict[int, Array]:
        """The gradient (..., dim, dim) by each case's stress that it depends on."""
        total = dict[int, Array]()
        for criterion, weights in self.terms:
            gradient = criterion.gradient(stresses @ weights)
            for case in np.flatnonzero(weights).tolist():
                total[case] = total.get(case, 0) + weights[case] * gradient
        return total


class StressMeasures(Sequence[StressMeasure]):
    """All measures of a problem. The first are the von Mises stresses of the load cases, in their order.

    Stresses are (..., dim, dim, cases), and results (..., measures). After `with_loose_fits`, each case is
    there twice: first all with close fits, and then all with loose ones.
    """

    def __init__(self, measures: list[StressMeasure]) -> None:
        self._measures, self._cases = measures, len(measures[0].terms[0][1]) // (1 + measures[-1].is_loose)

    def with_loose_fits(self) -> "StressMeasures":
        """These measures, and after them those with bounds once more, for loose pins and bolts."""

        def padded(measure: StressMeasure, is_loose: bool) -> StressMeasure:
            terms = tuple((c, np.kron(np.eye(2)[int(is_loose)], weights)) for c, weights in measure.terms)
            return replace(measure, terms=terms, is_loose=is_loose)

        loose = [padded(measure, True) for measure in self if measure.bounds]
        return StressMeasures([padded(measure, False) for measure in self] + loose) if loose else self

    @property
    def has_loose_fits(self) -> bool:
        return self[-1].is_loose

    @overload
    def __getitem__(self, index: int) -> StressMeasure: ...
    @overload
    def __getitem__(self, index: slice) -> list[StressMeasure]: ...
    def __getitem__(self, index: int | slice) -> StressMeasure | list[StressMeasure]:
        return self._measures[index]

    def __len__(self) -> int:
        return len(self._measures)

    def of_kind(self, kind: Kind) -> list[int]:
        return [number for number, measure in enumerate(self) if measure.kind == kind]

    def combined(self, judge: Callable[[FailureCriterion, Array], Array], stresses: Array) -> Array:
        """The measures, if `judge` gives a criterion's values (..., k) for tensors (..., k, dim, dim)."""
        plain = judge(self[0].terms[0][0], np.moveaxis(stresses[..., : self._cases], -1, -3))
        others = [
            sum(judge(criterion, (stresses @ weights)[..., None, :, :]) for criterion, weights in each.terms)
            for each in self[self._cases :]
        ]
        return np.concatenate([plain, *others], axis=-1) if others else plain

    def of(self, stresses: Array) -> Array:
        return self.combined(lambda criterion, tensors: criterion.equivalent(tensors), stresses)

    def of_errors(self, errors: Array) -> Array:
        """How much errors of the stress, of either sign, can change the measures."""
        if len(self) == self._cases:
            return self.of(errors)
        return self.combined(
            lambda c, tensors: np.maximum(c.equivalent(tensors), c.equivalent(-tensors)), errors
        )

    def of_sizes(self, sizes: Array) -> Array:
        """(measures,): about the most that stresses of these von Mises sizes (cases,) can give."""
        sizes = np.tile(sizes, 1 + self.has_loose_fits)
        return np.array([sum(c.von_mises_ratio * np.abs(w) @ sizes for c, w in each.terms) for each in self])

    @cached_property
    def reference(self) -> float:
        """The first limit, or zero if there is none. The optimizer scales all measures to it."""
        return next((measure.limit for measure in self if measure.limit), 0.0)

    @cached_property
    def scales(self) -> Array:
        """(measures,): the factor that makes each one's limit the `reference`. Zero if it has no limit."""
        return np.array([measure.limit and self.reference / measure.limit for measure in self])


def fatigue_strength_at(material: Properties, cycles: float | None) -> float:
    """The fully reversed amplitude that lasts so many cycles, on Basquin's line."""
    assert material.fatigue_strength and material.fatigue_cycles and material.tensile_strength
    short = SHORT_LIFE_RATIO * material.tensile_strength
    power = math.log((cycles or material.fatigue_cycles) / SHORT_LIFE, material.fatigue_cycles / SHORT_LIFE)
    return short * (material.fatigue_strength / short) ** power


def _fatigue(
    key: str, entry: Fatigue, cases: list[str], material: Properties, criterion: FailureCriterion
) -> StressMeasure:
    """Goodman's equivalent amplitude, σ_a + σ_m·S/S_u, which is compared with the fatigue strength S."""
    ends = np.zeros((2, len(cases)))
    ends[range(len(entry.between)), [cases.index(name) for name in entry.between]] = 0.5
    strength = fatigue_strength_at(material, entry.cycles)
    mean = (ends[0] + ends[1]) * strength / (material.tensile_strength or np.inf)
    terms = (criterion, ends[0] - ends[1]), (TensileVonMises(), mean)
    return StressMeasure("fatigue", key, terms, strength, strength / entry.safety_factor)


def measures_of(
    problem: Problem,
    material: Properties,
    cases: list[str],
    criterion: FailureCriterion,
    layer_axis: int | None,
) -> Iterator[StressMeasure]:
    """`layer_axis` is normal to the layers. It is None if no stress can cross them."""
    tables = [governing(problem, "max_stress", case)[1] for case in cases]
    is_lightest, strength = (
        problem.optimize.objective == "volume" and problem.load,
        material.yield_strength or 0.0,
    )
    for case, table, weights in zip(cases, tables, np.eye(len(cases))):
        limit = strength / table.safety_factor if table.safety_factor else table.max_stress
        limit = limit or strength * bool(is_lightest)
        yield StressMeasure("max_stress", case, ((criterion, weights),), strength, limit)
    if layer_axis is not None and (bond := material.layer_strength) and problem.cases:
        delamination = Delamination(layer_axis, bond / (material.layer_shear_strength or bond))
        for case, table, weights in zip(cases, tables, np.eye(len(cases))):
            limit = (
                bond
                / (table.safety_factor or 1)
                * bool(is_lightest or table.safety_factor or table.max_stress)
            )
            yield StressMeasure("layer_strength", case, ((delamination, weights),), bond, limit)
    for number, entry in enumerate(problem.fatigue, 1):
        yield _fatigue(f"fatigue[{number}]", entry, cases, material, criterion)
