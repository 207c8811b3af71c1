"""getcad beside pyMOTO, on the same grids and cores. Run it while nothing else runs.

Usage: python -m pipelines.speed [2] [3]
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from getcad.validation.audit import read_history
from pipelines.common import OUT, getcad, header, row, sample, timed

STAGES = ("field", "fea", "gradient", "update")
_SHORT = "optimize.max_iterations=60"
"""The growth with size compares two runs of this length."""


def optimization(name: str, *settings: str) -> tuple[dict[str, float], float]:
    """Mean seconds of an iteration and of its stages, and the peak memory of the whole `optimize` command."""
    with tempfile.TemporaryDirectory() as folder:
        finished = getcad("optimize", sample(name), "--out", folder, settings=settings)
        history = read_history(Path(folder))
    if finished.code:
        raise RuntimeError(finished.output)
    return {
        key: float(column[1:].mean()) for key, column in history.items() if key.endswith("seconds")
    }, finished.peak_gb


def pymoto(iterations: int, *shape: int) -> tuple[float, float]:
    """Seconds an iteration, and peak memory. One BLAS thread is its faster setting on two cores."""
    finished = timed(
        [sys.executable, "-W", "ignore", Path(__file__).with_name("pymoto_reference.py"), iterations, *shape],
        OPENBLAS_NUM_THREADS="1",
    )
    return json.loads(finished.output.splitlines()[-1])["seconds_per_iteration"], finished.peak_gb


def compare(name: str, small: list[int], large: list[int], reference_iterations: int) -> float:
    optimization(name, f"domain.elements={small}", "optimize.max_iterations=12")  # fills numba's cache
    reference, reference_gb = pymoto(reference_iterations, *small)
    header("run", "ms an iteration", *(f"{stage} ms" for stage in STAGES), "peak GB", "ratio")
    row(f"pyMOTO {small}", 1e3 * reference, *[""] * 4, reference_gb, "")
    times, gb = optimization(name, f"domain.elements={small}")
    row(
        f"getcad {small}",
        1e3 * times["seconds"],
        *(1e3 * times[f"{s}_seconds"] for s in STAGES),
        gb,
        f"{reference / times['seconds']:.1f} times faster",
    )
    times, gb = optimization(name, f"domain.elements={small}", _SHORT)
    more, more_gb = optimization(name, f"domain.elements={large}", _SHORT)
    growth = (
        f"{np.prod(large) / np.prod(small):.0f} times the elements: "
        f"{more['seconds'] / times['seconds']:.1f} times the time, {more_gb / gb:.1f} times the memory"
    )
    row(
        f"getcad {large}",
        1e3 * more["seconds"],
        *(1e3 * more[f"{s}_seconds"] for s in STAGES),
        more_gb,
        growth,
    )
    return reference


def main(dimensions: list[str]) -> None:
    if "2" in dimensions:
        reference = compare("cantilever", [200, 100], [1000, 500], 200)
        whole = [
            getcad("optimize-and-export", sample("cantilever"), "--out", OUT / "speed") for _ in range(2)
        ][-1]
        print(
            f"\nThe whole command: {whole.seconds:.1f} s and {whole.peak_gb:.2f} GB. pyMOTO's 200 "
            f"iterations: {200 * reference:.1f} s."
        )
    if "3" in dimensions:
        compare("cantilever-3d", [80, 40, 40], [172, 86, 86], 15)


if __name__ == "__main__":
    main(sys.argv[1:] or ["2", "3"])
