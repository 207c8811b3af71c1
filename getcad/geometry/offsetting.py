"""Growing a body by a distance, where it has no CAD solid that could be offset exactly."""

import numpy as np
from manifold3d import Manifold

from getcad.geometry.area import Area
from getcad.geometry.body import Body, unit_normals
from getcad.geometry.volume import Volume, mesh_of

_ARC_SEGMENTS, _BALL_SEGMENTS = 32, 12
"""The segments of a quarter circle in 2D, and of the ball's equator in 3D."""
_COARSENING = 0.05
"""A mesh is first simplified by this fraction of the distance, which is then added to it."""


def grown(body: Body, distance: float) -> Body:
    """A body that holds all points within a distance of this one, and little more."""
    if isinstance(body, Area):
        return Area(body.polygon.buffer(distance / np.cos(np.pi / 4 / _ARC_SEGMENTS), _ARC_SEGMENTS))
    assert isinstance(body, Volume)
    vertices, triangles = mesh_of(Manifold.sphere(1, _BALL_SEGMENTS))
    inradius = (unit_normals(vertices[triangles]) * vertices[triangles[:, 0]]).sum(axis=1).min()
    ball = Manifold.sphere((1 + _COARSENING) * distance / inradius, _BALL_SEGMENTS)
    return Volume.of_triangles(*mesh_of(body.manifold.simplify(_COARSENING * distance).minkowski_sum(ball)))
