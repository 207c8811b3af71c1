"""The setup page in a real browser, worked by the mouse as a user would.

Usage: python -m pipelines.clicking PARTS_FOLDER    builds the GE bracket's problem, and compares `check`
"""

import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from getcad.readers import read_body
from pipelines.common import OUT, getcad, own_problem

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
FLAGS = [
    "--enable-unsafe-swiftshader",
    "--use-angle=swiftshader",
    "--disable-quic",
    "--disable-background-networking",
]


class Hand:
    """It follows the camera of stage.js, to know where on the screen a point of the part is."""

    def __init__(self, page: Any, bounds: np.ndarray) -> None:
        self.page, is_flat = page, bounds.shape[1] == 2
        self._bounds = np.pad(bounds, ((0, 0), (0, int(is_flat))))
        self._eye, self._up = np.array(
            [[0.3, 0.3, 1.8], [0, 1, 0]] if is_flat else [[1.05, -1.5, 0.8], [0, 0, 1]]
        )

    def _view(self) -> tuple[np.ndarray, float]:
        self.page.locator("#view").scroll_into_view_if_needed()
        box = self.page.locator("#view").bounding_box()
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]), box["height"] - 2

    def turn_to(self, azimuth: float, elevation: float) -> None:
        """In degrees, about z."""
        (middle, height), (x, y, z), far = self._view(), self._eye, np.linalg.norm(self._eye)
        turn, tilt = np.radians([azimuth, elevation])
        way = np.array([np.arctan2(y, x) - turn, tilt - np.arcsin(z / far)]) * height / (2 * np.pi)
        self.page.mouse.move(*(middle - way / 2))
        self.page.mouse.down()
        self.page.mouse.move(*(middle + way / 2), steps=2)
        self.page.mouse.up()
        self._eye = far * np.array([np.cos(turn) * np.cos(tilt), np.sin(turn) * np.cos(tilt), np.sin(tilt)])

    def click(self, *points: Sequence[float]) -> None:
        back = self._eye / np.linalg.norm(self._eye)
        right = np.cross(self._up, back) / np.linalg.norm(np.cross(self._up, back))
        for point in points:
            own = np.pad(point, (0, 3 - len(point))) - self._bounds.mean(axis=0)
            arm, (middle, height) = (
                own / np.linalg.norm(np.ptp(self._bounds, axis=0)) - self._eye,
                self._view(),
            )
            seen = np.array([arm @ right, -arm @ np.cross(back, right)]) / -(arm @ back)
            self.page.mouse.click(*(middle + seen * height / 2 / np.tan(np.radians(14))))

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).last.click()

    def fill(self, kind: str, **fields: object) -> None:
        """In the last entry of a kind, by the first word of each label."""
        for label, value in fields.items():
            entry = self.page.locator(f"fieldset.{kind}").last if kind else self.page.locator("#settings")
            control = entry.locator(
                f"label:text-matches('^{label.replace('_', ' ').strip()}\\\\b') > *"
            ).first
            is_choice = control.evaluate("own => own.tagName") == "SELECT"
            control.select_option(str(value)) if is_choice else control.fill(str(value))

    def save(self, path: Path) -> Path:
        with self.page.expect_download() as download:
            self.press("Save the problem")
        download.value.save_as(path)
        return path


@contextmanager
def browser() -> Iterator[Any]:
    """A page with no network. An error in it is raised at the end."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        context = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS).new_context(offline=True)
        page, trouble = context.new_page(), list[Any]()
        page.on("pageerror", trouble.append)
        page.set_default_timeout(20_000)
        try:
            yield page
        finally:
            assert not trouble, trouble


def opened(page: Any, html: Path, geometry: Path) -> Hand:
    page.goto(html.resolve().as_uri())
    page.wait_for_selector("#view:not([aria-busy])")
    return Hand(page, read_body(geometry, "mm").bounds)


def main(parts: Path) -> None:
    (folder := OUT / "clicking").mkdir(parents=True, exist_ok=True)
    step = Path(shutil.copy(parts / "dolfiny" / "ge_bracket_rotated_nonds.step", folder))
    getcad("setup", step, "--out", folder / "page.html")
    with browser() as page:
        hand = opened(page, folder / "page.html", step)
        hand.turn_to(-70, -60)
        hand.click((0, 0, 0), (0, -38, 0), (-148, -34, 0), (-148, 18, 0))
        hand.press("Held")
        hand.fill("solid", ring=3)
        for azimuth, x in ((-30, -56.6), (-150, -91.5)):
            hand.turn_to(azimuth, 15)
            hand.click((x, -57, 45))
        hand.press("Loaded")
        hand.fill("solid", ring=4)
        hand.fill("load", case="up", z="35.6 kN")
        for fields in (
            {"case": "out", "y": "-37.8 kN", "z": 0},
            {"case": "diagonal", "y": "-28.30 kN", "z": "31.43 kN"},
        ):
            hand.press("Another case")
            hand.fill("load", **fields)
        hand.press("Another case")
        hand.fill("load", case="twist", as_="moment", z="565 N-m")
        hand.fill("", material="Ti-6Al-4V", goal="lightest", or_stress=903)
        page.screenshot(path=folder / "page.png", full_page=True)
        clicked = hand.save(folder / "clicked.toml")
    outputs = [
        getcad("check", path, "--out", folder).output for path in (clicked, own_problem("ge-lightest", parts))
    ]
    rows = [
        [line for line in text.splitlines() if line.startswith(("  support", "  load"))] for text in outputs
    ]
    print(
        *rows[0],
        "the same as the typed problem" if rows[0] == rows[1] != [] else f"DIFFERS: {outputs}",
        sep="\n",
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
