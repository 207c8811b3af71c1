"""What the analysis finds, as report.json holds it. Figures are in the problem's units."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Peak:
    von_mises: float
    position: tuple[float, ...]
    status: Literal["converged", "singular", "unconverged"]
    """A singular peak sits in a sharp inner corner, where only a mean is finite."""
    refinements: tuple[float, ...]
    """The value on the first mesh, and after each refinement."""
    error: float = 0.0
    """An estimate of how far it may be from the exact value."""
    averaged_over: float | None = None
    """The radius of the ball over which it is a mean, if it is one."""
    place: str = ""
    """What singular place that ball is around."""
    section: float | None = None
    """If the nominal stress of that place's section is higher than the mean, and so is the value: its length.
    """

    @property
    def bound(self) -> float:
        return self.von_mises + self.error

    def describe_method(self, unit: str) -> str:
        """Of a peak at a singular place."""
        if self.section:
            return f"the nominal stress of the section of {self.section:.3g} {unit} at {self.place}"
        return f"the mean over {self.averaged_over:.3g} {unit} around {self.place}"


@dataclass(frozen=True)
class Reaction:
    """What a support or a spring exerts on the part."""

    support: str
    position: tuple[float, ...]
    """The middle of the contact."""
    force: tuple[float, ...]
    moment: tuple[float, ...]
    """About `position`: one number in 2D, three in 3D."""
    area: float | None
    """Of the contact. A point, a line or a volume has none."""
    bearing_stress: float | None
    """The mean size of the traction on that area."""


@dataclass(frozen=True)
class Buckling:
    factor: float
    out_of_plane: bool
    position: tuple[float, ...]
    """Where the mode moves most."""


@dataclass(frozen=True)
class CaseResult:
    compliance: float
    max_displacement: float
    max_von_mises: float
    peak: Peak
    regular_peak: Peak
    """The highest stress at any point, leaving out the means at singular places."""
    safety_factor: float | None
    reactions: list[Reaction] = field(default_factory=list)
    buckling: Buckling | None = None
    """None if nothing is in compression."""


@dataclass(frozen=True)
class ZoneSize:
    kind: str
    key: str
    radius: float
    averaged_over: float


@dataclass(frozen=True)
class Mesh:
    cells: int
    unknowns: int
    largest_cell: float
    smallest_cell: float
    solves: int
    order: int = 3
    """Of the elements' polynomials."""


@dataclass(frozen=True)
class Reanalysis:
    file: str
    elements: tuple[int, ...]
    """The grid whose spacing the places of the loads and supports are sampled at."""
    compliance: float
    """Summed over the load cases with their weights."""
    regular_compliance: float
    """The share of it that is stored away from point loads and point supports."""
    max_displacement: float
    max_von_mises: float
    output_displacement: float | None
    cases: dict[str, CaseResult]
    buckling_factor: float | None = None
    """The lowest over the cases."""
    frequencies: list[float] | None = None
    """In Hz, rising. None if the density is not known."""
    mesh: Mesh | None = None
    zones: list[ZoneSize] = field(default_factory=list)
