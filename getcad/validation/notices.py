"""Warnings that the problem alone gives cause for. `check` prints them, so this imports little."""

import numpy as np

from getcad.model.model import Model
from getcad.problem.plausibility import suspicions
from getcad.validation.results import Notice

_FAINT = 0.1
"""Of gravity. A number of g, or of m/s², that is read as mm/s² is less than this."""


def problem_notices(model: Model) -> list[Notice]:
    found = [Notice(*pair) for pair in suspicions(model.material, model.units)]
    for number, load in enumerate(model.problem.load, 1):
        size = float(np.linalg.norm(load.acceleration or np.inf))
        if size < _FAINT * model.units.gravity:
            cause = f"load[{number}].acceleration: is only {size / model.units.gravity:.2g} g"
            plain = f"With these units a plain number is in {model.units.length}/s²"
            found.append(Notice("acceleration", f'{cause}. {plain}; or write its unit, as in "-5 g"'))
    return found
