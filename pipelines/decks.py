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


def deck_results(deck: Path) -> tuple[float, float]:
    """Run a deck with one static step and one of vibration: the largest motion, and the lowest frequency."""
    _solve(deck)
    block = deck.with_suffix(".frd").read_text().split(" -4  DISP")[1].split("\n -3")[0]
    moved = [[line[at : at + 12] for at in (13, 25, 37)] for line in block.splitlines() if line[:3] == " -1"]
    moved = moved[: deck.read_text().split("NSET=NALL\n")[1].split("*")[0].count("\n")]  # without the masses
    table = deck.with_suffix(".dat").read_text().split("E I G E N V A L U E")[1]
    first = re.findall(r"^ +1 +(.*)", table, re.MULTILINE)[0]
    return float(np.linalg.norm(np.array(moved, float), axis=1).max()), float(first.split()[2])
