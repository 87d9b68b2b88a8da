"""The command line. `main` runs in any Python, and starts FreeCAD to carry out the `actions`."""
