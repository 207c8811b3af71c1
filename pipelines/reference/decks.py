"""CalculiX input decks."""

from dataclasses import dataclass

import numpy as np

from getcad.model.model import Model

_TYPES = {6: "CPS6", 10: "C3D10", 15: "C3D15"}
_LAYER = 1e-6
"""The thickness of plane-stress elements, over the diagonal. CalculiX expands them into a solid layer,
which is in plane stress only if it is much thinner than they are wide."""


@dataclass(frozen=True, eq=False)
class Structure:
    nodes: np.ndarray
    elements: np.ndarray
    fixed: np.ndarray
    forces: dict[str, np.ndarray]


def force_scale(model: Model, structure: Structure) -> float:
    """Forces in the deck over true ones."""
    return _LAYER * model.space.diagonal / model.thickness if structure.nodes.shape[1] == 2 else 1.0


def _head(model: Model, structure: Structure) -> list[str]:
    # CalculiX reads 20 characters of a number, so a part far from the origin is moved there.
    nodes, material, units = structure.nodes - structure.nodes.min(axis=0), model.material, model.units
    lines = ["*NODE, NSET=NALL"]
    lines += [f"{n}," + ",".join(f"{x:.12e}" for x in node) for n, node in enumerate(nodes.tolist(), 1)]
    lines += [f"*ELEMENT, TYPE={_TYPES[structure.elements.shape[1]]}, ELSET=EALL"]
    lines += [f"{n}," + ",".join(map(str, row)) for n, row in enumerate((structure.elements + 1).tolist(), 1)]
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", f"{material.young_modulus:.12e},{material.poisson_ratio:.12e}"]
    if material.density:
        # With time in seconds, a density is a stress times (time / length)².
        lines += ["*DENSITY", f"{material.density * units.metres**2 / units.pascals:.12e}"]
    lines += ["*SOLID SECTION, ELSET=EALL, MATERIAL=M"]
    if nodes.shape[1] == 2:
        lines += [f"{_LAYER * model.space.diagonal:.12e}"]
    return [*lines, "*BOUNDARY", *(f"{n},{k},{k}" for n, k in np.argwhere(structure.fixed) + 1)]


def _loads(forces: np.ndarray) -> list[str]:
    return ["*CLOAD, OP=NEW", *(f"{n + 1},{k + 1},{forces[n, k]:.12e}" for n, k in np.argwhere(forces))]


def static_deck(model: Model, structure: Structure) -> str:
    """A step for each case. Forces on held directions are left out, so RF there is the elastic force."""
    lines, scale = _head(model, structure), force_scale(model, structure)
    for forces in structure.forces.values():
        lines += ["*STEP", "*STATIC", *_loads(forces * scale * ~structure.fixed)]
        lines += ["*NODE FILE, OUTPUT=2D", "U,RF", "*EL FILE", "S,NOE", "*END STEP"]
    return "\n".join([*lines, ""])


def buckling_deck(model: Model, structure: Structure, forces: np.ndarray) -> str:
    step = ["*STEP", "*BUCKLE", "2,1e-8,30,60", *_loads(forces * ~structure.fixed), "*END STEP"]
    return "\n".join([*_head(model, structure), *step, ""])


def frequency_deck(model: Model, structure: Structure, count: int) -> str:
    return "\n".join([*_head(model, structure), "*STEP", "*FREQUENCY", f"{count},1e-6", "*END STEP", ""])
