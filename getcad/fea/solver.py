"""Multigrid-preconditioned conjugate gradients for K·u = f."""

import numpy as np

from getcad.compiled import Array
from getcad.errors import SolverError
from getcad.fea import vectors
from getcad.fea.element import Element
from getcad.fea.levels import ScaledLevel
from getcad.fea.multigrid import Multigrid
from getcad.fea.restraints import Restraints
from getcad.fea.storage import Storage
from getcad.grid import Grid

MAX_ITERATIONS = 3000


class Solver:
    """Solves on one grid, for stiffness that changes from cell to cell and from call to call.

    Young's modulus is 1, and so is the thickness in 2D. Vectors are (dim, *node_shape).
    """

    def __init__(self, grid: Grid, poisson_ratio: float, restraints: Restraints) -> None:
        self.element = element = Element(grid.spacing, poisson_ratio)
        self.iterations = 0
        """Conjugate gradient steps taken so far, over all solves."""
        self._storage = storage = Storage(grid.node_shape)
        self._springs = restraints.spring_matrices
        fixed = restraints.fixed.reshape(grid.dim, -1)
        component, node = np.nonzero(fixed)
        held = np.flatnonzero(fixed.any(axis=0))
        # On coarse levels a support is a spring as stiff as the material around it.
        self._held_matrices = (fixed[:, held].T * np.diag(element.stiffness)[: grid.dim])[:, None] * np.eye(
            grid.dim
        )
        self._held, self._sprung = held, restraints.spring_nodes
        index = np.stack(np.unravel_index(np.concatenate([held, self._sprung]), grid.node_shape), axis=1)
        self._finest = ScaledLevel(storage, 0, element, index[len(held) :])
        self._finest.fixed = self._fixed = storage.margin + storage.stride * component + node
        self._multigrid = Multigrid(self._finest, element, index)
        self._x, self._r, self._p, self._q = (storage.zeros(np.float64) for _ in range(4))

    def set_stiffness(self, scale: Array) -> None:
        """Set each cell's stiffness factor. Cells with exactly zero are left out of the problem."""
        around = self._finest.update(scale, self._springs)
        self._alive = around > 0
        held = self._held_matrices * around.ravel()[self._held, None, None]
        springs = self._springs * self._alive.ravel()[self._sprung, None, None]
        self._multigrid.update(scale, np.concatenate([held, springs]))

    def solve(self, force: Array, tolerance: float, guess: Array | None = None) -> Array:
        """The displacement whose residual is at most `tolerance` times the force, in the 2-norm.

        Forces on supports and on nodes with no stiffness are ignored.
        """
        x, r, nodal = self._x, self._r, self._storage.nodal
        np.multiply(force, self._alive, out=nodal(r))
        r[self._fixed] = 0
        size = np.sqrt(vectors.dot(r, r, self._finest.blocks))
        if size == 0:
            return np.zeros_like(force)
        r /= size  # keeps the single precision cycle in range, whatever the units
        np.divide(0.0 if guess is None else guess, size, out=nodal(x))
        x[self._fixed] = 0
        self._finest.subtract(r, x)
        self._iterate(tolerance)
        return nodal(x) * (self._alive * size)

    def _iterate(self, tolerance: float) -> None:
        x, r, p, q, blocks = self._x, self._r, self._p, self._q, self._finest.blocks
        residual, previous = np.sqrt(vectors.dot(r, r, blocks)), np.inf
        p[:] = 0
        for _ in range(MAX_ITERATIONS):
            if residual <= tolerance:
                return
            z = self._multigrid.cycle(r)
            product = vectors.dot(r, z, blocks)
            vectors.new_direction(p, q, z, product / previous, blocks)
            self._finest.subtract(q, p)
            curvature = -vectors.dot(p, q, blocks)
            if not (curvature > 0 and product > 0):
                break
            residual, previous = vectors.advance(x, r, p, q, product / curvature, blocks), product
            self.iterations += 1
        raise SolverError(
            f"the finite element solve stopped at a residual of {residual:.1e}, short of {tolerance:.0e}: "
            "part of the structure is barely held. Check the supports, use elements that are closer to "
            "square, or raise optimize.volume_fraction"
        )

    def energies(self, first: Array, second: Array) -> Array:
        """firstᵀ·k·second in each cell, with the matrix k of a solid element."""
        self._storage.nodal(self._p)[:] = first
        self._storage.nodal(self._q)[:] = second
        return self._finest.operator.energies(self._p, self._q)
