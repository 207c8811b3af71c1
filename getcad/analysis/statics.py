"""The linear static solve K·u = f of all load cases on one mesh, at unit modulus and thickness."""

from functools import cached_property

import numpy as np

from getcad.analysis.field import Field
from getcad.analysis.regions import ConditionRegion, SurfaceRegion
from getcad.analysis.sampling import Condition, Sampled, forces_on, penalty_springs, sampled_on
from getcad.analysis.supported import Equilibrium, Loosening, Supported
from getcad.fem.fitted.mesh import Mesh
from getcad.fem.fitted.space import Space
from getcad.fem.linalg.cholesky import Workspace
from getcad.geometry.rigid import affine_at
from getcad.model.boundary_conditions.base import Restraint
from getcad.model.boundary_conditions.loads import Load
from getcad.model.boundary_conditions.mass import PointMass
from getcad.model.boundary_conditions.output_port import OutputPort
from getcad.model.boundary_conditions.spring import Spring
from getcad.model.couplings import coupling
from getcad.model.model import Model
from getcad.model.support_sets import support_sets
from getcad.runtime.compiled import Array


class Statics:
    """Assembles and solves all load cases with elements of degree `order`."""

    def __init__(
        self,
        model: Model,
        mesh: Mesh,
        regions: list[ConditionRegion],
        order: int,
        workspace: Workspace | None = None,
        before: "Statics | None" = None,
    ) -> None:
        """`before` is the solution on the same mesh before its nodes moved, whose joints are kept."""
        self.model, self.mesh = model, mesh
        self.space = space = Space(mesh, order, model.law)
        self.regions = [sampled_on(region, space) for region in regions]
        self.restraints = [penalty_springs(bc, mesh, model) for bc in self._of_kind(Restraint)]
        self.masses = [(bc, bc.spread(_coupling(bc))) for bc in self._of_kind(PointMass)]
        """Each point mass with (functions, dim, dim): the map from the unknowns to its displacement."""
        self.supported: list[Supported] = [
            Supported(
                each,
                space,
                self.regions,
                self.restraints,
                self.masses,
                workspace,
                before.supported[n] if before else None,
            )
            for n, each in enumerate(support_sets(model, True))
        ]
        forces, solved = self._forces(), dict[int, Equilibrium]()
        for supported in self.supported:
            cases = supported.supports.cases
            solved |= zip(cases, supported.solve(forces[:, :, cases], model.thermal_strains[cases]))
        self.equilibria = [solved[case] for case in range(len(model.cases))]
        self.unknowns = np.concatenate([each.solution.unknowns for each in self.equilibria], axis=2)
        """(functions, dim, cases): the solution u. Divide it by `model.modulus` for displacements."""
        self.work, self.energies = np.array([(each.work, each.energy) for each in self.equilibria]).T

    def _of_kind(self, kind: type[Condition]) -> list[Sampled[Condition]]:
        return [bc for bc in self.regions if isinstance(bc.condition, kind)]

    def _forces(self) -> Array:
        """(functions, dim, cases): the loads and weights that act on the part itself."""
        model, space = self.model, self.space
        forces = np.zeros((space.count, model.dim, len(model.cases)))
        if model.acceleration_fields.any():
            fields = space.coefficients(affine_at(model.body_forces, self.mesh.nodes).T)
            forces += (space.mass @ fields.reshape(space.count, -1)).reshape(forces.shape)
            forces += sum(
                link @ bc.condition.weight_in(model.acceleration_fields).T
                for bc, link in self.masses
                if not bc.condition.joint
            )
        for bc in self._of_kind(Load):
            forces[:, :, model.cases.index(bc.condition.case)] += bc.spread(
                forces_on(bc.condition, bc.region, bc.patch)
            )
        return forces

    def supported_in(self, case: int) -> Supported:
        return next(each for each in self.supported if case in each.supports.cases)

    @cached_property
    def bolt_forces(self) -> Array:
        """(bolts, dim, cases): the force of the part on each bolt."""
        forces = [self.supported_in(n).bolt_forces(each.solution) for n, each in enumerate(self.equilibria)]
        return np.stack(forces, axis=2)

    @cached_property
    def loosenings(self) -> list[Loosening]:
        """One for each case, if the proof judges loose fits."""
        equilibria = self.equilibria * self.model.proof_measures.has_loose_fits
        return [self.supported_in(case).loosened(each) for case, each in enumerate(equilibria)]

    @cached_property
    def field(self) -> Field:
        model = self.model
        stresses = model.law.stress(self.space.gradients_at_nodes(self.unknowns / model.thickness))
        if model.thermal_strains.any():
            stresses -= np.multiply.outer(
                model.law.thermal_stress, model.material.young_modulus * model.thermal_strains
            )
        if self.loosenings:
            changes = np.concatenate([each.solution.unknowns for each in self.loosenings], axis=2)
            changes = model.law.stress(self.space.gradients_at_nodes(changes / model.thickness))
            stresses = np.concatenate([stresses, stresses + changes], axis=-1)
        displacements = self.mesh.averaged(self.space.at_nodes(self.unknowns)) / model.modulus
        return Field(self.mesh, displacements, stresses, model.proof_measures)

    @property
    def shear_tractions(self) -> Array:
        """(cases,): the largest tangential traction that any load, mass or spring puts on a surface."""
        model, largest = self.model, np.zeros(len(self.model.cases))
        springs = {restraint.sampled: restraint for restraint in self.restraints}
        for bc in self.regions:
            is_force = isinstance(bc.condition, Load | PointMass | Spring) and not bc.condition.joint
            if not (is_force and isinstance(bc.region, SurfaceRegion)):
                continue
            if isinstance(condition := bc.condition, Load):
                forces = np.multiply.outer(
                    np.array(model.cases) == condition.case, forces_on(condition, bc.region, bc.patch)
                )
            elif isinstance(condition, PointMass):
                forces = np.moveaxis(_coupling(bc) @ condition.weight_in(model.acceleration_fields).T, 2, 0)
            else:
                forces = springs[bc].forces(self.unknowns)
            normals = np.asarray(bc.patch.normals)
            forces = forces - (forces * normals).sum(axis=2, keepdims=True) * normals
            largest = np.maximum(
                largest, (np.linalg.norm(forces, axis=2) / (bc.patch.weights + 1e-300)).max(axis=1)
            )
        return largest / model.thickness

    @property
    def port(self) -> Array | None:
        """(functions, dim): the dummy load whose work is the displacement of a mechanism's output."""
        ports = [bc.spread(forces_on(bc.condition, bc.region, bc.patch)) for bc in self._of_kind(OutputPort)]
        return np.sum(ports, axis=0) if ports else None

    @property
    def output_motion(self) -> float | None:
        """The displacement of a mechanism's output, as a weighted sum over the load cases."""
        if (port := self.port) is None:
            return None
        return float(np.tensordot(port, self.unknowns) @ self.model.case_weights / self.model.modulus)


def _coupling(bc: Sampled[PointMass]) -> Array:
    return coupling(bc.patch, bc.condition.at).transpose(1, 2, 0)
