"""The scoreboard's problems: every objective, limit and process, and their pairs, on default settings."""

from copy import deepcopy
from typing import Any

import numpy as np

import getcad
from getcad.model.model import model_of
from getcad.problem.reader import problem_from_dict
from pipelines.cyclic_problems import cyclic_problems
from pipelines.joint_problems import joint_problems
from pipelines.lightest_problems import lightest_problem
from pipelines.material_problems import material_problems
from pipelines.modal_problems import modal_problem
from pipelines.pocket_problems import pocket_problems
from pipelines.random_problems import random_problem

Keys = dict[str, Any]
SETS = {"tuning": 200, "confirming": 400, "joints": 600, "materials": 800, "cyclic": 1000, "pockets": 1200}
"""The first seed of each. A multiple of 8, since the generators choose the kind of part by the remainder."""
PRINTED = {"overhang_angle": 45}


def _with(keys: Keys, **tables: Keys) -> Keys:
    return deepcopy(keys) | {name: keys.get(name, {}) | table for name, table in tables.items()}


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _length(keys: Keys, share: float) -> float:
    return _rounded(share * float(np.linalg.norm(keys["domain"]["size"])))


def _stiffest(dim: int, seed: int, share: float, **goal: float) -> Keys:
    """The space and loads of a lightest part, with a given volume."""
    return lightest_problem(dim, seed) | {"optimize": {"volume_fraction": share} | goal}


def _stress_limit(keys: Keys) -> float:
    return _rounded(model_of(problem_from_dict(keys)).stress_limit)


def _blank_motion(keys: Keys) -> float:
    report = getcad.analyse(problem_from_dict(keys))
    assert report.reanalysis
    return report.reanalysis.max_displacement


def _overloaded(seed: int) -> Keys:
    """The stiffest part, under loads that bring a well-shaped one of this volume to 80% of its yield."""
    keys = lightest_problem(2, seed)
    factor = 0.8 * keys["optimize"]["safety_factor"]
    loads = [load | {"force": [_rounded(factor * f) for f in load["force"]]} for load in keys["load"]]
    return keys | {"load": loads, "optimize": {"volume_fraction": 0.35}}


def _inverter(seed: int) -> Keys:
    random = np.random.default_rng([seed, 26])
    length, height = 100, 2 * round(random.uniform(40, 55))
    ends = [{"where": {"point": [x, height / 2]}} for x in (0, length)]
    return {
        "domain": {"size": [length, height], "thickness": 5, "symmetry": ["y"]},
        "material": {"young_modulus": 3000, "poisson_ratio": 0.3, "density": 1150},
        "support": [{"where": {"line": [[0, y], [0, y + 4]]}} for y in (0, height - 4)],
        "load": [ends[0] | {"force": [200, 0]}],
        "spring": [
            end | {"direction": [1, 0], "stiffness": round(random.uniform(500, 1500))} for end in ends
        ],
        "output_port": ends[1] | {"direction": [-1, 0]},
        "optimize": {"objective": "mechanism", "volume_fraction": 0.3},
    }


def _only(keys: Keys, limit: str, seed: int) -> Keys:
    """A modal problem with one of its two limits. Seeds are tried until it has that one."""
    if limit not in keys["optimize"]:
        return _only(modal_problem(seed + 8), limit, seed + 8)
    other = {"min_buckling": "min_frequency", "min_frequency": "min_buckling"}[limit]
    return keys | {"optimize": {key: value for key, value in keys["optimize"].items() if key != other}}


def _flat(first: int) -> dict[str, Keys]:
    light = [lightest_problem(2, first + kind) for kind in range(4)]
    sized = [
        dict.fromkeys(("min_member", "min_hole"), size)
        for size in (_rounded(0.9 * light[3]["solid"][0]["ring"]), _length(light[1], 0.02))
    ]
    plain = [random_problem(2, first + n) for n in range(5)]
    buckling, ringing = (
        _only(modal_problem(first + n), limit, first + n)
        for n, limit in ((1, "min_buckling"), (2, "min_frequency"))
    )
    motion = 5 * _blank_motion(light[1])
    tool = {"mill": ["+y", "-y", "-x"], "tool_diameter": _length(plain[4], 0.02)}
    return {
        "stiffest": plain[0],
        "stiffest-sizes": _with(plain[1], manufacturing={"min_member": _length(plain[1], 0.03)}),
        "stiffest-printed": _with(plain[2], manufacturing=PRINTED),
        "stiffest-moulded": _with(plain[3], manufacturing={"draw": "y", "draft_angle": 2}),
        "stiffest-milled": _with(plain[4], manufacturing=tool),
        "stiffest-stress": _stiffest(2, first, 0.35, max_stress=_stress_limit(light[0])),
        "stiffest-near-yield": _overloaded(first + 6),
        "stiffest-buckling": buckling
        | {"optimize": {"volume_fraction": 0.4, "min_buckling": buckling["optimize"]["min_buckling"]}},
        "mechanism": _inverter(first),
        "highest": ringing | {"optimize": {"objective": "frequency", "volume_fraction": 0.4}},
        **{f"lightest-{kind}": keys for kind, keys in zip(("l", "arm", "bolted-l", "bolted-arm"), light)},
        **{f"lightest-bolted-l-seed-{n}": _with(light[2], gaussians={"seed": n}) for n in (1, 2)},
        "lightest-arm-displacement": _with(light[1], optimize={"max_displacement": _rounded(motion)}),
        "lightest-bolted-arm-sizes": _with(light[3], manufacturing=sized[0]),
        "lightest-l-printed": _with(light[0], manufacturing=PRINTED),
        "lightest-arm-printed": _with(light[1], manufacturing=PRINTED),
        "lightest-arm-printed-sizes": _with(light[1], manufacturing=PRINTED | sized[1]),
        "lightest-buckling": buckling,
        "lightest-frequency": ringing,
        "lightest-modes": modal_problem(first + 3),
    }


def _solid(first: int) -> dict[str, Keys]:
    light, plain = lightest_problem(3, first + 1), [random_problem(3, first + n) for n in (2, 3)]
    tool = {"mill": ["+z", "-z", "+y", "-y"], "tool_diameter": _length(plain[0], 0.04)}
    return {
        "stiffest-milled-3d": _with(plain[0], manufacturing=tool),
        "stiffest-moulded-3d": _with(plain[1], manufacturing={"draw": "y", "draft_angle": 2}),
        "lightest-arm-3d": light,
        "lightest-arm-3d-printed": _with(light, manufacturing=PRINTED | {"no_cavities": True}),
        "lightest-bolted-l-3d": lightest_problem(3, first + 2),
        "lightest-modes-3d": modal_problem(first + 4),
    }


def problems_of(name: str) -> dict[str, Keys]:
    """By name. A lightest part whose name adds `-printed` or `-seed-N` to another's is that one with this."""
    own = {"joints": joint_problems, "materials": material_problems, "cyclic": cyclic_problems}
    own |= {"pockets": pocket_problems}
    return own[name](SETS[name]) if name in own else _flat(SETS[name]) | _solid(SETS[name])
