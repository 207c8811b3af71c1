"""Every sample at full size.

Usage: python -m pipelines.samples [NAME ...]
"""

import sys

import numpy as np

from getcad.problem.samples import catalogue
from pipelines.common import check_value, header, result, row, verdict
from pipelines.printing import printer_verdict


def main(names: list[str]) -> None:
    header(
        "sample",
        "checks",
        "volume fraction",
        "files' volumes differ",
        "compliance vs optimizer",
        "STL MB",
        "admesh, slicer",
        "s",
        "GB",
    )
    for name in names:
        folder, report = result(name)
        shares, stl = (
            [entry["volume_fraction"] for entry in report["exports"].values()],
            folder / f"{name}.stl",
        )
        agreement = check_value(report, "compliance_agreement")
        row(
            name,
            verdict(report),
            f"{report['exports']['stl']['volume_fraction']:.4f}",
            f"{np.ptp(shares) / shares[0]:.3%}",
            "" if np.isnan(agreement) else f"{agreement:+.1%}",
            round(stl.stat().st_size / 1e6, 1),
            printer_verdict(stl) if "3mf" in report["exports"] else "",
            round(report["seconds"]),
            round(report["peak_gb"], 1),
        )


if __name__ == "__main__":
    main(sys.argv[1:] or [name for name in catalogue() if name != "study"])
