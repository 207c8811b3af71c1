"""Encodes pictures and arrays as text, to embed them in an HTML page."""

import base64
import io
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from getcad.runtime.compiled import Array

_QUALITIES = (90, 78, 60, 30)
"""The JPEG qualities that are tried in turn."""
_MAX_LEVEL = 2**16 - 1


def _data_url(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def data_url(path: Path, quality: int = _QUALITIES[0]) -> str:
    """A picture as a data URL. A PNG is converted to JPEG if that is smaller, as it is for a shaded view."""
    url = _data_url(path.suffix[1:], path.read_bytes())
    if path.suffix != ".png":
        return url
    try:
        with Image.open(path) as image:
            image.convert("RGB").save(
                jpeg := io.BytesIO(), "JPEG", quality=quality, subsampling=0, optimize=True
            )
    except OSError:  # a picture from an earlier run may be damaged
        return url
    return min(url, _data_url("jpeg", jpeg.getvalue()), key=len)


def data_urls_within(paths: list[Path], max_length: int) -> list[str]:
    """The pictures' data URLs at the best quality that fits in `max_length` characters, or the lowest."""
    for quality in _QUALITIES:
        urls = [data_url(path, quality) for path in paths]
        if sum(map(len, urls)) <= max_length:
            break
    return urls


def deflated(data: bytes) -> str:
    """Bytes compressed with zlib and encoded in base64."""
    return base64.b64encode(zlib.compress(data, 4)).decode()


def packed(values: Array, width: int) -> str:
    """Encode unsigned integers of `width` bytes, as `unpack` in js/packed.js reads them.

    Neighbouring values in a mesh differ little. So each is stored as its difference from the one before, with
    the sign in the lowest bit. All first bytes then precede all second bytes, which leaves runs to deflate.
    """
    deltas = np.diff(values.ravel().astype(np.int64), prepend=0).astype(f"<i{width}")
    zigzag = ((deltas << 1) ^ (deltas >> (8 * width - 1))).astype(f"<i{width}")
    planes = zigzag.view(np.uint8).reshape(-1, width).T
    return deflated(planes.tobytes())


def packed_points(points: Array, top: int = _MAX_LEVEL) -> dict[str, Any]:
    """Encode points (n, 3) in levels from 0 to `top`, axis by axis. "reach" is each axis's largest size."""
    extent = np.abs(points).max(axis=0, initial=1e-30)
    levels = np.rint((points / extent + 1) * (top / 2))
    return {"reach": extent.tolist(), "top": top, "levels": packed(levels.T, 2)}
