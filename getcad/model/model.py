"""A problem with its defaults filled in and its geometry built."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from getcad.errors import place
from getcad.fem.failure_criteria import FailureCriterion, VonMises
from getcad.fem.material_law import ElasticLaw
from getcad.gaussians.symmetry import Mirrors
from getcad.geometry.grid import Grid, cells_to_nodes, corner_offsets
from getcad.geometry.rigid import affine_at
from getcad.model.boundary_conditions.base import BoundaryCondition, Restraint
from getcad.model.boundary_conditions.building import conditions_of
from getcad.model.boundary_conditions.loads import Load
from getcad.model.boundary_conditions.mass import PointMass
from getcad.model.cyclic import cycle_of
from getcad.model.nodal_conditions import NodalConditions, nodal_conditions_of
from getcad.model.places import vector_of
from getcad.model.regions import stamp_of
from getcad.model.space import Space, domain_of, space_of, thickness_of
from getcad.model.stress_measures import StressMeasures, measures_of
from getcad.problem import materials, schema, units
from getcad.problem.bending import as_analysed
from getcad.problem.consistency import check_keys
from getcad.problem.limits import buckling_aim
from getcad.problem.schema import AXES, Problem

_DEFAULT_ELEMENTS = {2: 20_000, 3: 100_000}
_DEFAULT_CELLS = {2: 24, 3: 16}
"""The default number of grid elements in the design space, and the most cells of the starting lattice."""
_POCKET_ELEMENTS = 50_000
"""The default number for a pocketed part, whose floors may lie anywhere within an element."""
_MIN_BAR_FILL = {2: 4.0, 3: 14.0}
"""The volume fraction that a lattice cell's thinnest bars fill, times n^(dim − 1) for a cell that is n
elements wide."""
_DEFAULT_TOLERANCE = {2: 1e-4, 3: 1e-3}
"""The default tolerance of the exported files, as a fraction of the diagonal."""
_VALIDATION_REFINEMENT = {2: 5, 3: 2}
"""The validation grid is by default up to this many times as fine as the optimizer's."""
_POINT_RADIUS, _CORNER_RADIUS = 0.03, {2: 3e-4, 3: 1e-3}
"""The radii for the mean stress at a point load and in a sharp corner, as fractions of the diagonal."""


def _geometry_key(problem: Problem) -> tuple[object, ...]:
    """A key that is equal for problems with the same design space, as long as their files do not change."""
    names = [
        problem.domain.file,
        *(region.where.file for region in problem.solid),
        *(region.where.file for region in problem.void),
    ]
    domain = replace(problem.domain, elements=None, element_size=None)
    changed = [stamp_of(name) for name in names if name]
    bolts = [
        (each.where, each.bolt, problem.manufacturing.min_member) for each in problem.support if each.bolt
    ]
    mating = [getattr(problem, kind) for kind in ("support", "load", "mass", "spring") if domain.keep]
    faces = {entry.where for table in mating for entry in table if entry.where and entry.where.surface}
    return (
        domain,
        bolts,
        faces,
        problem.units,
        problem.solid,
        problem.void,
        problem.manufacturing.extrude,
        bool(problem.manufacturing.pockets),
        changed,
    )


