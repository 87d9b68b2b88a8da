"""Awkward parts from a seed, each a few cells of 5 mm across."""

import re

import FreeCAD
import numpy as np
import Part
from FreeCAD import Vector

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.document.fem.markers import add_box
from lattice_workbench.geometry.solid.brep.writer import shape_from_text


def _outline(random, radius, z, count):
    turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radii = radius * random.uniform(0.8, 1.2, count)
    return [Vector(r * np.cos(t), r * np.sin(t), z) for r, t in zip(radii, turns, strict=True)]


def _closed_spline(points):
    curve = Part.BSplineCurve()
    curve.interpolate(points, PeriodicFlag=True)
    return Part.Wire(curve.toShape())


def drilled(random):
    size = random.uniform(11, 20, 3)
    axis, place = Vector(*random.normal(size=3)).normalize(), Vector(*size * random.random(3))
    hole = Part.makeCylinder(random.uniform(1, 2.5), 80, place - axis * 40, axis)
    block = Part.makeBox(*size).cut([hole, Part.makeSphere(random.uniform(3, 6), Vector(*size))])
    return max(block.Solids, key=lambda solid: solid.Volume)


def lofted(random):
    heights = np.cumsum(random.uniform(6, 10, 3))
    sections = [_closed_spline(_outline(random, random.uniform(6, 10), z, 6)) for z in heights]
    return Part.makeLoft(sections, True)


def swept(random):
    path = Part.BSplineCurve()
    path.interpolate([Vector(*random.uniform(-2, 2, 2), z) for z in (0, 14, 28)])
    start, radius = path.toShape(), random.uniform(5, 7)
    section = Part.Wire(Part.Ellipse(Vector(), 1.3 * radius, radius).toShape())
    turn = FreeCAD.Rotation(Vector(0, 0, 1), start.tangentAt(start.FirstParameter))
    section.Placement = FreeCAD.Placement(path.StartPoint, turn)
    return Part.Wire(start).makePipeShell([section], True, False)


def filleted(random):
    """An angle with a thin flange. Its fillets may be smaller than its skin."""
    length, width, height = random.uniform(16, 24, 3)
    flange = Part.makeBox(length, width, random.uniform(1.6, 5))
    angle = flange.fuse(Part.makeBox(random.uniform(9, 12), width, height)).removeSplitter()
    return angle.makeFillet(random.uniform(0.2, 0.7), angle.Edges)


def faceted(random):
    """A gear of up to 400 faces."""
    count, radius = 2 * random.integers(50, 200), random.uniform(7, 11)
    turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radii = radius + random.uniform(0.1, 0.6) * (np.arange(count) % 2)
    points = [Vector(r * np.cos(t), r * np.sin(t), 0) for r, t in zip(radii, turns, strict=True)]
    return Part.Face(Part.makePolygon([*points, points[0]])).extrude(
        Vector(0, 1, random.uniform(9, 16))
    )


def revolved(random):
    """Cones, one of which comes to a point, and a torus."""
    r, h = random.uniform(7, 10), np.cumsum(random.uniform(3, 7, 3))
    corners = [(0, 0, 0), (0.7 * r, 0, 0), (r, 0, h[0]), (r, 0, h[1]), (0, 0, h[2]), (0, 0, 0)]
    solid = Part.Face(Part.makePolygon(corners)).revolve(Vector(), Vector(0, 0, 1), 360)
    return solid.cut(Part.makeTorus(r, random.uniform(0.5, 1.3), Vector(0, 0, h[:2].mean())))


