"""Cyclic symmetry: the copies of the Gaussians, their gradients, the design space, and the exported part."""

import ezdxf
import numpy as np
import pytest
from scipy.spatial import KDTree

import getcad
from getcad.errors import InputError
from getcad.extraction.part import part_of
from getcad.gaussians import field
from getcad.gaussians.points import evaluate
from getcad.gaussians.symmetry import Mirrors
from getcad.geometry.curves import Spline
from getcad.geometry.cycle import Cycle
from getcad.geometry.grid import Grid
from getcad.model.checks import check_model
from getcad.model.model import Model
from getcad.optimization.structures.densities import DensityStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.problem.reader import problem_from_dict
from tests.helpers import assert_gradient, design_of, failed, keys, struts

HUB = {"circle": {"center": [0, 0], "radius": 8}}
STAR = {
    "name": "star",
    "domain": {
        "size": [80, 80],
        "origin": [-40, -40],
        "thickness": 5,
        "element_size": 1.6,
        "cyclic": {"count": 5},
    },
    "material": {"young_modulus": 70_000},
    "solid": [{"where": HUB}],
    "support": [{"where": HUB}],
    "load": [{"where": {"point": [30, 0]}, "force": [50, -100]}],
    "optimize": {"volume_fraction": 0.25, "max_iterations": 40},
}


def star(**changes):
    return problem_from_dict(keys(STAR, **changes))


@pytest.mark.parametrize(
    "dim, axis, mirrored", [(2, 2, ()), (2, 2, (0,)), (3, 2, (1,)), (3, 0, ()), (3, 1, (1,))]
)
def test_the_field_repeats_and_its_gradient_folds_back(dim, axis, mirrored):
    rng, centre = np.random.default_rng(axis), np.full(dim, 0.5)
    mirrors = Mirrors(centre, mirrored, cycle := Cycle(5, centre, axis))
    own = np.hstack(
        [rng.random((3, dim)), rng.uniform(0.1, 0.3, (3, dim)), rng.normal(size=(3, 2 * dim - 3))]
    )
    values = [evaluate(mirrors.unfold(own), points)[0] for points in cycle.copies(rng.random((50, dim)))]
    np.testing.assert_allclose(values[1:], values[:-1], atol=1e-6)
    assert sum(map(mirrors.in_first_sector, cycle.copies(rng.random((50, dim))))).tolist() == [1] * 50
    grid = Grid.spanning(0 * centre, 2 * centre, (8,) * dim)
    weights = rng.normal(size=grid.node_shape)
    gradient = mirrors.fold(field.sample_gradient(mirrors.unfold(own), grid, weights), own)
    assert_gradient(
        lambda x: np.vdot(weights, field.sample(mirrors.unfold(x), grid)), own, gradient, 1e-5, 2e-3
    )


def test_the_gradient_of_densities_that_are_averaged_over_the_sectors():
    grid_model = GridModel(Model(star(domain={"element_size": 4})))
    grid_model.tolerance = 1e-10
    x = np.random.default_rng(0).uniform(0.3, 0.7, grid_model.grid.shape)
    design = DensityStructure(grid_model, x, 1.0, 0.5)
    gradient = design.gradient(design.compliance)
    assert_gradient(
        lambda own: DensityStructure(grid_model, own, 1.0, 0.5).compliance.value, x, gradient, 1e-4, 2e-3
    )


def test_a_box_is_cut_to_what_repeats():
    assert Model(star()).space.allowed.measure == pytest.approx(20 * 40**2 * np.tan(np.pi / 20))
    assert Model(star(domain={"cyclic": {"count": 4}})).space.allowed.measure == pytest.approx(80**2)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"void": [{"where": {"circle": {"center": [0, 20], "radius": 3}}}]}, "does not repeat 5 times"),
        ({"domain": {"cyclic": {"count": 5, "axis": "x"}}}, "turns about z"),
        ({"domain": {"cyclic": {"count": 1}}}, "domain.cyclic.count"),
        ({"domain": {"cyclic": {"count": 5, "center": [90, 0]}}}, "is not inside the box"),
        ({"manufacturing": {"overhang_angle": 45}}, "must be along z"),
        ({"domain": {"mirror": ["x_min"]}}, "domain.mirror"),
    ],
)
def test_what_cannot_repeat_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        check_model(Model(star(**changes)))


def test_a_part_under_one_load_repeats_exactly_but_for_its_keyway(tmp_path):
    keyway = [{"where": {"box": [[-2, -2], [5, 2]]}}]
    design = getcad.optimize(star(void=keyway))
    path = getcad.export(design, tmp_path, formats=["dxf", "step"])["dxf"]
    report = getcad.validate(tmp_path)
    assert not failed(report) and "cyclic" in {check.name for check in report.checks}
    poles = np.vstack([np.array(each.control_points)[:, :2] for each in ezdxf.readfile(path).query("SPLINE")])
    assert KDTree(poles).query(Cycle(5, np.zeros(2)).copies(poles)[1])[0].max() < 1e-6
    (piece,) = part_of(design).profile
    assert sum(len(loop) == 4 and not any(isinstance(c, Spline) for c in loop) for loop in piece) == 1


def test_a_part_that_does_not_repeat_fails(tmp_path):
    design = design_of(star(optimize={"volume_fraction": 0.7}), struts(([-20, 0], [50, 0], 9)))
    getcad.export(design, tmp_path, formats=["dxf"])
    assert failed(getcad.validate(tmp_path)) == {"cyclic"}
