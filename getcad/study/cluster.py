"""Runs on a Dask cluster, which hands those of a lost worker to another."""

import time
from collections.abc import Collection, Iterator
from concurrent.futures import CancelledError
from typing import Any

from getcad.errors import InputError
from getcad.study.executors import POLL_SECONDS, Finished
from getcad.study.plan import Task
from getcad.study.worker import perform, release

_CONNECT_SECONDS, _WORKER_SECONDS = 15, 120
_AGAIN = "run the sweep again, which keeps the finished runs"


def _connected(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler: needs Dask; in the getcad checkout run pip install ".[cluster]"'
        ) from None
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`"
        ) from None


def _workers(client: Any) -> dict[str, int]:
    """Raises ConnectionError if the scheduler is gone."""
    if client.status != "running":
        raise ConnectionError(f"the client is {client.status}")
    return dict(client.nthreads())


def _await_workers(client: Any, address: str) -> None:
    end = time.monotonic() + _WORKER_SECONDS
    while not _workers(client):
        if time.monotonic() > end:
            raise InputError(
                f"--scheduler: {address} has no workers; start one with `dask worker {address}` and {_AGAIN}"
            )
        time.sleep(POLL_SECONDS)


def _require_same_release(client: Any) -> None:
    def found() -> str:  # a local function travels whole, so a worker needs no getcad to run it
        try:
            from getcad.study.worker import release
        except ImportError:
            return "no getcad, or an earlier one"
        return release()

    for worker, own in client.run(found).items():
        if own != release():
            raise InputError(
                f"--scheduler: the worker {worker} has {own}, and this is {release()}; "
                "install the same on every worker, and restart them"
            )


def _perform(keys: dict[str, Any], names: list[str], contents: list[bytes], wanted: str) -> Any:
    """A worker can join after the others were checked."""
    if release() != wanted:
        return f"the worker has {release()}, and the sweep {wanted}; install the same on every worker"
    return perform(Task(keys, dict(zip(names, contents))))


def _submitted(client: Any, tasks: dict[str, Task]) -> dict[Any, str]:
    """Each geometry file is sent once, as a task: scattered data would be lost with its worker."""
    files = {name: content for task in tasks.values() for name, content in task.files.items()}
    sent = {name: client.submit(bytes, content, pure=False) for name, content in files.items()}
    return {
        client.submit(
            _perform, task.keys, list(task.files), [sent[name] for name in task.files], release(), pure=False
        ): label
        for label, task in tasks.items()
    }


def _as_they_end(client: Any, pending: Collection[Any], address: str) -> Iterator[Any]:
    """The caller takes each future out of `pending`."""
    while pending:
        yield from [future for future in pending if future.done() and not future.cancelled()]
        if pending:
            time.sleep(POLL_SECONDS)
            _await_workers(client, address)
        if any(future.cancelled() for future in pending):
            raise ConnectionError("it dropped its runs")


def on_cluster(tasks: dict[str, Task], address: str) -> Finished:
    with _connected(address) as client:
        try:
            _await_workers(client, address)
            _require_same_release(client)
            labels = _submitted(client, tasks)
            for future in _as_they_end(client, labels, address):
                if future.status == "error":  # whatever went wrong on the worker fails this run alone
                    error = future.exception()
                    yield labels.pop(future), f"{type(error).__name__}: {error}"
                else:
                    yield labels.pop(future), future.result()
                future.release()
        except InputError:
            raise
        except Exception as error:  # Dask has many errors for a lost connection
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(
                f"--scheduler: the scheduler at {address} was lost ({error}); start it, and {_AGAIN}"
            ) from None
