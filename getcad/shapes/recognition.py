"""Planes and cylinders in a plain triangle mesh."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from getcad.compiled import Array
from getcad.shapes.body import facet_normals
from getcad.shapes.surfaces import Cylinder, Plane, Surface

_SMOOTH = np.cos(np.radians(20))
_LEAST_STRIPS = 4
_MOST_FLATS = 30_000


def twins(triangles: Array) -> Array:
    """For each directed edge 3·t + k of a closed mesh, the one that runs the other way."""
    start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    order = np.argsort(np.minimum(start, end) * (triangles.max() + 1) + np.maximum(start, end))
    twin = np.empty(len(order), np.int64)
    twin[order[::2]], twin[order[1::2]] = order[1::2], order[::2]
    return twin


def components(count: int, first: Array, second: Array) -> Array:
    """The number of the connected group of each of `count` items, given the linked pairs."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def grouped(labels: Array, count: int = 0) -> list[Array]:
    """The indices that hold each label."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels, minlength=count))[:-1])


def _cylinder_through(points: Array, normals: Array) -> Cylinder:
    across, other, direction = np.linalg.eigh(normals.T @ normals)[1].T[::-1]
    if np.abs(direction).max() > 1 - 1e-7:  # single precision blurs an axis that was drawn straight
        direction = np.rint(direction)
        across, other = np.roll(np.abs(direction), 1), np.roll(np.abs(direction), 2)
    middle = points.mean(axis=0)
    flat = (points - middle) @ np.column_stack([across, other])
    x, y, constant = np.linalg.lstsq(
        np.column_stack([2 * flat, np.ones(len(flat))]), (flat**2).sum(axis=1), rcond=None
    )[0]
    return Cylinder(
        middle + x * across + y * other, direction, float(np.sqrt(max(constant + x * x + y * y, 0)))
    )


def _cylinders(
    points: list[Array], normals: Array, near: list[list[int]], slack: float
) -> list[tuple[Cylinder, list[int]]]:
    """Grow cylinders over flat strips, from each three in a row that fit one."""
    taken, found = set[int](), []

    def fits(cylinder: Cylinder, flat: int) -> bool:
        if abs(normals[flat] @ cylinder.direction) > 2e-3:
            return False
        distances, radial = cylinder.offsets(points[flat])
        return bool(
            np.abs(distances).max() <= slack and np.abs(radial @ normals[flat]).min() > np.cos(np.radians(11))
        )

    for seed in np.argsort([-np.ptp(part, axis=0).max() for part in points]):
        free = [flat for flat in near[seed] if flat not in taken][:4]
        for members in ([a, seed, b] for a in free for b in free if a < b):
            if seed in taken or abs(np.linalg.det(normals[members])) > 1e-4:
                continue
            members, count = list(members), 0
            while len(members) > count:
                count = len(members)
                cylinder = _cylinder_through(np.vstack([points[flat] for flat in members]), normals[members])
                if count == 3 and not all(fits(cylinder, flat) for flat in members):
                    break
                around = {flat for member in members for flat in near[member]} - taken - set(members)
                members += [flat for flat in sorted(around) if fits(cylinder, flat)]
            # A row of facets on a ball or a fillet fits a cylinder too, but a very short one.
            length = np.ptp(np.vstack([points[flat] for flat in members]) @ cylinder.direction)
            if (
                len(members) >= _LEAST_STRIPS
                and length > max(0.2 * cylinder.radius * (len(members) < 24), 200 * slack)
                and (normals[members] @ normals[members[0]]).min() < 0.99
            ):
                taken.update(members)
                found.append((cylinder, members))
    return found


def recognize(vertices: Array, triangles: Array) -> tuple[Array, list[Surface]]:
    """The surface number of each triangle, and the surfaces. What fits no cylinder stays as flat facets."""
    slack = 1e-6 * float(min(np.abs(vertices).max(), 20 * np.ptp(vertices, axis=0).max()))
    areas = facet_normals(vertices[triangles])
    normals = areas / np.maximum(np.linalg.norm(areas, axis=1, keepdims=True), 1e-300)
    twin = twins(triangles)
    here, there = np.arange(len(twin)) // 3, twin // 3
    apex = vertices[triangles.ravel()[twin - twin % 3 + (twin + 2) % 3]]
    level = np.abs(((apex - vertices[triangles.ravel()]) * normals[here]).sum(axis=1)) <= slack / 4
    agree = (normals[here] * normals[there]).sum(axis=1)
    coplanar = level & (agree > np.cos(np.radians(0.2)))
    flats = components(len(triangles), here[coplanar], there[coplanar])
    members = grouped(flats)
    points = [vertices[np.unique(triangles[group])] for group in members]
    directions = np.column_stack([np.bincount(flats, column) for column in areas.T]).astype(float)
    directions /= np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-300)
    surfaces: list[Surface] = [Plane(part.mean(axis=0), normal) for part, normal in zip(points, directions)]
    if len(members) > _MOST_FLATS:
        return flats, surfaces
    near: list[list[int]] = [[] for _ in members]
    for a, b in np.unique(np.column_stack([flats[here], flats[there]])[agree > _SMOOTH], axis=0).tolist():
        near[a] += [b] * (a != b)
    renumber = np.arange(len(members))
    runs = vertices[np.roll(triangles, -1, axis=1).ravel()] - vertices[triangles.ravel()]
    for cylinder, strips in _cylinders(points, directions, near, 4 * slack):
        edges = (3 * np.concatenate([members[strip] for strip in strips])[:, None] + np.arange(3)).ravel()
        blends = edges[(agree[edges] > _SMOOTH) & ~np.isin(flats[there[edges]], strips)]
        chords = np.linalg.norm(np.cross(runs[blends], cylinder.direction), axis=1) > 40 * slack
        # Where its ends run smoothly into facets, a true cylinder would not meet them. That small gap is
        # worth it for a bore or a pin, which turns half a circle or more, but not for a piece of a fillet.
        if not chords.any() or (directions[strips] @ directions[strips].T).min() < -_SMOOTH:
            renumber[strips], surfaces[strips[0]] = strips[0], cylinder
    return renumber[flats], surfaces
