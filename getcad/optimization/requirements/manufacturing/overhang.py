"""`overhang_angle`: a rule against undersides whose slope θ from the build plate is less than α.

    p = (v/Ω)·Σ (unbuilt + roof·fill) + c·(h/Ω)·∫ e²/(e + 0.01) dA/(1 − cos α′)

Here c is `_FACE_COST`, e = max(cos θ − cos α′, 0), and α′ is α plus a margin. The surface term alone
would breed saw teeth and hanging tips, so the sum adds what the overhang filter cannot build, and roofs that
need a printer's supports. On the true shape, the shallow area and each tip's depth are constraints.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage

from getcad.geometry.body import facet_normals
from getcad.model.model import Model
from getcad.model.places import vector_of
from getcad.model.processes import (
    ISLAND_DEPTH,
    MAX_OVERHANG,
    OVERHANG_SLACK,
    asymmetric_axes,
    build_direction,
)
from getcad.optimization.adaptivity.support_bars import hanging, support_bars
from getcad.optimization.adaptivity.void_filling import void_fillers
from getcad.optimization.measures.containment import containment
from getcad.optimization.measures.hanging_tips import HangingTips, tip_depths
from getcad.optimization.measures.surface_angles import excess_penalty, fitted_cost
from getcad.optimization.measures.surface_normals import SurfaceNormals
from getcad.optimization.requirement import (
    AdaptivityHints,
    Constraint,
    ContinuationState,
    Evaluation,
    PenaltyScale,
    RunSettings,
)
from getcad.optimization.requirements.manufacturing import process
from getcad.optimization.requirements.regularization.perimeter import perimeter
from getcad.optimization.requirements.resolution import feature_unit, least_sizes
from getcad.optimization.structures.fitted import FittedStructure, Structure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.overhang_filter import OverhangFilter
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_MARGIN, _SLACK = {2: 2.5, 3: 4.0}, 25.0
"""In degrees: the margin on α, and how much steeper still a cell's centre may be for it to be sampled."""
_NEAR_LIMIT = 1.2, 3.0
"""Slicers support faces up to a degree steeper than their setting. So faces from 1.5° under α to this many
degrees over it count so many times in the violation: a crown has little such area, and a slope much."""
_WEIGHT = {2: 12.0, 3: 4.0}
"""The penalty weight. At a lower one the run would give up its supporting members. It is reduced on a coarse
grid, where a layer of elements would outweigh the part's strength."""
_FACE_COST = {2: 1.0, 3: 2.0}
"""The thickness, in elements, of a layer of material that costs as much as a level underside."""
_ROOF_COST = {2: 0.2, 3: 0.5}
"""The same thickness for roofs and kept solids that need a printer's supports."""
_BARS_START, _BARS_END = 0.4, 0.85
"""The progress from which support bars are added, and the fraction of the iterations up to which they are."""
_ALLOWED, _HANGING, _SOFT = 4.5e-3, 0.3, 0.01
"""The tolerated overhang as a fraction of the surface; the unbuilt fraction from which a cell counts as
hanging; and the excess e at which the measure turns from quadratic to linear."""
_LENIENCY = {2: 7.0, 3: 0.0}
"""The filter's angle is this many degrees lower, which leaves plain slopes to the far smoother surface term.
In 3D that term misses a shallow ridge between two steep faces, which a slicer supports."""
_SIGMA_FLOOR, _DETAIL, _SAMPLES = {2: 0.55, 3: 0.9}, 3.0, {2: 5, 3: 2}
"""The lower bound on sigma in elements, the factor on the number of Gaussians, and the samples along a cell.
The crown of an arch needs many thin Gaussians to be sharp, and fine sampling."""
_SMALL_VOID = 15.0
"""Voids up to this many elements are filled, and larger ones as the weight rises, since each has a crown."""


def _are_bars_due(continuation: ContinuationState) -> bool:
    """Whether support bars may be added: within their range, in ten iterations out of every thirty."""
    return (
        continuation.progress >= _BARS_START
        and continuation.done <= _BARS_END
        and continuation.iteration // 10 % 3 == 0
    )


@dataclass
class Memory(process.Memory):
    feet: Array = field(default_factory=lambda: np.zeros(0))
    """(n, dim): where the start stands on the plate. No gradient brings back a member that has lifted off."""


