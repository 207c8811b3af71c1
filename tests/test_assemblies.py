"""Design spaces from the named bodies of a file."""

from pathlib import Path

import cadquery as cq
import numpy as np
import pytest
from manifold3d import Manifold

import getcad
from getcad.errors import InputError
from getcad.fem.fitted.tessellation import Tessellation
from getcad.geometry.search import distances
from getcad.geometry.volume import Volume
from getcad.model.checks import check_model
from getcad.model.model import Model
from getcad.problem.reader import problem_from_dict
from getcad.readers.assembly import matching, read_bodies
from tests import assemblies
from tests.helpers import BLOCK, failed, keys

HOLES, BORE = {"hole": [[0, -11, 3], [0, 11, 3]]}, {"hole": [45, 0, 40]}


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    return assemblies.bracket(tmp_path_factory.mktemp("assembly") / "mount.step")


def mount(step, domain=(), **changes):
    given = {
        "domain": {"file": step, "keep": ["BU*", "foot"], "margin": 4, "element_size": 2} | dict(domain),
        "material": {"name": "Al-6061-T6"},
        "support": [{"where": {"body": "foot"}}],
        "load": [{"where": BORE, "force": [0, 0, -500], "joint": "pin"}],
        "optimize": {"volume_fraction": 0.2},
    }
    check_model(model := Model(problem_from_dict(given | changes)))
    return model


def test_the_space_is_the_box_around_the_kept_bodies_which_stay_whole(step):
    space = mount(step, {"avoid": ["motor", "wall", "shaft"], "clearance": 1.5}).space
    np.testing.assert_allclose(space.bounds, [[-19, -22, -4], [58, 22, 53]], atol=0.01)
    volume = 30 * 36 * 6 - 2 * np.pi * 2.75**2 * 6 + np.pi * (81 - 25) * 16
    assert space.kept.measure == pytest.approx(volume, rel=1e-3)
    bodies = {each.name: each.body for each in read_bodies(Path(step), "mm")}
    free = space.free.facets.reshape(-1, 3)
    assert distances(bodies["motor"].facets, free, 5).min() == pytest.approx(1.5, abs=0.01)
    assert not space.allowed.contains(np.array([[30, 0, 1.4], [0, 11, 3], [0, 11, 30], [45, 15, 40.0]])).any()


def test_a_held_face_of_a_kept_body_is_only_that_face_and_stays_free(step):
    area = 30 * 36 - 2 * np.pi * 2.75**2
    for domain, where in (
        ({}, {"surface": [5, 0, 0]}),
        ({"margin": None}, {"surface": [5, 0, 0]}),
        ({"avoid": "wall", "clearance": 1}, {"body": "wall"}),
    ):
        model = mount(step, domain, support=[{"where": where}])
        assert model.conditions[0].patch.weights.sum() == pytest.approx(area, rel=2e-3)
        assert not model.space.allowed.contains(np.array([[5, 0, -0.5]]))[0]


@pytest.mark.parametrize("name", ["bush", "shaft"])
def test_joints_find_the_holes_of_a_body_or_those_that_it_fills(step, name):
    bolts = {"where": {"body": "foot"}, "joint": "bolt", "bolt": {"size": "M5", "head": "+z", "washer": True}}
    load = {"where": {"body": name}, "force": [0, 0, -500], "joint": "pin"}
    held, loaded = mount(step, support=[bolts], load=[load]).conditions
    assert [body.bolt.grip for body in held.joint.bodies if body.bolt] == pytest.approx([6, 6])
    ((bore,),) = (body.surfaces for body in loaded.joint.bodies)
    assert bore.patch.weights.sum() == pytest.approx(np.pi * 10 * 16, rel=1e-3)


def test_a_point_at_a_holes_end_names_the_bore_and_the_default_margin_leaves_no_cusp(step):
    model = mount(step, {"margin": None}, support=[{"where": {"hole": [[0, -11, 6], [0, 11, 6.5]]}}])
    assert model.conditions[0].patch.weights.sum() == pytest.approx(2 * np.pi * 5.5 * 6, rel=1e-3)
    low, high = model.space.bounds
    assert (
        low == pytest.approx([-15, -18, 0]) and high[1] == pytest.approx(18) and (high[::2] > [56, 51]).all()
    )


