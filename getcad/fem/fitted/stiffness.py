"""A part's stiffness with its links to rigid bodies. It is factorized once, whichever links are closed.

The unknowns of `linalg/contact.py` border the matrix, and the factorization leaves their Schur complement.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from getcad.fem.fitted.space import Factor, Ordering, Space, SpringMatrix
from getcad.fem.linalg.cholesky import Workspace
from getcad.fem.linalg.contact import Condensed, Inverse
from getcad.geometry.rigid import determinate_rows
from getcad.runtime.compiled import Array


@dataclass(frozen=True, eq=False)
class Links:
    """Springs between the part and rigid bodies. Link i is stretched by rows[i]·u − arms[i]·q."""

    rows: sparse.csr_array
    arms: Array
    stiffness: Array

    @classmethod
    def joined(cls, parts: Sequence["Links"], size: int, motions: int) -> Self:
        """All links of `parts`, for u of this size and so many motions q, of which some may be new."""
        return cls(
            sparse.vstack([sparse.csr_array((0, size)), *(part.rows for part in parts)], "csr"),
            np.vstack(
                [
                    np.zeros((0, motions)),
                    *(np.pad(p.arms, ((0, 0), (0, motions - p.arms.shape[1]))) for p in parts),
                ]
            ),
            np.concatenate([np.zeros(0), *(part.stiffness for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.stiffness)

    def subset(self, keep: Array) -> "Links":
        return Links(self.rows[keep], self.arms[keep], self.stiffness[keep])

    def springs(self, fields: int) -> list[SpringMatrix]:
        """Their stiffness on u."""
        parts, unit = [self.rows[:, field::fields] for field in range(fields)], np.eye(fields)
        terms = (
            (sparse.csr_array(parts[i].T @ (parts[j] * self.stiffness[:, None])), np.outer(unit[i], unit[j]))
            for i, j in itertools.product(range(fields), repeat=2)
        )
        return [term for term in terms if term[0].nnz]


@dataclass(frozen=True, eq=False)
class Matrices:
    """What a stiffness consists of."""

    space: Space
    blocks: Array
    springs: list[SpringMatrix]
    ties: Links
    """Links that are always closed. They enter the sparse matrix, so there may be many."""
    links: Links
    """Links that may open, or that reach all over the part. They border the matrix."""
    ground: Array
    """(q, q): the stiffness between the bodies and the ground."""
    rigid: Array
    """(corner functions·fields, k): the part's rigid motions."""

    def with_closed(self, is_tied: Array) -> "Matrices":
        """The same, with the marked links as ties."""
        ties = Links.joined(
            [self.ties, self.links.subset(is_tied)], self.links.rows.shape[1], len(self.ground)
        )
        return replace(self, ties=ties)


@dataclass(frozen=True, eq=False)
class Solution:
    unknowns: Array
    """(functions, fields, k)."""
    link_forces: Array
    motions: Array
    """(links, k) and (q, k): the force of each link on the part, and the bodies' motions."""


def _references(matrices: Matrices) -> Links:
    """Determinate springs that make the matrix regular. Each ends on a free motion, so carries nothing."""
    space, fields, rows = matrices.space, matrices.blocks.shape[1], determinate_rows(matrices.rigid)
    count, functions = len(rows), rows // fields
    picks = sparse.csr_array((np.ones(count), (np.arange(count), rows)), (count, space.count * fields))
    diagonal = matrices.blocks[space.starts[functions + 1] - 1, rows % fields, rows % fields]
    return Links(picks, np.eye(count, len(matrices.ground) + count, len(matrices.ground)), diagonal)


class Stiffness:
    """The factorized `Matrices`. Raises LinAlgError if the sparse part is not positive definite."""

    def __init__(
        self, matrices: Matrices, workspace: Workspace | None = None, ordering: Ordering | None = None
    ) -> None:
        """`ordering` is that of another stiffness with the same springs and no links."""
        self.matrices, space, fields = matrices, matrices.space, matrices.blocks.shape[1]
        self.springs, self.border, size = matrices.springs, None, space.count * fields
        if len(matrices.links) or len(matrices.ground):
            motions = len(matrices.ground) + matrices.rigid.shape[1]
            ties = Links.joined([matrices.ties, _references(matrices)], size, motions)
            links, pulls = Links.joined([matrices.links], size, motions), ties.arms * ties.stiffness[:, None]
            self.springs = [*self.springs, *ties.springs(fields)]
            self.border = sparse.hstack([links.rows.T, ties.rows.T @ sparse.csr_array(pulls)], "csr")
            self._own = np.block(
                [[np.diag(-1 / links.stiffness), links.arms], [links.arms.T, ties.arms.T @ pulls]]
            )
        if ordering is None or self.border is not None:
            ordering = Ordering(space, [matrix for matrix, _ in self.springs], self.border)
        self.factor = Factor.of(ordering, matrices.blocks, self.springs, workspace)

    def condensed_with(self, ground: Array) -> Condensed:
        """The dense system, for another stiffness between the bodies and the ground."""
        return Condensed(self._own - self.factor.gram, np.pad(ground, (0, self.matrices.rigid.shape[1])))

    @cached_property
    def condensed(self) -> Condensed:
        return self.condensed_with(self.matrices.ground)

    def on_border(self, on_bodies: Array) -> Array:
        """Loads on the bodies (q, k), as a part of the dense system's right-hand side."""
        return np.pad(on_bodies, ((len(self.matrices.links), self.matrices.rigid.shape[1]), (0, 0)))

    def solution(self, halfway: Array, z: Array) -> Solution:
        """From the result of the forward substitution, and the dense system's solution."""
        matrices, count = self.matrices, len(self.matrices.links)
        unknowns = self.factor.backward(halfway, z).reshape(matrices.space.count, -1, halfway.shape[1])
        return Solution(unknowns, z[:count], z[count : count + len(matrices.ground)])


class Tangent:
    """The linear stiffness with some links closed. `forward` and `backward` apply F⁻¹ and F⁻ᵀ of K = F·Fᵀ."""

    def __init__(self, stiffness: Stiffness, is_closed: Array) -> None:
        self.stiffness, self.is_closed, self.size = stiffness, is_closed, stiffness.factor.size

    @cached_property
    def inverse(self) -> Inverse:
        return self.stiffness.condensed.inverse(self.is_closed)

    def solve(self, forces: Array, on_bodies: Array | None = None, on_links: Array | None = None) -> Solution:
        """For forces (functions, fields, k), loads on the bodies (q, k), and stretched links (links, k)."""
        stiffness = self.stiffness
        halfway, rhs = stiffness.factor.forward_with_border(forces.reshape(self.size, -1))
        if on_links is not None:
            rhs[: len(on_links)] += on_links
        if stiffness.border is not None:
            rhs = self.inverse.times(rhs if on_bodies is None else rhs + stiffness.on_border(on_bodies))
        return stiffness.solution(halfway, rhs)

    @cached_property
    def _root(self) -> Array:
        return self.inverse.root(self.stiffness.factor.gram)

    def forward(self, vectors: Array) -> Array:
        factor, border = self.stiffness.factor, self.stiffness.border
        if border is not None:
            vectors = vectors + border @ (self._root @ factor.forward_with_border(vectors)[1])
        return factor.forward_with_border(vectors)[0]

    def backward(self, vectors: Array) -> Array:
        factor, border = self.stiffness.factor, self.stiffness.border
        plain = factor.backward(vectors)
        return plain if border is None else factor.backward(vectors, self._root @ (border.T @ plain))
