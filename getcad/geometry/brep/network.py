"""The borders between faces, as chains of points from junction to junction."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.compiled import Array, kernel
from getcad.geometry.brep.charts import Charts
from getcad.geometry.brep.guide import FREE, Guide


@kernel
def _along(points: Array) -> Array:
    along = np.zeros(len(points))
    for p in range(1, len(points)):
        x, y, z = (
            points[p, 0] - points[p - 1, 0],
            points[p, 1] - points[p - 1, 1],
            points[p, 2] - points[p - 1, 2],
        )
        along[p] = along[p - 1] + np.sqrt(x * x + y * y + z * z)
    return along


@dataclass(frozen=True, eq=False)
class Chain:
    """Seen from outside, face `left` lies to the left of it. `left` is the smaller face number."""

    left: int
    right: int
    nodes: Array
    points: Array

    @cached_property
    def ends(self) -> tuple[int, int]:
        return int(self.nodes[0]), int(self.nodes[-1])

    @cached_property
    def along(self) -> Array:
        """The way from the start to each point."""
        return _along(self.points)

    @cached_property
    def length(self) -> float:
        return float(self.along[-1])

    def bent_to(self, first: Array, last: Array) -> Array:
        """Its points, bent gently towards new ends."""
        along = self.along[:, None] / max(self.length, 1e-300)
        return self.points + (1 - along) ** 2 * (first - self.points[0]) + along**2 * (last - self.points[-1])

    def middle_node(self) -> int:
        return int(self.nodes[1 + np.abs(self.along[1:-1] - self.length / 2).argmin()])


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

    around = labels[corners]
    changes = around != around[twin]
    cut = np.flatnonzero(changes)
    cut = cut[walls[cut // 3] == FREE]
    before, after = around[cut], around[following(cut)]
    three = changes[following(cut)] & changes[following(following(cut))]
    exit_ = np.where(changes[following(cut)], following(cut), following(following(cut)))
    middle = len(vertices) + len(twin) + cut // 3
    rows = [
        np.column_stack([crossing(cut), np.where(three, middle, crossing(exit_)), before, after])[
            three | (before < after)
        ]
    ]
    exact = guide.wall_borders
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
    order, cuts = list[int](), []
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
        for part in halves:
            cuts.append((left, right, len(order), len(order) + len(part)))
            order += part
    nodes, points = nodes[order], points[order]
    return [Chain(left, right, nodes[i:j], points[i:j]) for left, right, i, j in cuts]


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
