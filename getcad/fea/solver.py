"""Multigrid-preconditioned conjugate gradients for K·u = f."""

import numpy as np

from getcad.compiled import Array
from getcad.errors import SolverError
from getcad.fea import vectors
from getcad.fea.element import Element
from getcad.fea.matrix_free import MatrixFree
from getcad.fea.multigrid import Level, Multigrid
from getcad.fea.restraints import Restraints
from getcad.fea.storage import Storage
from getcad.grid import Grid, cells_to_nodes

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
        self._restraints = restraints
        self._operator = MatrixFree(storage, element)
        fixed = restraints.fixed.reshape(grid.dim, -1)
        starts = storage.margin + storage.stride * np.arange(grid.dim)
        component, node = np.nonzero(fixed)
        self._fixed = starts[component] + node
        self._spring_dofs = restraints.spring_nodes[:, None] + starts
        self._held_nodes = np.flatnonzero(fixed.any(axis=0))
        self._diagonal = np.diag(element.stiffness)[: grid.dim]
        self._held_matrices = (fixed[:, self._held_nodes].T * self._diagonal)[:, None] * np.eye(grid.dim)
        root = np.sqrt(np.diag(element.stiffness))
        self._largest_eigenvalue = np.linalg.eigvalsh(element.stiffness / np.outer(root, root))[-1]
        self._finest = Level(storage, self._subtract)
        springs = np.concatenate([self._held_nodes, restraints.spring_nodes])
        self._multigrid = Multigrid(self._finest, element, self._fixed, springs)
        self._x, self._r, self._p, self._q = (storage.zeros(np.float64) for _ in range(4))

    def set_stiffness(self, scale: Array) -> None:
        """Set each cell's stiffness factor. Cells with exactly zero are left out of the problem."""
        storage, springs = self._storage, self._restraints.spring_matrices
        self._operator.update(scale)
        around = cells_to_nodes(scale.astype(np.float32))
        self._alive = around > 0
        bound = storage.zeros(np.float32)
        for component, diagonal in zip(storage.nodal(bound), self._diagonal):
            np.multiply(around, np.float32(diagonal * self._largest_eigenvalue), out=component)
        blocks = storage.blocks(bound[: storage.stride])
        self._springs = springs * self._alive.ravel()[self._restraints.spring_nodes, None, None]
        np.add.at(bound, self._spring_dofs, np.abs(self._springs).sum(axis=2))
        bound[self._fixed] = 0
        self._finest.set_diagonal(bound, blocks)
        held = self._held_matrices * around.ravel()[self._held_nodes, None, None]
        self._multigrid.update(scale, np.concatenate([held, self._springs]))

    def _subtract(self, y: Array, x: Array) -> None:
        self._operator.subtract(y, x)
        vectors.constrain(y, x, self._fixed, self._spring_dofs, self._springs)

    def forces(self, displacement: Array) -> Array:
        """K·u at the free nodes, for a displacement that need not be zero at the supports."""
        self._storage.nodal(self._p)[:] = displacement
        self._q[:] = 0
        self._subtract(self._q, self._p)
        return -self._storage.nodal(self._q)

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
        self._subtract(r, x)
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
            self._subtract(q, p)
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
        return self._operator.energies(self._p, self._q)
