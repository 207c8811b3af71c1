"""The part that a pocketed design's variables stand for, and what the grid learns from it."""

from contextlib import suppress

import numpy as np

from getcad.design import Layer
from getcad.errors import GeometryError
from getcad.extraction.part import domain_volume
from getcad.extraction.solid import SolidPart
from getcad.optimization.adaptivity.floors import Floors
from getcad.optimization.adaptivity.outlines import Outlines
from getcad.optimization.adaptivity.ties import ties_for
from getcad.optimization.structures.layers import Corrections, LayerStructure, Stack
from getcad.runtime.compiled import Array

_VOLUME_MARGIN, _BISECTIONS = 1e-3, 8
"""The fraction by which a part stays under its volume limit, and the bisections that find its walls."""
_MAX_CORRECTION = 1.25
"""The largest factor by which one drawing changes the grid's volume."""


class Drawing:
    def __init__(self, stack: Stack) -> None:
        self._stack, self._model, self.corrections = stack, stack.grid_model.model, Corrections.none(stack)

    def structure(self, variables: Array, progress: float = 1.0) -> LayerStructure:
        return LayerStructure(self._stack, variables, progress, self.corrections)

    def _outlines(self, variables: Array) -> Outlines:
        structure = self.structure(variables)
        return Outlines(self._stack, structure.fields, Floors(self._stack).rounded(structure.heights))

    def fraction_of(self, layers: tuple[Layer, ...]) -> float:
        return SolidPart.of_layers(self._model, layers).volume / domain_volume(self._model)

    def correct(self, variables: Array) -> None:
        """Tie loose pieces together, and scale the grid's volume to a little over the drawn part's."""
        stack, corrections = self._stack, self.corrections
        corrections.ties = corrections.ties | stack.widened(ties_for(stack, self.structure(variables)))
        with suppress(GeometryError):
            drawn = self.fraction_of(self._outlines(variables).layers(0)) * (1 + 3 * _VOLUME_MARGIN)
            ratio = drawn / self.structure(variables).volume_fraction.value
            corrections.volume *= float(np.clip(ratio, 1 / _MAX_CORRECTION, _MAX_CORRECTION))

    def layers(self, variables: Array) -> tuple[Layer, ...]:
        """The drawn part. If it is near a limit on its volume, its walls are moved to just meet that."""
        outlines, limit = self._outlines(variables), self._model.problem.optimize.volume_fraction
        layers, low, high, best = outlines.layers(0), -self._stack.wall / 2, self._stack.wall / 2, None
        if not limit or (ratio := self.fraction_of(layers) / limit) < 0.9:
            return layers
        if 5 * _VOLUME_MARGIN > 1 - ratio >= _VOLUME_MARGIN:
            return layers
        for _ in range(_BISECTIONS):
            layers = outlines.layers(growth := (low + high) / 2)
            if self.fraction_of(layers) <= (1 - _VOLUME_MARGIN) * limit:
                low, best = growth, layers
            else:
                high = growth
        return best or layers
