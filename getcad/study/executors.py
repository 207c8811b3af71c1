"""Runs in local processes. They come as (label, result) pairs, as they end."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from getcad.errors import InputError
from getcad.model import memory
from getcad.model.model import model_of
from getcad.problem.reader import problem_from_dict
from getcad.runtime import machine
from getcad.study.plan import Task
from getcad.study.worker import end_runs, perform

Finished = Iterator[tuple[str, dict[str, bytes] | str]]

_UNKNOWN_NEED = 3e9
POLL_SECONDS = 0.3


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
        while labels:  # on Windows, Ctrl-C does not end a wait
            for future in wait(labels, POLL_SECONDS, FIRST_COMPLETED).done:
                yield labels.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        end_runs()
