"""The command line. `main` runs in any Python, and has FreeCAD carry out the `actions`."""
