"""The tables of report.html, from which an engineer can check the result and sign it off."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from getcad.analysis.checks import Check
from getcad.analysis.results import Reaction, ReactionPiece, Reanalysis
from getcad.problem.units import SYSTEMS, UnitSystem
from getcad.validation.inputs import Inputs
from getcad.validation.results import Report
from getcad.writers import SHAPE_FORMATS

_KINDS = {
    "stress": ("yield", "max_stress", "layer_strength"),
    "length": ("max_displacement", "small_displacement", "output_motion", "min_member", "min_hole"),
    "factor": ("buckling", "min_buckling", "fatigue"),
    "frequency": ("min_frequency",),
    "share": ("bolts", "overhang_angle", "draft_angle", "draw", "mill"),
}
"""The checks in the table of limits, by the kind of their figures."""
_NO_BUCKLING = 1e30
"""A factor above this stands for a part with nothing in compression."""


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[list[str]]
    columns: list[str] = field(default_factory=list)
    note: str = ""


def _vector(values: tuple[float, ...], scale: float) -> str:
    """A vector as text. Components under a millionth of `scale` are rounding error, and are shown as zero."""
    numbers = [f"{value if abs(value) > 1e-6 * scale else 0:.5g}" for value in values]
    return numbers[0] if len(numbers) == 1 else f"({', '.join(numbers)})"


def _material(inputs: Inputs, units: UnitSystem) -> Table:
    def given(value: float | None, unit: str) -> str:
        return "not given" if value is None else f"{value:.6g} {unit}"

    material = inputs.material
    rows = [
        ["name", material.name or "not given"],
        ["Young's modulus", given(material.young_modulus, units.stress)],
        ["Poisson's ratio", f"{material.poisson_ratio:g}"],
        ["yield strength", given(material.yield_strength, units.stress)],
        ["density", given(material.density, "kg/m³")],
    ]
    optional = {
        "tensile strength": (material.tensile_strength, units.stress),
        f"fatigue strength for {material.fatigue_cycles or 0:g} cycles": (
            material.fatigue_strength,
            units.stress,
        ),
        "expansion": (material.expansion, "per K"),
        "strength across the layers": (material.layer_strength, units.stress),
        "shear strength of the layers": (material.layer_shear_strength, units.stress),
        "modulus across the layers": (material.layer_modulus, units.stress),
    }
    rows += [[name, given(value, unit)] for name, (value, unit) in optional.items() if value]
    if inputs.build_direction:
        rows.append(["printed", f"solid, with {inputs.build_direction} up"])
    if inputs.thickness:
        rows.append(["thickness", given(inputs.thickness, units.length) + ", held flat" * inputs.held_flat])
    return Table("Material", rows)


def _name(reaction: Reaction) -> str:
    return f"{reaction.name} ({reaction.support})" if reaction.name else reaction.support


def _reactions(reanalysis: Reanalysis, size: float, units: UnitSystem, columns: list[str]) -> Iterator[Table]:
    """Yield the table of the reactions, with a row for each piece of a region; and that of the bolts."""
    rows, bolts = [], []
    for name, case in reanalysis.cases.items():
        scale = max(
            (np.abs(r.force).max() + np.abs(r.moment).max() / size for r in case.reactions), default=0
        )
        for whole in case.reactions:
            parts: list[tuple[str, Reaction | ReactionPiece]] = [(_name(whole), whole)]
            parts += [
                (f"of which, {n}", piece) for n, piece in enumerate(whole.pieces, 1) if len(whole.pieces) > 1
            ]
            for title, r in parts:
                bearing = f"{r.bearing_stress:.4g} on {r.area:.4g} {units.length}²" if r.area else "no area"
                vectors = _vector(r.position, size), _vector(r.force, scale), _vector(r.moment, scale * size)
                rows.append([title, name, *vectors, bearing])
            bolts += [
                [
                    _name(whole),
                    name,
                    _vector(r.position, size),
                    f"{r.tension:.4g}",
                    f"{r.shear:.4g}",
                    f"{r.utilization:.0%}",
                ]
                for r in whole.pieces
                if r.utilization is not None
            ]
    if rows:
        note = "What each support exerts on the part. Bearing stress is the mean traction over its region."
        yield Table(
            "Reactions", rows, ["", "case", "about", *columns, f"bearing stress, {units.stress}"], note
        )
    if bolts:
        columns = ["", "case", "at", f"tension, {units.force}", f"shear, {units.force}", "utilization"]
        yield Table(
            "Bolts", bolts, columns, "Tension includes prying and preload. Resistances follow EN 1993-1-8."
        )


def _mesh(reanalysis: Reanalysis, unit: str) -> Iterator[Table]:
    """Yield the tables of the proof's mesh and of its singular zones."""
    if mesh := reanalysis.mesh:
        rows = [
            ["of", reanalysis.file],
            ["elements", f"{mesh.cells:,} curved elements of order {mesh.order}, {mesh.unknowns:,} unknowns"],
            [
                "cell size",
                f"{mesh.smallest_cell:.3g} to {mesh.largest_cell:.3g} {unit}, after {mesh.solves} solves",
            ],
        ]
        yield Table("Mesh", rows)
    if reanalysis.zones:
        rows = [[z.kind, z.key, f"{z.radius:.3g}", f"{z.averaged_over:.3g}"] for z in reanalysis.zones]
        note = "Elasticity has no finite stress here, so each place is judged by a mean and by its section. "
        note += "These radii are the largest: they shrink where the part is thin."
        yield Table("Singular places", rows, ["", "of", f"zone's radius, {unit}", f"mean over, {unit}"], note)


