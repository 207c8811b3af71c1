"""The workbench and the setup page, in a real browser."""

import dataclasses
import json
import shutil
import tomllib

import cadquery as cq
import numpy as np
import pytest

import getcad
from getcad.problem import schema
from getcad.readers import read_body
from pipelines import clicking
from pipelines.clicking import Hand
from tests import assemblies
from tests.helpers import BEAM_TOML, ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not clicking.CHROMIUM, reason="needs Chromium")]
RUN = 240_000
"""The milliseconds that a run may take."""
FULL = """# A note at the top
[domain]
size = [120, 60]   # the blank
thickness = 6

[material]
name = "Al-6061-T6"
yield_strength = 200  # as tested

[[void]]
where = { circle = { center = [100, 30], radius = 5 } }

[[support]]
where = { face = "x_min" }

[[load]]  # the hook
where = { hole = [100, 30] }
force = [0, -500]
bearing = true
at = [130, 30]
case = "case3"

[[load]]
acceleration = [0, "-5 g"]

[[mass]]
where = { box = [[50, 55], [70, 60]] }
mass = 2

[optimize]
volume_fraction = 0.4
min_frequency = 20
"""


@pytest.fixture
def page():
    with clicking.browser() as own:
        yield own


@pytest.fixture(params=["setup", "app"])
def editor(request, cli, tmp_path, page):
    """FULL in the editor: on the setup page from a file, or in the workbench."""
    (tmp_path / "full.toml").write_text(FULL)
    if request.param == "setup":
        assert cli("setup", "full.toml").code == 0
        yield clicking.setup_page(page, tmp_path / "full-setup.html")
        return
    with clicking.workbench(tmp_path, "full.toml") as address:
        page.goto(address)
        yield Hand(page, [[0, 0], [120, 60]])


def ran(hand, *button):
    hand.press(*button)
    hand.page.wait_for_selector("#verdict", timeout=RUN)
    return hand.page.inner_text("#verdict")


def test_an_assembly_becomes_a_passed_part_by_clicks(tmp_path, page):
    step = assemblies.bracket(tmp_path / "mount <1>.step")
    (work := tmp_path / "work").mkdir()
    with clicking.workbench(work) as address:
        page.goto(address)
        page.set_input_files("#upload", step)
        hand = Hand(page, [[-25, -30, -5], [65, 30, 49]])
        hand.click((0, 0, 6), (45, -4, 49))
        hand.press("Keep")
        hand.click((46, -25, 12), (-20, -25, 0))
        hand.press("Avoid")
        hand.fill({"Clearance": 1, "Element size": 2.5})
        hand.click((0, 0, 6))
        hand.press("Clamped")
        hand.press("Holes and faces")
        hand.click((0, -11, 6), (0, 11, 6))
        hand.press("Bolted")
        assert tomllib.loads(hand.text)["support"][1]["bolt"] == {"size": "M5", "head": "+z"}
        hand.press("Undo")
        hand.click((45, -8, 40))
        hand.press("Force")
        hand.fill({"Force z": "-0.3 kN"})
        hand.show("Goal and limits")
        hand.fill({"Volume fraction": "20%", "Max iterations": 60})
        hand.press("Run")
        page.wait_for_selector("#growing #view:not([aria-busy])", timeout=RUN)
        page.wait_for_selector("#progress dt:text('mass')", timeout=RUN)
        assert ran(hand).startswith("Passed")
        assert page.inner_text(".label.ring").startswith("peak")
        part = hand.download("mount _1_.step", tmp_path / "part.step")
    problem = getcad.load_problem(work / "mount _1_.toml")
    assert (problem.domain.keep, problem.domain.avoid) == (("foot", "bush"), ("motor", "wall"))
    assert (problem.support[0].where.body, problem.load[0].joint) == (("foot",), "pin")
    solid = cq.importers.importStep(str(part)).val()
    bores = [face.Area() for face in solid.Faces() if face.geomType() == "CYLINDER" and face.Center().z > 39]
    assert (
        np.isclose(bores, np.pi * 10 * 16, rtol=1e-3).any()
        or np.isclose(bores, np.pi * 5 * 16, rtol=1e-3).sum() == 2
    )


