"""How much memory a run needs, and whether it fits."""

import math

import psutil

from getcad import limits
from getcad.errors import InputError
from getcad.model.model import Model
from getcad.runtime import machine

# Rounded up from the peaks that pipelines/speed.py prints.
_LIBRARIES = 0.8e9
_OPTIMIZATION_PER_ELEMENT = {2: 700, 3: 800}
_VALIDATION_PER_ELEMENT = {2: 400, 3: 550}
_PER_ELEMENT_AND_CASE = 80
_REANALYSIS = {2: 0.3e9, 3: 2.2e9}
"""Its cells follow the shape, not the grid."""


def _arrays(model: Model) -> tuple[float, float]:
    cases = _PER_ELEMENT_AND_CASE * len(model.cases)
    return (
        math.prod(model.grid.shape) * (_OPTIMIZATION_PER_ELEMENT[model.dim] + cases),
        math.prod(model.validation_grid.shape) * (_VALIDATION_PER_ELEMENT[model.dim] + cases),
    )


def needed_bytes(model: Model) -> float:
    """The peak of a whole run, on the safe side."""
    return _LIBRARIES + max(*_arrays(model), _REANALYSIS[model.dim])


def available_bytes() -> float:
    """The machine's memory, or a container's limit if that is lower."""
    return min(psutil.virtual_memory().total, machine.container_memory())


def fits_second_process(model: Model) -> bool:
    return needed_bytes(model) + _LIBRARIES <= available_bytes()


def check_memory(model: Model) -> None:
    optimization, validation = _arrays(model)
    own = model.problem.validate.elements and validation > optimization
    key, grid = ("validate.elements", model.validation_grid) if own else ("domain.elements", model.grid)
    count, room = math.prod(grid.shape), available_bytes()
    excess = max(max(optimization, validation) / max(room - _LIBRARIES, 1e8), count / limits.ELEMENTS)
    if excess > 1:
        fits = [max(int(n / (1.1 * excess) ** (1 / model.dim)) // 2 * 2, 2) for n in grid.shape]
        raise InputError(
            f"{key}: {count:,} elements need about {needed_bytes(model) / 1e9:,.1f} GB of memory; there are "
            f"{room / 1e9:.1f} GB, and the limit is {limits.ELEMENTS:,} elements. elements = {fits} would fit"
        )
