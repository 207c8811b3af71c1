"""The last stage of a flat part, which redraws it with lines and tangent arcs.

At an optimum, a small change of the outline that keeps the volume costs hardly any stiffness. It does move
the peaks of stress, so under a limit the shape stage runs again, with the arcs' nodes as its variables.
"""

import warnings
from dataclasses import replace

import numpy as np
from scipy import sparse

from getcad.analysis.proof import Proof
from getcad.analysis.sources import as_drafted
from getcad.design import Design, Straightened, digest_of, ensemble_of
from getcad.errors import InputWarning
from getcad.extraction.flat import FlatPart, flat_part
from getcad.extraction.part import part_of
from getcad.extraction.straightening import Leeway, straightened
from getcad.gaussians.level_set import Level
from getcad.geometry.arc_spline import ArcSpline
from getcad.model.model import model_of
from getcad.optimization.adaptivity.nodes import Nodes
from getcad.optimization.engine import mma
from getcad.optimization.engine.optimizer import Optimizer
from getcad.optimization.engine.shape_stage import ShapeStage
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import ContinuationState, Criterion, Evaluation, Rule
from getcad.optimization.structures.fitted import FittedStructure, Structure
from getcad.optimization.structures.structure import Response
from getcad.runtime import progress
from getcad.runtime.compiled import Array

_IMPROVING, _ITERATIONS = 20, 45
"""The iterations that improve the objective, and the most in all."""
_ROOM, _MAX_REACH = 2.0, 0.3
"""How far a node may move across the curve, as a multiple of its leeway; and the largest trust radius."""
_BENDING = 5.0
"""The penalty on ∫ κ² ds, as an area of material in elements. It widens fillets and smooths out jogs."""


class StraighteningStage(ShapeStage):
    """Its x holds the nodes' parameters, mirror images included. A step moves those together."""

    def __init__(self, optimizer: Optimizer, design: Design, scale: float) -> None:
        """`design` is the optimizer's result, and `scale` a factor on the leeway."""
        criteria = [r for r in optimizer.requirements if isinstance(r, Criterion)]
        rules = [r for r in optimizer.requirements if isinstance(r, Rule) and len(r.judged_points)]
        super().__init__(optimizer.grid_model, [*criteria, *rules], optimizer.schedule)
        self._design, self._level = design, Level(ensemble_of(design), design.threshold)
        judged = np.vstack([np.zeros((0, 2)), *(rule.judged_points for rule in rules)])
        leeway = Leeway(self.model, self._level, judged, scale)
        rough = straightened(leeway, self.mirrors)
        self._nodes = Nodes(rough, self.mirrors, self.model.grid.cell_size)
        self._first = self._nodes.fitted(rough, leeway)
        self._room = _ROOM * leeway.at(self._first.parameters[:, :2])
        self._max_reach = _MAX_REACH
        self.memory.drafting, self.memory.fine = _IMPROVING, optimizer.shape_stage.memory.fine

    @property
    def _end(self) -> int:
        return _ITERATIONS

    def _boundary(self, x: Array) -> ArcSpline:
        return self._first.with_parameters(x)

    def _part(self, x: Array) -> FlatPart:
        return flat_part(
            self.model, self._level.ensemble, self._level.threshold, self._boundary(x).polylines()
        )

    def _thickened(self, x: Array) -> Array:
        return self._boundary(x).offset_by(0.02 * self.model.grid.cell_size).parameters

    def _chain(self, x: Array) -> sparse.csr_array:
        return self._nodes.chain(self._boundary(x))

    def _bounds(self, x: Array, continuation: ContinuationState) -> tuple[Array, Array]:
        (lower, upper), moved = self._nodes.bounds(self._boundary(x)), self._first.offsets(x[:, :2])[0]
        for bounds, side in ((lower, -1), (upper, 1)):
            left = ((self._room - side * moved) / self._nodes.shift).clip(1e-3)
            bounds[:, 1] = side * np.minimum(left, side * bounds[:, 1])
        return lower, upper

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, multiplier_sum: float = 0.0
    ) -> Evaluation:
        assert isinstance(structure, FittedStructure) and isinstance(structure.boundary, ArcSpline)
        area = structure.volume_fraction.value * self.model.space.domain.measure
        (value, gradient), weight = (
            structure.boundary.bending(),
            _BENDING * self.model.grid.cell_size**3 / area,
        )
        penalty = Response(value, by_parameters=gradient).scaled(weight)
        return super().evaluate(structure, continuation, multiplier_sum) + Evaluation(penalty)

    def _moved(self, x: Array, step: Array) -> Array:
        return self._nodes.moved(self._boundary(x), step).parameters

    def gradients(self, state: State, structure: Structure, evaluation: Evaluation) -> Array:
        by_parameters = np.array([structure.gradient(response).ravel() for response in evaluation.responses])
        return (by_parameters @ self._chain(state.x)).reshape(-1, *state.x.shape)

    def _at_same_volume(self) -> Array:
        """The first nodes, moved outwards or inwards until the part has the design's volume."""
        spline, volume = self._first, part_of(self._design).volume
        for _ in range(3):
            part = self._part(spline.parameters)
            middles, sizes = (
                part.area.facets.mean(axis=1),
                np.linalg.norm(np.diff(part.area.facets, axis=1)[:, 0], axis=1),
            )
            length = sizes @ (np.abs(spline.offsets(middles)[0]) < self.model.tolerance)
            spline = spline.offset_by(
                (volume - part.volume) / self.model.thickness / max(length, self.model.space.diagonal)
            )
        return spline.parameters

    def design(self) -> Design | None:
        """The straightened design, or None if it misses a limit."""
        x, summary = self._at_same_volume(), self._design.optimization
        if summary and self.schedule.run_settings.shape_stage:
            history = {"objective": [0.0], "iteration": [1.0]}
            state = State(x, mma.Memory.fresh(x.shape, mma.Settings()), 0, on_grid=False, history=history)
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                while not state.finished:
                    progress.done(self.memory.done / _ITERATIONS)
                    self.advance(state)
            if not self.has_passed:
                return None
            x, summary = self.memory.audited, replace(summary, **self.figures())  # type: ignore[arg-type]
        own = Straightened(self._boundary(x).polylines(), digest_of(self._design))
        return replace(self._design, optimization=summary, straightened=own)


def draft_objective(design: Design) -> float:
    """The objective of a design with no limits, by a draft analysis. Lower is better."""
    model, unrefined = model_of(design.problem), (np.zeros((0, 2)), np.zeros(0))
    draft = Proof(model, as_drafted(part_of(design), model), unrefined)
    motion = draft.statics.output_motion
    return draft.regular_compliance if motion is None else 1 / max(motion, 1e-300)
