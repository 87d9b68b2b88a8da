"""Documents as a FreeCAD without the workbench saves them."""

import zipfile


def without_proxies(path):
    """A copy that names modules which no FreeCAD has, so that it opens with dead objects."""
    copy = path.with_name(f"foreign {path.name}")
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, data.replace(b'module="lattice_workbench', b'module="missing'))
    return str(copy)
