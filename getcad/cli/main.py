"""The command line. It imports nothing heavy until a command runs, so that --help is instant."""

import _thread
import argparse
import atexit
import gc
import importlib
import io
import os
import signal
import sys
import threading
import warnings
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NoReturn

from getcad.errors import GetcadError, InputError, InputWarning
from getcad.runtime.out_of_memory import explained_memory, save_address_space
from getcad.runtime.version import __version__

_EXIT_CODES = "exit codes: 0 all checks passed, 1 a check failed, 2 bad input, 130 interrupted"
_FORMATS = "a DXF, SVG, STEP, IGES, STL or 3MF"
_MODULES = {"check": "check", "inspect": "inspect", "app": "app", "setup": "app", "materials": "materials"}
"""The module of `getcad.cli` that holds each command. All the others are in `commands`."""
_IN_TWO_PROCESSES = ("optimize-and-export", "export", "validate", "analyse")
"""The commands that start a worker process."""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "getcad",
        description="From a design space, supports and loads to a light, stiff part in DXF, STL and STEP.",
        epilog=f"Start with: getcad optimize-and-export cantilever.toml. {_EXIT_CODES.capitalize()}.",
    )
    parser.add_argument("--version", action="version", version=f"getcad {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(
        name: str, job: str, source: str | None = None, out: str | None = None, aliases: tuple[str, ...] = ()
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, aliases=aliases, help=job, description=job, allow_abbrev=False)
        if source:
            sub.add_argument("source", metavar=source, type=Path)
            note = "override a key, as in optimize.max_iterations=50; repeatable"
            sub.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=note)
        if out:
            sub.add_argument("--out", metavar="DIR", type=Path, help=f"default: {out}")
        return sub

    for name, job in (
        ("optimize-and-export", "optimize, export, validate and report"),
        ("optimize", "write design.json alone"),
    ):
        sub = command(name, job, "PROBLEM.toml", "out/<name>")
        sub.add_argument(
            "--resume", action="store_true", help="continue from the checkpoint in the output folder"
        )
        sub.add_argument(
            "--start", metavar="FILE", type=Path, help=f"begin from a design.json, or from {_FORMATS}"
        )
    sub = command(
        "export",
        "export and validate a design, with no new optimization",
        "DESIGN.json",
        "the design's folder",
    )
    sub.add_argument("--formats", metavar="dxf,stl", help="any of dxf, svg, stl, 3mf, step, vtu, inp")
    sub.add_argument("--resolution", metavar="N", type=int, help="samples along the longest side")
    sub.add_argument("--tolerance", metavar="T", help="largest distance from the true boundary")
    command("validate", "read the exported files back, check them and analyse them", "DIR")
    job = "every check and the report for a part that was not optimized"
    sub = command("analyse", job, "PROBLEM.toml", "out/<name>-analysis", aliases=("analyze",))
    sub.add_argument("--part", metavar="FILE", type=Path, help=f"{_FORMATS}; default: the domain as it is")
    sub.set_defaults(command="analyse")
    command("check", "find errors, draw the problem and estimate the memory", "PROBLEM.toml", "out/<name>")
    for name, job, out, default in (
        ("inspect", "list a CAD file's size, holes and faces, each with its `where`", "DIR", "out/<name>"),
        ("setup", "write a page on which to click a problem together", "PAGE.html", "<name>-setup.html"),
    ):
        sub = command(name, job)
        note = _FORMATS + ", or a problem to edit" * (name == "setup")
        sub.add_argument("source", metavar="FILE", type=Path, help=note)
        sub.add_argument("--out", metavar=out, type=Path, help=f"default: {default}")
        sub.add_argument("--units", choices=["mm", "m", "in"], default="mm", help="the problem's")
        sub.add_argument("--file-units", choices=["mm", "cm", "m", "in", "ft"], help="of a drawing or a mesh")
        sub.add_argument("--layer", action="append", help="a drawing's layer to read; repeatable")
    sub = command("app", "the workbench: set a problem up, run it and compare results in a browser")
    note = "a CAD file, a problem, or a folder of results"
    sub.add_argument("source", nargs="?", metavar="FILE", type=Path, help=note)
    sub.add_argument("--port", metavar="N", type=int, default=0, help="on 127.0.0.1; default: any free one")
    sub.add_argument("--no-browser", action="store_true", help="only print the address")
    command("init", "write a sample problem here, or list the samples").add_argument(
        "sample", nargs="?", metavar="SAMPLE"
    )
    sub = command("sweep", "run a problem over a grid of values, and compare", "STUDY.toml", "out/<name>")
    sub.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    sub.add_argument(
        "--workers", metavar="N", type=int, help="local processes; default: one a core, as memory allows"
    )
    sub = command("materials", "list the materials, or give one's figures and their source")
    sub.add_argument("name", nargs="?", metavar="NAME")
    sub.add_argument("--file", metavar="FILE", type=Path, help="a table of your own")
    command("schema", "print the JSON Schema of the problem file")
    return parser


