"""report.html in a real browser with no network."""

import io
import re
import shutil

import numpy as np
import pytest
from PIL import Image

from tests.helpers import BLOCK, design_of, problem, struts

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
NAME = '</title></script><img src=x onerror="console.error(1)"> $\\frac$'
FLAGS = [
    "--enable-unsafe-swiftshader",
    "--use-angle=swiftshader",
    "--disable-quic",
    "--disable-background-networking",
]


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
@pytest.mark.slow
def test_the_model_renders_the_controls_work_and_a_name_is_text(cli, tmp_path):
    loads = [*BLOCK["load"], {"where": {"point": [15, 6, 12]}, "force": [0, 5, 0], "case": NAME}]
    design_of(
        problem(BLOCK, name=NAME, load=loads, material={"name": "steel"}),
        struts(([-99, 6, 9], [130, 6, 9], 9)),
    ).save(tmp_path / "design.json")
    assert cli("export", "design.json", "--formats", "stl").code == 0
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page, trouble = browser.new_context(offline=True).new_page(), []
        # The software graphics driver comments on its own speed when a screenshot is taken.
        page.on(
            "console", lambda message: "GL Driver Message" in message.text or trouble.append(message.text)
        )
        page.on("pageerror", trouble.append)
        page.on(
            "request",
            lambda request: (
                request.url.startswith(("file:", "data:", "blob:")) or trouble.append(request.url)
            ),
        )
        page.goto((tmp_path / "report.html").as_uri())
        assert page.inner_text("h1") == NAME and page.inner_text("#verdict").startswith("Passed")

        page.wait_for_selector("#view:not([aria-busy])")

        def picture():
            return np.asarray(Image.open(io.BytesIO(page.locator("#view").screenshot())).convert("RGB"), int)

        def drag():
            page.hover("#view")
            page.mouse.down()
            page.mouse.move(300, 300)
            page.mouse.up()

        before = picture()
        assert (np.ptp(before, axis=2) > 60).mean() > 0.03
        for act in (
            lambda: page.select_option("#case", "1"),
            lambda: page.fill("#deform", "100"),
            lambda: page.select_option("#case", "4"),
            lambda: page.select_option("#case", "0"),
            lambda: page.fill("#cut", "0"),
            lambda: page.select_option("#axis", "2"),
            lambda: page.uncheck("#actions"),
            drag,
        ):
            act()
            now = picture()
            assert (now != before).any(axis=2).sum() > 200
            before = now
        assert all((tmp_path / name).exists() for name in page.locator("#files a").all_inner_texts())
        assert page.inner_text(".label.ring").startswith("peak")

        page.emulate_media(media="print")
        page.set_viewport_size({"width": 640, "height": 900})
        text, verdicts = page.inner_text("body"), page.locator(".checks td.pass:visible").all()
        assert verdicts and max(cell.bounding_box()["width"] for cell in verdicts) > 35
        assert re.search(r"Report of \d{4}-\d\d-\d\d", text) and re.search(
            r"yield\t[\d.]+ MPa\t\d+ MPa", text
        )
        assert page.is_visible("#first-picture") and "stl_deviation" not in text
        assert text.index("yield") < text.index("inside_design_space") and text.split()[-3:] == [
            "Checked",
            "by",
            "Date",
        ]
        assert trouble == []
        browser.close()