def loose(random):
    """Its vertices, lines and circles miss its faces by up to 0.03 mm, as a poor import's do."""
    text, gap = (drilled, revolved)[random.integers(2)](random).exportBrepToString(), 0.017

    def shifted(found):
        point = np.array(found[2].split(), dtype=float) + random.uniform(-gap, gap, 3)
        return found[1] + " ".join(map(str, point))

    head, curves, tail = re.split(r"(?m)^(?=Curves |Polygon3D )", text)
    curves = re.sub(r"(?m)^([12] )(\S+ \S+ \S+)", shifted, curves)
    tail = re.sub(r"(?m)^(Ve\n\S+\n)(\S+ \S+ \S+)", shifted, tail)
    shape = shape_from_text(head + curves + tail)
    shape.fixTolerance(4 * gap)
    return shape


KINDS = drilled, lofted, swept, filleted, faceted, revolved, loose


def _placed(seed, random):
    shape = KINDS[seed % len(KINDS)](random)
    assert shape.isValid()
    place, axis = (Vector(*random.normal(size=3)) for _ in range(2))
    shape.Placement = FreeCAD.Placement(30 * place, axis, random.uniform(0, 180)) * shape.Placement
    return shape


def _loaded(document, seed, random, material=lw.AL_2024_T3):
    """A part that is held on its lowest fifth, with its analysis and a marker on its highest."""
    part = add_shape(document, "Part", shape := _placed(seed, random))
    corners = np.array(shape.tessellate(0.1)[0])
    low, high = corners.min(axis=0) - 1, corners.max(axis=0) + 1
    rise = [0, 0, 0.8 * (high - low)[2] - 0.6]
    foot, head = add_box(document, low, high - rise), add_box(document, low + rise, high)
    lw.add_support(analysis := lw.add_analysis(document, material), part, within=foot)
    return part, analysis, head


def default_study(document, seed):
    """With no setting given. The seed chooses its material, and a load from light to too heavy."""
    random, materials = np.random.default_rng(seed), list(lw.TYPICAL_MATERIALS.values())
    material = materials[seed % len(materials)]
    part, analysis, head = _loaded(document, seed, random, material)
    stress = material.yield_strength * 10 ** random.uniform(-3.3, -2)
    force = random.normal(size=3) * stress * part.Shape.Volume ** (2 / 3)
    lw.add_force(analysis, part, force=force.tolist(), within=head)
    return lw.make_study(part, analysis)


def loaded_study(document, seed):
    """The seed chooses its goal too."""
    part, analysis, head = _loaded(document, seed, random := np.random.default_rng(seed))
    skin = random.choice([0, 0, 0.5])
    force = random.normal(size=3) * part.Shape.Volume ** (2 / 3)
    lw.add_force(analysis, part, force=force.tolist(), within=head)
    return lw.make_study(
        part,
        analysis,
        cell_type=("BCC", "PC")[seed % 2],
        cell_size=6.5,
        skin_thickness=skin,
        pad_thickness=random.choice([0, 0.8, 0.8]),
        stubs="keep",
        objective=("stiffness", "mass")[seed // 2 % 2],
        volume_fraction=0.45 + 0.4 * skin,
        strength=("yield", "yield", "first_yield")[seed % 3],
    )


def generated_study(document, seed, skinned):
    """Graded, and turned and moved off the grid. The seed chooses the kind and all else."""
    shape = _placed(seed, random := np.random.default_rng(seed))
    study = lw.make_study(
        add_shape(document, "Part", shape),
        cell_type=("BCC", "PC")[seed % 2],
        cell_size=5.0,
        volume_fraction=0.3,
        grid_origin=random.uniform(0, 5, 3).tolist(),
        grid_rotation=FreeCAD.Rotation(*random.uniform(0, 90, 3) * random.integers(2)),
        skin_thickness=skinned * random.uniform(0.5, 1.3),
        stubs=("keep", "keep", "remove")[random.integers(3)],
    )
    mean, slope, centre = (
        random.uniform(0.2, 0.5),
        random.normal(size=3) / 20,
        shape.BoundBox.Center,
    )
    lw.grade(
        study,
        lambda *point: mean + 0.12 * np.tanh(slope @ (Vector(*point) - centre)),
        random.choice([0, 0.5, 2, 3.5, 5]),
    )
    return study
