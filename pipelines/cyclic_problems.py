"""Seeded problems with cyclic symmetry, for the scoreboard."""

from typing import Any

import numpy as np

from pipelines.common import OUT
from pipelines.sample_geometry import disc

Keys = dict[str, Any]
_LIGHTEST = {"objective": "volume", "safety_factor": 2}


def hub_and_rim(radius: float, hub: float, rim: float, count: int, bolts: int = 0, bore: float = 10) -> Keys:
    """A disc with a kept hub and rim of these widths. It is keyed to a shaft, or bolted."""
    OUT.mkdir(parents=True, exist_ok=True)
    if not (path := OUT / f"disc-{radius:g}-{bore:g}-{bolts}.dxf").exists():
        disc(path, radius, bore, bolts)
    angles = np.arange(bolts) * 2 * np.pi / max(bolts, 1)
    holes = {"hole": (24 * np.column_stack([np.cos(angles), np.sin(angles)])).round(2).tolist()}
    shaft = {"where": {"hole": [0, 0]}}
    return {
        "domain": {"file": str(path), "thickness": 8, "cyclic": {"count": count}},
        "material": {"name": "Al-6061-T6"},
        "solid": [shaft | {"ring": hub}, {"where": {"surface": [radius, 0]}, "depth": rim}],
        "support": [
            {"where": holes, "joint": "bolt", "bolt": {"size": "M6"}} if bolts else shaft | {"joint": "rigid"}
        ],
    }


def road_loads(radius: float, count: int, pressure: float, places: int) -> list[Keys]:
    """A load case for each of some places along one sector's rim."""
    angles = np.arange(places) * 2 * np.pi / count / places
    centres = (radius * np.column_stack([np.cos(angles), np.sin(angles)])).round(2).tolist()
    return [
        {"where": {"circle": {"center": centre, "radius": 6}}, "pressure": pressure, "case": f"road{number}"}
        for number, centre in enumerate(centres)
    ]


def _torque(radius: float, newton_metres: float) -> Keys:
    return {"where": {"surface": [radius, 0]}, "moment": round(1000 * newton_metres)}


def _stand(random: np.random.Generator, count: int) -> Keys:
    """A pedestal in a box, under a force that does not repeat."""
    height = round(random.uniform(45, 60))
    top = {"cylinder": {"start": [0, 0, height - 5], "end": [0, 0, height], "radius": 12}}
    return {
        "domain": {"size": [80, 80, height], "origin": [-40, -40, 0], "cyclic": {"count": count}},
        "material": {"name": "Al-6061-T6"},
        "solid": [{"where": top}],
        "support": [{"where": {"face": "z_min"}}],
        "load": [{"where": top, "force": [round(random.uniform(800, 1500)), 0, -2000]}],
        "optimize": {"volume_fraction": 0.1},
    }


def cyclic_problems(seed: int) -> dict[str, Keys]:
    random = np.random.default_rng([seed, 31])
    radii, counts = random.integers(80, 110, 7).tolist(), random.integers(4, 9, 7).tolist()

    def wheel(number: int, rim: float, bolts: bool = False) -> Keys:
        return hub_and_rim(radii[number], 8, rim, counts[number], counts[number] * bolts)

    def rolling(number: int) -> list[Keys]:
        return road_loads(radii[number], counts[number], 25, 3)

    stiffest, sizes = {"optimize": {"volume_fraction": 0.4}}, {"min_member": 4, "min_hole": 5}
    return {
        "stiffest-wheel": wheel(0, 5) | {"load": rolling(0)} | stiffest,
        "stiffest-bolted-pulley-sizes": wheel(1, 5, True)
        | {"load": [*rolling(1)[:1], _torque(radii[1], 60)], "manufacturing": sizes}
        | stiffest,
        "stiffest-stand-3d": _stand(random, 3),
        "stiffest-moulded-stand-3d": _stand(random, 4) | {"manufacturing": {"draw": "+z"}},
        "lightest-michell": hub_and_rim(100, 5, 3, 8, bore=25)
        | {"load": [_torque(100, 2200)], "optimize": _LIGHTEST},
        "lightest-wheel": wheel(3, 5) | {"load": rolling(3), "optimize": _LIGHTEST},
        "lightest-flywheel": wheel(4, 12)
        | {"load": [{"spin": "9000 rpm"}, _torque(radii[4], 200)], "optimize": _LIGHTEST},
        "lightest-gear-frequency": wheel(5, 6)
        | {"load": [_torque(radii[5], 300)], "optimize": _LIGHTEST | {"min_frequency": 600}},
    }
