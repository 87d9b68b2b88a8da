"""Two small job files for a bar of 10 x 5 x 5 mm: one names faces, and one has markers."""

CLEAN = """\
[study]
cell_type = PC
cell_size = 2.5
volume_fraction = 0.35

[material]
name = AlSi10Mg

[support]
on = Face1

[force]
on = Face2
force = 0 0 -120.5
"""
MARKED = CLEAN.replace("on = Face1", "within = box\nfrom = 0 -1 -1\nto = -1.5 6 6").replace(
    "on = Face2", "within = cylinder\nfrom = 9.5 2.5 2.5\nto = 11 2.5 2.5\ndiameter = 4.5"
)
