"""What all pictures share: a figure, and one way to draw a body whatever its dimension."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, Normalize, to_rgb
from matplotlib.figure import Figure

from getcad.compiled import Array
from getcad.grid import Grid
from getcad.model.model import Model
from getcad.report.render import View, render
from getcad.shapes.raster import coverage
from getcad.writers import printable

PART, FAINT, KEPT, LOAD, SUPPORT, OTHER = "#8fa6bd", "#dfe4ea", "#4a5d70", "#d1342f", "#1a7f4b", "#9a5bc4"
STRESS_COLOURS = colormaps["turbo"].with_extremes(over="#ff4df0")


def label(text: str) -> str:
    """User's text, which matplotlib must not read as mathematics."""
    return printable(text).replace("$", r"\$")


def save(figure: Figure, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script shows as boxes
        figure.savefig(path, dpi=110, pil_kwargs={"compress_level": 3})


class Panel:
    """One view of the model. Coordinates given to it are the model's own."""

    def __init__(self, axes: Any, model: Model, view: View | None, cut_axis: int | None = None) -> None:
        self.axes, self._model, self._view, self._cut_axis = axes, model, view, cut_axis
        axes.set_aspect("equal")
        if view:
            axes.set_axis_off()
        else:
            low, high = model.space.bounds + np.outer([-1, 1], np.full(2, 0.05 * model.space.diagonal))
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel=model.problem.units)

    def xy(self, points: Array) -> Array:
        return self._view.project(points)[..., :2] if self._view else points

    def draw(
        self, boundary: Array, colour: str | Callable[[Array], Array], carried: Array | None = None
    ) -> None:
        """Fill a body with one colour, or with the colours (n, 3) that a function gives for points.

        In 3D, the function can be given vectors that the facets' corners carry, in place of the points.
        """
        paint = colour if callable(colour) else lambda _: np.array(to_rgb(colour))
        if self._view:
            seen = render(boundary, self._view, self._cut_axis, carried)
            self.axes.imshow(seen.image(paint(seen.points)), interpolation="antialiased")
            return
        (low, high), size = self._model.space.bounds, self._model.space.size
        grid = Grid.spanning(
            low, high, tuple(np.ceil(min(1.2 * self.axes.bbox.width, 1000) * size / size.max()).astype(int))
        )
        image = np.ones((*grid.shape, 4))
        image[..., 3] = coverage(boundary, grid, 2).clip(0, 1)
        image[image[..., 3] > 0, :3] = paint(grid.centres().positions(np.flatnonzero(image[..., 3])))
        pixels = (255 * image.transpose(1, 0, 2)).astype(np.uint8)
        self.axes.imshow(
            pixels, origin="lower", extent=(low[0], high[0], low[1], high[1]), interpolation="bilinear"
        )

    def scale(self, colours: Colormap, top: float, title: str) -> None:
        """A bar beside the panel. It ends in an arrow if values above `top` have a colour of their own."""
        extend = "neither" if np.allclose(colours.get_over(), colours(1.0)) else "max"
        bar = ScalarMappable(Normalize(0, top), colours)
        self.axes.figure.colorbar(bar, ax=self.axes, label=title, shrink=0.7, extend=extend)

    def mark(self, point: tuple[float, ...], text: str, colour: str) -> None:
        self.axes.plot(*self.xy(np.array(point)), "o", ms=13, mfc="none", mec=colour, mew=1.8, label=text)


def panels(
    model: Model,
    title: str,
    views: Sequence[tuple[float, float, int | None]],
    rows: int = 1,
    width: float = 0,
) -> tuple[Figure, list[list[Panel]]]:
    """A row has one panel in 2D, and in 3D one for each (azimuth, elevation, axis to cut).

    With a `width` in inches, the panels are small ones, and a row has one for each view in 2D as well.
    """
    cameras: list[tuple[View | None, int | None]] = [(None, None)] * (len(views) if width else 1)
    if model.dim == 3:
        cameras = [(View(model.space.bounds, a, e, 500 if width else 800), cut) for a, e, cut in views]
    first = cameras[0][0]
    aspect = first.shape[0] / first.shape[1] if first else model.space.size[1] / model.space.size[0]
    small, width = bool(width), width or (10 if model.dim == 2 else 6.5)
    figure = Figure(
        (width * len(cameras), rows * (0.85 * width * float(np.clip(aspect, 0.2, 0.9)) + 0.8) + 0.8),
        layout=None if small else "constrained",  # which takes as long as the drawing
    )
    figure.suptitle(label(f"{model.problem.name}: {title}"))
    grid = figure.subplots(rows, len(cameras), squeeze=False)
    if small:
        figure.subplots_adjust(0.02, 0.02, 0.98, 1 - 0.7 / figure.get_figheight(), 0.05, 0.2)
        for axes in grid.ravel():
            axes.set_axis_off()
    return figure, [[Panel(axes, model, *camera) for axes, camera in zip(row, cameras)] for row in grid]
