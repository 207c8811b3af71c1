"""Running a deck that getcad wrote."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class DeckResults:
    compliance: float
    """f·u of the nodal forces, summed over the static steps."""
    displacement: float
    """The largest, in the first step."""
    buckling_factor: float | None
    frequency: float | None


def _table(text: str) -> np.ndarray:
    rows = re.search(r"(?:^ +\d+(?: +[-+.\dE]+)+ *\n)+", text, re.MULTILINE)
    assert rows
    return np.array([line.split() for line in rows[0].splitlines()], float)


def deck_results(deck: Path) -> DeckResults:
    ran = subprocess.run(["ccx", deck.stem], cwd=deck.parent, capture_output=True, text=True, check=False)
    if "Job finished" not in ran.stdout or "*ERROR" in ran.stdout:
        raise RuntimeError(ran.stdout[-2000:])
    text, printed, compliance = deck.read_text(), deck.with_suffix(".dat").read_text(), 0.0
    for load, block in zip(
        re.findall(r"\*STATIC\n\*CLOAD.*\n([^*]*)", text), printed.split("displacements (")[1:]
    ):
        moved = {int(row[0]): row[1:] for row in _table(block)}
        forces = np.array(load.replace(",", " ").split(), float).reshape(-1, 3)
        compliance += sum(force * moved[int(node)][int(axis) - 1] for node, axis, force in forces)
    block = deck.with_suffix(".frd").read_text().split(" -4  DISP")[1].split("\n -3")[0]
    motions = [
        [line[at : at + 12] for at in (13, 25, 37)] for line in block.splitlines() if line[:3] == " -1"
    ]
    motions = motions[: text.split("NSET=NALL\n")[1].split("*")[0].count("\n")]  # without the masses
    factors = [
        value for own in printed.split("B U C K L I N G")[1:] for value in _table(own)[:, 1] if value > 0
    ]
    frequencies = [_table(own)[0, 3] for own in printed.split("E I G E N V A L U E   O U T")[1:]]
    largest = float(np.linalg.norm(np.array(motions, float), axis=1).max())
    return DeckResults(compliance, largest, min(factors, default=None), min(frequencies, default=None))
