"""Draws the pictures in docs/images from the samples' exported files.

Usage: python -m pipelines.doc_pictures [FOLDER]    with the GE bracket's geometry in FOLDER, that one too
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgb
from PIL import Image, ImageChops

import getcad
from getcad.design import ensemble_of
from getcad.extraction.flat import boundary_of
from getcad.extraction.part import part_of
from getcad.extraction.solid import SolidPart
from getcad.gaussians.level_set import Level
from getcad.geometry import cad
from getcad.geometry.grid import Grid
from getcad.geometry.raster import coverage
from getcad.model.model import model_of
from getcad.readers.stl import read_facets
from getcad.report.pictures import canvas
from getcad.report.pictures.render import View, render
from pipelines.common import OUT, ROOT, own_problem, result, sample
from pipelines.processes import settings_of
from pipelines.random_problems import write_problem
from pipelines.scoreboard_problems import problems_of
from pipelines.zebra import picture

IMAGES = ROOT / "docs" / "images"
_PAIRS = {
    "fairness": ("bolted-bracket-unfair", "bolted-bracket", ["optimize.fairness=0", "export.formats=stl"]),
    "min-size": ("cantilever", "cantilever", []),
    "l-beam-stress": ("l-beam", "l-beam", []),
    "adaptive": ("adaptive-fixed", "adaptive", ["gaussians.adaptive=false", "export.formats=stl"]),
    "extruded": ("extruded-free", "extruded", ["manufacturing={}", "export.formats=stl"]),
}


def _trimmed(pixels: np.ndarray | Image.Image) -> Image.Image:
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray((255 * pixels).astype(np.uint8))
    return image.crop(ImageChops.invert(image).getbbox())


def part_image(folder: Path) -> Image.Image:
    space, facets = (
        model_of(getcad.load_design(folder).problem).space,
        read_facets(next(folder.glob("*.stl"))),
    )
    if space.dim == 3:
        if isinstance(part := part_of(getcad.load_design(folder)), SolidPart):
            return picture(facets, part.level, part.model.tolerance, View(space.bounds, pixels=2000), False)
        seen = render(facets, View(space.bounds, pixels=2000))
        return _trimmed(seen.image(np.array(to_rgb(canvas.PART)))[..., :3] / 255)
    fill = coverage(
        boundary_of(facets, 2),
        Grid.spanning(space.bounds[0], space.bounds[1], tuple((6 * space.size).astype(int))),
    )
    return _trimmed(1 - fill.T[::-1, :, None] * (1 - np.array(to_rgb(canvas.KEPT))))


def step_image(step: Path) -> Image.Image:
    """The tessellated solid, with the visible borders of its faces in black."""
    faces = list(cad.tessellate(cad.read_step(step), 0.01, 0.15))
    facets = np.concatenate([vertices[triangles] for _, vertices, triangles in faces])
    seen = render(facets, View(np.array([facets.min(axis=(0, 1)), facets.max(axis=(0, 1))]), -35, 22, 2000))
    face = np.append(np.repeat(np.arange(len(faces)), [len(triangles) for *_, triangles in faces]), -1)[
        seen.owner
    ]
    pixels = seen.image(np.array(to_rgb("#b9cde0")))[..., :3] / 255
    pixels[np.any([face != np.roll(face, shift, axis) for axis in (0, 1) for shift in (1, -1)], axis=0)] = 0.1
    return _trimmed(pixels)


def save(name: str, *images: Image.Image, height: int = 400) -> None:
    scaled = [
        image.resize((image.width * height // image.height, height), Image.Resampling.LANCZOS)
        for image in images
    ]
    sheet, left = Image.new("RGB", (sum(image.width + 40 for image in scaled), height + 20), "white"), 20
    for image in scaled:
        sheet.paste(image, (left, 10))
        left += image.width + 40
    sheet.quantize(256).save(IMAGES / f"{name}.png", optimize=True)


def bracket(parts: Path) -> None:
    folder = result("ge-pinned", own_problem("ge-pinned", parts))[0]
    faces = cad.tessellate(cad.read_step(folder / "ge-pinned.step"), 0.005, 0.08)
    facets = np.concatenate([vertices[triangles] for _, vertices, triangles in faces])
    bounds = np.array([facets.min(axis=(0, 1)), facets.max(axis=(0, 1))])
    design = getcad.load_design(folder)
    level, tolerance = Level(ensemble_of(design), design.threshold), model_of(design.problem).tolerance
    views = (View(bounds, *angles, 2400) for angles in ((-62, 20), (115, 28)))
    save("ge-bracket", *(picture(facets, level, tolerance, view, False) for view in views), height=520)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    for parts in sys.argv[1:]:
        bracket(Path(parts))
    for name, (label, base, settings) in _PAIRS.items():
        folders = [result(label, sample(base), settings)[0], result(base if name == "fairness" else name)[0]]
        save(name, *map(part_image, folders))
    folders = [result("bolted-bracket")[0]] + [
        result(f"bolted-bracket-{kind}", sample("bolted-bracket"), settings_of(kind, "bolted-bracket"))[0]
        for kind in ("print", "mould", "mill")
    ]
    save("processes", *map(part_image, folders), height=330)
    arm = write_problem(problems_of("tuning")["lightest-bolted-arm"], OUT / "lightest-bolted-arm.toml")
    straight = result("lightest-bolted-arm-straight", arm, ["optimize.straighten=true"])[0]
    getcad.export(replace(getcad.load_design(straight), straightened=None), straight / "free")
    save("straightened", part_image(straight / "free"), part_image(straight), height=260)
    save("pockets", step_image(result("pocketed-arm")[0] / "pocketed-arm.step"))
    for name, label in (("layers", "printed-bracket"), ("fatigue", "fatigue-crank")):
        save(name, _trimmed(Image.open(result(label)[0] / f"{name}.png").convert("RGB")), height=480)
    solid = step_image(result("cantilever-3d")[0] / "cantilever-3d.step")
    save("step-faces", solid, height=560)
    save(
        "overview",
        part_image(result("cantilever")[0]),
        solid,
        part_image(result("bolted-bracket")[0]),
        height=380,
    )


if __name__ == "__main__":
    main()
