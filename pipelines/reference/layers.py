"""A flat part's triangles drawn out into quadratic wedges, which bend well however thin the sheet is."""

import numpy as np

from pipelines.reference.attachments import Attached, Pinned
from pipelines.reference.conditions import Conditions
from pipelines.reference.decks import Structure
from pipelines.reference.mesh import Mesh


def _layered(mesh: Mesh, forces: np.ndarray, corners: np.ndarray, layers: int) -> np.ndarray:
    """Consistent nodal forces of a traction that is constant through the thickness."""
    middles, first = np.unique(mesh.elements[:, 3:], return_index=True)
    linear = forces.copy()
    for ends in (mesh.elements[:, :3], mesh.elements[:, [1, 2, 0]]):
        np.add.at(linear, ends.ravel()[first], forces[middles] / 2)
    between, on_face = linear[corners] * 2 / 3, forces / 2
    on_face[corners] -= between / 2
    faces = [on_face * (1 if level in (0, layers) else 2) for level in range(layers + 1)]
    return np.pad(np.vstack(faces + [between] * layers) / layers, ((0, 0), (0, 1)))


def extruded(mesh: Mesh, conditions: Conditions, thickness: float, layers: int, half: bool) -> Structure:
    """Supports hold z too. With `half`, one side of the middle plane, which cannot bend out of it."""
    count, corners = len(mesh.nodes), np.unique(mesh.elements[:, :3])
    source = np.concatenate([np.tile(np.arange(count), layers + 1), np.tile(corners, layers)])
    levels = np.append(np.arange(layers + 1).repeat(count), np.arange(layers).repeat(len(corners)) + 0.5)
    share = 0.5 if half else 1.0
    wedges = []
    for layer in range(layers):
        below, above = mesh.elements + layer * count, mesh.elements + (layer + 1) * count
        between = np.searchsorted(corners, mesh.elements[:, :3]) + (layers + 1) * count + layer * len(corners)
        wedges.append(np.hstack([below[:, :3], above[:, :3], below[:, 3:], above[:, 3:], between]))
    fixed = conditions.fixed[source]
    masses = [
        Attached(
            mass.inertia * share,
            np.append(mass.at, thickness * share / 2),
            _layered(mesh, np.outer(mass.weights, [1, 0]), corners, layers)[:, 0],
        )
        for mass in conditions.masses
    ]
    pins = [
        Pinned(np.flatnonzero(np.isin(source, pin.nodes)), pin.axis, pin.held | {"axial"})
        for pin in conditions.pins
    ]
    is_pinned = np.isin(source, [node for pin in conditions.pins for node in pin.nodes])
    return Structure(
        np.column_stack([mesh.nodes[source], levels / layers * thickness * share]),
        np.vstack(wedges),
        np.column_stack([fixed, fixed.any(axis=1) | ((levels == 0) & half & ~is_pinned)]),
        {case: _layered(mesh, forces * share, corners, layers) for case, forces in conditions.forces.items()},
        pins,
        masses,
    )
