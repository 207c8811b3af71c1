"""Where runs happen. Both ways yield (label, result) pairs as the runs end."""

import time
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from getcad.errors import InputError
from getcad.model import memory
from getcad.model.model import model_of
from getcad.problem.reader import problem_from_dict
from getcad.runtime import machine
from getcad.study.plan import Task
from getcad.study.worker import end_runs, perform

Finished = Iterator[tuple[str, dict[str, bytes] | str]]

_UNKNOWN_NEED = 3e9
_CONNECT_SECONDS, _WORKER_SECONDS, _POLL_SECONDS = 15, 120, 0.3


def _need(task: Task) -> float:
    try:
        return _UNKNOWN_NEED if task.files else memory.in_one_process(model_of(problem_from_dict(task.keys)))
    except InputError:
        return 0.0


def locally(tasks: dict[str, Task], workers: int | None) -> Finished:
    cores = machine.cores()
    if workers is not None and workers < 1:
        raise InputError("--workers: must be at least 1")
    room = memory.shared_bytes()
    largest = max((need for need in map(_need, tasks.values()) if need < room), default=room)
    workers = workers or max(min(cores, len(tasks), int(room // max(largest, 1))), 1)
    pool = ThreadPoolExecutor(workers)
    try:
        labels = {
            pool.submit(perform, task, max(cores // workers, 1)): label for label, task in tasks.items()
        }
        for future in as_completed(labels):
            yield labels.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        end_runs()


def _as_they_end(client: Any, pending: Collection[Any], address: str) -> Iterator[Any]:
    """The caller takes each future out of `pending`."""
    last_seen = time.monotonic()
    while pending:
        yield from [future for future in pending if future.done()]
        time.sleep(_POLL_SECONDS * bool(pending))
        if not pending or client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > _WORKER_SECONDS:
            raise InputError(
                f"--scheduler: {address} has lost all its workers, {len(pending)} runs short; start one with "
                f"`dask worker {address}` and run the sweep again, which keeps the finished runs"
            )


def on_cluster(tasks: dict[str, Task], address: str) -> Finished:
    """Dask hands the runs of a lost worker to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler: needs Dask; in the getcad checkout run pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"--scheduler: {address} has no workers; start one with `dask worker {address}`"
            ) from None
        labels = {client.submit(perform, task, pure=False): label for label, task in tasks.items()}
        for future in _as_they_end(client, labels, address):
            try:
                result = future.result()
            except Exception as error:  # whatever went wrong on the worker fails this run alone
                result = f"{type(error).__name__}: {error}"
            yield labels.pop(future), result
            future.release()
