"""3MF, which unlike STL carries the unit, the name and the mesh's topology."""

import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

from getcad.geometry.part import Part
from getcad.problem.model import Model
from getcad.writers import printable

UNITS = {"mm": "millimeter", "m": "meter", "in": "inch"}
_HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n'
_TYPES = (
    '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" '
    'ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>'
)
_RELATIONS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    '<Relationship Target="/3D/3dmodel.model" Id="rel0" '
    'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>'
)


def write(path: Path, part: Part, model: Model) -> None:
    vertices, triangles = part.mesh
    lines = [
        f'<model unit="{UNITS[model.problem.units]}" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">',
        '<resources><object id="1" type="model" '
        f"name={quoteattr(printable(model.problem.name))}><mesh><vertices>",
        *(f'<vertex x="{x:.9g}" y="{y:.9g}" z="{z:.9g}"/>' for x, y, z in vertices.tolist()),
        "</vertices><triangles>",
        *(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in triangles.tolist()),
        '</triangles></mesh></object></resources><build><item objectid="1"/></build></model>',
    ]
    entries = {"[Content_Types].xml": _TYPES, "_rels/.rels": _RELATIONS, "3D/3dmodel.model": "\n".join(lines)}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in entries.items():
            archive.writestr(zipfile.ZipInfo(name), _HEAD + text, zipfile.ZIP_DEFLATED, 3)
