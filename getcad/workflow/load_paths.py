"""A quick look at a problem's load paths, by the density method on a coarse grid. It proves nothing."""

from contextlib import suppress
from dataclasses import replace

from getcad.errors import InputError
from getcad.model.model import Model, model_of
from getcad.optimization.engine.density_stage import density_layout
from getcad.optimization.engine.optimizer import Optimizer
from getcad.optimization.requirements import requirements_of
from getcad.problem.schema import Manufacturing, Problem
from getcad.runtime.compiled import Array

_CELLS = {2: 4000, 3: 9000}
"""The grid cells wanted in the design space, by dimension."""


def load_paths(problem: Problem) -> Array:
    """The fill of each cell of a coarse grid. Of the manufacturing keys, only `extrude` shapes it."""
    model = model_of(problem)
    rules = Manufacturing(
        extrude=model.problem.manufacturing.extrude, pockets=model.problem.manufacturing.pockets
    )
    problem = replace(model.resolved(), manufacturing=rules)
    factor = min(
        (_CELLS[model.dim] * model.grid.cell_volume / model.space.allowed.measure) ** (1 / model.dim), 1
    )
    counts = tuple(2 * max(round(factor * n / 2), 1) for n in problem.domain.elements or ())

    def layout(own: Model) -> Array:
        return density_layout(Optimizer(own, requirements_of(own)).topology_stage)

    with suppress(InputError):  # a small support can fall between the nodes
        return layout(Model(replace(problem, domain=replace(problem.domain, elements=counts))))
    return layout(Model(problem))
