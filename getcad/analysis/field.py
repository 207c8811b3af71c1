"""The displacement and stress fields of a solution, in the problem's units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.fem.fitted import simplex
from getcad.fem.fitted.mesh import Located, Mesh, weighted_sums
from getcad.model.stress_measures import StressMeasures
from getcad.runtime.compiled import Array

_SNAP = 2e-4
"""A point this close to an element takes its value from it, as a fraction of the part's size."""


def located(mesh: Mesh, points: Array) -> Located:
    """The element and the barycentric coordinates of each point (n, dim), to a picture's accuracy."""
    return mesh.locate(points, min(_SNAP * float(np.ptp(mesh.nodes, axis=0).max()), 0.02 * mesh.sizes.min()))[
        0
    ]


@dataclass(frozen=True, eq=False)
class Field:
    """A static solution of all load cases, at the nodes of a quadratic mesh."""

    mesh: Mesh
    motions: Array
    """(nodes, dim, cases): the displacements."""
    stresses: Array
    """(elements, element nodes, dim, dim, cases): the stress tensors, which jump between elements.

    If the `measures` judge loose fits, the cases follow a second time.
    """
    measures: StressMeasures

    @cached_property
    def smooth_stresses(self) -> Array:
        """(nodes, dim, dim, cases): the stress σ*, averaged over the elements at each node."""
        return self.mesh.averaged(self.stresses)

    @cached_property
    def equivalent_stresses(self) -> Array:
        """(nodes, measures): the equivalent stresses of σ*. The first are von Mises's, of each case."""
        return self.measures.of(self.smooth_stresses)

    @cached_property
    def jumps(self) -> Array:
        """σ − σ*, shaped as `stresses`: each element's stress less the average at its nodes.

        The exact stress is continuous, so this estimates the error (Zienkiewicz and Zhu 1987).
        """
        return self.mesh.jumps(self.stresses)

    def stresses_at(self, points: Located) -> Array:
        """(n, dim, dim, cases): the unsmoothed stress at points, from the element that holds each."""
        count = self.stresses.shape[1]
        weights, rows = (
            simplex.quadratic(self.mesh.dim).at(points.shares),
            points.elements[:, None] * count + np.arange(count),
        )
        return weighted_sums(weights, rows, self.stresses.reshape(-1, *self.stresses.shape[2:]))

    def equivalent_stresses_at(self, points: Array) -> Array:
        """(n, measures): the smoothed equivalent stresses at points (n, dim)."""
        return np.maximum(self.mesh.interpolated(self.equivalent_stresses, located(self.mesh, points)), 0)

    def displacements(self, points: Array) -> Array:
        """(n, dim, cases): the displacements at points (n, dim)."""
        return self.mesh.interpolated(self.motions, self.mesh.locate(points)[0])
