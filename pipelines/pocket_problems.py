"""Seeded problems with pockets, for the scoreboard: plates in and across their plane, and a block."""

from typing import Any

import numpy as np

from pipelines.cyclic_problems import hub_and_rim, road_loads

Keys = dict[str, Any]
_ONE_SIDE, _TWO_SIDES = {"pockets": ["+z"]}, {"pockets": ["+z", "-z"]}


def _hole(centre: list[int], radius: float) -> Keys:
    return {"circle": {"center": centre, "radius": radius}}


def _arm(random: np.random.Generator, force: list[float]) -> Keys:
    """A plate on two clamped holes, with a force on a third."""
    length, width, thickness = (round(random.uniform(*span)) for span in ((140, 190), (70, 95), (10, 15)))
    held, eye = [[14, 14], [14, width - 14]], [length - 14, round(random.uniform(14, width - 14))]
    return {
        "domain": {"size": [length, width], "thickness": thickness},
        "material": {"name": "Al-6061-T6"},
        "void": [{"where": _hole(centre, 5)} for centre in (*held, eye)],
        "solid": [{"where": {"hole": [*held, eye]}, "ring": 5}],
        "support": [{"where": {"hole": held}}],
        "load": [{"where": {"hole": eye}, "force": force}],
    }


def _shelf(random: np.random.Generator) -> Keys:
    """A plate that is clamped along one edge, with a pad that is pushed across it."""
    length, width = round(random.uniform(110, 140)), round(random.uniform(80, 110))
    pad = {"box": [[length - 16, 0], [length, 16]]}
    return {
        "domain": {"size": [length, width], "thickness": 14},
        "material": {"name": "Al-6061-T6"},
        "solid": [{"where": pad}],
        "support": [{"where": {"face": "x_min"}}],
        "load": [{"where": pad, "force": [0, 0, -200]}],
    }


def _bracket(random: np.random.Generator) -> Keys:
    """A bracket that is cut from a block, with forces across its bore and along it."""
    length, height, width = (round(random.uniform(*span)) for span in ((100, 120), (70, 85), (26, 34)))
    eye = {"hole": [length - 12, width / 2, height - 12]}
    bore = {"start": [length - 12, 0, height - 12], "end": [length - 12, width, height - 12], "radius": 5}
    return {
        "domain": {"size": [length, width, height]},
        "material": {"name": "Al-7075-T6"},
        "void": [{"where": {"cylinder": bore}}],
        "solid": [{"where": eye, "ring": 4}],
        "support": [{"where": {"face": "x_min"}}],
        "load": [
            {"where": eye, "force": [0, 0, -3000], "case": "down"},
            {"where": eye, "force": [0, 400, 0], "case": "side"},
        ],
    }


def pocket_problems(seed: int) -> dict[str, Keys]:
    random = np.random.default_rng([seed, 31])

    def stiffest(keys: Keys, share: float, rules: Keys) -> Keys:
        return keys | {"optimize": {"volume_fraction": share}, "manufacturing": rules}

    def lightest(keys: Keys, rules: Keys, **limits: float) -> Keys:
        return keys | {
            "optimize": {"objective": "volume", "safety_factor": 2} | limits,
            "manufacturing": rules,
        }

    wheel = hub_and_rim(90, 8, 5, 5) | {"load": road_loads(90, 5, 15, 3)}
    carrier = _arm(random, [0, -300])
    carrier["mass"] = [{"where": carrier["load"][0]["where"], "mass": 0.3}]
    return {
        "stiffest-arm": stiffest(_arm(random, [300, -1000]), 0.35, _TWO_SIDES),
        "stiffest-pushed-arm": stiffest(_arm(random, [0, -600, 80]), 0.35, _TWO_SIDES | {"pocket_levels": 1}),
        "stiffest-shelf": stiffest(_shelf(random), 0.35, _ONE_SIDE | {"tool_diameter": 8, "min_member": 3}),
        "stiffest-wheel": stiffest(wheel, 0.4, _TWO_SIDES | {"pocket_levels": 1}),
        "stiffest-bracket-3d": stiffest(_bracket(random), 0.25, {"pockets": ["+y", "-y"]}),
        "lightest-arm": lightest(_arm(random, [0, -3000]), _TWO_SIDES),
        "lightest-shelf-displacement": lightest(_shelf(random), _ONE_SIDE, max_displacement=0.4),
        "lightest-arm-frequency": lightest(carrier, _ONE_SIDE | {"pocket_levels": 1}, min_frequency=90),
    }
