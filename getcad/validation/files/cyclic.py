"""The check that an exported part repeats as `domain.cyclic` asks."""

from collections.abc import Iterator

from getcad.analysis.checks import Check, check
from getcad.errors import place
from getcad.geometry.search import distances
from getcad.model.model import Model
from getcad.runtime.compiled import Array
from getcad.validation.files.readback import sample_points

_MAX_POINTS = 20_000
"""About the most points of the boundary that are turned into each sector."""


def cyclic_checks(boundary: Array, model: Model) -> Iterator[Check]:
    """Each point of the boundary, turned into any sector, lies on the boundary again.

    Both may be off by the tolerance. Points on a wall that the problem itself draws only once are left out.
    """
    if not (cycle := model.mirrors.cycle):
        return
    points, limit, walls = sample_points(boundary), 2 * model.tolerance, model.space.walls
    copies = cycle.copies(points[:: 1 + len(points) // _MAX_POINTS])

    def gaps_to(facets: Array) -> Array:
        return distances(facets, copies.reshape(-1, model.dim), 20 * limit).reshape(cycle.count, -1)

    to_walls = gaps_to(walls)
    is_unique = (to_walls[0] <= limit / 2) & (to_walls.max(axis=0) > limit)
    gaps = gaps_to(boundary).max(axis=0) * ~is_unique
    finding = f"the {cycle.count} sectors differ by {gaps.max():.2g} {model.problem.units}"
    finding += f", near {place(copies[0, gaps.argmax()].round(3))}" * bool(gaps.max() > limit)
    yield check(
        "cyclic", gaps.max(), limit, finding, "optimize it with this domain.cyclic, or remove that key"
    )
