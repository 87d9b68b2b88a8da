"""The script that freecadcmd runs to become a worker."""

import sys
from importlib import import_module, util
from pathlib import Path

if __name__ == "__main__":
    # This very copy of the package, but FreeCAD's own numpy before any that lies beside it.
    package = Path(__file__).parent.parent
    sys.path.append(str(package.parent))
    spec = util.spec_from_file_location(package.name, package / "__init__.py")
    assert spec
    assert spec.loader
    sys.modules[package.name] = util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[package.name])
    import_module(f"{package.name}.runtime.workers").serve()
