"""TOML files as people save them: any common encoding, line end and letter case."""

import codecs
import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from getcad.errors import InputError, InputWarning

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRING = r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'"""
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|#.*")
_PATH_VALUE = re.compile(r"""(\b(?:file|base)["']?\s*=\s*")([^"\n]*)""", re.IGNORECASE)
_ESCAPED = re.compile(r"(?:[^\\]|\\\\|\\u(?!00[0-7])[0-9a-fA-F]{4}|\\U00[0-9a-fA-F]{6})*+")
_SPACES = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u3000": " ", "\u2212": "-", "\ufeff": "", "\u200b": ""}
)


def read_bytes(path: Path, limit: int) -> bytes:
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
    """Western accents stand alone among plain letters. Anything else could be any of several code pages."""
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
    """The text, with line feeds for line ends."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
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
    """Mend what word processors and other languages put outside strings."""

    def mend(match: re.Match[str]) -> str:
        if match[1]:
            return match[1]
        return re.sub(r"(?i)\b(true|false)\b", lambda word: word[0].lower(), match[0].translate(_SPACES))

    return re.sub(rf"""({_STRING_OR_COMMENT.pattern})|[^"'#]+""", mend, text)


def _with_slashes(quoted: str) -> str:
    """A program doubles each backslash of a path and may escape accents. A person pastes it as it is."""
    if _ESCAPED.fullmatch(quoted):
        return quoted.replace("\\\\", "/")
    return "/" * quoted.startswith("\\\\") + re.sub(r"\\+", "/", quoted)


def parse_toml(text: str, path: Path | str) -> dict[str, Any]:
    text = _tidy_syntax(_PATH_VALUE.sub(lambda match: match[1] + _with_slashes(match[2]), text))
    # tomllib takes quadratic time over the parts of one key.
    if re.search(r"(?<![\w-])(?:[\w-]++[ \t]*+\.[ \t]*+){32}", _STRING_OR_COMMENT.sub("s", text)):
        raise InputError(f"{path}: a key has over 32 parts; no key of a problem has more than four")
    try:
        return lower_keys(tomllib.loads(text), path)
    except RecursionError:
        raise InputError(f"{path}: brackets are nested too deeply") from None
    except ValueError as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        lines = text.rstrip().split("\n")
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line, cause = lines[number - 1].strip(), str(error).split(" (at ")[0]
        raise InputError(f"{path}, line {number}: {cause}{_hint(line)}\n    {line[:200]}") from None


def line_of(text: str, key: str) -> int | None:
    """The line that holds a key such as "load[2].where.point", or the nearest table around it."""
    table, counts, best = "", dict[str, int](), (0, None)
    for number, line in enumerate(text.lower().split("\n"), 1):
        if header := re.match(r"\s*(\[\[?)\s*([\w.]+)\s*\]", line):
            here = table = header[2]
            if header[1] == "[[":
                counts[table] = counts.get(table, 0) + 1
                here = table = f"{table}[{counts[table]}]"
        elif entry := re.match(r"\s*([\w.]+)\s*=", line):
            here = f"{table}.{entry[1]}".lstrip(".")
        else:
            continue
        if len(here) > best[0] and re.match(re.escape(here) + r"($|[.\[])", key):
            best = (len(here), number)  # type: ignore[assignment]
    return best[1]
