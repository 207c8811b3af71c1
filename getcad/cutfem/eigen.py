"""The largest eigenvalues μ of B·x = μ·K·x, by block Lanczos on L⁻¹·B·L⁻ᵀ.

Several matrices B advance together, since reading the factor costs more than the vectors that pass through
it. ARPACK, which takes one vector at a time, would read it many times more often.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.cutfem.cholesky import Cholesky
from getcad.progress import Stage

_TOLERANCE = 5e-3
"""Of the residual. The eigenvalue's own error is about its square, unless others lie as close."""
_BLOCK, _MOST_STEPS = 2, 40
_ROUGH = 0.05, 10
"""The tolerance and the most steps, where the shape of a mode is all that is wanted."""


@dataclass(frozen=True)
class Sought:
    product: Callable[[Array], Array]
    """With B."""
    count: int = 1
    share: float = 0.0
    least: float = 0.0
    """Values after the first are wanted only if they are above that share of it, and above this."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    values: Array
    """Falling."""
    vectors: Array
    """(size, len(values))"""
    converged: bool
    """Whether the first is."""
    reach: float
    """The largest size of any eigenvalue seen, of either sign."""


class _Krylov:
    def __init__(self, size: int, sought: Sought, tolerance: float, steps: int) -> None:
        self.sought, self.tolerance, self.block = sought, tolerance, _BLOCK + (sought.count > 2)
        self.rows = np.empty(((steps + 1) * self.block, size))
        self.projected, self.used = np.zeros((len(self.rows), len(self.rows))), 0
        self.done = self.converged = False
        self._append(np.random.default_rng(0).standard_normal((self.block, size)))

    def _append(self, rows: Array) -> Array:
        basis, triangle = np.linalg.qr(rows.T)
        self.rows[self.used : self.used + self.block] = basis.T
        self.used += self.block
        return triangle

    @property
    def latest(self) -> Array:
        return self.rows[self.used - self.block : self.used].T

    def advance(self, image: Array) -> None:
        count, rows = self.used, image.T.copy()
        for _ in range(2):  # once more, against rounding
            shares = rows @ self.rows[:count].T
            rows -= shares @ self.rows[:count]
            self.projected[count - self.block : count, :count] += shares
        values, vectors = np.linalg.eigh(self.projected[:count, :count], "L")
        self.reach = float(np.abs(values).max())
        rivals = np.count_nonzero(values > max(self.sought.share * values[-1], self.sought.least))
        wanted = int(np.clip(rivals, 1, self.sought.count))
        self.values, self.mixes = values[::-1][:wanted], vectors[:, ::-1][:, :wanted]
        residuals = np.linalg.norm(self._append(rows) @ self.mixes[-self.block :], axis=0)
        is_close = (residuals <= self.tolerance * self.values) & (count > 3 * wanted + 4)
        self.converged = bool(is_close[0])
        self.done = bool(is_close.all()) or self.used + self.block > min(self.rows.shape)


def largest(
    factor: Cholesky, problems: Sequence[Sought], rough: bool = False, stage: Stage | None = None
) -> list[Spectrum]:
    effort = _ROUGH if rough else (_TOLERANCE, _MOST_STEPS)
    spaces = [_Krylov(factor.size, sought, *effort) for sought in problems]
    while running := [space for space in spaces if not space.done]:
        edges = np.cumsum([0, *(space.block for space in running)])
        columns = [slice(*ends) for ends in itertools.pairwise(edges)]
        vectors = factor.backward(np.hstack([space.latest for space in running]))
        images = factor.forward(
            np.hstack([space.sought.product(vectors[:, c]) for space, c in zip(running, columns)])
        )
        for space, chosen in zip(running, columns):
            space.advance(images[:, chosen])
        if stage:  # the number of steps is not known, and is seldom over ten
            stage.done(1 - 0.85 * (1 - stage.share))
    shapes = factor.backward(np.hstack([space.rows[: len(space.mixes)].T @ space.mixes for space in spaces]))
    own = np.hsplit(shapes, np.cumsum([len(space.values) for space in spaces]))
    return [Spectrum(s.values, vectors.copy(), s.converged, s.reach) for s, vectors in zip(spaces, own)]
