"""What the terminal shows."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from getcad.folder import result_files
from getcad.report.summary import key_figures
from getcad.validation.results import Notice, Report
from getcad.writers import printable


class Status:
    """A progress bar on a terminal, and a few plain lines in a log."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._task = progress, progress.add_task("starting", total=None)
        self._tenth = 0

    def _log(self, text: str) -> None:
        if not self._progress.console.is_terminal:
            self._progress.console.print(text, markup=False, highlight=False, soft_wrap=True)

    def stage(self, text: str) -> None:
        self._progress.remove_task(self._task)
        self._task = self._progress.add_task(text, total=None)
        self._log(text)

    def count(self, done: int, total: int, text: str) -> None:
        self._progress.update(self._task, completed=done, total=total, description=f"{done}/{total} {text}")
        if 10 * done // total > self._tenth:
            self._tenth = 10 * done // total
            self._log(f"{done}/{total} {text}")


@contextmanager
def status() -> Iterator[Status]:
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(
        *columns, console=console, transient=True, refresh_per_second=5, disable=not console.is_terminal
    ) as progress:
        yield Status(progress)


def print_rows(rows: list[tuple[str, str]]) -> None:
    width = max((len(name) for name, _ in rows), default=0)
    for name, text in rows:
        print(printable(f"  {name:<{width}}  {text}"))


def print_warnings(warnings: list[Notice]) -> None:
    for warning in warnings:
        print(printable(f"warning {warning.name}: {warning.message}"))


def print_report(report: Report, folder: Path) -> int:
    """The closing summary. Returns the exit code."""
    failed = [check for check in report.checks if not check.passed]
    verdict = f"FAILED {len(failed)} of" if failed else "passed all"
    print(printable(f"{report.name}: {verdict} {len(report.checks)} checks"))
    names = [path.name for path in result_files(folder) if path.suffix not in (".png", ".gif")]
    print_rows([*key_figures(report), (f"in {folder}", ", ".join(names))])
    print_warnings(report.warnings)
    for check in failed:
        print(printable(f"failed {check.name}: {check.message}"))
    return 1 if failed else 0
