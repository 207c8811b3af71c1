"""The workbench and the setup page in a real browser, worked by the mouse as a user would."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
FLAGS = [
    "--enable-unsafe-swiftshader",
    "--use-angle=swiftshader",
    "--disable-quic",
    "--disable-background-networking",
]


class Hand:
    """It follows the first camera of stage.js, to know where on the screen a point of the model is."""

    def __init__(self, page: Any, bounds: Sequence[Sequence[float]] = ((0, 0), (1, 1))) -> None:
        """`bounds` is the box around all that the page draws."""
        self.page, is_flat = page, len(bounds[0]) == 2
        self._bounds = np.pad(bounds, ((0, 0), (0, int(is_flat))))
        self._eye, self._up = np.array([[0, 0, 2.1], [0, 1, 0]] if is_flat else [[1.2, -1.7, 0.9], [0, 0, 1]])

    def click(self, *points: Sequence[float]) -> None:
        box = self.page.locator("#view:not([aria-busy])").bounding_box()
        middle = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
        back = self._eye / np.linalg.norm(self._eye)
        right = np.cross(self._up, back) / np.linalg.norm(np.cross(self._up, back))
        for point in points:
            own = np.pad(point, (0, 3 - len(point))) - self._bounds.mean(axis=0)
            arm = own / np.linalg.norm(np.ptp(self._bounds, axis=0)) - self._eye
            seen = np.array([arm @ right, -arm @ np.cross(back, right)]) / -(arm @ back)
            self.page.mouse.click(
                *(middle + seen * min(box["width"], box["height"]) / 2 / np.tan(np.radians(14)))
            )

    def press(self, *names: str) -> None:
        for name in names:
            self.page.get_by_role("button", name=name, exact=True).last.click()

    def show(self, title: str) -> None:
        """Open the form of a row of the outline."""
        self.page.locator("nav .entry", has=self.page.get_by_text(title, exact=True)).click()

    def field(self, label: str) -> Any:
        """The control with a label, which is unfolded first if need be."""
        control = self.page.locator(".form").get_by_label(label, exact=True).first
        control.evaluate(
            "own => { for (; own; own = own.parentElement) if (own.tagName === 'DETAILS') own.open = true }"
        )
        return control

    def fill(self, fields: dict[str, object]) -> None:
        for label, value in fields.items():
            control = self.field(label)
            is_choice = control.evaluate("own => own.tagName") == "SELECT"
            control.select_option(str(value)) if is_choice else control.fill(str(value))

    @property
    def text(self) -> str:
        self.press("TOML")
        text = self.page.input_value("#toml")
        self.press("Form")
        return str(text)

    def download(self, name: str, path: Path) -> Path:
        with self.page.expect_download() as download:
            self.page.get_by_text(name, exact=True).click()
        download.value.save_as(path)
        return path


@contextmanager
def browser(offline: bool = False) -> Iterator[Any]:
    """A page on a small laptop's screen. An error in it, or a request elsewhere, is raised at the end."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = chromium.new_context(offline=offline, viewport={"width": 1366, "height": 768}).new_page()
        trouble, own = list[Any](), ("file:", "data:", "blob:", "http://127.0.0.1:")
        page.on("pageerror", trouble.append)
        page.on("request", lambda request: trouble.extend([request.url] * (not request.url.startswith(own))))
        page.set_default_timeout(30_000)
        try:
            yield page
        finally:
            assert not trouble, trouble


def setup_page(page: Any, html: Path) -> Hand:
    page.goto(html.resolve().as_uri())
    page.wait_for_selector("#view:not([aria-busy])")
    return Hand(page, json.loads(page.text_content("#given"))["scene"]["shapes"]["bounds"])


@contextmanager
def workbench(folder: Path, *arguments: str) -> Iterator[str]:
    """Start `getcad app` in a folder, and yield its address. At the end it is killed, with its runs."""
    command = [sys.executable, "-m", "getcad", "app", *arguments, "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield re.findall(r"http://\S+", server.stdout.readline())[0]
        finally:
            for process in psutil.Process(server.pid).children(recursive=True):
                process.kill()
            server.kill()
