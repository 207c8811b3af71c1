import numpy as np
import pytest

from getcad.gaussians import field, points
from getcad.gaussians.ensemble import Ensemble, angles_of, rotation_matrices
from getcad.gaussians.layout import initial_ensemble
from getcad.gaussians.symmetry import Mirrors
from getcad.geometry.grid import Grid
from tests.helpers import assert_gradient, plain_field, random_ensemble

GRIDS = [Grid.spanning([-1, 0], [9, 5], (23, 14)), Grid.spanning([0, 0, 1], [8, 5, 6], (9, 7, 11))]


def test_the_3d_rotation_is_the_papers():
    (sa, sb, sg), (ca, cb, cg) = np.sin([0.3, -0.7, 1.9]), np.cos([0.3, -0.7, 1.9])
    printed = [
        [cb * cg, cb * sg, -sb],
        [sa * sb * cg - ca * sg, sa * sb * sg + ca * cg, sa * cb],
        [ca * sb * cg + sa * sg, ca * sb * sg - sa * cg, ca * cb],
    ]
    np.testing.assert_allclose(rotation_matrices(np.array([[0.3, -0.7, 1.9]]))[0], printed, atol=1e-15)


def test_angles_come_back_from_rotations_even_in_gimbal_lock():
    angles = np.vstack([np.random.default_rng(0).uniform(-3, 3, (50, 3)), [0.4, np.pi / 2, 1.0]])
    rotations = rotation_matrices(angles)
    np.testing.assert_allclose(rotation_matrices(angles_of(rotations)), rotations, atol=1e-12)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("scale", [1, 0.02])
def test_the_kernels_give_the_formula(grid, scale):
    ensemble = random_ensemble(1, grid.high).scaled(np.array([1, scale, 1][: grid.dim]))
    expected = plain_field(ensemble, grid.positions())
    np.testing.assert_allclose(field.sample(ensemble, grid).ravel(), expected, atol=1e-7)
    np.testing.assert_allclose(points.evaluate(ensemble, grid.positions())[0], expected, atol=1e-7)


@pytest.mark.parametrize("grid", GRIDS)
def test_gradients_by_parameters_and_in_space(grid):
    ensemble, nodes = random_ensemble(2, grid.high), grid.positions()
    weights = np.random.default_rng(3).normal(size=grid.node_shape)

    def total(parameters):
        return plain_field(Ensemble.from_parameters(parameters), nodes) @ weights.ravel()

    assert_gradient(total, ensemble.parameters, field.sample_gradient(ensemble, grid, weights))
    assert_gradient(total, ensemble.parameters, points.evaluate_gradient(ensemble, nodes, weights.ravel()))
    assert_gradient(lambda x: plain_field(ensemble, x).sum(), nodes, points.evaluate(ensemble, nodes)[1])


@pytest.mark.parametrize("grid", GRIDS)
def test_mirror_images_make_a_symmetric_field_and_fold_their_gradient(grid):
    mirrors = Mirrors((grid.origin + grid.high) / 2, tuple(range(grid.dim)))
    own, weights = (
        random_ensemble(4, grid.high).parameters,
        np.random.default_rng(5).normal(size=grid.node_shape),
    )
    values = field.sample(mirrors.unfold(own), grid)
    for axis in range(grid.dim):
        np.testing.assert_allclose(values, np.flip(values, axis), atol=1e-7)
    gradient = mirrors.fold(field.sample_gradient(mirrors.unfold(own), grid, weights), own)
    assert_gradient(
        lambda x: plain_field(mirrors.unfold(x), grid.positions()) @ weights.ravel(), own, gradient
    )


@pytest.mark.parametrize(
    ("layout", "axes", "count"), [((4, 4), (), 32), ((3, 3), (1,), 9), ((4, 2, 2), (1,), 32)]
)
def test_the_layout_has_the_papers_count(layout, axes, count):
    grid = GRIDS[len(layout) - 2]
    mirrors = Mirrors((grid.origin + grid.high) / 2, axes)
    assert len(initial_ensemble(grid, np.ones(grid.shape), layout, mirrors)) == count


def test_the_layout_keeps_out_of_voids():
    grid, room = Grid.spanning([0, 0], [10, 10], (20, 20)), np.ones((20, 20))
    room[8:, 8:] = 0
    ensemble = initial_ensemble(grid, room, (10, 10), Mirrors(np.zeros(2), ()))
    assert len(ensemble) == 128
    assert not (ensemble.means > 4).all(axis=1).any()
