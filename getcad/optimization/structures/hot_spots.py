"""The hottest places of a true shape, each as one smooth response."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.model.elasticity import equivalent
from getcad.optimization.cut_cells.zones import weights
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response

_SHARPNESS = 16
"""A spot's gradient is that of this norm of the stress around it. That of one point would be mostly noise:
the boundary's motion through the cells changes the error there as much as it changes the stress."""
_MOST_SPOTS, _MOST_BALLS, _MOST_WIDE = 120, 20, 12
_APART, _WINDOW = {2: 3.0, 3: 1.5}, {2: 3.0, 3: 2.0}
"""In cells, which are small where the stress changes quickly."""
_WIDE = {2: 4.0, 3: 2.5}
"""In elements."""


@dataclass(frozen=True, eq=False)
class _Spot:
    case: int
    excess: float
    points: Array
    hosts: Array
    shares: Array
    riding: Array


def _leaders(
    places: Array, values: Array, least: float, radii: Array, most: int
) -> list[tuple[int, int, float]]:
    """The case, the hottest sample and the radius of each group of samples over `least`, hottest first."""
    samples, cases = np.nonzero(values > least)
    order = np.argsort(-values[samples, cases], kind="stable")
    samples, cases = samples[order], cases[order]
    tree = KDTree(np.column_stack([places[samples], 1e3 * radii.max(initial=0) * cases]))
    for widening in 1.4 ** np.arange(4):
        left, found = np.ones(len(samples), bool), list[tuple[int, int, float]]()
        while left.any() and len(found) < most:
            first = left.argmax()
            found.append((int(cases[first]), samples[first], widening * radii[samples[first]]))
            left[tree.query_ball_point(tree.data[first], found[-1][2])] = False
        # Leaving out places that are nearly as hot as the limit would let them overshoot it.
        if not left.any() or values[samples, cases][left.argmax()] < (1 + least) / 2:
            break
    return found


class Heat:
    """A shape's stress as the re-analysis counts it, over a limit that may vary from place to place."""

    def __init__(self, shape: Shape, on: GridModel, limit_at: Callable[[Array], Array]) -> None:
        self._shape, self._on, analysis = shape, on, shape.analysis
        self._places, self._centres = on.folded(analysis.survey.points), on.folded(analysis.means.centres)
        self._samples = (
            analysis.search.counted_stress
            * (shape.is_firm(analysis.survey.hosts) / limit_at(self._places))[:, None]
        )
        self._balls = analysis.means.modest_values / limit_at(self._centres)[:, None]
        self.peak = float(max(self._samples.max(), self._balls.max(initial=0)))

    def everywhere(self) -> tuple[Array, Array]:
        """Places, and the heat at each in the worst case."""
        return np.vstack([self._places, self._centres]), np.vstack([self._samples, self._balls]).max(axis=1)

    def _on_boundary(self, least: float) -> Iterator[_Spot]:
        analysis, skin, dim = self._shape.analysis, self._shape.boundary, self._on.grid.dim
        survey, cells = analysis.survey, analysis.statics.cells
        hosts, tree, sizes = (
            cells.hosts(skin.points, skin.cells),
            KDTree(skin.points),
            cells.sizes[survey.owners],
        )
        counted = (
            equivalent(analysis.field.stresses(skin.points, hosts))
            * (weights(analysis.zones, skin.points) * self._shape.is_firm(hosts))[:, None]
        )

        def spot(case: int, sample: int, reach: float, sharpness: float, share: float) -> _Spot:
            centre = survey.points[sample]
            reach = max(reach, _WINDOW[dim] * sizes[sample], 2 * tree.query(centre)[0])
            near = np.array(tree.query_ball_point(centre, reach, return_sorted=True))
            window = (1 - ((skin.points[near] - centre) ** 2).sum(axis=1) / reach**2) ** 2
            # A hotter place nearby is another spot's.
            heat = np.minimum(counted[near, case] / analysis.search.counted_stress[sample, case], 1)
            terms = skin.sizes[near] * window * heat**sharpness + 1e-300
            near, terms = near[terms > 0.003 * terms.max()], terms[terms > 0.003 * terms.max()]
            excess = share * float(np.log(self._samples[sample, case]))
            return _Spot(
                case, excess, skin.points[near], hosts[near], terms / terms.sum(), skin.is_free[near]
            )

        for found in _leaders(self._places, self._samples, least, _APART[dim] * sizes, _MOST_SPOTS):
            yield spot(*found, _SHARPNESS, 1.0)
        # A peak can dodge a change of the boundary that is as narrow as itself. So a place that is over the
        # limit also needs less stress all around it.
        wide = np.full(len(sizes), _WIDE[dim] * self._on.grid.cell_size)
        for found in _leaders(self._places, self._samples, 1.01, wide, _MOST_WIDE):
            yield spot(*found, 3, 0.4)

    def _in_balls(self, least: float) -> Iterator[_Spot]:
        """A corner moves with the boundary, out of any small ball. The stress around it tells what helps."""
        analysis, element = self._shape.analysis, self._on.grid.cell_size
        balls = _leaders(
            self._centres, self._balls, least, np.full(len(self._balls), 2 * element), _MOST_BALLS
        )
        if not balls:
            return
        points, owners = analysis.means.points_in(np.array([ball for _, ball, _ in balls]), element)
        stress, hosts = analysis.field.von_mises(points), analysis.statics.cells.hosts(points)
        for number, (case, ball, _) in enumerate(balls):
            if len(own := np.flatnonzero(owners == number)):
                shares, excess = (
                    stress[own, case] / stress[own, case].sum(),
                    float(np.log(self._balls[ball, case])),
                )
                yield _Spot(case, excess, points[own], hosts[own], shares, np.zeros(len(own), bool))

    def spots(self, least: float) -> list[Response]:
        """The logarithm of the heat at the places with over `least`."""
        spots = [*self._on_boundary(least), *self._in_balls(least)]
        if not spots:
            return []
        points, hosts, shares, riding = (
            np.concatenate([getattr(spot, name) for spot in spots])
            for name in ("points", "hosts", "shares", "riding")
        )
        starts = np.cumsum([0, *(len(spot.points) for spot in spots)])
        matrix, cases = (
            sparse.csr_array((shares, np.arange(len(shares)), starts)),
            np.array([s.case for s in spots]),
        )
        found = self._shape.mean_log_stresses(points, hosts, matrix, cases, riding)
        return [Response(spot.excess, by_parameters=slope.by_parameters) for spot, slope in zip(spots, found)]
