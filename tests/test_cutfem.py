"""The spline finite elements, against exact integrals and dense linear algebra."""

import itertools

import numpy as np
import pytest
from scipy import linalg, sparse

from getcad.cutfem.assembly import Pattern
from getcad.cutfem.basis import Basis
from getcad.cutfem.cells import Cells
from getcad.cutfem.tree import Tree
from getcad.geometry.skin import Skin
from getcad.grid import Grid
from getcad.linalg import cholesky
from getcad.linalg.eigen import Sought, largest
from getcad.model.elasticity import elasticity
from getcad.optimization.cut_cells.statics import material_moments
from getcad.optimization.cut_cells.survey import Texture, _outer_points
from getcad.readers.stl import indexed
from getcad.shapes.area import Area
from getcad.shapes.body import facet_normals
from getcad.shapes.raster import inside
from getcad.shapes.volume import Volume

RANDOM = pytest.mark.parametrize(("dim", "seed"), list(itertools.product((2, 3), range(3))))


def random_facets(dim, random):
    """A box with a box taken out of it, turned at random."""
    kind = Area if dim == 2 else Volume
    boxes = np.array(
        [[random.uniform(-1, -0.6, dim), random.uniform(0.6, 1, dim)], [[0.1] * dim, [0.4] * dim]]
    )
    turn = np.linalg.qr(random.normal(size=(dim, dim)))[0]
    turn[0] *= np.linalg.det(turn)
    return (kind.box(*boxes[0]) - kind.box(*boxes[1])).facets @ turn, boxes, turn


def random_cells(dim, seed, across=3):
    """Those facets on a tree that is refined at random."""
    random = np.random.default_rng(seed)
    facets, boxes, turn = random_facets(dim, random)
    grid = Grid.spanning(np.full(dim, -1.8), np.full(dim, 1.8), tuple(across + random.integers(0, 2, dim)))
    places = facets[random.integers(len(facets), size=4 - dim), 0]
    return Cells(Tree(grid).refined(places, np.array([5 - dim, 1][: len(places)])), facets), boxes, turn


def dense(pattern, values):
    upper = sparse.bsr_array((values, pattern.rows[1], pattern.rows[0])).toarray()
    return np.triu(upper) + np.triu(upper, 1).T


def stiffness_and_mass(cells):
    pattern, everywhere, dim = Pattern(Basis(cells), []), np.arange(len(cells)), cells.dim
    form = np.pad(elasticity(dim, 0.3), ((1, 0), (1, 0), (0, 0), (0, 0)))
    moments = material_moments(cells, 1e-9)
    stiffness = pattern.assemble(everywhere, moments, form)
    return pattern, stiffness, pattern.masses(everywhere, moments)


@RANDOM
def test_cut_cells_integrate_polynomials_exactly(dim, seed):
    cells, boxes, turn = random_cells(dim, seed)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    exact = 0
    for sign, (low, high) in zip((1, -1), boxes):
        points = (low + (high - low) * (np.array(list(itertools.product(nodes, repeat=dim))) + 1) / 2) @ turn
        shares = np.prod(list(itertools.product(weights / 2, repeat=dim)), axis=1)
        exact += sign * (high - low).prod() * shares @ ((points + 2) ** 5).prod(axis=1)
    found = 0
    for origin, spacing, moments in zip(cells.origins, cells.spacings, cells.moments):
        for axis in range(dim):
            moments = np.tensordot(
                np.polynomial.polynomial.polypow([origin[axis] + 2, spacing[axis]], 5), moments, 1
            )
        found += moments * spacing.prod()
    assert found == pytest.approx(exact, rel=1e-9)


