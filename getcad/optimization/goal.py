"""Which responses a problem minimizes and constrains."""

from dataclasses import dataclass, field

import numpy as np

from getcad.compiled import Array
from getcad.optimization import responses
from getcad.optimization.analysis import Analysis, Iterate
from getcad.optimization.contact import contact, contact_points
from getcad.optimization.corners import intrusion, roundable_corners
from getcad.optimization.perimeter import perimeter
from getcad.optimization.pruning import material_price
from getcad.optimization.responses import Response
from getcad.optimization.schedule import Schedule
from getcad.optimization.sizes import Sizes
from getcad.optimization.stress import MeasurePeaks, StressLimit

_PERIMETER = 0.08
"""The boundary costs as much as a skin this many elements thick, which discourages bumps and slits."""
_SIZES_START, _SIZES_MET = 0.25, 4e-4
"""The progress at which the size penalty starts, and the share of the part that may stay too narrow."""
_SIZE_WEIGHTS = 0.1, 4.0, 300.0
"""The weight of the size penalty when it starts, at the end of the ramp, and at most."""
_CORNERS_START, _HOT_CORNER = 0.25, 0.7
"""From this progress on, the part leaves the inner corners that reach this share of the stress limit."""
_STRESS_AIM, _STRESS_MET = 0.96, 0.985
"""Shares of the stress limit. The files' own peak differs a little, and its error counts against it."""


@dataclass(eq=False)
class Evaluation:
    figures: dict[str, float]
    """For the history, in the problem's units."""
    merit: float
    """Lower is better, and 0.01 is about one percent of the objective."""
    objective: Response
    """Scaled to a size of about 1."""
    worth: Array
    """How much each element's fill matters to the structure, as a share of the whole."""
    covered: Array
    """Points that must lie in the part."""
    constraints: list[Response] = field(default_factory=list)
    """Each as g <= 0."""
    violation: float = 0.0
    settled: bool = True
    """Whether the limits that no constraint expresses exactly are known to be met."""

    @property
    def functions(self) -> list[Response]:
        return [self.objective, *self.constraints]

    def require(self, constraint: Response) -> None:
        self.constraints.append(constraint)
        self.violation = max(self.violation, constraint.value)


