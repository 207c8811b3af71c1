"""The checks of the stress measures: against yield and a stress limit, the layers' strength, and fatigue."""

from collections.abc import Iterator

from getcad.analysis.checks import Check, check
from getcad.analysis.evidence import Evidence
from getcad.analysis.results import Peak
from getcad.model.processes import build_direction
from getcad.model.stress_measures import Kind, StressMeasure
from getcad.problem.limits import governing
from getcad.problem.values import is_given

_MORE_MATERIAL = "allow more volume or thickness, or lower the loads"


def relax_limit(evidence: Evidence, change: str) -> str:
    """The start of the remedy for a missed limit. `change` suggests a limit that the part does meet."""
    longer = "leave out max_iterations, " * is_given(evidence.model.problem.optimize.max_iterations)
    return f"the limit could not be met: {change}, which this part meets, or {longer}"


def _reached(evidence: Evidence, peak: Peak, measure: StressMeasure) -> str:
    model = evidence.model
    text = f"{peak.von_mises:.4g} ± {peak.error:.2g} {model.units.stress} "
    text += evidence.describe(peak.position, measure.name * (measure.kind != "fatigue"))
    close = evidence.fits_of(measure.kind, measure.name)[0]
    text += ", if the pins or bolts are loose in their holes" * (peak.von_mises > close.bound)
    return text + (f", as {peak.describe_method(model.problem.units)}" if peak.place else "")


def _remedy(evidence: Evidence, peak: Peak, case: str) -> str:
    model, remedy = evidence.model, _MORE_MATERIAL
    if model.thermal_strains[model.cases.index(case)]:
        remedy += ". Material does not lower a thermal stress: let a support slide, or hold the part by pins"
    if peak.status == "singular":
        return f"{remedy}. A sharp corner has no finite stress: round it"
    if peak.place and not peak.place.startswith("the end"):
        return f"{remedy}. No real joint is a point: spread {peak.place} over a face or a hole"
    return remedy


def yield_check(evidence: Evidence, strength: float) -> Check:
    measure, peak = max(evidence.of_kind("max_stress"), key=lambda pair: pair[1].bound)
    finding = (
        f"the stress reaches {_reached(evidence, peak, measure)}, and the yield strength is {strength:g}"
    )
    return check("yield", peak.bound, strength, finding, _remedy(evidence, peak, measure.name))


def _nearest_its_limit(evidence: Evidence, kind: Kind) -> list[tuple[StressMeasure, Peak]]:
    """The measure of a kind that has the least to spare, unless none has a limit."""
    limited = [(measure, peak) for measure, peak in evidence.of_kind(kind) if measure.limit]
    return [max(limited, key=lambda pair: pair[1].bound / pair[0].limit)] if limited else []


def _stress_limit(evidence: Evidence) -> Iterator[Check]:
    """Check the case nearest its limit. The remedy never suggests one above the yield strength."""
    for measure, peak in _nearest_its_limit(evidence, "max_stress"):
        (key, table), needed = (
            governing(evidence.model.problem, "max_stress", measure.name),
            1.005 * peak.bound,
        )
        if measure.strength and needed > measure.strength:
            change = f"choose a material that yields above {needed * (table.safety_factor or 1):.4g}"
            change += f" and raise max_stress to {needed:.4g}" * bool(table.max_stress)
        elif table.safety_factor:
            change = f"lower safety_factor to {measure.strength / needed:.3g}"
        else:
            change = f"raise it to {needed:.4g}"
        source = f" of {key}" * (key != "optimize")
        finding = f"the stress reaches {_reached(evidence, peak, measure)}, and the limit{source} is "
        remedy = relax_limit(evidence, change) + _remedy(evidence, peak, measure.name)
        yield check("max_stress", peak.bound, measure.limit, f"{finding}{measure.limit:g}", remedy)


def layer_check(evidence: Evidence, strength: float) -> Check:
    """Check the stress on the layers against their strength, over the case's safety factor if it has one."""
    if not (pairs := evidence.of_kind("layer_strength")):
        return check(
            "layer_strength", 0, strength, "the part lies on the plate, so no load crosses its layers", ""
        )
    measure, peak = max(pairs, key=lambda pair: pair[1].bound / min(pair[0].bounds))
    finding = (
        f"built along {build_direction(evidence.model)}, the layers carry "
        f"{_reached(evidence, peak, measure)}, and may carry {min(measure.bounds):.4g}"
    )
    remedy = f"choose another manufacturing.build_direction, {_remedy(evidence, peak, measure.name)}"
    return check("layer_strength", peak.bound, min(measure.bounds), finding, remedy)


def _fatigue(evidence: Evidence) -> Iterator[Check]:
    """Check the safety factor of the entry of [[fatigue]] that has the least to spare."""
    for measure, peak in _nearest_its_limit(evidence, "fatigue"):
        factor, needed = measure.strength / max(peak.bound, 1e-30), measure.strength / measure.limit
        finding = (
            f"{measure.name} has a safety factor of {factor:.3g}, and needs {needed:.3g}: Goodman's stress "
            f"is {_reached(evidence, peak, measure)}, for a fatigue strength of {measure.strength:.4g}"
        )
        remedy = f"give that place a wider fillet, {_MORE_MATERIAL}"
        if peak.status == "singular":
            finding = f"under {measure.name}, a crack could start in the sharp inner corner "
            finding += evidence.describe(peak.position)
            remedy = "it has no finite stress, and no safety factor can be shown: round it"
        yield check("fatigue", factor, needed, finding, remedy, at_least=True)


def stress_limit_checks(evidence: Evidence) -> Iterator[Check]:
    """The checks of the stress measures that have a limit."""
    yield from _stress_limit(evidence)
    if any(measure.limit for measure, _ in evidence.of_kind("layer_strength")):
        yield layer_check(evidence, evidence.model.material.layer_strength or 0.0)
    yield from _fatigue(evidence)