def test_the_space_may_be_a_body_or_a_box_at_an_origin(step):
    box = {"margin": None, "size": [80, 40, 60], "origin": [-20, -20, 0]}
    np.testing.assert_allclose(mount(step, box).space.bounds, [[-20, -20, 0], [60, 20, 60]])
    load = [{"where": {"face": "x_max"}, "force": [0, 0, -5]}]
    space = mount(
        step, {"margin": None, "keep": "foot", "space": "wall"}, load=load, optimize={"volume_fraction": 0.5}
    ).space
    assert space.domain.measure == pytest.approx(90 * 60 * 5 + space.kept.measure)
    moved = Model(problem_from_dict(keys(BLOCK, domain={"origin": [-5, "1 cm", 0]})))
    np.testing.assert_allclose(moved.space.bounds[0], [-5, 10, 0])


@pytest.mark.parametrize(
    "domain, message",
    [
        ({"keep": "bsh"}, 'domain.keep: mount.step: has no body "bsh"; did you mean "bush"'),
        ({"avoid": "*t"}, '"foot" is named by domain.keep too'),
        ({"clearance": 1}, "give avoid"),
        ({"space": "wall"}, "margin grows the box"),
        ({"origin": [0, 0, 0]}, "give size"),
        ({"margin": None, "size": [80, 40]}, "domain.size: needs 3 numbers"),
    ],
)
def test_mistakes_are_named(step, domain, message):
    with pytest.raises(InputError, match=message):
        mount(step, domain)


def test_loose_bodies_are_told_to_be_kept(tmp_path):
    pair = cq.Workplane().rarray(40, 1, 2, 1).box(10, 10, 10, combine=False)
    cq.exporters.export(pair, path := str(tmp_path / "pair.step"))
    ends = {
        "support": [{"where": {"face": "x_min"}}],
        "load": [{"where": {"face": "x_max"}, "force": [1, 0, 0]}],
    }
    with pytest.raises(InputError, match=r"2 separate bodies.*domain\.keep"):
        mount(path, {"keep": (), "margin": None}, **ends)
    assert mount(
        path, {"keep": "body ?"}, **ends, optimize={"volume_fraction": 0.5}
    ).space.kept.measure == pytest.approx(2000)


def test_instances_and_subassemblies_have_names(tmp_path):
    inner, outer = cq.Assembly(name="axle [1]"), cq.Assembly(name="all")
    for number, name in enumerate(("Läufer", "nut")):
        inner.add(cq.Workplane().box(2, 2, 2), name=name, loc=cq.Location((5 * number, 0, 0)))
    for number in (1, 2):
        outer.add(inner, name=f"axle [{number}]", loc=cq.Location((0, 9 * number, 0)))
    outer.export(str(path := tmp_path / "a.step"))
    bodies = read_bodies(path, "mm")
    assert [each.name for each in bodies] == ["Läufer 1", "nut 1", "Läufer 2", "nut 2"]
    assert matching("axle [2]", bodies) == bodies[2:] and matching("LÄUFER", bodies) == bodies[::2]
    np.testing.assert_allclose(matching("nut 2", bodies)[0].body.bounds.mean(axis=0), [5, 18, 0])


def test_a_mesh_is_grown_by_at_least_the_clearance(tmp_path):
    cq.exporters.export(cq.Workplane().box(20, 20, 10).faces(">Z").hole(8), str(path := tmp_path / "a.stl"))
    (named,) = read_bodies(path, "mm")
    gaps = distances(named.body.facets, named.grown(2).facets.mean(axis=1), 5)
    assert 2 <= gaps.min() <= gaps.max() < 2.4


def test_inspect_lists_the_bodies(cli, step):
    printed = cli("inspect", step).out
    assert all(f'"{name}"' in printed for name in ("foot", "bush", "shaft", "motor", "wall"))


def test_the_layers_of_a_drawing_give_a_part_that_passes(tmp_path):
    drawing = assemblies.layers(tmp_path / "link.dxf")
    problem = getcad.Problem(
        domain={"file": drawing, "keep": "eyes", "avoid": "cable", "margin": 9, "clearance": 1}
        | {"thickness": 5, "element_size": 1.2},
        material={"name": "steel"},
        support=[{"where": {"body": "eyes 1"}}],
        load=[{"where": {"body": "eyes 2"}, "force": [0, 200]}],
        optimize={"volume_fraction": 0.4, "max_iterations": 50},
    )
    getcad.export(getcad.optimize(problem), tmp_path / "out", formats=["dxf"])
    assert not failed(getcad.validate(tmp_path / "out"))


def test_a_held_body_whose_faces_are_the_parts_own_leaves_no_film():
    """A file rounds the part's corners, here outwards."""
    bar, foot = (Volume.plain(Manifold.cube([length, 10, 10])) for length in (40, 10))
    rounded = (bar.facets - 5) * (1 + 1e-6) + 5
    rest = Tessellation.of(rounded, 0.01, True, None).without(foot).boundary_mesh
    assert rest.vertices[rest.elements][..., 0].min() == pytest.approx(10, abs=0.02)
