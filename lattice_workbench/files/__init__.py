"""The readers of mesh files, and the writers of print files, solids, tables, plots and reports."""
