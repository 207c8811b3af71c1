"""The types of the schema's values, with validators that accept the ways in which people write them."""

import re
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, ValidationError, WrapValidator

from getcad.errors import suggestion
from getcad.problem import units
from getcad.problem.objects import as_file
from getcad.runtime import limits


def quantity(kind: str) -> BeforeValidator:
    """A validator that converts a text with a unit, such as "69 GPa", to the problem's unit of this kind."""
    return BeforeValidator(partial(units.convert, kind=kind))


def as_word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | dict) else value


def _points(value: Any) -> Any:
    is_one = isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple)
    return [value] if is_one else value


def as_sides(value: Any) -> Any:
    """Wrap a single direction, given by name or as a vector, in a list."""
    is_vector = isinstance(value, list | tuple) and value and all(isinstance(n, int | float) for n in value)
    return [value] if is_vector else _listed(value)


def _tool(value: Any) -> Any:
    is_name = isinstance(value, str) and re.fullmatch("[+-]?[xyz]", as_word(value))
    is_vector = isinstance(value, list | tuple) and len(value) in (2, 3)
    if not is_name and not (
        is_vector and all(isinstance(n, int | float) and abs(n) < 1e30 for n in value) and any(value)
    ):
        raise ValueError('must be a side such as "+z", or a direction such as [1, 0, 1]')
    return value


def _fixed(value: Any, validate: Callable[[Any], Any]) -> Any:
    """Validate an entry of `fix`, with one message in place of one for each type of the union."""
    if isinstance(value, str) and as_word(value) not in (names := get_args(_HeldName)):
        raise ValueError(f'"{value[:60]}" is not known; {suggestion(value, names)}')
    try:
        fixed = validate(value)
    except ValidationError:
        fixed = ()
    if not any(fixed):
        raise ValueError('must be an axis such as "x", or a direction such as [1, 1]')
    return fixed


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _not_tiny(value: float) -> float:
    if value < limits.LEAST_NUMBER:
        raise ValueError(f"{value:g} is under the limit of {limits.LEAST_NUMBER:g}; check its units")
    return value


def _per_kelvin(value: float) -> float:
    if abs(value) > 1e-3:
        raise ValueError(f"{value:g} per kelvin is more than any solid expands; write it as in 23e-6")
    return value


Word, Listed, Number = BeforeValidator(as_word), BeforeValidator(_listed), BeforeValidator(_not_boolean)
Share = BeforeValidator(units.as_fraction)
Vector = Field(min_length=2, max_length=3)
Real = Annotated[float, Field(gt=-limits.LARGEST_NUMBER, lt=limits.LARGEST_NUMBER)]
Positive = Annotated[float, Field(gt=0, lt=limits.LARGEST_NUMBER), AfterValidator(_not_tiny)]
Length = Annotated[Real, quantity("length")]
Size = Annotated[Positive, quantity("length")]
Strength = Annotated[Positive, quantity("stress")]
PoissonRatio = Annotated[float, Field(gt=-1, lt=0.5), Number]
SafetyFactor = Annotated[float, Field(ge=1, lt=limits.LARGEST_NUMBER), Number]
Cycles = Annotated[float, Field(ge=1000, lt=limits.LARGEST_NUMBER), Number]
Expansion = Annotated[Real, AfterValidator(_per_kelvin), quantity("expansion")]
Point = Annotated[tuple[Length, ...], Vector]
Points = Annotated[
    tuple[Point, ...],
    Field(min_length=1),
    BeforeValidator(_points, json_schema_input_type=Point | list[Point]),
]
File = Annotated[str, BeforeValidator(as_file)]
BodyNames = Annotated[tuple[Annotated[str, Field(min_length=1, max_length=200)], ...], Listed]
Direction = Annotated[tuple[Real, ...], Vector]
Counts = Annotated[tuple[Annotated[int, Field(ge=1), Number], ...], Vector]
Axis = Annotated[Literal["x", "y", "z"], Word]
Side = Annotated[Literal["+x", "-x", "+y", "-y", "+z", "-z", "x", "y", "z"], Word]
BuildDirection = Annotated[Literal["+x", "-x", "+y", "-y", "+z", "-z", "x", "y", "z", "best"], Word]
Tool = Annotated[Side | Direction, BeforeValidator(_tool)]
_HeldName = Literal["x", "y", "z", "radial", "axial", "tangential", "rx", "ry", "rz"]
Held = Annotated[Annotated[_HeldName, Word] | Direction, WrapValidator(_fixed)]
Joint = Annotated[Literal["pin", "ball", "rigid"], Word]
SupportJoint = Annotated[Literal["pin", "ball", "rigid", "contact", "bolt"], Word]
Force = Annotated[Positive, quantity("force")]
Face = Annotated[Literal["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"], Word]
Format = Annotated[Literal["dxf", "svg", "stl", "3mf", "step", "vtu", "inp"], Word]
System = Annotated[Literal["mm", "m", "in"], Word]
CaseName = Annotated[str, Field(min_length=1, max_length=200), Word]
CaseNames = Annotated[tuple[CaseName, ...], Field(min_length=1), Listed]


class Unstated(int):
    """A default value that the user did not state, so the optimizer may choose another."""


def is_given(value: int) -> bool:
    return not isinstance(value, Unstated)


def as_given(value: Any, validate: Callable[[Any], int]) -> int:
    """Validate an integer, but pass an `Unstated` default through so that it keeps its type."""
    return value if isinstance(value, Unstated) else validate(value)


class _InSi(float):
    """A density that is known to be in kg/m³, so that its unit is not guessed a second time."""


def _density(value: Any, validate: Callable[[Any], float]) -> float:
    has_unit = isinstance(value, _InSi) or (isinstance(value, str) and "/" in value)
    return _InSi(validate(value) if has_unit else units.density_in_si(validate(value)))


def _stored_density(value: float) -> float | str:
    """A density as it is written to a file. A low one gets its unit, or it would be misread."""
    return float(value) if value >= units.MIN_PLAIN_DENSITY else f"{value!r} kg/m^3"


Density = Annotated[Positive, quantity("density"), WrapValidator(_density), PlainSerializer(_stored_density)]
