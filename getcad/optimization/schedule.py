"""What changes over a run."""

from dataclasses import dataclass

from getcad.problem.schema import Problem

_LONGEST_RAMP = 450


@dataclass(frozen=True)
class Schedule:
    """The band starts wide, so that Gaussians feel distant material, and narrows geometrically."""

    problem: Problem

    @property
    def ramp(self) -> int:
        """The iteration from which nothing changes any more."""
        return min(int(0.7 * self.problem.optimize.max_iterations), _LONGEST_RAMP)

    def progress(self, iteration: int) -> float:
        return min(iteration / self.ramp, 1.0) if self.ramp else 1.0

    def epsilon(self, iteration: int) -> float:
        final = self.problem.gaussians.epsilon
        first = max(0.8 * self.problem.gaussians.threshold, final)
        return first * (final / first) ** self.progress(iteration)

    def move(self, iteration: int) -> float:
        """The longest step. Stress reacts to small changes of shape, so under a stress limit it shrinks."""
        done = iteration / min(self.problem.optimize.max_iterations, 2 * _LONGEST_RAMP)
        return 0.08 ** min(done, 1) if self.problem.optimize.max_stress else 1.0

    def renews(self, iteration: int) -> bool:
        """Whether Gaussians may still be removed or made. Each such change is a jolt to stress and sizes."""
        goal, making = self.problem.optimize, self.problem.manufacturing
        delicate = goal.max_stress or goal.objective == "mechanism" or making.min_member or making.min_hole
        return self.progress(iteration) < (0.7 if goal.max_stress else 1) or not delicate

    def is_audit(self, iteration: int, dim: int) -> bool:
        """Whether a stress-limited run analyses its true shape now: late in the run, and last.

        That is about ten times in 3D. In 2D it is cheap, and more often gives more designs to choose from.
        """
        last = min(self.problem.optimize.max_iterations, 2 * _LONGEST_RAMP) - 1
        return (last - iteration) % max(last // (50 if dim == 2 else 20), 5) == 0 and iteration > 0.52 * last
