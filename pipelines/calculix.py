"""The reported compliance and peak stress against CalculiX, on a quadratic gmsh mesh of the exported STEP."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import getcad
from getcad.problem.model import Model, model_of
from getcad.problem.patches import Patch, boundary_patch
from getcad.validation.notches import true_corners
from getcad.validation.readback import boundary_of, read_back
from pipelines.common import header, result, row
from pipelines.meshing import tetrahedra

# Element size, and elements for each turn of a curved face.
PARTS = {"laser-bracket": (2.5, 24), "small-3d": (1.5, 12), "lightest-3d": (1.6, 12)}
_FACES = [[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [2, 0, 3, 6, 7, 9]]


def _solve(deck: Path) -> None:
    ran = subprocess.run(["ccx", deck.stem], cwd=deck.parent, capture_output=True, text=True, check=False)
    if "Job finished" not in ran.stdout or "*ERROR" in ran.stdout:
        raise RuntimeError(ran.stdout[-2000:])


def deck_compliance(deck: Path) -> float:
    """Run a deck that prints the displacements of its loaded nodes, and return f·u summed over its steps."""
    _solve(deck)
    loads = re.findall(r"\*CLOAD.*\n([^*]*)", deck.read_text())
    printed = re.split(r"displacements .*\n", deck.with_suffix(".dat").read_text())[1:]
    total = 0.0
    for load, block in zip(loads, printed, strict=True):
        moved = {int(line[0]): line[1:] for line in np.array(block.split(), float).reshape(-1, 4)}
        total += sum(
            force * moved[int(node)][int(axis) - 1]
            for node, axis, force in np.array(load.replace(",", " ").split(), float).reshape(-1, 3)
        )
    return total


def _nodal_stresses(results: Path, count: int) -> list[np.ndarray]:
    """Von Mises stress at the nodes, for each step of a .frd file."""
    found = []
    for block in re.findall(r" -4  STRESS.*?\n -3", results.read_text(), re.DOTALL):
        stress = np.zeros((count, 6))
        for line in (line for line in block.splitlines() if line.startswith(" -1")):
            stress[int(line[3:13]) - 1] = [float(line[13 + 12 * k : 25 + 12 * k]) for k in range(6)]
        normal = stress[:, :3]
        found.append(
            np.sqrt(
                0.5 * ((normal - np.roll(normal, 1, axis=1)) ** 2).sum(axis=1)
                + 3 * (stress[:, 3:] ** 2).sum(axis=1)
            )
        )
    return found


def _on(patch: Patch, centres: np.ndarray, normals: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Which of the mesh's boundary triangles lie on a patch, and the patch's point nearest to each."""
    assert patch.normals is not None
    dim = patch.points.shape[1]
    gaps, nearest = KDTree(patch.points).query(centres[:, :dim])
    return (gaps < step) & ((patch.normals[nearest] * normals[:, :dim]).sum(axis=1) > 0.9), nearest


