import numpy as np
import pytest
import trimesh

from getcad.geometry.flipping import flattened
from getcad.geometry.level import Level
from getcad.geometry.part import part_of
from getcad.geometry.refining import refined
from getcad.geometry.skin import Skin
from getcad.optimization.cut_cells.rounding import rounding_of
from tests.helpers import BLOCK, design_of, problem, random_ensemble, struts

BALL = Level(struts(([-1, 0, 0], [1, 0, 0], 2)), 0.5)


@pytest.mark.parametrize("seed", range(3))
def test_the_chosen_side_of_a_ball_is_rounded_and_the_mesh_stays_closed(seed):
    coarse, side = trimesh.creation.icosphere(1), np.random.default_rng(seed).normal(size=3)
    side /= np.linalg.norm(side)
    vertices, triangles = refined(coarse.vertices, coarse.faces, BALL, 1e-3, lambda at, _: at @ side > 0)
    mesh = trimesh.Trimesh(vertices, triangles, process=False)
    assert mesh.is_volume and mesh.euler_number == 2
    assert np.array_equal(vertices[: len(coarse.vertices)], coarse.vertices)
    np.testing.assert_allclose(np.linalg.norm(vertices, axis=1), 1, atol=1e-6)
    middles = vertices[mesh.edges_unique].mean(axis=1)
    sags = 1 - np.linalg.norm(middles, axis=1)
    assert sags[middles @ side > 0].max() < 1.1e-3 and sags[middles @ side < -0.5].min() > 0.03


@pytest.mark.parametrize("seed", range(2))
def test_the_reference_meets_the_walls_where_the_level_set_does(seed):
    part = part_of(design_of(problem(BLOCK), random_ensemble(seed, [30, 12, 18])))

    def rim_error(mesh):
        free = np.array([surface is part.level for surface in mesh.surfaces])[mesh.labels]
        rim = np.intersect1d(mesh.triangles[free], mesh.triangles[~free])
        return np.abs(part.level.offsets(mesh.vertices[rim])[0]).max()

    assert rim_error(part.reference) < part.model.tolerance / 25 < rim_error(part.draft[0])


def test_rounding_leaves_the_walls_and_a_foreign_surface_alone():
    part = part_of(design_of(problem(BLOCK), struts(([-4, 6, 9], [6, 6, 9], 10))))
    (vertices, triangles), centre = part.mesh, np.array([[1.0, 6, 9]])
    rounding, places = rounding_of(part).refining, (vertices, np.full(len(vertices), 0.12))
    mesh = trimesh.Trimesh(*rounding(vertices, triangles, *places))
    assert mesh.is_volume and mesh.bounds[0, 0] == 0
    free = mesh.vertices[:, 0] > 0.1
    assert (
        np.abs(part.level.offsets(mesh.vertices[free])[0]).max()
        < 1e-3
        < np.abs(part.level.offsets(vertices)[0]).mean()
    )
    assert mesh.volume == pytest.approx(part.volume, rel=4e-4)
    assert len(rounding(centre + 0.9 * (vertices - centre), triangles, *places)[1]) == len(triangles)


@pytest.mark.parametrize("seed", range(3))
def test_flips_lay_slivers_flat_and_keep_the_mesh_closed(seed):
    ball = trimesh.creation.icosphere(3)
    vertices = ball.vertices + np.random.default_rng(seed).uniform(-0.045, 0.045, ball.vertices.shape)
    vertices /= np.linalg.norm(vertices, axis=1, keepdims=True)
    a, b, c = ball.faces[seed]  # a vertex just beside an edge, and so above it
    vertices[c] = BALL.project((0.498 * (vertices[a] + vertices[b]) + 0.004 * vertices[c])[None], 1)[0]

    def tilt(mesh):
        return np.degrees(
            np.arccos((mesh.face_normals * BALL.offsets(mesh.triangles_center)[1]).sum(axis=1).min())
        )

    after = trimesh.Trimesh(vertices, flattened(vertices, ball.faces, BALL, 0.1, 0.02), process=False)
    assert after.is_volume and after.euler_number == 2
    assert tilt(after) < 15 < 30 < tilt(trimesh.Trimesh(vertices, ball.faces, process=False))


def test_only_the_folds_that_facets_make_count_as_smooth():
    pad = [{"where": {"box": [[0, 0, 0], [4, 12, 18]]}}]
    part = part_of(design_of(problem(BLOCK, solid=pad), struts(([-6, 6, 9], [20, 6, 9], 8))))
    skin = Skin.of(part.mesh[0][part.mesh[1]])
    folds = np.flatnonzero(np.abs(skin.folds.angles) > 0.02)
    x, smooth = skin.folds.joints(folds).mean(axis=1)[:, 0], rounding_of(part).is_smooth(skin, folds)
    assert (skin.folds.angles[folds][x < 4.001] > 1).any() and not smooth[x < 4.001].any()
    assert smooth[x > 4.2].all()
