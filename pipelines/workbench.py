"""The workbench at full size: how soon a run shows a shape, what watching costs, and the manual's pictures.

Usage: python -m pipelines.workbench [SAMPLE ...]    with no sample, it makes the pictures
"""

import json
import shutil
import sys
import time
from pathlib import Path
from typing import Any

from pipelines.clicking import Hand, browser, workbench
from pipelines.common import OUT, ROOT, header, row

_HOUR, _READING = 3_600_000, 4000
"""In milliseconds: the longest run, and the pause of a user before pressing a button."""


def _empty_folder() -> Path:
    shutil.rmtree(folder := OUT / "workbench", ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def _picture(page: Any, name: str) -> None:
    page.wait_for_selector("#view:not([aria-busy])")
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)
    page.screenshot(path=ROOT / "docs" / "images" / name)


def pictures() -> None:
    with workbench(_empty_folder(), "idler") as address, browser() as page:
        page.goto(address)
        page.wait_for_selector("#findings .pass")
        (hand := Hand(page)).show("Load 1")
        _picture(page, "workbench-problem.png")
        hand.press("Run")
        page.wait_for_selector("#verdict", timeout=_HOUR)
        _picture(page, "workbench.png")


def _seconds_to(hand: Hand, button: str, *selectors: str) -> list[float]:
    hand.press(button)
    start, times = time.monotonic(), []
    for selector in selectors:
        hand.page.wait_for_selector(selector, timeout=_HOUR)
        times.append(time.monotonic() - start)
    return times


def timings(samples: list[str]) -> None:
    """Each run is stopped after half a minute. Its share spent on shapes is what the run itself measured."""
    header("sample", "quick look, s", "first shape of the run, s", "time spent on shapes")
    for sample in samples:
        with workbench(folder := _empty_folder(), sample) as address, browser() as page:
            page.goto(address)
            page.wait_for_selector("#findings .pass")
            page.wait_for_timeout(_READING)
            (look,) = _seconds_to(hand := Hand(page), "Quick look", "#state.done")
            page.wait_for_timeout(_READING)
            first = _seconds_to(hand, "Run", "#state.running", "#growing #view:not([aria-busy])")[1]
            page.wait_for_timeout(30_000)
            status = json.loads(next(folder.glob("out/*/.run/status.json")).read_text(encoding="utf-8"))
        row(sample, f"{look:.1f}", f"{first:.1f}", f"{status['watching_seconds'] / status['seconds']:.1%}")


if __name__ == "__main__":
    timings(sys.argv[1:]) if sys.argv[1:] else pictures()
