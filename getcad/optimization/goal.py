"""Which responses a problem minimizes and constrains."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.optimization.knobs import K
from getcad.optimization import responses
from getcad.optimization.analysis import Analysis, Iterate
from getcad.optimization.contact import contact, contact_points
from getcad.optimization.responses import Response


@dataclass(frozen=True, eq=False)
class Evaluation:
    figures: dict[str, float]
    """For the history, in the problem's units."""
    merit: float
    """The objective on a scale where lower is better and 0.01 is about one percent."""
    responses: list[Response]
    """The objective, scaled to a size of about 1, and then each constraint as g <= 0."""
    worth: Array
    """How much each element's fill matters to the structure, as a share of the objective."""


class Goal:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._settings = analysis, analysis.model.problem.optimize
        self._contact = np.zeros(0) if analysis.is_paper else contact_points(analysis)

    def evaluate(self, iterate: Iterate) -> Evaluation:
        volume, settings = responses.volume_fraction(iterate), self._settings
        if settings.objective == "mechanism":
            raw = responses.output_motion(iterate)
            # The output starts near zero and changes sign, so the input's motion sets the scale.
            force = np.abs(self._analysis.conditions.forces).sum() * self._analysis.copies
            scale = 0.2 * responses.compliance(iterate).value / force
            objective, merit = raw.scaled(-1 / scale), -np.sign(raw.value) * (100 + np.log(abs(raw.value) + 1e-40))
        else:
            raw = volume if settings.objective == "volume" else responses.compliance(iterate)
            objective, merit = raw.scaled(1 / raw.value), np.log(raw.value)
        worth = np.abs(objective.by_fill)
        if not self._analysis.is_paper:
            edge = responses.perimeter(iterate).scaled(K("PER", 0.08) / volume.value)
            objective, merit = objective + edge, merit + edge.value
        constraints = []
        if settings.volume_fraction:
            constraints.append(volume.scaled(1 / settings.volume_fraction, -1))
        if len(self._contact):
            constraints.append(contact(iterate, self._contact))
        figures = {"objective": raw.value, "volume_fraction": volume.value}
        return Evaluation(figures, float(merit), [objective, *constraints], worth)
