"""Running a deck that getcad wrote."""

import re
import subprocess
from pathlib import Path

import numpy as np


def _solve(deck: Path) -> None:
    ran = subprocess.run(["ccx", deck.stem], cwd=deck.parent, capture_output=True, text=True, check=False)
    if "Job finished" not in ran.stdout or "*ERROR" in ran.stdout:
        raise RuntimeError(ran.stdout[-2000:])


def deck_compliance(deck: Path) -> float:
    """Run a deck that prints the displacements of its loaded nodes, and return f·u summed over its steps."""
    _solve(deck)
    loads = re.findall(r"\*CLOAD.*\n([^*]*)", deck.read_text())
    printed = re.split(r"displacements .*\n", deck.with_suffix(".dat").read_text())[1:]
    total = 0.0
    for load, block in zip(loads, printed, strict=True):
        moved = {int(line[0]): line[1:] for line in np.array(block.split(), float).reshape(-1, 4)}
        total += sum(
            force * moved[int(node)][int(axis) - 1]
            for node, axis, force in np.array(load.replace(",", " ").split(), float).reshape(-1, 3)
        )
    return total
