"""The built part, solved on a fine grid with no mesher."""
