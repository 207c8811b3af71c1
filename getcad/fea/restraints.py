"""What holds a structure."""

from dataclasses import dataclass

from getcad.compiled import Array


@dataclass(frozen=True, eq=False)
class Restraints:
    fixed: Array
    """(dim, *node_shape), true where a displacement is zero."""
    spring_nodes: Array
    """(n,) node numbers."""
    spring_matrices: Array
    """(n, dim, dim) stiffness towards the ground, divided by Young's modulus (and thickness in 2D)."""
