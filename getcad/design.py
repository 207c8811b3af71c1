"""The design and design.json: Gaussians, or layers if it has pockets. They are all that the export needs."""

import hashlib
import json
import shutil
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from getcad.errors import InputError
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.polyline import is_simple
from getcad.model.checks import BEST_IS_UNSETTLED
from getcad.model.model import model_of
from getcad.problem.reader import locate, map_files, problem_from_dict, problem_to_dict
from getcad.problem.schema import Problem
from getcad.problem.text import decode, read_bytes
from getcad.runtime import files, limits
from getcad.runtime.compiled import Array

FORMAT_VERSION = 2
"""Version 2 adds `layers` and `straightened`. A design with neither is still written as version 1."""
COPY_PREFIX = "input-"
"""The start of the names of the geometry files that are copied beside design.json."""


@dataclass(frozen=True, kw_only=True)
class Optimization:
    """The optimizer's final figures: from the shape stage if that gave the design, or else from the grid."""

    iterations: int
    converged: bool
    objective: float
    """The compliance, the output displacement, the volume fraction or the lowest natural frequency."""
    volume_fraction: float
    regular_compliance: float
    """Twice the strain energy stored away from point loads and point supports, where it is singular."""
    build_directions: dict[str, float] = field(default_factory=dict)
    """If the best was asked for: how much worse the trial run of each direction was than that, as a ratio."""


@dataclass(frozen=True, eq=False)
class Layer:
    """A prism of a pocketed design, along the axis of `manufacturing.pockets`."""

    span: tuple[float, float]
    outlines: tuple[Array, ...]
    """Closed polylines with the material on their left, as rows of the next two coordinates and a bulge."""


@dataclass(frozen=True, eq=False)
class Straightened:
    """Lines and arcs that take the place of a flat design's level set."""

    outlines: tuple[Array, ...]
    """Closed polylines with the material on their left, as rows of x, y and a bulge."""
    gaussians_sha256: str
    """The digest of the threshold and the Gaussians that they stand for. With any others they are ignored."""


@dataclass(frozen=True, eq=False)
class Design:
    """A problem and its Gaussians. The part is where their sum exceeds `threshold`, in the design space."""

    problem: Problem
    threshold: float
    means: Array
    """(n, dim): the centres of the Gaussians, mirror images included."""
    sigmas: Array
    """(n, dim): the standard deviations along each Gaussian's principal axes."""
    angles: Array
    """(n, 1) in 2D and (n, 3) in 3D: the rotation of those axes, in radians."""
    optimization: Optimization | None = None
    history: dict[str, Array] = field(default_factory=dict)
    """The columns of history.csv. They are not part of design.json."""
    layers: tuple[Layer, ...] = ()
    """A pocketed design has no Gaussians. Its part is these, in order along the axis, in the design space."""
    straightened: Straightened | None = None

    def __post_init__(self) -> None:
        if self.problem.manufacturing.build_direction == "best":
            raise InputError(BEST_IS_UNSETTLED)
        if bool(self.layers) != bool(self.problem.manufacturing.pockets):
            raise InputError("manufacturing.pockets: is not as when the design was made; optimize again")

    @cached_property
    def _ensemble(self) -> Ensemble:
        return Ensemble(*(np.asarray(part, float) for part in (self.means, self.sigmas, self.angles)))

    def save(self, path: str | Path) -> None:
        """Write design.json, with copies of the problem's geometry files beside it."""
        path = Path(path)
        head = {
            "format_version": FORMAT_VERSION if self.layers or outlines_of(self) else 1,
            "problem": map_files(problem_to_dict(self.problem), lambda name: _copy(Path(name), path.parent)),
            "threshold": self.threshold,
            **({"optimization": asdict(self.optimization)} if self.optimization else {}),
        }
        rows = zip(self.means.tolist(), self.sigmas.tolist(), self.angles.tolist())
        lines = ",\n".join(f"    {json.dumps(dict(zip(('mean', 'sigma', 'angles'), row)))}" for row in rows)
        text = f'{json.dumps(head, indent=2)[:-2]},\n  "gaussians": [\n{lines}\n  ]'
        if self.layers:
            stored = (
                {"span": own.span, "outlines": [o.tolist() for o in own.outlines]} for own in self.layers
            )
            text += ',\n  "layers": [\n' + ",\n".join(f"    {json.dumps(row)}" for row in stored) + "\n  ]"
        if outlines := outlines_of(self):
            own = {
                "gaussians_sha256": digest_of(self),
                "outlines": [outline.tolist() for outline in outlines],
            }
            text += f',\n  "straightened": {json.dumps(own)}'
        files.write_text(path, text + "\n}\n")


def ensemble_of(design: Design) -> Ensemble:
    return design._ensemble


def digest_of(design: Design) -> str:
    numbers = np.append(design.threshold, ensemble_of(design).parameters)
    return hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()


def outlines_of(design: Design) -> tuple[Array, ...]:
    """The design's straightened outlines, if they stand for its present Gaussians and are wanted."""
    own = design.straightened
    is_wanted = design.problem.optimize.straighten is not False
    return own.outlines if own and is_wanted and own.gaussians_sha256 == digest_of(design) else ()