def test_a_dropped_drawing_becomes_passed_parts_that_are_compared(tmp_path, page):
    drawing = ROOT / "samples" / "laser-bracket-blank.dxf"
    with clicking.workbench(tmp_path) as address:
        page.goto(address)
        page.wait_for_selector(".home")
        drop = """text => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "blank.dxf"));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }"""
        page.evaluate(drop, drawing.read_text())
        hand = Hand(page, read_body(drawing, "mm").bounds)
        hand.click((14, 14), (14, 106))
        hand.press("Pinned")
        hand.click((162, 90))
        hand.press("Force")
        hand.fill({"Force y": -400})
        hand.press("Box")
        hand.click((90, 120), (130, 105))
        hand.press("Keep out", "Cylinder")
        hand.click((50, 40), (58, 40))
        hand.press("Keep out")
        hand.show("Design space")
        hand.fill({"Element size": 2.5})
        hand.show("Goal and limits")
        hand.fill({"Max iterations": 50, "Volume fraction": 0.4})
        hand.press("Quick look")
        page.wait_for_selector("#state.done", timeout=RUN)
        page.wait_for_selector("#growing #view:not([aria-busy])")
        assert ran(hand, "Try several…", "Al-6061-T6", "Ti-6Al-4V", "Start 2 runs").startswith("Passed")
        hand.press("Run again from this result", "Compare")
        page.wait_for_selector("#plot circle >> nth=2", timeout=RUN)
        hand.press("Stiffness")
        rows = page.locator("#comparison tr").all_inner_texts()
        assert any(row.split() == ["material.name", "Al-6061-T6", "Ti-6Al-4V", "Al-6061-T6"] for row in rows)
        assert rows[1].split() == ["Verdict"] + ["passed"] * 3
    box, disc = (void.where for void in getcad.load_problem(tmp_path / "blank.toml").void)
    assert (box.box, disc.circle.center, disc.circle.radius) == (((90, 105), (130, 120)), (50, 40), 8)
    with clicking.workbench(tmp_path, "out/blank-2") as address:
        page.goto(address)
        assert ran(hand).startswith("Passed") and "Ti-6Al-4V" in page.inner_text("aside")


def test_the_editor_shows_all_says_what_is_wrong_and_loses_nothing(editor, page):
    page.wait_for_selector("#findings .pass")
    outline = page.inner_text("nav")
    assert all(
        text in outline
        for text in ("Keep-out 1", "Mass 1", "acceleration (0, -5 g)", "at (130, 30)", "min frequency 20")
    )
    assert "hole of 10 mm at (100, 30)" in outline and "{" not in outline
    for row, label, key, wrong, right in (
        ("Load 1", "Force y", "load[1].force", "abc", -500),
        ("Design space", "Thickness", "domain.thickness", "6 kg", 6),
        ("Goal and limits", "Volume fraction", "optimize.volume_fraction", 35, 0.4),
    ):
        editor.show(row)
        editor.fill({label: wrong})
        page.wait_for_selector(f".field[data-key='{key}'] .mistake")
        editor.fill({label: right})
    for row, label, other, own in (
        ("Load 1", "Joint", "rigid", ""),
        ("Load 1", "Where", "point", "hole"),
        ("Material", "Name", "steel", "Al-6061-T6"),
        ("Goal and limits", "Objective", "volume", ""),
    ):
        editor.show(row)
        editor.fill({label: other})
        editor.fill({label: own})
    assert editor.text == FULL

    editor.show("Load 1")
    editor.press("Another case", "Another case")
    changed = editor.text
    assert len({load.get("case") for load in tomllib.loads(changed)["load"]}) == 4
    page.wait_for_selector("#findings .pass")
    page.reload()
    assert editor.text == changed
    editor.press("Undo")
    page.keyboard.press("Control+z")
    assert editor.text == FULL
    editor.press("Redo", "Redo")
    assert editor.text == changed and page.evaluate("document.documentElement.scrollWidth") == 1366


def test_setup_opens_a_file_with_mistakes_and_works_by_keyboard(cli, tmp_path, page):
    (tmp_path / "bad.toml").write_text(
        FULL.replace("-500", '"abc"').replace("thickness = 6", 'thickness = "6 kg"')
    )
    assert cli("setup", "bad.toml").code == 0
    hand = clicking.setup_page(page, tmp_path / "bad-setup.html")
    assert page.locator("#findings .mistake").count() == 2

    def tab_to(text):
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.evaluate(
                "(document.activeElement.ariaLabel ?? document.activeElement.innerText)"
            ).startswith(text):
                return
        raise AssertionError(text)

    tab_to("Pick from a list")
    page.keyboard.press("s")
    page.wait_for_selector("#picked")
    tab_to("Force")
    page.keyboard.press("Enter")
    page.wait_for_selector("[aria-label='Force x']:focus")
    page.keyboard.press("Control+a")
    page.keyboard.type("1.5 kN")
    saved = tomllib.loads(hand.download("Save the problem", tmp_path / "saved.toml").read_text())
    assert saved["load"][2]["force"] == ["1.5 kN", 0] and "2 things" in page.inner_text("#notice")


def test_a_draft_and_its_undo_survive_a_restart(tmp_path, page):
    (tmp_path / "beam.toml").write_text(BEAM_TOML)
    with clicking.workbench(tmp_path, "beam.toml") as address:
        page.goto(address)
        Hand(page).press("TOML")
        with page.expect_response("**/api/draft*"):
            page.fill("#toml", BEAM_TOML + "unfinished = ")
    with clicking.workbench(tmp_path) as address:
        page.goto(address)
        assert page.input_value("#toml").endswith("unfinished = ") and "line" in page.inner_text("#findings")
        Hand(page).press("Undo")
        assert Hand(page).text == BEAM_TOML


