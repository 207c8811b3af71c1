"""Buckling and vibration of a true shape. Their gradients are integrals over its boundary."""

import itertools

import numpy as np

from getcad.compiled import Array
from getcad.cutfem.cells import Cells
from getcad.optimization.cut_cells.modes import Mode, Modes
from getcad.optimization.cut_cells.prestress import Prestress
from getcad.optimization.cut_cells.stability import without_singularities
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response

_TWINS = 1.03


def modes_of(shape: Shape, cases: list[int], vibrating: bool) -> Modes:
    prestress = without_singularities(Prestress.of(shape.analysis.field), shape.analysis)
    return Modes(shape.analysis.statics, prestress, cases=cases, vibrating=vibrating)


def with_mixtures(modes: list[Mode]) -> list[Mode]:
    """Modes that nearly coincide can mix into a lower one, which neither's own gradient shows."""
    found = list(modes)
    for a, b in itertools.pairwise(sorted(modes, key=lambda mode: (mode.out_of_plane, mode.value))):
        if a.kinematics is b.kinematics and a.eigenvalue < _TWINS * b.eigenvalue:
            means = (a.value + b.value) / 2, (a.eigenvalue + b.eigenvalue) / 2
            found += [
                Mode(*means, (a.fields + sign * b.fields) / np.sqrt(2), a.kinematics) for sign in (1, -1)
            ]
    return found


def _inner_points(cells: Cells) -> tuple[Array, Array, Array]:
    """Points that have the volume, centroid and spread of each cell's material; their cells and weights."""
    dim, unit = cells.dim, np.eye(cells.dim, dtype=int)
    middles = cells.local(cells.centroids, np.arange(len(cells)))
    seconds = np.array([[cells.moments[(slice(None), *(a + b))] for a in unit] for b in unit]) / cells.fill
    spreads, axes = np.linalg.eigh(seconds.transpose(2, 0, 1) - middles[:, :, None] * middles[:, None])
    arms = (
        axes.transpose(0, 2, 1) * np.sqrt(dim * spreads.clip(0, 0.25))[:, :, None] * cells.spacings[:, None]
    )
    points = cells.centroids[:, None] + np.hstack([arms, -arms])
    owners = np.arange(len(cells)).repeat(2 * dim)
    return points.reshape(-1, dim), owners, (cells.fill * cells.volumes)[owners] / (2 * dim)


def _derivatives(shape: Shape, mode: Mode, points: Array, cells: Array) -> Array:
    """(points, 1 + dim, fields): the values, and the slopes along each axis."""
    dim = shape.model.dim
    return shape.analysis.field.basis.derivatives(mode.fields, points, cells, np.eye(dim + 1, dim, -1))


def _energies(mode: Mode, derivatives: Array) -> Array:
    flat = derivatives.reshape(len(derivatives), -1)
    return ((flat @ mode.kinematics.form.transpose(0, 2, 1, 3).reshape(flat.shape[1], -1)) * flat).sum(axis=1)


def _stretches(mode: Mode, derivatives: Array) -> Array:
    """(points, dim, dim): twice the strain of second order, on which a prestress works."""
    slopes = derivatives[:, 1:]
    return slopes @ mode.kinematics.inertia @ slopes.transpose(0, 2, 1)


def energies_at(shape: Shape, mode: Mode) -> Array:
    """On the free boundary: the mode's strain energy, over its mean in the part."""
    skin = shape.free_boundary
    found = _energies(mode, _derivatives(shape, mode, skin.points, skin.cells))
    return found * shape.part.volume / shape.model.thickness


def _response(shape: Shape, mode: Mode, gains: Array) -> Response:
    slope = (shape.free_boundary.sizes * gains) @ shape.advances
    return Response(float(np.log(mode.eigenvalue)), by_parameters=slope.reshape(len(shape.ensemble), -1))


def vibration_logs(shape: Shape, modes: list[Mode]) -> list[Response]:
    """The logarithm of each mode's eigenvalue."""
    skin, found = shape.free_boundary, []
    for mode in modes:
        own = _derivatives(shape, mode, skin.points, skin.cells)
        masses = ((own[:, 0] @ mode.kinematics.inertia) * own[:, 0]).sum(axis=1)
        found.append(_response(shape, mode, masses / mode.eigenvalue - _energies(mode, own)))
    return found


def buckling_logs(shape: Shape, modes: list[Mode], case: int) -> list[Response]:
    """The same for modes of one case, with the change of the prestress."""
    model, skin, found = shape.model, shape.free_boundary, []
    points, owners, weights = _inner_points(shape.analysis.statics.cells)
    stress = shape.analysis.field.stresses(skin.points, skin.cells)[..., case] / model.material.young_modulus
    for mode in modes:
        own = _derivatives(shape, mode, skin.points, skin.cells)
        softening = -(stress * _stretches(mode, own)).sum(axis=(1, 2))
        found.append(_response(shape, mode, softening / mode.eigenvalue - _energies(mode, own)))
    tensors = [
        _stretches(mode, _derivatives(shape, mode, points, owners))
        * (weights / -mode.eigenvalue)[:, None, None]
        for mode in modes
    ]
    slopes = shape.through_stresses(points, owners, tensors, case) / model.material.young_modulus
    return [response + Response(0.0, by_parameters=slope) for response, slope in zip(found, slopes)]
