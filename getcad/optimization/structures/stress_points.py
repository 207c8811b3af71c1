"""The stresses that the proof checks, as weighted sums of nodal stresses, so that they move with the mesh."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from getcad.analysis.proof import Proof
from getcad.analysis.singular_stress import CORNER_FATIGUE, unit_ball
from getcad.analysis.stresses import CONVERGED
from getcad.fem.fitted import simplex
from getcad.fem.fitted.mesh import Mesh
from getcad.runtime.compiled import Array


def _means(mesh: Mesh, points: Array, weights: Array, slack: float) -> sparse.csr_array:
    """(n, nodes): the matrix that takes a weighted mean over each row of points (n, k, dim) in the mesh."""
    located, inside = mesh.inside(points, slack)
    fractions = weights * inside
    fractions = fractions / np.maximum(fractions.sum(axis=1, keepdims=True), 1e-9)
    values = fractions[inside][:, None] * simplex.quadratic(mesh.dim).at(located.shares)
    rows = np.nonzero(inside)[0].repeat(values.shape[1])
    entries = values.ravel(), (rows, mesh.elements[located.elements].ravel())
    return sparse.csr_array(entries, (len(points), len(mesh.nodes)))


@dataclass(frozen=True, eq=False)
class StressPoints:
    """The evaluation points of the stress. Each node is one. A highly stressed singular place adds one for
    the mean in a ball around it, and one for each end of its section.
    """

    weights: sparse.csr_array
    """(points, nodes): the weights of the nodal stresses."""
    factors: Array
    """(points, measures): the proof's stress plus its error estimate, over the first shape's weighted sum."""
    places: Array
    sizes: Array
    """(points,): the element size at each of the `places`; for a section, a quarter of its thickness."""

    @classmethod
    def of(cls, proof: Proof, nodal: Array) -> Self:
        """Calibrate the equivalent stresses `nodal` (nodes, measures) to a proof.

        A draft's error estimates say little about the full proof's, so those of a converged result are
        assumed.
        """
        mesh, regular, singular = proof.statics.mesh, proof.regular, proof.singular
        usual = 1 + CONVERGED[mesh.dim]
        rows = [(sparse.eye_array(len(nodal)), usual * regular.values if proof.is_draft else regular.bounds)]
        places, sizes = [mesh.nodes], [regular.sizes]
        errors = singular.bounds / (singular.values + 1e-300)
        errors = errors.clip(usual, usual**5) if proof.is_draft else errors
        limits = [measure.limit or np.inf for measure in proof.model.proof_measures]
        cutoff = np.minimum(regular.values.max(), limits) / 2
        if len(hot := np.flatnonzero((singular.means > cutoff).any(axis=1))):
            radii = np.maximum(singular.radii, singular.sizes)[hot]
            balls = singular.points[hot, None] + radii[:, None, None] * unit_ball(mesh.dim, 12 - 2 * mesh.dim)
            rows.append((_means(mesh, balls, np.ones(1), 1e-3 * radii.min()), (errors * singular.means)[hot]))
            places, sizes = [*places, singular.points[hot]], [*sizes, singular.sizes[hot]]
        if len(hot := np.flatnonzero((singular.nominal > cutoff).any(axis=1))):
            # Stress linearization: the linear fit over −1 ≤ t ≤ 1 is mean((1 ± 3·t)·σ) at t = ±1.
            (along, gauss), (near, far) = (
                np.polynomial.legendre.leggauss(8),
                singular.sections[hot].swapaxes(0, 1),
            )
            lines = (near + far)[:, None] / 2 + along[:, None] * (near - far)[:, None] / 2
            slack = 0.02 * singular.thicknesses[hot].min()
            ends = [_means(mesh, lines, gauss * (1 + side * 3 * along), slack) for side in (1, -1)]
            highest = np.maximum(*(end @ nodal for end in ends)) + 1e-300
            rows += [(end, (errors * singular.nominal)[hot] * (end @ nodal) / highest) for end in ends]
            places, sizes = [*places, near, far], [*sizes, *[singular.thicknesses[hot] / 4] * 2]
        weights, figures = sparse.vstack([row for row, _ in rows], "csr"), np.vstack([row for _, row in rows])
        read = weights @ nodal
        least = 0.1 * np.abs(figures)
        least[:, proof.model.proof_measures.of_kind("fatigue")] /= CORNER_FATIGUE
        factors = np.divide(figures, read, np.zeros(read.shape), where=read > least)
        return cls(weights, factors, np.vstack(places), np.concatenate(sizes))

    def read(self, nodal: Array) -> Array:
        """(points, measures): the calibrated stresses, from the equivalent stresses (nodes, measures)."""
        return self.weights @ nodal * self.factors
