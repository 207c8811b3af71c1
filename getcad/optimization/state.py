"""All that one iteration hands to the next, which is also what a checkpoint stores."""

from dataclasses import dataclass, field

import numpy as np

from getcad.compiled import Array
from getcad.optimization import mma


@dataclass(eq=False)
class State:
    x: Array
    """The variables that the next iteration evaluates."""
    memory: mma.Memory
    budget: int
    """The most rows that adaptation may leave in x."""
    finished: bool = False
    converged: bool = False
    best: Array | None = None
    """The best variables since the band reached its final width."""
    best_merit: float = np.inf
    history: dict[str, list[float]] = field(default_factory=dict)
    frames: list[Array] = field(default_factory=list)
    """The whole part's parameters at intervals, for the report's animation."""
    carried: dict[str, Array] = field(default_factory=dict)
    """Warm starts of the solver and running scales of the responses, by name."""

    @property
    def iteration(self) -> int:
        """How many iterations are done."""
        return len(self.history.get("iteration", ()))

    def record(self, **row: float) -> None:
        for name, value in row.items():
            self.history.setdefault(name, []).append(value)

    def replace_rows(self, keep: Array, added: Array, settings: mma.Settings) -> None:
        """Drop the Gaussians that are not marked, and append new ones with no past."""
        old, new = self.memory, mma.Memory.fresh(added.shape, settings)
        rows = (
            np.vstack([getattr(old, n)[keep], getattr(new, n)])
            for n in ("spread", "last_step", "step_before")
        )
        self.memory = mma.Memory(next(rows), next(rows), next(rows), old.multipliers)
        self.x = np.vstack([self.x[keep], added])
