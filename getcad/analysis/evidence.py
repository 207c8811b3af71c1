"""What an analysis shows of a part, as far as checks need it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from getcad.analysis.field import Field
from getcad.analysis.results import Peak
from getcad.checks import Check, check
from getcad.errors import place
from getcad.model.model import Model


@dataclass(frozen=True)
class Lowest:
    """The lowest buckling factor, or the lowest frequency."""

    value: float
    error: float
    """An estimate of the share by which it is too high."""
    out_of_plane: bool
    position: tuple[float, ...]
    """Where its mode moves most."""
    case: str = ""

    @property
    def bound(self) -> float:
        return self.value / (1 + self.error)


@dataclass(frozen=True, eq=False)
class Evidence:
    model: Model
    peaks: dict[str, Peak]
    """By load case."""
    field: Field
    buckling: Lowest | None = None
    """None if nothing is in compression. The optimizer seeks no modes unless a requirement needs them."""
    vibration: Lowest | None = None
    safe_buckling: float = 1.0
    """The least factor at which the part is sure to stand."""

    def describe(self, position: Iterable[float], case: str = "") -> str:
        digits = 4 - int(np.log10(self.model.space.diagonal))
        at = place(np.round(tuple(position), digits) + 0.0)
        return f"at {at}" + f' in case "{case}"' * (len(self.peaks) > 1 and bool(case))

    def describe_buckling(self) -> str:
        assert self.buckling
        mode = self.buckling
        return (
            f"the part buckles{' out of its plane' * mode.out_of_plane} at {mode.value:.3g} times its load, "
            f"moving most {self.describe(mode.position, mode.case)}"
        )

    @staticmethod
    def no_buckling(name: str, limit: float) -> Check:
        return Check(name, True, np.finfo(np.float32).max.item(), limit, "nothing is in compression")

    def stress_check(self, name: str, limit: float, what: str, first_cure: str = "") -> Check:
        """The limit must hold even if the peak is as far too low as its error estimate allows."""
        model, (case, peak) = self.model, max(self.peaks.items(), key=lambda item: item[1].bound)
        finding = f"the stress reaches {peak.von_mises:.4g} ± {peak.error:.2g} {model.units.stress} "
        finding += self.describe(peak.position, case)
        cure = f"{first_cure}allow more volume or thickness, or lower the loads"
        if peak.averaged_over:
            finding += f", as a mean over {peak.averaged_over:.3g} {model.problem.units} around {peak.place}"
        if peak.status == "singular":
            cure += ". A sharp corner has no finite stress: round it"
        elif peak.averaged_over and not peak.place.startswith("the end"):
            cure += f". No real joint is a point: spread {peak.place} over a face or a hole"
        return check(name, peak.bound, limit, f"{finding}, and {what} is {limit:g}", cure)
