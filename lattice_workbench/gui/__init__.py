"""The workbench in FreeCAD's window: commands, task panels and views. It only calls the API."""
