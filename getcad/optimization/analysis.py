"""One design on the analysis grid: its densities, its displacements, and the way back to its parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.compiled import Array
from getcad.errors import SolverError
from getcad.fea.load_path import LoadPath
from getcad.fea.solver import Solver
from getcad.gaussians import field
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.model.reduction import design_mirrors, reduce
from getcad.optimization.projection import CellProjection, NodalProjection, Projection

SOLVER_TOLERANCE = 2e-3
_RESCUE_VOID = 1e-3


@dataclass(frozen=True)
class Scheme:
    """How the field becomes stiffness."""

    void: float
    """The stiffness of empty space, relative to the material's."""
    softening: float
    """Stiffness is fill - softening·fill·(1 - fill), so features finer than an element do not pay."""


def _least_sizes(model: Model) -> tuple[float, float]:
    """The narrowest member and gap, or zero. Two kinds of problem need one even if none is asked for."""
    goal, making, element = model.problem.optimize, model.problem.manufacturing, model.grid.cell_size
    hinge = (
        3 * element * (goal.objective == "mechanism" and goal.scheme != "paper")
    )  # or it shrinks to a point
    fillet = 4 * element * bool(goal.max_stress)  # the grid cannot see the stress in a sharper notch
    return making.min_member or hinge, making.min_hole or fillet


class Analysis:
    """The grid that is analysed: the whole domain, or the part of it that symmetry leaves."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.is_paper = model.problem.optimize.scheme == "paper"
        self.scheme = Scheme(1e-3, 0.0) if self.is_paper else Scheme(1e-6, 0.35)
        whole = model.conditions()
        self.mirrors = model.mirrors if self.is_paper else design_mirrors(model, whole)
        self.conditions, self.halved = reduce(whole, self.mirrors.axes)
        self.copies = 2 ** len(self.halved)
        self.grid = self.conditions.grid
        space = model.space
        allowed = space.allowed.coverage(self.grid)
        self.kept = space.kept.coverage(self.grid) if space.kept else np.zeros(self.grid.shape)
        self.free = np.maximum(allowed - self.kept, 0)
        self.void = self.scheme.void * (np.ones_like(allowed) if self.is_paper else np.ceil(allowed))
        self.cell_share = self.copies * self.grid.cell_volume / space.domain.measure
        self.solver = Solver(self.grid, model.material.poisson_ratio, self.conditions.restraints)
        port, loaded = self.conditions.port, self.conditions.forces.any(axis=(0, 1))
        loaded = loaded if port is None else loaded | port.any(axis=0)
        self.load_path = LoadPath(self.grid, self.conditions.restraints, loaded)
        self.min_member, self.min_hole = _least_sizes(model)
        self.tolerance = SOLVER_TOLERANCE
        self.carried: dict[str, Array] = {}
        """What the run keeps between iterations, by name. Each solve starts from its last solution."""

    def projection(self, epsilon: float) -> Projection:
        threshold = self.model.problem.gaussians.threshold
        return NodalProjection(threshold, epsilon) if self.is_paper else CellProjection(threshold, epsilon)

    def least_sigma(self, progress: float) -> float:
        """A Gaussian that wants to be thinner than this is of no use.

        Minimum sizes raise it as the run goes on.
        """
        element = self.grid.cell_size
        # A thinner plate than this has a rim like a knife.
        plate = 0.85 * element * (self.grid.dim == 3 and not self.is_paper)
        wanted = max(plate, 0.3 * self.min_member, 0.25 * self.min_hole)
        return max(0.5 * element, wanted * min(2 * progress, 1))

    def solve(self, name: str, force: Array) -> Array:
        """The displacement at unit modulus, for the stiffness set last."""
        guess = self.carried.get(name)
        guess = guess if guess is not None and guess.shape == force.shape else None
        self.carried[name] = self.solver.solve(force, self.tolerance, guess)
        return self.carried[name]


@dataclass(frozen=True, eq=False)
class Iterate:
    """Everything that follows from one ensemble. Each part is computed when first asked for."""

    analysis: Analysis
    ensemble: Ensemble
    epsilon: float

    @cached_property
    def field(self) -> Array:
        return field.sample(self.ensemble, self.analysis.grid)

    @cached_property
    def fill(self) -> Array:
        """The share of each element's free space that the Gaussians fill."""
        return self.analysis.projection(self.epsilon).fill(self.field)

    @cached_property
    def density(self) -> Array:
        return self.analysis.kept + self.analysis.free * self.fill

    @cached_property
    def stiffness(self) -> Array:
        analysis = self.analysis
        solid = self.density - self.analysis.scheme.softening * analysis.free * self.fill * (1 - self.fill)
        return analysis.void + (1 - analysis.scheme.void) * solid

    @cached_property
    def stiffness_slope(self) -> Array:
        """The derivative of `stiffness` by `fill`."""
        scheme = self.analysis.scheme
        return (
            (1 - scheme.void)
            * self.analysis.free
            * (1 - self.analysis.scheme.softening * (1 - 2 * self.fill))
        )

    @cached_property
    def solved_stiffness(self) -> Array:
        """Without the void, unless the loads need it to reach the supports."""
        carrying = None if self.analysis.is_paper else self.analysis.load_path.within(self.density > 0)
        return self.stiffness if carrying is None else self.stiffness * carrying

    @cached_property
    def displacements(self) -> list[Array]:
        """For each load case, at unit modulus."""
        analysis, cases = self.analysis, list(enumerate(self.analysis.conditions.forces))
        try:
            analysis.solver.set_stiffness(self.solved_stiffness)
            return [analysis.solve(f"case{case}", force) for case, force in cases]
        except SolverError:
            # A design that is in pieces hangs on the void alone, which single precision cannot resolve. It is
            # bad either way, and a stiffer void still says where to mend it.
            analysis.solver.set_stiffness(self.stiffness + _RESCUE_VOID * (analysis.void > 0))
            analysis.carried |= {f"case{case}": np.zeros_like(force) for case, force in cases}
            return [analysis.solve(f"case{case}", force) for case, force in cases]

    def by_parameters(self, by_fill: Array) -> Array:
        """Turn a gradient by `fill` into one by the ensemble's parameters."""
        by_field = self.analysis.projection(self.epsilon).pull_back(self.field, by_fill)
        return field.sample_gradient(self.ensemble, self.analysis.grid, by_field)
