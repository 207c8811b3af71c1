"""Pins and point masses on the nodes of a mesh."""

from dataclasses import dataclass

import numpy as np

_LOCAL = ("radial", "tangential", "axial")


@dataclass(frozen=True, eq=False)
class Pinned:
    nodes: np.ndarray
    axis: np.ndarray
    """Two points of it, each with three coordinates."""
    held: frozenset[str]

    def lines(self, name: str, origin: np.ndarray) -> list[str]:
        """CalculiX holds the nodes in cylindrical coordinates."""
        ends = ",".join(f"{x:.12e}" for x in (self.axis - origin).ravel())
        held = [f"{name},{k},{k}" for k, direction in enumerate(_LOCAL, 1) if direction in self.held]
        nodes = [f"*NSET, NSET={name}", *map(str, self.nodes + 1)]
        return [*nodes, f"*TRANSFORM, NSET={name}, TYPE=C", ends, "*BOUNDARY", *held]


@dataclass(frozen=True, eq=False)
class Attached:
    inertia: float
    at: np.ndarray
    weights: np.ndarray
    """How much of its region each node stands for."""

    def shares(self, nodes: np.ndarray) -> np.ndarray:
        """(nodes, dim, dim): the point's motion (last axis), on the rigid motion that fits best."""
        dim = nodes.shape[1]

        def rigid(points: np.ndarray) -> np.ndarray:
            arms = np.pad(points - self.at, ((0, 0), (0, 3 - dim)))
            turns = np.cross(np.eye(3)[6 - 2 * dim :], arms[:, None]).transpose(0, 2, 1)[:, :dim]
            return np.dstack([np.broadcast_to(np.eye(dim), (len(points), dim, dim)), turns])

        motions = rigid(nodes)
        weighted = motions * self.weights[:, None, None]
        return (weighted @ np.linalg.pinv(np.einsum("nik,nil->kl", weighted, motions), 1e-12))[..., :dim]

    def lines(self, nodes: np.ndarray, node: int, element: int, stiffness: float) -> list[str]:
        """In a solid: two nodes and four elements. CalculiX puts no mass on a node that follows others."""
        lines = ["*NODE", f"{node},0,0,0", f"{node + 1},0,0,0", f"*ELEMENT, TYPE=MASS, ELSET=M{node}"]
        lines += [f"{element},{node + 1}", f"*MASS, ELSET=M{node}", f"{self.inertia:.12e}"]
        for axis, shares in enumerate(np.moveaxis(self.shares(nodes), 2, 0), 1):
            lines += [f"*ELEMENT, TYPE=SPRING2, ELSET=S{node}_{axis}", f"{element + axis},{node},{node + 1}"]
            lines += [f"*SPRING, ELSET=S{node}_{axis}", f"{axis},{axis}", f"{stiffness:.12e}"]
            terms = np.argwhere(np.abs(shares) > 1e-7 * np.abs(shares).max())
            lines += ["*EQUATION", str(len(terms) + 1), f"{node},{axis},-1."]
            lines += [f"{n + 1},{k + 1},{shares[n, k]:.12e}" for n, k in terms]
        return lines
