"""Seeded small problems whose loads lie near what the part can carry, on either side of it.

Each layout is drawn in the x-y plane, and a 3D problem runs it through along z. Every support and load is a
piece of the boundary, and every load has a kept pad or ring under it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from getcad.problem.materials import resolve
from getcad.problem.schema import Material
from getcad.problem.units import SYSTEMS

Keys = dict[str, Any]
_MATERIALS = ("Al-6061-T6", "Ti-6Al-4V", "S235", "S355", "X5CrNi18-10", "PLA", "ABS", "PA6")


def _rounded(value: Any) -> Any:
    return [_rounded(item) for item in value] if np.ndim(value) else float(f"{value:.4g}")


@dataclass
class _Layout:
    """A problem being drawn, in shares of its size, and the beam that stands for it in the hand estimate."""

    random: np.random.Generator
    size: np.ndarray
    """With the thickness or depth as the third."""
    dim: int
    tables: dict[str, list[Keys]] = field(default_factory=lambda: {"support": [], "solid": [], "void": []})
    loaded: Keys = field(default_factory=dict)
    angle: float = -90
    """Of the main load from the x axis, in degrees."""
    span: float = 0
    """From the support to the load, along x."""
    height: float = 0
    """Between the chords, at the support."""
    notch: float = 1
    """The peak over the chords' mean stress."""
    sway: float = 0.5
    """How readily a sheet buckles, beside that beam. Like `notch`, it is rounded from a few solved parts."""

    def box(self, low: tuple[float, float], high: tuple[float, float], inset: float = 0) -> Keys:
        corners = np.array([[*low, inset], [*high, 1 - inset]]) * self.size
        return {"box": _rounded(corners[:, : self.dim])}

    def hole(self, x: float, y: float, radius: float) -> Keys:
        where = {"circle": {"center": _rounded(self.size[:2] * (x, y)), "radius": _rounded(radius)}}
        self.tables["void"].append({"where": where})
        self.tables["solid"].append({"where": where, "ring": _rounded(0.75 * radius)})
        return where

    def hold(self, where: Keys, **keys: Any) -> None:
        self.tables["support"].append({"where": where, **keys})

    def end_pad(self, middle: float, half: float) -> None:
        inset, deep = 0.25 * (self.dim == 3), 0.05 if self.dim == 2 else 0.09
        self.tables["solid"].append({"where": self.box((1 - deep, middle - half), (1, middle + half), inset)})
        self.loaded = {"where": self.box((1, middle - half), (1, middle + half), inset)}


def _cantilever(part: _Layout) -> None:
    part.hold({"face": "x_min"})
    part.end_pad(part.random.uniform(0.2, 0.8), 0.12)
    part.angle, part.span, part.height = part.random.uniform(-125, -55), part.size[0], 0.85 * part.size[1]
    part.notch = 1.8


def _column(part: _Layout) -> None:
    part.hold({"face": "x_min"})
    part.end_pad(0.5, 0.15)
    part.angle, part.span, part.height = 180 + part.random.uniform(-8, 8), part.size[0], 0.5 * part.size[1]
    part.notch, part.sway = 1.1, 0.8


def _lug(part: _Layout) -> None:
    """A pin's load, carried to two held holes."""
    length, height = part.size[:2]
    radius = height * (part.random.uniform(0.055, 0.08) if part.dim == 2 else 0.1)
    x, y = 2.2 * radius / length, 2.2 * radius / height
    part.hold(part.hole(x, y, radius))
    part.hold(part.hole(x, 1 - y, radius))
    part.loaded = {"where": part.hole(1 - x, part.random.uniform(0.3, 0.7), radius), "bearing": True}
    part.angle, part.span = part.random.uniform(-150, -60), length * (1 - 2 * x)
    part.height, part.notch, part.sway = height * (1 - 2 * y), 1.1, 0.35


def _lever(part: _Layout) -> None:
    """One held hole takes the whole moment."""
    length, height = part.size[:2]
    radius = height * part.random.uniform(0.1, 0.18)
    part.hold(part.hole(0.45 * height / length, 0.5, radius))
    part.end_pad(0.5, 0.1)
    part.span, part.height, part.notch = length - 0.45 * height, 3 * radius, 1.0


def _angle(part: _Layout) -> None:
    """An L, hung from the end of one arm."""
    x, y = part.random.uniform(0.4, 0.55, 2).round(2)
    part.tables["void"].append({"where": part.box((x, y), (1, 1))})
    part.hold({"face": "y_max"})
    part.end_pad(y / 2, y / 5)
    part.span, part.height, part.notch = part.size[0] * (1 - x / 2), 0.85 * part.size[1] * y, 3.8
    part.sway = 2.0  # the hanging arm twists


def _bridge(part: _Layout) -> None:
    """A clamped foot, a sliding one, and a pressure on part of a kept deck."""
    deep = 0.08 if part.dim == 2 else 0.14
    for (start, end), keys in (((0, 0.1), {}), ((0.9, 1), {"fix": ["y"]})):
        part.tables["solid"].append({"where": part.box((start, 0), (end, deep))})
        part.hold(part.box((start, 0), (end, 0)), **keys)
    middle = part.random.uniform(0.4, 0.6)
    part.tables["solid"].append({"where": part.box((middle - 0.12, 1 - deep), (middle + 0.12, 1))})
    part.loaded = {"where": part.box((middle - 0.08, 1), (middle + 0.08, 1)), "pressure": None}
    part.span, part.height, part.notch = part.size[0] / 3, 0.85 * part.size[1], 1.4
    part.sway = 2.2  # it tips over its narrow feet


