"""Textbook stress peaks, through the code that validates exports."""

import tempfile
from pathlib import Path

import ezdxf
import numpy as np

from getcad import Problem, analyse
from getcad.analysis.results import Peak
from getcad.problem.reader import problem_from_dict
from pipelines.common import header, row

LE1_STRESS = 92.7
"""MPa, at the end of the inner ellipse's long axis, where the stress is uniaxial."""


def peak_of(problem: Problem) -> Peak:
    """The peak stress of the whole design space."""
    found = analyse(problem).reanalysis
    assert found
    return found.cases["main"].peak


def strip_stress(ratio: float) -> float:
    """Roark's peak beside a central hole in a strip under unit stress."""
    return (3 - 3.13 * ratio + 3.66 * ratio**2 - 1.53 * ratio**3) / (1 - ratio)


def strip(dim: int, elements_across: int) -> Problem:
    """A strip 50 wide with a hole of 10, pulled by 1 MPa."""
    domain: dict = {"size": [150, 50], "thickness": 2} if dim == 2 else {"size": [150, 50, 4]}
    keys = {
        "domain": {**domain, "element_size": 50 / elements_across},
        "material": {"young_modulus": 210000},
        "void": [{"where": {"circle": {"center": [75, 25], "radius": 5}}}],
        "support": [{"where": {"face": "x_min"}}],
        "load": [{"where": {"face": "x_max"}, "pressure": -1}],
        "optimize": {"volume_fraction": 0.5},
    }
    return problem_from_dict(keys)


def le1(folder: Path, element_size: float) -> Problem:
    """The NAFEMS elliptic membrane, in metres."""
    document = ezdxf.new(units=ezdxf.units.M)
    space = document.modelspace()
    for a, b in ((2, 1), (3.25, 2.75)):
        space.add_ellipse((0, 0), (a, 0), b / a, 0, np.pi / 2)
    space.add_line((2, 0), (3.25, 0))
    space.add_line((0, 1), (0, 2.75))
    document.saveas(folder / "le1.dxf")
    turn = np.linspace(0, np.pi / 2, 40)
    outside = [
        *np.column_stack([3.24 * np.cos(turn), 2.74 * np.sin(turn)])[1:-1].tolist(),
        [0.001, 2.74],
        [0.001, 3],
        [4, 3],
        [4, 0.001],
        [3.24, 0.001],
    ]
    keys = {
        "units": "m",
        "domain": {"file": str(folder / "le1.dxf"), "thickness": 0.1, "element_size": element_size},
        "material": {"young_modulus": "210 GPa"},
        "support": [{"where": {"face": "x_min"}, "fix": ["x"]}, {"where": {"face": "y_min"}, "fix": ["y"]}],
        "load": [{"where": {"polygon": outside}, "pressure": "-10 MPa"}],
        "optimize": {"volume_fraction": 0.5},
    }
    return problem_from_dict(keys)


def main() -> None:
    header("case", "reference", "getcad", "error", "status")
    with tempfile.TemporaryDirectory() as folder:
        cases = {
            "strip with a hole, 2D": (strip(2, 50), strip_stress(0.2), 1),
            "NAFEMS LE1": (le1(Path(folder), 0.025), LE1_STRESS, 1e-6),
            "strip with a hole, extruded": (strip(3, 50), strip_stress(0.2), 1),
        }
        for name, (problem, reference, to_mpa) in cases.items():
            peak = peak_of(problem)
            row(
                name,
                reference,
                peak.von_mises * to_mpa,
                f"{peak.von_mises * to_mpa / reference - 1:+.1%}",
                peak.status,
            )


if __name__ == "__main__":
    main()
