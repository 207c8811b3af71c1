"""The main job, and the tests of what differs between systems, on Windows' Python and wheels under wine.

Usage: python -m pipelines.wine [ARGUMENTS OF PYTHON]

It needs wine, micromamba and Debian's binutils-mingw-w64-x86-64. The Python is conda-forge's, and so is the C
runtime: numpy calls functions that wine's own lacks.
"""

import os
import subprocess
import sys
import tomllib

from pipelines.common import OUT, ROOT

_HOME, _VERSION = OUT / "wine", "3.11"
"""Later Pythons ask WMI for the platform, which wine 8 cannot answer."""
_JOBS = [
    ["-m", "getcad", "optimize-and-export", "cantilever.toml"],
    ["-m", "getcad", "optimize-and-export", "small-3d.toml"],
    ["-m", "pytest", "-q", "-n0", "-p", "no:cacheprovider", f"{ROOT}/tests/test_systems.py"],
]
_PYTHON = ["wine", f"{_HOME}/python/python.exe"]
_ENVIRONMENT = os.environ | {
    "WINEPREFIX": f"{_HOME}/prefix",
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "ucrtbase=n,b",
    "WINEPATH": f"Z:{_HOME}/python/Library/bin",
    "PYTHONPATH": f"Z:{ROOT}",
    "NUMBA_CACHE_DIR": f"Z:{_HOME}/kernels",
}


def _run(*command: str, check: bool = True) -> int:
    return subprocess.run(command, cwd=_HOME, env=_ENVIRONMENT, check=check).returncode


def _add_random_source() -> None:
    """Wheels built from Rust want a library that wine 8 lacks. This one forwards its only call."""
    (_HOME / "random.def").write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
    _run("x86_64-w64-mingw32-ld", "--shared", "--entry=0", "random.def", "-o", "python/bcryptprimitives.dll")


def _install() -> None:
    """pip fetches outside wine and heeds this system's markers, so Windows' own needs are named."""
    _HOME.mkdir(parents=True, exist_ok=True)
    conda = [
        "micromamba",
        "create",
        "-qy",
        "-p",
        f"{_HOME}/python",
        "--platform",
        "win-64",
        "-c",
        "conda-forge",
    ]
    _run(*conda, f"python={_VERSION}", "ucrt", "vc14_runtime", "vcomp14")
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    needs += ["pytest", "pytest-xdist", "colorama", "tzdata"]
    wheels = ["--only-binary=:all:", "--platform=win_amd64", f"--python-version={_VERSION}", "--dest=wheels"]
    _run(sys.executable, "-m", "pip", "download", "-q", *wheels, "pip", *needs)
    _add_random_source()
    _run("winecfg", "-v", "win10")
    pip = f"wheels/{next(_HOME.glob('wheels/pip-*.whl')).name}/pip"
    _run(*_PYTHON, pip, "--isolated", "install", "-q", "--no-compile", "--no-index", "-f", "wheels", *needs)
    (_HOME / "installed").touch()


def main(jobs: list[list[str]]) -> int:
    if not (_HOME / "installed").exists():
        _install()
    return max(_run(*_PYTHON, *job, check=False) for job in jobs)


if __name__ == "__main__":
    sys.exit(main([sys.argv[1:]] if sys.argv[1:] else _JOBS))
