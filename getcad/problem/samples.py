"""The sample problems that ship with the package."""

import re
from pathlib import Path

from getcad.errors import InputError, suggestion
from getcad.runtime import files

_PACKAGE = Path(__file__).resolve().parents[1]
# The samples are inside the package in a wheel, and beside it in a checkout.
FOLDER = _PACKAGE / "samples" if (_PACKAGE / "samples").is_dir() else _PACKAGE.parent / "samples"


def catalogue() -> dict[str, str]:
    """Each sample's name, and the first sentence of its opening comment."""
    descriptions = {}
    for path in sorted(FOLDER.glob("*.toml"), key=lambda path: path.stem):
        comment = " ".join(re.findall(r"^# (.*)", path.read_text(encoding="utf-8"), re.MULTILINE))
        descriptions[path.stem] = re.split(r"(?<=\.) ", comment)[0]
    return descriptions


def bundled(path: Path) -> Path | None:
    """The bundled sample that a bare file name refers to. None if there is none, or if the file exists."""
    sample = FOLDER / f"{path.name.lower().removesuffix('.toml')}.toml"
    return sample if len(path.parts) == 1 and not path.is_file() and sample.is_file() else None


def copy_into(folder: Path, name: str) -> list[Path]:
    """Copy a sample, and the files that it names, into a folder."""
    stem = name.lower().removesuffix(".toml")
    if stem not in catalogue():
        raise InputError(f'there is no sample "{name}"; {suggestion(stem, catalogue())}')
    text = (FOLDER / f"{stem}.toml").read_text(encoding="utf-8")
    names = [f"{stem}.toml", *dict.fromkeys(re.findall(r'\b(?:file|base) = "([^"]+)"', text))]
    contents = {folder / name: (FOLDER / name).read_bytes() for name in names}
    for path, content in contents.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise InputError(
                f"{path}: already exists and differs from the sample; move it, or run this in another folder"
            )
    for path, content in contents.items():
        with files.replacing(path) as temporary:
            temporary.write_bytes(content)
    return list(contents)
