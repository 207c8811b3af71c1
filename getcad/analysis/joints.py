"""Joints and free motions as links on the fitted mesh.

A one-sided surface gets a link for each shape function of its pressure, which keeps the weighted mean of the
gap from closing further: a mortar method whose multipliers do not depend on the mesh.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from getcad.analysis.sampling import Sampled
from getcad.fem.fitted.mesh import Mesh
from getcad.fem.fitted.stiffness import Links
from getcad.geometry.rigid import rigid_motions
from getcad.model.boundary_conditions.base import JointSurface, RigidBody
from getcad.model.support_sets import SupportSet
from getcad.runtime.compiled import Array

_LAYER = 1e-3
"""A link is as stiff as a layer of material whose depth is this fraction of the element size."""
_SLIVER = 1e-4
"""A pressure's shape function is dropped if it has under this fraction of the largest one's area."""
_MAX_STEPS, _OPEN = 30, 1e-9
"""The most steps that seek the side on which a loose pin bears, and the weight left to the other side."""


def along(sampler: sparse.csr_array, directions: Array) -> sparse.csr_array:
    """(n·k, functions·dim): the displacements at n sampled points along directions (n, k, dim)."""
    _, count, dim = directions.shape
    rows, flat = sampler[np.arange(len(directions)).repeat(count)], directions.reshape(-1, dim)
    parts = (sparse.kron(rows * flat[:, [axis]], np.eye(dim)[[axis]], "csr") for axis in range(dim))
    total = sparse.csr_array(sum(parts))
    total.eliminate_zeros()
    return total


@dataclass(frozen=True, eq=False)
class Interface:
    """One surface of a body, where the part meets it."""

    body: RigidBody
    sampled: Sampled[JointSurface]
    directions: Array
    means: sparse.csr_array
    """(links, points·k): each link's weights of the points and their directions."""
    areas: Array
    links: Links

    @classmethod
    def of(
        cls, body: RigidBody, sampled: Sampled[JointSurface], supports: SupportSet, mesh: Mesh
    ) -> "Interface":
        surface, patch, sizes = sampled.condition, sampled.patch, mesh.sizes[sampled.located.elements]
        directions = surface.directions_on(patch)
        shapes = sparse.csr_array(surface.pressure_shapes(patch.points, patch.weights) * patch.weights)
        shapes = shapes[shapes.sum(axis=1) > _SLIVER * surface.is_one_sided * shapes.sum(axis=1).max()]
        count, areas = directions.shape[1], shapes.sum(axis=1)
        # In a volume or on a line, the layer is spread over an element's width.
        stiffness = shapes @ (sizes ** (mesh.dim - 2.0 - patch.order)) / _LAYER
        means = sparse.kron(shapes / areas[:, None], np.eye(count), "csr")
        arms = means @ supports.arms(body, patch.points, directions)
        links = Links(means @ along(sampled.sampler, directions), arms, stiffness.repeat(count))
        return cls(body, sampled, directions, means, areas, links)

    @property
    def is_tie(self) -> bool:
        """Whether each point has links of its own."""
        return self.directions.shape[1] > 1

    def at_points(self, link_forces: Array) -> Array:
        """(points, dim): the forces on the part, from those of the links."""
        amounts = (self.means.T @ link_forces).reshape(self.directions.shape[:2])
        return np.einsum("nk,nkd->nd", amounts, self.directions)

    def as_bearing_load(self, link_forces: Array) -> Array:
        """(links, links): the map from these forces to the pressure of a loose pin with the same resultants.

        That pressure is a cosine on the side that bears, and linear along the bore. It is what a rigid pin
        gives in a soft lining, whose motion Newton's method finds.
        """
        arms = self.links.arms * self.areas[:, None] ** 0.5
        axes, sizes, _ = np.linalg.svd(arms / (np.linalg.norm(arms, axis=0) + 1e-300), full_matrices=False)
        arms = axes[:, sizes > 1e-6 * sizes[0]] / self.areas[:, None] ** 0.5
        bears = np.ones(len(arms), bool)
        for _ in range(_MAX_STEPS):
            lining = arms * (self.areas * np.where(bears, 1, _OPEN))[:, None]
            to_motion = np.linalg.solve(arms.T @ lining, arms.T)
            before, bears = bears, arms @ (to_motion @ link_forces) < 0
            if (before == bears).all():
                break
        return lining @ to_motion


def mean_rotation(interfaces: list[Interface]) -> sparse.csr_array:
    """(rotations, functions·dim): the rotation that best fits the motion of the part on the surfaces."""
    points = np.vstack([each.sampled.patch.points for each in interfaces])
    weights = np.concatenate([each.sampled.patch.weights for each in interfaces])
    motions, dim = rigid_motions(points, points.mean(axis=0)), points.shape[1]
    weighted = motions * weights[:, None, None]
    fit = weighted @ np.linalg.pinv(np.einsum("ndi,ndj->ij", motions, weighted), 1e-12)
    sampler = sparse.vstack([each.sampled.sampler for each in interfaces], "csr")
    return sparse.csr_array((sampler.T @ fit[:, :, dim:].reshape(len(points), -1)).reshape(-1, 2 * dim - 3).T)
