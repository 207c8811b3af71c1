"""The commands that edit a problem in a browser: `app` and `setup`."""

import os
import secrets
import socket
import tempfile
import threading
import webbrowser
from argparse import Namespace
from html import escape
from pathlib import Path

import uvicorn

from getcad.app.guards import ADDRESS
from getcad.app.pages import setup_page
from getcad.app.server import application
from getcad.app.workspace import Workspace, problem_text
from getcad.errors import InputError
from getcad.problem import samples
from getcad.problem.reader import with_lines
from getcad.problem.text import parse_toml
from getcad.readers import KINDS, SUFFIXES
from getcad.runtime import files, progress


def _first_file(given: Path | None) -> tuple[Workspace, Path | None]:
    """The working folder, which is the current one if it holds the file; and the file to open."""
    here = Path.cwd().resolve()
    if given is None:
        return Workspace(here), None
    is_sample = samples.bundled(given) and not given.exists()
    path = (samples.copy_into(here, given.name)[0] if is_sample else given).resolve()
    if not path.exists():
        raise InputError(f"{given}: no such file")
    if path.is_dir() and not any((path / name).exists() for name in ("design.json", "report.json", ".run")):
        return Workspace(path), None
    if path.is_file() and path.suffix.lower() not in (".toml", ".json", ".html", *SUFFIXES):
        raise InputError(f"{given}: is not a problem, a result, or {KINDS}")
    return Workspace(here if path.is_relative_to(here) else path.parent), path


def _open_browser(address: str, folder: str) -> None:
    """Go by way of a private file, since other users could read the token in the browser's command line."""
    page = Path(folder, "open.html")
    link = (
        f'<meta http-equiv="refresh" content="0;url={escape(address)}"><a href="{escape(address)}">getcad</a>'
    )
    page.write_text(link, encoding="utf-8")
    threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()


def app(options: Namespace) -> int:
    """Serve the workbench until Ctrl-C. Runs are processes of their own, and go on after that."""
    workspace, first = _first_file(options.source)
    try:
        listener = options.exit_stack.enter_context(socket.create_server((ADDRESS, options.port)))
    except (OSError, OverflowError):
        raise InputError(f"--port: {options.port} cannot be used; choose another, or leave it out") from None
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    config = uvicorn.Config(application(workspace, first, token, port), log_level="warning", ws="none")
    address = f"http://{ADDRESS}:{port}/?token={token}"
    print(f"the workbench is at {address}", flush=True)
    print(f"it works in {workspace.root}; Ctrl-C ends it, and a run that has begun goes on", flush=True)
    if not options.no_browser:
        _open_browser(address, options.exit_stack.enter_context(tempfile.TemporaryDirectory()))
    uvicorn.Server(config).run([listener])
    return 0


def setup(options: Namespace) -> int:
    """Write the page on which a problem is defined by clicking, from a CAD file or a problem file."""
    from getcad.app.checking import first_keys  # these load the geometry's libraries, which `app` does not
    from getcad.app.scene import scene_of
    from getcad.cli.given import source_of
    from getcad.cli.status import status

    is_problem = options.source.suffix.lower() not in SUFFIXES
    path = source_of(options) if is_problem else options.source
    page = options.out or Path(f"{files.file_stem(path.stem)}-setup.html")
    if page.is_dir() or (page.exists() and path.exists() and os.path.samefile(page, path)):
        raise InputError(f"--out: {page} is a folder or the input itself; name an HTML file")
    with status(), progress.stage("reading the file"):
        text, reading = (
            problem_text(path) if is_problem else None,
            {"file_units": options.file_units, "layer": options.layer},
        )
        keys = first_keys(path, options.units, reading) if text is None else parse_toml(text, path)
        with with_lines(path, text or ""):
            scene = scene_of(keys, path.parent)
    files.write_text(page, setup_page(f"{path.stem}.toml", text, keys, scene))
    print(f"wrote {page}; open it in a browser, and save the problem beside {path.name}")
    return 0
