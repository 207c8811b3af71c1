"""The borders between faces, as chains of points from junction to junction."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from getcad.compiled import Array
from getcad.geometry.brep.charts import Charts
from getcad.geometry.brep.guide import FREE, Guide


@dataclass(frozen=True, eq=False)
class Chain:
    """Seen from outside, face `left` lies to the left of it. `left` is the smaller face number."""

    left: int
    right: int
    nodes: Array
    points: Array

    @property
    def ends(self) -> tuple[int, int]:
        return int(self.nodes[0]), int(self.nodes[-1])

    @cached_property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    def middle_node(self) -> int:
        along = np.linalg.norm(np.diff(self.points, axis=0), axis=1).cumsum()
        return int(self.nodes[1 + np.abs(along[:-1] - along[-1] / 2).argmin()])


def _segments(guide: Guide, charts: Charts) -> tuple[Array, Array, Array]:
    """Rows of (from, to, left, right), and the sorted node numbers with their positions.

    A node is a vertex, or a place where the chart changes on an edge, or the middle of a triangle in which
    three charts meet.
    """
    vertices, twin, walls = guide.vertices, guide.twin, guide.walls
    corners, labels = guide.triangles.ravel(), charts.labels

    def following(edge: Array) -> Array:
        return edge - edge % 3 + (edge + 1) % 3

    def crossing(edge: Array) -> Array:
        return len(vertices) + np.minimum(edge, twin[edge])

    around = labels[guide.triangles]
    changes = (around != np.roll(around, -1, axis=1)) & (walls == FREE)[:, None]
    cut, count = np.flatnonzero(changes), changes.sum(axis=1)
    before, after, three = labels[corners[cut]], labels[corners[following(cut)]], count[cut // 3] == 3
    exit_ = np.where(changes.ravel()[following(cut)], following(cut), following(following(cut)))
    middle = len(vertices) + len(twin) + cut // 3
    rows = [
        np.column_stack([crossing(cut), np.where(three, middle, crossing(exit_)), before, after])[
            three | (before < after)
        ]
    ]
    exact = np.flatnonzero(np.repeat(walls != FREE, 3))
    exact = exact[walls[exact // 3] != walls[twin[exact] // 3]]
    start, end, own, other = (
        corners[exact],
        corners[following(exact)],
        walls[exact // 3],
        walls[twin[exact] // 3],
    )
    rim, split = other == FREE, (other == FREE) & (labels[start] != labels[end])
    rows.append(
        np.column_stack(
            [start, np.where(split, crossing(exact), end), own, np.where(rim, labels[start], other)]
        )[rim | (own < other)]
    )
    rows.append(np.column_stack([crossing(exact), end, own, labels[end]])[split])
    segments = np.vstack(rows)
    segments = np.where((segments[:, 2] > segments[:, 3])[:, None], segments[:, [1, 0, 3, 2]], segments)
    nodes = np.unique(segments[:, :2])
    plain, crossed, middles = np.split(
        nodes, np.searchsorted(nodes, [len(vertices), len(vertices) + len(twin)])
    )
    edges = crossed - len(vertices)
    a, b = corners[edges], corners[following(edges)]
    on_edges = vertices[a] + charts.crossings(edges, a, b)[:, None] * (vertices[b] - vertices[a])
    sides = crossing(3 * (middles - len(vertices) - len(twin))[:, None] + np.arange(3))
    return (
        segments,
        nodes,
        np.vstack([vertices[plain], on_edges, on_edges[np.searchsorted(crossed, sides)].mean(axis=1)]),
    )


def chains_of(guide: Guide, charts: Charts, breaks: set[int]) -> list[Chain]:
    """Chains end at junctions and at the nodes in `breaks`. A closed one is cut in two."""
    segments, nodes, points = _segments(guide, charts)
    start, end = np.searchsorted(nodes, segments[:, :2]).T
    stops = (np.bincount(np.append(start, end)) != 2) | np.isin(nodes, list(breaks))
    leaving = np.zeros(len(nodes), int)
    leaving[start] = np.arange(len(start))
    is_stop, next_segment, ends, used = stops.tolist(), leaving.tolist(), end.tolist(), [False] * len(start)
    chains = []
    for first in np.argsort(~stops[start], kind="stable").tolist():
        if used[first]:
            continue
        path, segment = [int(start[first])], first
        while not used[segment]:
            used[segment] = True
            path.append(ends[segment])
            if not is_stop[path[-1]]:
                segment = next_segment[path[-1]]
        halves = [path[: len(path) // 2 + 1], path[len(path) // 2 :]] if path[0] == path[-1] else [path]
        left, right = segments[first, 2:].tolist()
        chains += [Chain(left, right, nodes[part], points[part]) for part in halves]
    return chains


def contracted(chains: list[Chain], walls: int, tiny: float, pinned: set[int]) -> list[Chain]:
    """Merge the two ends of chains that are tiny, or far shorter than all that they meet.

    The end on more exact faces stays. Only tiny chains may move a node in `pinned`.
    """
    meeting: dict[int, list[Chain]] = {}
    for chain in chains:
        for node in chain.ends:
            meeting.setdefault(node, []).append(chain)
    sides = Counter(face for chain in chains for face in (chain.left, chain.right))
    exact = {node: {f for c in met for f in (c.left, c.right) if f < walls} for node, met in meeting.items()}
    target, gone = dict[int, tuple[int, Array]](), set[Chain]()

    def final(node: int, point: Array) -> tuple[int, Array]:
        return final(*target[node]) if node in target else (node, point)

    for chain in sorted(chains, key=lambda chain: chain.length):
        (a, at_a), (b, at_b) = final(chain.ends[0], chain.points[0]), final(chain.ends[1], chain.points[-1])
        others = [
            other for node in (a, b) for other in meeting[node] if other is not chain and other not in gone
        ]
        if chain.length >= tiny:
            crowded = (
                chain.length < 0.2 * min((other.length for other in others), default=0)
                and chain.right >= walls
            )
            if (
                not crowded
                or {a, b} & pinned
                or not (exact[a] <= exact[b] or exact[b] <= exact[a])
                or len(set(others)) < len(others)
            ):
                continue
        if min(sides[chain.left], sides[chain.right]) <= (0 if chain.length < tiny else 3):
            continue
        gone.add(chain)
        sides.subtract((chain.left, chain.right))
        if a != b:
            (a, _), (b, at_b) = sorted([(a, at_a), (b, at_b)], key=lambda end: len(exact[end[0]]))
            target[a], meeting[b], exact[b] = (b, at_b), meeting[a] + meeting[b], exact[a] | exact[b]
    return [
        _with_ends(chain, *(final(int(chain.nodes[i]), chain.points[i]) for i in (0, -1)))
        for chain in chains
        if chain not in gone
    ]


def _with_ends(chain: Chain, first: tuple[int, Array], last: tuple[int, Array]) -> Chain:
    """The chain bent gently towards its new ends."""
    if (first[0], last[0]) == chain.ends:
        return chain
    along = (
        np.append(0, np.linalg.norm(np.diff(chain.points, axis=0), axis=1).cumsum())[:, None] / chain.length
    )
    points = (
        chain.points
        + (1 - along) ** 2 * (first[1] - chain.points[0])
        + along**2 * (last[1] - chain.points[-1])
    )
    return replace(chain, nodes=np.concatenate([[first[0]], chain.nodes[1:-1], [last[0]]]), points=points)


def loops_of(chains: list[Chain]) -> dict[int, list[list[tuple[int, bool]]]]:
    """For each face, its loops of (chain's index, whether it runs forwards), with the face on their left."""
    leaving: dict[int, dict[int, list[tuple[int, bool]]]] = {}
    for index, chain in enumerate(chains):
        leaving.setdefault(chain.left, {}).setdefault(chain.ends[0], []).append((index, True))
        leaving.setdefault(chain.right, {}).setdefault(chain.ends[1], []).append((index, False))
    loops: dict[int, list[list[tuple[int, bool]]]] = {face: [] for face in leaving}
    for face, exits in leaving.items():
        for origin in exits:
            path, visited, node = list[tuple[int, bool]](), [origin], origin
            while exits.get(node):
                path.append(exits[node].pop())
                node = chains[path[-1][0]].ends[path[-1][1]]
                if node in visited:  # a face that touches itself in a point has two loops there
                    back = visited.index(node)
                    loops[face].append(path[back:])
                    path, visited = path[:back], visited[:back]
                visited.append(node)
    return loops