def _deck(model: Model, nodes: np.ndarray, elements: np.ndarray) -> str:
    faces = elements[:, _FACES].reshape(-1, 6)
    _, slot, counts = np.unique(
        np.sort(faces[:, :3], axis=1), axis=0, return_inverse=True, return_counts=True
    )
    faces = faces[counts[slot] == 1]
    normals = np.cross(nodes[faces[:, 1]] - nodes[faces[:, 0]], nodes[faces[:, 2]] - nodes[faces[:, 0]]) / 2
    areas, centres = np.linalg.norm(normals, axis=1), nodes[faces[:, 3:]].mean(axis=1)
    lines = ["*NODE, NSET=NALL", *(f"{n}, {x:.9e}, {y:.9e}, {z:.9e}" for n, (x, y, z) in enumerate(nodes, 1))]
    lines += [
        "*ELEMENT, TYPE=C3D10, ELSET=EALL",
        *(f"{n}, {', '.join(map(str, e + 1))}" for n, e in enumerate(elements, 1)),
    ]
    lines += [
        "*MATERIAL, NAME=M",
        "*ELASTIC",
        f"{model.material.young_modulus:.9e}, {model.material.poisson_ratio}",
    ]
    lines += ["*SOLID SECTION, ELSET=EALL, MATERIAL=M", "*BOUNDARY"]
    forces, fine = {case: np.zeros((len(nodes), model.dim)) for case in model.cases}, model.grid.refined(4)
    for action in model.actions_for(fine):
        chosen, nearest = _on(
            action.patch, centres, normals / areas[:, None], fine.cell_size / 2 + 0.02 * model.grid.cell_size
        )
        if action.kind == "support":
            lines += [f"{node + 1}, 1, {model.dim}" for node in np.unique(faces[chosen])]
            # A sheet in plane stress is free to thin, so only its middle is held across.
            middle = np.unique(faces[chosen])
            lines += [f"{middle[np.abs(nodes[middle, 2] - model.thickness / 2).argmin()] + 1}, 3, 3"] * (
                model.dim == 2
            )
        else:
            shares = (action.vectors / action.patch.weights[:, None])[nearest[chosen]] * areas[chosen, None]
            shares *= np.linalg.norm(action.vectors, axis=1).sum() / np.linalg.norm(shares, axis=1).sum()
            np.add.at(
                forces[action.case], faces[chosen, 3:], shares[:, None] / 3
            )  # uniform traction loads only midside nodes
    lines += [
        "*NSET, NSET=LOADED",
        *(str(n + 1) for n in np.flatnonzero(np.any(list(forces.values()), axis=(0, 2)))),
    ]
    for force in forces.values():
        lines += [
            "*STEP",
            "*STATIC",
            "*CLOAD, OP=NEW",
            *(f"{n + 1}, {k + 1}, {force[n, k]:.9e}" for n, k in np.argwhere(force)),
        ]
        lines += ["*NODE PRINT, NSET=LOADED", "U", "*EL FILE", "S", "*END STEP"]
    return "\n".join(lines) + "\n"


def _regular(model: Model, stl: Path, nodes: np.ndarray) -> np.ndarray:
    """The nodes whose stress getcad would report: those clear of clamps and of sharp inner corners."""
    points, element = nodes[:, : model.dim], model.grid.cell_size
    boundary = boundary_of(read_back("stl", stl, model).facets, model.dim)
    corners = KDTree(true_corners(model, boundary, boundary_patch(boundary, element / 2).points, element / 2))
    return ~model.near(points, singular_only=False) & (corners.query(points)[0] >= 1.5 * element)


def _analysed(model: Model, folder: Path, name: str, spots: list) -> tuple[int, float, float, np.ndarray]:
    """The node count, the compliance, the highest regular stress and its place."""
    mesh = tetrahedra(folder / f"{name}.step", PARTS[name][0], 2, PARTS[name][1], spots)
    if mesh is None:
        raise RuntimeError(f"gmsh could not mesh {name}")
    nodes, deck = mesh[0], folder / "quadratic.inp"
    deck.write_text(_deck(model, *mesh))
    compliance = deck_compliance(deck)
    stress = np.max(_nodal_stresses(deck.with_suffix(".frd"), len(nodes)), axis=0)
    stress *= _regular(model, folder / f"{name}.stl", nodes)
    return len(nodes), compliance, float(stress.max()), nodes[stress.argmax()]


def main(names: list[str]) -> None:
    header(
        "part",
        "nodes",
        "compliance",
        "CalculiX",
        "difference",
        "peak stress",
        "CalculiX",
        "difference",
        "CalculiX before refining",
    )
    for name in names:
        folder, report = result(name)
        model, ours = model_of(getcad.load_design(folder).problem), report["reanalysis"]
        hottest = max((case["regular_peak"] for case in ours["cases"].values()), key=lambda p: p["von_mises"])
        # The second mesh is fine where either program finds the peak.
        *_, rough, place = _analysed(model, folder, name, [])
        spots = [place, [*hottest["position"], model.thickness / 2][:3]]
        nodes, compliance, stress, _ = _analysed(model, folder, name, spots)
        row(
            name,
            f"{nodes:,}",
            *(ours["compliance"], compliance, f"{ours['compliance'] / compliance - 1:+.1%}"),
            *(hottest["von_mises"], stress, f"{hottest['von_mises'] / stress - 1:+.1%}"),
            rough,
        )


if __name__ == "__main__":
    main(sys.argv[1:] or list(PARTS))
