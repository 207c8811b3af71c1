"""A tolerant TOML reader that accepts any common encoding, line ending and letter case."""

import codecs
import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from getcad.errors import InputError, InputWarning

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRING = r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'"""
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|#.*")
_PATH_VALUE = re.compile(r"""(\b(?:file|base|start)["']?\s*=\s*")([^"\n]*)""", re.IGNORECASE)
_ESCAPED = re.compile(r"(?:[^\\]|\\\\|\\u(?!00[0-7])[0-9a-fA-F]{4}|\\U00[0-9a-fA-F]{6})*+")
"""Matches a path in which every backslash is a TOML escape: doubled, or the code of a non-ASCII letter."""
_LOOKALIKES = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u3000": " ", "\u2212": "-", "\ufeff": "", "\u200b": ""}
)
"""Replaces typographic spaces and the minus sign by plain ones, and drops zero-width characters."""


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content. Raises InputError if it cannot be read or has more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit >> 20} MB for this kind of file")
    return data


def _without_comment(line: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda match: "" if match[0][0] == "#" else match[0], line)


def _from_code_page(data: bytes, path: Path) -> str:
    """Decode a file that is not UTF-8. Lines are read as Windows-1252 where that is plausible.

    Western accents occur singly or in pairs among ASCII letters. Other text could be in any of several code
    pages, and is refused unless it is in a comment.
    """
    lines = []
    for number, raw in enumerate(re.split(rb"\r+\n|\r|\n", data), 1):
        line = raw.decode("utf-8", "replace")
        if "\ufffd" in _without_comment(line):
            mixed = not _without_comment(line).replace("\ufffd", "").isascii()
            line = raw.decode("cp1252", "replace")
            if mixed or re.search(r"[^\x00-\x7f]{3}|\ufffd", _without_comment(line)):
                raise InputError(
                    f"{path}, line {number}: the text is in an unknown code page; save the file as UTF-8"
                )
            note = f"{path}, line {number}: not UTF-8, read as Windows-1252: {_without_comment(line).strip()}"
            warnings.warn(note, InputWarning, stacklevel=2)
        lines.append(line)
    return "\n".join(lines)


def decode(data: bytes, path: Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, and turn all line endings into line feeds."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig" or b"\0" in data:
            raise InputError(f"{path}: not a text file, or a damaged one; save it as UTF-8") from None
        text = _from_code_page(data.removeprefix(codecs.BOM_UTF8), path)
    return re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a\0")


def _hint(line: str) -> str:
    """A remedy for the likely mistake in a line that is not valid TOML, or an empty string."""
    if re.search(r"\d,\d", line):
        return "; a decimal comma or a thousands separator? Write 0.3 and 69000"
    if re.search("[“”„‘’]", line):
        return '; replace the curly quotes with plain ones (")'
    if re.search(r"=\s*[-+\d.]+\s*[a-zA-Z%]", line):
        return '; a number with a unit goes in quotes, as in "69 GPa"'
    if re.search(r"=\s*[-+]?\.\d", line):
        return "; write a zero before the decimal point"
    if re.search(r"=\s*[a-zA-Z]", line):
        return "; text goes in quotes"
    return ""


def lower_keys(value: Any, path: Path | str) -> Any:
    """A copy with all keys in lower case. Arrays of tables whose names differ only in case are joined."""
    if isinstance(value, list):
        return [lower_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for key, item in value.items():
        name, item = key.strip().lower(), lower_keys(item, path)
        if name in table:  # [[Load]] beside [[load]]
            if not all(
                isinstance(part, list) and part and isinstance(part[0], dict) for part in (item, table[name])
            ):
                raise InputError(f'{path}: "{name}" is given twice, in different letter case; keep one')
            item = table[name] + item
        table[name] = item
    return table


def _tidy_syntax(text: str) -> str:
    """Outside strings and comments, replace typographic characters and put True and False in lower case."""

    def repair(match: re.Match[str]) -> str:
        if match[1]:
            return match[1]
        return re.sub(r"(?i)\b(true|false)\b", lambda word: word[0].lower(), match[0].translate(_LOOKALIKES))

    return re.sub(rf"""({_STRING_OR_COMMENT.pattern})|[^"'#]+""", repair, text)


def _with_slashes(quoted: str) -> str:
    """A path with forward slashes, whether its backslashes were escaped or pasted as they are."""
    if _ESCAPED.fullmatch(quoted):
        return quoted.replace("\\\\", "/")
    return "/" * quoted.startswith("\\\\") + re.sub(r"\\+", "/", quoted)


def as_strict_toml(text: str) -> str:
    """The text with what this reader tolerates written as TOML demands, apart from the keys' letter case."""
    return _tidy_syntax(_PATH_VALUE.sub(lambda match: match[1] + _with_slashes(match[2]), text))


def parse_toml(text: str, path: Path | str) -> dict[str, Any]:
    """The keys of a TOML text, in lower case. A syntax error becomes an InputError that quotes the line."""
    text = as_strict_toml(text)
    # tomllib takes quadratic time over the parts of one key.
    if re.search(r"(?<![\w-])(?:[\w-]++[ \t]*+\.[ \t]*+){32}", _STRING_OR_COMMENT.sub("s", text)):
        raise InputError(f"{path}: a key has over 32 parts; no key of a problem has more than four")
    try:
        return lower_keys(tomllib.loads(text), path)
    except RecursionError:
        raise InputError(f"{path}: brackets are nested too deeply") from None
    except ValueError as error:
        position = re.search(r" \(at line (\d+), column \d+\)", str(error))
        lines = text.rstrip().split("\n")
        number = min(int(position[1]), len(lines)) if position else len(lines)
        line, cause = lines[number - 1].strip(), str(error).split(" (at ")[0]
        raise InputError(f"{path}, line {number}: {cause}{_hint(line)}\n    {line[:200]}") from None


def line_of(text: str, key: str) -> int | None:
    """The line number of a key such as "load[2].where.point", or else of its enclosing table."""
    table, counts, best = "", dict[str, int](), (0, None)
    for number, line in enumerate(text.lower().split("\n"), 1):
        if header := re.match(r"\s*(\[\[?)\s*([\w.]+)\s*\]", line):
            full_key = table = header[2]
            if header[1] == "[[":
                counts[table] = counts.get(table, 0) + 1
                full_key = table = f"{table}[{counts[table]}]"
        elif entry := re.match(r"\s*([\w.]+)\s*=", line):
            full_key = f"{table}.{entry[1]}".lstrip(".")
        else:
            continue
        if len(full_key) > best[0] and re.match(re.escape(full_key) + r"($|[.\[])", key):
            best = (len(full_key), number)  # type: ignore[assignment]
    return best[1]
