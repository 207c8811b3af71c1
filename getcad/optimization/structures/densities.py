"""A design with one density variable in each cell (SIMP, Bendsøe 1989), filtered and then projected."""

from functools import cached_property

import numpy as np
from scipy import ndimage

from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.overhang_filter import OverhangFilter
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_PENALTY = 3.0
"""The final SIMP exponent p. It rises from 1, where the problem is convex, in the first third of the run."""
_BETA, _BETA_PROGRESS = 8.0, (0.2, 0.87)
"""The final β of the projection (Wang, Lazarov and Sigmund 2011), and the progress over which it rises."""
_VOID = 1e-4
"""The stiffness of empty space, relative to the material's."""


class DensityStructure(GridStructure):
    """fill = ½ + tanh(β·(x̃ − ½))/(2·tanh(β/2)) for the filtered variables x̃; stiffness goes as builtᵖ."""

    def __init__(
        self,
        grid_model: GridModel,
        x: Array,
        radius: float,
        progress: float,
        overhang: OverhangFilter | None = None,
    ) -> None:
        """`radius` is the standard deviation of the density filter, in cells. `built` is the fill or, with an
        `overhang` filter, the part of it that a printer could build (Langelaar 2017).
        """
        self.grid_model, self.model, self.operators = grid_model, grid_model.model, {}
        self._radius, self._overhang = radius, overhang
        # In 3D the outside counts as empty. Otherwise a film on a wall would act as one twice as thick.
        self._weights = np.maximum(self._filtered(grid_model.free), 1e-9) if grid_model.grid.dim == 2 else 1.0
        self._crispness = float(np.interp(progress, _BETA_PROGRESS, (0, 1)))
        power, beta = 1 + (_PENALTY - 1) * min(3 * progress, 1), _BETA**self._crispness
        step, height = (
            np.tanh(beta * (self._filtered(grid_model.free * x) / self._weights - 0.5)),
            np.tanh(beta / 2),
        )
        self.fill, self._rate = np.clip(0.5 + step / (2 * height), 0, 1), beta * (1 - step**2) / (2 * height)
        self.built = np.maximum(self.fill - self._unbuilt(self.fill)[0], 0)
        self.density = grid_model.kept + grid_model.free * self.fill
        self.stiffness = grid_model.kept + grid_model.free * self.built**power + _VOID * (grid_model.void > 0)
        self.stiffness_by_fill = grid_model.free * power * self.built ** (power - 1)

    def _filtered(self, values: Array, is_adjoint: bool = False) -> Array:
        """Apply the Gaussian density filter, and then take the mean over any sectors; or the transpose."""
        grid_model, flat, mean = self.grid_model, self.model.flat_axis, self.grid_model.sector_mean
        radii = self._radius * (np.arange(grid_model.grid.dim) != flat)
        values = grid_model.unfolded(values)
        if mean is not None and is_adjoint:
            values = (mean.T @ values.ravel()).reshape(values.shape)
        values = ndimage.gaussian_filter(values, radii, mode="constant")
        if mean is not None and not is_adjoint:
            values = (mean @ values.ravel()).reshape(values.shape)
        values = grid_model.summed(values) / grid_model.copies
        return values if flat is None else np.broadcast_to(values.mean(flat, keepdims=True), values.shape)

    def _unbuilt(self, weights: Array) -> list[Array | float]:
        """The fill that the layers below do not support, and the gradient of its weighted sum."""
        if not self._overhang:
            return [0.0, 0.0]
        grid_model = self.grid_model
        # At full crispness a support that is briefly grey drops all above it, and the run never settles.
        results = self._overhang.unbuilt(
            grid_model.unfolded(self.fill), grid_model.unfolded(weights), self._crispness / 2
        )
        return [grid_model.summed(values) / grid_model.copies for values in results]

    @property
    def outline(self) -> Array:
        return self.grid_model.grid.centres().positions(np.flatnonzero(self.density > self.density.max() / 2))

    @cached_property
    def volume_fraction(self) -> Response:
        grid_model = self.grid_model
        return Response(
            float(self.density.sum() * grid_model.cell_fraction),
            by_field=grid_model.free * grid_model.cell_fraction,
        )

    def gradient(self, response: Response) -> Array:
        """The gradient by the variables x. Here `by_fill` is by `built`, and `by_field` by `fill`."""
        by_fill = 0 * self.fill if response.by_field is None else response.by_field
        if response.by_fill is not None:
            by_fill = by_fill + response.by_fill - self._unbuilt(response.by_fill)[1]
        return self.grid_model.free * self._filtered(by_fill * self._rate / self._weights, True)