@RANDOM
def test_fields_are_continuous_across_levels_and_hold_every_linear_one(dim, seed):
    cells, random = random_cells(dim, seed)[0], np.random.default_rng(seed)
    basis, value = Basis(cells), np.zeros((1, dim))
    pieces = cells.boundary.subset(cells.boundary.sizes > 1e-4)
    points, owners = pieces.corners.reshape(-1, dim), pieces.cells.repeat(dim)
    linear = basis.derivatives(basis.expansion @ basis.centres, points, owners, value)[:, 0]
    np.testing.assert_allclose(linear, points, atol=1e-12)
    # The corners of the pieces lie on the faces of cells, where a neighbour must give the same value.
    rough = basis.derivatives(
        basis.expansion @ random.normal(size=len(basis.centres)), points, owners, value
    )[:, 0]
    first, same = np.unique(points.round(9), axis=0, return_index=True, return_inverse=True)[1:]
    assert (cells.levels[owners] != cells.levels[owners[first][same]]).any()
    np.testing.assert_allclose(rough, rough[first][same], atol=1e-7)


@RANDOM
def test_a_uniform_strain_has_its_exact_energy(dim, seed):
    cells, boxes, _ = random_cells(dim, seed)
    (pattern, stiffness, _), slopes = (
        stiffness_and_mass(cells),
        np.random.default_rng(seed).normal(size=(dim, dim)),
    )
    moved, volume = (pattern.centres @ slopes).ravel(), np.ptp(boxes, axis=1).prod(axis=1) @ [1, -1]
    expected = volume * np.einsum("pi,pqij,qj", slopes, elasticity(dim, 0.3), slopes)
    upper = sparse.triu(sparse.bsr_array((stiffness, pattern.rows[1], pattern.rows[0])))
    assert 2 * moved @ upper @ moved - moved**2 @ upper.diagonal() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("threaded", [False, True])
def test_the_factor_and_the_eigenvalues_are_those_of_dense_algebra(threaded, monkeypatch):
    monkeypatch.setattr(cholesky, "_WORTH_THREADS", 10 if threaded else 1e9)
    monkeypatch.setattr(cholesky, "thread_count", lambda: 3)
    pattern, stiffness, mass = stiffness_and_mass(random_cells(2, 0, across=14)[0])
    matrix, softening = stiffness + mass[:, None, None] * np.diag([1.0, 3.0]), mass[:, None, None] * np.eye(2)
    factor, loads = (
        cholesky.Cholesky(pattern, matrix),
        np.random.default_rng(0).normal(size=(2 * pattern.count, 2)),
    )
    loads = dense(pattern, matrix) @ loads
    np.testing.assert_allclose(dense(pattern, matrix) @ factor.solve(loads), loads, atol=1e-10)
    (found,) = largest(
        factor, [Sought(lambda x: pattern.times(mass, x.reshape(pattern.count, -1)).reshape(x.shape), 4)]
    )
    expected = linalg.eigvalsh(dense(pattern, softening), dense(pattern, matrix))[::-1][:4]
    np.testing.assert_allclose(found.values, expected, rtol=1e-4)
    with pytest.raises(np.linalg.LinAlgError):
        cholesky.Cholesky(pattern, matrix - 1.01 * softening / expected[0])


def test_a_room_is_used_again_only_when_its_factor_is_gone():
    pattern, stiffness, mass = stiffness_and_mass(random_cells(2, 0)[0])
    matrix, room = stiffness + mass[:, None, None] * np.eye(2), cholesky.Room()
    loads = dense(pattern, matrix) @ pattern.centres.reshape(-1, 1)
    first = cholesky.Cholesky(pattern, matrix, room)
    moved, second = first.solve(loads), cholesky.Cholesky(pattern, 4 * matrix, room)
    np.testing.assert_array_equal(first.solve(loads), moved)
    memory = second._tiles
    del second
    third = cholesky.Cholesky(pattern, matrix, room)
    assert np.shares_memory(third._tiles, memory)
    np.testing.assert_array_equal(third.solve(loads), moved)


