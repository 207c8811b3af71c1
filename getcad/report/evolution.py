"""The design's evolution as an animated picture."""

from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgb
from PIL import Image
from skimage.measure import marching_cubes

from getcad.compiled import Array
from getcad.gaussians import field
from getcad.gaussians.ensemble import Ensemble
from getcad.grid import Grid
from getcad.model.model import Model
from getcad.report import canvas
from getcad.report.render import View, render


def _image(fill: Array, grid: Grid) -> Array:
    if grid.dim == 2:
        return 1 - fill.T[::-1, :, None] * (1 - np.array(to_rgb(canvas.KEPT)))
    facets = np.zeros((0, 3, 3))
    if fill.max() > 0.5:
        vertices, triangles, _, _ = marching_cubes(np.pad(fill, 1), 0.5, gradient_direction="ascent")
        facets = (grid.origin + (vertices - 0.5) * grid.spacing)[triangles]
    return render(facets, View(np.array([grid.origin, grid.high]), pixels=400)).image(
        np.array(to_rgb(canvas.PART))
    )


def evolution_picture(model: Model, frames: list[Array], threshold: float, path: Path) -> None:
    space = model.space
    step = space.size.max() / 640 if model.dim == 2 else (space.size.prod() / 40_000) ** (1 / 3)
    grid = Grid.spanning(
        space.bounds[0], space.bounds[1], tuple(np.maximum(space.size // step, 2).astype(int))
    )
    allowed, kept = space.allowed.coverage(grid), space.kept.coverage(grid) if space.kept else 0
    images = []
    for parameters in frames:
        values = field.sample(Ensemble.from_parameters(parameters), grid.centres()) / threshold
        fill = np.clip(0.5 + (values - 1) * (4 if model.dim == 2 else 0.5), 0, 1)
        images.append(
            Image.fromarray((255 * _image(np.maximum(fill * allowed, kept), grid)).astype(np.uint8)).quantize(
                32, Image.Quantize.FASTOCTREE
            )
        )
    images[0].save(
        path, save_all=True, append_images=images[1:], duration=[160] * (len(images) - 1) + [2000], loop=0
    )
