"""Nothing is loaded at start-up: FreeCAD puts this folder on the path, and that is enough."""
