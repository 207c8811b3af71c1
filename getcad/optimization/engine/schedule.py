"""What changes over a run."""

from dataclasses import dataclass

from getcad.model.model import Model
from getcad.optimization.editing.start import start_layout
from getcad.optimization.requirement import Moment, Needs
from getcad.problem.values import is_given

_LONGEST_RAMP = 450
_FORMED = 0.35
_SETTLING = 80
"""No layout settles in fewer iterations, so steps do not shrink faster."""
_CALMING = 25
"""In overtime, where penalties have risen far, so many iterations halve the steps."""
_FINISHING = {2: 70, 3: 44}
"""The most iterations on the true shape."""
_FINISHING_SHARE = 0.3
"""Of a given number of iterations, at most."""


@dataclass(frozen=True)
class Schedule:
    """The band starts wide, so that Gaussians feel distant material, and narrows geometrically."""

    model: Model
    needs: Needs

    @property
    def layout(self) -> tuple[int, ...]:
        """Of the start."""
        return start_layout(self.model, self.needs.start_width)

    @property
    def finishing(self) -> int:
        """The usual most iterations on the true shape."""
        given, most = self.model.problem.optimize.max_iterations, _FINISHING[self.model.dim]
        return self.needs.true_shape * (min(int(_FINISHING_SHARE * given), most) if is_given(given) else most)

    @property
    def overtime(self) -> int:
        """Further ones, for a limit that is not yet met."""
        return 0 if is_given(self.model.problem.optimize.max_iterations) else 2 * self.finishing // 3

    @property
    def length(self) -> int:
        """The most iterations on the grid."""
        given = self.model.problem.optimize.max_iterations
        return given - self.finishing if is_given(given) else self.needs.iterations

    def last(self, is_whole: bool, is_settled: bool) -> int:
        """The iteration that ends the first stage at the latest, given how the design stands."""
        if self.finishing:  # the last stage cannot mend what it cannot analyse, so it gives up iterations
            return self.length + 2 * self.finishing // 3 * (not is_whole)
        is_open = not is_settled and not is_given(self.model.problem.optimize.max_iterations)
        return self.length + self.needs.overtime * is_open

    @property
    def ramp(self) -> int:
        """The iteration from which the band no longer changes."""
        return min(int(0.7 * self.length), _LONGEST_RAMP)

    def moment(self, iteration: int, pressure: float = 0.0) -> Moment:
        progress = min(iteration / self.ramp, 1.0) if self.ramp else 1.0
        return Moment(
            iteration, progress, min(iteration / min(self.length, 2 * _LONGEST_RAMP), 1.0), pressure
        )

    def epsilon(self, moment: Moment) -> float:
        settings = self.model.problem.gaussians
        first = max(0.8 * settings.threshold, settings.epsilon)
        return first * (settings.epsilon / first) ** moment.progress

    def move(self, moment: Moment) -> float:
        """The longest step. A run that is cut short must still get as far."""
        done = min(moment.done, moment.iteration / _SETTLING)
        haste = max(self.needs.iterations / self.length, 1) ** (0.75 - 0.35 * done)
        haste /= 1 + max(moment.iteration - self.length, 0) / _CALMING * bool(self.needs.overtime)
        return min(haste * self.needs.last_move ** (0.25 + 0.75 * done), 1.0)

    def budget(self, first: int, moment: Moment) -> int:
        """The most Gaussians. More of them early on would give more members, not fairer ones."""
        is_open = moment.progress >= _FORMED and not self.model.problem.gaussians.adaptive
        return int(first * self.needs.detail) if is_open else first

    def least_sigma(self, moment: Moment) -> float:
        """A Gaussian that wants to be thinner than this is of no use. It rises as the run goes on."""
        model, element = self.model, self.model.grid.cell_size
        # A thinner plate than this has a rim like a knife.
        has_rims = model.dim == 3 and model.flat_axis is None and model.problem.optimize.scheme != "paper"
        plate = 0.85 * element * has_rims
        early, late = min(2 * moment.progress, 1), min(1.2 * moment.progress, 1) ** 2
        # A coarsened start has no members to spare, and each must find its place before it is judged.
        asked = self.needs.least_sigma * (early if self.layout == model.layout else late)
        return max(0.5 * element, plate * early, asked)

    def sigma_floor(self, moment: Moment) -> float:
        """The bound on sigma. It lies just under the size at which a Gaussian is removed, or above."""
        return max(
            0.97 * self.least_sigma(moment), self.needs.sigma_floor * min(1.2 * moment.progress, 1) ** 2
        )