class Model:
    """A problem, ready for the solvers. It describes the whole part, even if the file gives only a half."""

    def __init__(self, problem: Problem) -> None:
        self.stated, self.problem = problem, (problem := as_analysed(problem))
        """The problem as it was given, and as it is solved. They differ for a flat part that bends."""
        self.units = units.SYSTEMS[problem.units]
        self.material = materials.resolve(vars(problem.material), self.units)
        self.loaded_cases = problem.cases
        self.cases = self.loaded_cases or ["no load"]
        """A problem with no load is still solved under its own weight, which shows where material is useful
        and where elements must be fine. That case is not reported."""
        key = _geometry_key(problem)
        known = next((model.space for model in _latest if model.geometry_key == key), None)
        domain = known.domain if known else domain_of(problem)
        self.dim: int = domain.bounds.shape[1]
        self.geometry_key: tuple[object, ...] = key
        check_keys(problem, self.dim)
        self.space: Space = known or space_of(problem, domain)
        self.thickness = thickness_of(problem, self.dim)
        self.solid_law = ElasticLaw.isotropic(self.material.poisson_ratio)
        if (ratio := self.material.layer_modulus_ratio) < 1:
            self.solid_law = ElasticLaw.layered(self.material.poisson_ratio, self.layer_axis, ratio)
        self.law = self.solid_law.in_dimension(self.dim)
        """The elastic law in 3D, and the one that the analysis uses, which in 2D is plane stress."""
        self.criterion: FailureCriterion = VonMises()

    def _whole_counts(self, counts: tuple[int, ...]) -> tuple[int, ...]:
        """Counts along each axis for the whole part, from those for the half that `domain.mirror` doubles."""
        doubled = [AXES.index(face[0]) for face in self.problem.domain.mirror]
        return tuple(count * (2 if axis in doubled else 1) for axis, count in enumerate(counts))

    def _half_counts(self, counts: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(
            max(count // factor, 1) for count, factor in zip(counts, self._whole_counts((1,) * self.dim))
        )

    def _divisions(self, total: float) -> np.ndarray:
        """The number of near-cubic cells along each axis, such that about `total` lie in the design space."""
        size = self.space.size
        total_in_box = total * size.prod() / self.space.allowed.measure
        counts = size * (total_in_box / size.prod()) ** (1 / self.dim)
        thin = counts < 1
        if thin.any():
            counts = np.where(thin, 1, size * (total_in_box / size[~thin].prod()) ** (1 / (~thin).sum()))
        return counts

    @cached_property
    def grid(self) -> Grid:
        """The optimizer's grid. The default is fine enough for about four elements across a minimum size."""
        domain, making = self.problem.domain, self.problem.manufacturing
        if domain.elements:
            shape = self._whole_counts(domain.elements)
        elif domain.element_size:
            half = self.space.half or self.space
            least = [1 + (axis == self.flat_axis) for axis in range(self.dim)]
            counts = np.minimum(half.size / domain.element_size, 1e12)
            if making.pockets:  # an even number lets the two sides mirror each other
                axis = AXES.index(making.pockets[0][-1])
                counts[axis] = 2 * max(round(counts[axis] / 2), 2)
            shape = self._whole_counts(tuple(max(round(n), fewest) for n, fewest in zip(counts, least)))
        else:
            counts = self._divisions(_POCKET_ELEMENTS if making.pockets else _DEFAULT_ELEMENTS[self.dim])
            if sizes := [size for size in (making.min_member, making.min_hole) if size]:
                counts = np.maximum(counts, np.minimum(4 * self.space.size / min(sizes), 1e12))
            shape = tuple(2 * max(math.ceil(n / 2 - 0.25), 2) for n in counts)
        return Grid.spanning(self.space.bounds[0], self.space.bounds[1], shape)

    @cached_property
    def validation_grid(self) -> Grid:
        """A finer grid, whose spacing sets how finely validation samples the loads and supports."""
        if elements := self.problem.validate.elements:
            return Grid.spanning(self.grid.origin, self.grid.high, self._whole_counts(elements))
        affordable = int((4e6 / math.prod(self.grid.shape)) ** (1 / self.dim))
        return self.grid.refined(max(2, min(_VALIDATION_REFINEMENT[self.dim], affordable)))

    @cached_property
    def layout(self) -> tuple[int, ...]:
        """The number of cells of the starting lattice along each axis."""
        given = self.problem.gaussians.layout
        # A coarse grid gets fewer cells, since it cannot resolve thin bars.
        fraction = (
            (self.problem.optimize.volume_fraction or 0.4)
            * self.space.domain.measure
            / self.space.allowed.measure
        )
        side = self.grid.cell_size * (_MIN_BAR_FILL[self.dim] / fraction) ** (1 / (self.dim - 1))
        count = min(_DEFAULT_CELLS[self.dim], max(self.space.allowed.measure / side**self.dim, 4))
        cells = tuple(max(round(n), 1) for n in self._divisions(count))
        return self._whole_counts(given or self._half_counts(cells))

    @cached_property
    def mirrors(self) -> Mirrors:
        """The symmetry that the problem states."""
        domain = self.problem.domain
        axes = {AXES.index(name[0]) for name in (*domain.symmetry, *domain.mirror)}
        return Mirrors(
            self.space.bounds.mean(axis=0), tuple(sorted(axes)), cycle_of(self.problem, self.space.domain)
        )

    @property
    def modulus(self) -> float:
        """Young's modulus times the thickness: the factor from the solvers' stiffness to the true one."""
        return self.material.young_modulus * self.thickness

    @property
    def has_build_direction(self) -> bool:
        """Whether it matters which side is up on the printer."""
        return bool(self.material.is_layered or self.problem.manufacturing.overhang_angle)

    @property
    def layer_axis(self) -> int:
        """The axis normal to printed layers. A flat part lies on the plate, unless a key stands it up."""
        rules = self.problem.manufacturing
        axis = AXES.index(rules.build_direction.replace("best", "z")[-1])
        return min(axis, 1) if self.dim == 2 and rules.overhang_angle else axis

    @cached_property
    def measures(self) -> StressMeasures:
        axis = self.layer_axis if self.layer_axis < self.dim else None
        return StressMeasures(
            list(measures_of(self.problem, self.material, self.cases, self.criterion, axis))
        )

    @cached_property
    def proof_measures(self) -> StressMeasures:
        """The `measures` of the proof, which judges pins and bolts both as close and as loose fits."""
        bodies = [body for condition in self.conditions if condition.joint for body in condition.joint.bodies]
        may_be_loose = any(surface.may_be_loose for body in bodies for surface in body.surfaces)
        return self.measures.with_loose_fits() if may_be_loose and self.loaded_cases else self.measures

    @property
    def stress_limit(self) -> float:
        """The allowable stress to which the optimizer scales all `measures`, or zero if none has a limit."""
        return self.measures.reference

    @cached_property
    def buckling_limits(self) -> np.ndarray:
        """(cases,): the buckling factor to aim at, or zero if there is none."""
        return np.array(
            [buckling_aim(self.problem, self.material.yield_strength, case) for case in self.cases]
        )

    @property
    def buckling_limit(self) -> float:
        """The highest of those."""
        return float(self.buckling_limits.max())

    @cached_property
    def thermal_strains(self) -> np.ndarray:
        """(cases,): the strain α·ΔT by which a free part would grow."""
        changes = np.zeros(len(self.cases))
        for load in self.problem.load:
            changes[self.cases.index(load.case)] += load.temperature_change or 0
        return changes * (self.material.expansion or 0)

    @property
    def density(self) -> float:
        """The density as force per acceleration and volume, in the problem's units. Zero if not known."""
        return self.units.inertia((self.material.density or 0.0) * self.units.metres**3)

    def frequency(self, eigenvalue: float) -> float:
        """f = √(E / (ρ·μ)) / 2π in Hz, from the eigenvalue μ = xᵀ·M·x / xᵀ·K·x at unit E and ρ."""
        return float(np.sqrt(self.material.young_modulus / self.density / eigenvalue) / (2 * np.pi))

    @cached_property
    def accelerations(self) -> np.ndarray:
        """(cases, dim): the body force per unit of mass. With no load, it is gravity down the last axis."""
        total = np.zeros((len(self.cases), self.dim))
        total[0, -1] = 0 if self.loaded_cases else -self.units.gravity
        for load in self.problem.load:
            total[self.cases.index(load.case)] += load.acceleration or 0
        return total

    def field_of(self, load: schema.Load) -> np.ndarray:
        """(dim, dim + 1): a load's acceleration or spin as a matrix A. At the point x it is A·(x, 1)."""
        axis, centre = vector_of(load.axis or "z", 3), np.array(load.center or self.mirrors.centre)
        outward = (math.tau * (load.spin or 0)) ** 2 * (np.eye(3) - np.outer(axis, axis))[
            : self.dim, : self.dim
        ]
        return np.column_stack([outward, np.array(load.acceleration or 0) - outward @ centre])

    def describe_field(self, load: schema.Load) -> str:
        if change := load.temperature_change:
            return f"{'warmed' if change > 0 else 'cooled'} by {abs(change):g} K"
        if not load.spin:
            return f"under {self.units.in_g(load.acceleration or ())}"
        axis = load.axis if isinstance(load.axis, str) else place(load.axis) if load.axis else "z"
        centre = place(load.center or self.mirrors.centre)
        return f"spinning at {60 * load.spin:.6g} rpm about {axis} through {centre}"

    @cached_property
    def acceleration_fields(self) -> np.ndarray:
        """(cases, dim, dim + 1): `accelerations` with the spins, as such matrices."""
        fields = np.pad(self.accelerations[:, :, None], ((0, 0), (0, 0), (self.dim, 0)))
        for load in self.problem.load:
            fields[self.cases.index(load.case)] += self.field_of(load) if load.spin else 0
        if self.problem.analysis.inertia_relief and not self.loaded_cases:  # its weight would strain nothing
            outward = np.column_stack([np.eye(self.dim), -self.mirrors.centre])
            fields[0] = outward * self.units.gravity / self.space.diagonal
        return fields

    @property
    def body_forces(self) -> np.ndarray:
        """(cases, dim, dim + 1): those fields as forces per unit of volume, or in 2D of area."""
        return self.acceleration_fields * self.density * self.thickness

    @cached_property
    def load_sizes(self) -> np.ndarray:
        """(cases,): the sum of the magnitudes of all components of the loads and of the masses' weights."""
        sizes = np.abs(self.nodal_conditions().forces).reshape(len(self.cases), -1).sum(axis=1)
        for condition in self.conditions:
            if isinstance(condition, Load) and condition.joint:
                sizes[self.cases.index(condition.case)] += np.abs(condition.vectors).sum()
            elif isinstance(condition, PointMass) and condition.joint:
                felt = affine_at(self.acceleration_fields, condition.at[None])
                sizes += condition.inertia * np.abs(felt).sum(axis=(1, 2))
        return sizes

    @property
    def weight_sizes(self) -> np.ndarray:
        """(cases,): the same for a unit volume of the part, as a mean over the domain's corners."""
        corners = self.space.bounds[0] + corner_offsets(self.dim) * self.space.size
        return np.abs(affine_at(self.body_forces, corners)).sum(axis=1).mean(axis=1)

    @property
    def has_checked_bolts(self) -> bool:
        return bool(self.loaded_cases) and any(
            entry.bolt and entry.bolt.checked for entry in self.problem.support
        )

    @cached_property
    def has_plain_supports(self) -> bool:
        """Whether the part is held at rest by the same linear supports in all cases, with no joint."""
        return not self.problem.analysis.inertia_relief and not any(
            c.joint or c.cases or (isinstance(c, Restraint) and c.forced.any()) for c in self.conditions
        )

    @property
    def can_be_halved(self) -> bool:
        """Whether the grid may solve only one side of a plane of symmetry."""
        return self.has_plain_supports and not any(limit.where for limit in self.problem.limit)

    @property
    def case_weights(self) -> np.ndarray:
        return np.array([self.problem.optimize.case_weights.get(case, 1.0) for case in self.cases])

    @property
    def tolerance(self) -> float:
        """How far an exported file may deviate from the true boundary."""
        return self.problem.export.tolerance or _DEFAULT_TOLERANCE[self.dim] * self.space.diagonal

    @property
    def point_radius(self) -> float:
        """The largest radius over which the stress around a point load or support is averaged."""
        default = min(_POINT_RADIUS * self.space.diagonal, np.sort(self.space.size)[-2] / 4)
        return self.problem.validate.averaging_length or float(default)

    @property
    def footprint(self) -> float:
        """The radius over which the proof spreads a point load or support, about as the grid does.

        Under a true point load, the displacement would be infinite.
        """
        return min(0.26 * self.grid.cell_size, self.point_radius / 4)

    @property
    def corner_radius(self) -> float:
        """The largest radius for the mean stress in a sharp inner corner. It is smaller than any tool's."""
        return _CORNER_RADIUS[self.dim] * self.space.diagonal

    @property
    def formats(self) -> tuple[str, ...]:
        profile = ("dxf", "svg") if self.dim == 2 or self.problem.manufacturing.extrude else ()
        depths = ("dxf",) if self.problem.manufacturing.pockets else ()
        default = (*profile, *depths, "stl", "step", *(("3mf", "vtu") if self.dim == 3 else ()))
        chosen = tuple(dict.fromkeys(self.problem.export.formats or default))
        has_part = set(chosen) - {"vtu", "inp", *depths}  # a file that can be analysed
        return chosen if has_part else (*chosen, "stl")

    @property
    def is_free_sheet(self) -> bool:
        """Whether the part is a 2D sheet that can buckle and vibrate out of its plane."""
        return self.dim == 2 and not self.problem.validate.held_flat

    @property
    def flat_axis(self) -> int | None:
        """The axis along which a 3D part is extruded."""
        extrude = self.problem.manufacturing.extrude
        return AXES.index(extrude) if extrude else None

    def conditions_for(self, grid: Grid) -> list[BoundaryCondition]:
        """The boundary conditions, sampled at half the spacing of a grid."""
        return conditions_of(self.problem, self.space, float(grid.spacing.min()) / 2)

    @cached_property
    def conditions(self) -> list[BoundaryCondition]:
        return self.conditions_for(self.grid)

    @cached_property
    def validation_conditions(self) -> list[BoundaryCondition]:
        return self.conditions_for(self.validation_grid)

    @cached_property
    def active_nodes(self) -> np.ndarray:
        """Marks the nodes of `grid` whose cells overlap the design space."""
        return cells_to_nodes(self.space.allowed.coverage(self.grid) > 0)

    def on_nodes(self, conditions: list[BoundaryCondition]) -> NodalConditions:
        """Some boundary conditions on the nodes of `grid`. Those with a joint add no force or restraint."""
        fields = dict(zip(self.cases, self.acceleration_fields))
        nodal = nodal_conditions_of(
            self.grid, conditions, self.active_nodes, fields, self.density, self.modulus, self.thickness
        )
        has_sign = self.thermal_strains.any() or len(self.measures) > len(self.cases)
        return replace(nodal, may_be_antisymmetric=not has_sign)

    @cached_property
    def _nodal_conditions(self) -> NodalConditions:
        return self.on_nodes(self.conditions)

    def nodal_conditions(self) -> NodalConditions:
        """The boundary conditions on the nodes of `grid`. They are shared, so do not change the arrays."""
        return self._nodal_conditions

    def near_singular(self, points: np.ndarray) -> np.ndarray:
        """Marks the points within three elements of a boundary condition at a point or, in 3D, on a line."""
        is_near, radius = np.zeros(len(points), bool), 3 * self.grid.cell_size
        for patch in (condition.patch for condition in self.conditions if condition.patch.is_singular):
            low, high = patch.points.min(axis=0) - radius, patch.points.max(axis=0) + radius
            close = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1) & ~is_near)
            is_near[close] = (
                KDTree(patch.points).query(points[close], distance_upper_bound=radius)[0] < radius
            )
        return is_near

    @cached_property
    def regular_cells(self) -> np.ndarray:
        """Marks the cells of `grid` that lie away from such singular conditions."""
        return ~self.near_singular(self.grid.centres().positions()).reshape(self.grid.shape)

    def resolved(self) -> Problem:
        """The problem with the defaults that shape the design written out."""
        problem = self.problem
        domain = replace(problem.domain, elements=self._half_counts(self.grid.shape), element_size=None)
        layout = None if problem.manufacturing.pockets else self._half_counts(self.layout)
        gaussians = replace(problem.gaussians, layout=layout, start=None)
        return replace(
            problem,
            domain=domain,
            gaussians=gaussians,
            material=replace(problem.material, **vars(self.material)),
        )


_latest: list[Model] = []


def model_of(problem: Problem) -> Model:
    """The model of a problem. The latest is kept, since every stage asks for it and CAD files load slowly."""
    model = next(
        (model for model in _latest if problem is model.problem or problem is model.stated), None
    ) or Model(problem)
    _latest[:] = [model]
    return model
