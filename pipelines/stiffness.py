"""The stiffness of the samples beside an earlier commit's. Today's export and re-analysis judge both designs.

Usage: python -m pipelines.stiffness [--before COMMIT] [NAME ...]
"""

import argparse
import json
import sys

from getcad import load_problem
from getcad.cli.samples import catalogue
from pipelines.common import OUT, getcad, header, result, row, sample, timed, verdict
from pipelines.versions import Version


def _is_for_stiffness(name: str) -> bool:
    if name == "study":
        return False
    goal = load_problem(sample(name)).optimize
    return goal.objective == "compliance" and not goal.limits


def main(names: list[str], commit: str) -> None:
    header("sample", "compliance before", "after", "change", "away from points", "checks")
    OUT.mkdir(parents=True, exist_ok=True)
    before = Version.of_commit("before", commit, OUT)
    for name in names:
        new, folder = result(name)[1], OUT / f"{name}-{commit}"
        if not (folder / "report.json").exists():
            command = [
                sys.executable,
                "-P",
                "-m",
                "getcad",
                "optimize",
                before.tree / "samples" / f"{name}.toml",
            ]
            timed([*command, "--out", folder], PYTHONPATH=str(before.tree))
            getcad(
                "export", folder / "design.json", "--formats", new["reanalysis"]["file"].rpartition(".")[2]
            )
        found = json.loads((folder / "report.json").read_text())["reanalysis"], new["reanalysis"]
        changes = (found[1][key] / found[0][key] - 1 for key in ("compliance", "regular_compliance"))
        row(name, *(own["compliance"] for own in found), *(f"{c:+.2%}" for c in changes), verdict(new))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    parser.add_argument("--before", default="0fbd7a4", metavar="COMMIT")
    options = parser.parse_args()
    main(options.names or list(filter(_is_for_stiffness, catalogue())), options.before)
