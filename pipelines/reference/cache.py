"""Arrays kept on disk under a hash of all that they depend on."""

import hashlib
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from pipelines.common import OUT

Arrays = dict[str, Any]


def cached(kind: str, inputs: list[bytes], compute: Callable[[], Arrays]) -> Arrays:
    key = hashlib.sha256(b"".join(hashlib.sha256(item).digest() for item in inputs)).hexdigest()[:24]
    path = OUT / "reference" / f"{kind}-{key}.npz"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}.npz")
        np.savez_compressed(unfinished, **compute())
        unfinished.replace(path)
    with np.load(path) as arrays:
        return dict(arrays)