# Each with its range of length over height.
_LAYOUTS: list[tuple[Callable[[_Layout], None], float, float]] = [
    (_cantilever, 1.2, 3),
    (_lug, 1.3, 2.2),
    (_column, 2.5, 5),
    (_angle, 0.9, 1.3),
    (_bridge, 2, 3.5),
    (_lever, 1.8, 3),
    (_column, 2, 4),
]


def _estimate(part: _Layout, volume: float, modulus: float, angle: float) -> tuple[float, float]:
    """The peak stress and the inverse of the buckling factor, under a unit force."""
    along, across = np.cos(np.radians(angle)), abs(np.sin(np.radians(angle)))
    depth, width = part.size[2], 0.8 * volume * part.size[1]
    chord = 0.4 * width * depth
    force = across * part.span / part.height + abs(along) / 2
    if part.dim == 2:
        # The sheet bends out of its plane: as Euler's column, and sideways as Prandtl's cantilever.
        bending = modulus * width * depth**3 / 12
        slender = part.sway * (max(-along, 0) / 2.47 + across / 4) * part.span**2 / bending
    else:
        slender = force * part.span**2 / (np.pi**2 * modulus * chord**2 / 12)
    return part.notch * force / chord, slender


def _load(part: _Layout, force: float, angle: float, case: str) -> Keys:
    if "pressure" in part.loaded and case == "main":
        width = np.ptp(part.loaded["where"]["box"], axis=0)[0]
        return part.loaded | {"pressure": _rounded(force / width / part.size[2]), "case": case}
    vector = force * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle)), 0])
    keys = {key: value for key, value in part.loaded.items() if key != "pressure"}
    return keys | {"force": _rounded(vector[: part.dim].round(9)), "case": case}


def verdict_problem(seed: int) -> Keys:
    """The keys of a problem, as plain Python values. Every fourth is 3D."""
    random, dim = np.random.default_rng([11, seed]), 3 if seed % 4 == 3 else 2
    draw, least, most = _LAYOUTS[seed % len(_LAYOUTS)]
    slender = random.random() < 0.45
    length = 10 ** random.uniform(1.5, 2.9)
    height = length / random.uniform(least, most)
    if dim == 2:
        depth = length / (random.uniform(50, 200) if slender else random.uniform(6, 14))
        volume = random.uniform(0.22, 0.35) if slender else random.uniform(0.3, 0.5)
    else:
        depth = height * (random.uniform(0.25, 0.4) if draw in (_lug, _lever) else random.uniform(0.4, 0.8))
        volume = random.uniform(0.12, 0.16) if slender else random.uniform(0.2, 0.35)
    size = np.array([float(f"{side:.3g}") for side in (length, height, depth)])
    part = _Layout(random, size, dim)
    draw(part)
    volume += 0.12 * (dim == 3 and draw in (_lug, _lever))  # what the rings take
    volume *= 0.8 if draw is _angle else 1  # the share is of the whole box

    # A frame of any size that a small grid can hold yields before it buckles, unless it is of plastic.
    name = str(random.choice(_MATERIALS[-3:] if slender and dim == 3 else _MATERIALS))
    material = resolve(vars(Material(name=name)), SYSTEMS["mm"])
    assert material.yield_strength is not None
    angles = {"main": part.angle}
    if random.random() < 0.35:
        angles["side"] = part.angle + random.choice([-1, 1]) * random.uniform(30, 90)
    loads, stresses = [], []
    for case, angle in angles.items():
        stress, buckles = _estimate(part, volume, material.young_modulus, angle)
        force = 2 ** random.uniform(-1.2, 1.1) / max(stress / material.yield_strength, buckles)
        loads.append(_load(part, force * (1 if case == "main" else 0.7), angle, case))
        stresses.append(force * stress)

    total = 3000 if dim == 2 else 7000 if slender else 4500
    cells = size[:dim] * (total / size[:dim].prod()) ** (1 / dim)
    domain = {"size": _rounded(size[:dim]), "elements": [2 * round(count / 2) for count in cells.tolist()]}
    optimize = {"volume_fraction": round(volume, 3), "max_iterations": int(random.integers(40, 61))}
    if dim == 2 and not slender and random.random() < 0.35:
        optimize["max_stress"] = _rounded(max(stresses) * random.uniform(0.8, 1.5))
    return {
        "name": f"verdict-{seed}",
        "domain": domain | ({"thickness": _rounded(size[2])} if dim == 2 else {"symmetry": ["z"]}),
        "material": {"name": name},
        **{key: entries for key, entries in part.tables.items() if entries},
        "load": loads,
        "optimize": optimize,
        "gaussians": {"layout": [int(random.integers(3, 6)), 2] if dim == 2 else [3, 2, 2]},
        "export": {"formats": ["step", "dxf" if dim == 2 else "stl"]},
    }
