"""Linear buckling factors and natural frequencies of the solid."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from getcad.model.model import Model
from pipelines.meshing import Request
from pipelines.reference.conditions import conditions_of
from pipelines.reference.decks import Structure, buckling_deck, frequency_deck, static_deck
from pipelines.reference.layers import extruded
from pipelines.reference.mesh import mesh_of
from pipelines.reference.results import eigenvalues, fields, von_mises


@dataclass(frozen=True)
class Modes:
    buckling: dict[str, float | None]
    """By case: the lowest positive factor on its loads."""
    frequencies: tuple[float, ...]
    """In Hz. Empty if the material has no density."""
    nodes: int


def _structure(model: Model, step: Path, held_flat: bool, fineness: float) -> tuple[Structure, float]:
    """The mesh with its conditions, and the thickness of what can bend."""
    size, turn = model.space.diagonal / 40 / fineness, round(12 * fineness)
    mesh = mesh_of(
        model, step, Request(size, model.dim, 2, (1.5 if model.dim == 2 else 1) * fineness, turn, 1 / 3)
    )
    conditions = conditions_of(model, mesh)
    if model.dim == 3:
        return Structure(
            mesh.nodes, mesh.elements, conditions.fixed, conditions.forces, conditions.pins, conditions.masses
        ), mesh.wall
    depth = model.thickness / (2 if held_flat else 1)
    layers = int(np.clip(np.ceil(depth / np.median(mesh.sizes)), 1, 4 * fineness))
    wall = mesh.wall if held_flat else min(mesh.wall, model.thickness)
    return extruded(mesh, conditions, model.thickness, layers, held_flat), wall


def _lowest_factor(model: Model, structure: Structure, case: str, strain: float, safe: float) -> float | None:
    """`strain` is the highest in that case, and nothing should buckle below the strain `safe`.

    CalculiX finds the factors λ with the largest |λ / (λ - 1)|. That is the lowest positive one only if all
    positive ones are above 1, so the loads are scaled down until it is well above.
    """
    scale = safe / strain
    for _ in range(5):
        factors = eigenvalues(buckling_deck(model, structure, case, scale))[:, 0]
        lowest = float(factors[factors > 0].min(initial=np.inf))
        if lowest > 5:
            # Any solid has modes in which the material itself gives way, at strains of about 1.
            return lowest * scale if lowest * scale * strain < 1 else None
        scale *= lowest / 200
    raise RuntimeError("the buckling factor falls with every smaller load; the part may be a mechanism")


def modes(
    model: Model,
    step_path: str | Path,
    *,
    held_flat: bool = False,
    buckles: bool = True,
    count: int = 3,
    fineness: float = 1.0,
) -> Modes:
    """The buckling factor of each case if it `buckles`, and the lowest `count` frequencies.

    A flat part's supports hold it through its thickness and across its plane. With `held_flat`, it has only
    the modes within its plane. `fineness` divides the mesh's sizes.
    """
    structure, wall = _structure(model, Path(step_path), held_flat, fineness)
    stresses = fields(static_deck(model, structure), len(structure.nodes))["STRESS"] if buckles else []
    strains = [von_mises(stress).max() / model.material.young_modulus for stress in stresses]
    # A hundredth of the strain that buckles a free-standing column of this wall, as long as the diagonal.
    safe = 0.002 * (wall / model.space.diagonal) ** 2
    buckling = {
        case: _lowest_factor(model, structure, case, float(strain), safe)
        for case, strain in zip(model.loaded_cases * buckles, strains)
    }
    wanted = count and model.material.density
    hertz = eigenvalues(frequency_deck(model, structure, count))[:, 2].tolist() if wanted else []
    return Modes(buckling, tuple(hertz), len(structure.nodes))
