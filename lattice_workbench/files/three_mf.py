"""Writing 3MF, in mm: a triangle mesh, or struts by the beam lattice extension."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from ..arrays import Floats, Ints, batches
from ..design.lattice import Lattice
from ..progress import Progress, silent
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh
from ..translation import tr
from .meshes.model import SCHEMAS

_BATCH = 50_000  # rows
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_CONTENT_TYPES = f"""{_XML}<Types xmlns="{_PACKAGE}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"""
_RELATIONSHIPS = f"""{_XML}<Relationships xmlns="{_PACKAGE}/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="{SCHEMAS}/2013/01/3dmodel"/>
</Relationships>"""


def write_3mf(mesh: TriangleMesh, name: str, path: Path, progress: Progress = silent) -> None:
    def texts() -> Iterator[str]:
        count = (len(mesh.points) + len(mesh.triangles)) / _BATCH + 8
        for done, text in enumerate(_object(1, name, mesh)):
            progress(done / count, tr("Writing the file"))
            yield text

    # Not every slicer reads ZIP64, so it is used only where the text may pass 2 GB.
    _write_package(path, "", [texts()], large=len(mesh.triangles) > 20e6)


def write_beams(
    lattice: Lattice,
    frame: Frame,
    cavity: TriangleMesh,
    solid: TriangleMesh | None,
    name: str,
    path: Path,
) -> None:
    """Write tapered struts with no fillets, which the reader clips to the `cavity`."""
    ends = lattice.struts[lattice.kept_struts, :2]
    radii = frame.cell_size * lattice.radius[ends]

    def beams() -> Iterator[str]:
        yield (
            f'<b:beamlattice radius="{radii.min():.6g}" minlength="{1e-3 * frame.cell_size:.6g}" '
            'cap="sphere" clippingmode="inside" clippingmesh="1"><b:beams>\n'
        )
        yield from _rows(
            '<b:beam v1="%d" v2="%d" r1="%.6g" r2="%.6g"/>\n', np.hstack([ends, radii])
        )
        yield "</b:beams></b:beamlattice>"

    joints = TriangleMesh(frame.in_document(lattice.joints), np.zeros((0, 3), dtype=np.int64))
    objects = [_object(1, "Boundary", cavity), _object(2, name, joints, beams())]
    if solid:
        objects.append(_object(3, "Solid regions", solid))
        both = '<components><component objectid="2"/><component objectid="3"/></components>'
        objects.append(iter([f'<object id="4" type="model">{both}</object>']))
    extension = f' xmlns:b="{SCHEMAS}/beamlattice/2017/02" requiredextensions="b"'
    _write_package(path, extension, objects, large=False)


def _object(number: int, name: str, mesh: TriangleMesh, extra: Iterable[str] = ()) -> Iterator[str]:
    printable = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", name)
    yield f'<object id="{number}" type="model" name={quoteattr(printable)}><mesh><vertices>\n'
    yield from _rows('<vertex x="%.5f" y="%.5f" z="%.5f"/>\n', mesh.points)
    yield "</vertices>"
    if len(mesh.triangles):
        yield "<triangles>\n"
        yield from _rows('<triangle v1="%d" v2="%d" v3="%d"/>\n', mesh.triangles)
        yield "</triangles>"
    yield from extra
    yield "</mesh></object>\n"


def _rows(pattern: str, table: Floats | Ints) -> Iterator[str]:
    for batch in batches(len(table), _BATCH):
        yield pattern * len(table[batch]) % tuple(table[batch].ravel().tolist())


def _write_package(path: Path, extension: str, objects: list[Iterator[str]], large: bool) -> None:
    """Write the ZIP archive. The last of the `objects` is the one to build."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        package.writestr("[Content_Types].xml", _CONTENT_TYPES)
        package.writestr("_rels/.rels", _RELATIONSHIPS)
        with package.open("3D/3dmodel.model", "w", force_zip64=large) as model:
            spaces = f'xmlns="{SCHEMAS}/core/2015/02"{extension}'
            head = f'{_XML}<model unit="millimeter" {spaces}><resources>\n'
            items = f'<item objectid="{len(objects)}"/>'
            for texts in ([head], *objects, [f"</resources><build>{items}</build></model>"]):
                model.writelines(text.encode() for text in texts)
