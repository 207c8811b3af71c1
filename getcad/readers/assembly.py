"""The separate bodies of a file, by name: a STEP's components, a drawing's layers, or any file's pieces."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from getcad.errors import GeometryError, InputError, suggestion
from getcad.geometry.body import Body
from getcad.geometry.offsetting import grown
from getcad.readers import DRAWINGS, MILLIMETRES, STEPS, check_file, read_body, read_drawing


@dataclass(frozen=True, eq=False)
class NamedBody:
    name: str
    """No other body of the file has this name."""
    aliases: tuple[str, ...]
    """Its other names, and those of the assemblies that it is in."""
    _read: Callable[[], Body]
    _offset: Callable[[float], Body | None] = lambda _: None
    is_shown: bool = True

    @cached_property
    def body(self) -> Body:
        try:
            return self._read()
        except GeometryError as error:
            raise InputError(f'the body "{self.name}": {error}') from None

    def grown(self, distance: float) -> Body:
        """The body with all that lies within a distance of it. A CAD solid keeps exact faces if it can."""
        return (self._offset(distance) or grown(self.body, distance)) if distance else self.body


def _of_step(path: Path, units: str) -> Iterator[NamedBody]:
    from getcad.geometry import require_cad

    require_cad()
    from getcad.readers import exchange, step

    for shape, is_shown, names in exchange.step_bodies(path):
        for solid in step.solids_of(shape):
            read = partial(step.volume_of, solid, MILLIMETRES[units])
            offset = partial(step.offset_of, solid, MILLIMETRES[units])
            yield NamedBody(names[0] if names else "", names, read, offset, is_shown)


def _of_layers(path: Path, units: str, file_units: str | None) -> Iterator[NamedBody]:
    layers = read_drawing(path).layers
    for layer in layers * (len(layers) > 1):
        with suppress(InputError):  # a layer with no closed outline is no body
            yield from _pieces(read_body(path, units, file_units, layer), layer)


def _pieces(body: Body, name: str = "") -> list[NamedBody]:
    pieces = sorted(body.pieces(), key=lambda piece: -piece.measure)
    return [NamedBody(name, (name,), partial(pieces.__getitem__, n)) for n in range(len(pieces))]


def read_bodies(path: Path, units: str, file_units: str | None = None) -> list[NamedBody]:
    """A file's bodies. Those that share a name are numbered, and those with none are "body 1" and so on."""
    check_file(path)
    suffix, bodies = path.suffix.lower(), []
    if suffix in STEPS + DRAWINGS:
        bodies = list(_of_step(path, units) if suffix in STEPS else _of_layers(path, units, file_units))
    bodies = bodies or _pieces(read_body(path, units, file_units))
    totals, seen, named = Counter(each.name.casefold() for each in bodies), Counter[str](), []
    for each in bodies:
        name, is_numbered = each.name or "body", not each.name or totals[each.name.casefold()] > 1
        while is_numbered:
            seen[each.name.casefold()] += 1
            name = f"{each.name or 'body'} {seen[each.name.casefold()]}"
            is_numbered = name.casefold() in totals
        named.append(replace(each, name=name))
    return named


def matching(pattern: str, bodies: list[NamedBody]) -> list[NamedBody]:
    """The bodies with a name that fits, in any letter case. `*` stands for any text, and `?` for a letter."""
    pieces = [re.escape(piece).replace(r"\?", ".") for piece in pattern.strip().split("*")]
    # The atomic groups take each piece at its first place, so that many stars cannot take exponential time.
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:-1])
    fits = re.compile(pieces[0] + middle + f".*{pieces[-1]}" * (len(pieces) > 1), re.IGNORECASE).fullmatch
    if found := [each for each in bodies if any(map(fits, (each.name, *each.aliases)))]:
        return found
    names = [each.name for each in bodies[:40]]
    raise InputError(f'has no body "{pattern[:60]}"; {suggestion(pattern, names)}')
