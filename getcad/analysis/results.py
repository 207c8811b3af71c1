"""The results of the analysis, as report.json holds them, in the problem's units."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Peak:
    """The highest von Mises stress of a load case, or of another stress measure, and how it was measured."""

    von_mises: float
    position: tuple[float, ...]
    status: Literal["converged", "singular", "unconverged"]
    """A singular peak lies in a sharp re-entrant corner, where only an averaged stress is finite."""
    refinements: tuple[float, ...]
    """The value on the first mesh, and after each refinement."""
    error: float = 0.0
    """The estimated error, as a stress."""
    averaged_over: float | None = None
    """At a singular place, the radius of the ball over which the stress is averaged."""
    place: str = ""
    """The name of that singular place."""
    section: float | None = None
    """The length of the section there, if the value is its nominal stress because that exceeds the mean."""

    @property
    def bound(self) -> float:
        return self.von_mises + self.error

    def describe_method(self, unit: str) -> str:
        """How a peak at a singular place was measured, in words."""
        if self.section:
            return f"the nominal stress of the section of {self.section:.3g} {unit} at {self.place}"
        return f"the mean over {self.averaged_over:.3g} {unit} around {self.place}"


@dataclass(frozen=True)
class ReactionPiece:
    """A reaction's figures on one hole or face of its region."""

    position: tuple[float, ...]
    force: tuple[float, ...]
    moment: tuple[float, ...]
    area: float | None
    bearing_stress: float | None
    tension: float | None = None
    shear: float | None = None
    utilization: float | None = None
    """For a bolt: its own tension and shear, and the fraction of its resistance that they use."""


@dataclass(frozen=True)
class Reaction:
    """The force and moment that a support or a spring exerts on the part."""

    support: str
    position: tuple[float, ...]
    """The centroid of the support's region."""
    force: tuple[float, ...]
    moment: tuple[float, ...]
    """The moment about `position`: one component in 2D, three in 3D."""
    area: float | None
    """The area of the region. A point, a line in 3D or an unclamped volume has none."""
    bearing_stress: float | None
    """The mean magnitude of the traction on that area."""
    name: str | None = None
    """The name of its region in [region]."""
    pieces: list[ReactionPiece] = field(default_factory=list)


@dataclass(frozen=True)
class Buckling:
    """The lowest linear buckling mode of a load case."""

    factor: float
    out_of_plane: bool
    position: tuple[float, ...]
    """The point at which the mode's displacement is largest."""


@dataclass(frozen=True)
class LayerResult:
    """The highest stress on the printed layers in a load case, as an equivalent tension across them."""

    stress: float
    error: float
    position: tuple[float, ...]
    safety_factor: float | None


@dataclass(frozen=True)
class FatigueResult:
    """The worst place for one entry of [[fatigue]], which is where a crack would start."""

    between: tuple[str, ...]
    cycles: float
    strength: float
    """The fully reversed amplitude that lasts so long."""
    stress: float
    """The fully reversed amplitude that does as much harm as the real amplitude and mean, by Goodman."""
    error: float
    position: tuple[float, ...]
    safety_factor: float | None
    is_at_sharp_corner: bool


@dataclass(frozen=True)
class CaseResult:
    """The results of one load case. The compliance is the work fᵀu of the loads."""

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
    layers: LayerResult | None = None
    """None if the material has no layer strength, or the part lies flat."""
    loose_peak: Peak | None = None
    """The peak if pins and bolts are loose in their holes. The safety factor is that of the higher peak."""


@dataclass(frozen=True)
class ZoneSize:
    """The largest radii of a singular place: of its zone, and of the ball for its mean stress."""

    kind: str
    key: str
    radius: float
    averaged_over: float


@dataclass(frozen=True)
class Mesh:
    """The size of the last mesh, and the number of meshes that were solved. A cell is an element."""

    cells: int
    unknowns: int
    largest_cell: float
    smallest_cell: float
    solves: int
    order: int = 3
    """The polynomial degree of the elements."""


@dataclass(frozen=True)
class Reanalysis:
    """The results of the finite element analysis of one file."""

    file: str
    elements: tuple[int, ...]
    """The shape of the grid whose spacing sets how finely the loads and supports are sampled."""
    compliance: float
    """The weighted sum over the load cases."""
    regular_compliance: float
    """The part of the compliance that is stored away from point loads and point supports."""
    max_displacement: float
    max_von_mises: float
    output_displacement: float | None
    cases: dict[str, CaseResult]
    buckling_factor: float | None = None
    """The lowest over the cases."""
    frequencies: list[float] | None = None
    """The lowest natural frequencies in Hz, in ascending order. None if the density is not known."""
    mesh: Mesh | None = None
    zones: list[ZoneSize] = field(default_factory=list)
    fatigue: list[FatigueResult] = field(default_factory=list)
