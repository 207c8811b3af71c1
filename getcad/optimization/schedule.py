"""What changes over a run."""

from dataclasses import dataclass

from getcad.optimization.knobs import K
from getcad.problem.schema import Problem

_LONGEST_RAMP = 450


@dataclass(frozen=True)
class Schedule:
    """The band starts wide, so that Gaussians feel distant material, and narrows geometrically."""

    problem: Problem

    @property
    def ramp(self) -> int:
        """The iteration from which nothing changes any more."""
        return min(int(K("EF", 0.7) * self.problem.optimize.max_iterations), _LONGEST_RAMP)

    def progress(self, iteration: int) -> float:
        return min(iteration / self.ramp, 1.0) if self.ramp else 1.0

    def epsilon(self, iteration: int) -> float:
        final = self.problem.gaussians.epsilon
        first = max(K("E0", 0.8) * self.problem.gaussians.threshold, final)
        return first * (final / first) ** (self.progress(iteration) ** K("EP", 1))
