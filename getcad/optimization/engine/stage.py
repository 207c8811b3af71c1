"""What the two stages share: the requirements, and the variables that they move."""

from collections.abc import Iterable

import numpy as np

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.optimization.editing.pruning import material_price
from getcad.optimization.editing.variables import Variables
from getcad.optimization.engine.schedule import Schedule
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import Criterion, Demand, Evaluation, Moment, Requirement, Rule, Use
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Structure


class Stage:
    def __init__(self, on: GridModel, requirements: Iterable[Requirement], schedule: Schedule) -> None:
        self.on, self.model, self.requirements, self.schedule = on, on.model, list(requirements), schedule
        self.variables, self.mirrors = Variables(on.model), on.mirrors

    def evaluate(self, structure: Structure, moment: Moment, multiplier: float = 0.0) -> Evaluation:
        """`multiplier` is the sum of those that the limits' constraints had in the last step."""
        criteria = (r.evaluate(structure, moment) for r in self.requirements if isinstance(r, Criterion))
        found = sum(criteria, Evaluation(use=Use(multiplier=multiplier)))
        price, is_on_grid = 1 / structure.volume_fraction.value, isinstance(structure, Iterate)
        if is_on_grid and self.model.problem.optimize.objective == "compliance":
            price = min(1.2 * material_price(structure.on_grid, found.use.worth) / self.on.cell_share, price)
        rules = (r for r in self.requirements if isinstance(r, Rule) and (is_on_grid or r.on_shape))
        demand = Demand(found.use, price)
        return sum((rule.evaluate(structure, moment, demand) for rule in rules), found)

    def gradients(self, state: State, structure: Structure, found: Evaluation) -> Array:
        """Of the objective and then of each constraint, by the variables."""
        responses = [found.objective, *(constraint.response for constraint in found.constraints)]
        folded = np.array([self.mirrors.fold(structure.gradient(response)) for response in responses])
        return self.variables.gradient(Ensemble.from_parameters(state.x), folded)
