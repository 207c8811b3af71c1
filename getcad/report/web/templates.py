"""Fills in the Jinja templates of the HTML pages, and packs their scripts into them."""

import json
import posixpath
import re
from functools import cache
from importlib import resources
from typing import Any

from jinja2 import Environment, FunctionLoader

from getcad.report.web.embedding import deflated

_IMPORT = re.compile(r'from "(\.[^"]+)";')


def _asset(name: str) -> str:
    """The text of a file in the package. A bare name is one beside this module."""
    path = name if "/" in name else f"report/web/{name}"
    return resources.files("getcad").joinpath(path).read_text(encoding="utf-8")


@cache
def _modules(entry: str) -> str:
    """A script and all that it imports, by their paths in the package, as js/loader.js reads them."""
    sources, up = dict[str, str](), posixpath.pardir

    def add(path: str) -> str:
        path = posixpath.normpath(path)
        if path not in sources:
            sources[path] = ""
            sources[path] = _IMPORT.sub(
                lambda found: f'from "{add(posixpath.join(path, up, found[1]))}";', _asset(path)
            )
        return path

    add(entry)
    return deflated(json.dumps(sources).encode())


def fill_template(name: str, /, **values: Any) -> str:
    """The HTML of the template `name`. Every value is escaped unless the template marks it as safe."""
    environment = Environment(loader=FunctionLoader(_asset), autoescape=True)
    environment.policies["json.dumps_kwargs"] = {}  # the order of keys is that of the forms
    return environment.get_template(name).render(asset=_asset, modules=_modules, **values)