def split_checks(report: Report) -> tuple[list[Check], list[Check]]:
    """The checks of the part, with those of its strength first; and the checks of its files."""
    of_files = [check for check in report.checks if check.name.partition("_")[0] in SHAPE_FORMATS]
    return [check for check in reversed(report.checks) if check not in of_files], of_files


def _limits(report: Report, units: UnitSystem) -> Iterator[list[str]]:
    forms = {"stress": f"{{:.4g}} {units.stress}", "length": f"{{:.4g}} {units.length}"}
    forms |= {"factor": "factor {:.4g}", "frequency": "{:.4g} Hz", "share": "{:.2%}"}
    for kind, names in _KINDS.items():
        for check in report.checks:
            if check.name in names and check.margin is not None and check.value < _NO_BUCKLING:
                figures = (forms[kind].format(figure) for figure in (check.value, check.limit))
                yield [check.name, *figures, f"{check.margin:+.1%}"]


def tables_of(report: Report) -> Iterator[Table]:
    """Yield the tables in the order of the page. Those that would be empty are left out."""
    units, inputs = SYSTEMS[report.units], report.inputs
    assert inputs is not None
    if limits := list(_limits(report, units)):
        yield Table(
            "Limits",
            limits,
            ["", "value", "limit", "margin"],
            "A stress, min_buckling and min_frequency include their error estimates.",
        )
    yield _material(inputs, units)
    columns = [f"force, {units.force}", f"moment, {units.force}·{units.length}"]
    loads = [[r.load, r.case, r.place, _vector(r.force, 0), _vector(r.moment, 0)] for r in inputs.loads]
    if loads:
        yield Table("Loads", loads, ["", "case", "on", *columns])
    if masses := [[r.mass, r.place, f"{r.kilograms:.6g}", _vector(r.position, 0)] for r in inputs.masses]:
        yield Table("Masses", masses, ["", "on", "kg", "centre of gravity"])
    relief = [["inertia relief", "the inertia of the part and its masses balances what no support holds"]]
    yield Table("Supports", [[r.support, r.place] for r in inputs.supports] + relief * inputs.inertia_relief)
    if report.reanalysis and report.part:
        yield from _reactions(report.reanalysis, max(report.part.size), units, columns)
        yield from _mesh(report.reanalysis, units.length)
    rows = [["getcad", inputs.version], ["problem, SHA-256", inputs.problem_sha256]]
    yield Table("Record", rows + ([["part, SHA-256", inputs.part_sha256]] if inputs.part_sha256 else []))