class Goal:
    def __init__(self, analysis: Analysis, measure_peaks: MeasurePeaks | None = None) -> None:
        self._analysis, self._settings = analysis, analysis.model.problem.optimize
        self._schedule, self._measure_peaks = Schedule(analysis.model.problem), measure_peaks
        self._contact = np.zeros((0, analysis.grid.dim)) if analysis.is_paper else contact_points(analysis)
        self._sizes = Sizes(analysis) if analysis.min_member or analysis.min_hole else None
        self._stress = StressLimit(analysis) if self._settings.max_stress else None
        self._corners = roundable_corners(analysis) if self._stress else self._contact[:0]

    def objective(self, iterate: Iterate) -> Response:
        """In the problem's units."""
        kinds = {
            "compliance": responses.compliance,
            "mechanism": responses.output_motion,
            "volume": responses.volume_fraction,
        }
        return kinds[self._settings.objective](iterate)

    def _scaled(self, iterate: Iterate, raw: Response) -> tuple[Response, float, Array]:
        """The objective for MMA, its merit, and the worth of each element."""
        analysis, kind = self._analysis, self._settings.objective
        compliance = raw if kind == "compliance" else responses.compliance(iterate)
        assert compliance.by_fill is not None and raw.by_fill is not None
        if kind == "mechanism":
            # The output starts near zero and changes sign, so the input's motion sets the scale.
            scale = 0.2 * compliance.value / (np.abs(analysis.conditions.forces).sum() * analysis.copies)
            merit = -np.log(raw.value / scale) if raw.value > 0 else np.inf
            return raw.scaled(-1 / scale), float(merit - np.log(scale)), np.abs(raw.by_fill) / scale
        objective = raw.scaled(1 / raw.value)
        if kind == "volume":  # a little stiffness keeps members from fraying at their ends
            objective += compliance.scaled(0.05 / compliance.value)
        return objective, float(np.log(raw.value)), np.abs(compliance.by_fill / compliance.value)

    def evaluate(self, iterate: Iterate, iteration: int, multipliers: Array) -> Evaluation:
        """`multipliers` are those of the constraints in the step before."""
        analysis, settings = self._analysis, self._settings
        raw, volume = self.objective(iterate), responses.volume_fraction(iterate)
        objective, merit, worth = self._scaled(iterate, raw)
        covered = np.vstack([self._contact, analysis.carried.get("tethers", self._contact[:0])])
        figures = {"objective": raw.value, "volume_fraction": volume.value}
        found = Evaluation(figures, merit, objective, worth, covered)
        if not analysis.is_paper:
            price = 1 / volume.value
            if settings.objective == "compliance":
                price = min(1.2 * (material_price(iterate, worth) / analysis.cell_share), price)
            found.objective += perimeter(iterate).scaled(_PERIMETER * price)
        if settings.volume_fraction:
            found.require(volume.scaled(1 / settings.volume_fraction, -1))
        if len(covered):
            found.require(contact(iterate, covered))
        # Where the stress limit presses hard, the sizes must press as hard, or they would be traded away.
        urgency = 1 + multipliers[-1:].sum() if self._stress else 1
        self._add_sizes(found, iterate, iteration, urgency)
        self._add_corners(found, iterate, iteration, urgency)
        self._add_stress(found, iterate, iteration)
        return found

    def _add_sizes(self, found: Evaluation, iterate: Iterate, iteration: int, urgency: float) -> None:
        """The penalty starts once members have formed, and rises until the sizes are met."""
        if not self._sizes:
            return
        progress, carried, start = self._schedule.progress(iteration), self._analysis.carried, _SIZES_START
        found.figures["size_shortfall"] = 0.0
        if progress < start:
            return
        penalty, beyond = self._sizes.shortfall(iterate.ensemble, self._sizes.skin(iterate.ensemble))
        (first, last, most), volume = _SIZE_WEIGHTS, found.figures["volume_fraction"]
        extra = carried.setdefault("size_weight", np.ones(1))
        found.figures["size_shortfall"] = beyond = beyond / volume
        # The fillets that a stress limit brings are a help, not a promise.
        promised = self._analysis.min_member or self._analysis.model.problem.manufacturing.min_hole
        found.settled = beyond <= _SIZES_MET or not promised
        if progress == 1 and not found.settled:
            extra[0] = min(extra[0] * 1.08, most / last)
        weight = urgency * extra[0] * first * (last / first) ** ((progress - start) / (1 - start))
        found.objective += penalty.scaled(weight / volume)
        found.merit += 30 * (beyond - _SIZES_MET) * (not found.settled)

    def _add_corners(self, found: Evaluation, iterate: Iterate, iteration: int, urgency: float) -> None:
        limit, corners = self._settings.max_stress, self._corners
        if self._stress and limit and len(corners) and self._schedule.progress(iteration) >= _CORNERS_START:
            hot = self._analysis.carried.setdefault("hot_corners", np.zeros(len(corners), bool))
            hot |= self._stress.around(iterate, corners) > _HOT_CORNER * limit
            if hot.any():
                weight = self._analysis.carried.get("corner_weight", np.ones(1))[0]
                found.objective += intrusion(iterate, corners[hot]).scaled(urgency * weight)

    def _add_stress(self, found: Evaluation, iterate: Iterate, iteration: int) -> None:
        limit, carried = self._settings.max_stress, self._analysis.carried
        if not self._stress or not limit:
            return
        true_peak = np.inf
        if self._measure_peaks and self._schedule.is_audit(iteration, self._analysis.grid.dim):
            places, peaks = self._measure_peaks(iterate.ensemble)
            if len(peaks):
                true_peak = float(peaks.max())
                # More material would not ease a nick at a corner; drawing the part back harder does.
                gaps = np.linalg.norm(places[:, None] - self._corners, axis=2).min(axis=1, initial=np.inf)
                apart = gaps > self._analysis.grid.cell_size / 2
                self._stress.learn(iterate, places[apart], peaks[apart])
                if (peaks[~apart] > limit).any():
                    carried["corner_weight"] = 4 * carried.get("corner_weight", np.ones(1))
        norm, peak = self._stress.norm(iterate, 8 + 14 * self._schedule.progress(iteration))
        assert norm.by_fill is not None
        # The norm lies above the maximum by a ratio that drifts slowly.
        ratio = carried.setdefault("stress_ratio", np.array([peak / norm.value]))
        ratio += 0.3 * (peak / norm.value - ratio)
        found.constraints.append(
            Response(
                float(np.log(norm.value * ratio[0] / (_STRESS_AIM * limit))),
                norm.scaled(1 / norm.value).by_fill,
            )
        )
        found.figures["max_stress"] = peak
        found.worth = found.worth + np.abs(norm.by_fill) / norm.value * (peak > 0.9 * limit)
        # Only a design whose true stress is known can be the best, or the last.
        excess = (true_peak if self._measure_peaks else peak) / limit - _STRESS_MET
        found.merit += (1 + 3 * excess) * (excess > 0)
        found.settled &= true_peak <= _STRESS_MET * limit
