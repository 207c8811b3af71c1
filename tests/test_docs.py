"""The manual's examples. Its shell commands are run by pipelines/documented.py."""

import dataclasses
import re

import pytest

import getcad
from getcad.problem import schema
from pipelines.documented import blocks
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "code", [code for page in PAGES for code in blocks(page, "python")], ids=lambda _: "example"
)
def test_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert list(tmp_path.rglob("design.json"))


@pytest.mark.parametrize(
    "text", [text for page in PAGES for text in blocks(page, "toml")], ids=lambda _: "example"
)
def test_problem_examples_are_sound(text, tmp_path):
    (tmp_path / "example.toml").write_text(text)
    assert getcad.load_problem(tmp_path / "example.toml").load


def test_links_lead_somewhere_and_ci_runs_the_readmes_test_command():
    links = [
        page.parent / link
        for page in PAGES
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert [link for link in links if not link.exists()] == []
    assert blocks(ROOT / "README.md", "sh")[1] in (ROOT / ".ci" / "run").read_text()


def test_every_key_is_in_the_reference():
    tables = [
        value
        for value in vars(schema).values()
        if dataclasses.is_dataclass(value) and getattr(value, "__module__", "") == schema.__name__
    ]
    text = (ROOT / "docs" / "problem-file.md").read_text(encoding="utf-8")
    assert {key.name for table in tables for key in dataclasses.fields(table)} - set(
        re.findall(r"\w+", text)
    ) == set()