def _show_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    print(f"{'note' if category is InputWarning else 'warning'}: {message}", file=sys.stderr)


class _Terminated(KeyboardInterrupt):
    """Raised on SIGTERM, so that the program cleans up as it does after Ctrl-C."""

    pass


def _terminate(*_: object) -> None:
    raise _Terminated


def _resend_signal(unraisable: Any) -> None:
    """Send an interrupt again if it was raised in a finalizer, where Python discards exceptions."""
    if not isinstance(unraisable.exc_value, KeyboardInterrupt):
        return sys.__unraisablehook__(unraisable)
    number = signal.SIGTERM if isinstance(unraisable.exc_value, _Terminated) else signal.SIGINT
    threading.Timer(0.05, _thread.interrupt_main, (number,)).start()


def _run(options: argparse.Namespace) -> int:
    """Import and run the command. Its folder locks and its worker pool last until it returns."""
    from getcad.runtime.pool import WorkerPool

    save_address_space()
    with ExitStack() as options.exit_stack, WorkerPool() as options.worker_pool, warnings.catch_warnings():
        if options.command in _IN_TWO_PROCESSES:
            options.worker_pool.start(
                "getcad.workflow.jobs"
            )  # early, so that both processes load their libraries in parallel
        warnings.showwarning = _show_warning
        commands = importlib.import_module(f"getcad.cli.{_MODULES.get(options.command, 'commands')}")
        if not gc.isenabled():
            gc.freeze()
            gc.enable()
        return int(getattr(commands, options.command.replace("-", "_"))(options))


def _print_error(text: str, error: BaseException) -> None:
    notes = [note for note in getattr(error, "__notes__", ()) if "\n" not in note]
    print(text, *notes, sep="\n", file=sys.stderr)


def main(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit code. Expected errors are printed without a traceback."""
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console may lack the letters of a part's name
    try:
        with explained_memory():
            return _run(options)
    except GetcadError as error:
        _print_error(f"error: {error}", error)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as error:
        hints = {"optimize": "; add --resume to continue", "sweep": "; run it again to continue"}
        _print_error(f"interrupted{hints.get(options.command.partition('-')[0], '')}", error)
        return 143 if isinstance(error, _Terminated) else 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def program() -> NoReturn:
    """The entry point of the `getcad` process: run `main`, then exit."""
    code = None

    @atexit.register  # registered first, so it runs last
    def leave() -> None:
        """Exit without Python's teardown, which would take a second for numba and OpenCASCADE."""
        if code is not None:
            for stream in (sys.stdout, sys.stderr):
                with suppress(OSError, ValueError, AttributeError):
                    stream.flush()
            os._exit(code)

    signal.signal(signal.SIGTERM, _terminate)
    sys.unraisablehook = _resend_signal
    gc.disable()  # until the libraries are loaded, since importing them leaves no garbage to collect
    code = main()
    sys.exit(code)