def have_one_shape(first: Design, second: Design) -> bool:
    """Whether their Gaussians, layers and outlines are equal. Their problems may still differ."""

    def numbers(design: Design) -> object:
        layers = [(tuple(own.span), [outline.tolist() for outline in own.outlines]) for own in design.layers]
        return digest_of(design), layers, [outline.tolist() for outline in outlines_of(design)]

    return numbers(first) == numbers(second)


def _copy(source: Path, folder: Path) -> str:
    """Copy a geometry file and return the copy's name. It holds a hash, so no other file is overwritten."""
    prefix = f"{COPY_PREFIX}{hashlib.sha256(read_bytes(source, limits.GEOMETRY_BYTES)).hexdigest()[:8]}-"
    target = folder / (prefix + files.file_stem(source.stem.removeprefix(prefix)) + source.suffix)
    if not target.exists():
        with files.replacing(target) as temporary:
            shutil.copyfile(source, temporary)
    return target.name


class _Gaussian(BaseModel):
    """One entry of the list `gaussians` in design.json."""

    model_config = ConfigDict(allow_inf_nan=False)
    mean: list[float]
    sigma: list[Annotated[float, Field(gt=1e-30, lt=1e30)]]
    angles: list[float]


_Outline = Annotated[list[tuple[float, float, Annotated[float, Field(ge=-2, le=2)]]], Field(min_length=2)]


class _Straightened(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    gaussians_sha256: str
    outlines: list[_Outline]


class _Layer(BaseModel):
    """One entry of the list `layers` in design.json."""

    model_config = ConfigDict(allow_inf_nan=False)
    span: tuple[float, float]
    outlines: list[_Outline]


def _layers_of(stored: list[_Layer]) -> tuple[Layer, ...]:
    """The layers. Raises InputError unless each is a sound prism that starts where the one before ends."""
    layers = tuple(Layer(own.span, tuple(map(np.array, own.outlines))) for own in stored)
    for number, layer in enumerate(layers):
        is_stacked = layer.span[0] < layer.span[1] and (
            not number or layers[number - 1].span[1] == layer.span[0]
        )
        if not (is_stacked and all(map(is_simple, layer.outlines))):
            raise InputError(
                f"layers[{number + 1}]: has a wrong span or a broken outline; give the design.json that "
                "optimize wrote"
            )
    return layers


class _File(BaseModel):
    """The schema of design.json."""

    model_config = ConfigDict(allow_inf_nan=False)
    format_version: int
    problem: dict[str, Any]
    threshold: Annotated[float, Field(gt=1e-6)]
    gaussians: Annotated[list[_Gaussian], Field(max_length=8 * limits.GAUSSIANS)]
    optimization: Optimization | None = None
    layers: list[_Layer] = []
    straightened: _Straightened | None = None


def _parse(text: str, folder: Path) -> Design:
    """The design in the text of a design.json. Its geometry files are looked up relative to `folder`."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"is not a design file ({error}); give the design.json that optimize wrote"
        ) from None
    if isinstance(data, dict) and data.get("format_version", 1) not in (1, FORMAT_VERSION):
        raise InputError(
            f"has format_version {data['format_version']}, this getcad reads up to {FORMAT_VERSION}; "
            "upgrade getcad"
        )
    try:
        stored = _File.model_validate(data)
    except ValidationError as failure:
        first = failure.errors()[0]
        where = ".".join(map(str, first["loc"])) or "content"
        raise InputError(f"{where}: {first['msg']}; give the design.json that optimize wrote") from None
    problem = problem_from_dict(map_files(stored.problem, lambda name: str(locate(name, folder))))
    dim = model_of(problem).dim
    for number, gaussian in enumerate(stored.gaussians, 1):
        if (len(gaussian.mean), len(gaussian.sigma), len(gaussian.angles)) != (dim, dim, 2 * dim - 3):
            raise InputError(
                f"gaussians[{number}]: needs {dim} numbers in mean and sigma, and {2 * dim - 3} in angles"
            )
    rows = np.array([g.mean + g.sigma + g.angles for g in stored.gaussians]).reshape(-1, 4 * dim - 3)
    ensemble = Ensemble.from_parameters(rows)
    arrays = ensemble.means, ensemble.sigmas, ensemble.angles
    layers, own = _layers_of(stored.layers), stored.straightened
    straightened = Straightened(tuple(map(np.array, own.outlines)), own.gaussians_sha256) if own else None
    if straightened and not (dim == 2 and all(map(is_simple, straightened.outlines))):
        raise InputError("straightened: has a broken outline; remove that key to use the Gaussians alone")
    return Design(problem, stored.threshold, *arrays, stored.optimization, {}, layers, straightened)


def load_design(path: str | Path) -> Design:
    """Read a design.json. The path may also be the folder that holds it."""
    path = Path(path, "design.json") if Path(path).is_dir() else Path(path)
    text = decode(read_bytes(path, limits.DESIGN_BYTES), path)
    try:
        return _parse(text, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
