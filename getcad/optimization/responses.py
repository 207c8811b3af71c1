"""Objectives and constraints, each with its gradient. Values are for the whole part, in its units."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.optimization.analysis import Iterate


@dataclass(frozen=True, eq=False)
class Response:
    value: float
    by_fill: Array | None = None
    """The gradient by each element's fill, for what is computed on the grid."""
    by_parameters: Array | None = None
    """The gradient by the ensemble's parameters, for what is not."""

    def scaled(self, factor: float, shift: float = 0.0) -> "Response":
        parts = (None if part is None else part * factor for part in (self.by_fill, self.by_parameters))
        return Response(self.value * factor + shift, *parts)

    def __add__(self, other: "Response") -> "Response":
        pairs = ((self.by_fill, other.by_fill), (self.by_parameters, other.by_parameters))
        return Response(
            self.value + other.value, *(b if a is None else a if b is None else a + b for a, b in pairs)
        )

    def gradient(self, iterate: Iterate) -> Array:
        total = (
            np.zeros_like(iterate.ensemble.parameters) if self.by_parameters is None else self.by_parameters
        )
        return total if self.by_fill is None else total + iterate.by_parameters(self.by_fill)


def compliance(iterate: Iterate) -> Response:
    """C = Σ weight·fᵀu, with ∂C/∂kₑ = -uᵀ·k·u."""
    analysis = iterate.analysis
    value, energy = 0.0, np.zeros(analysis.grid.shape)
    for weight, force, moved in zip(
        analysis.model.case_weights, analysis.conditions.forces, iterate.displacements
    ):
        value += weight * np.vdot(force, moved)
        energy += weight * analysis.solver.energies([(moved, moved)])
    factor = analysis.copies / analysis.model.modulus
    return Response(float(value * factor), -factor * energy * iterate.stiffness_slope)


def regular_compliance(iterate: Iterate) -> float:
    """The compliance that is stored away from point loads and point supports."""
    analysis, model = iterate.analysis, iterate.analysis.model
    energies = [analysis.solver.energies([(moved, moved)]) for moved in iterate.displacements]
    counted = model.regular_cells[tuple(map(slice, analysis.grid.shape))] * iterate.stiffness
    return (
        float(np.vdot(np.tensordot(model.case_weights, energies, 1), counted))
        * analysis.copies
        / model.modulus
    )


def output_motion(iterate: Iterate) -> Response:
    """The mutual potential energy J = pᵀu, with ∂J/∂kₑ = -vᵀ·k·u where K·v = p."""
    analysis, port = iterate.analysis, iterate.analysis.conditions.port
    assert port is not None
    moved = np.tensordot(analysis.model.case_weights, iterate.displacements, 1)
    energy = analysis.solver.energies([(moved, analysis.solve("port", port))])
    factor = analysis.copies / analysis.model.modulus
    return Response(float(np.vdot(port, moved) * factor), -factor * energy * iterate.stiffness_slope)


def volume_fraction(iterate: Iterate) -> Response:
    analysis = iterate.analysis
    if analysis.is_paper:  # its void has the density alpha too
        void = analysis.scheme.void
        return Response(
            float(iterate.stiffness.sum() * analysis.cell_share),
            (1 - void) * analysis.free * analysis.cell_share,
        )
    return Response(float(iterate.density.sum() * analysis.cell_share), analysis.free * analysis.cell_share)
