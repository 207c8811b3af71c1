"""Runs the manual's `sh` blocks, and installs getcad as its users would, outside the checkout."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from pipelines.common import ROOT


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def _run(script: str, folder: Path, programs: Path, **environment: str) -> None:
    print(f"$ {script.strip()}", flush=True)
    inherited = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    path = f"{programs}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=inherited | {"PATH": path} | environment, check=True
    )


def pages() -> None:
    for page in sorted((ROOT / "docs").glob("*.md")):
        with tempfile.TemporaryDirectory() as folder:
            for script in blocks(page, "sh"):
                _run(script, Path(folder), Path(sys.executable).parent)


def installs() -> None:
    """From a wheel, with the install made unwritable; from a git URL; and by the README's first command."""
    with tempfile.TemporaryDirectory() as name:
        folder, here = Path(name), Path(sys.executable).parent
        _run(
            f"git clone -q '{ROOT}' clone && cd clone && {blocks(ROOT / 'README.md', 'sh')[0]}", folder, here
        )
        _run(
            "pip wheel -q --no-deps -w wheels ./clone && mv clone/.venv environment && mkdir a b",
            folder,
            here,
        )
        python, job = folder / "environment/bin/python", "-m getcad optimize-and-export cantilever.toml"
        for place, source in (("a", "wheels/*.whl"), ("b", f"git+{ROOT.as_uri()}")):
            _run(
                f"{python} -m pip uninstall -qy getcad && {python} -m pip install -q --no-compile {source}",
                folder,
                here,
            )
            if place == "a":  # a file in the cache folder's place stops even root from writing there
                for package in folder.glob("environment/lib/*/site-packages/getcad/**/__init__.py"):
                    package.with_name("__pycache__").touch()
            _run(f"{python} {job}", folder / place, here, XDG_CACHE_HOME=str(folder / "cache"))
            _run(
                f"{python} -m getcad setup cantilever.toml && test -s cantilever-setup.html",
                folder / place,
                here,
            )
            _run("rm -rf environment/lib/*/site-packages/getcad", folder, here)


def floors() -> None:
    """The oldest versions that pyproject.toml allows run the main job, and the commands with pages."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = shlex.join(need.replace(">=", "==") for need in needs)
    with tempfile.TemporaryDirectory() as name:
        folder, here, python = Path(name), Path(sys.executable).parent, "oldest/bin/python"
        _run(f"python -m venv oldest && {python} -m pip install -q {pins} '{ROOT}'", folder, here)
        _run(f"{python} -c 'import meshio, pint; pint.UnitRegistry()'", folder, here)
        for job in (
            "optimize-and-export cantilever.toml",
            "optimize-and-export small-3d.toml",
            "setup laser-bracket.toml",
        ):
            _run(f"{python} -m getcad {job}", folder, here)


if __name__ == "__main__":
    for job in sys.argv[1:] or ["pages", "installs", "floors"]:
        {"pages": pages, "installs": installs, "floors": floors}[job]()
