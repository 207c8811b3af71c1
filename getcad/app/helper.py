"""The process that reads geometry, so that a slow or crashing file cannot stop the server."""

import asyncio
import importlib
import multiprocessing
import os
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

from getcad.errors import InputError
from getcad.runtime.subprocesses import end_with_parent


def _begin() -> None:
    if parent := multiprocessing.parent_process():
        end_with_parent(parent.join)


def _call(name: str, *arguments: Any) -> Any:
    return getattr(importlib.import_module("getcad.app.checking"), name)(*arguments)


def _executor() -> Executor:
    if os.environ.get("GETCAD_ONE_PROCESS"):
        return ThreadPoolExecutor(1)
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _begin)


class Helper:
    def __init__(self) -> None:
        self._executor = _executor()

    async def call(self, name: str, *arguments: Any) -> Any:
        """The result of a function of `checking`. Calls are made one at a time."""
        try:
            return await asyncio.wrap_future((executor := self._executor).submit(_call, name, *arguments))
        except BrokenExecutor:
            self._executor = _executor() if executor is self._executor else self._executor
            raise InputError(
                "Reading the geometry crashed; export the CAD file again, or simplify it."
            ) from None

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
