"""The HTML of the workbench and of the setup page, with what their forms need to know of the keys."""

import json
from functools import cache
from typing import Any

from getcad.problem import bolts, materials, units
from getcad.problem.reader import json_schema
from getcad.report.web.templates import fill_template

_OTHER_UNITS = {"temperature": "K", "expansion": "1/K", "fraction": ""}


@cache
def _reference() -> dict[str, Any]:
    """The schema, with the names that keys usually have as their `examples`; and the tables of units."""
    schema = json.loads(json.dumps(json_schema()))
    material, bolt = (schema["$defs"][table]["properties"] for table in ("Material", "Bolt"))
    material["name"]["examples"] = list(materials.table())
    bolt["size"]["examples"], bolt["grade"]["examples"] = list(bolts.SIZES), list(bolts.GRADES)
    return {
        "schema": schema,
        "units": {
            name: {kind: system.unit_of(kind).replace("**", "^") for kind in units.COMMON} | _OTHER_UNITS
            for name, system in units.SYSTEMS.items()
        },
        "factors": units.COMMON,
        "bolts": {name: size.diameter for name, size in bolts.SIZES.items()},
    }


def workbench_page(nonce: str) -> str:
    values = {"name": "Workbench", "entry": "app/js/workbench.js", "nonce": nonce}
    return fill_template("app/page.html", reference=_reference(), given={}, **values)


def setup_page(file_name: str, text: str | None, keys: dict[str, Any], scene: dict[str, Any]) -> str:
    """The page that edits a problem with no server. A new problem has `keys`, and no `text` yet."""
    given = {"fileName": file_name, "text": text, "keys": None if text else keys, "scene": scene}
    return fill_template(
        "app/page.html", reference=_reference(), given=given, name=file_name, entry="app/js/setup.js"
    )
