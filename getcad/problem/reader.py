"""Reads a TOML file, or the same keys as a dict, into a Problem that is checked against the schema."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic.json_schema import GenerateJsonSchema

from getcad.errors import InputError
from getcad.problem.messages import explain
from getcad.problem.schema import Problem
from getcad.problem.text import decode, line_of, parse_toml, read_bytes
from getcad.problem.units import as_fraction
from getcad.problem.values import is_given
from getcad.runtime import limits

_ADAPTER = TypeAdapter(Problem)
_EXCLUSIVE_KEYS = {"elements": "element_size", "element_size": "elements", "size": "file", "file": "size"}
"""Keys of [domain] that exclude each other. An override of one removes the other."""


def problem_from_dict(data: Any) -> Problem:
    try:
        return _ADAPTER.validate_python(data)
    except ValidationError as failure:
        raise InputError("\n".join(explain(Problem, failure))) from None


def problem_to_dict(problem: Problem, defaults: bool = True) -> dict[str, Any]:
    """The problem's keys as JSON values. An unstated `max_iterations` is omitted, even with `defaults`."""
    keys = _ADAPTER.dump_python(problem, mode="json", exclude_none=True, exclude_defaults=not defaults)
    if not is_given(problem.optimize.max_iterations):
        keys.get("optimize", {}).pop("max_iterations", None)
    return keys


class _Generator(GenerateJsonSchema):
    """Writes an `Unstated` default as a plain integer, and a quantity with its bounds and its kind."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        function = schema["function"]["function"]
        kind = "fraction" if function is as_fraction else getattr(function, "keywords", {}).get("kind")
        if not kind:
            return super().function_before_schema(schema)
        return self.generate_inner(schema["schema"]) | {"type": ["number", "string"], "x-quantity": kind}

    def encode_default(self, dft: Any) -> Any:
        return super().encode_default(dft if is_given(dft) else int(dft))


def json_schema() -> dict[str, Any]:
    schema = _ADAPTER.json_schema(schema_generator=_Generator)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def map_files(value: Any, change: Callable[[str], str]) -> Any:
    """A copy of a problem's keys in which `change` is applied to every file name (`file` and `start`)."""
    if isinstance(value, list):
        return [map_files(item, change) for item in value]
    if isinstance(value, dict):
        return {
            k: change(v) if k in ("file", "start") and isinstance(v, str) else map_files(v, change)
            for k, v in value.items()
        }
    return value


def _caseless(name: str) -> str:
    """A name without case and with decomposed accents, which macOS stores but most editors do not type."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())


def locate(name: str, folder: Path) -> Path:
    """The absolute path of a file name that was written on any operating system, relative to `folder`.

    Either slash is accepted, and so is any letter case or Unicode form of accents if exactly one file fits.
    """
    path = Path(folder, name.replace("\\", "/").replace("\0", "")).absolute()
    resolved = Path(path.anchor)
    try:
        for part in path.parts[1:]:
            if not (resolved / part).exists():
                (part,) = (
                    entry.name for entry in resolved.iterdir() if _caseless(entry.name) == _caseless(part)
                )
            resolved /= part
    except (OSError, ValueError):
        return path
    return resolved


def set_key(data: dict[str, Any], key: str, value: Any) -> None:
    """Set a key such as "optimize.max_iterations" or "load[1].force"."""
    steps = re.findall(r"[^.\[\]\s]+", key.lower())
    parent: Any = data
    try:
        for position, step in enumerate(steps, 1):
            if isinstance(parent, list) and not step.isdigit() and len(parent) == 1:
                parent = parent[0]
            if isinstance(parent, list) and not (step.isdigit() and 1 <= int(step) <= len(parent)):
                raise InputError(
                    f"{key}: choose an entry from 1 to {len(parent)}, as in {steps[position - 2]}[1]"
                )
            index = int(step) - 1 if isinstance(parent, list) else step
            if position == len(steps):
                parent[index] = value
            else:
                parent = parent[index] if isinstance(parent, list) else parent.setdefault(index, {})
    except (AttributeError, TypeError):
        raise InputError(f"{key}: {steps[position - 2]} is a single value and has no keys") from None
    if len(steps) == 2 and steps[0] == "domain":
        parent.pop(_EXCLUSIVE_KEYS.get(steps[1]), None)


def apply_overrides(data: dict[str, Any], overrides: Iterable[str]) -> None:
    """Apply "key=value" texts. A value is read as TOML, or else as plain text."""
    for override in overrides:
        key, equals, text = override.partition("=")
        if not equals or not key.strip(".[] "):
            raise InputError(f"--set {override}: write KEY=VALUE, as in --set optimize.max_iterations=50")
        try:
            value = parse_toml(f"value = {text}", "--set")["value"]
        except InputError:
            value = text.strip()
        set_key(data, key, text.strip() if key.strip() == "name" and not isinstance(value, str) else value)


@contextmanager
def with_lines(path: Path, text: str) -> Iterator[None]:
    """Prefix each "key: cause" line of an InputError with the file's path and that key's line number."""
    try:
        yield
    except InputError as error:
        lines = []
        for line in str(error).split("\n"):
            number = line_of(text, line.partition(":")[0])
            lines.append(
                line if line.startswith(" ") else f"{path}{f', line {number}' if number else ''}: {line}"
            )
        raise InputError("\n".join(lines)) from None


def read_keys(path: Path) -> tuple[dict[str, Any], str]:
    """The keys of a TOML file, and its text."""
    text = decode(read_bytes(path, limits.PROBLEM_BYTES), path)
    return parse_toml(text, path), text