class Overhang(process.Process):
    """The overhang rule. It also adds support bars and void fillers, where no gradient would help."""

    name = "overhang_angle"
    memory: Memory

    def __init__(self, grid_model: GridModel) -> None:
        super().__init__(grid_model)
        model, self.memory = grid_model.model, Memory()
        weight = _WEIGHT[model.dim] * feature_unit(model) / model.grid.cell_size
        self.weights = weight, weight
        self._angle = model.problem.manufacturing.overhang_angle or 0.0
        up, free, kept = (
            vector_of(build_direction(model), model.dim),
            grid_model.unfolded(grid_model.free),
            grid_model.unfolded(grid_model.kept),
        )
        directions = (
            [up, -up] if up[list(grid_model.halved)].any() else [up]
        )  # the mirrored half is this one upside down
        self._normals = [
            (direction, SurfaceNormals(grid_model, direction, _SAMPLES[model.dim]))
            for direction in directions
        ]
        self._up, self._tip_finder, self._tips = up, HangingTips(grid_model), list[Array]()
        self._filter = OverhangFilter(model.grid, up, self._angle - _LENIENCY[model.dim], free, kept)
        self._roof_costs = _ROOF_COST[model.dim] * grid_model.summed(self._filter.roofs)

    @classmethod
    def settings_for(cls, model: Model) -> RunSettings:
        up = vector_of(build_direction(model), model.dim)
        floor = _SIGMA_FLOOR[model.dim] * model.grid.cell_size
        # No load keeps a supporting member whole, and one long step would break it.
        return super().settings_for(model) | RunSettings(
            final_move=0.08, unmirrored=asymmetric_axes([up]), sigma_floor=floor, count_factor=_DETAIL
        )

    def additions(self, iterate: GridStructure | None, continuation: ContinuationState) -> list[Array]:
        if iterate is None or not _are_bars_due(continuation):
            return []
        width = max(1.2 * self.grid_model.grid.cell_size, 0.45 * least_sizes(self.model)[0])
        unbuilt = self._filter.unbuilt(self.grid_model.unfolded(iterate.fill))[0]
        unbuilt = hanging(self.model.grid, unbuilt, np.vstack([np.zeros((0, self.model.dim)), *self._tips]))
        return [
            support_bars(iterate, unbuilt, self._up, width, 1 + 4 * continuation.progress**8),
            void_fillers(iterate, _SMALL_VOID * self.memory.extra_weight**0.7),
        ]

    def violating_volume(self, fill: Array) -> float:
        return float(self._filter.unbuilt(self.grid_model.unfolded(fill))[0].sum())

    def violation_of(self, iterate: GridStructure, continuation: ContinuationState) -> tuple[Response, float]:
        grid_model = self.grid_model
        unbuilt, gradient = self._filter.unbuilt(grid_model.unfolded(iterate.fill))
        penalty = Response(float(unbuilt.sum()), grid_model.summed(gradient)) + Response(
            float(np.vdot(self._roof_costs, iterate.fill)), self._roof_costs
        )
        penalty, violation_ratio, self._tips = (
            penalty.scaled(grid_model.cell_fraction / grid_model.copies),
            0.0,
            [],
        )
        margin = _MARGIN[self.model.dim]
        angles = self._angle + np.array([margin, margin + _SLACK, -1.5, _NEAR_LIMIT[0]])
        target, sampled, limit, sliced = np.cos(np.radians(angles))
        weight = _FACE_COST[self.model.dim] / (1 - target) / len(self._normals)
        for direction, normals in self._normals:
            band = normals.band(iterate, sampled)
            penalty += band.cost(excess_penalty(target, _SOFT)).scaled(weight)
            counts = np.where(band.cosines > limit, 1, _NEAR_LIMIT[1] * (band.cosines > sliced))
            violation_ratio += float(band.areas @ counts) / len(self._normals)
            self._tips.append(self._tip_finder.of(iterate.ensemble, band, direction))
        unsupported = np.count_nonzero(unbuilt > _HANGING) + 3 * any(map(len, self._tips))
        return penalty, max(
            violation_ratio and violation_ratio / self._area(iterate) / _ALLOWED, unsupported / 2
        )

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, penalty_scale: PenaltyScale
    ) -> Evaluation:
        """Add the constraint that the feet stay on the plate, and report the hanging tips to be cut off.

        No gradient removes a tip: if it draws back a little, its end is as flat as before.
        """
        result = super().evaluate(structure, continuation, penalty_scale)
        if not continuation.iteration:
            self.memory.feet = self._feet_of(structure.on_grid)
        if len(feet := self.memory.feet):
            standing = containment(structure.ensemble, self.model.problem.gaussians.threshold, feet)
            result += Evaluation(constraints=(Constraint("feet", standing),), hints=AdaptivityHints((feet,)))
        return result + Evaluation(
            hints=AdaptivityHints(hanging_tips=tuple(self._tips) * (not _are_bars_due(continuation)))
        )

    def measures_on(
        self, shape: FittedStructure, penalty: Response, violation_ratio: float
    ) -> list[tuple[Response, float]]:
        """The shallow area and the depth of each tip, measured on the fitted mesh.

        The area's measure is convex in the slope. The area itself would be least for a stair.
        """
        model, mesh = self.model, shape.mesh
        steep, shallow = np.cos(np.radians(self._angle + np.array([_MARGIN[model.dim], -OVERHANG_SLACK])))
        whole = np.linalg.norm(facet_normals(mesh.nodes[mesh.faces[:, : model.dim]]), axis=1).sum()
        whole += min(2 * mesh.volumes.sum() / model.thickness, 3 * whole) * (model.dim == 2)
        area = fitted_cost(
            shape, self._up, lambda cosines: (np.interp(cosines, (steep, shallow), (0, 1)), 0 * cosines)
        )
        convex = fitted_cost(shape, self._up, excess_penalty(steep, shallow - steep))
        # Validation measures a tip on other facets, so half its depth is kept in hand.
        allowed = ISLAND_DEPTH * model.space.diagonal / 2
        tips = [(depth, depth.value / allowed) for depth in tip_depths(shape, self._up, allowed / 2)]
        return [(convex, area.value / float(MAX_OVERHANG * whole)), *tips]

    def _feet_of(self, iterate: GridStructure) -> Array:
        """A point just under the build plate, for each patch of material that stands on it."""
        grid, fill = self.model.grid, self.grid_model.unfolded(iterate.fill * self.grid_model.free)
        heights = (grid.centres().positions() @ self._up).reshape(grid.shape)
        patches, count = ndimage.label((heights == heights.min()) & (fill > 0.5))
        cells = ndimage.maximum_position(ndimage.gaussian_filter(fill, 2), patches, range(1, count + 1))
        return grid.origin + (np.reshape(cells, (-1, grid.dim)) + 0.5 - self._up) * grid.spacing

    def _area(self, iterate: GridStructure) -> float:
        """The surface area times h/Ω. A sheet's two faces count as they do in validation."""
        edge = perimeter(iterate).value + 1e-9
        faces = 2 * iterate.volume_fraction.value * self.grid_model.grid.cell_size / self.model.thickness
        return edge + min(faces, 3 * edge) * (self.model.dim == 2)