@pytest.mark.parametrize("dim", [2, 3])
def test_mass_and_tension_are_those_of_the_plain_assembly(dim):
    cells, random = random_cells(dim, 0)[0], np.random.default_rng(0)
    pattern, terms = Pattern(Basis(cells), []), random.normal(size=(dim + 1, dim, dim))
    terms, expected, everywhere = terms + terms.transpose(0, 2, 1), 0, np.arange(len(cells))
    for shift, term in zip(np.eye(dim + 1, dim, -1, int), terms):
        moments = (cells.moments[(slice(None), *(slice(p, p + 5) for p in shift))].T * cells.volumes).T
        expected += pattern.assemble(everywhere, moments, np.pad(term, (1, 0)))
    mass, tension = pattern.mass_and_tension(np.tile(terms, (len(cells), 1, 1, 1)))
    np.testing.assert_allclose(tension, expected, atol=1e-12)
    np.testing.assert_allclose(mass, pattern.masses(everywhere, material_moments(cells)), atol=1e-14)
    vectors = random.normal(size=(pattern.count, 5))
    np.testing.assert_allclose(pattern.times(mass, vectors), dense(pattern, mass[:, None, None]) @ vectors)


@pytest.mark.parametrize("dim", [2, 3])
def test_derivatives_are_those_of_differences(dim):
    cells, random = random_cells(dim, 1)[0], np.random.default_rng(0)
    basis, own, unit = Basis(cells), np.arange(len(cells)), np.eye(dim, dtype=int)
    values, middles = random.normal(size=(basis.expansion.shape[0], 2)), cells.origins + 0.4 * cells.spacings
    np.testing.assert_array_equal(
        cells.locate(np.vstack([middles, middles + 9])), np.append(own, 0 * own - 1)
    )
    orders = np.vstack([0 * unit[:1], unit])
    found = basis.derivatives(values, middles, own, orders)[:, 0]
    np.testing.assert_allclose(found, basis.sampler(middles, own) @ values)
    np.testing.assert_allclose(
        basis.spread(middles, own, found), basis.sampler(middles, own).T @ found, atol=1e-12
    )
    for step in unit:
        ahead, behind = (basis.derivatives(values, middles + s * step, own, orders) for s in (1e-3, -1e-3))
        found = basis.derivatives(values, middles, own, orders + step)
        np.testing.assert_allclose(found, (ahead - behind) / 2e-3, atol=1e-8)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_skin_and_its_samples_are_those_found_the_plain_way(dim):
    facets, random = random_facets(dim, np.random.default_rng(0))[0], np.random.default_rng(1)
    skin, points = Skin(*indexed(facets)), random.uniform(-1.5, 1.5, (3000, dim))
    np.testing.assert_array_equal(skin.contains(points), inside(facets, points))
    np.testing.assert_allclose(skin.normals * skin.sizes[:, None], facet_normals(facets), atol=1e-14)
    right_angles = np.rint(skin.folds.angles / (np.pi / 2))
    assert (right_angles == 1).sum() == (right_angles == -1).sum() == {2: 4, 3: 12}[dim]
    cells = random_cells(dim, 0)[0]
    pieces, flat = cells.boundary, np.full(len(facets), np.inf)
    _, chosen, sizes = _outer_points(cells, skin, Texture(flat, flat, flat))
    facing = np.argmax(np.hstack([skin.normals, -skin.normals]), axis=1)[pieces.facets]
    places = np.column_stack([pieces.cells, facing, (3 * pieces.local.mean(axis=1)).clip(0, 2).astype(int)])
    groups, chosen = np.unique(places, axis=0, return_inverse=True)[1], chosen[sizes > 0]
    areas = np.linalg.norm(facet_normals(pieces.corners), axis=1)
    np.testing.assert_allclose(sizes[sizes > 0], np.bincount(groups, areas)[groups[chosen]], atol=1e-14)
    assert sizes.sum() == pytest.approx(skin.sizes.sum())
    assert all(areas[n] > areas[groups == groups[n]].max() - 1e-12 for n in chosen)