def test_every_key_has_a_field(cli, tmp_path, page):
    assert cli("setup", "beam.toml").code == 0
    hand, found = clicking.setup_page(page, tmp_path / "beam-setup.html"), set()
    for title in page.locator("nav .menu option").all_inner_texts()[4:]:
        page.select_option("nav .menu", label=title)
    for row in page.locator("nav .entry").all():
        row.click()
        found |= set(
            page.locator(".field").evaluate_all("all => all.map(own => own.dataset.key.split('.').at(-1))")
        )
    hand.show("Support 1")
    for form in dataclasses.fields(schema.Where):
        hand.fill({"Where": form.name})
        found |= set(
            page.locator(".field").evaluate_all("all => all.map(own => own.dataset.key.split('.').at(-1))")
        )
    tables = [
        own
        for own in vars(schema).values()
        if dataclasses.is_dataclass(own) and own.__module__ == schema.__name__ and own is not schema.Problem
    ]
    assert {key.name for table in tables for key in dataclasses.fields(table)} | {"name", "units"} <= found


def test_every_sample_opens_shows_its_entries_and_saves_unchanged(tmp_path, page):
    shutil.copytree(ROOT / "samples", tmp_path, dirs_exist_ok=True)
    paths = sorted(set(tmp_path.glob("*.toml")) - {tmp_path / "study.toml"})
    with clicking.workbench(tmp_path, paths[0].name) as address:
        page.goto(address)
        hand = Hand(page)
        for path in paths:
            hand.press("Open…", path.name)
            page.wait_for_selector("#findings .pass")
            page.wait_for_selector("#view:not([aria-busy])")
            keys = tomllib.loads(text := path.read_text(encoding="utf-8"))
            entries = [entry for own in keys.values() if isinstance(own, list) for entry in own]
            rows = page.locator("nav .entry[style*='--ink']").count()
            assert rows == len(entries) + len(keys.get("region", ())) + ("output_port" in keys), path.name
            with page.expect_response("**/api/save*") as saving:
                hand.press("Save")
            assert saving.value.ok and hand.text == text == path.read_text(encoding="utf-8")


EDITS = """async ([texts, changes]) => {
  const { edited } = await import("app/js/toml.js");
  const edit = (text, [path, value]) => edited(text, path, value ?? undefined);
  return texts.map((text, n) => changes[n].reduce(edit, text));
}"""
ODD = """units = "mm"
domain.size = [9, 9]  # dotted
material = { name = "steel" }
load = [
  { force = [1, 2] },  # first
  { force = [3, 4], where = { point = [0, 0] } },  # second
]
[region.a]
point = [1, 1]
[[support]]
[support.where]
face = "x_min"
[[support]]
where.face = "x_max"
"""


def test_random_edits_change_just_their_keys_and_keep_the_comments(cli, tmp_path, page):
    assert cli("setup", "beam.toml").code == 0
    clicking.setup_page(page, tmp_path / "beam-setup.html")
    rng, samples = np.random.default_rng(0), sorted(set((ROOT / "samples").glob("*.toml")))
    texts = [path.read_text(encoding="utf-8") for path in samples if path.stem != "study"] * 4 + [
        ODD,
        FULL,
    ] * 60
    values = [1.5, 1e-7, 'a "b" \\ é', [0, "1 kN"], {"point": [1, 2]}, True, None]
    changes, expected = [[] for _ in texts], [tomllib.loads(text) for text in texts]
    for keys, own in zip(expected, changes):
        for _ in range(5):
            name = str(rng.choice(["domain", "material", "load", "support", "void", "region", "analysis"]))
            path, table, value = [name], keys, values[rng.integers(len(values))]
            if name in ("load", "support", "void"):
                entries = keys.setdefault(name, [])
                path.append(number := int(rng.integers(len(entries) + 1)))
                if number == len(entries) or rng.random() < 0.2:
                    value = None if number < len(entries) else {"where": {"face": "y_min"}}
                    entries[number : number + 1] = [json.loads(json.dumps(value))] * bool(value)
                    own.append([path, value])
                    continue
                table = entries[number]
            else:
                table = keys.setdefault(name, {})
            path.append(key := str(rng.choice([*table, "new key"])))
            table.pop(key, None) if value is None else table.update({key: value})
            own.append([path, value])
    for before, after, keys, own in zip(texts, page.evaluate(EDITS, [texts, changes]), expected, changes):
        assert {k: v for k, v in tomllib.loads(after).items() if v} == {k: v for k, v in keys.items() if v}, (
            own,
            after,
        )
        if not any(value is None and isinstance(path[-1], int) for path, value in own):
            assert after.count("#") == before.count("#"), (own, after)
