"""What validation finds. `Report.as_dict` is the content of report.json."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from getcad.geometry.cleanup import Removed

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    value: float
    limit: float
    message: str
    """What was measured and, if the check failed, what to change."""


def check(name: str, value: float, limit: float, finding: str, cure: str, at_least: bool = False) -> Check:
    passed = bool(value >= limit if at_least else value <= limit)
    return Check(name, passed, float(value), float(limit), finding if passed else f"{finding}; {cure}")


@dataclass(frozen=True)
class Peak:
    von_mises: float
    position: tuple[float, ...]
    status: Literal["converged", "singular", "unconverged"]
    """A singular peak sits in a sharp inner corner and grows without bound as the grid is refined."""
    refinements: tuple[float, ...]
    """The value on the validation grid, and after each local halving of its elements."""


@dataclass(frozen=True)
class CaseResult:
    compliance: float
    max_displacement: float
    max_von_mises: float
    peak: Peak
    regular_peak: Peak
    """The highest stress away from sharp inner corners."""
    safety_factor: float | None


@dataclass(frozen=True)
class Reanalysis:
    file: str
    elements: tuple[int, ...]
    compliance: float
    """Summed over the load cases with their weights."""
    regular_compliance: float
    """The share of it that is stored away from point loads and point supports."""
    max_displacement: float
    max_von_mises: float
    output_displacement: float | None
    cases: dict[str, CaseResult]


@dataclass(frozen=True)
class ExportResult:
    file: str
    volume: float
    volume_fraction: float
    max_deviation: float
    details: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Narrowest:
    width: float
    position: tuple[float, ...]


@dataclass(frozen=True)
class PartFigures:
    size: tuple[float, ...]
    volume: float
    mass_kg: float | None
    cavities: int
    overhang_area: float | None
    narrowest_member: Narrowest | None
    narrowest_gap: Narrowest | None
    removed: list[Removed]


@dataclass(frozen=True)
class Report:
    name: str
    units: str
    checks: list[Check]
    optimization: dict[str, Any]
    exports: dict[str, ExportResult]
    part: PartFigures | None
    reanalysis: Reanalysis | None

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def as_dict(self) -> dict[str, Any]:
        data = asdict(self)
        for entry in data["exports"].values():
            entry |= entry.pop("details")
        return {"format_version": FORMAT_VERSION, "passed": self.passed, **data}
