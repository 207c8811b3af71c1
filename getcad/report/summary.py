"""The key figures of a report as labelled text, for the terminal and the page."""

from collections import Counter
from collections.abc import Iterator
from operator import attrgetter

from getcad.analysis.results import CaseResult, FatigueResult, LayerResult, Reanalysis
from getcad.errors import place
from getcad.problem.units import SYSTEMS, UnitSystem
from getcad.validation.results import PartFigures, Report

_STATUS = {
    "converged": "converged under refinement",
    "singular": "singular",
    "unconverged": "still changing under refinement",
}


def _rounded(position: tuple[float, ...]) -> str:
    return place(round(x, max(4 - len(str(int(abs(x)))), 1)) + 0.0 for x in position)


def _stress(case: CaseResult, units: UnitSystem) -> str:
    """A load case's peak stress as text, with its error estimate, position, status and safety factor."""
    where = _rounded(case.peak.position)
    peak, unit = case.peak, units.stress
    text = f"{peak.von_mises:.4g} ± {peak.error:.2g} {unit} at {where}, {_STATUS[peak.status]}"
    if peak.averaged_over:
        text += f", {peak.describe_method(units.length)}"
        text += f"; elsewhere {case.regular_peak.von_mises:.4g} {unit}"
    if (loose := case.loose_peak) and loose.von_mises > peak.von_mises + peak.error:
        text += f"; with loose fits {loose.von_mises:.4g} {unit} at {_rounded(loose.position)}"
    return text + (f"; safety factor {case.safety_factor:.3g}" if case.safety_factor else "")


def cycle_name(between: tuple[str, ...]) -> str:
    """The name of a cycle between two load cases, or between rest and one."""
    return " to ".join(("rest", *between)[-2:])


def _layers_and_fatigue(proof: Reanalysis, units: UnitSystem) -> Iterator[tuple[str, str]]:
    def peak(result: LayerResult | FatigueResult) -> str:
        text = f"{result.stress:.4g} ± {result.error:.2g} {units.stress} at {_rounded(result.position)}"
        return text + (f"; safety factor {result.safety_factor:.3g}" if result.safety_factor else "")

    for name, case in proof.cases.items():
        if case.layers:
            yield f"on the layers{f' ({name})' * (len(proof.cases) > 1)}", peak(case.layers)
    for row in proof.fatigue:
        text = (
            f"a sharp inner corner at {_rounded(row.position)} governs"
            if row.is_at_sharp_corner
            else peak(row)
        )
        yield f"fatigue ({cycle_name(row.between)})", f"{text} for {row.cycles:g} cycles"


def _build_directions(report: Report) -> Iterator[tuple[str, str]]:
    trials = sorted(report.optimization.get("build_directions", {}).items(), key=lambda item: item[1])
    if trials:
        others = ", ".join(f"{side} by {ratio - 1:.0%}" for side, ratio in trials[1:])
        yield "build direction", f"{trials[0][0]}; trial runs were worse along {others}"


def _bolts(proof: Reanalysis, units: UnitSystem) -> list[tuple[str, str]]:
    """The row for the bolt with the highest utilization in any load case, if there are bolts."""
    pieces = [piece for case in proof.cases.values() for each in case.reactions for piece in each.pieces]
    bolts = sorted(
        (piece for piece in pieces if piece.utilization is not None), key=attrgetter("utilization")
    )
    forces = "{0.utilization:.0%} used, by {0.tension:.4g} {1} of tension and {0.shear:.4g} of shear"
    return [("bolts", f"at most {forces.format(bolt, units.force)}") for bolt in bolts[-1:]]


def _modes(proof: Reanalysis) -> list[tuple[str, str]]:
    """The rows for the lowest buckling factor of all load cases, and for the natural frequencies."""
    modes = [case.buckling for case in proof.cases.values() if case.buckling]
    lowest = min(modes, key=lambda mode: mode.factor, default=None)
    factor = lowest and f"{lowest.factor:.4g}{', out of the plane' * lowest.out_of_plane}"
    hertz = ", ".join(f"{frequency:.4g}" for frequency in proof.frequencies or ())
    return [
        ("buckling factor", factor or f"none: {'nothing is in compression' if proof.cases else 'no load'}"),
        ("frequencies", f"{hertz} Hz" if hertz else "not computed: the material has no density"),
    ]


def _shape(part: PartFigures, unit: str) -> list[tuple[str, str]]:
    """The rows on manufacturability: least sizes, removed features, cavities, sharp edges and overhangs."""
    narrow = [
        f"{name} {spot.width:.3g} {unit}"
        for name, spot in (("member", part.narrowest_member), ("gap", part.narrowest_gap))
        if spot
    ]
    removed = Counter(item.kind for item in part.removed)
    best = list(part.overhang_areas.items())[:1]
    rows = [
        ("narrowest", ", ".join(narrow)),
        ("cleaned away", ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in removed.items())),
        ("drilled afterwards", f"{len(part.drilled)} of its bores" if part.drilled else ""),
        ("closed cavities", f"{part.cavities}, which would trap powder or resin" if part.cavities else ""),
        ("edges under 30°", f"{part.knife_edges:.3g} {unit}" if part.knife_edges else ""),
        ("overhang over 45°", "" if part.overhang_area is None else f"{part.overhang_area:.4g} {unit}²"),
        *(("least overhang", f"built along {side}: {area:.4g} {unit}²") for side, area in best),
    ]
    return [row for row in rows if row[1]]


def key_figures(report: Report) -> list[tuple[str, str]]:
    units, rows = SYSTEMS[report.units], []
    if part := report.part:
        mass = "" if part.mass_kg is None else f", {part.mass_kg:.4g} kg"
        rows.append(("size", " x ".join(f"{side:.5g}" for side in part.size) + f" {units.length}"))
        rows.append(
            ("volume", f"{part.volume:.6g} {units.length}³, {part.volume_fraction:.2%} of the domain{mass}")
        )
    if reanalysis := report.reanalysis:
        if reanalysis.output_displacement is not None:
            rows.append(("output displacement", f"{reanalysis.output_displacement:.4g} {units.length}"))
        if reanalysis.cases:
            rows.append(("compliance", f"{reanalysis.compliance:.5g} {units.force}·{units.length}"))
            rows.append(("max displacement", f"{reanalysis.max_displacement:.4g} {units.length}"))
        rows += [
            (f"peak stress{f' ({name})' * (len(reanalysis.cases) > 1)}", _stress(case, units))
            for name, case in reanalysis.cases.items()
        ]
        rows += [*_layers_and_fatigue(reanalysis, units), *_bolts(reanalysis, units), *_modes(reanalysis)]
    else:
        rows.append(("analysis", "did not run"))
    if "iterations" in report.optimization:
        ending = "converged" if report.optimization["converged"] else "stopped at max_iterations"
        rows.append(("optimization", f"{report.optimization['iterations']} iterations, {ending}"))
    rows += _build_directions(report)
    return rows + (_shape(part, units.length) if part else [])
