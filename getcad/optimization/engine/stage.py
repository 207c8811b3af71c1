"""What the two stages share: the requirements, and the variables that they move."""

from collections.abc import Iterable

import numpy as np

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.optimization.editing.variables import Variables
from getcad.optimization.engine.schedule import Schedule
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import Evaluation, Requirement
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Structure


class Stage:
    def __init__(self, on: GridModel, requirements: Iterable[Requirement], schedule: Schedule) -> None:
        self.on, self.model, self.requirements, self.schedule = on, on.model, list(requirements), schedule
        self.variables, self.mirrors = Variables(on.model), on.mirrors

    def gradients(self, state: State, structure: Structure, found: Evaluation) -> Array:
        """Of the objective and then of each constraint, by the variables."""
        responses = [found.objective, *(constraint.response for constraint in found.constraints)]
        folded = np.array([self.mirrors.fold(structure.gradient(response)) for response in responses])
        return self.variables.gradient(Ensemble.from_parameters(state.x), folded)
